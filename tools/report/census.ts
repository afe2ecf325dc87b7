// A capture's protocols and largest flows.

import type { Batch } from "../../codecs/packets/batch.ts";
import { FLOW, FlowHash } from "../../codecs/matching/flow.ts";
import { ETHER_TYPE_NAMES } from "../../codecs/protocols/common/ether_types.ts";
import { protocolName, TopFlows } from "./top_flows.ts";
import type { Portion, Traffic } from "./types.ts";

/** IP protocols are counted under their numbers from here, since no EtherType is so small. */
const FIRST_IP = 1, LAST_IP = 256, KINDS = 0x10000;
const MAX_PROTOCOLS = 12, MAX_FLOWS = 10;

function nameOf(kind: number): string {
  if (kind === 0) return "not IP";
  if (kind <= LAST_IP) return protocolName(kind - FIRST_IP);
  return ETHER_TYPE_NAMES.byValue.get(kind) ?? `EtherType 0x${kind.toString(16).padStart(4, "0")}`;
}

export class PacketCensus {
  #key = new FlowHash();
  #flows = new TopFlows();
  #packets = new Float64Array(KINDS);
  #bytes = new Float64Array(KINDS);

  addBatch(batch: Batch): void {
    const key = this.#key, { layout } = key;
    for (let i = 0; i < batch.count; i++) {
      const size = batch.wire[i];
      if (key.of(batch, i) === FLOW) this.#flows.add(key, batch.bytes, size);
      const kind = layout.ipVersion ? FIRST_IP + layout.protocol : layout.etherType;
      this.#packets[kind]++;
      this.#bytes[kind] += size;
    }
  }

  result(): Pick<Traffic, "protocols" | "topFlows"> {
    const protocols: Portion[] = [];
    this.#packets.forEach((packets, kind) => {
      if (packets > 0) protocols.push({ name: nameOf(kind), packets, bytes: this.#bytes[kind] });
    });
    const rest = protocols.sort((a, b) => b.bytes - a.bytes).splice(MAX_PROTOCOLS);
    const sum = (key: "packets" | "bytes"): number =>
      rest.reduce((total, share) => total + share[key], 0);
    if (rest.length > 0) {
      protocols.push({ name: "others", packets: sum("packets"), bytes: sum("bytes") });
    }
    return { protocols, topFlows: this.#flows.largest(MAX_FLOWS) };
  }
}
