import { builtinModules } from "node:module";
import typescript from "typescript-eslint";

const source = ["src", "phase1", "transition", "phase2", "testfunctions"].map((folder) => `${folder}/**/*.ts`);
const ban = (regex, message) => ({ regex, message });
const noCommand = ban("(^|/)cli/", "Nothing imports src/cli.");
const noNode = ban(`^(node:|(${builtinModules.join("|")})$)`, "Methods touch no file, clock or process.");
const imports = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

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
      ],
    },
  },
  imports(source, noCommand),
  imports(["src/core/*.ts"], ban("^\\.\\./", "src/core imports nothing of ours."), noNode),
  imports(
    ["{phase1,transition,phase2,testfunctions}/*.ts"],
    ban("^\\.\\./(?!src/core/)", "Methods and test functions import only src/core."),
    noNode,
  ),
  imports(
    ["{phase1,phase2}/*/*.ts"],
    ban("^\\.\\./\\.\\./(?!src/core/)", "Methods and test functions import only src/core."),
    noNode,
  ),
  imports(
    ["src/run/**/*.ts"],
    ban("^(\\.\\./)+(?!(core|command|journal)/)[a-z0-9]+/", "The driver knows only src/core."),
  ),
);
