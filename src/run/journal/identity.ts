import type { Json } from "./records.js";

/** What a journal remembers of its study, by how much a change matters. */
export interface Identity {
  /** What gives a run its meaning: the parameters, the seeds and the simulator. Under another, the runs do not hold. */
  readonly meaning: Json;
  /** The same, as an earlier release had it, when programs did not get numbers as they were typed. */
  readonly formerMeaning?: Json;
  /** What is asked of the runs: the objective, the data and the limits. Under another, only their values do not hold. */
  readonly question: Json;
  /** What steers the search. A change opens an epoch. */
  readonly strategy: Json;
  /** Digests of the simulator's files. A change may be a harmless edit, so it only leaves a notice. */
  readonly sources?: Json;
  /** Where the names of those files start from. */
  readonly sourceFolder?: string;
  /** Where the first format cannot hold the study. */
  readonly format?: number;
  /** If the prior runs were read from a journal. It is not stored. */
  readonly priorOrigin?: PriorOrigin;
}

/** A journal stores both halves as one record, and refuses a change to either. */
export const definitionOf = ({ question, meaning }: Pick<Identity, "question" | "meaning">): Json => ({
  ...question,
  ...meaning,
});

export interface PriorOrigin {
  readonly path: string;
  /** As its definition has it. A journal that the library wrote has none. */
  readonly simulator?: unknown;
  readonly sources?: Json;
}
