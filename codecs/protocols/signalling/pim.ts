// Protocol Independent Multicast, version 2 (RFC 7761, RFC 3973, RFC 5015, RFC 5059).

import { protocolNamed } from "../../text/dispatch.ts";
import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { addressSizeOf } from "../common/address_families.ts";
import { printDuration } from "../common/durations.ts";
import { printTooShort } from "../common/lengths.ts";
import { printAddress } from "../common/prefixes.ts";
import { plainChecksum, pseudoHeaderChecksum } from "../network/ip_checksums.ts";
import { IPV4_DST, IPV4_SIZE, IPV4_SRC } from "../network/ipv4.ts";
import { IP_PIM } from "../numbers.ts";

const SUBTYPE = 1, CHECKSUM = 2, HEADER_SIZE = 4, REGISTER_SIZE = 8;
const REGISTER = 1, GRAFT_ACK = 7, BACKOFF = 3, PASS = 4, FOREVER = 0xffff, RESERVED_FLAGS = 0xf8;
const OPTION: TlvFormat = { typeSize: 2, lengthSize: 2 };
const HOLD_TIME = 1, PRUNE_DELAY = 2, OLD_PRIORITY = 18, PRIORITY = 19, GENERATION = 20;
const STATE_REFRESH = 21, BIDIRECTIONAL = 22, ADDRESSES = 24, OLD_ADDRESSES = 65001;
const IPV4 = protocolNamed("ipv4"), IPV6 = protocolNamed("ipv6");

const OPTIONS = names({
  [HOLD_TIME]: "Hold Time",
  [PRUNE_DELAY]: "LAN Prune Delay",
  [OLD_PRIORITY]: "DR Priority (Old)",
  [PRIORITY]: "DR Priority",
  [GENERATION]: "Generation ID",
  [STATE_REFRESH]: "State Refresh Capability",
  [BIDIRECTIONAL]: "Bi-Directional Capability",
  [ADDRESSES]: "Address List",
  [OLD_ADDRESSES]: "Address List (Old)",
});
const OPTION_SIZES: Record<number, number | undefined> = {
  [HOLD_TIME]: 2,
  [PRUNE_DELAY]: 4,
  [GENERATION]: 4,
  [STATE_REFRESH]: 4,
};
const REGISTER_FLAGS = names({ 0x80000000: "Border", 0x40000000: "Null" }, "none");
const SOURCE_FLAGS = bitNames([[4, "S"], [2, "W"], [1, "R"]], "");
const ELECTIONS = names({ 1: "Offer", 2: "Winner", [BACKOFF]: "Backoff", [PASS]: "Pass" });

/** The rest of a message, which each read shortens. */
class Body {
  readonly type: number;
  readonly subtype: number;
  /** RFC 2117 has one address size in the header, in place of a family with each address. */
  readonly fixedSize: number;

  constructor(readonly rest: Reader, readonly out: Sink) {
    this.type = rest.u8(0) & 15;
    this.subtype = rest.u8(SUBTYPE) >> 4;
    this.fixedSize = rest.u8(SUBTYPE) & 15;
  }

  get more(): boolean {
    return this.rest.wireLength > 0;
  }

  take(size: number): number {
    const value = this.rest.uint(0, size);
    this.rest.skip(size);
    return value;
  }

  /** Prints an encoded address (RFC 7761 §4.9.1). */
  address(label: string, kind: "unicast" | "group" | "source" = "unicast"): void {
    const { rest, out } = this;
    out.text(label);
    const size = this.fixedSize || addressSizeOf(this.take(1));
    if ((size !== 4 && size !== 16) || (!this.fixedSize && this.take(1) !== 0)) rest.truncated();
    const flags = kind === "unicast" ? 0 : this.take(1);
    const bits = kind === "unicast" ? size * 8 : this.take(1);
    printAddress(rest, out, 0, size);
    rest.skip(size);
    if (bits !== size * 8) out.text("/").dec(bits);
    if (flags === 0) return;
    if (kind === "group") return void out.text("(0x").hex(flags, 2).text(")");
    out.text("(").bits(SOURCE_FLAGS, flags, "");
    if (flags & RESERVED_FLAGS) out.text("+0x").hex(flags & RESERVED_FLAGS, 2);
    out.text(")");
  }

  number(label: string, size: number): number {
    const value = this.take(size);
    this.out.text(label).dec(value);
    return value;
  }

