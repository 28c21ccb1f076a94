import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, root, stillpoint } from "../support.js";

test.each([
  ["select", /Best design, counting from 0: number 2: doctors = 3, rule = shortest first/],
  ["size", /Smallest that meets the limit: buses = 7, with headway/],
  ["allocate", /surgery 16, medicine 25, children 7, maternity 11, intensive 5\n.*none is lower/],
])("the %s example runs from the command line", async (kind, answer) => {
  const folder = folderWith();
  cpSync(join(root, "examples", kind), folder, { recursive: true, filter: (path) => !path.endsWith(".stillpoint") });
  expect((await stillpoint(folder, kind, "study.yaml", "--workers", 2)).stdout).toMatch(answer);
  expect((await stillpoint(folder, "status", "study.yaml")).stdout).toMatch(answer);
  expect(JSON.parse(readFileSync(join(folder, "study.stillpoint/result.json"))).stopReason).toBe("converged");
});
