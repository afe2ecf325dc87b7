// Values as tshark shows them.

import { bytesOfText } from "./escapes.ts";

const LETTER_ESCAPES = "abtnvfr", FIRST_LETTERED = 7;

function decoded(bytes: readonly number[]): string {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(bytes));
}

/** Text up to its first zero byte. Outside `utf8`, each byte past ASCII is a replacement mark. */
export function shownText(text: string, encoding: "ascii" | "utf8" = "ascii"): string {
  if (/^[ -[\]-~]*$/.test(text)) return text;
  const bytes = bytesOfText(text);
  const known = encoding === "utf8" ? bytes : bytes.map((byte) => byte < 0x80 ? byte : 0xff);
  return decoded(known).split("\0", 1)[0];
}

/** A label of a domain name, with control characters as C escapes them. */
export function shownLabel(bytes: readonly number[]): string {
  return decoded(bytes).replace(/\p{Cc}/gu, (control) => {
    const code = control.charCodeAt(0);
    if (code >= 0x80) return `\\u${code.toString(16).toUpperCase().padStart(4, "0")}`;
    return `\\${LETTER_ESCAPES[code - FIRST_LETTERED] ?? code.toString(8).padStart(3, "0")}`;
  });
}

/** Text with one character for each byte. tshark reads it as ASCII, up to a zero. */
export function shownAscii(text: string | undefined): string | undefined {
  return text?.split("\0", 1)[0].replace(/[\x80-\xff]/g, "\ufffd");
}
