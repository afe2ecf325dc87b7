// TCP (RFC 9293).

import { OptionError, quote } from "../../base/errors.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { Field, type Plain } from "../../define/field_spec.ts";
import { hexText } from "../../define/values.ts";
import { IP_TCP } from "../numbers.ts";
import { parseOptions, withOptions } from "./tcp_option_values.ts";

export const FIN = 1, SYN = 2, RST = 4, PSH = 8, ACK = 16, URG = 32, CWR = 128;

/** A letter for each flag, from the lowest bit. */
const FLAG_LETTERS = "FSRPAUEW";
const flagTexts: string[] = new Array(256).fill("");

function lettersOf(flags: number): string {
  return flagTexts[flags] ||= [...FLAG_LETTERS].filter((_, bit) => flags >> bit & 1).join("");
}

function flagsByte(letters: string | number, path: string): number {
  if (typeof letters === "number") return letters;
  let flags = 0;
  for (const letter of String(letters).toUpperCase().replaceAll(".", "A")) {
    const bit = FLAG_LETTERS.indexOf(letter);
    if (bit < 0) throw new OptionError(path, `${quote(letter)} is not one of ${FLAG_LETTERS}`);
    flags |= 1 << bit;
  }
  return flags;
}

const flags: Plain<string> = new Field({
  kind: "named",
  bits: 8,
  default: "S",
  fromNumber: lettersOf,
  toNumber: flagsByte,
});

/** TCP, by default a SYN from port 1024 to the payload's port, or else to 80. */
export const tcp = defineCodec({
  name: "tcp",
  ipProtocol: [IP_TCP],
  fields: {
    /** The source port. */
    srcPort: field.u16({ default: 1024, wireshark: "tcp.srcport" }),
    /** The destination port. */
    dstPort: field.u16({ selects: "tcpPort", default: 80, wireshark: "tcp.dstport" }),
    /** The sequence number. */
    seq: field.u32(),
    /** The acknowledgment number. */
    ack: field.u32(),
    /** The size of the header with its options, in bytes: a multiple of 4. */
    headerSize: field.bits(4, { scale: 4, measures: "header", wireshark: "tcp.hdr_len" }).hidden(),
    /** The four bits before the flags. */
    reserved: field.bits(4).hidden(),
    /** Letters from `FSRPAUEW`: FIN, SYN, RST, PSH, ACK, URG, ECE, CWR. A dot is ACK too. */
    flags,
    /** The receive window, unscaled. */
    window: field.u16({ default: 0xffff, wireshark: "tcp.window_size_value" }),
    /** The checksum. */
    checksum: field.u16({ checksum: "pseudo", hex: true, wireshark: "tcp.checksum" }),
    /** The urgent pointer. */
    urgent: field.u16({ wireshark: "tcp.urgent_pointer" }),
    /** The raw options. The builder pads them with zeros, and they outrank the fields below. */
    options: field.bytes({ align: 4 }),
    /** The maximum segment size. */
    mss: field.parsed<number | undefined>(),
    /** The shift count of the window scale. */
    windowScale: field.parsed<number | undefined>(),
    /** Whether selective acknowledgments are offered. */
    sackPermitted: field.parsed<boolean | undefined>(),
    /** The blocks acknowledged selectively, each from its first number to past its last. */
    sack: field.parsed<[number, number][] | undefined>(),
    /** The sender's timestamp. */
    timestamp: field.parsed<number | undefined>(),
    /** The timestamp that it echoes. */
    timestampEcho: field.parsed<number | undefined>(),
  },
  step: (cursor, { srcPort, dstPort }) => cursor.selectPorts("tcpPort", srcPort, dstPort),
  parse(value, { bytes, at, size, end }): void {
    parseOptions(value, bytes, at + TCP_SIZE, Math.min(end, at + size));
  },
  emit(value, frame, old): void {
    if (value.options === old?.options) value.options = withOptions(value, frame, old?.options);
  },
  wireshark: {
    "tcp.port": ({ srcPort, dstPort }) => [srcPort, dstPort],
    // Wireshark shows these of a whole header only, and so not of most quotes.
    "tcp.seq_raw": ({ seq }) => seq,
    "tcp.ack_raw": ({ ack }) => ack,
    "tcp.flags": (_, cursor): string => hexText(cursor.u16(TCP_DATA_OFFSET) & 0xfff, 4)!,
    "tcp.flags.fin": ({ flags }) => flags.includes("F"),
    "tcp.flags.syn": ({ flags }) => flags.includes("S"),
    "tcp.flags.reset": ({ flags }) => flags.includes("R"),
    "tcp.flags.push": ({ flags }) => flags.includes("P"),
    "tcp.flags.ack": ({ flags }) => flags.includes("A"),
    "tcp.flags.urg": ({ flags }) => flags.includes("U"),
    "tcp.flags.ece": ({ flags }) => flags.includes("E"),
    "tcp.flags.cwr": ({ flags }) => flags.includes("W"),
    "tcp.len": (_, { at, size, wireEnd, quoted, fragment }) =>
      quoted || fragment ? undefined : wireEnd - at - size,
    "tcp.payload": (_, { bytes, at, size, end }) => bytes.subarray(at + size, end),
    "tcp.options.mss_val": ({ mss }) => mss,
    "tcp.options.wscale.shift": ({ windowScale }) => windowScale,
    "tcp.options.sack_le": ({ sack }) => sack?.map(([left]) => left),
    "tcp.options.sack_re": ({ sack }) => sack?.map(([, right]) => right),
    "tcp.options.timestamp.tsval": ({ timestamp }) => timestamp,
    "tcp.options.timestamp.tsecr": ({ timestampEcho }) => timestampEcho,
  },
});

/** A TCP header. */
export type Tcp = ValueOf<typeof tcp>;

export const {
  seq: TCP_SEQUENCE,
  ack: TCP_ACKNOWLEDGMENT,
  headerSize: TCP_DATA_OFFSET,
  flags: TCP_FLAGS,
  window: TCP_WINDOW,
  checksum: TCP_CHECKSUM,
  urgent: TCP_URGENT,
} = tcp.offsets;
export const TCP_SIZE = tcp.size;
