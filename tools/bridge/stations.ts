import type { Batch } from "../../codecs/packets/batch.ts";
import { getU16, getU32 } from "../../codecs/base/bytes.ts";
import { ETHERNET_SIZE, ETHERNET_SRC } from "../../codecs/protocols/link/ethernet.ts";

/** Stations beyond this many are forwarded without being remembered. */
const MAX_STATIONS = 1 << 20;
const OWN = -1;

const macAt = (bytes: Uint8Array, at: number): number =>
  getU16(bytes, at) * 2 ** 32 + getU32(bytes, at + 2);

/**
 * Which side each source MAC is on: for good, where it was first seen. A frame that shows up on the
 * other side has come round a loop, and must not go round again.
 */
export class Stations {
  #sides = new Map<number, number>();
  #lastMac = NaN;
  #lastSide = OWN;

  /** Frames from the bridge's own addresses are never forwarded. */
  constructor(own: readonly Uint8Array[]) {
    for (const mac of own) this.#sides.set(macAt(mac, 0), OWN);
  }

  /** Whether the frame may pass. Its `port` is the side that it came from. */
  admits = (batch: Batch, i: number): boolean => {
    if (batch.captured[i] < ETHERNET_SIZE) return false;
    const mac = macAt(batch.bytes, batch.offset[i] + ETHERNET_SRC), side = batch.port[i];
    if (mac !== this.#lastMac) {
      if (!this.#sides.has(mac) && this.#sides.size < MAX_STATIONS) this.#sides.set(mac, side);
      this.#lastMac = mac;
      this.#lastSide = this.#sides.get(mac) ?? side;
    }
    return this.#lastSide === side;
  };
}
