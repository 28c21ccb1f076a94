import { isBuiltin } from "node:module";
import { dirname, relative, resolve, sep } from "node:path";
import typescript from "typescript-eslint";

// A folder imports only from itself and from the lines below its own. Folders on one line do not import each other.
// A pure layer touches no file, clock or process, so it imports no Node module. A front is the one file to import.
const LAYERS = [
  { folders: ["src/cli"] },
  { folders: ["src/index"] },
  { folders: ["src/report"] },
  { folders: ["src/study"] },
  { folders: ["src/library"] },
  { folders: ["src/pipeline", "src/tradeoffs", "src/inference", "src/decisions"] },
  { folders: ["src/calibration"] },
  { folders: ["src/problem"] },
  { folders: ["src/run", "src/tables"] },
  { folders: ["phase1", "transition", "phase2", "testfunctions"], isPure: true },
  { folders: ["src/acquisition"], isPure: true },
  { folders: ["src/surrogate"], isPure: true, front: "index.js" },
  { folders: ["src/core"], isPure: true },
];

const folders = LAYERS.flatMap(({ folders, ...rules }, depth) => folders.map((name) => ({ name, depth, ...rules })));
const source = [...new Set(folders.map(({ name }) => `${name.split("/")[0]}/**/*.ts`))];

function folderOf(file) {
  const path = relative(import.meta.dirname, file)
    .replaceAll(sep, "/")
    .replace(/\.[jt]s$/, "");
  return folders.find(({ name }) => path === name || path.startsWith(`${name}/`));
}

/** ESLint's own no-restricted-imports sees neither import() nor the folder that a relative path leads to. */
const layers = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const own = folderOf(context.filename);
    if (!own) return { Program: (node) => context.report({ node, message: "Give this folder a place in LAYERS." }) };
    const check = (node) => {
      const specifier = node.value ?? node.quasis?.[0].value.cooked;
      if (typeof specifier !== "string") return;
      if (own.isPure && isBuiltin(specifier)) context.report({ node, message: `${own.name} imports no Node module.` });
      if (!specifier.startsWith(".")) return;
      const target = folderOf(resolve(dirname(context.filename), specifier));
      if (target === own) return;
      if (target?.front && !specifier.endsWith(`/${target.front}`))
        context.report({ node, message: `Import ${target.name} through its ${target.front}.` });
      if (target?.depth > own.depth) return;
      context.report({ node, message: `${own.name} may not import ${target?.name ?? specifier}: see LAYERS.` });
    };
    const importing = "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType";
    return {
      [importing](node) {
        const specifier = node.source ?? node.argument?.literal;
        if (specifier) check(specifier);
      },
    };
  },
};

export default typescript.config(
  { ignores: ["dist", "**/*.stillpoint"] },
  typescript.configs.recommended,
  {
    files: source,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  {
    rules: {
      eqeqeq: "error",
      "no-restricted-properties": [
        "error",
        { object: "Math", property: "random", message: "All randomness comes from the study's seed." },
        { property: "fails", message: "It passes on a crash too. Have a known miss assert today's level." },
      ],
    },
  },
  { files: source, plugins: { stillpoint: { rules: { layers } } }, rules: { "stillpoint/layers": "error" } },
);
