// Optimized Link State Routing (RFC 3626), with olsrd's link quality, names and smart gateways.

import { alignUp } from "../../base/bytes.ts";
import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import {
  IPV4_ADDRESS_SIZE,
  IPV6_ADDRESS_SIZE,
  maskLength,
  printAddress,
} from "../common/prefixes.ts";

const LINK: TlvFormat = { typeSize: 2, lengthSize: 2, inclusive: true };
const LENGTH = 0, SEQUENCE = 2, HEADER_SIZE = 4;
const TYPE = 0, VALIDITY = 1, MESSAGE_SIZE = 2, ORIGINATOR = 4;
const HELLO = 1, TOPOLOGY = 2, INTERFACES = 3, NETWORKS = 4, NAME_SERVICE = 130;
const HELLO_QUALITY = 201, TOPOLOGY_QUALITY = 202;
const QUALITY_SIZE = 4, NAME_HEADER_SIZE = 4, NETWORKS_PER_LINE = 4;
const HAS_LINK_SPEED = 1;

const MESSAGES = names({
  [HELLO]: "Hello",
  [TOPOLOGY]: "TC",
  [INTERFACES]: "MID",
  [NETWORKS]: "HNA",
  128: "Powerinfo",
  [NAME_SERVICE]: "Nameservice",
  [HELLO_QUALITY]: "Hello-LQ",
  [TOPOLOGY_QUALITY]: "TC-LQ",
});
const LINK_TYPES = names({ 0: "Unspecified", 1: "Asymmetric", 2: "Symmetric", 3: "Lost" });
const NEIGHBOR_TYPES = names({ 0: "Not-Neighbor", 1: "Symmetric", 2: "Symmetric-MPR" });
const GATEWAY_FLAGS = bitNames(
  { [HAS_LINK_SPEED]: " LINKSPEED", 2: " IPV4", 4: " IPV4-NAT", 8: " IPV6", 16: " IPv6-PREFIX" },
  "",
);

/** A time of four bits of mantissa and four of exponent, in seconds (§18.3). */
const seconds = (code: number): number => (1 + (code >> 4) / 16) * 2 ** (code & 15) / 16;

/** Prints `OLSRv4, seq 0x0001, length 20`, and with `-v` each message. */
export function printOlsr(packet: Reader, out: Sink): void {
  packet.protocol = "olsr";
  const overIpv6 = packet.context.ipVersion === 6;
  out.text(overIpv6 ? "OLSRv6" : "OLSRv4");
  const sequence = packet.u16(SEQUENCE), length = Math.min(packet.wireLength, packet.u16(LENGTH));
  out.text(", seq 0x").hex(sequence, 4);
  out.text(", length ").dec(length);
  if (packet.options.verbosity === 0) return;
  const size = overIpv6 ? IPV6_ADDRESS_SIZE : IPV4_ADDRESS_SIZE, headerSize = size + 8;
  for (let at = HEADER_SIZE; at < length;) {
    const message = packet.from(at);
    message.expect(0, headerSize);
    const type = message.u8(TYPE), messageSize = message.u16(MESSAGE_SIZE);
    if (type === 0 || messageSize === 0) return;
    out.text("\n\t").name(MESSAGES, type).text(" Message (0x").hex(type, 2).text("), originator ");
    printAddress(message, out, ORIGINATOR, size).text(", ttl ").dec(message.u8(headerSize - 4));
    out.text(", hop ").dec(message.u8(headerSize - 3));
    out.text("\n\t  vtime ").fixed(seconds(message.u8(VALIDITY)), 3);
    out.text("s, msg-seq 0x").hex(message.u16(headerSize - 2), 4).text(", length ");
    out.dec(messageSize);
    if (messageSize < headerSize || messageSize > length) return out.invalid();
    printMessage(message.from(headerSize, messageSize - headerSize), out, type, size);
    at += messageSize;
  }
}

function printMessage(body: Reader, out: Sink, type: number, size: number): void {
  switch (type) {
    case HELLO:
    case HELLO_QUALITY:
      return printHello(body, out, type === HELLO_QUALITY, size);
    case TOPOLOGY:
    case TOPOLOGY_QUALITY:
      expectWithin(body, 4);
      out.text("\n\t    advertised neighbor seq 0x").hex(body.u16(0), 4);
      return printNeighbors(body.skip(4), out, type === TOPOLOGY_QUALITY, size);
    case INTERFACES:
      for (; body.wireLength >= size; body.skip(size)) {
        body.expect(0, size);
        printAddress(body, out.text("\n\t  interface address "), 0, size);
      }
      return;
    case NETWORKS:
      out.text("\n\t  Advertised networks (total ").dec(body.wireLength / (2 * size) | 0).text(")");
      return size === IPV4_ADDRESS_SIZE ? printNetworks4(body, out) : printNetworks6(body, out);
    case NAME_SERVICE:
      return printNames(body, out, size);
    default:
      printHex(body, out, "\n\t    ", 0, body.wireLength);
  }
}

