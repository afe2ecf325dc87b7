// Babel (RFC 8966), with its extensions for authentication, round-trip times and source routes.

import { bitNames } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printUpperHex } from "../common/characters.ts";
import { printSeconds } from "../common/durations.ts";
import { INVALID, printsSoundly } from "../common/faults.ts";
import { prefixSize } from "../common/prefixes.ts";

const MAGIC = 0, VERSION = 1, BODY_LENGTH = 2, HEADER_SIZE = 4, BABEL_MAGIC = 42;
const PAD1 = 0, PADN = 1, HELLO = 4, I_HEARD_YOU = 5, UPDATE = 8, SOURCE_UPDATE = 13;
const TLV: TlvFormat = { typeSize: 1, lengthSize: 1, bare: [PAD1] };
const WILDCARD = 0, IPV4 = 1, IPV6 = 2, LINK_LOCAL = 3;
/** The bytes of an address in each of those encodings. */
const ADDRESS_SIZES = [0, 4, 16, 8];
/** RFC 8967 §6. */
const MAX_INDEX_SIZE = 32, MAX_NONCE_SIZE = 192;
const DIVERSITY = 2, TIMESTAMP = 3, MANDATORY = 0x80;
const UNICAST = 0x8000, SETS_PREFIX = 0x80, SETS_ID = 0x40, INFINITY = 0xffff, ROUTER_ID_SIZE = 8;

const UPDATE_FLAGS = bitNames([[SETS_PREFIX, "/prefix"], [SETS_ID, "/id"]], "");

/** A TLV's value, and the prefixes that earlier updates left for compression (§4.5). */
class Message {
  readonly defaults = [IPV4, IPV6].map(() => new Uint8Array(16));
  type = 0;
  constructor(public value: Reader, readonly out: Sink) {}

  require(size: number): void {
    if (this.value.wireLength < size) throw INVALID;
  }

  /** Reads a prefix at `offset`, less its first `omitted` bytes, and moves `value` past it. */
  takePrefix(offset: number, encoding: number, bits: number, omitted = 0): Uint8Array {
    const address = new Uint8Array(16), size = prefixSize(bits), { value } = this;
    if (encoding > LINK_LOCAL || size > (encoding === IPV4 ? 4 : 16)) throw INVALID;
    if (encoding === LINK_LOCAL) {
      address.set([0xfe, 0x80]);
      omitted = 8;
    } else if (encoding !== WILDCARD) {
      if (omitted > ADDRESS_SIZES[encoding]) throw INVALID;
      address.set(this.defaults[encoding - IPV4].subarray(0, omitted));
    }
    const sent = encoding === WILDCARD ? 0 : Math.max(0, size - omitted);
    this.require(offset + sent);
    for (let i = 0; i < sent; i++) address[omitted + i] = value.u8(offset + i);
    value.skip(offset + sent);
    return address;
  }

  takeAddress(offset: number, encoding: number): Uint8Array {
    return this.takePrefix(offset, encoding, encoding === IPV4 ? 32 : 128);
  }

  printAddress(address: Uint8Array, encoding: number): Sink {
    if (encoding === WILDCARD) return this.out.text("any");
    return encoding === IPV4 ? this.out.ipv4At(address, 0) : this.out.ipv6At(address, 0);
  }

  printPrefix(address: Uint8Array, encoding: number, bits: number): Sink {
    this.printAddress(address, encoding);
    return encoding === WILDCARD ? this.out : this.out.text("/").dec(bits);
  }
}

type Kind = [brief: string, title: string, minimumSize: number, print: (message: Message) => void];

const KINDS: Record<number, Kind | undefined> = {
  [PAD1]: ["pad1", "Pad 1", 0, () => {}],
  [PADN]: ["padN", "Pad ", 0, ({ value, out }) => out.dec(value.wireLength + 2)],
  2: ["ack-req", "Acknowledgment Request ", 6, ({ value, out }) => {
    printInterval(out.hex(value.u16(2), 4).text(" "), value.u16(4));
  }],
  3: ["ack", "Acknowledgment ", 2, ({ value, out }) => out.hex(value.u16(0), 4)],
  [HELLO]: ["hello", "Hello ", 6, printHello],
  [I_HEARD_YOU]: ["ihu", "IHU ", 6, printIHeardYou],
  6: ["router-id", "Router Id", 10, ({ value, out }) => printRouterId(value, out.text(" "), 2)],
  7: ["nh", "Next Hop", 2, printNextHop],
  [UPDATE]: ["update", "Update", 10, printUpdate],
  9: ["route-request", "Route Request ", 2, printRouteRequest],
  10: ["seqno-request", "Seqno Request ", 14, printSequenceRequest],
  11: ["tspc", "TS/PC ", 6, ({ value, out }) => {
    out.text("timestamp ").dec(value.u32(2)).text(" packetcounter ").dec(value.u16(0));
  }],
  12: ["hmac", "HMAC ", 18, printDigest],
  [SOURCE_UPDATE]: ["ss-update", "SS-Update", 10, printSourceUpdate],
  14: ["ss-request", "SS-Request ", 3, printSourceRequest],
  15: ["ss-mh-request", "SS-MH-Request ", 14, printSourceSequenceRequest],
  16: ["mac", "MAC ", 0, printSize],
  17: ["pc", "PC", 4, ({ value, out }) => {
    out.text(" value ").dec(value.u32(0)).text(" index len ").dec(value.wireLength - 4);
    if (value.wireLength - 4 > MAX_INDEX_SIZE) out.invalid();
  }],
  18: ["challenge_request", "Challenge Request ", 0, printNonceSize],
  19: ["challenge_reply", "Challenge Reply ", 0, printNonceSize],
};

