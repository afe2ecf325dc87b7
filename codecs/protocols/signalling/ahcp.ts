// The Ad Hoc Configuration Protocol (draft-chroboczek-ahcp).

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printInvalid } from "../common/faults.ts";
import { bytesOf, type Field, printFields } from "../common/fields.ts";
import { printAddress } from "../common/prefixes.ts";

const AHCP_MAGIC = 43, MAGIC = 0, VERSION = 1;
const HOPS = 2, FIRST_HOPS = 3, NONCE = 4, SOURCE = 8, DESTINATION = 16, ID_SIZE = 8;
const HEADER_SIZE = 24, BODY_HEADER_SIZE = 4, PAD = 0, MANDATORY = 1;
const MESSAGES = names({
  0: "Discover",
  1: "Offer",
  2: "Request",
  3: "Ack",
  4: "Nack",
  5: "Release",
}, "Unknown-%u");

const HEADER: Field[] = [
  ["\n\tHopcount ", "u8", HOPS],
  [", Original Hopcount ", "u8", FIRST_HOPS],
  [", Nonce ", "x32", NONCE],
  [", Source Id ", bytesOf(ID_SIZE, ":"), SOURCE],
  [", Destination Id ", bytesOf(ID_SIZE, ":"), DESTINATION],
];

/** Prints a value, and says whether it was sound. */
type Print = (value: Reader, out: Sink) => boolean;

const addresses = (size: number, withLength = false): Print => (value, out) => {
  const step = size + Number(withLength);
  for (let at = 0; at < value.wireLength; at += step) {
    if (at + step > value.wireLength) return false;
    value.need(at, step);
    printAddress(value, out.text(at === 0 ? ": " : ", "), at, size);
    if (withLength) out.text("/").dec(value.u8(at + size));
  }
  return true;
};
const seconds = (format: (seconds: number) => string): Print => (value, out) => {
  if (value.wireLength !== 4) return false;
  out.text(": " + format(value.u32(0)));
  return true;
};
const dateOf = (time: number) => new Date(time * 1000).toISOString().slice(0, 19).replace("T", " ");

const OPTIONS: [name: string, print?: Print][] = [
  ["Pad"],
  ["Mandatory"],
  ["Origin Time", seconds((time) => dateOf(time) + " UTC")],
  ["Expires", seconds((time) => time + "s")],
  ["My-IPv6-Address", addresses(16)],
  ["My-IPv4-Address", addresses(4)],
  ["IPv6 Prefix", addresses(16, true)],
  ["IPv4 Prefix"],
  ["IPv6 Address", addresses(16)],
  ["IPv4 Address", addresses(4)],
  ["IPv6 Prefix Delegation", addresses(16, true)],
  ["IPv4 Prefix Delegation", addresses(4, true)],
  ["Name Server", addresses(16)],
  ["NTP Server", addresses(16)],
];

export function printAhcp(packet: Reader, out: Sink): void {
  packet.protocol = "ahcp";
  out.text("AHCP");
  if (packet.wireLength < 2 || packet.u8(MAGIC) !== AHCP_MAGIC) return printInvalid(packet, out);
  const version = packet.u8(VERSION), { verbosity } = packet.options;
  out.text(" Version ").dec(version);
  if (version !== 1) {
    out.text(" (unknown)");
    return void packet.need(0, packet.wireLength);
  }
  if (packet.wireLength < HEADER_SIZE) return printInvalid(packet, out);
  if (verbosity > 0) printFields(packet, out, HEADER);
  packet.need(0, HEADER_SIZE);
  if (packet.skip(HEADER_SIZE).wireLength < BODY_HEADER_SIZE) return printInvalid(packet, out);
  const size = packet.u16(2);
  if (verbosity > 0) {
    out.text("\n\t").name(MESSAGES, packet.u8(0));
    if (packet.u8(1) !== 0) out.text(", MBZ ").dec(packet.u8(1));
    out.text(", Length ").dec(size);
  }
  if (size > packet.skip(BODY_HEADER_SIZE).wireLength) return printInvalid(packet, out);
  if (verbosity > 1) printOptions(packet.from(0, size), out);
  else packet.need(0, size);
}

function printOptions(rest: Reader, out: Sink): void {
  while (rest.wireLength > 0) {
    const type = rest.u8(0), [name, print] = OPTIONS[type] ?? ["Unknown-" + type];
    out.text("\n\t ").text(name);
    rest.skip(1);
    if (type === PAD || type === MANDATORY) continue;
    if (rest.wireLength < 1) return printInvalid(rest, out);
    const size = rest.u8(0), value = rest.skip(1).from(0, size);
    if (size > rest.wireLength) return printInvalid(rest, out);
    if (!print) out.text(" (Length ").dec(size).text(")");
    else if (!print(value, out)) out.invalid();
    rest.need(0, size);
    rest.skip(size);
  }
}
