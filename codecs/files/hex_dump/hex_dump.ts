// Turns the text of a hex dump into batches.

import { Batch, type Link } from "../../packets/batch.ts";
import { FormatError } from "../../base/errors.ts";
import { LINK_ETHERNET, LINK_IPV4, LINK_IPV6, LINK_RAW } from "../../links/link_types.ts";
import { encodingOf, normalizeText } from "../../typed/text_input.ts";
import { nativeDecoder } from "../choice.ts";
import { faultAt } from "./assembly.ts";
import { guessLinkType, isBareArp } from "./link_guess.ts";
import { type DumpedPacket, HexDumpScanner } from "./scanner.ts";

/** A `*` stands for up to a whole packet, so a batch is bounded by its bytes. */
const BATCH_SIZE = 1 << 20;
/** A time and a size, as `report` reads them. */
const TRACE_LINE = /^\s*\d+[\s,;]+\d+\s*$/;

/** Whether a file that starts with these bytes is text with a hex dump in it. */
export function isHexDump(start: Uint8Array): boolean {
  const scanner = new HexDumpScanner();
  try {
    const text = normalizeText(new TextDecoder(encodingOf(start)).decode(start), "");
    // The bytes of a saved result's sample packets are in hex too.
    if (/^\s*\{\s*"/.test(text)) return false;
    for (const line of text.split("\n")) {
      if (!scanner.isConvinced && !TRACE_LINE.test(line)) scanner.addLine(line);
    }
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
  return scanner.isConvinced;
}

export class HexDumpReader {
  #scanner = new HexDumpScanner();
  #links: Link[] = [];
  #batch = new Batch(this.#links);
  #size = 0;
  #type: number | undefined;

  /** Takes whole lines, or nothing at the end. The packets before a fault come before its error. */
  *read(text?: string): Generator<Batch> {
    const lines = text?.split("\n") ?? [];
    if (lines.at(-1) === "") lines.pop();
    try {
      for (const line of lines) {
        this.#scanner.addLine(line);
        this.#collect();
        if (this.#size > BATCH_SIZE) yield* this.#flush();
      }
      if (text === undefined) this.#scanner.finish();
      this.#collect();
    } catch (error) {
      yield* this.#flush();
      throw error;
    }
    yield* this.#flush();
  }

  *#flush(): Generator<Batch> {
    if (this.#batch.count > 0) yield this.#batch;
    this.#batch.clear();
    this.#size = 0;
  }

  #collect(): void {
    const batch = this.#batch, { digits } = this.#scanner.clock;
    for (const packet of this.#scanner.packets.splice(0)) {
      const type = this.#type = this.#linkTypeOf(packet);
      let link = this.#links.findIndex((link) => link.type === type && link.digits === digits);
      if (link < 0) link = this.#links.push({ type, snapLength: 0, digits }) - 1;
      const i = batch.add(packet.bytes.length, packet.seconds, packet.nanos);
      batch.bytes.set(packet.bytes, batch.offset[i]);
      batch.link[i] = link;
      this.#size += packet.bytes.length;
    }
  }

  #linkTypeOf({ bytes, line, statedLinkType }: DumpedPacket): number {
    const guess = guessLinkType(bytes);
    if (guess === undefined && nativeDecoder(bytes)) {
      throw faultAt(
        line,
        "this is a dump of a capture file, not of a packet: restore it with xxd -r",
      );
    }
    if (guess === undefined && (isBareArp(bytes) || this.#type === LINK_RAW)) {
      throw faultAt(line, "this packet is not IP and has no link header: dump it with -xx, not -x");
    }
    // `tcpdump -x` leaves out the link header that its first line names.
    if (guess === LINK_RAW && ![LINK_IPV4, LINK_IPV6].includes(statedLinkType ?? 0)) return guess;
    return statedLinkType ?? guess ?? this.#type ?? LINK_ETHERNET;
  }
}
