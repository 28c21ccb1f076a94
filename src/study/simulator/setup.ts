// The simulator that a study file describes: checked, identified, and ready to be started.
import { resolve } from "node:path";
import { InputError } from "../../core/messages/errors.js";
import { OptionError, suggest, type Path } from "../../core/messages/validation.js";
import { givingInputs, type Derived } from "../../problem/formulas/derived.js";
import { checkName } from "../../problem/parameters.js";
import { commandExecutor, type Command, type Workspace } from "../../run/command/executor.js";
import { RESERVED_NAMES, type Spelling } from "../../run/command/placeholders.js";
import type { Simulator } from "../../run/execute.js";
import { interpreterSimulator, type InterpretedFunction } from "../../run/interpreter/executor.js";
import { digest, type Json } from "../../run/journal/records.js";
import { moduleSimulator } from "../../run/module/executor.js";
import { commandOf, mustExist } from "./command.js";
import { LANGUAGE_KEYS, namedFunction } from "./interpreted.js";
import type { Question } from "../question.js";
import type { SimulatorKeys } from "../schema.js";
import { digestSources } from "./sources.js";

const KINDS = ["command", ...LANGUAGE_KEYS, "module"] as const;
const SCRIPT = /\.(py|r|[cm]?[jt]s|jl|sh|m|pl|rb|lua|awk)$/i;

export class SimulatorSetup {
  /** Absent for a function, and for a study whose runs are made by hand. */
  readonly command: Command | undefined;
  /** A function in Python or R. */
  readonly interpreted: InterpretedFunction | undefined;
  /** The names that placeholders may use. */
  readonly inputs: readonly string[];

  constructor(
    readonly folder: string,
    private readonly keys: SimulatorKeys | undefined,
    readonly derived: Derived,
    parameterNames: readonly string[],
    spellings: readonly Spelling[] = [],
    numberTypes?: Question["numberTypes"],
  ) {
    const sections = { parameters: parameterNames, uncertain: Object.keys(derived.uncertain), derived: derived.names };
    this.inputs = [...Object.values(sections).flat(), ...RESERVED_NAMES];
    for (const [section, names] of Object.entries(sections)) {
      for (const name of names) {
        checkName(name, [section, name]);
        if (RESERVED_NAMES.includes(name)) throw new OptionError([section, name], "this name is reserved.");
      }
    }
    if (!keys) return;
    const [kind, ...others] = KINDS.filter((key) => keys[key] !== undefined);
    if (!kind || others.length > 0)
      throw new OptionError(["simulator"], "needs exactly one of command, python, r and module.");
    if (kind === "command") this.command = commandOf(keys, { folder, inputs: this.inputs, derived, spellings });
    else if (kind === "module") this.checkFunction(keys, kind, keys.module!);
    else {
      const named = namedFunction(kind, keys[kind]!);
      this.checkFunction(keys, kind, named.file);
      const types = new Map(parameterNames.map((name) => [name, numberTypes?.get(name) ?? "literal"] as const));
      this.interpreted = { ...named, studyFolder: folder, timeout: keys.timeout, types, spellings };
    }
  }

  /** What gives a run its meaning. Where the study's folder lies, and the timeout, do not. */
  get meaning(): Json {
    const { words, templates = {}, outputs, spellings = [] } = this.command ?? {};
    const digests = Object.entries(templates).map(
      ([file, { text }]) => [file, digest(text.replaceAll("\r", ""))] as const,
    );
    return {
      uncertain: this.derived.uncertain,
      simulator: {
        command: words,
        module: this.keys?.module,
        python: this.keys?.python,
        r: this.keys?.r,
        templates: Object.fromEntries(digests),
        outputs,
        table: this.keys?.table,
        spellings: spellings.length > 0 ? spellings.map(({ texts }) => texts) : undefined,
      },
    };
  }

  /** Digests of the scripts and data that the study names, and of their local imports. */
  get sources(): Json {
    const scripts = (this.command?.words ?? []).filter((word) => SCRIPT.test(word));
    const entry = this.interpreted?.file ?? this.keys?.module;
    const files = [...scripts, ...(this.keys?.files ?? []), ...(entry ? [entry] : [])];
    return digestSources(this.folder, files, this.keys?.python !== undefined);
  }

  /** Whether one process or thread makes run after run. */
  get isLongLived(): boolean {
    return this.keys !== undefined && !this.command;
  }

  /** Whether what a run prints can be kept in its folder. */
  get keepsStreams(): boolean {
    return (this.command ?? this.interpreted) !== undefined;
  }

  /** An output file that runs in a shared folder would overwrite for each other. */
  get sharedOutputFile(): string | undefined {
    if (!this.command || this.command.isolate) return undefined;
    return this.command.table?.file ?? Object.values(this.command.outputs ?? {}).find(({ file }) => file)?.file;
  }

  /** The outputs that it is known to give, and to give only. A table's columns are known only after a run. */
  get declaredOutputs(): string[] | undefined {
    return this.command?.outputs && !this.command.table ? Object.keys(this.command.outputs) : undefined;
  }

  /** `others` are further names that would have done. */
  checkOutputs(needed: readonly string[], path: Path, others: readonly string[] = []): void {
    const declared = this.declaredOutputs;
    const missing = needed.find((name) => declared && !declared.includes(name) && !this.derived.isUncertain(name));
    if (missing) {
      const known = [...declared!, ...others, ...this.inputs.filter((name) => !RESERVED_NAMES.includes(name))];
      throw new OptionError(
        path,
        `"${missing}" is neither an output nor a parameter. ${suggest(missing, [...new Set(known)])}`,
      );
    }
  }

  checkRunnable(): void {
    if (!this.keys)
      throw new InputError("The study file has no simulator. Add one, or make its runs with ask and tell.");
  }

  start(workspace: Workspace): Simulator {
    this.checkRunnable();
    const simulator = this.command
      ? { executor: commandExecutor(this.command, workspace), close: () => Promise.resolve() }
      : this.interpreted
        ? interpreterSimulator(this.interpreted, workspace)
        : moduleSimulator(resolve(this.folder, this.keys!.module!), this.keys!.timeout, workspace.log);
    return { ...simulator, executor: givingInputs(simulator.executor, this.derived) };
  }

  private checkFunction(keys: SimulatorKeys, kind: string, file: string): void {
    const stray = (["isolate", "files", "templates", "outputs", "table"] as const).find(
      (key) => keys[key] !== undefined,
    );
    if (stray)
      throw new OptionError(
        ["simulator", stray],
        `goes with a command, not with a ${kind === "module" ? kind : "function"}.`,
      );
    mustExist(this.folder, file, [kind]);
  }
}
