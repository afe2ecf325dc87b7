import type { Flag } from "./framework/command.ts";

export const DISCARD_SECRETS: Flag = {
  long: "discard-secrets",
  help: "Leave out the TLS keys and other secrets that a pcapng input holds",
};
