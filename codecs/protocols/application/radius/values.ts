// The values of RADIUS attributes (RFC 2865, 2868, 2869, 3162, 4675, 5447, 5580).

import { protocolNamed } from "../../../text/dispatch.ts";
import { printHexAscii } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printDotted, printUpperHex } from "../../common/characters.ts";
import { ENTERPRISES } from "../../common/enterprises.ts";
import { printNtpTime } from "../../common/ntp_time.ts";
import { CHOICES, ERROR_CAUSES } from "./names.ts";

/** Prints an attribute's value, which is the whole window and not empty. */
type Value = (value: Reader, out: Sink, type: number) => unknown;

const FRAMED_ADDRESS = 8, LOGIN_HOST = 14, IPX_NETWORK = 23;
const USER_SELECTED = 0xffffffff, NAS_SELECTED = 0xfffffffe, MAX_TAG = 0x1f, MAX_PREFIX = 128;

const VLAN_TAGS = names({ 0x31: "Tagged", 0x32: "Untagged" }, "Unknown tag");
const NAMESPACES = names(
  { 0x30: "TADIG", 0x31: "REALM", 0x32: "E212", 0x33: "ICC" },
  "unknown namespace %u",
);
const LOCATION_CODES = names({ 0: "Civic", 1: "Geospatial" }, "Unknown (%u)");
const LOCATION_ENTITIES = names({ 0: "User", 1: "RADIUS" }, "Unknown (%u)");
const POLICY_FLAGS = bitNames(
  Array.from(
    { length: 16 },
    (_, bit) => [1 << bit, bit < 15 ? `MBZ-${15 - bit}` : "Retransmission Allowed"] as const,
  ),
);
/** By bit number. */
// deno-fmt-ignore
const MOBILITY_FEATURES: [number, string][] = [
  [0, "MIP6_INTEGRATED"], [1, "LOCAL_HOME_AGENT_ASSIGNMENT"], [40, "PMIP6_SUPPORTED"],
  [41, "IP4_HOA_SUPPORTED"], [42, "LOCAL_MAG_ROUTING_SUPPORTED"], [43, "ASSIGN_LOCAL_IP"],
  [44, "MIP4_SUPPORTED"], [45, "OPTIMIZED_IDLE_MODE_MOBILITY"], [46, "GTPv2_SUPPORTED"],
  [47, "IP4_TRANSPORT_SUPPORTED"], [48, "IP4_HOA_ONLY_SUPPORTED"],
  [49, "INTER_MAG_ROUTING_SUPPORTED"],
];
const EAP = protocolNamed("eap");

/** A value that prints only if it was captured whole. */
function whole(print: Value): Value {
  return (value, out, type) =>
    value.has(0, value.wireLength) ? print(value, out, type) : out.cut(value);
}

function checked(
  fits: (size: number) => boolean,
  rule: string,
  print: Value,
  label = "ERROR",
): Value {
  return (value, out, type) => {
    if (fits(value.wireLength)) return print(value, out, type);
    out.text(label).text(": length ").dec(value.wireLength).text(rule);
  };
}
const exactly = (size: number, print: Value, label?: string) =>
  checked((given) => given === size, ` != ${size}`, print, label);
const atLeast = (size: number, print: Value) =>
  whole(checked((given) => given >= size, ` < ${size}`, print));

/** Prints the text from `at` on, up to any zero byte. */
function printText(value: Reader, out: Sink, at: number): void {
  let end = at;
  while (end < value.wireLength && value.u8(end) !== 0) end++;
  printDotted(value, out, at, end - at);
}

function printTag(tag: number, out: Sink): Sink {
  return tag === 0 ? out.text("Tag[Unused] ") : out.text("Tag[").dec(tag).text("] ");
}

function printVlanTag(value: Reader, out: Sink): Sink {
  return out.namedHex(VLAN_TAGS, value.u8(0), 2).text(" ");
}

function printChoice(choice: number, out: Sink, type: number): void {
  out.name(CHOICES[type], choice, "#%u");
}

