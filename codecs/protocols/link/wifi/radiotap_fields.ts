// The fields of a radiotap header, by their bit in its presence mask. All are little-endian.

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printU64le } from "../../common/labelled.ts";

export const FLAGS_BIT = 1;
const HAS_EXTENDED_CHANNEL = 1 << 18, HAS_MCS = 1 << 19;
const TURBO = 0x10, BAND_A = 0x140, BAND_B = 0xa0, PURE_G = 0xc0, MIXED_G = 0x480, HOPPING = 0x880;
const HALF_RATE = 0x4000, QUARTER_RATE = 0x8000;
const HT20 = 0x10000, HT40_UP = 0x20000, HT40_DOWN = 0x40000;
const KNOWS_WIDTH = 1, KNOWS_INDEX = 2, KNOWS_GUARD = 4;
const KNOWS_FORMAT = 8, KNOWS_CODING = 16, KNOWS_STBC = 32;
const VHT_KNOWS_GUARD = 0x04, VHT_KNOWS_WIDTH = 0x40, VHT_USERS = 4, SHORT_GUARD = 4, WIDTH_40 = 1;

const FLAG_NAMES = bitNames({
  0x01: "cfp ",
  0x02: "short preamble ",
  0x04: "wep ",
  0x08: "fragmented ",
  0x40: "bad-fcs ",
}, "");
const WIDTHS = names({
  0: "20 MHz",
  1: "40 MHz",
  2: "20 MHz (L)",
  3: "20 MHz (U)",
  4: "80 MHz",
  5: "80 MHz (L)",
  6: "80 MHz (U)",
  7: "80 MHz (LL)",
  8: "80 MHz (LU)",
  9: "80 MHz (UL)",
  10: "80 MHz (UU)",
  11: "160 MHz",
  12: "160 MHz (L)",
  13: "160 MHz (U)",
  14: "160 MHz (LL)",
  15: "160 MHz (LU)",
  16: "160 MHz (UL)",
  17: "160 MHz (UU)",
  18: "160 MHz (LLL)",
  19: "160 MHz (LLU)",
  20: "160 MHz (LUL)",
  21: "160 MHz (UUU)",
  22: "160 MHz (ULL)",
  23: "160 MHz (ULU)",
  24: "160 MHz (UUL)",
  25: "160 MHz (UUU)",
}, "unknown (%u)");

/** Each HT modulation and coding scheme's rate, as a multiple of the first's (IEEE 802.11 §19.5). */
// deno-fmt-ignore
const RATE_MULTIPLES = [
  ...[1, 2, 3, 4].flatMap((streams) => [1, 2, 3, 4, 6, 8, 9, 10].map((one) => one * streams)),
  0, 6, 8, 10, 9, 12, 15, 8, 10, 10, 12, 14, 14, 16, 12, 15, 15, 18, 21, 21, 24,
  10, 12, 14, 12, 14, 16, 18, 16, 18, 20, 20, 22, 15, 18, 21, 18, 21, 24, 27, 24, 27, 30, 30, 33,
];
const DUPLICATE_MCS = 32;

/** In tenths of Mb/s, or 0 if there is no such scheme. */
function htRate(index: number, wide: boolean, shortGuard: boolean): number {
  const rate = index === DUPLICATE_MCS && wide
    ? 60
    : (RATE_MULTIPLES[index] ?? 0) * (wide ? 135 : 65);
  return shortGuard ? Math.round(rate * 10 / 9) : rate;
}

function printTenths(out: Sink, tenths: number): Sink {
  return out.dec(tenths / 10 | 0).text(".").dec(tenths % 10).text(" Mb/s ");
}

function printRate(packet: Reader, out: Sink, at: number): void {
  const rate = packet.u8(at);
  if (rate >> 4 === 8) out.text("MCS ").dec(rate & 15).text(" ");
  else printTenths(out, rate * 5);
}

function printChannel(out: Sink, frequency: number, flags: number, present: number): void {
  const is = (mask: number) => (flags & mask) === mask;
  const narrow = flags & HALF_RATE ? "/10Mhz" : flags & QUARTER_RATE ? "/5Mhz" : "";
  out.dec(frequency).text(" MHz");
  if (present & HAS_MCS) out.text(" 11n");
  else {
    if (is(HOPPING)) out.text(" FHSS");
    if (is(BAND_A)) out.text(" 11a").text(narrow);
    if (is(PURE_G) || is(MIXED_G)) out.text(" 11g").text(narrow);
    else if (is(BAND_B)) out.text(" 11b");
    if (flags & TURBO) out.text(" Turbo");
  }
  out.text(
    flags & HT20 ? " ht/20 " : flags & HT40_DOWN ? " ht/40- " : flags & HT40_UP ? " ht/40+ " : " ",
  );
}

