// Values as tshark shows them.

import { bytesOfText } from "./escapes.ts";

export function hex(value: number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

/** Text, or its bytes, without our escapes. */
export function shownText(text: string | readonly number[]): string {
  if (typeof text === "string" && !text.includes("\\")) return text;
  const bytes = typeof text === "string" ? bytesOfText(text) : text;
  return new TextDecoder().decode(Uint8Array.from(bytes));
}
