// The examples of engineering designs, each judged by means that the study does not use.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { add, complex, divide, multiply, subtract } from "mathjs";
import { expect } from "vitest";
import { parse } from "yaml";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { copyOfExample, runJson, stillpoint, testNeeding } from "../support.js";
import { sweepIn } from "./nec-report.js";

/** The filter's S11 and S21 in decibels, from the voltages and currents along its ladder. */
function ladder(x, megahertz) {
  const s = (size) => complex(0, 2e6 * Math.PI * megahertz * size);
  const [over, capacitor] = [(z) => divide(1, z), (picofarads) => s(picofarads * 1e-12)];
  let [voltage, current] = [complex(1), add(1 / 50, capacitor(3))];
  for (let k = 4; k >= 0; k--) {
    voltage = add(voltage, divide(current, capacitor(x[`k${k}`])));
    if (k === 0) break;
    const tuning = over(add(s(0.6e-9), over(capacitor(x[`c${k}`]))));
    current = add(current, multiply(voltage, add(over(add(s(47e-9), 0.21)), tuning, capacitor(0.3))));
  }
  const [incident, reflected] = [add, subtract].map((join) => join(voltage, multiply(50, current)).abs());
  return [reflected / incident, 2 / incident].map((ratio) => 20 * Math.log10(ratio));
}

const worstOf = (x) => ({
  reflection: Math.max(...sequence(21, (k) => ladder(x, 140 + k / 2)[0])),
  leak: Math.max(...sequence(9, (k) => [126 + k / 2, 162 + k / 2].map((f) => ladder(x, f)[1])).flat()),
});

testNeeding("ngspice")("the filter's match is tuned under its mask", async () => {
  const { x, value, failures } = await runJson(copyOfExample("filter"), "--budget", 90);
  const { reflection, leak } = worstOf(x);
  expect([failures, value]).toEqual([0, expect.closeTo(reflection, 3)]);
  expect(leak).toBeLessThan(-29.999);
  // The start has −8.9 dB, and the best is −25.4.
  expect(value).toBeLessThan(-25);
});

testNeeding("ngspice")("the filter's yield is raised with parts that can be bought", async () => {
  const folder = copyOfExample("filter");
  const { parameters } = parse(readFileSync(join(folder, "yield.yaml"), "utf8"));
  const result = JSON.parse((await stillpoint(folder, "run", "yield.yaml", "--workers", 2, "--json")).stdout);
  const E24 = [1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.7, 3, 5.1, 5.6, 6.2, 6.8, 7.5, 8.2, 9.1, 10, 11, 12];
  for (const [name, value] of Object.entries(result.x))
    expect(name.startsWith("k") ? E24 : [Number(value.toFixed(1))]).toContain(value);

  const random = Random.from("builds", 1);
  const built = ([name, value]) => {
    const { within } = parameters[name].tolerance;
    return [name, value + (within ? within * (2 * random.uniform() - 1) : 0.005 * value * random.normal())];
  };
  const builds = sequence(1000, () => worstOf(Object.fromEntries(Object.entries(result.x).map(built))));
  const share =
    builds.filter(({ reflection, leak }) => reflection <= 20 * Math.log10(0.2) && leak <= -30).length / 1000;
  // The start passes 30% of builds, and the best that is known 86%.
  expect(share).toBeGreaterThan(0.8);
  // These 1,000 builds have an error of their own.
  expect(share).toBeGreaterThan(result.yield.interval[0] - 0.03);
  expect(share).toBeLessThan(result.yield.interval[1] + 0.03);
});

/** From a deck that sets each element in its place, where the template moves them. */
function yagiSweep(folder, x) {
  const halves = [x.reflector, x.driven, ...sequence(9, (k) => x[`director${k + 1}`])];
  let place = 0;
  const wires = halves.map((half, k) => {
    place += x[`gap${k}`] ?? 0;
    return `GW ${k + 1} 9 ${[-half, half].map((y) => `${place.toFixed(5)} ${y.toFixed(5)} 0`).join(" ")} 0.003`;
  });
  const cards = ["CE", ...wires, "GE 0", "EX 0 2 5 0 1 0", "FR 0 5 0 0 144 1", "RP 0 1 2 1000 90 0 0 180", "EN\n"];
  writeFileSync(join(folder, "own.nec"), cards.join("\n"));
  spawnSync("nec2c", ["-i", "own.nec", "-o", "own.out"], { cwd: folder });
  return { boom: place, sweep: sweepIn(readFileSync(join(folder, "own.out"), "utf8")) };
}

testNeeding("nec2c")("the long Yagi gains, within its limits on match, back lobe and boom", async () => {
  const folder = copyOfExample("long-yagi");
  const { x, value, feasible, failures } = await runJson(folder, "--workers", 2, "--budget", 210);
  const { boom, sweep } = yagiSweep(folder, x);
  expect([feasible, failures, boom < 5.2 + 1e-9, sweep.length]).toEqual([true, 0, true, 5]);
  // The two decks round their lengths apart, which can move nec2c's last digit.
  expect(Math.min(...sweep.map(({ forward }) => forward))).toBeCloseTo(value, 1);
  for (const { forward, backward, resistance: r, reactance } of sweep) {
    expect(forward - backward).toBeGreaterThan(19.97);
    expect(Math.hypot(r - 50, reactance) / Math.hypot(r + 50, reactance)).toBeLessThan(0.2005);
  }
  // The start has 13.98 dBi, and a front-to-back ratio of only 14.4 dB.
  expect(value).toBeGreaterThan(14.4);
});
