import { branin, freudensteinRoth, gauss, goldsteinPrice, hartmann, perm } from "./classic.js";
import { pricing } from "./pricing.js";
import { perturbedRosenbrock, rosenbrock } from "./rosenbrock.js";
import type { TestFunction } from "./test-function.js";

/** The problems on which Stillpoint is compared with other optimizers. */
export function standardSuite(): TestFunction[] {
  return [
    rosenbrock(),
    { ...rosenbrock({ deviation: 1 }), name: "rosenbrock-2-loud" },
    rosenbrock({ dimension: 10 }),
    perturbedRosenbrock(),
    perturbedRosenbrock({ dimension: 10, variance: 0.1 }),
    goldsteinPrice(),
    freudensteinRoth(),
    gauss(),
    branin(),
    hartmann(),
    perm(),
    pricing(),
    pricing({ dimension: 10 }),
  ];
}
