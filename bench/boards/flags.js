// The flags that score.js and ablation.js share.
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { entryOf } from "./build.js";
import { BOARDS } from "./index.js";

export const text = (fallback) => ({ type: "string", ...(fallback !== undefined && { default: String(fallback) }) });

function wholeNumber(flag, given, least) {
  if (!/^\d+$/.test(given) || Number(given) < least)
    throw new Error(`--${flag} must be a whole number of at least ${least}, not "${given}".`);
  return Number(given);
}

export function namesIn(flag, given, known) {
  const names = given.split(",");
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`--${flag} takes ${known.join(", ")}, not "${unknown}".`);
  return names;
}

export function readFlags(ownOptions) {
  const { values } = parseArgs({
    options: {
      board: text(Object.keys(BOARDS).join(",")),
      "held-out": { type: "boolean", default: false },
      only: text(""),
      seeds: text(),
      from: text(1),
      threads: text(availableParallelism()),
      package: text(fileURLToPath(new URL("../..", import.meta.url))),
      nist: text(),
      ...ownOptions,
    },
  });
  entryOf(values.package);
  const from = wholeNumber("from", values.from, 0);
  const seedCount = values.seeds === undefined ? undefined : wholeNumber("seeds", values.seeds, 1);
  return {
    values,
    boards: namesIn("board", values.board, Object.keys(BOARDS)),
    only: new RegExp(values.only),
    threads: wholeNumber("threads", values.threads, 1),
    selection: { folder: values.package, isHeldOut: values["held-out"], nist: values.nist },
    seedsOr: (fallback) => Array.from({ length: seedCount ?? fallback }, (_, i) => from + i),
  };
}
