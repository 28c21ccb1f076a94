// What `check` finds in a command's placeholders, and in the matches of its patterns.
import { MISSPELT, suggest } from "../../core/messages/validation.js";
import { textsOf } from "../../run/command/executor.js";
import { formatsWithoutPercent, formulasIn, percentAdvice, placeholdersIn } from "../../run/command/placeholders.js";
import type { Study } from "../study.js";
import type { Remark } from "./remark.js";

export function placeholderFindings({ model, names }: Study): Remark[] {
  if (!model.command) return [];
  const texts = textsOf(model.command);
  const used = new Set(texts.flatMap(placeholdersIn).map(({ name }) => name));
  const meant = formatsWithoutPercent(texts, model.inputs).map(({ name }) => name);
  const carried = model.derived.withSources([...used, ...meant]);
  const unused = [...names, ...Object.keys(model.derived.uncertain)].filter((name) => !carried.includes(name));
  const messages = [...used]
    .filter((name) => !model.inputs.includes(name))
    .map((name) => `{${name}} names nothing, and is passed on as it is. ${suggest(name, model.inputs)}`)
    .filter((message) => message.includes(MISSPELT));
  const advice = percentAdvice(texts, model.inputs);
  if (advice) messages.push(advice);
  for (const formula of new Set(texts.flatMap((text) => formulasIn(text, model.inputs)))) {
    messages.push(
      `{${formula}} is passed on as text, since a placeholder holds one name. Unless the simulator works it out itself, ` +
        `name it under derived, as in derived: { total: "${formula.split(":")[0].trim()}" }, and write {total}.`,
    );
  }
  if (unused.length > 0) {
    messages.push(
      `No placeholder carries ${unused.join(", ")}. That is right only if the simulator reads its standard input.`,
    );
  }
  return messages.map((message) => ({ topic: "placeholders", level: "warning", message }));
}

/** `matches` has an entry for each pattern in each run that read it. */
export function patternFindings({ model }: Study, matches: readonly { output: string; count: number }[]): Remark[] {
  return Object.entries(model.command?.outputs ?? {}).flatMap(([name, { all }]): Remark[] => {
    const counts = matches.filter(({ output }) => output === name).map(({ count }) => count);
    if (counts.length === 0) return [];
    const [least, most] = [Math.min(...counts), Math.max(...counts)];
    const times = most === 1 ? "once" : `${least === most ? most : `${least} to ${most}`} times`;
    const isDoubtful = most > 1 && all === undefined;
    const use = all ? ", and every match is kept" : most > 1 ? ", and only the last match is used" : "";
    const advice = isDoubtful ? ' For a list of every match, add "all: true"; to mean the last, "all: false".' : "";
    const message = `The pattern of ${name} matched ${times} in each run${use}.${advice}`;
    return [{ topic: "patterns", level: isDoubtful ? "warning" : "ok", message }];
  });
}
