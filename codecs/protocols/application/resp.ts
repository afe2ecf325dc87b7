// RESP, the protocol of Redis, in its second version.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const LF = 0x0a, CR = 0x0d, BULK = 0x24, ARRAY = 0x2a, SIMPLE = 0x2b, MINUS = 0x2d, ZERO = 0x30;
const INTEGER = 0x3a, MAX_LENGTH = 2 ** 31 - 1;

/** Reads items in order. An array is its count and then its items, so nothing needs to nest. */
class Items {
  at = 0;
  /** How many items the open arrays still promise. */
  owed = 0;

  constructor(readonly packet: Reader, readonly out: Sink) {}

  /** Moves past the next CR LF, and says whether there is one. */
  #endLine(): boolean {
    const { packet } = this;
    for (; this.at + 2 <= packet.wireLength && packet.has(this.at, 2); this.at++) {
      if (packet.u8(this.at) === CR && packet.u8(this.at + 1) === LF) return (this.at += 2) > 0;
    }
    return false;
  }

  #printQuoted(at: number, size: number): void {
    this.out.text(' "').printable(this.packet, at, size).text('"');
  }

  #printLine(): boolean {
    const start = this.at;
    if (!this.#endLine()) return false;
    this.#printQuoted(start, this.at - 2 - start);
    return true;
  }

  /** Moves past a run of line ends, or of all else. */
  #skipRun(ofLineEnds: boolean): void {
    const { packet } = this;
    for (; this.at < packet.wireLength; this.at++) {
      if ((packet.u8(this.at) === CR || packet.u8(this.at) === LF) !== ofLineEnds) return;
    }
  }

  /** A command as a person types it, which any line end closes. */
  #printInline(): boolean {
    this.#skipRun(true);
    const start = this.at;
    this.#skipRun(false);
    if (this.at === this.packet.wireLength) return false;
    this.#printQuoted(start, this.at - start);
    this.#skipRun(true);
    return true;
  }

  /** Reads a line with a length. Gives it, or the words for it, or nothing if the line is cut. */
  #length(): number | string | undefined {
    const { packet } = this, end = packet.wireLength;
    if (this.at >= end) return;
    const negative = packet.u8(this.at) === MINUS, start = negative ? ++this.at : this.at;
    let length = 0;
    for (; this.at < end && packet.u8(this.at) - ZERO >>> 0 < 10; this.at++) {
      length = length * 10 + packet.u8(this.at) - ZERO;
    }
    if (this.at >= end) return;
    if (this.at === start || packet.u8(this.at) !== CR) return this.at++, " invalid";
    if (++this.at >= end) return;
    if (packet.u8(this.at++) !== LF) return " invalid";
    if (negative) return length === 1 ? " null" : " length negative and not -1";
    return length > MAX_LENGTH ? " length too large" : length || " empty";
  }

  /** Prints the next item, and says whether it was whole. */
  print(): boolean {
    const { packet, out } = this;
    if (this.at >= packet.wireLength) return false;
    const type = packet.u8(this.at);
    const simple = type === SIMPLE || type === MINUS || type === INTEGER;
    if (!simple && type !== BULK && type !== ARRAY) return this.#printInline();
    this.at++;
    if (simple) return this.#printLine();
    const length = this.#length();
    if (length === undefined) return false;
    if (typeof length === "string") {
      out.text(length);
      return type === ARRAY || length !== " empty" || this.#endLine();
    }
    if (type === ARRAY) return (this.owed += length) > 0;
    if (this.at + length > packet.wireLength || !packet.has(this.at, length)) return false;
    this.#printQuoted(this.at, length);
    this.at += length;
    return this.#endLine();
  }
}

export function printResp(packet: Reader, out: Sink): void {
  packet.protocol = "resp";
  const items = new Items(packet, out.text(": RESP"));
  while (items.at < packet.wireLength || items.owed > 0) {
    if (items.owed > 0) items.owed--;
    if (!items.print()) return out.cut(packet);
  }
}
