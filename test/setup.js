globalThis.stillpointChecksInvariants = true;
