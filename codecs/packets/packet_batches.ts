// Puts packets back into batches, with the interfaces and comments that they had in their source.

import { Batch, DEFAULT_SNAP_LENGTH, type Link } from "./batch.ts";
import { batchOf, type Origin, originOf, type Packet } from "./packet.ts";

/** A shorter snapshot length is raised, since libpcap refuses a packet that has outgrown it. */
const AMPLE_SNAP_LENGTH = 65535;
const NANO_DIGITS = 9;

export const PACKETS_PER_BATCH = 1024;

export class PacketBatches {
  /** The interfaces of all batches: those of the source, and one for each other link type on them. */
  readonly links: Link[] = [];
  /** For each link of the source, its index in `links` by link type. */
  #indexes = new Map<Link, Map<number, number>>();
  #sourceLinks: readonly Link[] = [];
  #adopted = 0;
  /** If the first packet has changed its link type, then probably all do. */
  #conversion: { from: number; to: number } | undefined;
  #digits: number | undefined;

  /** With `digits`, that is the precision of every interface. */
  constructor(digits?: number) {
    this.#digits = digits;
  }

  /** Takes on the interfaces of a source, also those that have no packets. */
  adopt(sourceLinks: readonly Link[]): void {
    if (sourceLinks !== this.#sourceLinks) this.#adopted = 0;
    this.#sourceLinks = sourceLinks;
    for (; this.#adopted < sourceLinks.length; this.#adopted++) {
      const link = sourceLinks[this.#adopted];
      this.#indexOf(link, link.type === this.#conversion?.from ? this.#conversion.to : link.type);
    }
  }

  /** Copies a packet to the end of a batch that has these links. Returns its index. */
  add(batch: Batch, packet: Packet, { links, link, note }: Origin): number {
    if (this.links.length === 0) this.#conversion = { from: links[link].type, to: packet.linkType };
    this.adopt(links);
    const i = batch.add(packet.bytes.length, packet.seconds, packet.nanos);
    batch.bytes.set(packet.bytes, batch.offset[i]);
    batch.wire[i] = packet.wireLength;
    batch.link[i] = this.#indexOf(links[link], packet.linkType);
    if (note) batch.note[i] = batch.notes.push(note);
    return i;
  }

  #indexOf(source: Link, type: number): number {
    let byType = this.#indexes.get(source);
    if (!byType) {
      byType = new Map();
      this.#indexes.set(source, byType);
    }
    if (!byType.has(type)) {
      const isTight = source.snapLength > 0 && source.snapLength < AMPLE_SNAP_LENGTH;
      byType.set(type, this.links.length);
      this.links.push({
        ...source,
        type,
        typeFlags: type === source.type ? source.typeFlags : undefined,
        snapLength: isTight ? DEFAULT_SNAP_LENGTH : source.snapLength,
        digits: this.#digits ?? source.digits,
      });
    }
    return byType.get(type)!;
  }
}

/** Whether the packets that were read, of which there are some, all come from one source. */
function haveOneSource(packets: readonly Packet[]): boolean {
  const sources = new Set(packets.map((packet) => originOf(packet)?.links));
  sources.delete(undefined);
  return sources.size === 1;
}

/** For packets that {@link haveOneSource}. One that was built takes the interface of the one before. */
function* batchesLikeSource(packets: readonly Packet[], size: number): Generator<Batch> {
  let origin = originOf(packets.find(originOf)!)!;
  const digits = origin.links.reduce((least, link) => Math.min(least, link.digits), NANO_DIGITS);
  const tick = 10 ** (NANO_DIGITS - digits);
  const needsMoreDigits = (packet: Packet): boolean => {
    const own = originOf(packet);
    return packet.nanos % (own ? 10 ** (NANO_DIGITS - own.links[own.link].digits) : tick) !== 0;
  };
  const batches = new PacketBatches(packets.some(needsMoreDigits) ? NANO_DIGITS : undefined);
  for (let start = 0; start < packets.length; start += size) {
    const batch = new Batch(batches.links);
    for (const packet of packets.slice(start, start + size)) {
      origin = originOf(packet) ?? { ...origin, note: undefined };
      const i = batches.add(batch, packet, origin);
      batch.number[i] = start + i + 1;
    }
    yield batch;
  }
}

/** Copies of the packets, with the interfaces and comments that they had if they share a source. */
export function* batchesOfList(packets: readonly Packet[]): Generator<Batch> {
  if (haveOneSource(packets)) return yield* batchesLikeSource(packets, PACKETS_PER_BATCH);
  const links: Link[] = [];
  for (let start = 0; start < packets.length; start += PACKETS_PER_BATCH) {
    yield batchOf(packets.slice(start, start + PACKETS_PER_BATCH), links, start + 1);
  }
}
