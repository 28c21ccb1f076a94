// The patients that a hospital ward turns away in a year, by Erlang's loss formula. It stands in for a costly model.
const LOADS = { surgery: 14, medicine: 22, children: 6, maternity: 9, intensive: 4 };

export default function turnedAway({ player, items }) {
  const load = LOADS[player];
  let share = 1;
  for (let beds = 1; beds <= items; beds++) share = (load * share) / (beds + load * share);
  return 73 * load * share;
}
