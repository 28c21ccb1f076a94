// What users write in TypeScript: what must compile, and what must not. It is never run.
import { findFront, openStudy, optimize, type OptimizeOptions, type OptimizeResult, type Parameter } from "stillpoint";

interface Outputs {
  cost: number;
  length: number;
  waits?: Float64Array;
}
declare function simulate(): Outputs;
const box = { lower: [0], upper: [1], budget: 9 };
const parameters = {
  rate: { min: 0.1, max: 1, scale: "log", prior: { lognormal: [-1, 0.5] } },
  staff: { min: 1, max: 9, type: "integer" },
  rule: { choices: ["fifo", "priority"] },
  days: { value: 7 },
};

const result = await optimize({ parameters, objective: simulate, budget: 9 });
result.x satisfies { rate: number; staff: number; rule: string; days: number };
await optimize({ parameters, objective: (x) => Promise.resolve({ ...simulate(), rate: x.rate }), budget: 9 });
await optimize({ parameters, objective: (x) => (x.rate > 0.5 ? simulate() : 1), budget: 9 });
await optimize({ parameters, objective: (x) => (x.rate > 0.5 ? { a: 1 } : { a: 1, b: [2] }), budget: 9 });
await optimize({ ...box, objective: () => Promise.resolve(simulate()) });
const annotated: OptimizeOptions = { ...box, objective: simulate };
await optimize(annotated);
const study = await openStudy({ parameters, budget: 9 });
study.tell(1, simulate());

export const generic = <Set extends Record<string, Parameter>>(given: Set) =>
  optimize({ parameters: given, objective: () => 1, budget: 9 });
export const explicit = optimize<{ a: { min: 0; max: 1 } }>({
  parameters: { a: { min: 0, max: 1 } },
  objective: ({ a }) => a,
  budget: 9,
});
const byAnyName: OptimizeResult<typeof result.x> = result;
export const known = [
  result.uncertainty?.rate.interval,
  result.correlations?.rate.staff,
  byAnyName.uncertainty?.[String(1)],
  Object.values(result.uncertainty ?? {}).map(({ standardError }) => standardError),
];

export const misspelt: unknown[] = [
  // @ts-expect-error No parameter has this name.
  result.uncertainty?.misspelt,
  // @ts-expect-error No parameter has this name.
  result.correlations?.rate.misspelt,
  // @ts-expect-error No parameter has this name.
  study.result?.uncertainty?.misspelt,
  // @ts-expect-error No parameter has this name.
  result.x.misspelt,
];
// @ts-expect-error There is no such scale.
await optimize({ parameters: { a: { min: 1, max: 2, scale: "logg" } }, objective: () => 1, budget: 9 });
// @ts-expect-error A range needs both ends.
await optimize({ parameters: { a: { min: 1 } }, objective: () => 1, budget: 9 });
// @ts-expect-error An output is a number or a list of them.
await optimize({ parameters, objective: () => ({ cost: true }), budget: 9 });
// @ts-expect-error Text is no answer.
await optimize({ ...box, objective: () => "1" });
// @ts-expect-error A list needs a name.
await optimize({ ...box, objective: () => [1, 2] });
// @ts-expect-error The objective gives nothing.
await optimize({ ...box, objective: () => Promise.resolve() });

const withDerived = await optimize({
  parameters,
  derived: { load: "rate * days" },
  objective: (x) => {
    // @ts-expect-error: there is no such derived value.
    void x.lode;
    return x.load / x.staff;
  },
  budget: 9,
});
withDerived.derived?.load satisfies number | undefined;
(await openStudy({ parameters, derived: { load: "rate * days" }, budget: 9 })).ask()[0].x.load satisfies number;

const { front } = await findFront({
  parameters,
  objective: simulate,
  objectives: { cost: { minimize: "cost" }, reach: { maximize: "length" } },
  budget: 99,
});
front[0].x.rule satisfies string;
front[0].intervals.reach satisfies readonly [number, number];
// @ts-expect-error No objective has this name.
void front[0].values.length;
// @ts-expect-error An objective is minimized or maximized.
await findFront({ ...box, objective: simulate, objectives: { cost: "cost", reach: { maximize: "length" } } });

const built = await optimize({
  parameters: {
    r: { min: 1, max: 10, series: "E24", tolerance: { within: "5%" } },
    gap: { min: 0, max: 1, step: 0.1 },
    load: { value: 50, tolerance: { deviation: 1 } },
  },
  objective: ({ r, gap, load }) => {
    // @ts-expect-error A value as built is any number.
    load satisfies 50;
    return { loss: r * gap * load };
  },
  yield: { of: ["loss <= 1"], atLeast: 0.9 },
  budget: 99,
});
built.yield?.interval satisfies readonly [number, number] | undefined;
built.constraints?.[0].passing?.value satisfies number | undefined;
// @ts-expect-error There is no such series.
await optimize({ parameters: { r: { min: 1, max: 10, series: "E25" } }, objective: () => 1, budget: 9 });
