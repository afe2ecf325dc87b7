// DHCP options (RFC 2132 and IANA's registry): their names and shapes.

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { END, OptionCursor, PAD } from "../../common/option_cursor.ts";
import * as value from "./values.ts";
import { COOKIE_SIZE, MESSAGE_TYPE, REQUEST_LIST } from "./wire.ts";

const NAMES_A_LINE = 4;

const option = new OptionCursor(1);

// deno-fmt-ignore
const MESSAGE_TYPES = names({
  1: "Discover", 2: "Offer", 3: "Request", 4: "Decline", 5: "ACK", 6: "NACK", 7: "Release",
  8: "Inform", 10: "LeaseQuery", 11: "LeaseUnassigned", 12: "LeaseUnknown", 13: "LeaseActive",
}, "Unknown (%u)");
const NODE_TYPES = names({ 1: "b-node", 2: "p-node", 4: "m-node", 8: "h-node" }, "#%u");
const OVERLOADS = names({ 1: "file", 2: "sname", 3: "file+sname" }, "#%u");

const requestList: value.Value = (packet, out, at, size) => {
  for (let i = 0; i < size; i++) {
    printOptionName(packet.u8(at + i), out.text(i % NAMES_A_LINE ? ", " : value.SUB_INDENT));
  }
  return 0;
};

// deno-fmt-ignore
const BY_SHAPE: [value.Value, Record<number, string>][] = [
  [value.addresses, {
    1: "Subnet-Mask", 3: "Default-Gateway", 4: "Time-Server", 5: "IEN-Name-Server",
    6: "Domain-Name-Server", 7: "LOG", 8: "CS", 9: "LPR-Server", 10: "IM", 11: "RL", 16: "SS",
    28: "BR", 32: "RSA", 41: "YS", 42: "NTP", 44: "Netbios-Name-Server", 45: "WDD", 48: "XFS",
    49: "XDM", 50: "Requested-IP", 54: "Server-ID", 65: "N+S", 68: "MH", 69: "SMTP", 70: "POP3",
    71: "NNTP", 72: "WWW", 73: "FG", 74: "IRC", 75: "STS", 76: "STDA", 92: "Associated-IP",
    112: "NI", 118: "SUBNET", 150: "TFTP-Server-Address",
  }],
  [value.text, {
    12: "Hostname", 14: "DP", 15: "Domain-Name", 17: "RP", 18: "EP", 40: "YD", 47: "Netbios-Scope",
    56: "MSG", 60: "Vendor-Class", 66: "TFTP", 67: "BF", 80: "SLP-NA", 88: "TZSTR", 95: "LDAP",
    98: "UAP", 100: "POSIX-TZ", 101: "TZ-Name", 113: "NITAG", 114: "URL", 161: "MUD-URL",
  }],
  [value.longs, {
    24: "MTU-Timeout", 35: "AT", 38: "KI", 51: "Lease-Time", 58: "RN", 59: "RB",
  }],
  [value.signedLongs, { 2: "Time-Zone", 91: "Last-Transaction-Time" }],
  [value.shorts, {
    13: "BS", 22: "RSZ", 25: "MTU-Table", 26: "MTU", 57: "MSZ", 64: "N+D", 93: "ARCH",
    117: "NSSEARCH",
  }],
  [value.bytes, {
    [PAD]: "PAD", 23: "TTL", 37: "TT", 43: "Vendor-Option", [MESSAGE_TYPE]: "DHCP-Message",
    78: "SLP-DA", 79: "SLP-SCOPE", 83: "ARMT", 89: "FQDNS", 90: "AUTH", 94: "NDI", 97: "GUID",
    [END]: "END",
  }],
  [value.switches, {
    19: "IPF", 20: "SRT", 27: "LSN", 29: "MD", 30: "MS", 31: "Router-Discovery", 34: "UT", 36: "IE",
    39: "KG", 116: "NOAUTO",
  }],
  [value.addressPairs, { 21: "PF", 33: "Static-Route" }],
  [value.choice(NODE_TYPES), { 46: "Netbios-Node" }],
  [value.choice(OVERLOADS), { 52: "OO" }],
  [requestList, { [REQUEST_LIST]: "Parameter-Request" }],
  [value.clientId, { 61: "Client-ID" }],
  [value.userClasses, { 77: "User-Class" }],
  [value.clientName, { 81: "FQDN" }],
  [value.agentInformation, { 82: "Agent-Information" }],
  [value.classlessRoutes, {
    121: "Classless-Static-Route", 249: "Classless-Static-Route-Microsoft",
  }],
];
const OPTIONS = Array.from({ length: 256 }, () => ({ name: "Unknown", print: value.numbers }));
for (const [print, group] of BY_SHAPE) {
  for (const code in group) OPTIONS[code] = { name: group[code], print };
}

function printOptionName(code: number, out: Sink): Sink {
  return out.text(OPTIONS[code].name).text(" (").dec(code).text(")");
}

/** Prints the options after the magic cookie, as far as the capture goes. */
export function printDhcpOptions(packet: Reader, out: Sink): void {
  const everything = packet.options.verbosity > 2;
  out.text("\n\t  Vendor-rfc1048 Extensions\n\t    Magic Cookie 0x").hex(packet.u32(0), 8);
  option.start(packet.bytes, packet.at + COOKIE_SIZE, packet.end);
  while (option.next()) {
    const { code, size } = option, at = option.value - packet.at;
    if (code === END && !everything) return;
    if (code === PAD && !everything) continue;
    packet.need(0, at);
    printOptionName(code, out.text("\n\t    ")).text(", length ").dec(size);
    if (size > 0) out.text(": ");
    if (code === PAD) {
      const first = option.at;
      while (option.after < packet.end && packet.bytes[option.after] === PAD) option.next();
      if (option.at > first) out.text(", occurs ").dec(option.after - first);
    }
    if (!option.fits) return out.cut(packet);
    if (code === MESSAGE_TYPE && size === 1) out.name(MESSAGE_TYPES, packet.u8(at));
    else {
      const left = OPTIONS[code].print(packet, out, at, size);
      if (left > 0) out.text("\n\t  trailing data length ").dec(left);
    }
  }
}
