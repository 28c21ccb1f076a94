// Time and memory to read long tables, each in a process of its own with a heap of 512 MB.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readTable } from "../../dist/src/tables/table.js";
import { calling } from "../support.js";
import { row, workbook } from "../workbooks.js";

const HEADER = ["date", "region", "indicator", "count", "rate"];
const iso = (k, step) => new Date(Date.UTC(2000, 0, 1) + k * step).toISOString();
const dayOf = (k) => Math.floor(k / 100);
const rest = (k) => [`region ${(k >> 1) % 50}`, k % 2 ? "deaths" : "cases", (k * 7919) % 10_007, (k % 99_991) / 100];
const lines = (count, line) => Array.from({ length: count }, (_, k) => line(k));

const KINDS = {
  csv: (count) => [HEADER, ...lines(count, (k) => [iso(dayOf(k), 864e5).slice(0, 10), ...rest(k)])].join("\n"),
  quoted(count) {
    const date = (k) => iso(dayOf(k), 864e5).slice(0, 10).split("-").reverse().join("/");
    const quoted = (cells) => cells.map((cell) => (typeof cell === "string" ? `"${cell}"` : cell));
    return `\uFEFF${[HEADER, ...lines(count, (k) => quoted([date(k), ...rest(k)]))].join("\r\n")}`;
  },
  timestamps: (count) => [HEADER, ...lines(count, (k) => [iso(k, 6e4), ...rest(k)])].join("\n"),
  xlsx: (count) =>
    workbook(row(1, HEADER) + lines(count, (k) => row(k + 2, [[36_526 + dayOf(k), 1], ...rest(k)])).join("")),
};

export const write = (path, kind, count) => writeFileSync(path, KINDS[kind](count));

export async function measure(path) {
  const table = await readTable(path, HEADER);
  const columns = [
    table.keys("date").values,
    table.keys("region").values,
    table.numbers("count"),
    table.numbers("rate"),
  ];
  const kept = table.where({ indicator: "cases" }).rowCount;
  if (columns.some((values) => values.length !== 2 * kept)) throw new Error("Rows were lost.");
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  console.log(`${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s | ${Math.round(maxRSS / 1024)} MB`);
}

/** A case is a kind and its rows, as in csv@250000. */
export function report({ only }) {
  const folder = mkdtempSync(join(tmpdir(), "stillpoint-tables-"));
  const path = join(folder, "table");
  console.log("| Table | Rows | File | Processor time | Peak memory |\n| --- | --- | --- | --- | --- |");
  try {
    for (const kind of Object.keys(KINDS)) {
      for (const count of [250_000, 500_000, 1_000_000].filter((rows) => only.test(`${kind}@${rows}`))) {
        // A child's peak memory starts from its parent's, so the parent stays small and another child writes the file.
        child([], "write", path, kind, count);
        const figures = child(["--max-old-space-size=512"], "measure", path);
        const size = Math.round(statSync(path).size / 2 ** 20);
        console.log(`| ${kind} | ${count.toLocaleString("en-US")} | ${size} MB | ${figures} |`);
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function child(flags, ...words) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, ...calling(import.meta.url, ...words)], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  return stdout.trim();
}
