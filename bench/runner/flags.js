import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { BOARDS, USUAL_BOARDS } from "../boards/index.js";

export class UsageError extends Error {}

/** Measurements with tables of their own, which always use this build. Each is a file of `reports/`. */
const REPORTS = [
  "calibration",
  "designs",
  "forecasts",
  "losses",
  "papers",
  "parameter-coverage",
  "posterior-speed",
  "running",
  "speed",
  "tables",
  "yagi-front",
];

export const USAGE = `npm run bench -- [BOARD ... | REPORT] [flags]

Boards:  ${Object.keys(BOARDS).join(", ")}
Reports: ${REPORTS.join(", ")}

  --only PATTERN     keeps the cases that match, such as mine-3@crn
  --seeds N          the number of seeds for each case
  --from SEED        the first of them

For boards alone:
  --with SETTING     changes what is scored; it may be given several times
  --against SETTING  compares that with a second variant, on the same seeds
  --ablate PATTERN   measures each heuristic whose name matches; "." is all of them
  --held-out         takes the problems that nothing was tuned on
  --data FOLDER      adds the cases whose published data is in its nist/ and sbibm/
  --keep FILE        stores each study there, and takes from it those already made
  --workers N        the number of studies made at once, which changes no figure

A setting is default, thesis, build=FOLDER, without=HEURISTIC, or an option such as batch=8.`;

function wholeNumber(flag, given, least) {
  if (given === undefined) return undefined;
  if (!/^\d+$/.test(given) || Number(given) < least)
    throw new UsageError(`--${flag} must be a whole number of at least ${least}, not "${given}".`);
  return Number(given);
}

function attempt(action) {
  try {
    return action();
  } catch (error) {
    throw new UsageError(error.message.replace(/\.?$/, "."));
  }
}

function valueOf(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** What is scored: a build, less some of its heuristics, called with some further options. */
function variantOf(settings) {
  const variant = { build: fileURLToPath(new URL("../..", import.meta.url)), without: [], options: {} };
  for (const setting of settings.filter((one) => one !== "default")) {
    const [, key, value] = /^([^=]+)=(.+)$/.exec(setting) ?? [];
    if (setting === "thesis") variant.isThesis = true;
    else if (key === "build") variant.build = resolve(value);
    else if (key === "without") variant.without.push(value);
    else if (key) variant.options[key] = valueOf(value);
    else throw new UsageError(`"${setting}" is no setting.`);
  }
  return variant;
}

export function readFlags(args) {
  const [text, list, flag] = [{ type: "string" }, { type: "string", multiple: true }, { type: "boolean" }];
  const common = { only: text, seeds: text, from: text, help: flag };
  const ofBoards = { with: list, against: list, ablate: text, "held-out": flag, data: text, keep: text, workers: text };
  const { values, positionals: names } = attempt(() =>
    parseArgs({ args, options: { ...common, ...ofBoards }, allowPositionals: true }),
  );
  const unknown = names.find((name) => !Object.hasOwn(BOARDS, name) && !REPORTS.includes(name));
  if (unknown !== undefined) throw new UsageError(`There is no board or report "${unknown}".`);
  const report = names.find((name) => REPORTS.includes(name));
  if (report && (names.length > 1 || Object.keys(ofBoards).some((key) => key in values)))
    throw new UsageError(`${report} is a report, which goes alone and takes only --only, --seeds and --from.`);
  if (values.ablate !== undefined && values.against) throw new UsageError("--ablate cannot go with --against.");
  return {
    help: values.help,
    report,
    boards: names.length > 0 ? names : USUAL_BOARDS,
    only: attempt(() => new RegExp(values.only ?? "", "i")),
    seeds: wholeNumber("seeds", values.seeds, 1),
    from: wholeNumber("from", values.from, 0),
    variant: variantOf(values.with ?? []),
    against: values.against && variantOf(values.against),
    ablate: values.ablate === undefined ? undefined : attempt(() => new RegExp(values.ablate)),
    selection: { isHeldOut: values["held-out"] ?? false, data: values.data && resolve(values.data) },
    keep: values.keep,
    workers: wholeNumber("workers", values.workers, 1) ?? availableParallelism(),
  };
}

/** Each chosen board, with the cases and the seeds that the flags leave it. */
export function chosenBoards({ boards, only, seeds, from = 1, selection }) {
  const chosen = boards
    .map((name) => ({
      name,
      board: BOARDS[name],
      cases: BOARDS[name].cases(selection).filter(({ label }) => only.test(label)),
      seeds: Array.from({ length: seeds ?? BOARDS[name].seeds }, (_, i) => from + i),
    }))
    .filter(({ cases }) => cases.length > 0);
  if (chosen.length === 0) throw new UsageError("No case matches these flags.");
  return chosen;
}
