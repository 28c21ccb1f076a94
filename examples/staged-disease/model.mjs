// A microsimulation of a tumour that passes through four stages, while screening is brought in.
// It gives the cases found at each stage in each of 12 years. The disease is invented.
const YEARS = 12;
/** Years simulated before the first that counts, so that the hidden cases have built up. */
const WARM_UP = 20;
const STAGES = ["in_situ", "local", "regional", "distant"];
/** The diameter in millimetres at which each stage ends, and at which a tumour begins. */
const STAGE_ENDS = [6, 20, 45, Infinity];
const FIRST_SIZE = 2;
const LARGEST_SIZE = 120;

const GROWTH = {
  exponential: (age) => Math.min(LARGEST_SIZE, FIRST_SIZE * Math.exp(age)),
  gompertz: (age) => LARGEST_SIZE * (FIRST_SIZE / LARGEST_SIZE) ** Math.exp(-0.4 * age),
};

export default function simulate(x, { random }) {
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const found = Object.fromEntries(STAGES.map((stage) => [stage, Array(YEARS).fill(0)]));
  for (let onset = -WARM_UP; onset < YEARS; onset++) {
    const cases = x.onsets * Math.exp(x.trend * onset);
    for (let count = Math.round(cases + Math.sqrt(cases) * normal()); count > 0; count--) {
      const rate = x.growth * Math.exp(x.growthSpread * normal());
      // An indolent tumour stops growing, and only screening ever finds it.
      const isIndolent = random() < x.indolentShare;
      const [start, round] = [onset + random(), Math.floor(random() * x.screeningInterval)];
      for (let year = onset + 1; year < YEARS; year++) {
        const size = Math.min(isIndolent ? 5 : Infinity, GROWTH[x.growthLaw](rate * (year - start)));
        const isScreened = year >= x.screeningStart && year % x.screeningInterval === round;
        const bySymptoms = isIndolent ? 0 : 1 - Math.exp(-((size / 30) ** 2));
        const byScreening = isScreened ? (x.uptake * size) / (size + 6) : 0;
        if (random() > 1 - (1 - bySymptoms) * (1 - byScreening)) continue;
        if (year >= 0) found[STAGES[STAGE_ENDS.findIndex((end) => size < end)]][year]++;
        break;
      }
    }
  }
  return found;
}