  duration(label: string): void {
    this.out.text(label);
    printDuration(this.take(2), this.out);
  }
}

const MESSAGES: [name: string, print?: (body: Body) => void][] = [
  ["Hello", printHello],
  ["Register", printRegister],
  ["Register Stop", (body) => {
    body.address(" group=", "group");
    body.address(" source=");
  }],
  ["Join / Prune", printJoin],
  ["Bootstrap", printBootstrap],
  ["Assert", printAssert],
  ["Graft", printJoin],
  ["Graft Acknowledgement", printJoin],
  ["Candidate RP Advertisement", printCandidate],
  ["Prune Refresh", (body) => {
    body.address(" src=");
    body.address(" grp=", "group");
    body.address(" forwarder=");
    body.duration(" TUNR ");
  }],
  ["DF Election", printElection],
  ["ECMP Redirect"],
];

export function printPim(packet: Reader, out: Sink): void {
  packet.protocol = "pim";
  const version = packet.u8(0) >> 4, type = packet.u8(0) & 15, length = packet.wireLength;
  const [name, print] = MESSAGES[type] ?? ["Unknown Type"];
  out.text("PIMv").dec(version);
  if (version !== 2) return void out.text(", length ").dec(length);
  if (packet.options.verbosity === 0) {
    return void out.text(", ").text(name).text(", length ").dec(length);
  }
  out.text(", length ").dec(length).text("\n\t").text(name);
  packet.protocol = "pimv2";
  if (length < 2) return printTooShort(out, length, 2);
  const body = new Body(packet.from(0), out);
  if (body.fixedSize !== 0) out.text(", RFC2117-encoding");
  if (length < HEADER_SIZE) return printTooShort(out, length, HEADER_SIZE);
  const checksum = packet.u16(CHECKSUM);
  // A Register's checksum should leave out the packet inside, but some routers cover it.
  let verdict = verdictOf(packet, type === REGISTER ? REGISTER_SIZE : length);
  if (type === REGISTER && verdict === "incorrect") verdict = verdictOf(packet, length);
  out.text(", cksum 0x").hex(checksum, 4).text(" (").text(verdict).text(")");
  body.rest.skip(HEADER_SIZE);
  if (print) print(body);
  else out.text(" [type ").dec(type).text("]");
}

function verdictOf(packet: Reader, size: number): "correct" | "incorrect" | "unverified" {
  if (packet.u16(CHECKSUM) === 0 || !packet.has(0, size)) return "unverified";
  const result = packet.context.ipVersion === 6
    ? pseudoHeaderChecksum(packet, IP_PIM, size)
    : plainChecksum(packet, 0, size);
  return result === 0 ? "correct" : "incorrect";
}

function printHello(body: Body): void {
  const { rest, out } = body, hello = rest.from(0), tlv = new Tlvs(OPTION, hello);
  while (tlv.next()) {
    const { type, size } = tlv, expected = OPTION_SIZES[type] ?? size;
    out.text("\n\t  ").name(OPTIONS, type).text(" Option (").dec(type).text("), length ").dec(size);
    out.text(", Value: ");
    hello.need(tlv.value, size);
    if (size !== expected) {
      return out.text("[option length ").dec(size).text(" != ").dec(expected).text("]").invalid();
    }
    const value = tlv.body(), known = printOption(type, value, body);
    if (!known || value.options.verbosity > 1) printHex(value, out, "\n\t    ", 0, size);
  }
  if (tlv.left > 0) rest.truncated();
}

function printOption(type: number, value: Reader, body: Body): boolean {
  const { rest, out } = body, size = value.wireLength;
  if (type === HOLD_TIME) printDuration(value.u16(0), out);
  else if (type === PRUNE_DELAY) {
    out.text("\n\t    T-bit=").dec(value.u8(0) >> 7);
    out.text(", LAN delay ").dec(value.u16(0) & 0x7fff);
    out.text("ms, Override interval ").dec(value.u16(2)).text("ms");
  } else if (type === PRIORITY || type === OLD_PRIORITY) {
    if (size === 0) out.text("Bi-Directional Capability (Old)");
    else if (size === 4) out.dec(value.u32(0));
    else out.text("[option length ").dec(size).text(" != 4]").invalid();
  } else if (type === GENERATION) out.text("0x").hex(value.u32(0), 8);
  else if (type === STATE_REFRESH) {
    out.text("v").dec(value.u8(0));
    if (value.u8(1) !== 0) printDuration(value.u8(1), out.text(", interval "));
    if (value.u16(2) !== 0) out.text(" ?0x").hex(value.u16(2), 4).text("?");
  } else if (type === ADDRESSES || type === OLD_ADDRESSES) {
    rest.moveTo(value.bytes, value.at, value.at + size, size);
    while (value.options.verbosity > 1 && body.more) body.address("\n\t    ");
  } else return type === BIDIRECTIONAL;
  return true;
}

