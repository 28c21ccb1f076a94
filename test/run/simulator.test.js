// Other people's programs: what they print, how they fail, and where they run.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatValue } from "../../dist/src/run/command/number-format.js";
import { fill } from "../../dist/src/run/command/placeholders.js";
import { splitWords } from "../../dist/src/run/command/words.js";
import { mean, standardDeviation } from "../../dist/src/core/statistics/summaries.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { drawsOf } from "../../dist/src/problem/builds/uncertain.js";
import {
  AWK_BOWL,
  bowlStudy,
  folderWith,
  isAlive,
  journalPath,
  linesOf,
  main,
  runJson,
  runsIn,
  start,
  stillpoint,
} from "../support.js";

/** One run of a shell script, without the command line around it. */
async function runOnce(script, simulator = {}, files = {}) {
  const folder = folderWith({ "study.yaml": bowlStudy({}, simulator), "model.sh": script, ...files });
  const { model } = await loadStudy(join(folder, "study.yaml"));
  const { executor, close } = model.start({ root: folder, keptFolder: () => undefined });
  const reply = await executor({ id: 1, parameters: { a: 0.25, b: -1 }, seed: 7 }, new AbortController().signal);
  await close();
  return { ...reply, folder };
}

describe("the last line", () => {
  test.each([
    ["-0.25", -0.25],
    ["1.5D+02", 150],
    ["[1] 0.5", 0.5],
    ['{"a": [1, 2], "b": 3}', { a: [1, 2], b: 3 }],
  ])("%s is read", async (line, answer) => {
    for (const end of ["\\n", "\\r\\n", "\\n\\n  \\n", ""]) {
      expect(await runOnce(`printf 'log 1\\n%s${end}' '${line}'`)).toMatchObject({ ok: true, answer });
    }
  });

  test.each(["", "NA", "1,5", "*****", "0x10", "1 2", "12abc", "{'a': 1}", "true"])(
    "%j is a failure that shows it",
    async (line) => {
      expect(await runOnce(`echo "${line}"`)).toMatchObject({
        ok: false,
        reason: expect.stringContaining(line || "empty"),
      });
    },
  );

  test("may be 1 MB long and follow 100 MB of logging, in a heap too small to hold that", async () => {
    const script = `yes logging | head -c 100000000; yes warning | head -c 20000000 >&2; printf '{"value": 2, "curve": [%s0]}' "$(yes 1, | head -n 500000 | tr -d '\\n')"`;
    const folder = folderWith({ "study.yaml": bowlStudy({ noise: "none", budget: 1 }), "model.sh": script });
    const { stdout } = await start(process.execPath, ["--max-old-space-size=80", main, "run", "study.yaml", "--json"], {
      cwd: folder,
    });
    expect(JSON.parse(stdout).value).toBe(2);
  });

  test("is refused past its limit", async () => {
    expect((await runOnce("head -c 20000000 /dev/zero | tr '\\0' 1")).reason).toMatch(/limit of 8 MB/);
  });
});

