// The simulator's own files, by their digests, so that an edit is noticed.
import { readFileSync, statSync } from "node:fs";
import { dirname, extname, join, relative, resolve, sep } from "node:path";
import { LIMITS } from "../../core/messages/size-limits.js";
import { digest, type Json } from "../../run/journal/records.js";

const pathOf = (folder: string, name: string) => resolve(folder, name.replace("{studydir}", "."));

function sizeOf(path: string): number | undefined {
  try {
    const status = statSync(path);
    return status.isFile() ? status.size : undefined;
  } catch {
    return undefined;
  }
}

/** Compiled programs differ by machine, and so have no text. Line ends are no change. */
function textOf(path: string): string | undefined {
  const bytes = (sizeOf(path) ?? Infinity) < LIMITS.templateBytes ? readFileSync(path) : undefined;
  return bytes && !bytes.includes(0) ? bytes.toString("latin1").replaceAll("\r", "") : undefined;
}

// Imports are found by pattern, since a parser for each language would gain little: a stray match, as in a comment,
// only watches one file more.
const JAVASCRIPT_IMPORT = /\b(?:from|import|require)[\s(]*["'`](\.\.?(?:\/[^"'`\n]*)?)["'`]/g;
const JAVASCRIPT_ENDINGS = ["", ".js", ".ts", ".mjs", ".mts", ".cjs", ".cts", ".json", "/index.js", "/index.ts"];
const PYTHON_IMPORT = /^[ \t]*(?:from[ \t]+(\.*)([\w.]*)[ \t]+)?import[ \t]+(\([^()]*\)|.*)/gm;
const INCLUSION = /\b(?:source|include)\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']/g;

function javascriptImports(text: string, here: string): string[] {
  return [...text.matchAll(JAVASCRIPT_IMPORT)].flatMap(([, name]) => {
    // TypeScript imports a.ts as a.js.
    const names = [...JAVASCRIPT_ENDINGS.map((ending) => name + ending), name.replace(/js$/, "ts")];
    return names.map((one) => join(here, one)).find((path) => sizeOf(path) !== undefined) ?? [];
  });
}

/** The folders of the packages that a Python file lies in, from the inside out. */
function packagesAround(path: string): string[] {
  const folder = dirname(path);
  return folder !== path && sizeOf(join(folder, "__init__.py")) !== undefined
    ? [folder, ...packagesAround(folder)]
    : [];
}

/** Python looks in `root`, or with leading dots beside the importer. */
function pythonImports(text: string, here: string, root: string): string[] {
  return [...text.matchAll(PYTHON_IMPORT)].flatMap(([, dots = "", parent = "", list]) => {
    const base = dots ? join(here, "../".repeat(dots.length - 1)) : root;
    const names = list.replace(/#.*|[()]/g, "").split(",");
    return names.flatMap((name) => {
      const parts = `${parent}.${name.trim().split(/\s/)[0]}`.split(".");
      const modules = parts.map((_, k) => join(base, ...parts.slice(0, k + 1))).filter((path) => path !== base);
      return modules.flatMap((path) => [`${path}.py`, join(path, "__init__.py")]);
    });
  });
}

/** The paths that a script may import, other than installed packages. Some may not exist. */
function importsOf(path: string, text: string, entry: string, folder: string, isImported: boolean): string[] {
  const [kind, here] = [extname(path).toLowerCase(), dirname(path)];
  if (/^\.[cm]?[jt]s$/.test(kind)) return javascriptImports(text, here);
  if (kind === ".py") {
    const packages = isImported ? packagesAround(entry) : [];
    const roots = [entry, ...packages.slice(-1)].map((inner) => dirname(inner));
    return [
      ...packages.map((one) => join(one, "__init__.py")),
      ...roots.flatMap((root) => pythonImports(text, here, root)),
    ];
  }
  if (kind !== ".r" && kind !== ".jl") return [];
  return [...text.matchAll(INCLUSION)].map(([, name]) => resolve(kind === ".r" ? folder : here, name));
}

/**
 * Digests of these files and of the local files that they import, by their names from the study's folder. A Python file
 * that `isImported`, and not run as a script, brings in the packages that it lies in.
 */
export function digestSources(folder: string, names: readonly string[], isImported = false): Json {
  const files = names.map((name) => ({ name, path: pathOf(folder, name), entry: pathOf(folder, name) }));
  const seen = new Set(files.map(({ path }) => path));
  const digests: [string, string][] = [];
  for (const { name, path, entry } of files) {
    const text = textOf(path);
    if (text === undefined) continue;
    digests.push([name, digest(text)]);
    for (const found of importsOf(path, Buffer.from(text, "latin1").toString(), entry, folder, isImported)) {
      if (seen.has(found) || found.split(sep).lastIndexOf("node_modules") >= folder.split(sep).length) continue;
      seen.add(found);
      files.push({ name: relative(folder, found).replaceAll(sep, "/"), path: found, entry });
    }
  }
  return Object.fromEntries(digests);
}

/** The files that no longer have these digests. If none is there, the journal has been moved, and nothing is known. */
export function editedSources(folder: string, digests: Json): string[] {
  const files = Object.keys(digests).map((name) => ({ name, text: textOf(pathOf(folder, name)) }));
  if (files.every(({ text }) => text === undefined)) return [];
  return files.filter(({ name, text }) => text === undefined || digest(text) !== digests[name]).map(({ name }) => name);
}
