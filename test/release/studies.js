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

const lines = { ...STUDIES.calibration, posterior: { draws: 50 }, budget: 80 };

/** The questions that the second release added, each with the function that asks it. */
export const LATER_STUDIES = {
  posterior: { call: "optimize", study: lines },
  prediction: { call: "predict", study: { ...lines, predict: { runs: 20, scenarios: { level: { b: 0 } } } } },
  front: {
    call: "findFront",
    study: {
      parameters: bowl.parameters,
      objective: ({ a, b }, { random }) => ({ left: a + b * b + 0.01 * normal(random), right: b * b - a }),
      objectives: { left: { minimize: "left" }, right: { minimize: "right" } },
      budget: 40,
    },
  },
};

/** A study file, whose simulator is handed an uncertain input and a derived value. */
export const FILES = {
  "model.mjs": "export default ({ a, built }) => (a - 0.3) ** 2 + (built - 0.3) ** 2;\n",
  "study.yaml": `parameters: { a: { min: -1, max: 1 }, b: { min: -1, max: 1 } }
uncertain: { error: { normal: [0, 0.02] } }
derived: { built: b + error }
simulator: { module: model.mjs }
noise: crn
budget: 60
`,
};

/** Every optimization and fit has its optimum here. */
export const OPTIMUM = { a: 0.3, b: 0.3 };
