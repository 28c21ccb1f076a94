// One Python or R process that stays alive. It answers each request, a line in its language's encoding, with a line of
// JSON. The first request is { file, name }, to load the function; the others are { parameters, seed }, to call it.
import type { ChildProcess } from "node:child_process";
import { setImmediate } from "node:timers/promises";
import spawn from "cross-spawn";
import { codeOf, messageOf } from "../../core/messages/errors.js";
import { inMegabytes, LIMITS } from "../../core/messages/size-limits.js";
import { endProcessTree, endWithUs } from "../command/process-tree.js";
import { exitOf, startFault, Tail, timeoutTimer } from "../command/process.js";
import type { Symptoms } from "../machine-fault.js";
import { IS_WINDOWS } from "../platform.js";
import { Channel } from "./channel.js";
import type { Language, Argument } from "./languages.js";

/** An answer, or an error of the model's, with the status if it asked to exit. */
interface Message {
  readonly answer?: unknown;
  readonly error?: string;
  readonly exit?: number;
}

/** `fault` is what happened to the process, to follow its name in a sentence. */
export interface InterpreterReply extends Message, Pick<Symptoms, "startError"> {
  readonly fault?: string;
  readonly ending?: Symptoms["exit"];
}

const STREAM_BYTES = 2 ** 20;
/** How long an idle process has to run its exit handlers and remove its temporary files. */
const CLOSING_SECONDS = 2;

export class Interpreter {
  readonly words: readonly string[];
  /** What it has printed since the last request began. */
  output = new Tail(STREAM_BYTES);
  errors = new Tail(STREAM_BYTES);
  private child: ChildProcess | undefined;
  private isConnected = false;
  private firstRequest = "";
  private death: InterpreterReply | undefined;
  private ending: Promise<void> | undefined;
  private releaseGuard: (() => void) | undefined;
  private respond: (response: InterpreterReply) => void = () => {};
  private readonly channel = new Channel({
    connected: () => {
      if (!this.isConnected) this.channel.send(this.firstRequest);
      this.isConnected = true;
    },
    received: (line) => {
      try {
        this.respond(JSON.parse(line) as Message);
      } catch (error) {
        this.fail({ fault: `gave an answer that cannot be read: ${messageOf(error)}` });
      }
    },
    overflowed: () =>
      this.fail({ fault: `gave an answer larger than the limit of ${inMegabytes(LIMITS.answerBytes)}` }),
  });

  constructor(
    private readonly language: Language,
    private readonly folder: string,
  ) {
    this.words = language.words(process.env);
  }

  get isAlive(): boolean {
    return !this.death;
  }

  /** The first request starts the process. After a response with a `fault` or an `exit`, its whole tree has ended. */
  async request(value: Argument, signal: AbortSignal, timeout?: number): Promise<InterpreterReply> {
    [this.output, this.errors] = [new Tail(STREAM_BYTES), new Tail(STREAM_BYTES)];
    const responded = new Promise<InterpreterReply>((resolve) => (this.respond = resolve));
    const interrupt = () => this.fail({ fault: "was interrupted" });
    const timer = timeoutTimer(timeout, () => this.fail({ fault: `timed out after ${timeout} s` }));
    signal.addEventListener("abort", interrupt);
    if (signal.aborted) interrupt();
    if (this.death) this.respond(this.death);
    else if (this.child) this.channel.send(this.language.encode(value));
    else await this.start(this.language.encode(value));
    const response = await responded;
    clearTimeout(timer);
    signal.removeEventListener("abort", interrupt);
    if (response.exit !== undefined) this.fail(response);
    if (this.death) await this.end();
    // What it printed before it answered is in the pipes by now, but may not have been read.
    await setImmediate();
    return response;
  }

  /** Lets it end by itself, as it does when the channel closes, and then ends what is left. */
  async close(): Promise<void> {
    if (!this.death) {
      const exited = new Promise((resolve) => (this.respond = resolve));
      const timer = timeoutTimer(CLOSING_SECONDS, () => this.fail({ fault: "did not end" }));
      this.channel.close();
      await exited;
      clearTimeout(timer);
    }
    await this.end();
  }

  private async start(firstRequest: string): Promise<void> {
    this.firstRequest = firstRequest;
    const refuse = (error: unknown) => this.fail({ fault: startFault(error), startError: codeOf(error) });
    try {
      const address = await this.channel.open();
      if (this.death) return this.channel.close();
      // As for a command, a process group of its own keeps the terminal's Ctrl-C from it.
      this.child = spawn(this.words[0], this.words.slice(1), {
        cwd: this.folder,
        env: { ...process.env, ...this.language.variables, STILLPOINT_CHANNEL: address },
        stdio: ["ignore", "pipe", "pipe"],
        detached: !IS_WINDOWS,
        windowsHide: true,
      });
      this.child.on("error", refuse).once("exit", (status, signal) => {
        const { exit, fault } = exitOf(status, signal);
        this.fail({ fault, ending: exit });
      });
      this.child.stdout?.on("data", (chunk: Buffer) => this.output.add(chunk));
      this.child.stderr?.on("data", (chunk: Buffer) => this.errors.add(chunk));
      this.releaseGuard = endWithUs(this.child, refuse);
    } catch (error) {
      refuse(error);
    }
  }

  private fail(death: InterpreterReply): void {
    this.death ??= death;
    this.respond(this.death);
    void this.end();
  }

  private end(): Promise<void> {
    return (this.ending ??= (async () => {
      if (this.child?.pid !== undefined) await endProcessTree(this.child);
      this.releaseGuard?.();
      this.channel.close();
      this.child?.stdout?.destroy();
      this.child?.stderr?.destroy();
    })());
  }
}
