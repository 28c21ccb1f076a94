// Is another run worth its price? The dearer a run, the sooner the search stops. Usage: node examples/worth-of-a-run.mjs
import { optimize } from "stillpoint";

for (const cost of [1e-3, 1e-4, 1e-5]) {
  const { x, evaluations, nextRunWorth } = await optimize({
    objective: ([a, b], { random }) => (a - 1) ** 2 + 2 * (b + 0.5) ** 2 + random() - 0.5,
    lower: [-3, -3],
    upper: [3, 3],
    budget: 200,
    phase1: "none",
    phase2: { method: "budgeted-quadratic", rule: "information", cost },
  });
  console.log(
    `At ${cost} a run: ${evaluations} runs, x = ${x.map((part) => part.toFixed(2))}; one more is worth ${nextRunWorth.toPrecision(2)}.`,
  );
}
