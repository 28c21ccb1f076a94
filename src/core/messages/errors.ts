/** The options, a study file or a journal are wrong, and the user can mend them. */
export class InputError extends Error {
  override name = "InputError";
}

/** The study ran but has no usable answer, as when every run failed. */
export class StudyError extends Error {
  override name = "StudyError";
}

/** The text of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message || thrown.name;
  try {
    return typeof thrown === "object" ? JSON.stringify(thrown) : `${thrown as string}`;
  } catch {
    return "an object that cannot be shown";
  }
}

/** The code of a system error, such as "ENOENT". */
export function codeOf(thrown: unknown): string | undefined {
  return (thrown as { code?: string } | undefined)?.code;
}
