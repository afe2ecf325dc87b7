// Maps the addresses that a payload holds, each as the headers of its host's packets are mapped.

import { NO_BYTES, viewOf } from "../../base/bytes.ts";
import { type AddressMap, mapsBySide } from "../address_map.ts";
import type { Draft } from "../draft.ts";
import { MAC_SIZE, MacEditor } from "../ethernet_editor.ts";
import type { EditPlan, MacPlan } from "../plan.ts";

export const IPV4_ADDRESS_SIZE = 4, IPV6_ADDRESS_SIZE = 16;
/**
 * Whose address it is: the packet's sender's or receiver's, one that is named for the receiver to
 * send to, or one that is given to the receiver to send from.
 */
export const SENDER = 0, RECEIVER = 1, NAMED = 2, GIVEN = 3;
const GROUP_BIT = 1;

const scratch = new Uint8Array(IPV6_ADDRESS_SIZE), scratchView = viewOf(scratch);

export function isZero(bytes: Uint8Array, at: number, size: number): boolean {
  for (let n = 0; n < size; n++) if (bytes[at + n] !== 0) return false;
  return true;
}

/** Make one, and move it. It leaves addresses that are cut, and zeros, which stand for none. */
export class Hosts {
  bytes: Uint8Array = NO_BYTES;
  view: DataView = viewOf(NO_BYTES);
  /** Whether any address has changed so far. */
  changedAny = false;
  #end = 0;
  #side = 0;
  /** By side, and then by role. Empty if no IP address changes. */
  #maps: AddressMap[][];
  #macs: MacEditor | undefined;
  #macPlan: MacPlan | undefined;

  constructor({ headers, macs }: EditPlan) {
    const [sources, destinations] = mapsBySide(headers?.addresses);
    this.#maps = sources.map((source, side) => {
      const other = side ^ 1;
      return [source, destinations[side], destinations[other], sources[other]];
    });
    this.#macs = macs && new MacEditor(macs);
    this.#macPlan = macs;
  }

  /** Borrows a packet, up to `end`. */
  open({ bytes, view, side }: Draft, end: number): void {
    this.bytes = bytes;
    this.view = view;
    this.#side = side;
    this.#end = end;
  }

  /** An address of `size` bytes. */
  ip(at: number, size: number, role: number): void {
    this.prefix(at, size, 8 * size, role);
  }

  /** As many addresses as fill the bytes up to `end`. */
  ips(at: number, end: number, size: number, role: number): void {
    if ((end - at) % size !== 0) return;
    for (; at < end; at += size) this.ip(at, size, role);
  }

  /** The first `bits` of an address of `size` bytes. Only their bytes need be there. */
  prefix(at: number, size: number, bits: number, role: number): void {
    const { bytes } = this, length = bits + 7 >> 3;
    if (this.#maps.length === 0 || length > size || at + length > this.#end) return;
    if (isZero(bytes, at, length)) return;
    const map = this.#maps[this.#side][role];
    for (let n = 0; n < size; n++) scratch[n] = n < length ? bytes[at + n] : 0;
    if (size === IPV6_ADDRESS_SIZE) map.ipv6(scratchView, 0);
    else scratchView.setInt32(0, map.ipv4(scratchView.getInt32(0)));
    const beyond = 0xff >> (bits & 7 || 8);
    scratch[length - 1] = scratch[length - 1] & ~beyond | bytes[at + length - 1] & beyond;
    this.#write(at, length);
  }

  /** The options that set a frame's addresses reach only those of `SENDER` and `RECEIVER`. */
  mac(at: number, role: number): void {
    const { bytes } = this, plan = this.#macPlan;
    if (plan === undefined || at + MAC_SIZE > this.#end) return;
    if (bytes[at] & GROUP_BIT || isZero(bytes, at, MAC_SIZE)) return;
    const given = role === SENDER ? plan.source : role === RECEIVER ? plan.destination : undefined;
    for (let n = 0; n < MAC_SIZE; n++) scratch[n] = bytes[at + n];
    this.#macs!.editOne(scratch, 0, given?.[this.#side]);
    this.#write(at, MAC_SIZE);
  }

  #write(at: number, size: number): void {
    const { bytes } = this;
    for (let n = 0; n < size; n++) {
      if (bytes[at + n] !== scratch[n]) this.changedAny = true;
      bytes[at + n] = scratch[n];
    }
  }
}
