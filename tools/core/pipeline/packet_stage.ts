import { Batch, type Link, type Stage } from "../../../codecs/packets/batch.ts";
import { OptionError } from "../../../codecs/base/errors.ts";
import { originOf, Packet } from "../../../codecs/packets/packet.ts";
import { PacketBatches } from "../../../codecs/packets/packet_batches.ts";

/** Changes a packet in place and returns nothing; returns another, or several; or drops it with `null`. */
export type PacketFunction = (packet: Packet) => Packet | readonly Packet[] | null | void;

function replacementsOf(packet: Packet, change: PacketFunction): Packet[] {
  const result = change(packet);
  const packets = result === null ? [] : [result ?? packet].flat();
  if (packets.every((next) => next instanceof Packet)) return packets;
  throw new OptionError(
    "",
    "a function for each packet must return packets, null or nothing, and cannot be async",
  );
}

/**
 * A stage that calls a function for each packet. A new packet takes the time, the interface and the
 * comments of the one it replaces.
 */
export function packetStage(change: PacketFunction): Stage {
  const batches = new PacketBatches();
  let sourceLinks: readonly Link[] = [];
  const stage: Stage = (batch) => {
    sourceLinks = batch.links;
    const out = new Batch(batches.links);
    for (let from = 0; from < batch.count; from++) {
      const packet = Packet.from(batch, from);
      for (const next of replacementsOf(packet, change)) {
        const isFromSource = originOf(next)?.links === batch.links;
        const i = batches.add(out, next, originOf(isFromSource ? next : packet)!);
        out.direction[i] = batch.direction[from];
        out.port[i] = batch.port[from];
        out.number[i] = batch.number[from];
        if (next.seconds !== 0 || next.nanos !== 0) continue;
        out.seconds[i] = packet.seconds;
        out.nanos[i] = packet.nanos;
      }
    }
    // The interfaces wait for the first packet, which shows their link type, unless blocks need them.
    if (batches.links.length > 0 || batch.otherBlocks.length > 0) batches.adopt(batch.links);
    out.otherBlocks = batch.otherBlocks;
    return out;
  };
  // A file keeps its interfaces even if no packet is left.
  stage.flush = () => {
    if (batches.links.length > 0 || sourceLinks.length === 0) return undefined;
    batches.adopt(sourceLinks);
    return new Batch(batches.links);
  };
  return stage;
}