const taggedText = whole((value, out) => {
  const tagged = value.u8(0) <= MAX_TAG;
  printText(value, tagged ? printTag(value.u8(0), out) : out, tagged ? 1 : 0);
});

const tunnelPassword = whole((value, out) => {
  if (value.wireLength < 3) return out.cut(value);
  printTag(value.u8(0) > MAX_TAG ? 0 : value.u8(0), out);
  printText(value, out.text("Salt ").dec(value.u16(1)).text(" "), 3);
});

const address = exactly(4, (value, out, type) => {
  const choosable = type === FRAMED_ADDRESS || type === LOGIN_HOST, number = value.u32(0);
  if (choosable && number === USER_SELECTED) out.text("User Selected");
  else if (choosable && number === NAS_SELECTED) out.text("NAS Select");
  else out.ipv4(value, 0);
});

const integer = exactly(4, (value, out, type) => {
  if (type === IPX_NETWORK && value.u32(0) === NAS_SELECTED) out.text("NAS Select");
  else out.dec(value.u32(0));
});

const duration = exactly(4, (value, out) => {
  const seconds = value.u32(0);
  if (seconds >= 3600) out.padded(Math.floor(seconds / 3600), 2).text(":");
  if (seconds >= 60) out.padded(Math.floor(seconds / 60) % 60, 2).text(":");
  out.padded(seconds % 60, 2).text(seconds < 60 ? " secs" : seconds < 3600 ? " min" : " hours");
});

/** In the local time zone, as C's `ctime` has it. */
const date = exactly(4, (value, out) => {
  const time = new Date(value.u32(0) * 1000), [weekday, month] = time.toDateString().split(" ");
  out.text(weekday).text(" ").text(month).text(" ").padded(time.getDate(), 2, " ").text(" ");
  out.text(time.toTimeString().split(" ")[0]).text(" ").dec(time.getFullYear());
});

const vendorSpecific: Value = (value, out) => {
  const end = value.wireLength;
  if (end < 4) return out.cut(value);
  const vendor = value.u32(0);
  out.text("Vendor: ").named(ENTERPRISES, vendor);
  for (let at = 4, length; end - at >= 2; at += length) {
    const type = value.u8(at);
    length = value.u8(at + 1);
    const fits = length >= 2 && length <= end - at;
    if (fits && !value.has(at, length)) return out.cut(value);
    out.text("\n\t    Vendor Attribute: ").dec(type);
    out.text(", Length: ").dec(fits ? length - 2 : length);
    if (length < 2) return out.text(" (bogus, must be >= 2)");
    if (!fits) return out.text(" (bogus, goes past end of vendor-specific attribute)");
    printDotted(value, out.text(", Value: "), at + 2, length - 2);
  }
};

/** A prefix length at `at`, and then the bytes of the prefix. */
function prefixAt(at: number): Value {
  return whole((value, out) => {
    const bits = value.u8(at), size = value.wireLength - at - 1, prefix = new Uint8Array(16);
    if (bits > MAX_PREFIX) {
      return out.text("ERROR: netmask ").dec(bits).text(" not in range (0..128)");
    }
    for (let i = 0; i < size; i++) prefix[i] = value.u8(at + 1 + i);
    out.ipv6At(prefix, 0).text("/").dec(bits);
    if (bits > 8 * size) out.text(" (inconsistent prefix length)");
  });
}

const eapMessage = whole((value, out) => EAP.print(value, out));

const arapFeatures = exactly(14, (value, out) => {
  out.text(value.u8(0) ? "User can change password" : "User cannot change password");
  const least = value.u8(1);
  printUpperHex(value, out.text(", Min password length: ").dec(least).text(", created at: "), 2, 4);
  printUpperHex(value, out.text(", expires in: "), 6, 4);
  printUpperHex(value, out.text(", Current Time: "), 10, 4);
});

const mobilityFeatures = exactly(8, (value, out) => {
  out.text("[");
  const set = MOBILITY_FEATURES.filter(([bit]) => value.u64(0) >> BigInt(bit) & 1n);
  out.text(set.map(([, name]) => name).join(", ")).text("]");
});

