// Designs under limits on their outputs. `mean` gives the cost, and then each limit's excess, which must be at most 0.
const { sqrt } = Math;
export const total = (values) => values.reduce((a, b) => a + b, 0);

/** The chance that a caller waits longer than `patience` mean service times, by Erlang's formula. */
export function late(agents, load, patience) {
  if (agents <= load) return 1;
  let blocked = 1;
  for (let k = 1; k <= agents; k++) blocked = (load * blocked) / (k + load * blocked);
  return ((agents * blocked) / (agents - load * (1 - blocked))) * Math.exp(-(agents - load) * patience);
}

const loads = [6, 14, 22, 11, 4];
export const problems = [
  {
    name: "sizing-5",
    lower: Array(5).fill(1),
    upper: Array(5).fill(200),
    optimum: 225,
    mean: (x) => [total(x), total(x.map((size, i) => (i + 1) ** 2 / size)) - 1],
  },
  {
    name: "spring-3",
    lower: [0.05, 0.25, 2],
    upper: [0.2, 1.3, 15],
    optimum: 0.0126652,
    mean: ([d, coil, turns]) => [
      (turns + 2) * coil * d * d,
      1 - (coil ** 3 * turns) / (71785 * d ** 4),
      (4 * coil * coil - d * coil) / (12566 * (coil * d ** 3 - d ** 4)) + 1 / (5108 * d * d) - 1,
      1 - (140.45 * d) / (coil * coil * turns),
    ],
  },
  {
    name: "welded-beam-4",
    lower: [0.1, 0.1, 0.1, 0.1],
    upper: [2, 10, 10, 2],
    optimum: 1.724852,
    mean([h, l, t, b]) {
      const arm = sqrt((l * l + (h + t) ** 2) / 4);
      const direct = 6000 / (Math.SQRT2 * h * l);
      const twist = (6000 * (14 + l / 2) * arm) / (2 * Math.SQRT2 * h * l * ((l * l) / 12 + (h + t) ** 2 / 4));
      const buckling = ((4.013 * 30e6 * t * b ** 3) / (6 * 196)) * (1 - (t / 28) * sqrt(30 / 48));
      const shear = sqrt(direct ** 2 + (direct * twist * l) / arm + twist ** 2);
      return [
        1.10471 * h * h * l + 0.04811 * t * b * (14 + l),
        shear / 13600 - 1,
        16.8 / (b * t * t) - 1,
        h / b - 1,
        1 - buckling / 6000,
      ];
    },
  },
  {
    name: "polynomial-7",
    lower: Array(7).fill(-10),
    upper: Array(7).fill(10),
    optimum: 680.630057,
    mean: ([a, b, c, d, e, f, g]) => [
      (a - 10) ** 2 +
        5 * (b - 12) ** 2 +
        c ** 4 +
        3 * (d - 11) ** 2 +
        10 * e ** 6 +
        7 * f * f +
        g ** 4 -
        4 * f * g -
        10 * f -
        8 * g,
      (2 * a * a + 3 * b ** 4 + c + 4 * d * d + 5 * e) / 127 - 1,
      (7 * a + 3 * b + 10 * c * c + d - e) / 282 - 1,
      (23 * a + b * b + 6 * f * f - 8 * g) / 196 - 1,
      (4 * a * a + b * b - 3 * a * b + 2 * c * c + 5 * f - 11 * g) / 100,
    ],
  },
  {
    name: "sizing-12",
    lower: Array(12).fill(1),
    upper: Array(12).fill(100),
    optimum: 576,
    mean: (x) => [total(x), total(x.map((size, i) => (1 + (i % 3)) ** 2 / size)) - 1],
  },
  {
    name: "staffing-5",
    integer: true,
    lower: Array(5).fill(1),
    upper: Array(5).fill(50),
    optimum: 70,
    mean: (x) => [total(x), total(loads.map((load, i) => load * late(x[i], load, 0.1))) / total(loads) / 0.2 - 1],
  },
];
