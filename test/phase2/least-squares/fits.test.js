// Expected values are SciPy's: `least_squares`, or for counts `minimize` on the likelihood.
import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { real } from "../../calibration/support.js";
import { countOf, normal, spy } from "../../support.js";

const DAYS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
const DECAY = [5.81, 4.19, 3.22, 2.47, 1.96, 1.34, 0.9, 0.61, 0.65, 0.64, 0.34, 0.03];
const DOSE = [3.06, 3.42, 3.19, 2.73, 2.29, 1.87, 1.44, 1.22, 0.99, 0.75, 0.65, 0.49];
const observing = (y, rest) => ({ data: { y }, match: { y: "y" }, ...rest });
const withNoise =
  (objective, size) =>
  (x, { random }) => ({ y: objective(x).y.map((y) => y + size * normal(random)) });

const decay = ({ A, k }) => ({ y: DAYS.map((day) => A * Math.exp(-k * day)) });
const fitDecay = (options) =>
  optimize({
    parameters: { A: real(1, 20), k: real(0.01, 2) },
    objective: decay,
    observed: observing(DECAY),
    noise: "none",
    budget: 60,
    ...options,
  });

function expectDecay({ x }, [A, k] = [7.6880936, 0.2892662], digits = 4) {
  expect(x.A).toBeCloseTo(A, digits);
  expect(x.k).toBeCloseTo(k, digits + 1);
}

describe("without noise, a fit agrees with SciPy", () => {
  test("in 30 runs a parameter", async () => expectDecay(await fitDecay()));

  test("in a box that is 100,000 times too wide", async () =>
    expectDecay(await fitDecay({ parameters: { A: real(0, 1e6), k: real(0.01, 2) }, budget: 100 })));

  test("on a bound", async () =>
    expectDecay(await fitDecay({ parameters: { A: real(1, 7), k: real(0.01, 2) } }), [7, 0.2638858]));

  test.each(["<=", "=="])("with A + 10 k %s 9, which no run breaks", async (relation) => {
    const { calls, objective } = spy(decay);
    expectDecay(await fitDecay({ objective, constraints: [`A + 10 * k ${relation} 9`] }), [6.5743231, 0.2425677]);
    expect(Math.max(...calls.map(({ x }) => x.A + 10 * x.k))).toBeLessThan(9 + 1e-9);
  });

  test("on Poisson counts", async () => {
    const observed = observing([41, 33, 22, 19, 12, 8, 9, 4, 3, 1, 2, 0], { loss: "poisson" });
    const parameters = { A: real(1, 200), k: real(0.01, 2) };
    expectDecay(await fitDecay({ parameters, observed }), [61.587692, 0.3310211], 3);
  });

  test.each([2, 4, 16])("in batches of %i", async (batch) =>
    expectDecay(await fitDecay({ batch, budget: 60 + 15 * batch })),
  );

  test.each([
    ["in most of the box", ({ A, k }) => k > 0.5 || A > 12],
    ["here and there", ({ A, k }) => Math.floor(1e9 * (A + k)) % 5 === 0],
  ])("when runs fail %s", async (_, fails) =>
    expectDecay(await fitDecay({ objective: (x) => (fails(x) ? { y: [] } : decay(x)), budget: 120 }), undefined, 3),
  );
});

test("a fit follows the edge of the runs that fail", async () => {
  const { value } = await fitDecay({ objective: (x) => (x.A > 7 ? { y: [] } : decay(x)), budget: 200 });
  expect(value).toBeLessThan(1.1 * 0.4022708);
});

test("restarts end early once they only find the same minimum", async () => {
  const { calls, objective } = spy(decay);
  expect((await fitDecay({ objective, budget: 5000 })).stopReason).toBe("converged");
  expect(calls.length).toBeLessThan(500);
});

test("restarts find a frequency that one descent misses", async () => {
  const wave = ({ size, rate }) => ({ y: DAYS.map((day) => size * Math.sin(rate * day)) });
  const study = { objective: wave, observed: observing(wave({ size: 2, rate: 2.2 }).y), noise: "none", budget: 150 };
  const parameters = { size: real(0.5, 5), rate: real(0.1, 3) };
  const finds = (options) => async (seed) => (await optimize({ ...study, parameters, seed, ...options })).value < 1e-12;
  expect(await countOf(10, finds())).toBe(10);
  expect(await countOf(10, finds({ phase2: { method: "gauss-newton", exploration: 0 } }))).toBeLessThan(8);
});

describe("an oral dose has two equal fits", () => {
  const dose = ({ ka, ke, V }) => ({
    y: DAYS.map((t) => ((100 * ka) / (V * (ka - ke))) * (Math.exp(-ke * t) - Math.exp(-ka * t))),
  });
  const parameters = { ka: real(0.05, 3), ke: real(0.04, 2), V: real(1, 40) };
  const reportsBoth = (options, tolerance) => async (seed) => {
    const { candidates } = await optimize({ parameters, observed: observing(DOSE), seed, ...options });
    return [3.8417363, 19.102369].every((V) => candidates.some(({ x }) => Math.abs(x.V / V - 1) < tolerance));
  };

  test("and both are reported", async () =>
    expect(await countOf(8, reportsBoth({ objective: dose, noise: "none", budget: 300 }, 1e-4))).toBe(8));

  test("and with noise both are reported in most studies", async () =>
    expect(await countOf(5, reportsBoth({ objective: withNoise(dose, 0.04), budget: 400 }, 0.25))).toBeGreaterThan(2));
});

test.each(["white", "crn"])(
  "with %s noise, a fit in a far too wide box ends within a standard error",
  async (noise) => {
    const parameters = { A: real(0, 1e6), k: real(0.01, 2) };
    const isNear = async (seed) => {
      const { x } = await fitDecay({ parameters, objective: withNoise(decay, 0.13), noise, budget: 150, seed });
      return Math.abs(x.A - 7.688) < 0.198 && Math.abs(x.k - 0.2893) < 0.0092;
    };
    expect(await countOf(4, isNear)).toBe(4);
  },
);

test("the runs of a fit do not depend on the number of workers", async () => {
  const runsWith = async (workers) => {
    const { calls, objective } = spy(withNoise(decay, 0.13));
    await fitDecay({ objective, noise: "white", batch: 4, workers, budget: 120 });
    return calls.map((call) => JSON.stringify(call)).sort();
  };
  expect(await runsWith(3)).toEqual(await runsWith(1));
});
