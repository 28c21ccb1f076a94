/** One line of what `check` says. */
export interface Remark {
  readonly topic:
    | "study"
    | "placeholders"
    | "inputs"
    | "patterns"
    | "simulator"
    | "values"
    | "limits"
    | "state"
    | "seed"
    | "noise"
    | "crn"
    | "parallel"
    | "time";
  readonly level: "ok" | "warning" | "problem";
  readonly message: string;
}
