// The studies behind the release's journals. The journals hold their runs, so these must not change.
const normal = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
const TIMES = [1, 2, 3, 4, 5, 6, 7, 8];

const bowl = {
  parameters: { a: { min: -1, max: 1 }, b: { min: -1, max: 1 } },
  objective: ({ a, b }, { random }) => (a - 0.3) ** 2 + (b - 0.3) ** 2 + 0.005 * (2 + a) * normal(random),
  budget: 100,
};

export const STUDIES = {
  white: { ...bowl, noise: "white" },
  crn: { ...bowl, noise: "crn" },
  calibration: {
    parameters: { a: { min: -1, max: 1 }, b: { min: -1, max: 1 } },
    objective: ({ a, b }, { random }) => ({ y: TIMES.map((t) => a + b * t + 0.02 * normal(random)) }),
    // The line 0.3 + 0.3 t, with errors that leave its least-squares fit where it is.
    observed: { data: { y: [0.62, 0.88, 1.18, 1.52, 1.82, 2.08, 2.38, 2.72] } },
    budget: 100,
  },
};

/** Every study has its optimum here. */
export const OPTIMUM = { a: 0.3, b: 0.3 };
