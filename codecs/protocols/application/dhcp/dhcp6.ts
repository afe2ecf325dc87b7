// DHCPv6 (RFC 8415), with lease queries (RFC 5007).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printName } from "../../common/domain_names.ts";
import { printLabelledAddress } from "../../common/labelled.ts";
import { OptionCursor } from "../../common/option_cursor.ts";
import { NO_MESSAGE, STOP } from "../dns/wire.ts";
import * as wire from "./wire.ts";

const { FIELDS_SIZE, IA_ADDRESS, IA_NA, IA_PD, IA_PREFIX, IA_TA, RELAY_MESSAGE } = wire;
const { LINK_ADDRESS, PEER_ADDRESS, RELAY_HEADER_SIZE, V6_HEADER_SIZE, V6_XID } = wire;
const ADDRESS_SIZE = wire.V6_ADDRESS_SIZE;
/** How much of an opaque value is shown. */
const PREVIEW = 10;
/** The most options that may be open around each other. Past it, the packet prints as truncated. */
const MAX_DEPTH = 64;
const DUID_TIME = 1, DUID_ENTERPRISE = 2, DUID_HARDWARE = 3;
const DELAYED_AUTH = 2, RECONFIGURE_AUTH = 3, AUTH_SIZE = 11, DIGEST_SIZE = 16;
const NTP_ADDRESS = 1, NTP_MULTICAST = 2, NTP_NAME = 3;

// deno-fmt-ignore
const MESSAGES = names({
  1: "solicit", 2: "advertise", 3: "request", 4: "confirm", 5: "renew", 6: "rebind", 7: "reply",
  8: "release", 9: "decline", 10: "reconfigure", 11: "inf-req", 12: "relay-fwd", 13: "relay-reply",
  14: "leasequery", 15: "leasequery-reply",
}, "msgtype-%u");
// deno-fmt-ignore
const STATUSES = names({
  0: "Success", 1: "UnspecFail", 2: "NoAddrsAvail", 3: "NoBinding", 4: "NotOnLink",
  5: "UseMulticast", 6: "NoPrefixAvail", 7: "UnknownQueryType", 8: "MalformedQuery",
  9: "NotConfigured", 10: "NotAllowed",
}, "code%u");
const QUERIES = names({ 1: "by-address", 2: "by-clientID" }, "type_%u");
const RECONFIGURATIONS = names({ 5: "for renew", 11: "for inf-req" }, "for ???(%02x)");
const AUTH_PROTOCOLS = names(
  { [DELAYED_AUTH]: "delayed", [RECONFIGURE_AUTH]: "reconfigure" },
  "%u",
);
const AUTH_ALGORITHMS = names({ 1: "HMAC-MD5" }, "%u");
const REPLAY_METHODS = names({ 0: "mono" }, "%u");
const RECONFIGURE_KINDS = names({ 1: " reconfig-key", 2: " type: HMAC-MD5" }, " type: ??");

/** Prints an option's value, which is the whole window. `false` ends the list as cut. */
type Value = (value: Reader, out: Sink, depth: number) => unknown;

/** A value whose size must pass a test, and otherwise prints as ` ?`. */
function sized(fits: (size: number) => boolean, print: Value): Value {
  return (value, out, depth) => fits(value.wireLength) ? print(value, out, depth) : out.text(" ?");
}
const atLeast = (least: number, print: Value) => sized((size) => size >= least, print);
const multipleOf = (unit: number, print: Value) => sized((size) => size % unit === 0, print);
const number = (width: number) =>
  sized((size) => size === width, (value, out) => out.text(" ").dec(value.uint(0, width)));

/** A value of fixed fields, and then options of its own. */
function container(size: number, printFields: (value: Reader, out: Sink) => unknown): Value {
  return atLeast(size, (value, out, depth) => {
    printFields(value, out);
    printOptions(value.from(size), out, depth + 1);
  });
}

function printPreview(value: Reader, out: Sink, at: number, end = PREVIEW + at): void {
  out.text(" ").hexBytes(value, at, Math.min(value.wireLength, end) - at).text("...");
}

function printWords(value: Reader, out: Sink, at: number, count: number, size: number): void {
  for (let i = 0; i < count; i++) out.text(" ").hexBytes(value, at + i * size, size);
}

const duid = atLeast(2, (value, out) => {
  const type = value.u16(0), size = value.wireLength;
  if (type < DUID_TIME || type > DUID_HARDWARE) return out.text(" type ").dec(type);
  if (size < (type === DUID_TIME ? 8 : type === DUID_ENTERPRISE ? 10 : 4)) return out.text(" ?");
  if (type === DUID_ENTERPRISE) return out.text(" vid ").hexBytes(value, 2, 8);
  if (type === DUID_HARDWARE) {
    return out.text(" hwaddr type ").dec(value.u16(2)).text(" ").hexBytes(value, 4, size - 4);
  }
  out.text(" hwaddr/time type ").dec(value.u16(2)).text(" time ").dec(value.u32(4));
  return out.text(" ").hexBytes(value, 8, size - 8);
});