describe("commands and templates", () => {
  test("words are split without a shell", () => {
    expect(splitWords(`"my program" a\\ b 'x "y"' C:\\dir "" --k={a}`)).toEqual([
      "my program",
      "a b",
      'x "y"',
      "C:\\dir",
      "",
      "--k={a}",
    ]);
    expect(() => splitWords("model > out.txt")).toThrow(/needs a shell/);
    expect(() => splitWords("model 'a")).toThrow(/never closed/);
  });

  test("only our own names are placeholders", () => {
    expect(fill('{a} {{a}} {b} {print $1} {"k":{a}} {{b}} {a:%6.2f} {constructor}', { a: 0.5 })).toBe(
      '0.5 {a} {b} {print $1} {"k":0.5} {{b}}   0.50 {constructor}',
    );
    expect(() => fill("{a:%4.2f}", { a: 123 }, true)).toThrow(/too wide/);
  });

  // As C's printf gives them.
  test.each([
    ["%10.4f", -3.14159, "   -3.1416"],
    ["%12.5E", 0.00012345, " 1.23450E-04"],
    ["%.2e", 1e100, "1.00e+100"],
    ["%g", 100000, "100000"],
    ["%g", 1500000, "1.5e+06"],
    ["%.3g", 0.00012, "0.00012"],
    ["%+06d", 42, "+00042"],
    ["%-6.1f", 2, "2.0   "],
    ["%.1f", 1e21, "1000000000000000000000.0"],
  ])("%s formats %d", (format, value, text) => expect(formatValue(value, format)).toBe(text));

  test("the program gets its parameters and seed on standard input, and text as one argument", async () => {
    const parameters = { a: { min: 0, max: 1 }, rule: { value: "a; echo b" }, sum: { value: "=1+1" } };
    const study = bowlStudy({ parameters, noise: "none", budget: 1 }, { command: "sh model.sh {rule} {seed}" });
    const folder = folderWith({ "study.yaml": study, "model.sh": 'cat > input; printf "%s\\n" "$@" > words; echo 1' });
    await runJson(folder);
    const [rule, seed] = linesOf(join(folder, "words"));
    expect(JSON.parse(readFileSync(join(folder, "input")))).toEqual({
      parameters: { a: 0.5, rule, sum: "=1+1" },
      seed: Number(seed),
    });
    expect(linesOf(join(folder, "study.stillpoint/runs.csv"))[1]).toContain(`0.5,"a; echo b",'=1+1,1,`);
  });

  test("uncertain inputs follow their distributions and the seed alone", () => {
    const uncertain = {
      n: { normal: [43, 4] },
      l: { lognormal: [0, 0.5] },
      u: { uniform: [2, 8] },
      t: { triangular: [0, 3, 6] },
    };
    const draws = Array.from({ length: 5000 }, (_, seed) => drawsOf(uncertain, seed));
    const moments = { n: [43, 4], l: [Math.exp(0.125), 0.6039], u: [5, Math.sqrt(3)], t: [3, Math.sqrt(1.5)] };
    for (const [name, [centre, deviation]] of Object.entries(moments)) {
      const values = draws.map((draw) => draw[name]);
      expect(Math.abs(mean(values) - centre)).toBeLessThan((4 * deviation) / Math.sqrt(5000));
      expect(standardDeviation(values) / deviation).toBeCloseTo(1, 1);
    }
    expect(drawsOf({ u: uncertain.u }, 3)).toEqual({
      u: draws[3].u,
    });
  });
});

describe("files", () => {
  const outputs = { loss: { file: "out.txt", pattern: "LOSS\\s+(\\S+)" } };

  test("private folders keep parallel runs apart, and a missing file is a failure", async () => {
    const script = `read a b s < deck; [ $((s % 5)) = 0 ] && exit 0; set -- $a $b $s; echo "LOSS 99" > out.txt; echo "LOSS $(${AWK_BOWL})" >> out.txt; sleep 0.01`;
    const simulator = { command: "sh model.sh", templates: { deck: "deck.template" }, files: ["model.sh"], outputs };
    const folder = folderWith({
      "study.yaml": bowlStudy({ batch: 4 }, simulator),
      "model.sh": script,
      "deck.template": "{a} {b} {seed}\n",
    });
    await runJson(folder, "--workers", 4);
    const runs = runsIn(journalPath(folder));
    for (const {
      parameters: { a, b },
      seed,
      value,
      error,
    } of runs) {
      if (seed % 5 === 0) expect(error).toMatch(/did not write out.txt/);
      else expect(value).toBeCloseTo((a - 0.3) ** 2 + (b - 0.3) ** 2 + (((seed % 1000) - 499.5) / 50000) * (2 + a), 9);
    }
    const failed = runs.filter(({ error }) => error).map(({ id }) => `run-${id}`);
    expect(readdirSync(join(folder, "study.stillpoint/failed")).sort()).toEqual(failed.sort());
    expect(existsSync(join(folder, "study.stillpoint/failed", failed[0], "deck"))).toBe(true);
  });

  test("in a shared folder, an old file is never read, but a rewritten one is", async () => {
    const files = { "out.txt": "LOSS 1\n" };
    expect((await runOnce("true", { outputs }, files)).reason).toMatch(/did not write out.txt/);
    expect((await runOnce("echo LOSS 1 > out.txt", { outputs }, files)).answer).toEqual({ loss: 1 });
    expect((await runOnce("echo 'LOSS ****' > out.txt", { outputs })).reason).toMatch(/found "\*\*\*\*"/);
  });
});

