// Building packets: each layer puts its header in front of what the inner layers made.

import { NO_BYTES, setU16, setU32 } from "../base/bytes.ts";
import { checksumOf, sumBytes } from "../base/checksum.ts";
import { checkBits } from "../define/checks.ts";

/** One header of a packet to build. */
export interface Layer {
  /** The protocol's name, for messages. */
  readonly name: string;
  /** The link type of a packet that starts with this layer. */
  readonly linkType?: number;
  /** For an IP layer: the sum of its addresses, which inner checksums cover. */
  readonly addressSum?: number;
  /** @internal Whether a codec made it. One written by hand may have any name. */
  readonly declared?: boolean;
  /** @internal Whether it was given more than fixed fields. */
  readonly hasOptions?: boolean;
  /** @internal Whether it was told the number of what follows it. */
  readonly namesPayload?: boolean;
  /** Puts the header before the payload in `frame`. */
  build(frame: Frame): void;
}

/** The tables by which a header says what follows it. A `tunnelType` is an EtherType in GRE or Geneve. */
export const TABLE_NAMES = [
  "linkType",
  "etherType",
  "tunnelType",
  "pppProtocol",
  "llcSap",
  "ipProtocol",
  "tcpPort",
  "udpPort",
] as const;

/** One of those tables. */
export type Table = typeof TABLE_NAMES[number];

/** A packet that grows from its payload outwards. Offsets count from its current start. */
export class Frame {
  /** The packet so far. */
  bytes: Uint8Array = NO_BYTES;
  /** How the layer outside should name what is here, where that is known. */
  etherType: number | undefined = undefined;
  /** The same, for an IP layer outside. */
  ipProtocol: number | undefined = undefined;
  /** The `addressSum` of the nearest IP layer outside. */
  addressSum = 0;
  /** The layer being built, for messages. */
  layer = "";
  /** The name of the layer just outside that one, if there is one. */
  outer = "";
  /** The name of the layer that is here, if it is no plain payload. */
  inner = "";
  /** @internal The ports that what is here asks of UDP, from the source's. */
  ports: readonly [number, number] | undefined = undefined;
  #numbers: { readonly [Key in Table]?: readonly number[] } = {};

  /** The size so far. */
  get length(): number {
    return this.bytes.length;
  }

  /** Puts `size` zero bytes in front. */
  prepend(size: number): void {
    const longer = new Uint8Array(size + this.length);
    longer.set(this.bytes, size);
    this.bytes = longer;
  }

  /** Returns `value` if it fits `bits` bits, and otherwise throws an error that names the field. */
  fit(field: string, value: number, bits: number): number {
    return checkBits(value, bits, `${this.layer}.${field}`);
  }

  /** Writes a checked byte. */
  u8(offset: number, field: string, value: number): void {
    this.bytes[offset] = this.fit(field, value, 8);
  }

  /** Writes 16 checked bits. */
  u16(offset: number, field: string, value: number): void {
    setU16(this.bytes, offset, this.fit(field, value, 16));
  }

  /** Writes 32 checked bits. */
  u32(offset: number, field: string, value: number): void {
    setU32(this.bytes, offset, this.fit(field, value, 32));
  }

  /** The checksum of all that is here, with the pseudo-header for `ipProtocol` if it is given. */
  checksum(ipProtocol?: number): number {
    const pseudo = ipProtocol === undefined ? 0 : this.addressSum + ipProtocol + this.length;
    return checksumOf(sumBytes(this.bytes, 0, this.length, pseudo));
  }

  /** Says what the layer just built is called from outside. */
  isNow(names: { etherType?: number; ipProtocol?: number }): void {
    this.etherType = names.etherType;
    this.ipProtocol = names.ipProtocol;
    this.inner = "";
    this.ports = undefined;
    this.#numbers = {};
  }

  /** @internal The same, for a declared protocol. */
  isNowLayer(name: string, numbers: { readonly [Key in Table]?: readonly number[] }): void {
    this.etherType = numbers.etherType?.[0];
    this.ipProtocol = numbers.ipProtocol?.[0];
    this.inner = name;
    this.ports = undefined;
    this.#numbers = numbers;
  }

  /** The number that a table has for what is here, if any. */
  numberIn(table: Table): number | undefined {
    if (table === "etherType" || table === "ipProtocol") return this[table];
    if (table === "udpPort" && this.ports) return this.ports[1];
    return this.#numbers[table]?.[0];
  }
}
