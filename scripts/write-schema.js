// Writes the study file's JSON Schema from the checks that the command itself applies.
import { writeFileSync } from "node:fs";
import { jsonSchema } from "../dist/src/study/study.js";

writeFileSync(new URL("../study.schema.json", import.meta.url), `${JSON.stringify(jsonSchema(), undefined, 2)}\n`);
