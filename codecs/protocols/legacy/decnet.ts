// DECnet Phase IV: the routing layer. All numbers are little-endian.

import type { Printer } from "../../text/dispatch.ts";
import { printHexAscii } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNsp } from "./decnet_nsp.ts";

const LENGTH_SIZE = 2, MIN_SIZE = 6, PADDING = 0x80, CONTROL = 1, FORMAT = 7, CONTROL_TYPE = 0x0e;
const RETURN_REQUESTED = 0x08, RETURNING = 0x10, SAME_ETHERNET = 0x20, FUTURE_VERSION = 0x40;
const VERIFICATION = 4, BLOCKING = 8, NODE_TYPE = 3, VISITS = 0x3f, MAX_ROUTES = 1024;
const FORMATS: Readonly<
  Record<number, { dst: number; src: number; visits: number; size: number }>
> = {
  2: { dst: 1, src: 3, visits: 5, size: 6 },
  6: { dst: 7, src: 15, visits: 18, size: 21 },
};
const NODE_TYPES = names({ 0: "reserved-ntype? ", 1: "l2rout ", 2: "l1rout ", 3: "endnode " });

/** Prints `area.node`. */
function printAddress(out: Sink, address: number): Sink {
  return out.dec(address >> 10).text(".").dec(address & 0x3ff);
}

function printNodeInfo(info: number, out: Sink): void {
  out.name(NODE_TYPES, info & NODE_TYPE);
  if (info & VERIFICATION) out.text("verif ");
  if (info & BLOCKING) out.text("blo ");
}

function printVersion(packet: Reader, out: Sink, offset: number): Sink {
  out.text("vers ").dec(packet.u8(offset)).text(" eco ").dec(packet.u8(offset + 1));
  return out.text(" ueco ").dec(packet.u8(offset + 2));
}

const printSource = (packet: Reader, out: Sink) => printAddress(out.text("src "), packet.u16le(1));

function printInit(packet: Reader, out: Sink): void {
  printNodeInfo(packet.u8(3), out);
  printSource(packet, out).text("blksize ").dec(packet.u16le(4)).text(" ");
  printVersion(packet, out, 6).text(" hello ").dec(packet.u16le(9));
}

const withOctal = (label: string): Printer => (packet, out) =>
  void printSource(packet, out).text(label).octal(packet.u8(3));

/** Like tcpdump, it shows the first route of a segment, and only of the first segment. */
const routes = (label: string): Printer => (packet, out) => {
  printSource(packet, out).text(" ");
  if (packet.wireLength < 4 + 3 * 2 || packet.u16le(4) > MAX_ROUTES) return;
  const route = packet.u16le(8), first = packet.u16le(6);
  out.text("{").text(label).text(" ").dec(first).text("-").dec(first + packet.u16le(4));
  out.text(" cost ").dec(route & 0x1ff).text(" hops ").dec(route >> 10 & 0x1f).text("} ");
};

function printHelloStart(packet: Reader, out: Sink): Sink {
  printNodeInfo(packet.u8(10), out);
  printAddress(printVersion(packet, out, 1).text(" src "), packet.u16le(8));
  return out.text(" blksize ").dec(packet.u16le(11));
}

function printRouterHello(packet: Reader, out: Sink): void {
  printHelloStart(packet, out).text(" pri ").dec(packet.u8(13));
  out.text(" hello ").dec(packet.u16le(15));
}

function printEndnodeHello(packet: Reader, out: Sink): void {
  printAddress(printHelloStart(packet, out).text(" rtr "), packet.u16le(26));
  out.text(" hello ").dec(packet.u16le(28)).text(" data ").octal(packet.u8(31));
}

const CONTROL_MESSAGES: readonly (readonly [name: string, size: number, print: Printer])[] = [
  ["init ", 12, printInit],
  ["verification ", 4, withOctal(" fcnval ")],
  ["test ", 4, withOctal(" data ")],
  ["lev-1-routing ", 4, routes("ids")],
  ["lev-2-routing ", 4, routes("areas")],
  ["router-hello ", 18, printRouterHello],
  ["endnode-hello ", 32, printEndnodeHello],
];

function printUnknown(packet: Reader, out: Sink): void {
  printHexAscii(packet, out, "\n\t", 0, packet.wireLength);
}

function printControl(packet: Reader, out: Sink): void {
  const message = CONTROL_MESSAGES[(packet.u8(0) & CONTROL_TYPE) >> 1];
  if (!message) {
    printUnknown(packet, out.text("unknown control message"));
    return void packet.need(0, packet.wireLength);
  }
  const [name, size, print] = message;
  out.text(name);
  if (packet.wireLength < size) return out.invalid();
  packet.need(0, size);
  print(packet, out);
}

function printShort(out: Sink, what: string, length: number, least: number): void {
  out.text(" (").text(what).text(" ").dec(length).text(" < ").dec(least).text(")").invalid();
}

export function printDecnet(packet: Reader, out: Sink): void {
  packet.protocol = "decnet";
  const { wireLength, options: { verbosity } } = packet;
  if (wireLength < MIN_SIZE) return printShort(out, "length", wireLength, MIN_SIZE);
  const length = packet.u16le(0);
  if (length < MIN_SIZE) return printShort(out, "pktlen", length, MIN_SIZE);
  if (length > wireLength) {
    return out.text(" (pktlen ").dec(length).text(" > ").dec(wireLength).text(")").invalid();
  }
  const whole = packet.from(0).limit(length);
  packet.skip(LENGTH_SIZE).wireLength = length;
  if (packet.u8(0) & PADDING) {
    const padding = packet.u8(0) & ~PADDING;
    if (verbosity > 0) out.text("[pad:").dec(padding).text("] ");
    if (length < padding + 2) return printShort(out, "length", length, padding + 2);
    packet.skip(padding);
  }
  const flags = packet.u8(0), format = FORMATS[flags & FORMAT];
  if (flags & FUTURE_VERSION) return printUnknown(whole, out.text("future-version-decnet"));
  if (flags & CONTROL) return printControl(packet, out);
  if (!format) return printUnknown(whole, out.text("unknown message flags under mask"));
  if (packet.wireLength < format.size) {
    return printShort(out, "length", packet.wireLength, format.size);
  }
  packet.need(0, format.size);
  printAddress(out, packet.u16le(format.src)).text(" > ");
  printAddress(out, packet.u16le(format.dst)).text(" ").dec(length).text(" ");
  if (verbosity > 0) {
    if (flags & RETURN_REQUESTED) out.text("RQR ");
    if (flags & RETURNING) out.text("RTS ");
    if (flags & SAME_ETHERNET) out.text("IE ");
    const visits = packet.u8(format.visits);
    out.dec(format.size === MIN_SIZE ? (visits & VISITS) + 1 : visits).text(" hops ");
  }
  printNsp(packet.skip(format.size), out);
}
