// The Precision Time Protocol (IEEE 1588-2008 §13).

import { bitNames, listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { bitsIn, type Field, inHex, printFields, series } from "../common/fields.ts";
import { printTooShort } from "../common/lengths.ts";

const TYPE = 0, VERSION = 1, LENGTH = 2, HEADER_SIZE = 34, V1_COMPATIBLE = 0x10;

// deno-fmt-ignore
const TYPES = listed([
  "sync msg", "delay req msg", "peer delay req msg", "peer delay resp msg", "", "", "", "",
  "follow up msg", "delay resp msg", "pdelay resp fup msg", "announce msg", "signalling msg",
  "management msg",
], "Reserved");
const CONTROLS = listed(
  ["Sync", "Delay_Req", "Follow_Up", "Delay_Resp", "Management", "Other"],
  "Reserved",
);
// deno-fmt-ignore
const FLAGS = bitNames([
  [0x1, "l1 61"], [0x2, "l1 59"], [0x4, "utc reasonable"], [0x8, "timescale"],
  [0x10, "time tracable"], [0x20, "frequency tracable"], [0x100, "alternate master"],
  [0x200, "two step"], [0x400, "unicast"], [0x1000, "profile specific 1"],
  [0x2000, "profile specific 2"], [0x4000, "security mask"], [0x18c0, "unknown"],
]);

const IDENTITY = inHex(8, 1);
const HEADER: Field[] = [
  [", domain : ", (packet, out, at) => out.dec(packet.u16(at) >> 8), 4],
  [", reserved1 : ", "u8", 5],
  [", Flags [", bitsIn(2, FLAGS), 6],
  ["]"],
  [", NS correction : ", "u48", 8],
  [", sub NS correction : ", "u16", 14],
  [", reserved2 : ", "u32", 16],
  [", clock identity : ", IDENTITY, 20],
  [", port id : ", "u16", 28],
  [", seq id : ", "u16", 30],
  [
    ", control : ",
    (packet, out, at) => out.dec(packet.u8(at)).text(" (").name(CONTROLS, packet.u8(at)).text(")"),
    32,
  ],
  [", log message interval : ", "u8", 33],
];

const timestamp = (name: string, separator = ","): Field[] => [
  [`, ${name}TimeStamp :`],
  [" ", (packet, out, at) => out.dec(packet.uint(at, 6)).text(" seconds").text(separator)],
  [" ", (packet, out, at) => out.dec(packet.u32(at)).text(" nanoseconds"), 6],
];
const port = (at: number): Field[] => [
  [", port identity : ", IDENTITY, at],
  [", port id : ", "u16", at + 8],
];
const RESPONSE = [...timestamp("receive"), ...port(10)];
const FOLLOW_UP = [...timestamp("preciseOrigin"), ...port(10)];

const BODIES: Record<number, Field[]> = {
  0: timestamp("origin"),
  1: timestamp("origin"),
  2: FOLLOW_UP,
  3: RESPONSE,
  8: timestamp("preciseOrigin"),
  9: RESPONSE,
  10: FOLLOW_UP,
  11: [
    ...timestamp("origin", ""),
    [", origin cur utc :", "u16", 10],
    ...series(
      12,
      "u8",
      ", rsvd : ",
      ", gm priority_1 : ",
      ", gm clock class : ",
      ", gm clock accuracy : ",
    ),
    [", gm clock variance : ", "u16", 16],
    [", gm priority_2 : ", "u8", 18],
    [", gm clock id : ", IDENTITY, 19],
    [", steps removed : ", "u16", 27],
    [", time source : ", inHex(1, 1), 29],
  ],
  12: port(0),
  // A tcpdump quirk: the body's first byte stands for all four fields after the port.
  13: [
    ...port(0),
    [", , start boundary hops  ", "u8"],
    [", , boundary hops  ", "u8"],
    [", , flags  ", inHex(1, 1)],
    [", , reserved  ", inHex(1, 1)],
  ],
};

export function printPtp(packet: Reader, out: Sink): void {
  packet.protocol = "ptp";
  if (packet.wireLength < HEADER_SIZE) {
    return printTooShort(out.text(" "), packet.wireLength, HEADER_SIZE);
  }
  const version = packet.u8(VERSION), first = packet.u8(TYPE);
  out.text("PTPv").dec(version);
  if (version === 1) out.text(" (not implemented)");
  if (version !== 2) return;
  out.text(", v1 compat : ").text(first & V1_COMPATIBLE ? "yes" : "no");
  out.text(", msg type : ").name(TYPES, first & 15);
  printFields(packet, out, [[", length : ", "u16", LENGTH]]);
  printFields(packet, out, HEADER);
  printFields(packet.from(HEADER_SIZE), out, BODIES[first & 15] ?? []);
}
