export { ambulance, type AmbulanceOptions } from "./ambulance.js";
export { branin, freudensteinRoth, gauss, goldsteinPrice, griewank, hartmann, perm } from "./classic.js";
export { pricing } from "./pricing.js";
export { radiotherapy } from "./radiotherapy.js";
export { perturbedRosenbrock, rosenbrock } from "./rosenbrock.js";
export type { SolvedTestFunction, TestFunction } from "./test-function.js";
