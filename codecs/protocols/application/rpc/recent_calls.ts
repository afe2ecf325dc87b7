import { getI32 } from "../../../base/bytes.ts";
import type { Reader } from "../../../text/reader.ts";
import { ipAddressSize, ipSourceAt } from "../../network/ip_endpoints.ts";

/** As many as tcpdump remembers, so that the same replies go unmatched. */
const CAPACITY = 64;

/** Folds the addresses of the nearest IP header into a number, the client's first. */
function hostPair(packet: Reader, fromClient: boolean): number {
  const { bytes } = packet,
    size = ipAddressSize(packet),
    src = ipSourceAt(packet),
    dst = src + size;
  const client = fromClient ? src : dst, server = fromClient ? dst : src;
  let hash = size;
  for (let i = 0; i < size; i += 4) {
    hash = Math.imul(hash ^ getI32(bytes, client + i), 0x9e3779b1);
    hash = Math.imul(hash ^ hash >>> 15 ^ getI32(bytes, server + i), 0x85ebca6b);
  }
  return hash;
}

/** The latest calls between hosts, since a reply does not say which procedure it answers. */
export class RecentCalls {
  #ids = new Float64Array(CAPACITY).fill(-1);
  #scopes = new Int32Array(CAPACITY);
  #values = new Float64Array(CAPACITY);
  #newest = CAPACITY - 1;
  #lastFound = 0;
  #serial = -1;

  /** Notes `value` for call `id`. `channel` tells apart the calls of one pair of hosts. */
  remember(call: Reader, id: number, channel: number, value: number): void {
    if (call.context.serial !== this.#serial) this.#newest = (this.#newest + 1) % CAPACITY;
    this.#serial = call.context.serial;
    this.#ids[this.#newest] = id;
    this.#scopes[this.#newest] = hostPair(call, true) ^ channel;
    this.#values[this.#newest] = value;
  }

  /** The value noted for the call that `reply` answers, or -1. */
  recall(reply: Reader, id: number, channel: number): number {
    const scope = hostPair(reply, false) ^ channel;
    // A tcpdump quirk: of several calls that fit, it takes the first from its last find on.
    for (let step = 0; step < CAPACITY; step++) {
      const i = (this.#lastFound + step) % CAPACITY;
      if (this.#ids[i] !== id || this.#scopes[i] !== scope) continue;
      this.#lastFound = i;
      return this.#values[i];
    }
    return -1;
  }
}