function printRegister(body: Body): void {
  const { rest, out } = body, flags = body.take(4);
  out.text(", Flags [ ").name(REGISTER_FLAGS, flags).text(" ]\n\t");
  if (!body.more) return;
  const version = rest.u8(0) >> 4;
  if (version === 0) {
    rest.need(0, IPV4_SIZE);
    out.text("IP-Null-header ").ipv4(rest, IPV4_SRC).text(" > ").ipv4(rest, IPV4_DST);
  } else if (version === 4) IPV4.print(rest, out);
  else if (version === 6) IPV6.print(rest, out);
  else out.text("IP ver ").dec(version);
}

function printJoin(body: Body): void {
  const { rest, out } = body;
  // A tcpdump quirk: it expects no upstream neighbour in an acknowledgement.
  if (body.type !== GRAFT_ACK) body.address(", upstream-neighbor: ");
  const header = body.take(4), groups = header >> 16 & 0xff, holdTime = header & 0xffff;
  out.text("\n\t  ").dec(groups).text(" group(s)");
  if (body.type !== GRAFT_ACK) {
    out.text(", holdtime: ");
    if (holdTime === FOREVER) out.text("infinite");
    else printDuration(holdTime, out);
  }
  for (let group = 1; group <= groups; group++) {
    out.text("\n\t    group #").dec(group);
    body.address(": ", "group");
    rest.need(0, 4);
    const joined = body.number(", joined sources: ", 2);
    const pruned = body.number(", pruned sources: ", 2);
    for (let i = 0; i < joined + pruned; i++) {
      if (i < joined) out.text("\n\t      joined source #").dec(i + 1);
      else out.text("\n\t      pruned source #").dec(i + 1 - joined);
      body.address(": ", "source");
    }
  }
}

function printBootstrap(body: Body): void {
  const { out } = body, tag = body.take(2);
  out.text(" tag=").hex(tag);
  body.number(" hashmlen=", 1);
  body.rest.need(0, 2);
  body.number(" BSRprio=", 1);
  body.address(" BSR=");
  for (let group = 0; body.more; group++) {
    out.text(" (group").dec(group);
    body.address(": ", "group");
    body.number(" RPcnt=", 1);
    const count = body.number(" FRPcnt=", 1);
    body.rest.skip(2);
    for (let i = 0; i < count && body.more; i++) {
      out.text(" RP").dec(i);
      body.address("=");
      body.duration(",holdtime=");
      body.number(",prio=", 1);
      body.rest.skip(1);
    }
    out.text(")");
  }
}

function printAssert(body: Body): void {
  const { rest, out } = body;
  body.address(" group=", "group");
  body.address(" src=");
  rest.need(0, 8);
  if (rest.i8(0) < 0) out.text(" RPT");
  out.text(" pref=").dec(rest.u32(0) & 0x7fffffff).text(" metric=").dec(rest.u32(4));
}

function printCandidate(body: Body): void {
  const count = body.number(" prefix-cnt=", 1);
  body.number(" prio=", 1);
  body.duration(" holdtime=");
  body.address(" RP=");
  for (let i = 0; i < count && body.more; i++) {
    body.out.text(" Group").dec(i);
    body.address("=", "group");
  }
}

function printElection(body: Body): void {
  const { out, subtype } = body;
  const printMetrics = (role: string) => {
    body.number(" " + role + " pref=", 4);
    body.number(" " + role + " metric=", 4);
  };
  out.text("\n\t  ").name(ELECTIONS, subtype);
  body.address(", rpa=");
  printMetrics("sender");
  if (subtype !== BACKOFF && subtype !== PASS) return;
  const role = subtype === BACKOFF ? "offer" : "new winner";
  out.text("\n\t  ").text(role);
  body.address(" addr=");
  printMetrics(role);
  if (subtype === PASS) return;
  body.number(" interval ", 2);
  out.text("ms");
}
