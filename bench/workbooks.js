// Writes small and large xlsx files, for the tests and the benchmark of tables.
import { zipSync } from "fflate";

const RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** One sheet, named Data, with `rows` as its XML. Style 1 is a date, 2 a date and time, and 3 a number of days. */
export function workbook(rows, { date1904 = false, sharedTexts = "" } = {}) {
  const parts = {
    "_rels/.rels": `<Relationships><Relationship Id="a" Type="${RELATION}/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
    "xl/workbook.xml": `<workbook xmlns:r="${RELATION}"><workbookPr date1904="${Number(date1904)}"/><sheets><sheet name="Data" r:id="a"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="${RELATION}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    "xl/styles.xml":
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d/m/yy\\ h:mm"/><numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>',
    "xl/sharedStrings.xml": `<sst>${sharedTexts}</sst>`,
    "xl/worksheets/sheet1.xml": `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
  };
  const files = Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(files), { level: 1 }));
}

/** A cell is text, a number, or [number, style]. */
export function row(line, cells) {
  const xml = cells.map((cell, k) => {
    const [value, style = 0] = [cell].flat();
    const reference = `r="${String.fromCharCode(65 + k)}${line}"`;
    return typeof value === "string"
      ? `<c ${reference} t="inlineStr"><is><t>${value}</t></is></c>`
      : `<c ${reference} s="${style}"><v>${value}</v></c>`;
  });
  return `<row r="${line}">${xml.join("")}</row>`;
}
