// The configuration options of LCP (RFC 1661 §6), IPCP (RFC 1332, 1877, 3544), IPV6CP (RFC 5072),
// CCP (RFC 1962) and BACP (RFC 2125).

import { printHex } from "../../../text/hex_dump.ts";
import { type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { printHexNumber, printLabelledAddress, printNumber } from "../../common/labelled.ts";
import { OUI_NAMES } from "../../common/oui.ts";
import * as ppp from "./protocols.ts";

/** Where the value of an option starts. */
export const VALUE = 2;
const VAN_JACOBSON = 0x2d, HEADER_COMPRESSION = 0x61, HEADER_COMPRESSION_SIZE = 14;
const DISCRIMINATOR_IP = 2, DISCRIMINATOR_MAC = 3;

const CHAP_ALGORITHMS = names(
  { 5: "MD5", 128: "MS-CHAPv1", 129: "MS-CHAPv2" },
  "Unknown Auth Alg %u",
);
const CALLBACKS = names({
  0: "UserAuth",
  1: "DialString",
  2: "LocalID",
  3: "E.164",
  4: "X.500",
  6: "CBCP",
});
const DISCRIMINATORS = names(
  { 0: "Null", 1: "Local", 4: "Magic-Num-Block", 5: "PSNDN" },
  "Unknown class %u",
);
const COMPRESSIONS = names({
  [VAN_JACOBSON]: "VJ-Comp",
  [HEADER_COMPRESSION]: "IP Header Compression",
});
const COMPRESSION_OPTIONS = names({ 1: "RTP-Compression", 2: "Enhanced RTP-Compression" });
const KNOWN_AUTHENTICATIONS = [0xc023, 0xc027, 0xc123, 0xc227];

/** How an option ended, if not as it should: with the capture, or so that no more can follow. */
type Outcome = "cut" | "stop" | void;

/** Gets a window on a whole option, of which `wireLength` is the length. May give an `Outcome`. */
type ValuePrinter = (option: Reader, out: Sink) => unknown;

interface OptionRule {
  length: number;
  orMore?: boolean;
  /** A wrong length ends the list, and not just this option. */
  fatal?: boolean;
  print: ValuePrinter;
}

export interface OptionSet {
  label: string;
  names: Names;
  /** The types that are meant to have no value. */
  flags?: readonly number[];
  rules: Record<number, OptionRule>;
}

export function printBogusLength(out: Sink, length: number, orMore = false): void {
  out.text(" (length bogus, should be ").text(orMore ? ">= " : "= ").dec(length).text(")");
}

const decimal: ValuePrinter = (option, out) => printNumber(out, ": ", option.u16(VALUE));

function hex(label: string, size: number): ValuePrinter {
  return (option, out) => printHexNumber(out, label, option.uint(VALUE, size), 2 * size);
}

function printVendor(option: Reader, out: Sink): void {
  const oui = option.u24(VALUE);
  out.text(": Vendor: ").named(OUI_NAMES, oui);
}

function printAuthentication(option: Reader, out: Sink): void {
  const protocol = option.u16(VALUE);
  out.text(": ").name(ppp.PPP_PROTOCOLS, protocol, "Unknown Auth Proto (0x04x)");
  if (protocol === ppp.PPP_CHAP) {
    const algorithm = option.u8(4);
    out.text(", ").name(CHAP_ALGORITHMS, algorithm);
  } else if (!KNOWN_AUTHENTICATIONS.includes(protocol)) {
    printHex(option, out, "\n\t", 0, option.wireLength);
  }
}

function printCallback(option: Reader, out: Sink): void {
  out.text(": ");
  const operation = option.u8(VALUE);
  out.text(": Callback Operation ").named(CALLBACKS, operation);
}

function printDiscriminator(option: Reader, out: Sink): Outcome {
  const kind = option.u8(VALUE), size = kind === DISCRIMINATOR_IP ? 4 : 6;
  if (kind !== DISCRIMINATOR_IP && kind !== DISCRIMINATOR_MAC) {
    return void out.text(": ").name(DISCRIMINATORS, kind);
  }
  if (option.wireLength !== 3 + size) return printBogusLength(out, 3 + size), "stop";
  printLabelledAddress(option, out, kind === DISCRIMINATOR_IP ? ": IPv4 " : ": MAC ", 3, size);
}

function printAddressPair(option: Reader, out: Sink): void {
  option.need(VALUE, 8);
  out.text(": src ").ipv4(option, VALUE).text(", dst ").ipv4(option, 6);
}

function printIpCompression(option: Reader, out: Sink): Outcome {
  const protocol = option.u16(VALUE), length = option.wireLength;
  out.text(": ").namedHex(COMPRESSIONS, protocol, 2).text(":");
  if (protocol !== HEADER_COMPRESSION) return;
  if (length < HEADER_COMPRESSION_SIZE) {
    return printBogusLength(out, HEADER_COMPRESSION_SIZE, true), "stop";
  }
  if (!option.has(VALUE, HEADER_COMPRESSION_SIZE)) return "cut";
  out.text("\n\t    TCP Space ").dec(option.u16(4)).text(", non-TCP Space ").dec(option.u16(6));
  out.text(", maxPeriod ").dec(option.u16(8)).text(", maxTime ").dec(option.u16(10));
  out.text(", maxHdr ").dec(option.u16(12));
  if (length === HEADER_COMPRESSION_SIZE) return;
  out.text("\n\t      Suboptions, length ").dec(length - HEADER_COMPRESSION_SIZE);
  for (const sub = new Tlvs(OPTION, option, HEADER_COMPRESSION_SIZE); sub.next();) {
    if (sub.type === 0 || sub.length === 0) break;
    out.text("\n\t\t").name(COMPRESSION_OPTIONS, sub.type).text(" Suboption #").dec(sub.type);
    out.text(", length ").dec(sub.length);
  }
  // A tcpdump quirk: the dump of -vv starts after the suboptions.
  option.skip(length);
}

function printInterfaceId(option: Reader, out: Sink): Outcome {
  if (!option.has(VALUE, 8)) return "cut";
  for (let i = 0; i < 4; i++) out.text(i ? ":" : ": ").hex(option.u16(VALUE + 2 * i), 4);
}

function printBsdCompression(option: Reader, out: Sink): void {
  const value = option.u8(VALUE);
  out.text(": Version: ").dec(value >> 5).text(", Dictionary Bits: ").dec(value & 0x1f);
}

function printMagnalink(option: Reader, out: Sink): void {
  const value = option.u8(VALUE), contexts = option.u8(3);
  out.text(": Features: ").dec(value >> 6).text(", PxP: ");
  out.text(value & 0x20 ? "Enabled" : "Disabled");
  out.text(", History: ").dec(value & 0x1f).text(", #CTX-ID: ").dec(contexts);
}

function printDeflate(option: Reader, out: Sink): void {
  const window = option.u8(VALUE) >> 4, method = option.u8(VALUE) & 15, check = option.u8(3);
  out.text(": Window: ").dec(window).text("K, Method: ").text(method === 8 ? "zlib" : "unknown");
  out.text(" (0x").hex(method).text("), MBZ: ").dec(check >> 2).text(", CHK: ").dec(check & 3);
}

const OPTION: TlvFormat = { typeSize: 1, lengthSize: 1, inclusive: true };
const ADDRESS: OptionRule = {
  length: 6,
  fatal: true,
  print: (option, out) => printLabelledAddress(option, out, ": ", VALUE, 4),
};

const LCP_NAMES = names({
  0: "Vend-Ext",
  1: "MRU",
  2: "ACCM",
  3: "Auth-Prot",
  4: "Qual-Prot",
  5: "Magic-Num",
  6: "deprecated(6)",
  7: "PFC",
  8: "ACFC",
  9: "FCS-Alt",
  10: "SDP",
  11: "Num-Mode",
  12: "deprecated(12)",
  13: "Call-Back",
  14: "deprecated(14)",
  15: "deprecated(15)",
  16: "deprecated(16)",
  17: "MRRU",
  18: "12-Bit seq #",
  19: "End-Disc",
  20: "Proprietary",
  21: "DCE-Id",
  22: "MP+",
  23: "Link-Disc",
  24: "LCP-Auth-Opt",
  25: "COBS",
  26: "Prefix-elision",
  27: "Multilink-header-Form",
  28: "I18N",
  29: "SDL-over-SONET/SDH",
  30: "PPP-Muxing",
}, "unknown");

/** By PPP protocol. */
export const OPTION_SETS: Record<number, OptionSet> = {
  [ppp.PPP_LCP]: {
    label: "lcp",
    names: LCP_NAMES,
    flags: [7, 8],
    rules: {
      0: { length: 6, orMore: true, print: printVendor },
      1: { length: 4, print: decimal },
      2: { length: 6, print: hex(": 0x", 4) },
      3: { length: 4, orMore: true, print: printAuthentication },
      4: {
        length: 4,
        orMore: true,
        fatal: true,
        print: (option, out) => out.text(option.u16(VALUE) === ppp.PPP_LQM ? ": LQR" : ": unknown"),
      },
      5: { length: 6, fatal: true, print: hex(": 0x", 4) },
      13: { length: 3, orMore: true, fatal: true, print: printCallback },
      17: { length: 4, fatal: true, print: decimal },

      19: { length: 3, orMore: true, fatal: true, print: printDiscriminator },
      23: { length: 4, fatal: true, print: hex(": 0x", 2) },
    },
  },
  [ppp.PPP_IPCP]: {
    label: "ipcp",
    names: names({
      1: "IP-Addrs",
      2: "IP-Comp",
      3: "IP-Addr",
      4: "Home-Addr",
      129: "Pri-DNS",
      130: "Pri-NBNS",
      131: "Sec-DNS",
      132: "Sec-NBNS",
    }, "unknown"),
    rules: {
      1: { length: 10, print: printAddressPair },
      2: { length: 4, orMore: true, fatal: true, print: printIpCompression },
      ...Object.fromEntries([3, 4, 129, 130, 131, 132].map((type) => [type, ADDRESS])),
    },
  },
  [ppp.PPP_IP6CP]: {
    label: "ip6cp",
    names: names({ 1: "Interface-ID" }, "unknown"),
    rules: { 1: { length: 10, print: printInterfaceId } },
  },
  [ppp.PPP_CCP]: {
    label: "ccp",
    names: names({
      0: "OUI",
      1: "Pred-1",
      2: "Pred-2",
      3: "Puddle",
      16: "HP-PPC",
      17: "Stac-LZS",
      18: "MPPC",
      19: "Gand-FZA",
      20: "V.42bis",
      21: "BSD-Comp",
      23: "LZS-DCP",
      24: "MVRCA",
      25: "DEC",
      26: "Deflate",
    }),
    rules: {
      21: { length: 3, orMore: true, print: printBsdCompression },
      24: { length: 4, orMore: true, print: printMagnalink },
      26: { length: 4, orMore: true, print: printDeflate },
    },
  },
  [ppp.PPP_BACP]: {
    label: "bacp",
    names: names({ 1: "Favored-Peer" }),
    rules: { 1: { length: 6, print: hex(": Magic-Num 0x", 4) } },
  },
};
