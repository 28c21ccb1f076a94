// Each parameter's effect near the answer, from a surrogate of the runs there.
import * as Plot from "@observablehq/plot";
import { clamp, distinct, sequence } from "../../core/numerics/vectors.js";
import { Domain } from "../../core/space/domain.js";
import { ellipsoidOfLateRuns, Model, nearby, observationsOf, OutputFitter } from "../../surrogate/index.js";
import { BLUE, figure, figures, ORANGE, shorten } from "../figure.js";
import { paragraph, section, type Content } from "../html.js";
import type { SearchRecord } from "./search.js";

/** As a share of each range. A converged search ends far too narrow to show anything. */
const LEAST_RADIUS = 0.04;

export function effects(record: SearchRecord): Content {
  const { space, archive, answer, sign, valueName } = record;
  const noise = record.isExact ? "none" : record.definition.noise;
  if (!answer || space.dimension === 0) return undefined;
  const domain = new Domain(space.axes);
  const steps = domain.discrete.map((i) => answer.map((_, k) => (k === i ? domain.stepAt(answer, i) / 2 : 0)));
  const ellipsoid = ellipsoidOfLateRuns(answer, archive.successful(), LEAST_RADIUS).widened(steps);
  const observations = observationsOf(archive, noise);
  const spaced =
    noise === "none"
      ? distinct(observations, ({ x }) => String(x.map((part) => Math.round((8 * part) / LEAST_RADIUS))))
      : observations;
  const { near } = nearby(spaced, ellipsoid);
  const fitter = new OutputFitter(space.dimension, noise, { isObjective: true });
  const output = near.length > 2 * space.dimension + 2 ? fitter.fit(ellipsoid, near) : undefined;
  if (!output)
    return section(
      "Each parameter's effect",
      paragraph("There are too few runs near the answer, or they never varied."),
    );

  const model = new Model([output]);
  const [best] = model.at(answer);
  const slices = answer.map((at, i) => {
    const isReal = space.axes[i].kind === "real";
    const width = Math.max(
      1 / Math.sqrt(ellipsoid.squaredNormOf(answer.with(i, at + 1))),
      isReal ? 0 : domain.stepAt(answer, i),
    );
    const [low, high] = [at - width, at + width].map((end) => clamp(end, 0, 1));
    const points = distinct(
      sequence(25, (k) => domain.snap(answer.with(i, low + ((high - low) * k) / 24))),
      (x) => String(x[i]),
    );
    return points.map((x) => {
      const [{ mean, error }] = model.at(x);
      const variance = error ** 2 + best.error ** 2 - 2 * model.covariance(x, answer, 0);
      const [change, margin] = [sign * (mean - best.mean), 2 * Math.sqrt(Math.max(0, variance))];
      return { at: record.coordinate(i, x[i]), change, low: change - margin, high: change + margin };
    });
  });
  const plots = slices.map((slice, i) =>
    figure(shorten(space.free[i]), {
      isSmall: true,
      x: { ...record.scaleOf(i), label: null, inset: 6 },
      marks: [
        space.axes[i].kind === "real"
          ? [
              Plot.areaY(slice, { x: "at", y1: "low", y2: "high", fill: BLUE, fillOpacity: 0.2 }),
              Plot.line(slice, { x: "at", y: "change", stroke: BLUE }),
            ]
          : [
              Plot.ruleX(slice, { x: "at", y1: "low", y2: "high", stroke: BLUE }),
              Plot.dot(slice, { x: "at", y: "change", fill: BLUE }),
            ],
        Plot.dot([[record.coordinate(i, answer[i]), 0]], { fill: ORANGE, r: 4 }),
      ],
      y: { label: null },
    }),
  );
  const note =
    `How the ${record.isExact ? "" : "mean "}${valueName} of a run changes as one parameter moves from the answer (orange) and the others stay, by a model of the runs nearby. ` +
    "The band is two standard errors. Each plot has scales of its own, and ignores constraints.";
  return section("Each parameter's effect", paragraph(note), figures(plots, true));
}
