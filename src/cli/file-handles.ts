import { promises } from "node:fs";

const READS_AT_ONCE = 16;

/** Node 20 opens all the modules of an import at once, with `readFile`, and ours are more than `ulimit -n 128` allows. */
export function limitOpenReads(): void {
  const { readFile } = promises;
  const lanes: Promise<unknown>[] = Array.from({ length: READS_AT_ONCE }, () => Promise.resolve());
  promises.readFile = ((...given: Parameters<typeof readFile>) => {
    const read = lanes.shift()!.then(() => readFile(...given));
    lanes.push(read.catch(() => {}).then(() => {}));
    return read;
  }) as typeof readFile;
}
