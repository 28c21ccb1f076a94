import type { Json } from "./records.js";

/** What a journal remembers of its study, by how much a change matters. */
export interface Identity {
  /** What gives a run its meaning. A change is refused. */
  readonly definition: Json;
  /** The same study as an earlier release defined it, when programs did not get numbers as they were typed. */
  readonly formerDefinition?: Json;
  /** What steers the search. A change opens an epoch. */
  readonly strategy: Json;
  /** Digests of the simulator's files. A change may be a harmless edit, so it only leaves a notice. */
  readonly sources?: Json;
  /** Where the names of those files start from. */
  readonly sourceFolder?: string;
  /** If the prior runs were read from a journal. It is not stored. */
  readonly priorOrigin?: PriorOrigin;
}

export interface PriorOrigin {
  readonly path: string;
  /** As its definition has it. A journal that the library wrote has none. */
  readonly simulator?: unknown;
  readonly sources?: Json;
}
