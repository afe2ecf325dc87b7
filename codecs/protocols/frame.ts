// Building packets: each layer puts its header in front of what the inner layers made.

import { parseIpv4, parseIpv6, parseMac } from "../base/addresses.ts";
import { NO_BYTES, setU16, setU32 } from "../base/bytes.ts";
import { checksumOf, sumBytes } from "../base/checksum.ts";
import { OptionError, quote } from "../base/errors.ts";
import { unknownKey } from "../typed/suggest.ts";

/** One header of a packet to build. */
export interface Layer {
  /** The protocol's name, for messages. */
  readonly name: string;
  /** The link type of a packet that starts with this layer. */
  readonly linkType?: number;
  /** For an IP layer: the sum of its addresses, which inner checksums cover. */
  readonly addressSum?: number;
  /** Puts the header before the payload in `frame`. */
  build(frame: Frame): void;
}

/** Refuses a misspelt field, which `deno run` would let through unchecked. */
export function checkFields(layer: string, fields: object, known: string): void {
  const names = known.split(" "), stray = Object.keys(fields).find((key) => !names.includes(key));
  if (stray !== undefined) throw new OptionError(layer, unknownKey(stray, names));
}

const ADDRESS_KINDS = {
  mac: [parseMac, "a MAC address"],
  ipv4: [parseIpv4, "an IPv4 address"],
  ipv6: [parseIpv6, "an IPv6 address"],
} as const;

/** The bytes of an address in a layer's field. */
export function addressField(
  field: string,
  kind: keyof typeof ADDRESS_KINDS,
  text: string,
): Uint8Array {
  const [parse, expected] = ADDRESS_KINDS[kind];
  const bytes = parse(text);
  if (!bytes) throw new OptionError(field, `${quote(String(text))} is not ${expected}`);
  return bytes;
}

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
    if (Number.isInteger(value) && value >= 0 && value < 2 ** bits) return value;
    const reason = `expected a whole number from 0 to ${2 ** bits - 1}, got ${value}`;
    throw new OptionError(`${this.layer}.${field}`, reason);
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
  }
}

/** A layer, or a payload: bytes, or text in UTF-8. */
export type Part = Layer | Uint8Array | string;

export function isLayer(part: Part): part is Layer {
  return typeof part !== "string" && !(part instanceof Uint8Array);
}

/** The bytes of a packet, from its outermost part to its innermost. */
export function buildBytes(...parts: Part[]): Uint8Array {
  const frame = new Frame();
  for (let i = parts.length - 1; i >= 0; i--) {
    const part = parts[i];
    if (isLayer(part)) {
      if (typeof part?.build !== "function") {
        throw new OptionError(
          "",
          `part ${i + 1} is no layer, bytes or text: write ipv4(), not ipv4`,
        );
      }
      const ip = parts.slice(0, i).filter(isLayer).findLast((outer) =>
        outer?.addressSum !== undefined
      );
      frame.addressSum = ip?.addressSum ?? 0;
      frame.layer = part.name;
      part.build(frame);
    } else {
      const bytes = typeof part === "string" ? new TextEncoder().encode(part) : part;
      frame.prepend(bytes.length);
      frame.bytes.set(bytes);
      frame.isNow({});
    }
  }
  return frame.bytes;
}