const authentication = atLeast(AUTH_SIZE, (value, out) => {
  const protocol = value.u8(0), rest = value.wireLength - AUTH_SIZE;
  out.text(" proto: ").name(AUTH_PROTOCOLS, protocol);
  out.text(", alg: ").name(AUTH_ALGORITHMS, value.u8(1));
  printWords(value, out.text(", RDM: ").name(REPLAY_METHODS, value.u8(2)).text(", RD:"), 3, 4, 2);
  if (protocol === DELAYED_AUTH) {
    const realm = rest - 4 - DIGEST_SIZE;
    if (rest === 0) return;
    if (realm < 0) return out.text(" ??");
    if (realm > 0) out.text(", realm: ").hexBytes(value, AUTH_SIZE, realm);
    out.text(", key ID: ").hexBytes(value, AUTH_SIZE + realm, 4).text(", HMAC-MD5:");
    return printWords(value, out, AUTH_SIZE + realm + 4, 4, 4);
  }
  if (protocol !== RECONFIGURE_AUTH || rest !== 1 + DIGEST_SIZE) return out.text(" ??");
  out.name(RECONFIGURE_KINDS, value.u8(AUTH_SIZE)).text(" value:");
  return printWords(value, out, AUTH_SIZE + 1, 4, 4);
});

const addresses = multipleOf(ADDRESS_SIZE, (value, out) => {
  for (let at = 0; at < value.wireLength; at += ADDRESS_SIZE) out.text(" ").ipv6(value, at);
});

const optionCodes = multipleOf(2, (value, out) => {
  for (let at = 0; at < value.wireLength; at += 2) out.text(" ").name(NAMES, value.u16(at));
});

const domains: Value = (value, out) => {
  for (let at = 0; at < value.wireLength;) {
    if ((at = printName(value, out.text(" "), at, NO_MESSAGE)) === STOP) return false;
  }
};

/** RFC 5908 §4. */
const timeServers = atLeast(4, (value, out) => {
  for (let at = 0, size; at < value.wireLength - 4; at += size) {
    const type = value.u16(at);
    size = value.u16(at + 2);
    if ((at += 4) + size > value.wireLength) return false;
    out.text(" subopt:").dec(type);
    if (type === NTP_NAME) {
      if (printName(value, out.text(" "), at, NO_MESSAGE) === STOP) return false;
    } else if ((type === NTP_ADDRESS || type === NTP_MULTICAST) && size === ADDRESS_SIZE) {
      out.text(" ").ipv6(value, at);
    } else out.text(" ?");
  }
});

/** RFC 6334 §3. */
const tunnelName = atLeast(3, (value, out) => {
  out.text(" ");
  for (let at = 0, size; at < value.wireLength && (size = value.u8(at++)) !== 0; at += size) {
    if (size >= value.wireLength - at) return out.text(" ?");
    out.printableToZero(value, at, size).text(value.u8(at + size) === 0 ? "" : ".");
  }
});

const text = atLeast(5, (value, out) => out.text(" ").printableToZero(value, 0, value.wireLength));
const opaque: Value = (value, out) => printPreview(value, out, 0);
const association = container(FIELDS_SIZE[IA_NA], (value, out) => {
  out.text(" IAID:").dec(value.u32(0)).text(" T1:").dec(value.u32(4));
  out.text(" T2:").dec(value.u32(8));
});

function printLifetimes(value: Reader, out: Sink, at: number): void {
  out.text(" pltime:").dec(value.u32(at)).text(" vltime:").dec(value.u32(at + 4));
}

