// What a result's reader must be told. Programs go by the code, and people by the sentence. docs/api.md lists the codes.

export interface Finding {
  /** The kind of finding, such as "on-bound". Codes stay as they are from release to release, and sentences may not. */
  readonly code: string;
  /** The parameter, output, constraint, scenario or file that it is about, or else a part of the study. */
  readonly subject: string;
  readonly sentence: string;
}

export interface Warned {
  readonly findings: Finding[];
  /** The findings' sentences. */
  readonly warnings: string[];
}

export const finding = (code: string, subject: string, sentence: string): Finding => ({ code, subject, sentence });

/** The findings about one subject, from a sentence for each code that applies. */
export function findingsOn(subject: string, sentences: Record<string, string | false | undefined>): Finding[] {
  return Object.entries(sentences).flatMap(([code, sentence]) => (sentence ? { code, subject, sentence } : []));
}

export const warned = (findings: Finding[]): Warned => ({
  warnings: findings.map(({ sentence }) => sentence),
  findings,
});

/** How the warnings began that earlier releases told apart. */
const FORMER_OPENINGS = {
  "start-kept": /^No point was shown to be better than the start/,
  "needs-budget": /^(More budget would sharpen the posterior|More runs would change the posterior)/,
  "doubtful-design": /^The chance of meeting the constraints is under/,
};

/** A stored result, with findings for the warnings of a release that gave none. */
export function withFindings<Result extends Partial<Warned>>(result: Result): Result {
  const codeOf = (sentence: string) =>
    Object.entries(FORMER_OPENINGS).find(([, opening]) => opening.test(sentence))?.[0] ?? "unclassified";
  return { ...result, findings: result.findings ?? result.warnings?.map((one) => finding(codeOf(one), "study", one)) };
}
