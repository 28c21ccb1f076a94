import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { AWK_BOWL, bowlStudy, folderWith, journalPath, main, runJson, start, stillpoint } from "../support.js";

test("a full disk is named, and leaves a journal that resumes", async () => {
  const folder = folderWith({ "study.yaml": bowlStudy(), "model.sh": AWK_BOWL });
  const limited = await start(
    "sh",
    ["-c", 'ulimit -f 8; exec "$@"', "sh", process.execPath, main, "run", "study.yaml"],
    { cwd: folder },
  );
  expect(limited).toMatchObject({ status: 1, stderr: expect.stringMatching(/Cannot write to the journal.*EFBIG/) });
  expect(readFileSync(journalPath(folder), "utf8").endsWith("}\n")).toBe(true);
  expect(await runJson(folder)).toEqual(await runJson(folder, "--out", "unbroken"));
});

test("a changed command is refused by name, and an edited script leaves a warning", async () => {
  const folder = folderWith({ "study.yaml": bowlStudy({ budget: 20, phase2: "none" }), "model.sh": AWK_BOWL });
  const { evaluations } = await runJson(folder);
  appendFileSync(join(folder, "model.sh"), "\n# edited");
  expect((await runJson(folder, "--budget", 40)).warnings.join()).toContain(
    `model.sh changed after ${evaluations} runs`,
  );
  writeFileSync(join(folder, "study.yaml"), stringify(bowlStudy({}, { command: "sh model.sh {b} {a} {seed}" })));
  expect(await stillpoint(folder, "run", "study.yaml")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/simulator.command was .* and is now/),
  });
});