// deno-fmt-ignore
const OPTIONS: Record<number, [name: string, print?: Value]> = {
  1: ["client-ID", duid],
  2: ["server-ID", duid],
  [IA_NA]: ["IA_NA", association],
  [IA_TA]: ["IA_TA", container(FIELDS_SIZE[IA_TA], (value, out) => {
    out.text(" IAID:").dec(value.u32(0));
  })],
  [IA_ADDRESS]: ["IA_ADDR", container(FIELDS_SIZE[IA_ADDRESS], (value, out) => {
    printLifetimes(value, out.text(" ").ipv6(value, 0), ADDRESS_SIZE);
  })],
  6: ["option-request", optionCodes],
  7: ["preference", number(1)],
  8: ["elapsed-time", number(2)],
  // tcpdump leaves this bracket open.
  [RELAY_MESSAGE]: ["relay-message", (value, out, depth) => {
    printMessage(value, out.text(" ("), depth + 1);
  }],
  11: ["authentication", authentication],
  12: ["server-unicast"],
  13: ["status-code", atLeast(2, (value, out) => {
    out.text(" ").name(STATUSES, value.u16(0), value.u16(0) > 255 ? "INVALID code" : undefined);
  })],
  14: ["rapid-commit"],
  15: ["user-class"],
  16: ["vendor-class"],
  17: ["vendor-specific-info"],
  18: ["interface-ID", opaque],
  19: ["reconfigure-message", sized((size) => size === 1, (value, out) => {
    out.text(" ").name(RECONFIGURATIONS, value.u8(0));
  })],
  20: ["reconfigure-accept"],
  21: ["SIP-servers-domain", domains],
  22: ["SIP-servers-address", addresses],
  23: ["DNS-server", addresses],
  24: ["DNS-search-list", domains],
  [IA_PD]: ["IA_PD", association],
  [IA_PREFIX]: ["IA_PD-prefix", container(FIELDS_SIZE[IA_PREFIX], (value, out) => {
    out.text(" ").ipv6(value, wire.PREFIX).text("/").dec(value.u8(wire.PREFIX_LENGTH));
    printLifetimes(value, out, 0);
  })],
  27: ["NIS-server", addresses],
  28: ["NIS+-server", addresses],
  29: ["NIS-domain-name"],
  30: ["NIS+-domain-name"],
  31: ["SNTP-servers", addresses],
  32: ["lifetime", number(4)],
  33: ["BCMCS-domain-name"],
  34: ["BCMCS-server", addresses],
  36: ["Geoconf-Civic"],
  37: ["Remote-ID", atLeast(4, (value, out) => {
    printPreview(value, out.text(" ").dec(value.u32(0)), 4);
  })],
  38: ["Subscriber-ID", opaque],
  39: ["Client-FQDN"],
  40: ["PANA-agent", addresses],
  41: ["POSIX-timezone", text],
  42: ["POSIX-tz-database", text],
  43: ["Echo-request-option", optionCodes],
  44: ["Lease-query", container(17, (value, out) => {
    out.text(" ").name(QUERIES, value.u8(0)).text(" ").ipv6(value, 1);
  })],
  45: ["LQ-client-data", container(0, () => {})],
  46: ["Clt-time", number(4)],
  47: ["LQ-relay-data", atLeast(ADDRESS_SIZE, (value, out) => {
    printPreview(value, out.text(" ").ipv6(value, 0), ADDRESS_SIZE);
  })],
  48: ["LQ-client-link", addresses],
  56: ["NTP-server", timeServers],
  64: ["AFTR-Name", tunnelName],
  112: ["MUD-URL", text],
};
const NAMES = names(
  Object.entries(OPTIONS).map(([code, [name]]) => [+code, name] as const),
  "opt_%u",
);

/** One for each depth. */
const cursors: OptionCursor[] = [];

function printOptions(packet: Reader, out: Sink, depth: number): void {
  if (depth > MAX_DEPTH) packet.truncated();
  const option = cursors[depth] ??= new OptionCursor(2);
  option.start(packet.bytes, packet.at, packet.at + Math.min(packet.wireLength, packet.captured));
  while (option.next()) {
    if (!option.fits) return out.cut(packet);
    const { code, size } = option, value = packet.from(option.value - packet.at, size);
    out.text(" (").name(NAMES, code);
    if (OPTIONS[code]?.[1]?.(value, out, depth) === false) return out.cut(packet);
    out.text(")");
  }
}

function printMessage(packet: Reader, out: Sink, depth: number): void {
  out.text("dhcp6");
  if (Math.min(packet.wireLength, packet.captured) < V6_HEADER_SIZE) return out.cut(packet);
  const type = packet.u8(0);
  out.text(" ").name(MESSAGES, type);
  if (packet.options.verbosity === 0) return;
  out.text(" (");
  if (wire.isRelayed(type)) {
    printLabelledAddress(packet, out, "linkaddr=", LINK_ADDRESS, ADDRESS_SIZE);
    printLabelledAddress(packet, out, " peeraddr=", PEER_ADDRESS, ADDRESS_SIZE);
    printOptions(packet.from(RELAY_HEADER_SIZE), out, depth);
  } else printOptions(packet.from(V6_HEADER_SIZE), out.text("xid=").hex(packet.u24(V6_XID)), depth);
  out.text(")");
}

export function printDhcp6(packet: Reader, out: Sink): void {
  packet.protocol = "dhcp6";
  printMessage(packet, out, 0);
}
