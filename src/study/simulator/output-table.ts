// The simulator's key `table`. The executor may not import the reader of tables, so it is handed over here.
import { InputError } from "../../core/messages/errors.js";
import { RunFailure } from "../../run/answers.js";
import type { OutputTable } from "../../run/command/executor.js";
import type { SimulatorKeys } from "../schema.js";

type TableKeys = NonNullable<SimulatorKeys["table"]>;

export function outputTable(keys: TableKeys): OutputTable {
  const { file, ...options } = keys;
  const isPrinted = file === "stdout";
  return {
    file: isPrinted ? undefined : file,
    async read(text, source) {
      const { tableOutputs } = await import("../../tables/outputs.js");
      try {
        return tableOutputs(text, source, { ...options, hasMessages: isPrinted });
      } catch (error) {
        throw error instanceof InputError ? new RunFailure(error.message.replace(/\.$/, "")) : error;
      }
    },
  };
}
