// The packets that a result shows.

import { changedFields, FRAGMENTS } from "../../codecs/matching/differences.ts";
import { batchOf, type Packet } from "../../codecs/packets/packet.ts";
import { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";
import type { Changes, SamplePacket } from "./results.ts";
import type { Sample } from "./witness.ts";

/** A packet as it was sent, and as it arrived. */
export interface ChangedPair {
  before: Sample;
  after: Packet;
}

const BRIEF = { timeStyle: 1, absoluteSequence: true };
let briefPrinter: PacketPrinter | undefined;
let fullPrinter: PacketPrinter | undefined;

async function linesOf(printer: PacketPrinter, packet: Packet): Promise<string[]> {
  const batch = batchOf([packet]);
  // The printer is shared, so nothing may be awaited between printing and taking the text.
  for (let pending; (pending = printer.tryPrint(batch, 0));) await pending.ready;
  return new TextDecoder().decode(printer.take()).trimEnd().split(/\n\s*/);
}

export async function decoded(samples: readonly Sample[]): Promise<SamplePacket[]> {
  briefPrinter ??= new PacketPrinter(BRIEF);
  const shown: SamplePacket[] = [];
  for (const { number, packet } of samples) {
    const lines = await linesOf(briefPrinter, packet);
    // What a tunnel carries is on the next line.
    shown.push({ number, text: lines.slice(0, 2).join(" ") });
  }
  return shown;
}

/** With the MACs, TTL and checksums, which the brief line leaves out. */
export async function decodedInFull(number: number, packet: Packet): Promise<SamplePacket> {
  fullPrinter ??= new PacketPrinter({ ...BRIEF, linkHeader: true, verbosity: 2 });
  const lines = await linesOf(fullPrinter, packet);
  return { number, text: lines.slice(0, 2).join(" ") };
}

/** The fields that differ in any of the pairs, and the first pair. */
export async function changesOf(
  pairs: readonly ChangedPair[],
  fragmented: boolean,
): Promise<Changes | undefined> {
  if (pairs.length === 0) return undefined;
  const fields = pairs.flatMap(({ before, after }) => changedFields(before.packet, after));
  if (fragmented) fields.push(FRAGMENTS);
  const [{ before, after }] = pairs;
  return {
    fields: [...new Set(fields)],
    before: await decodedInFull(before.number, before.packet),
    after: await decodedInFull(before.number, after),
  };
}
