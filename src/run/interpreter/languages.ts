// What differs between Python and R: how each is started, and how it is sent a value.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { IS_WINDOWS } from "../platform.js";

/** A number with the type that it is to have. A literal gets the type that the language gives to its `text`. */
export class TypedNumber {
  constructor(
    readonly value: number,
    readonly type: "real" | "integer" | "literal",
    readonly text = String(value),
  ) {}
}

export type Argument = string | boolean | TypedNumber | { readonly [name: string]: Argument };

export interface Language {
  readonly name: string;
  readonly extension: string;
  /** The interpreter and its arguments. */
  words(environment: NodeJS.ProcessEnv): string[];
  readonly variables: NodeJS.ProcessEnv;
  /** One line, which the interpreter's side reads back exactly. */
  encode(value: Argument): string;
}

const LARGEST_R_INTEGER = 2 ** 31 - 1;

/** The scripts are not compiled, and so are shipped where they are written. */
const script = (name: string) => fileURLToPath(new URL(`../../../../src/run/interpreter/${name}`, import.meta.url));

function inConda({ CONDA_PREFIX }: NodeJS.ProcessEnv, posix: string, windows: string): string | undefined {
  const path = CONDA_PREFIX && join(CONDA_PREFIX, IS_WINDOWS ? windows : posix);
  return path && existsSync(path) ? path : undefined;
}

function findPython(environment: NodeJS.ProcessEnv): string {
  const { VIRTUAL_ENV, PATH = "" } = environment;
  // If it is broken, that is an error: another Python would have other packages.
  if (VIRTUAL_ENV) return join(VIRTUAL_ENV, IS_WINDOWS ? "Scripts/python.exe" : "bin/python");
  const isOnPath = (name: string) => PATH.split(delimiter).some((folder) => existsSync(join(folder, name)));
  // On Windows, python3 is usually a link to the Microsoft Store.
  const usual = IS_WINDOWS || (!isOnPath("python3") && isOnPath("python")) ? "python" : "python3";
  return inConda(environment, "bin/python", "python.exe") ?? usual;
}

function pythonJson(value: Argument): string {
  if (typeof value !== "object") return JSON.stringify(value);
  if (value instanceof TypedNumber) {
    const isInt = value.type !== "real" && Number.isSafeInteger(value.value) && !value.text.includes(".");
    return isInt ? String(value.value) : value.value.toExponential();
  }
  const fields = Object.entries(value).map(([name, field]) => `${JSON.stringify(name)}:${pythonJson(field)}`);
  return `{${fields.join()}}`;
}

/** R's parser may miss a decimal's nearest double, and reads text by the locale, so both go as whole numbers. */
function rExpression(value: Argument): string {
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  if (typeof value === "string") return `text(${Array.from(value, (letter) => letter.codePointAt(0)).join()})`;
  if (value instanceof TypedNumber) {
    if (value.type === "integer" && Math.abs(value.value) <= LARGEST_R_INTEGER) return `${value.value}L`;
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleLE(value.value);
    return `number(${bytes.join()})`;
  }
  const [names, fields] = [Object.keys(value), Object.values(value)].map((list) => list.map(rExpression).join());
  return `\`names<-\`(list(${fields}),c(${names}))`;
}

export const LANGUAGES = {
  python: {
    name: "Python",
    extension: ".py",
    // Unbuffered, so that what was printed before a crash is kept.
    words: (environment) => [findPython(environment), "-u", script("serve.py")],
    // The order of a set of strings would otherwise differ between processes.
    variables: { PYTHONHASHSEED: "0", PYTHONIOENCODING: "utf-8:backslashreplace" },
    encode: pythonJson,
  },
  r: {
    name: "R",
    extension: ".R",
    words: (environment) => [
      inConda(environment, "bin/Rscript", "Scripts/Rscript.exe") ?? "Rscript",
      script("serve.R"),
    ],
    variables: { STILLPOINT_ANSWERS: script("answers.R") },
    encode: rExpression,
  },
} satisfies Record<string, Language>;
