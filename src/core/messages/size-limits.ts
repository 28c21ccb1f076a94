// Sizes past which input is refused. All are far above real use; docs/study-file.md and docs/tables.md list them.
const MEGABYTE = 2 ** 20;

export const LIMITS = {
  studyFileBytes: MEGABYTE,
  studyFileDepth: 20,
  formulaLength: 10_000,
  formulaDepth: 500,
  answerBytes: 8 * MEGABYTE,
  searchedOutputBytes: 64 * MEGABYTE,
  outputFileBytes: 256 * MEGABYTE,
  templateBytes: 64 * MEGABYTE,
  tableBytes: 128 * MEGABYTE,
  tableLines: 2_000_000,
  tableLineBytes: MEGABYTE,
  tableCells: 50_000_000,
  outputTableCells: 1_000_000,
  unpackedWorkbookBytes: 512 * MEGABYTE,
  /** How many times its own size a workbook may unpack to. */
  workbookCompression: 200,
  workbookTexts: 4_000_000,
  workbookTextBytes: 128 * MEGABYTE,
};

export const inMegabytes = (bytes: number): string => `${Math.round(bytes / MEGABYTE)} MB`;
