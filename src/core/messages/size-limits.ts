// Sizes past which input is refused. All are far above real use; docs/study-file.md lists them.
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
};

export const inMegabytes = (bytes: number): string => `${Math.round(bytes / MEGABYTE)} MB`;
