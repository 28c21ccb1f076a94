import { expect, test } from "vitest";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { valueInterval } from "../../dist/src/surrogate/noise/value-interval.js";
import { siteWith } from "../core/support.js";

// The quadratic that takes out the trend has 28 terms here. A singular value decomposition never ended on these points.
test("runs at only two points, in six dimensions, give about Student's interval", () => {
  const random = Random.from(1);
  const [answer, other] = [
    [
      180,
      [
        0.63827432145215, 0.2157274755387302, 0.6382070972210052, 0.6898226705950472, 0.720827109743592,
        0.1977840934532911,
      ],
    ],
    [
      200,
      [
        0.642223074002149, 0.2243094638741865, 0.6374449247398486, 0.6902944306303682, 0.7224761024845904,
        0.19019591050107515,
      ],
    ],
  ].map(([runs, x]) =>
    siteWith(
      sequence(runs, () => random.normal()),
      x,
    ),
  );
  const [low, high] = valueInterval(answer, [other], "white").interval;
  expect((high - low) / 2 / answer.standardError).toBeCloseTo(2, 1);
  expect(Math.abs((high + low) / 2 - answer.mean)).toBeLessThan(0.1 * answer.standardError);
});
