// What was kept and what was removed, for the summary.

import type { Format } from "../define/format.ts";

const count = (number: number, thing: string): string =>
  `${number} ${thing}${number === 1 ? "" : "s"}`;

export class Tally {
  packets = 0;
  /** Captured bytes: of the input, of the headers that were kept, and of the payloads that were. */
  bytes = 0;
  headerBytes = 0;
  payloadBytes = 0;
  payloads = 0;
  /** The packets of which no header was understood. */
  emptied = 0;
  /** The packets that lost their pcapng options, and the pcapng blocks that were left out. */
  notes = 0;
  blocks = 0;
  readonly protocols = new Set<Format>();

  lines(): string[] {
    const { packets, bytes, headerBytes, payloadBytes, payloads, emptied, notes, blocks } = this;
    const names = [...this.protocols].map(({ name }) => name).sort().join(", ");
    const kept = [
      "times and sizes",
      headerBytes > 0 && `${count(headerBytes, "byte")} of headers (${names})`,
      payloads > 0
        ? `${count(payloadBytes, "byte")} of payload in ${count(payloads, "packet")}, ` +
          "with any addresses and names in them"
        : "no payload",
    ];
    const removed = [
      `${count(bytes - headerBytes - payloadBytes, "byte")} of payloads, trailers and other layers`,
      emptied > 0 && `all bytes of ${count(emptied, "packet")} whose link header is not understood`,
      notes > 0 && `the comments and options of ${count(notes, "packet")}`,
      blocks > 0 && `${count(blocks, "block")} of names, secrets or the like`,
    ];
    return [
      `Anonymized ${count(packets, "packet")}.`,
      `Kept: ${kept.filter(Boolean).join("; ")}.`,
      `Removed: ${removed.filter(Boolean).join("; ")}.`,
    ];
  }
}
