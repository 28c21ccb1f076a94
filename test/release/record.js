// Writes a release's fixtures from its build. Usage: node test/release/record.js FOLDER_OF_THE_BUILT_RELEASE NAME
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { format, resolveConfig } from "prettier";
import ts from "typescript";
import { FILES, LATER_STUDIES } from "./studies.js";
import { commandsOf, exportsOf, manifestOf } from "./surface.js";

const release = resolve(process.argv[2]);
const version = process.argv[3];
const { bin, exports: entries } = manifestOf(release);
const fixtures = fileURLToPath(new URL(`../fixtures/release-${version}`, import.meta.url));
const write = (name, text) => writeFileSync(join(fixtures, name), text);
rmSync(fixtures, { recursive: true, force: true });
mkdirSync(fixtures, { recursive: true });

/** The exported declarations and all that they refer to, as one file that imports nothing. */
function declarationsOf(paths) {
  const program = ts.createProgram(paths, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const [names, texts] = [new Map(), []];
  const isTopLevel = (node) => ts.isSourceFile(node.parent) || ts.isVariableDeclaration(node);
  const isOurs = (node) => isTopLevel(node) && !node.getSourceFile().fileName.includes("/node_modules/");
  const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = paths
    .flatMap((path) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))))
    .map(original);
  // Two files may use one name, and an exported symbol has the first claim to it.
  const nameOf = (symbol) => {
    let name = symbol.name;
    while (!names.has(symbol) && [...names.values()].includes(name)) name += "_";
    if (!names.has(symbol)) names.set(symbol, name);
    return names.get(symbol);
  };
  const textOf = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && original(symbol).declarations?.some(isOurs)) return nameOf(original(symbol));
    const children = node.getChildren().filter((child) => !ts.isJSDoc(child));
    return children.length > 0 ? children.map(textOf).join(" ") : node.getText();
  };
  exported.forEach(nameOf);
  // The map grows as references are found, and the loop reaches them too.
  for (const symbol of names.keys()) {
    for (const node of symbol.declarations) {
      const text = textOf(ts.isVariableDeclaration(node) ? node.parent.parent : node).replace(/^export /, "");
      texts.push(exported.includes(symbol) ? `export ${text}` : text);
    }
  }
  const heading = `// The types of release ${version}, written by test/release/record.js.`;
  return [heading, "/* eslint-disable */", ...texts, "export {};"].join("\n");
}

const surface = { exports: await exportsOf(release), commands: commandsOf(release) };
write("surface.json", `${JSON.stringify(surface, null, 2)}\n`);
const schema = JSON.parse(readFileSync(join(release, "study.schema.json"), "utf8"));
const withoutDescriptions = (key, value) => (key === "description" && typeof value === "string" ? undefined : value);
write("study.schema.json", `${JSON.stringify(schema, withoutDescriptions)}\n`);
const types = Object.values(entries).flatMap((entry) => (entry.types ? [join(release, entry.types)] : []));
const filepath = join(fixtures, "types.d.ts");
write("types.d.ts", await format(declarationsOf(types), { ...(await resolveConfig(filepath)), filepath }));

const library = await import(pathToFileURL(join(release, entries["."].default)));
for (const [name, { call, study }] of Object.entries(LATER_STUDIES)) {
  const [finished, unfinished] = ["finished", "unfinished"].map((state) => join(fixtures, `${name}-${state}.jsonl`));
  await library[call]({ ...study, journal: finished });
  const controller = new AbortController();
  const onProgress = ({ phase, evaluations, budget }) =>
    (call !== "predict" || phase === "prediction") && evaluations >= budget / 2 && controller.abort();
  await library[call]({ ...study, journal: unfinished, signal: controller.signal, onProgress }).catch((error) => {
    // A prediction that is stopped has no result.
    if (call !== "predict") throw error;
  });
}

const folder = mkdtempSync(join(tmpdir(), "stillpoint-release-"));
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
execFileSync(process.execPath, [join(release, bin.stillpoint), "run", "study.yaml", "--quiet"], { cwd: folder });
copyFileSync(join(folder, "study.stillpoint/journal.jsonl"), join(fixtures, "file-finished.jsonl"));
rmSync(folder, { recursive: true });
