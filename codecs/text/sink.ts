import { getU16, viewOf } from "../base/bytes.ts";
import { writeOctet, writeShort, writeShortHex, writeUnsigned } from "./digits.ts";
import { type BitNames, fillIn, type Names } from "./names.ts";
import { type Phrase, writePhrase } from "./phrase.ts";
import { type Reader, TRUNCATED } from "./reader.ts";

/**
 * Gives names for addresses and ports, or `undefined` to leave one as a number.
 *
 * @internal
 */
export interface Resolver {
  /** For the 4 or 16 bytes at `at`. */
  host(bytes: Uint8Array, at: number, size: number): string | undefined;
  /** For the 6 bytes at `at`. */
  mac(bytes: Uint8Array, at: number): string | undefined;
  /** For a TCP or UDP port. */
  port(port: number, protocol: "tcp" | "udp"): string | undefined;
}

const SPACE = 0x20, HYPHEN = 0x2d, COLON = 0x3a, DELETE = 0x7f;

/**
 * Writes text as bytes into a reused buffer. No write checks for room: the packet loop sees
 * afterwards that the text ran over, makes room, and prints the packet again.
 */
export class Sink {
  /** @internal The buffer. The text is `bytes[0..length)`. */
  bytes: Uint8Array;
  /** @internal A view of `bytes`. A write past its end throws a `RangeError`. */
  view: DataView;
  /** @internal How much has been written. Lower it to take text back. */
  length = 0;
  /** @internal Unset, addresses and ports print as numbers. */
  resolver: Resolver | undefined = undefined;

  /** @internal Makes a sink with room for `capacity` bytes. */
  constructor(capacity: number) {
    this.view = viewOf(this.bytes = new Uint8Array(capacity));
  }

  /** @internal Doubles the room. */
  grow(): void {
    const larger = new Uint8Array(this.bytes.length * 2);
    larger.set(this.bytes);
    this.view = viewOf(this.bytes = larger);
  }

  /** Writes ASCII that the program wrote. Text from a packet goes through `printable`. */
  text(text: string): this {
    const bytes = this.bytes, at = this.length, size = text.length;
    for (let i = 0; i < size; i++) bytes[at + i] = text.charCodeAt(i);
    this.length = at + size;
    return this;
  }

  /** @internal Writes a phrase. */
  put(phrase: Phrase): this {
    this.length = writePhrase(this.view, this.length, phrase);
    return this;
  }

  /** Writes one byte as it is. */
  byte(code: number): this {
    this.bytes[this.length++] = code;
    return this;
  }

  /** Writes ` (invalid)`. */
  invalid(): void {
    this.text(" (invalid)");
  }

  /**
   * Writes ` [|name]` and lets the outer protocols go on, where tcpdump does so. After a thrown
   * truncation they do not, and `-x` shows the link header too.
   * @internal
   */
  cut(packet: Reader): void {
    this.text(" [|").text(packet.context.protocol).text("]");
  }

  /** @internal Runs `print`, and takes its text back if the capture ends in it. */
  wholeOrNothing(print: (packet: Reader, out: Sink) => void, packet: Reader): this {
    const start = this.length;
    try {
      print(packet, this);
    } catch (thrown) {
      if (thrown === TRUNCATED) this.length = start;
      throw thrown;
    }
    return this;
  }

  /** Writes an integer in decimal. */
  dec(value: number): this {
    if (value >>> 0 !== value) return this.text(String(value));
    if (value >= 1e4) return this.unsigned(value | 0);
    this.length = writeShort(this.view, this.length, value);
    return this;
  }

  /**
   * Writes 32 bits as an unsigned number. Given signed, they need no room on the heap.
   * @internal
   */
  unsigned(bits: number): this {
    this.length = writeUnsigned(this.view, this.length, bits);
    return this;
  }

  /** Writes an integer in decimal, padded on the left to `width` with zeros or with `fill`. */
  padded(value: number, width: number, fill = "0"): this {
    for (let limit = 10, size = 1; size < width; size++, limit *= 10) {
      if (value < limit) this.text(fill);
    }
    return this.dec(value);
  }

  /** Writes a 64-bit integer in decimal, or in hex with at least `hexWidth` digits. */
  big(value: bigint, hexWidth?: number): this {
    return this.text(hexWidth ? value.toString(16).padStart(hexWidth, "0") : value.toString());
  }

  /** Writes a number with `decimals` places, as C's `%f` does. */
  fixed(value: number, decimals: number): this {
    const negative = value < 0 || Object.is(value, -0), size = Math.abs(value);
    if (negative) this.byte(HYPHEN);
    if (!Number.isFinite(size)) return this.text(Number.isNaN(size) ? "nan" : "inf");
    if (size >= 1e21) return this.big(BigInt(size)).text((0).toFixed(decimals).slice(1));
    // An exact half goes to the even digit in C, and up in JavaScript.
    const exact = size.toFixed(decimals + 40), tie = /[02468]\.?50{39}$/.test(exact);
    return this.text(tie ? exact.slice(0, -40).replace(/\.$/, "") : size.toFixed(decimals));
  }

  /** Writes up to 32 bits in lower-case hex, with at least `width` digits and at most 8. */
  hex(value: number, width = 1): this {
    const { view } = this, size = Math.max(width, 35 - Math.clz32(value) >> 2);
    if (size > 4) this.length = writeShortHex(view, this.length, value >>> 16, size - 4);
    this.length = writeShortHex(view, this.length, value & 0xffff, Math.min(size, 4));
    return this;
  }

  /** Like `hex`, in upper case. */
  upperHex(value: number, width = 1): this {
    return this.text((value >>> 0).toString(16).toUpperCase().padStart(width, "0"));
  }