function printHighThroughput(packet: Reader, out: Sink, at: number): void {
  const known = packet.u8(at), flags = packet.u8(at + 1), index = packet.u8(at + 2);
  if (known & KNOWS_INDEX) {
    const rate = htRate(index, (flags & 3) === WIDTH_40, (flags & SHORT_GUARD) !== 0);
    if (rate > 0 && known & (KNOWS_WIDTH | KNOWS_GUARD)) printTenths(out, rate);
    out.text("MCS ").dec(index).text(" ");
  }
  if (known & KNOWS_WIDTH) out.name(WIDTHS, flags & 3).text(" ");
  if (known & KNOWS_GUARD) out.text(flags & SHORT_GUARD ? "short GI " : "long GI ");
  if (known & KNOWS_FORMAT) out.text(flags & KNOWS_FORMAT ? "greenfield " : "mixed ");
  if (known & KNOWS_CODING) out.text(flags & KNOWS_CODING ? "LDPC FEC " : "BCC FEC ");
  if (known & KNOWS_STBC) out.text("RX-STBC").dec(flags >> 5 & 3).text(" ");
}

function printVeryHighThroughput(packet: Reader, out: Sink, at: number): void {
  const known = packet.u16le(at), coding = packet.u8(at + 8);
  for (let user = 0; user < VHT_USERS; user++) {
    const scheme = packet.u8(at + 4 + user);
    if ((scheme & 15) === 0) continue;
    out.text("User ").dec(user).text(" MCS ").dec(scheme >> 4);
    out.text(coding >> user & 1 ? " LDPC FEC " : " BCC FEC ");
  }
  if (known & VHT_KNOWS_WIDTH) out.name(WIDTHS, packet.u8(at + 3) & 0x1f).text(" ");
  if (known & VHT_KNOWS_GUARD) out.text(packet.u8(at + 2) & SHORT_GUARD ? "short GI " : "long GI ");
}

interface Field {
  align: number;
  size: number;
  print?(packet: Reader, out: Sink, at: number, present: number): void;
}

const signed = (unit: string): Field => ({
  align: 1,
  size: 1,
  print: (packet, out, at) => out.dec(packet.i8(at)).text(unit),
});
const unsigned = (unit: string): Field => ({
  align: 1,
  size: 1,
  print: (packet, out, at) => out.dec(packet.u8(at)).text(unit),
});

export const FIELDS: Readonly<Record<number, Field>> = {
  0: {
    align: 8,
    size: 8,
    print: (packet, out, at) => printU64le(packet, out, "", at).text("us tsft "),
  },
  [FLAGS_BIT]: {
    align: 1,
    size: 1,
    print: (packet, out, at) => out.bits(FLAG_NAMES, packet.u8(at), ""),
  },
  2: { align: 1, size: 1, print: printRate },
  3: {
    align: 2,
    size: 4,
    print(packet, out, at, present): void {
      if (!(present & HAS_EXTENDED_CHANNEL)) {
        printChannel(out, packet.u16le(at), packet.u16le(at + 2), present);
      }
    },
  },
  4: {
    align: 1,
    size: 2,
    print: (packet, out, at) =>
      out.text("fhset ").dec(packet.u8(at)).text(" fhpat ").dec(packet.u8(at + 1)).text(" "),
  },
  5: signed("dBm signal "),
  6: signed("dBm noise "),
  7: { align: 2, size: 2, print: (packet, out, at) => out.dec(packet.u16le(at)).text(" sq ") },
  8: {
    align: 2,
    size: 2,
    print: (packet, out, at) => out.dec(-(packet.u16le(at) << 16 >> 16)).text(" tx power "),
  },
  9: {
    align: 1,
    size: 1,
    print: (packet, out, at) => out.dec(-packet.i8(at)).text("dB tx attenuation "),
  },
  10: signed("dBm tx power "),
  11: {
    align: 1,
    size: 1,
    print: (packet, out, at) => out.text("antenna ").dec(packet.u8(at)).text(" "),
  },
  12: unsigned("dB signal "),
  13: unsigned("dB noise "),
  14: { align: 2, size: 2 },
  18: {
    align: 4,
    size: 8,
    print: (packet, out, at, present) =>
      printChannel(out, packet.u16le(at + 4), packet.u32le(at), present),
  },
  19: { align: 1, size: 3, print: printHighThroughput },
  20: { align: 4, size: 8 },
  21: { align: 2, size: 12, print: printVeryHighThroughput },
};
