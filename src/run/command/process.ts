// One run of a program, in bounded memory. cross-spawn only starts it, which on Windows takes finding and quoting for
// .bat and .cmd files. Fuller subprocess packages are not used: their timeouts wait for grandchildren.
import spawn from "cross-spawn";
import { codeOf, messageOf } from "../../core/messages/errors.js";
import { LIMITS } from "../../core/messages/size-limits.js";
import { IS_WINDOWS } from "../platform.js";
import { endProcessTree } from "./process-tree.js";

/** The end of a stream: at least `limit` bytes of it, if there were so many. */
export class Tail {
  isComplete = true;
  private readonly chunks: Buffer[] = [];
  private length = 0;

  constructor(private readonly limit: number) {}

  add(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.length += chunk.length;
    while (this.length - this.chunks[0].length > this.limit) {
      this.length -= this.chunks.shift()!.length;
      this.isComplete = false;
    }
  }

  bytes(): Buffer {
    return Buffer.concat(this.chunks);
  }

  text(): string {
    return this.bytes().toString();
  }
}

export interface Invocation {
  readonly words: readonly string[];
  readonly folder: string;
  readonly input: string;
  /** In seconds. */
  readonly timeout?: number;
  /** How much of the end of standard output to keep. The default is enough for a last line. */
  readonly outputBytes?: number;
}

export interface ProcessEnd {
  /** What went wrong, to follow the command in a sentence; absent after exit status 0. */
  readonly fault?: string;
  /** The system's code, such as "ENOENT", if the program could not be started. */
  readonly startError?: string;
  /** The exit status or the signal, unless it was we who ended the program. */
  readonly exit?: number | string;
  readonly output: Tail;
  readonly errors: Tail;
}

/** The status with which Windows ends a program at Ctrl-C, Ctrl-Break or the closing of its console. */
const STATUS_CONTROL_C_EXIT = 0xc000013a;
const STANDARD_ERROR_BYTES = 2 ** 20;
/** How long output may still arrive after the program's exit, from children that it left behind. */
const LINGER_MILLISECONDS = 2000;
const LONGEST_TIMER = 2 ** 31 - 1;

const START_FAULTS: Readonly<Record<string, string | undefined>> = {
  ENOENT: "could not be started: the program was not found",
  EACCES: "could not be started: the program is not executable",
};

export const startFault = (error: unknown): string =>
  START_FAULTS[codeOf(error) ?? ""] ?? `could not be started: ${messageOf(error)}`;

export function exitOf(status: number | null, signal: string | null): { exit: number | string; fault: string } {
  const killer = status === STATUS_CONTROL_C_EXIT ? "SIGINT" : signal;
  return { exit: killer ?? status!, fault: killer ? `was ended by ${killer}` : `exited with status ${status}` };
}

export function timeoutTimer(seconds: number | undefined, expire: () => void): NodeJS.Timeout | undefined {
  return seconds === undefined ? undefined : setTimeout(expire, Math.min(LONGEST_TIMER, 1000 * seconds));
}

export async function runProcess(invocation: Invocation, signal: AbortSignal): Promise<ProcessEnd> {
  const { words, folder, input, timeout, outputBytes = LIMITS.answerBytes } = invocation;
  const [output, errors] = [new Tail(outputBytes), new Tail(STANDARD_ERROR_BYTES)];
  // Its own process group lets us end all that it starts. That, or on Windows its own hidden console, also keeps the
  // terminal's Ctrl-C from it, so that we hear of an interruption first.
  const child = spawn(words[0], words.slice(1), { cwd: folder, detached: !IS_WINDOWS, windowsHide: true });
  let fault: string | undefined;
  let startError: string | undefined;
  let exit: ProcessEnd["exit"];
  let ending: Promise<void> | undefined;
  const end = (cause?: string) => {
    fault ??= cause;
    if (child.pid === undefined) return;
    ending ??= endProcessTree(child).then(() => {
      child.stdout.destroy();
      child.stderr.destroy();
    });
  };
  const interrupt = () => end("was interrupted");
  let timer = timeoutTimer(timeout, () => end(`timed out after ${timeout} s`));
  signal.addEventListener("abort", interrupt);
  if (signal.aborted) interrupt();

  // A child that never started may have no streams.
  child.stdout?.on("data", (chunk: Buffer) => output.add(chunk));
  child.stderr?.on("data", (chunk: Buffer) => errors.add(chunk));
  // Most programs never read their input, and close the pipe.
  child.stdin?.on("error", () => {}).end(input);
  child.once("exit", (status, signalName) => {
    const ended = exitOf(status, signalName);
    if (!fault) exit = ended.exit;
    if (status !== 0) fault ??= ended.fault;
    clearTimeout(timer);
    timer = setTimeout(end, LINGER_MILLISECONDS);
  });
  await new Promise((resolve) => {
    child.once("close", resolve).once("error", (error) => {
      startError = codeOf(error);
      fault ??= startFault(error);
      resolve(undefined);
    });
  });
  clearTimeout(timer);
  signal.removeEventListener("abort", interrupt);
  await ending;
  return { fault, startError, exit, output, errors };
}