  /** @internal Writes an integer in octal. */
  octal(value: number): this {
    return this.text(value.toString(8));
  }

  /** Writes each byte as two hex digits, as far as the capture goes. */
  hexBytes(packet: Reader, offset: number, size: number, separator = ""): this {
    for (let i = 0; i < size; i++) {
      const byte = packet.u8(offset + i);
      if (i > 0) this.text(separator);
      this.hex(byte, 2);
    }
    return this;
  }

  /** Writes the name of `value`, or the table's fallback, or the one given here. */
  name(table: Names, value: number, fallback: string = table.fallback): this {
    const name = table.byValue.get(value);
    return name === undefined ? this.text(fillIn(fallback, value)) : this.text(name);
  }

  /** @internal Writes `Request (1)`. */
  named(table: Names, value: number, fallback?: string): this {
    return this.name(table, value, fallback).text(" (").dec(value).text(")");
  }

  /** @internal Writes `IPv4 (0x0800)`, with at least `width` digits. */
  namedHex(table: Names, value: number, width: number, fallback?: string): this {
    return this.name(table, value, fallback).text(" (0x").hex(value, width).text(")");
  }

  /** Writes the names of the masks that are wholly set in `value`. */
  bits(table: BitNames, value: number, separator = ", "): this {
    const { masks, names } = table;
    let any = false;
    for (let i = 0; i < masks.length; i++) {
      if (masks[i] === 0 || (value & masks[i]) !== masks[i]) continue;
      if (any) this.text(separator);
      this.text(names[i]);
      any = true;
    }
    return any ? this : this.text(fillIn(table.fallback, value));
  }

  /** Writes a byte from a packet so that it is harmless: `^A` for a control, `M-a` above ASCII. */
  char(code: number): this {
    if (code > DELETE) this.text("M-");
    code &= DELETE;
    return code < SPACE || code === DELETE ? this.text("^").byte(code ^ 0x40) : this.byte(code);
  }

  /** Writes `size` bytes from a packet with `char`, as far as the capture goes. */
  printable(packet: Reader, offset: number, size: number): this {
    for (let i = 0; i < size; i++) this.char(packet.u8(offset + i));
    return this;
  }

  /** Like `printable`, and stops at a zero byte. */
  printableToZero(packet: Reader, offset: number, size: number): this {
    for (let i = 0; i < size && packet.u8(offset + i) !== 0; i++) this.char(packet.u8(offset + i));
    return this;
  }

  /** Writes an IPv4 address, or its name. */
  ipv4(packet: Reader, offset: number): this {
    return this.ipv4At(packet.bytes, packet.need(offset, 4));
  }

  /** Writes an IPv6 address, or its name. */
  ipv6(packet: Reader, offset: number): this {
    return this.ipv6At(packet.bytes, packet.need(offset, 16));
  }

  /** Writes a MAC address, or its name. */
  mac(packet: Reader, offset: number): this {
    return this.macAt(packet.bytes, packet.need(offset, 6));
  }

  /** @internal Like `ipv4`, for bytes known to be there. */
  ipv4At(bytes: Uint8Array, at: number): this {
    const name = this.resolver?.host(bytes, at, 4);
    return name === undefined ? this.dottedQuad(bytes, at) : this.text(name);
  }

  /** @internal Like `ipv6`, for bytes known to be there. */
  ipv6At(bytes: Uint8Array, at: number): this {
    const name = this.resolver?.host(bytes, at, 16);
    return name === undefined ? this.colonHex(bytes, at) : this.text(name);
  }

  /** @internal Like `mac`, for bytes known to be there. */
  macAt(bytes: Uint8Array, at: number): this {
    const name = this.resolver?.mac(bytes, at);
    if (name !== undefined) return this.text(name);
    this.hex(bytes[at], 2);
    for (let i = 1; i < 6; i++) this.byte(COLON).hex(bytes[at + i], 2);
    return this;
  }

  /** Writes a port, or its service's name. */
  port(port: number, protocol: "tcp" | "udp"): this {
    const name = this.resolver?.port(port, protocol);
    return name === undefined ? this.dec(port) : this.text(name);
  }

  /** @internal Writes an IPv4 address, never a name. */
  dottedQuad(bytes: Uint8Array, at: number): this {
    const { view } = this;
    let to = this.length;
    for (let i = 0; i < 4; i++) to = writeOctet(view, to, bytes[at + i]);
    this.length = to - 1;
    return this;
  }

  /** @internal Writes an IPv6 address as RFC 5952 has it, never a name. */
  colonHex(bytes: Uint8Array, at: number): this {
    let gapStart = -1, gapSize = 1;
    for (let i = 0, run = 0; i < 8; i++) {
      run = getU16(bytes, at + 2 * i) === 0 ? run + 1 : 0;
      if (run > gapSize) gapStart = i + 1 - (gapSize = run);
    }
    if (gapStart === 0 && (gapSize === 6 || (gapSize === 5 && getU16(bytes, at + 10) === 0xffff))) {
      return this.text(gapSize === 6 ? "::" : "::ffff:").dottedQuad(bytes, at + 12);
    }
    const { view } = this;
    let to = this.length;
    for (let i = 0; i < 8; i++) {
      if (i > 0 || i === gapStart) view.setUint8(to++, COLON);
      if (i === gapStart) {
        i += gapSize - 1;
        if (i === 7) view.setUint8(to++, COLON);
      } else {
        const group = getU16(bytes, at + 2 * i);
        to = writeShortHex(view, to, group, 35 - Math.clz32(group | 1) >> 2);
      }
    }
    this.length = to;
    return this;
  }
}