const locationInformation = atLeast(21, (value, out) => {
  out.text("index ").dec(value.u16(0)).text(", code ").name(LOCATION_CODES, value.u8(2));
  out.text(", entity ").name(LOCATION_ENTITIES, value.u8(3));
  printNtpTime(value, out.text(", sighting time "), 4);
  printNtpTime(value, out.text(", time to live "), 12);
  out.text(', method "').printable(value, 20, value.wireLength - 20).text('"');
});

const locationPolicy = atLeast(10, (value, out) => {
  out.text("flags [").bits(POLICY_FLAGS, value.u16(0));
  printNtpTime(value, out.text("], retention expires "), 2);
  if (value.wireLength === 10) return;
  out.text(', note well "').printable(value, 10, value.wireLength - 10).text('"');
});

// deno-fmt-ignore
const BY_SHAPE: [types: number[], print: Value][] = [
  [[
    1, 11, 18, 19, 20, 22, 24, 25, 30, 31, 32, 33, 34, 35, 36, 39, 44, 50, 60, 63, 68, 73, 74, 77,
    78, 80, 87, 88, 89, 92, 99, 100, 103, 104, 105, 106, 107, 108, 109, 110, 111, 112, 113, 114,
    115, 116, 117, 118, 119, 120, 121, 122,
  ], whole((value, out) => printText(value, out, 0))],
  [[4, FRAMED_ADDRESS, 9, LOGIN_HOST], address],
  [[5, 12, 16, IPX_NETWORK, 37, 38, 42, 43, 47, 48, 51, 52, 53, 62, 75, 86], integer],
  [[6, 7, 10, 13, 15, 29, 40, 45, 49, 57, 61, 72, 76], exactly(4, (value, out, type) => {
    printChoice(value.u32(0), out, type);
  })],
  [[26], vendorSpecific],
  [[27, 28, 41, 46, 85], duration],
  [[55], date],
  [[56], exactly(4, (value, out) => printVlanTag(value, out).dec(value.u24(1)))],
  [[58], whole((value, out) => printText(value, printVlanTag(value, out), 1))],
  [[64, 65], exactly(4, (value, out, type) => {
    printTag(value.u8(0), out);
    printChoice(value.u24(1), out, type);
  })],
  [[66, 67, 81, 82, 90, 91], taggedText],
  [[69], tunnelPassword],
  [[70], exactly(16, (value, out) => {
    printUpperHex(value, out.text("User_challenge ("), 0, 8);
    printUpperHex(value, out.text(") User_resp("), 8, 8).text(")");
  })],
  [[71], arapFeatures],
  [[79], eapMessage],
  [[83], exactly(4, (value, out) => printTag(value.u8(0), out).dec(value.u24(1)))],
  [[84], checked((size) => size >= 8, " != 8", (value, out) => printUpperHex(value, out, 0, 8))],
  [[95, 98], exactly(16, (value, out) => out.ipv6(value, 0))],
  [[97, 123], checked((size) => size >= 2 && size <= 18, " not in range (2..18)", prefixAt(1))],
  [[101], exactly(4, (value, out) => {
    const cause = value.u32(0);
    out.text("Error cause ").dec(cause).text(": ").name(ERROR_CAUSES, cause);
  }, "Error")],
  [[124], mobilityFeatures],
  [[125], exactly(17, prefixAt(0))],
  [[126], atLeast(2, (value, out) => {
    out.text("[").name(NAMESPACES, value.u8(0)).text("] ");
    out.printable(value, 1, value.wireLength - 1);
  })],
  [[127], locationInformation],
  [[128], atLeast(3, (value, out) => {
    out.text("index ").dec(value.u16(0)).text(", location");
    printHexAscii(value, out, "\n\t    ", 2, value.wireLength - 2);
  })],
  [[129], locationPolicy],
];

/** By attribute type. One that is not here, such as a password, prints no value. */
export const VALUES: ReadonlyMap<number, Value> = new Map(
  BY_SHAPE.flatMap(([types, print]) => types.map((type) => [type, print] as const)),
);
