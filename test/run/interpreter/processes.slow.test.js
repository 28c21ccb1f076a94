// The life of a Python or R process: seeds, printing, failures and endings.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { InputError } from "stillpoint";
import { MachineFault } from "../../../dist/src/run/machine-fault.js";
import { folderWith, isAlive, journalPath, linesOf, runsIn, stillpoint, testNeeding, until } from "../../support.js";
import { filesOf, started, testImporting } from "./support.js";

// Each does what the parameter `act` says, and answers with its process's id.
const ACTORS = {
  python: `import ctypes, os, signal, subprocess, sys, time
def inner():
    raise ValueError("größe")
def simulate(p, seed):
    act = p.get("act", "hang")
    if act == "print":
        print("x" * 5000000, end=""); print("é" * 1000000, file=sys.stderr)
        ctypes.CDLL(None).printf(b'{"answer": 0}\\n'); os.system("cat; printf child"); sys.stdin.read()
    if act == "raise": print("before"); inner()
    if act == "exit": sys.exit(3)
    if act == "crash": os.kill(os.getpid(), signal.SIGKILL)
    if act == "lack": import no_such_package
    if act == "huge": return [0.123456789] * 1000000
    if act == "signal" and not os.path.exists("once"):
        open("once", "w").close(); os.kill(os.getpid(), signal.SIGINT); time.sleep(600)
    if act == "hang":
        os.system("sleep 600 & echo %d $! > pids" % os.getpid())
        ctypes.PyDLL(None).sleep(600)
    os.chdir("..")
    return os.getpid()
if __name__ == "__main__":
    sys.exit("run as a script")`,
  r: `inner <- function() stop("größe")
simulate <- function(p, seed) {
  act <- if (is.null(p$act)) "hang" else p$act
  if (act == "print") {
    cat(strrep("x", 5e6)); message(strrep("é", 1e6)); warning("harmless")
    system("cat; printf child"); readLines("stdin"); closeAllConnections(); other <<- file(tempfile(), "w"); sink(other)
  }
  if (act == "raise") { cat("before\\n"); inner() }
  if (act == "exit") quit(status = 3)
  if (act == "crash") tools::pskill(Sys.getpid(), tools::SIGKILL)
  if (act == "lack") library(nosuchpackage)
  if (act == "huge") return(rep(0.123456789, 8e5))
  if (act == "signal" && !file.exists("once")) {
    file.create("once"); tools::pskill(Sys.getpid(), tools::SIGINT); Sys.sleep(600)
  }
  if (act == "hang") { system(paste("sleep 600 & echo", Sys.getpid(), "$! > pids")); repeat {} }
  setwd("..")
  Sys.getpid()
}
if (sys.nframe() == 0) stop("run as a script")`,
};

const DETAILS = {
  python: {
    traceback:
      /^model.py:simulate: Traceback.*\n {2}File ".*model.py", line 9[^]*line 3, in inner[^]*ValueError: größe$/,
    ours: /serve|stillpoint_/,
    slowStart: "import time; time.sleep(1.5)\n",
    unloadable: [
      ["def simulate(:", InputError, /SyntaxError/],
      ["def run(p, seed): pass", InputError, /no function simulate\. It defines: run\./],
      ["def simulate(p): pass", InputError, /simulate\(p\) must take two arguments/],
      ["try: import bad\nexcept Exception: [][0]", InputError, /bad\.py[^]*ZeroDivisionError[^]*IndexError/],
      ["import sys; sys.exit(0)", InputError, /sys\.exit\(0\)/],
      ["import no_such_package", MachineFault, /no_such_package[^]*The Python in use is python3/],
    ],
  },
  r: {
    traceback: /^model.R:simulate: Traceback.*\n {2}inner\(\) at model.R:8\n.*model.R:1\nError.*: größe$/,
    ours: /tryCatch|enter_model|handle/,
    slowStart: "Sys.sleep(1.5)\n",
    unloadable: [
      ["simulate <- function( {", InputError, /unexpected/],
      ["run <- function(p, seed) 1", InputError, /no function simulate\. It defines: run\./],
      ["simulate <- function(p) 1", InputError, /must take two arguments/],
      ["library(nosuchpackage)", MachineFault, /no package called/],
    ],
  },
};

async function pidsIn(folder) {
  await until(() => linesOf(join(folder, "pids")).length > 0);
  return linesOf(join(folder, "pids"))[0].split(" ");
}

function withVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe.each(["python", "r"])("%s", (key) => {
  const test = key === "r" ? testNeeding("Rscript", "r-base-core") : testNeeding("python3");
  const { traceback, ours, slowStart, unloadable } = DETAILS[key];

  test("printing, reading and errors keep the process; an exit or a crash replaces it", async () => {
    const { call, folder, close } = await started(filesOf(key, ACTORS[key]));
    const pid = async () => (await call({ act: "none" })).answer.value;
    const pids = [await pid()];
    const { reason } = await call({ act: "raise" });
    expect(reason).toMatch(traceback);
    expect(reason).not.toMatch(ours);
    expect(readFileSync(join(folder, "kept/stillpoint-stdout.txt"), "utf8")).toBe("before\n");
    expect(await call({ act: "print" })).toEqual({ ok: true, answer: { value: pids[0] } });
    await expect(call({ act: "lack" })).rejects.toThrow(MachineFault);
    expect(await pid()).toBe(pids[0]);
    for (const [act, why] of Object.entries({ exit: /exit\(3\)|status 3/, crash: /SIGKILL/, huge: /limit of 8 MB/ })) {
      expect((await call({ act })).reason).toMatch(why);
      pids.push(await pid());
    }
    // A signal from outside is no fault of the parameters, so the run is made again.
    pids.push((await call({ act: "signal" })).answer.value);
    expect(new Set(pids).size).toBe(5);
    await close();
    expect(pids.filter(isAlive)).toEqual([]);
  });

  test("a timeout leaves loading out, and ends the process with its children", async () => {
    const { call, folder } = await started(filesOf(key, slowStart + ACTORS[key], { simulator: { timeout: 1.4 } }));
    expect((await call({ act: "none" })).ok).toBe(true);
    expect((await call({ act: "hang" })).reason).toMatch(/timed out after 1.4 s/);
    expect((await pidsIn(folder)).filter(isAlive)).toEqual([]);
  });

  for (const signal of ["SIGINT", "SIGKILL"]) {
    test(`no process outlives ${signal}, and no run is charged`, async () => {
      const folder = folderWith(filesOf(key, ACTORS[key]));
      const running = stillpoint(folder, "run", "study.yaml");
      const pids = await pidsIn(folder);
      running.child.kill(signal);
      expect((await running).status).toBe(signal === "SIGINT" ? 130 : null);
      await until(() => !pids.some(isAlive));
      expect(runsIn(journalPath(folder))).toEqual([]);
    });
  }

  test("a function that cannot be loaded stops the study", async () => {
    for (const [source, kind, message] of unloadable) {
      const error = await (
        await started({ ...filesOf(key, source), "bad.py": "1 / 0" })
      )
        .call()
        .catch((thrown) => thrown);
      expect(error).toBeInstanceOf(kind);
      expect(error.message).toMatch(message);
      expect(error.message).not.toMatch(ours);
    }
    withVariables({ PATH: folderWith() });
    await expect((await started(filesOf(key, ACTORS[key]))).call()).rejects.toThrow(/the program was not found/);
  });
});

/** Seed 7 in a new process, and in one that has made another run. */
async function twice(files) {
  const [fresh, used] = [await started(files), await started(files)];
  const other = await used.call({}, 8);
  const { answer } = await fresh.call({}, 7);
  expect(await used.call({}, 7)).toEqual({ ok: true, answer });
  expect(other.answer).not.toEqual(answer);
  return answer;
}

testImporting("numpy")("Python's draws depend on the seed alone, whenever their modules are imported", async () => {
  const source = `import random
EARLY = random.random()
def simulate(p, seed):
    first = random.random()
    import late, numpy
    return dict(first=first, second=random.random(), numpy=numpy.random.rand(), early=EARLY, late=late.DRAWS, hash=hash("a"))`;
  const late = "import random, numpy\nDRAWS = [random.random(), numpy.random.rand()]\nnumpy.random.seed(1)";
  // What random.Random(7) and numpy.random.RandomState(7) give.
  expect(await twice({ ...filesOf("python", source), "late.py": late })).toMatchObject({
    first: 0.32383276483316237,
    second: 0.15084917392450192,
    numpy: 0.07630828937395717,
  });
});

testNeeding("Rscript", "r-base-core")("R's draws depend on the seed alone, in any locale", async () => {
  withVariables({ LC_ALL: "C" });
  const source = `source("early.R")
simulate <- function(p, seed) { on.exit(RNGkind("Wichmann-Hill")); list(u = runif(1), early = early, size = nchar("é")) }`;
  const { u, size } = await twice({ ...filesOf("r", source), "early.R": "early <- runif(1)" });
  // What set.seed(7) gives.
  expect(u).toBeCloseTo(0.9889093, 7);
  expect(size).toBe(1);
});

test("a model may use multiprocessing, and import its own package", async () => {
  const source = `import multiprocessing, os
def square(x):
    return x * x
def simulate(p, seed):
    with multiprocessing.get_context(p["method"]).Pool(1) as pool:
        return pool.map(square, [2, 3]) + [os.path.exists("study.yaml")]`;
  const inPackage = {
    ...filesOf("python", "", { simulator: { python: "lib/pkg/model.py:simulate" } }),
    "lib/pkg/__init__.py": "",
    "lib/pkg/rates.py": "",
    "lib/pkg/model.py": `from . import rates\nimport pkg.rates\n${source}`,
  };
  for (const files of [filesOf("python", source), inPackage]) {
    const { call } = await started(files);
    for (const method of ["fork", "spawn"]) expect((await call({ method })).answer).toEqual({ value: [4, 9, 1] });
  }
});

test("the virtual environment comes before conda's, and that before PATH", async () => {
  const [venv, conda] = [0, 1].map(() => folderWith());
  for (const folder of [venv, conda])
    expect(spawnSync("python3", ["-m", "venv", "--without-pip", folder]).status).toBe(0);
  const files = filesOf("python", "import sys\ndef simulate(p, seed): return {'prefix': sys.prefix}");
  const prefixWith = async (VIRTUAL_ENV, CONDA_PREFIX) => {
    withVariables({ VIRTUAL_ENV, CONDA_PREFIX });
    return (await (await started(files)).call()).answer.prefix;
  };
  expect(await prefixWith(venv, conda)).toBe(venv);
  expect(await prefixWith(undefined, conda)).toBe(conda);
  expect([venv, conda]).not.toContain(await prefixWith(undefined, folderWith()));
  await expect(prefixWith(folderWith(), conda)).rejects.toThrow(/bin\/python could not be started/);
});
