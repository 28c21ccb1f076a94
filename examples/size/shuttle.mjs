// Eight hours of an airport shuttle. A bus leaves the depot every `headway` minutes, if one is there, and is back in
// about 35. It gives the share of the passengers who wait over ten minutes.
const [MINUTES, SEATS, PASSENGERS_A_MINUTE] = [480, 30, 4.4];

export default function simulate({ buses, headway }, { random }) {
  const exponential = (mean) => -mean * Math.log(1 - random());
  const arrivals = [];
  for (let time = 0; time < MINUTES; time += exponential(1 / PASSENGERS_A_MINUTE)) arrivals.push(time);
  const backAt = Array(buses).fill(0);
  let [served, late, departure] = [0, 0, 0];
  while (served < arrivals.length) {
    const bus = backAt.indexOf(Math.min(...backAt));
    departure = Math.max(departure + headway, backAt[bus]);
    for (let seats = SEATS; seats > 0 && arrivals[served] <= departure; seats--)
      late += Number(departure - arrivals[served++] > 10);
    backAt[bus] = departure + 28 + exponential(7);
  }
  return late / arrivals.length;
}
