#!/usr/bin/env node
// The command line. Each command's code loads only when it is used, which keeps --help quick.
import { readFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { InputError, StudyError } from "../core/messages/errors.js";
import { limitOpenReads } from "./file-handles.js";
import { printable, STATUS } from "./terminal.js";

function wholeNumber(text: string): number {
  const number = Number(text);
  if (!Number.isSafeInteger(number) || number < 1) throw new InvalidArgumentError("It must be a whole number from 1.");
  return number;
}

function designNumber(text: string): number | "knee" {
  if (text.toLowerCase() === "knee") return "knee";
  if (Number.isNaN(Number(text))) throw new InvalidArgumentError('It must be a design\'s number, or "knee".');
  return wholeNumber(text);
}

function finiteNumber(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

const { version } = JSON.parse(readFileSync(new URL("../../../package.json", import.meta.url), "utf8")) as {
  version: string;
};
const program = new Command("stillpoint")
  .description("Tunes noisy, expensive simulations in few runs, and says how far to trust the answer.")
  .version(version)
  .exitOverride();

/** Hands the command's arguments and options to a function that gives the exit status. */
function action<Parameters extends unknown[]>(
  load: () => Promise<(...parameters: Parameters) => number | Promise<number>>,
) {
  return async (...parameters: unknown[]) => {
    process.exitCode = await (await load())(...(parameters as Parameters));
  };
}

const onStudy = (name: string, description: string) =>
  program.command(name).description(description).argument("<study>", "the study file, in YAML or JSON");
const out = () => new Option("--out <folder>", "where the journal and results are (default: STUDY.stillpoint)");
const onJournal = (name: string, description: string) =>
  program
    .command(name)
    .description(description)
    .argument("<study>", "the study file, its output folder, or a journal")
    .addOption(out());
const budget = () => new Option("--budget <runs>", "in place of the study file's budget").argParser(wholeNumber);
const workers = (text: string) => new Option("--workers <count>", text).argParser(wholeNumber);
const queue = () => new Option("--queue <address>", "hand runs to workers through Redis, as in redis://host:6379");
const fresh = () => new Option("--fresh", "set the journal aside under another name, and start again");
const json = () => new Option("--json", "print JSON alone on standard output");

program
  .command("init")
  .description("write a working study and model to start from")
  .argument("[folder]", "where to write them", ".")
  .addOption(new Option("--language <name>", "of the model").choices(["python", "r", "javascript"]).default("python"))
  .option("--calibration", "write a fit to data, with a synthetic table")
  .option("--data <table>", "write a fit to your own table, in CSV or xlsx")
  .addOption(new Option("--dates <order>", "settles dates such as 07/01/2024").choices(["day-first", "month-first"]))
  .action(action(async () => (await import("./init/init.js")).init));

onStudy("check", "spend a few runs to test the simulator, and size up the study")
  .addOption(workers("runs at once, for the forecast of time"))
  .addOption(budget())
  .addOption(out())
  .option("--quiet", "show no progress")
  .addOption(json())
  .action(action(async () => (await import("./commands/check.js")).check));

const runningStudy = (name: string, description: string) =>
  onStudy(name, description)
    .addOption(out())
    .addOption(workers("runs at once (default: 1, or 1000 with --queue)"))
    .addOption(budget())
    .addOption(queue())
    .addOption(fresh())
    .option("--quiet", "show no progress")
    .addOption(json());

const RUNNERS = {
  optimize: ["run", "run a study, or resume it"],
  select: ["select", "find the best of a list of designs"],
  size: ["size", "find the least resource that meets a limit"],
  allocate: ["allocate", "share a fixed stock among players"],
};
for (const [kind, [name, description]] of Object.entries(RUNNERS)) {
  runningStudy(name, description).action(
    action(async () => (await import("./commands/run.js")).runner(kind as keyof typeof RUNNERS)),
  );
}

runningStudy(
  "predict",
  "forecast from the posterior, and compare scenarios; it first runs the study if need be",
).action(action(async () => (await import("./commands/predict.js")).predict));

onJournal("status", "say how a study stands, even while it runs")
  .addOption(json())
  .action(action(async () => (await import("./commands/status.js")).status));

onJournal("report", "rebuild report.html from the journal, even while the study runs").action(
  action(async () => (await import("./commands/report.js")).report),
);

onJournal("accept", "export the acceptable parameters, predict more, and suggest which to fix")
  .option("--level <value>", "the worst acceptable value of a run (default: that of the best quarter)", finiteNumber)
  .option("--candidates <count>", "new points for the classifiers to judge (default: 10000)", finiteNumber)
  .addOption(json())
  .action(action(async () => (await import("./commands/accept.js")).accept));

onStudy("pick", "write a study that refines one design of a front, with the other objectives as limits")
  .argument("[design]", "the design's number in front.csv, or knee (default: knee)", designNumber)
  .option("--objective <name>", "the objective to go on improving (default: the first)")
  .option("--name <file>", "of the new study file, which goes beside this one (default: STUDY-picked.yaml)")
  .addOption(out())
  .action(action(async () => (await import("./commands/pick.js")).pick));

onStudy("replay", "repeat one run of a study, and keep its files")
  .argument("<run>", "the run's number", wholeNumber)
  .addOption(out())
  .addOption(json())
  .action(action(async () => (await import("./commands/replay.js")).replay));

onStudy("ask", "list the runs that a study is waiting for, to make them yourself")
  .addOption(out())
  .addOption(budget())
  .addOption(json())
  .action(action(async () => (await import("./commands/ask-tell.js")).ask));

onStudy("tell", "record what came of a run that you made")
  .argument("<run>", "the run's number", wholeNumber)
  .argument("[answer]", "a number, a JSON object, or - for the last line of standard input")
  .option("--failed <reason>", "the run gave no answer")
  .addOption(out())
  .addOption(budget())
  .action(action(async () => (await import("./commands/ask-tell.js")).tell));

onStudy("worker", "serve a study that is run with --queue, until it finishes")
  .requiredOption("--queue <address>", "the study's Redis")
  .addOption(workers("runs at once on this machine").default(1))
  .addOption(out())
  .option("--lease <seconds>", "silence after which this worker's runs go to another", wholeNumber, 15)
  .option("--wait <seconds>", "how long to wait for this study while only others are on the queue", wholeNumber, 10)
  .action(action(async () => (await import("./commands/worker.js")).worker));

const list = (text: string) => text.split(",").map((item) => item.trim());
program
  .command("bench")
  .description("compare methods over seeds, on test functions or on your own study")
  .argument("[study]", "a study file; without one, test functions are used")
  .option("--methods <list>", "each is default, thesis, or PHASE1/PHASE2", list, ["default", "thesis"])
  .option("--problems <list>", "test functions by name (default: branin,rosenbrock-2,goldstein-price)", list)
  .option("--seeds <count>", "studies for each method", wholeNumber, 5)
  .addOption(
    new Option("--budget <runs>", "for each study (default: the file's, or 100 a parameter)").argParser(wholeNumber),
  )
  .addOption(workers("runs of your simulator at once"))
  .option("--out <folder>", "where the plots and journals go", "bench.stillpoint")
  .addOption(json())
  .action(action(async () => (await import("./commands/bench.js")).bench));

// A closed pipe or terminal must not end a study that has run for days.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

limitOpenReads();
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? STATUS.done : STATUS.badInput;
  else if (error instanceof InputError || error instanceof StudyError) {
    console.error(`stillpoint: ${printable(error.message)}`);
    process.exitCode = error instanceof InputError ? STATUS.badInput : STATUS.noResult;
  } else throw error;
}
// A module's stuck thread or a lost Redis must not keep a finished command alive.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
