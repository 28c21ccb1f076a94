// A stochastic SIR model. Usage: node sir.mjs BETA GAMMA PUPILS SEED
// It prints the number infected on each day of one outbreak.
import { createHash } from "node:crypto";

const [beta, gamma, pupils, seed] = process.argv.slice(2).map(Number);
const DAYS = 14;

/** Exponential draws, from a stream of its own for each outbreak. */
function stream(index) {
  const bytes = createHash("shake128", { outputLength: 8 * pupils })
    .update(`${seed} ${index}`)
    .digest();
  let offset = -4;
  return () => -Math.log((bytes.readUInt32LE((offset += 4)) + 0.5) / 2 ** 32);
}

/**
 * Sellke's construction: each pupil falls ill once the exposure passes a threshold of their own.
 * The same draws mean the same pupils at any beta and gamma, which is what makes common random numbers work.
 */
function outbreak(draw) {
  const recoveries = [draw() / gamma];
  const curve = [];
  let [time, cases] = [0, 1];
  let exposureLeft = draw() / (pupils - cases);
  while (curve.length < DAYS) {
    const pressure = (beta * recoveries.length) / pupils;
    const nextCase = time + exposureLeft / pressure;
    const next = Math.min(nextCase, recoveries[0] ?? Infinity, curve.length + 1);
    [exposureLeft, time] = [exposureLeft - pressure * (next - time), next];
    if (next === curve.length + 1) curve.push(recoveries.length);
    else if (next === recoveries[0]) recoveries.shift();
    else {
      const recovery = time + draw() / gamma;
      recoveries.splice(recoveries.findLastIndex((other) => other < recovery) + 1, 0, recovery);
      exposureLeft = draw() / (pupils - ++cases);
    }
  }
  return { curve, cases };
}

// The school did have an outbreak, so chains that die out at once are left out.
let result = outbreak(stream(0));
for (let index = 1; result.cases < 10 && index < 1000; index++) result = outbreak(stream(index));
console.log(JSON.stringify({ day: result.curve.map((_, k) => k + 1), infected: result.curve }));
