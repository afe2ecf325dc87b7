import type { Link, Stage } from "../codecs/batch.ts";
import { OptionError } from "../codecs/errors.ts";
import { batchOf, Packet } from "../codecs/packet.ts";

/** Changes a packet in place and returns nothing; returns another, or several; or drops it with `null`. */
export type PacketFunction = (packet: Packet) => Packet | readonly Packet[] | null | void;

/** A stage that calls a function for each packet. A new packet takes the time of the one it replaces. */
export function packetStage(change: PacketFunction): Stage {
  const links: Link[] = [];
  return (batch) => {
    const packets: Packet[] = [], origins: number[] = [];
    for (let i = 0; i < batch.count; i++) {
      const packet = Packet.from(batch, i), result = change(packet);
      for (const next of result === null ? [] : [result ?? packet].flat()) {
        if (!(next instanceof Packet)) {
          throw new OptionError(
            "",
            "a function for each packet must return packets, null or nothing, and cannot be async",
          );
        }
        const untimed = next.seconds === 0 && next.nanos === 0;
        packets.push(
          untimed
            ? new Packet(next.bytes, { ...next, seconds: packet.seconds, nanos: packet.nanos })
            : next,
        );
        origins.push(i);
      }
    }
    const out = batchOf(packets, links);
    for (const [i, origin] of origins.entries()) {
      out.direction[i] = batch.direction[origin];
      out.number[i] = batch.number[origin];
    }
    return out;
  };
}
