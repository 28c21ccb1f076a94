// A stand-in for your simulator. Its mean cost is least, 1, at speed 3 and rate 0.05.
import { createHash } from "node:crypto";

const [speed, rate, seed] = process.argv.slice(2).map(Number);
// JavaScript's own generator cannot be seeded.
let draws = 0;
const random = () => createHash("sha256").update(`${seed} ${draws++}`).digest().readUInt32LE() / 2 ** 32;

const demand = 2.7 + 0.6 * random();
const cost = 0.97 + (speed - demand) ** 2 + Math.log(rate / 0.05) ** 2;
console.log(String(cost));
