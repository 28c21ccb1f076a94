// A stochastic SIR model of one school. It takes the pupils who are in bed for those who are infectious.
const DAYS = 21;
/** A chain of fewer cases than this is not an outbreak. */
const FEWEST_CASES = 10;

/**
 * Sellke's construction: each pupil falls ill once the exposure passes a threshold of their own.
 * The same draws mean the same pupils at any parameters, so a scenario differs from the baseline only by its measure.
 */
function outbreak({ beta, gamma, pupils, cut, cutDay }, draws) {
  let used = 0;
  const draw = () => draws[used++];
  const recoveries = [draw() / gamma];
  const curve = [];
  let [time, cases] = [0, 1];
  let exposureLeft = draw() / (pupils - cases);
  while (curve.length < DAYS) {
    const contacts = curve.length < cutDay ? beta : beta * (1 - cut);
    const pressure = (contacts * recoveries.length) / pupils;
    const nextCase = time + exposureLeft / pressure;
    const next = Math.min(nextCase, recoveries[0] ?? Infinity, curve.length + 1);
    [exposureLeft, time] = [exposureLeft - pressure * (next - time), next];
    if (next === curve.length + 1) curve.push(recoveries.length);
    else if (next === recoveries[0]) recoveries.shift();
    else {
      const recovery = time + draw() / gamma;
      recoveries.splice(recoveries.findLastIndex((other) => other < recovery) + 1, 0, recovery);
      exposureLeft = draw() / (pupils - ++cases);
    }
  }
  return { curve, cases };
}

export default function simulate(parameters, { random }) {
  const exponentials = () => Array.from({ length: 2 * parameters.pupils }, () => -Math.log(1 - random()));
  // The school did have an outbreak, so chains that would die out at once, with no measure taken, are left out.
  const diesOut = (draws) => outbreak({ ...parameters, cut: 0 }, draws).cases < FEWEST_CASES;
  let draws = exponentials();
  for (let tries = 1; tries < 1000 && diesOut(draws); tries++) draws = exponentials();
  const { curve } = outbreak(parameters, draws);
  return { day: curve.map((_, k) => k + 1), in_bed: curve, peak: Math.max(...curve) };
}