/** Prints `babel 2 (8) hello`, or with `-v` a line for each TLV. */
export function printBabel(packet: Reader, out: Sink): void {
  packet.protocol = "babel";
  out.text("babel");
  packet.expect(0, HEADER_SIZE);
  if (packet.u8(MAGIC) !== BABEL_MAGIC) return void out.text(" invalid header");
  const version = packet.u8(VERSION), end = HEADER_SIZE + packet.u16(BODY_LENGTH);
  out.text(" ").dec(version);
  if (version !== 2) return void out.text(" unknown version");
  out.text(" (").dec(end - HEADER_SIZE).text(")");
  if (end > packet.wireLength) return out.invalid();
  const printBodyAndTrailer = () => {
    printTlvs(new Tlvs(TLV, packet, HEADER_SIZE, end), out);
    if (end < packet.wireLength) out.text(packet.options.verbosity > 0 ? "\n\t----" : " |");
    printTlvs(new Tlvs(TLV, packet, end), out);
  };
  if (!printsSoundly(printBodyAndTrailer, packet, out)) out.invalid();
}

function printTlvs(tlv: Tlvs, out: Sink): void {
  const { packet } = tlv, message = new Message(packet, out);
  while (tlv.next()) {
    if (!tlv.fits) throw INVALID;
    packet.expect(tlv.value, tlv.size);
    const kind = KINDS[message.type = tlv.type], value = message.value = tlv.body();
    if (packet.options.verbosity === 0) {
      out.text(" ").text(kind?.[0] ?? "unknown");
      if (tlv.type !== UPDATE) continue;
      message.require(10);
      printUpdateFlags(out, value.u8(1));
    } else if (kind) {
      const [, title, minimumSize, print] = kind;
      out.text("\n\t").text(title);
      message.require(minimumSize);
      print(message);
    } else out.text("\n\tUnknown message type ").dec(tlv.type);
  }
  if (tlv.left > 0) throw INVALID;
}

function printInterval(out: Sink, centiseconds: number): void {
  if (centiseconds === 0) out.text("0.0s (bogus)");
  else printSeconds(centiseconds, 2, out).text("s");
}

function printRouterId(value: Reader, out: Sink, offset: number): void {
  out.hexBytes(value, offset, ROUTER_ID_SIZE, ":");
}

function printSize({ value, out }: Message): void {
  out.text("len ").dec(value.wireLength);
}

function printNonceSize(message: Message): void {
  printSize(message);
  if (message.value.wireLength > MAX_NONCE_SIZE) message.out.invalid();
}

function printDigest({ value, out }: Message): void {
  out.text("key-id ").dec(value.u16(0)).text(" digest-").dec(value.wireLength - 2).text(" ");
  printUpperHex(value, out, 2, value.wireLength - 2);
}

function printHello(message: Message): void {
  const { value, out } = message, interval = value.u16(4);
  out.text(value.u16(0) & UNICAST ? "(Unicast) seqno " : "seqno ").dec(value.u16(2));
  if (interval === 0) out.text(" unscheduled");
  else printInterval(out.text(" interval "), interval);
  value.skip(6);
  printSubTlvs(message);
}

function printIHeardYou(message: Message): void {
  const { value, out } = message, encoding = value.u8(0);
  const cost = value.u16(2), interval = value.u16(4);
  if (encoding > LINK_LOCAL || value.wireLength < 6 + ADDRESS_SIZES[encoding]) {
    return out.cut(value);
  }
  message.printAddress(message.takeAddress(6, encoding), encoding).text(" rxcost ").dec(cost);
  printInterval(out.text(" interval "), interval);
  printSubTlvs(message);
}

function printNextHop(message: Message): void {
  const encoding = message.value.u8(0), address = message.takeAddress(2, encoding);
  message.out.text(" ");
  if (encoding === WILDCARD) message.out.text("invalid AE 0");
  else message.printAddress(address, encoding);
}

function printUpdateFlags(out: Sink, flags: number): void {
  out.bits(UPDATE_FLAGS, flags, "").text(flags & ~(SETS_PREFIX | SETS_ID) ? "/unknown" : "");
}

/** Prints what follows the prefixes in the update whose value starts at `fields`. */
function printRoute(fields: Reader, out: Sink): void {
  const interval = fields.u16(4);
  out.text(" metric ").dec(fields.u16(8)).text(" seqno ").dec(fields.u16(6)).text(" interval ");
  if (interval === INFINITY) out.text("infinity");
  else printInterval(out, interval);
}

