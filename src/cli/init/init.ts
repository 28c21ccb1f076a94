// Writes a working study and model: an optimization, or a calibration.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, messageOf } from "../../core/messages/errors.js";
import { quoteWords } from "../../run/command/words.js";
import type { DateOrder } from "../../tables/dates.js";
import { readTable } from "../../tables/table.js";
import { printable, STATUS } from "../terminal.js";
import { modelText, studyText, type StarterLanguage } from "./calibration.js";
import { layoutOf } from "./layout.js";

const LANGUAGES = {
  python: { model: "model.py", program: "python3", simulator: { python: "model.py:simulate" } },
  r: { model: "model.R", program: "Rscript", simulator: { r: "model.R:simulate" } },
  javascript: { model: "model.mjs", program: "node", simulator: { module: "model.mjs" } },
};
const SAMPLE = "synthetic-cases.csv";

interface InitOptions {
  readonly language: StarterLanguage;
  readonly calibration?: boolean;
  readonly data?: string;
  readonly dates?: DateOrder;
}

interface Starter {
  /** The text of each file, by name. */
  readonly files: Readonly<Record<string, string>>;
  readonly notes: readonly string[];
}

const packaged = (path: string) => fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
const template = (path: string) => readFileSync(packaged(`examples/starter/${path}`), "utf8");

function optimization({ language }: InitOptions): Starter {
  const { model, program } = LANGUAGES[language];
  const study = template("study.yaml").replace("python3 model.py", `${program} ${model}`);
  return { files: { "study.yaml": study, [model]: template(model) }, notes: [] };
}

async function calibration(folder: string, { language, data, dates }: InitOptions): Promise<Starter> {
  const { model, simulator } = LANGUAGES[language];
  const table = await readTable(data ?? packaged(`examples/starter/calibration/${SAMPLE}`), [], { dates });
  const layout = layoutOf(table);
  const path = data === undefined ? SAMPLE : isAbsolute(data) ? data : relative(resolve(folder), resolve(data));
  const { time, groups, series, unused } = layout;
  const listed = (label: string, names: readonly string[]) =>
    names.length > 0 ? `${label}: ${names.join(", ")}.` : [];
  return {
    files: {
      "study.yaml": studyText(layout, simulator, { file: path.replaceAll(sep, "/"), dates }),
      [model]: modelText(template(`calibration/${model}`), language, layout),
      ...(data === undefined && { [SAMPLE]: template(`calibration/${SAMPLE}`) }),
    },
    notes: [
      time.column === undefined ? "No column looks like a time, so rows are paired in order." : `Time: ${time.column}.`,
      listed(
        "Groups",
        groups.map(({ column }) => column),
      ),
      listed(
        "Fitted",
        series.map(({ column, where = {} }) => Object.values(where).at(0) ?? column),
      ),
      listed("Not used", unused),
      `Correct any of these guesses in study.yaml, and put your own model in ${model}.`,
    ].flat(),
  };
}

export async function init(folder: string, options: InitOptions): Promise<number> {
  if (options.dates && options.data === undefined) throw new InputError("--dates goes with --data.");
  const isCalibration = options.calibration ?? options.data !== undefined;
  const { files, notes } = isCalibration ? await calibration(folder, options) : optimization(options);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const taken = paths.find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} already exists, so nothing was written. Name another folder.`);
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    writeFileSync(join(folder, "study.schema.json"), readFileSync(packaged("study.schema.json")));
  } catch (error) {
    throw new InputError(`Cannot write to ${folder}: ${messageOf(error)}`);
  }
  const next = ["check", "run"].map((command) => `  ${quoteWords(["stillpoint", command, paths[0]])}`);
  console.log(
    printable([`Wrote ${paths.join(", ")} and a schema for your editor.`, ...notes, "Next:", ...next].join("\n")),
  );
  return STATUS.done;
}
