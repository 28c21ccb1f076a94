import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf } from "../core/messages/errors.js";
import { quoteWords } from "../run/command/words.js";
import { STATUS } from "./terminal.js";

const LANGUAGES = {
  python: { model: "model.py", program: "python3" },
  r: { model: "model.R", program: "Rscript" },
  javascript: { model: "model.mjs", program: "node" },
};

const packaged = (path: string) => new URL(`../../../${path}`, import.meta.url);

export function init(folder: string, { language }: { language: keyof typeof LANGUAGES }): number {
  const { model, program } = LANGUAGES[language];
  const study = join(folder, "study.yaml");
  const taken = [study, join(folder, model)].find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} already exists, so nothing was written. Name another folder.`);
  try {
    mkdirSync(folder, { recursive: true });
    const template = readFileSync(packaged("examples/starter/study.yaml"), "utf8");
    writeFileSync(study, template.replace("python3 model.py", `${program} ${model}`));
    copyFileSync(packaged(`examples/starter/${model}`), join(folder, model));
    copyFileSync(packaged("study.schema.json"), join(folder, "study.schema.json"));
  } catch (error) {
    throw new InputError(`Cannot write to ${folder}: ${messageOf(error)}`);
  }
  const next = ["check", "run"].map((command) => `  ${quoteWords(["stillpoint", command, study])}`);
  console.log([`Wrote ${study}, ${model} and a schema for your editor. Next:`, ...next].join("\n"));
  return STATUS.done;
}
