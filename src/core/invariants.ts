// What must hold inside a method. The tests turn these checks on; a user's study never pays for them or dies of them.
const flags = globalThis as { stillpointChecksInvariants?: boolean };

export function assertInvariant(holds: () => boolean, statement: string): void {
  if (flags.stillpointChecksInvariants && !holds()) throw new Error(`An invariant is broken: ${statement}.`);
}
