// Reads the public interface of a built package, and finds what a later one has taken away.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

export const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** A line for each entry point, and for each value that one exports. */
export async function exportsOf(folder) {
  const lines = [];
  for (const [entry, target] of Object.entries(manifestOf(folder).exports)) {
    lines.push(entry);
    const values = target.default ? await import(pathToFileURL(join(folder, target.default))) : {};
    for (const [name, value] of Object.entries(values)) lines.push(`${entry} ${typeof value} ${name}`);
  }
  return lines;
}

/** The entries of one section of a help text, each with its term and its description. */
function section(help, title) {
  const body = help.split("\n\n").find((part) => part.startsWith(`${title}:`)) ?? "";
  const entries = body.split(/\n {2}(?=\S)/).slice(1);
  return entries.map((entry) => entry.trim().split(/\s{2,}/)).map(([term, ...rest]) => [term, rest.join(" ")]);
}

/** A line for each subcommand, count of arguments, flag and choice that the command's help says it takes. */
export function commandsOf(folder) {
  const main = join(folder, manifestOf(folder).bin.stillpoint);
  const helpOf = (...words) => execFileSync(process.execPath, [main, ...words, "--help"], { encoding: "utf8" });
  const flagsOf = (command, help) =>
    section(help, "Options").flatMap(([term, description]) => {
      const choices = description.match(/choices: ((?:"[^"]*",? ?)+)/)?.[1].match(/[^", ]+/g) ?? [];
      const values = [term.includes("<") ? " VALUE" : "", ...choices.map((choice) => ` ${choice}`)];
      return term.match(/(?<=^| )-[\w-]+/g).flatMap((flag) => values.map((value) => `${command} ${flag}${value}`));
    });
  const help = helpOf();
  const lines = flagsOf("stillpoint", help);
  for (const [term] of section(help, "Commands")) {
    const [name, ...words] = term.split(" ").filter((word) => word !== "[options]");
    for (let count = words.filter((word) => word.startsWith("<")).length; count <= words.length; count++)
      lines.push(`stillpoint ${name}${" ARGUMENT".repeat(count)}`);
    if (name !== "help") lines.push(...flagsOf(`stillpoint ${name}`, helpOf(name)));
  }
  return lines;
}

const NOTES = ["$schema", "title", "description", "default", "examples", "deprecated", "definitions", "$defs"];
const FLOORS = ["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"];
const CEILINGS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"];
const PARTS = ["items", "additionalItems", "additionalProperties", "propertyNames"];

/** A schema as a list of plain alternatives, each with at most one type and one constant. */
function alternativesOf(schema = true, whole) {
  if (schema === false || (schema.not && Object.keys(schema.not).length === 0)) return [];
  if (schema === true) return [{}];
  const { $ref, anyOf, oneOf, enum: values, ...rest } = schema;
  const target = () => $ref.split("/").reduce((part, key) => (key === "#" ? part : part[key]), whole);
  const branches = $ref
    ? [target()]
    : (anyOf ??
      oneOf ??
      values?.map((value) => ({ const: value })) ??
      (Array.isArray(rest.type) ? rest.type.map((type) => ({ type })) : undefined));
  return branches?.flatMap((branch) => alternativesOf({ ...rest, ...branch }, whole)) ?? [rest];
}

/**
 * The places where the JSON Schema `current` may refuse what `released` accepts. It errs towards reporting: each
 * released alternative must fit within one current alternative, and a keyword that it does not know must not change.
 */
export function narrowings(released, current) {
  function compare(before, after, path) {
    const candidates = alternativesOf(after, current);
    return alternativesOf(before, released).flatMap((old) => {
      const attempts = candidates.map((candidate) => ({
        found: comparePlain(old, candidate, path),
        shared: Object.keys(old.properties ?? {}).filter((key) => candidate.properties?.[key]).length,
      }));
      if (attempts.some(({ found }) => found.length === 0)) return [];
      // The alternative that shares the most keys is likely to be the one that was changed.
      attempts.sort((a, b) => b.shared - a.shared || a.found.length - b.found.length);
      return attempts[0]?.found ?? [`${path}: removed`];
    });
  }

  function comparePlain(old, now, path) {
    if (Object.keys(now).every((keyword) => NOTES.includes(keyword))) return [];
    const holds = (keyword) => {
      if (NOTES.includes(keyword) || PARTS.includes(keyword) || keyword === "properties") return true;
      if (FLOORS.includes(keyword)) return now[keyword] <= old[keyword];
      if (CEILINGS.includes(keyword)) return now[keyword] >= old[keyword];
      if (keyword === "required") return now.required.every((key) => old.required?.includes(key));
      if (keyword === "type" && old.type === "integer" && now.type === "number") return true;
      return JSON.stringify(now[keyword]) === JSON.stringify(old[keyword]);
    };
    const broken = Object.keys(now).filter((keyword) => !holds(keyword));
    const found = broken.map((keyword) => `${path}: ${keyword} was ${JSON.stringify(old[keyword])}`);
    for (const key of new Set([old, now].flatMap(({ properties = {} }) => Object.keys(properties)))) {
      const [before, after] = [old, now].map((one) => one.properties?.[key] ?? one.additionalProperties);
      found.push(...compare(before, after, `${path}.${key}`));
    }
    for (const part of PARTS.filter((part) => part in now)) {
      const isTuple = Array.isArray(now[part]);
      (isTuple ? now[part] : [now[part]]).forEach((after, i) => {
        const befores = !Array.isArray(old[part]) ? [old[part]] : isTuple ? [old[part][i]] : old[part];
        for (const before of befores) found.push(...compare(before, after, `${path}.(${part})`));
      });
    }
    return found;
  }

  return compare(released, current, "study");
}
