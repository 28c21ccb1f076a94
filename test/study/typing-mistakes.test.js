// Study files with characters that their writers can hardly see.
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadStudy } from "../../dist/src/study/study.js";
import { folderWith } from "../support.js";

const YAML = "parameters:\n  a: { min: -1, max: 1 }\nsimulator:\n  command: echo 1\nnoise: none\nbudget: 30\n";
const JSON_STUDY = '{\n  "parameters": { "a": { "min": 0, "max": 1 } },\n  "budget": 30\n}\n';
const load = (text) => loadStudy(join(folderWith({ "study.yaml": text }), "study.yaml"));

test.each([
  [JSON_STUDY, "{\n", "{\n  // the model\n", /line 2: a comment cannot begin with \/\//],
  [JSON_STUDY, "{\n", "//TODO: more\n{\n", /line 1: a comment cannot begin with \/\//],
  [JSON_STUDY, "{\n", "{\n  /* the\n  whole\n  model */\n", /line 2: a comment cannot begin with \/\*/],
  [JSON_STUDY, "30", "30 // runs", /line 3: a comment/],
  [JSON_STUDY, '"budget"', "“budget”", /line 3: curly quotes/],
  [YAML, "noise: ", "noise:\u00a0", /line 5: there is a no-break space \(U\+00A0\) at column 7/],
  [YAML, "budget: ", "budget:\u202f", /line 6: there is a narrow no-break space/],
  [YAML, "parameters:", "parameters:\u00a0", /line 1: there is a no-break space/],
  [YAML, "min: ", "min:\u2009", /line 2: there is an unusual space \(U\+2009\)/],
  [YAML, "  command", "\u00a0\u00a0command", /line 4: there is a no-break space/],
  [YAML, "budget", "\u200bbudget", /line 6: there is a zero-width space/],
  [YAML, "  command", "\tcommand", /line 4: Tabs .* Indent this line with spaces/],
  [YAML, "none", "‘none’", /line 5: curly quotes/],
  [YAML, "echo 1", "“echo 1”", /line 4: curly quotes/],
  [YAML, "-1", "−1", /line 2: "−" is a typographic dash/],
  [YAML, "noise: ", "noise：", /line 5: "：" is a full-width sign/],
])("%#: the cause is named", (text, from, to, message) =>
  expect(load(text.replace(from, to))).rejects.toThrow(message),
);

test("a comment that is parsed as a part of a key is not called an unknown key", () =>
  expect(load(JSON_STUDY.replace("{\n", "{\n  // the model\n"))).rejects.toThrow(/yaml, line 2: a comment cannot/));

test("the same characters do no harm in comments and values", async () => {
  const study = await load(`# “a”\u00a0// b\n${YAML.replace("echo 1", "echo “1” // 2")}`);
  expect(study.model.command.words).toEqual(["echo", "“1”", "//", "2"]);
  await expect(load(YAML.replace("30", "many # “a”"))).rejects.not.toThrow(/curly/);
});
