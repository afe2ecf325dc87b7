// Functions that are called with each packet, and may put others in its place.

import { Batch, type Link, type Stage } from "../../../codecs/packets/batch.ts";
import { OptionError } from "../../../codecs/base/errors.ts";
import { packetFcsLength } from "../../../codecs/files/declared_fcs.ts";
import { CheckSequence } from "../../../codecs/packets/check_sequence.ts";
import { originOf, Packet } from "../../../codecs/packets/packet.ts";
import { PacketBatches } from "../../../codecs/packets/packet_batches.ts";
import type { Batches } from "./stages.ts";

/** Changes a packet in place and returns nothing; returns another, or several; or drops it with `null`. */
export type PacketFunction = (packet: Packet) => Packet | readonly Packet[] | null | void;

/** A {@link PacketFunction} that may take its time. */
export type AsyncPacketFunction = (
  packet: Packet,
) => ReturnType<PacketFunction> | PromiseLike<ReturnType<PacketFunction>>;

function replacementsOf(packet: Packet, result: ReturnType<PacketFunction>): Packet[] {
  const packets = result === null ? [] : [result ?? packet].flat();
  if (packets.every((next) => next instanceof Packet)) return packets;
  const fault = result instanceof Promise
    ? "cannot be async, but in a pipeline's mapAsync"
    : "must return packets, null or nothing";
  throw new OptionError("", `a function for each packet ${fault}`);
}

/**
 * Sees to the check sequence of the last row of `out`, which has come of packet `from` of `batch`.
 * A stale one follows. A frame that has none gets one, if its file says that it does.
 */
function keepFcs(fcs: CheckSequence, out: Batch, batch: Batch, from: number, isNew: boolean): void {
  const i = out.count - 1, isWhole = out.captured[i] >= out.wire[i];
  if (!isWhole || out.linkType(i) !== batch.linkType(from) || fcs.ends(out, i)) return;
  const old = batch.bytesOf(from).subarray(-fcs.size), last = out.bytesOf(i).subarray(-fcs.size);
  if (old.every((byte, n) => byte === last[n])) return fcs.write(out, i);
  if (packetFcsLength(out, i) === 0 || (!isNew && CheckSequence.of(out, i))) return;
  const row = out.addLike(out, i, out.captured[i] + fcs.size);
  out.bytes.copyWithin(out.offset[row], out.offset[i], out.offset[i] + out.captured[i]);
  fcs.write(out, row);
  out.move(row, i);
  out.count--;
}

/** A new packet takes the time, the interface and the comments of the one that it replaces. */
class Replacer {
  #batches = new PacketBatches();
  #sourceLinks: readonly Link[] = [];

  newBatch(): Batch {
    return new Batch(this.#batches.links);
  }

  /** Adds to `out` what a function gave for `packet`, which is packet `from` of `batch`. */
  add(
    out: Batch,
    batch: Batch,
    from: number,
    packet: Packet,
    result: ReturnType<PacketFunction>,
  ): void {
    const fcs = CheckSequence.of(batch, from);
    for (const next of replacementsOf(packet, result)) {
      const isFromSource = originOf(next)?.links === batch.links;
      const i = this.#batches.add(out, next, originOf(isFromSource ? next : packet)!);
      out.direction[i] = batch.direction[from];
      out.port[i] = batch.port[from];
      out.number[i] = batch.number[from];
      if (fcs) keepFcs(fcs, out, batch, from, !isFromSource);
      if (next.seconds !== 0 || next.nanos !== 0) continue;
      out.seconds[i] = packet.seconds;
      out.nanos[i] = packet.nanos;
    }
  }

  /** Gives `out` what `batch` holds beside its packets. */
  complete(out: Batch, batch: Batch): Batch {
    const batches = this.#batches;
    this.#sourceLinks = batch.links;
    // The interfaces wait for the first packet, which shows their link type, unless blocks need them.
    if (batches.links.length > 0 || batch.otherBlocks.length > 0) batches.adopt(batch.links);
    out.otherBlocks = batch.otherBlocks;
    return out;
  }

  /** A file keeps its interfaces even if no packet is left. */
  flush = (): Batch | undefined => {
    if (this.#batches.links.length > 0 || this.#sourceLinks.length === 0) return undefined;
    this.#batches.adopt(this.#sourceLinks);
    return this.newBatch();
  };
}

/** A stage that calls a function for each packet. */
export function packetStage(change: PacketFunction): Stage {
  const replacer = new Replacer();
  const stage: Stage = (batch) => {
    const out = replacer.newBatch();
    for (let from = 0; from < batch.count; from++) {
      const packet = Packet.from(batch, from);
      replacer.add(out, batch, from, packet, change(packet));
    }
    return replacer.complete(out, batch);
  };
  stage.flush = replacer.flush;
  return stage;
}

/** The same for a function that is awaited. No packet waits for the call on a later one. */
export async function* mappedInTurn(
  source: Batches,
  change: AsyncPacketFunction,
): AsyncGenerator<Batch> {
  const replacer = new Replacer(), out = replacer.newBatch();
  for await (const batch of source) {
    for (let from = 0; from < Math.max(1, batch.count); from++) {
      out.clear();
      if (from < batch.count) {
        const packet = Packet.from(batch, from);
        replacer.add(out, batch, from, packet, await change(packet));
      }
      if (from === 0) yield replacer.complete(out, batch);
      else if (out.count > 0) yield out;
    }
  }
  const last = replacer.flush();
  if (last) yield last;
}
