// The argument types of the AFS services. Each prints with a space before it, and moves past itself.

import type { Printer } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printU64 } from "../../common/labelled.ts";
import { skipWords, WORD, word, wordsFor } from "../rpc/xdr.ts";

/** A label to print, or a value. */
export type Field = string | Printer;
export type Operation = readonly [name: string, call?: readonly Field[], reply?: readonly Field[]];

/** One of the AFS servers. */
export interface Service {
  name: string;
  operations: Readonly<Record<number, Operation>>;
  /** Whether its database is replicated with Ubik, whose calls then share its port. */
  replicated?: boolean;
  /** Prints the code of an abort. */
  error?: Printer;
}

/**
 * Thrown for a structure that is cut short or too long. tcpdump then ends the line with the
 * packet's length, which it does not do after a single number that is cut.
 */
export const INCOMPLETE: Readonly<{ incomplete: true }> = Object.freeze({ incomplete: true });

export function expectBytes(packet: Reader, size: number): void {
  if (!packet.has(0, size)) throw INCOMPLETE;
}

export function printFields(fields: readonly Field[], packet: Reader, out: Sink): void {
  for (const field of fields) {
    if (typeof field === "string") out.text(" ").text(field);
    else field(packet, out);
  }
}

export const all = (...fields: Field[]): Printer => (packet, out) =>
  printFields(fields, packet, out);

/** A number after each of the labels. */
export const each = (value: Printer, ...labels: string[]): Printer =>
  all(...labels.flatMap((label) => [label, value]));

/** A field of one word. */
export function scalar(print: (value: number, out: Sink) => unknown): Printer {
  return (packet, out) => {
    const value = word(packet);
    print(value, out.text(" "));
  };
}

export const uint = scalar((value, out) => out.dec(value));
export const int = scalar((value, out) => out.dec(value | 0));
export const skip = (words: number): Printer => (packet) => {
  expectBytes(packet, words * WORD);
  packet.skip(words * WORD);
};

export const unshown: Printer = (packet) => void word(packet);

export const hyper: Printer = (packet, out) => {
  printU64(packet, out, " ", 0);
  skipWords(packet, 2);
};

/** In local time, as `1999/11/11 21:46:24`. */
export const date = scalar((seconds, out) => {
  const time = new Date((seconds | 0) * 1000);
  out.dec(time.getFullYear()).text("/").padded(time.getMonth() + 1, 2).text("/");
  out.padded(time.getDate(), 2).text(" ").padded(time.getHours(), 2).text(":");
  out.padded(time.getMinutes(), 2).text(":").padded(time.getSeconds(), 2);
});

/** `count` numbers with `separator` between them. */
export function joined(label: string, count: number, separator: string): Printer {
  return (packet, out) => {
    expectBytes(packet, count * WORD);
    out.text(label);
    for (let i = 0; i < count; i++) out.text(i > 0 ? separator : " ").dec(word(packet));
  };
}

export const fid = joined(" fid", 3, "/");

export function string(maxSize: number): Printer {
  return (packet, out) => {
    const size = word(packet);
    if (size > maxSize) throw INCOMPLETE;
    out.text(' "').printable(packet, 0, Math.min(size, packet.captured));
    expectBytes(packet, size);
    out.text('"');
    packet.skip(wordsFor(size) * WORD);
  };
}

/** A text of fixed size that takes a word for each character. */
export function characters(size: number): Printer {
  return (packet, out) => {
    expectBytes(packet, size * WORD);
    out.text(' "');
    for (let i = 0; i < size && packet.u8(i * WORD + 3) !== 0; i++) {
      out.char(packet.u8(i * WORD + 3));
    }
    out.text('"');
    skipWords(packet, size);
  };
}

/** A count, then as many items. */
export function list(item: Printer, separator = "", whenEmpty = " <none!>"): Printer {
  return (packet, out) => {
    const count = word(packet);
    for (let i = 0; i < count; i++) item(packet, i > 0 ? out.text(separator) : out);
    if (count === 0) out.text(whenEmpty);
  };
}

export const UUID_WORDS = 11;

export const uuid: Printer = (packet, out) => {
  expectBytes(packet, UUID_WORDS * WORD);
  out.text(" ").hex(word(packet), 8).hex(word(packet), 4).hex(word(packet), 4);
  for (let i = 3; i < UUID_WORDS; i++) out.hex(word(packet) & 0xff, 2);
};