/** Ends the packet as truncated unless both the message and the capture hold `size` bytes. */
function expectWithin(body: Reader, size: number): void {
  if (body.wireLength < size) body.truncated();
  body.expect(0, size);
}

function printHello(body: Reader, out: Sink, withQuality: boolean, size: number): void {
  expectWithin(body, 4);
  out.text("\n\t  hello-time ").fixed(seconds(body.u8(2)), 3);
  out.text("s, MPR willingness ").dec(body.u8(3));
  for (const tlv = new Tlvs(LINK, body, 4); tlv.next();) {
    const { length } = tlv, code = tlv.type >> 8;
    out.text("\n\t    link-type ").name(LINK_TYPES, code & 3);
    out.text(", neighbor-type ").name(NEIGHBOR_TYPES, code >> 2).text(", len ").dec(length);
    if (!tlv.fits) return out.invalid();
    body.expect(tlv.at, length);
    printNeighbors(tlv.body(), out, withQuality, size);
  }
}

function printNeighbors(list: Reader, out: Sink, withQuality: boolean, size: number): void {
  if (!withQuality) {
    // tcpdump takes these for IPv4 addresses over IPv6 too.
    out.text("\n\t      neighbor\n\t\t");
    for (; list.wireLength >= 4; list.skip(4)) out.ipv4(list, 0).text(" ");
    return;
  }
  for (; list.wireLength >= size + QUALITY_SIZE; list.skip(size + QUALITY_SIZE)) {
    list.expect(size, QUALITY_SIZE);
    printAddress(list, out.text("\n\t      neighbor "), 0, size);
    out.text(", link-quality ").fixed(list.u8(size) / 2.55, 2);
    out.text("%, neighbor-link-quality ").fixed(list.u8(size + 1) / 2.55, 2).text("%");
  }
}

/** A speed of five bits of mantissa and three of exponent, in kbit/s. */
function gatewaySpeed(code: number): number {
  return code === 0 ? 0 : code === 0xff ? 320_000_000 : ((code >> 3) + 1) * 10 ** (code & 7);
}

function printNetworks4(list: Reader, out: Sink): void {
  for (let i = 0; list.wireLength >= 8; i++, list.skip(8)) {
    const mask = list.i32(4), flags = list.u8(5);
    out.text(i % NETWORKS_PER_LINE === 0 ? "\n\t    " : ", ");
    // A gateway hides its flags and speeds in the mask of the default route.
    if (list.u32(0) === 0 && list.u8(4) === 0 && flags !== 0) {
      const speeds = flags & HAS_LINK_SPEED ? mask & 0xffff : 0;
      out.text("Smart-Gateway:").bits(GATEWAY_FLAGS, flags, "");
      out.text(" ").dec(gatewaySpeed(speeds >> 8)).text("/").dec(gatewaySpeed(speeds & 0xff));
    } else out.ipv4(list, 0).text("/").dec(maskLength(mask) >>> 0);
  }
}

function printNetworks6(list: Reader, out: Sink): void {
  for (let i = 0; list.wireLength >= 32; i++, list.skip(32)) {
    list.expect(0, 32);
    let bits = 0;
    while (bits < 128 && list.u8(16 + (bits >> 3)) & 0x80 >> (bits & 7)) bits++;
    out.text("\n\t    #").dec(i).text(": ").ipv6(list, 0).text("/").dec(bits);
  }
}

function printNames(body: Reader, out: Sink, size: number): void {
  expectWithin(body, 4);
  const count = body.u16(2);
  out.text("\n\t  Version ").dec(body.u16(0)).text(", Entries ").dec(count);
  body.skip(4);
  if (count === 0 || count * NAME_HEADER_SIZE > body.wireLength) return out.invalid();
  for (let i = 0; i < count && body.wireLength >= NAME_HEADER_SIZE; i++) {
    const type = body.u16(0), length = body.u16(2), room = size + alignUp(length, 4);
    out.text("\n\t    #").dec(i).text(type === 0 ? ": type 00" : ": type 0x").hex(type, 4);
    out.text(", length ").dec(length);
    body.skip(NAME_HEADER_SIZE);
    if (length === 0 || size + length > body.wireLength) return out.invalid();
    expectWithin(body, room);
    printAddress(body, out.text(", address "), 0, size);
    out.text(', name "').printable(body, size, length).text('"');
    body.skip(room);
  }
}
