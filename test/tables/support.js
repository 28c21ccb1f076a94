import { join } from "node:path";
import fc from "fast-check";
import { readTable } from "../../dist/src/tables/table.js";
import { folderWith } from "../support.js";

export const tableOf = (content, wanted, options) =>
  readTable(join(folderWith({ data: content }), "data"), wanted, options);

/** This text with a few stretches cut out, repeated or written over. */
export function damaged(text) {
  const scraps = ["", " ", "\n", "\t", ",", "!", "#", "[", "]", "-", "0", "9e999", "nan", "x", " R ", "Index ", " = "];
  const edit = fc.tuple(fc.nat(text.length), fc.nat(12), fc.option(fc.constantFrom(...scraps)));
  const apply = (whole, [at, length, scrap]) =>
    whole.slice(0, at) + (scrap ?? whole.slice(at, at + length).repeat(2)) + whole.slice(at + length);
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => edits.reduce(apply, text));
}
