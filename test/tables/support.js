import { join } from "node:path";
import { readTable } from "../../dist/src/tables/table.js";
import { folderWith } from "../support.js";

export const tableOf = (content, wanted, options) =>
  readTable(join(folderWith({ data: content }), "data"), wanted, options);
