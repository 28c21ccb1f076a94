// A descent under noise or tolerances. Each step comes with a round of runs about it, and the refitted model judges it.
import { indexOfLeast, sequence, sum } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { roundUp } from "../../src/core/search.js";
import { standardDeviation } from "../../src/core/statistics/summaries.js";
import { Ellipsoid, logistic, OutputSetFitter } from "../../src/surrogate/index.js";
import { TUNING as POOLED } from "../pooled/tuning.js";
import { Descent, factorAfter, type Proposal } from "./descent.js";
import { tellingPoints } from "./design.js";
import { Prospect } from "./prospect.js";
import { buildsAbout, noiseAbout, type SampleSource } from "./samples.js";
import type { StepProblem, Surroundings } from "./step.js";
import { TUNING } from "./tuning.js";

/** A fit takes so many points, and so many more for each parameter. */
const POINTS = { ofNoise: 100, ofBuilds: 30, perParameter: 10 };
/** A round adds at least this share to the runs so far, which bounds the number of fits. It is still after a short step. */
const ROUND_SHARE = { moving: 1 / 16, still: 1 / 5 };
const SHORT_STEP = 0.3;
/** A mean over builds needs this share of the builds that a yield does. */
const SHARE_FOR_MEANS = 1 / 4;
/** As a share of the range. A smaller move is lost among the errors of the samples. */
const LEAST_RADIUS = 1e-4;

export class AveragingDescent extends Descent {
  private readonly builds = this.drawBuilds();
  /** The runs that the last model's means at the centre were worth. */
  private known = 1;

  /** A discrete axis keeps its next level in sight. */
  protected get surroundings(): Surroundings {
    const [{ centre }, { domain }] = [this, this.search];
    const held = domain.discrete.filter((i) => this.held.includes(i) || domain.axes[i].kind === "choice");
    const least = (i: number) => (domain.discrete.includes(i) ? domain.stepAt(centre, i) : LEAST_RADIUS);
    return { centre, held, radii: this.radii.map((radius, i) => Math.max(radius, least(i))) };
  }

  protected look() {
    const { evidence, search, centre } = this;
    const [{ radii }, { formulation, limits, confirmationRuns }] = [this.surroundings, evidence];
    const builds = buildsAbout(centre, this.builds);
    const extents = (builds.at(0)?.place ?? centre).map((_, i, { length }) => {
      const spread = builds.length > 0 ? standardDeviation(builds.map(({ place }) => place[i])) : 0;
      return Math.hypot(radii[i] ?? 0, Math.sqrt(length) * spread);
    });
    const middle = extents.map((_, i) => centre[i] ?? 0);
    const ellipsoid = Ellipsoid.aligned(middle, extents);
    const near = evidence.near(
      ellipsoid,
      (formulation.builds ? POINTS.ofBuilds : POINTS.ofNoise) + POINTS.perParameter * extents.length,
    );
    const noise = formulation.builds ? "none" : search.noise;
    this.fitter ??= new OutputSetFitter(noise, formulation, TUNING.triesScales);
    const outputs = this.fitter.fit(ellipsoid, near);
    if (!outputs) return undefined;
    const samples = builds.map(({ place, rates }) => ({ place, rates: rates.map((rate, i) => rate * radii[i]) }));
    const source: SampleSource = formulation.builds ? () => ({ samples }) : noiseAbout(outputs, near, radii);
    const prospect = new Prospect(outputs, formulation, source, search.random);

    // Equation (4) of docs/default-search.md. An exact simulator's yield is judged by the model, and not by fresh runs.
    const { leastYield } = formulation;
    this.known = formulation.builds ? builds.length : Math.min(outputs.effectiveRuns(middle), 4 * TUNING.residuals);
    const margins = limits.map((_, k) => {
      const isYield = leastYield !== undefined && k === limits.length - 1;
      const spread = isYield ? (leastYield * (1 - leastYield)) ** -0.5 : prospect.spreads[k + 1];
      const ofModel = Math.min(POOLED.marginCap ** 2 / confirmationRuns, 1 / this.known);
      const ofRuns = isYield && formulation.builds ? 0 : 1 / confirmationRuns;
      return spread * Math.sqrt(POOLED.modelMargin ** 2 * ofModel + POOLED.confirmationMargin ** 2 * ofRuns);
    });
    return { prospect, margins };
  }

  protected *take({ problem, trial, length, here, there, chance }: Proposal): Step {
    const { evidence, search, centre } = this;
    const { dimension, batch, archive } = search;
    const size = roundUp(
      Math.max(
        2,
        TUNING.roundSize * dimension,
        (length < SHORT_STEP ? ROUND_SHARE.still : ROUND_SHARE.moving) * this.runs,
      ),
      batch,
    );
    const replications = evidence.formulation.builds ? 1 : Math.max(1, Math.floor(size / (2 + dimension)));
    const order = { count: Math.ceil(size / replications) - 1, replications, pending: [trial], chance };
    const around = { ...this.surroundings, centre: trial };
    const others = tellingPoints(search, around, problem.prospect.outputs.process, order);
    const points = sequence(order.count + 1, (k) => (k === 0 ? trial : (others.at(k - 1) ?? trial)));
    yield* evidence.sample(points, replications);

    const after = this.problem() ?? problem;
    const [was, is] = [centre, trial].map((x) => after.quantitiesAt(x));
    const isCut = evidence.formulation.maximizesYield && archive.sites.some(({ failures }) => failures > 0);
    const gain = archive.at(trial).count > 0 ? after.meritOf(was) - after.meritOf(is) : -Infinity;
    this.centre = isCut ? this.bestDespiteFailures(after, [centre, ...points]) : gain > 0 ? trial : centre;
    const ratio = this.centre === trial ? gain / Math.abs(after.meritOf(here) - after.meritOf(there)) : 0;
    const now = after.quantitiesAt(this.centre);
    const error = after.prospect.spreads[0] / Math.sqrt(this.known);
    this.standing = { x: this.centre, level: now[0], error, violation: after.violationOf(now, 0) };

    const signals = after.prospect.signals();
    // The spread of builds is no noise to a model that knows their values.
    const clear = evidence.formulation.builds ? signals.map(({ change }) => ({ change, clarity: Infinity })) : signals;
    this.resize(factorAfter(ratio, length), clear);
  }

  /** A build that fails its run does not pass. The model never sees one, so the share of them is smoothed from the runs. */
  private bestDespiteFailures(problem: StepProblem, points: readonly Point[]): Point {
    const [{ sites }, { extents }] = [this.search.archive, problem.prospect.outputs.process.ellipsoid];
    const lossAt = (x: Point) => {
      const squares = sites.map((site) => sum(x.map((part, i) => ((part - site.x[i]) / extents[i]) ** 2)));
      const weighed = (key: "count" | "failures") => sum(sites.map((site, k) => site[key] * Math.exp(-squares[k])));
      const quantities = problem.quantitiesAt(x);
      const share = (logistic(-quantities[0]) * (weighed("count") + 1)) / (weighed("count") + weighed("failures") + 1);
      return problem.meritOf(quantities.with(0, -Math.log(share)));
    };
    return points[indexOfLeast(points.map(lossAt))];
  }

  private drawBuilds() {
    const { builds, maximizesYield, leastYield } = this.evidence.formulation;
    const count = TUNING.builds * (maximizesYield || leastYield !== undefined ? 1 : SHARE_FOR_MEANS);
    return builds ? sequence(count, () => builds.draw(1 + this.search.random.integer(2 ** 31 - 1))) : [];
  }
}