function printUpdate(message: Message): void {
  const { out } = message, fields = message.value.from(0);
  const encoding = fields.u8(0), flags = fields.u8(1), bits = fields.u8(2);
  const prefix = message.takePrefix(10, encoding, bits, fields.u8(3));
  printUpdateFlags(out, flags);
  out.text(" ");
  printRoute(fields, message.printPrefix(prefix, encoding, bits));
  if (flags & SETS_PREFIX) message.defaults[encoding === IPV4 ? 0 : 1].set(prefix);
  printSubTlvs(message);
}

function printSourceUpdate(message: Message): void {
  const { out } = message, fields = message.value.from(0);
  const encoding = fields.u8(0), sourceBits = fields.u8(1), bits = fields.u8(2);
  const prefix = message.takePrefix(10, encoding, bits, fields.u8(3));
  const source = message.takePrefix(0, encoding, sourceBits);
  out.text(" ");
  message.printPrefix(prefix, encoding, bits).text(" from ");
  printRoute(fields, message.printPrefix(source, encoding, sourceBits));
  printSubTlvs(message);
}

function printRouteRequest(message: Message): void {
  const encoding = message.value.u8(0), bits = message.value.u8(1);
  const prefix = message.takePrefix(2, encoding, bits);
  message.out.text("for ");
  message.printPrefix(prefix, encoding, bits);
}

function printSequenceRequest(message: Message): void {
  const { out } = message, fields = message.value.from(0);
  const encoding = fields.u8(0), bits = fields.u8(1);
  const prefix = message.takePrefix(14, encoding, bits);
  out.text("(").dec(fields.u8(4)).text(" hops) for ");
  if (encoding === WILDCARD) out.text("invalid AE 0");
  else message.printPrefix(prefix, encoding, bits);
  printRouterId(fields, out.text(" seqno ").dec(fields.u16(2)).text(" id "), 6);
}

/** Prints `for (destination, source)` for the two prefixes at `offset`. */
function printPair(message: Message, offset: number, sourceBitsAt: number, hops?: number): void {
  const { value, out } = message, encoding = value.u8(0);
  const bits = value.u8(1), sourceBits = value.u8(sourceBitsAt);
  const prefix = message.takePrefix(offset, encoding, bits);
  const source = message.takePrefix(0, encoding, sourceBits);
  if (hops !== undefined) out.text("(").dec(hops).text(" hops) ");
  if (encoding === WILDCARD) return void out.text("for any");
  out.text("for (");
  message.printPrefix(prefix, encoding, bits).text(", ");
  message.printPrefix(source, encoding, sourceBits).text(")");
}

function printSourceRequest(message: Message): void {
  printPair(message, 3, 2);
}

function printSourceSequenceRequest(message: Message): void {
  const { out } = message, fields = message.value.from(0);
  printPair(message, 14, 5, fields.u8(4));
  printRouterId(fields, out.text(" seqno ").dec(fields.u16(2)).text(" id "), 6);
}

/** Prints the rest of the value. A fault there spoils only this TLV. */
function printSubTlvs({ value, out, type }: Message): void {
  const sub = new Tlvs(TLV, value);
  while (sub.next()) {
    if (sub.type & MANDATORY) out.text(" (M)");
    if (!sub.fits) return out.invalid();
    if (sub.type === PAD1) out.text(" sub-pad1");
    else if (sub.type === PADN) out.text(" sub-padn");
    else if (sub.type === DIVERSITY) printChannels(sub.body(), out, type);
    else if (sub.type === TIMESTAMP) {
      if (!printTimestamps(sub.body(), out, type)) return out.invalid();
    } else out.text(" sub-unknown-0x").hex(sub.type, 2);
  }
  if (sub.left > 0) out.invalid();
}

function printChannels(list: Reader, out: Sink, parent: number): void {
  out.text(list.wireLength === 0 ? " sub-diversity empty" : " sub-diversity");
  for (let i = 0; i < list.wireLength; i++) {
    const channel = list.u8(i);
    out.text(i === 0 ? " " : "-");
    if (channel === 0 || channel === 255) out.text(channel === 0 ? "reserved" : "all");
    else out.dec(channel);
  }
  if (list.wireLength > 0 && parent !== UPDATE && parent !== SOURCE_UPDATE) out.text(" (bogus)");
}

/** Prints the times, and says whether they were there. */
function printTimestamps(list: Reader, out: Sink, parent: number): boolean {
  const count = parent === HELLO ? 1 : parent === I_HEARD_YOU ? 2 : 0;
  out.text(count === 0 ? " sub-timestamp (bogus)" : " sub-timestamp");
  if (list.wireLength < 4 * count) return false;
  for (let i = 0; i < count; i++) {
    const micros = list.u32(4 * i);
    printSeconds(micros, 6, out.text(i === 0 ? " " : "|")).text("s");
  }
  return true;
}