describe("failures", () => {
  test("a missing program is named, with status 1", async () => {
    const folder = folderWith({ "study.yaml": bowlStudy({}, { command: "no-such-model {a}" }) });
    expect(await stillpoint(folder, "run", "study.yaml")).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/no-such-model 0.*not found/),
    });
  });

  test("an exit status comes with the command, the end of standard error, and a way to repeat the run", async () => {
    const folder = folderWith({
      "study.yaml": bowlStudy(),
      "model.sh": "seq 2000 >&2; echo singular matrix >&2; echo 1; exit 3",
    });
    const { status, stderr } = await stillpoint(folder, "run", "study.yaml");
    expect(status).toBe(1);
    expect(stderr).toMatch(/`sh model.sh 0 0 \d+` exited with status 3[^]*singular matrix/);
    expect(linesOf(join(folder, "study.stillpoint/failed/run-1/stillpoint-stderr.txt"))).toHaveLength(2001);
    const again = await stillpoint(folder, .../stillpoint (replay .*)/.exec(stderr)[1].split(" "));
    expect(again).toMatchObject({ status: 1, stdout: expect.stringContaining(/sh model.sh 0 0 \d+/.exec(stderr)[0]) });
  });

  test("without a timeout, a slow run is left to finish", async () => {
    const script = `echo >> count; [ $(wc -l < count) = 11 ] && sleep 2; sleep 0.01; ${AWK_BOWL}`;
    expect((await runJson(folderWith({ "study.yaml": bowlStudy({ budget: 16 }), "model.sh": script }))).failures).toBe(
      0,
    );
  });

  test("a timeout ends the whole tree, even what ignores SIGTERM or leaves the group", async () => {
    const script = `trap '' TERM; sleep 300 & echo $! > pids; setsid sleep 300 & echo $! >> pids; echo $$ >> pids; wait`;
    const { reason, folder } = await runOnce(script, { timeout: 0.5 });
    expect(reason).toMatch(/timed out after 0.5 s/);
    expect(linesOf(join(folder, "pids")).map(isAlive)).toEqual([false, false, false]);
  });

  test("a child left holding the output does not hang the run", async () => {
    expect(await runOnce("sleep 300 & echo 4")).toMatchObject({ ok: true, answer: 4 });
  });
});

describe("modules", () => {
  const asModule = (module, timeout) => ({ command: undefined, module, timeout });

  test("TypeScript runs in threads, with the same result for any number, and its logging stays off the result", async () => {
    const model = `export default (x: { a: number; b: number }, run: { random(): number }): number => {
      if (x.a === 0) console.log("chatter");
      return (x.a - 0.3) ** 2 + (x.b - 0.3) ** 2 + run.random() / 100;
    };`;
    const folder = folderWith({ "study.yaml": bowlStudy({ batch: 3 }, asModule("./model.ts")), "model.ts": model });
    const result = await runJson(folder);
    expect(result.value).toBeLessThan(0.05);
    expect(await runJson(folder, "--workers", 3, "--out", "three")).toEqual(result);
  });

  test.each([
    ["for (;;);", /timed out after 0.3 s/],
    ["process.exit(4);", /status 4/],
    ["throw new Error('diverged');", /diverged/],
    ["return new Promise(() => setTimeout(() => { throw new Error('late'); }));", /late/],
  ])("%s fails its run alone", async (body, reason) => {
    expect(
      (await runOnce("", asModule("m.mjs", 0.3), { "m.mjs": `export default () => { ${body} };` })).reason,
    ).toMatch(reason);
  });

  test("one that cannot be loaded is bad input", async () => {
    await expect(runOnce("", asModule("m.mjs"), { "m.mjs": "export const model = 1;" })).rejects.toThrow(
      /default export/,
    );
  });
});

test("a command that fails in silence is explained by the end of the file that it wrote, and of no older one", async () => {
  const outputs = { loss: { file: "out.txt", pattern: "LOSS (\\S+)" } };
  const writes = "printf 'one\\ntwo\\n\\n   CARD   ERROR:\\n  BAD FIELD\\n\\n' > out.txt";
  for (const status of [0, 9])
    expect((await runOnce(`${writes}; exit ${status}`, { outputs })).reason).toMatch(
      /\. out.txt ends: two\nCARD ERROR:\nBAD FIELD$/,
    );
  expect((await runOnce(`${writes}; echo why >&2; exit 9`, { outputs })).reason).toMatch(
    /9. Standard error ends: why$/,
  );
  expect((await runOnce("exit 9", { outputs }, { "out.txt": "old" })).reason).toMatch(/status 9.$/);
});

test("a format without % reaches the program as text", async () => {
  const reply = await runOnce('[ "$1" = "{a:.5f}" ] && echo 1', { command: "sh model.sh {a:.5f}" });
  expect(reply).toMatchObject({ ok: true, answer: 1 });
});
