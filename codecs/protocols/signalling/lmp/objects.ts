// LMP's object classes (RFC 4204 §13), with the service discovery of OIF's UNI 1.0.

import { bitNames, type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { bitsIn, type Field, nameIn, printFields } from "../../common/fields.ts";
import {
  LSP_ENCODINGS,
  printMbps,
  SWITCHING_CAPABILITIES,
} from "../../common/traffic_engineering.ts";

const SUBOBJECT: TlvFormat = { typeSize: 1, lengthSize: 1, inclusive: true, overruns: true };
export const LINE = "\n\t    ";
/** A tcpdump quirk: RFC 4204 gives the status 30 bits. */
const STATUS_MASK = 0x3ffffff;
/** A tcpdump quirk: RFC 4204 has 0x8000. */
const PAYLOAD_TESTS = 8000;
const SWITCHING = 1, WAVELENGTH = 2, SDH = 5, SONET = 6;

const SUBOBJECTS = names({ [SWITCHING]: "Interface Switching Type", [WAVELENGTH]: "Wavelength" });
const STATUSES = names({ 1: "Signal Okay", 2: "Signal Degraded", 3: "Signal Fail" });
const LINK_TYPES = names({ [SDH]: "SDH ITU-T G.707", [SONET]: "SONET ANSI T1.105" });
const SIGNALS: Record<number, Names | undefined> = {
  [SDH]: names({
    5: "VC-3",
    6: "VC-4",
    7: "STM-0",
    8: "STM-1",
    9: "STM-4",
    10: "STM-16",
    11: "STM-64",
    12: "STM-256",
  }),
  [SONET]: names({
    5: "STS-1 SPE",
    6: "STS-3c SPE",
    7: "STS-1",
    8: "STM-3",
    9: "STM-12",
    10: "STM-48",
    11: "STM-192",
    12: "STM-768",
  }),
};

/** A size is exact. An object without one is a list, whose printer says if it was sound. */
type Type = [name: string, size: number, fields: Field[]] | [
  name: string,
  size: undefined,
  print: (value: Reader, out: Sink) => boolean,
];
type Types = Record<number, Type | undefined>;
type IdFormat = "ipv4" | "ipv6" | "u32";

const sizeOf = (format: IdFormat) => format === "ipv6" ? 16 : 4;
function id(label: string, format: IdFormat, at = 0): Field[] {
  return [[label, format, at], [" (", "x32", at], [")"]];
}
/** A field of `size` bytes whose bits, from the lowest, have these names. */
function flags(label: string, at: number, size: number, ...bits: string[]): Field {
  const table = bitNames(bits.map((name, bit) => [1 << bit, name] as const));
  return [label, bitsIn(size, table), at];
}
const localAndRemote = (fields: Field[]): Types => ({
  1: ["Local", 4, fields],
  2: ["Remote", 4, fields],
});
const byIdFormat = (make: (name: string, format: IdFormat) => Type): Types => ({
  1: make("IPv4", "ipv4"),
  2: make("IPv6", "ipv6"),
  3: make("Unnumbered", "u32"),
});
const listByIdFormat = (print: (value: Reader, out: Sink, format: IdFormat) => boolean): Types =>
  byIdFormat((name, format) => [name, undefined, (value, out) => print(value, out, format)]);
const LINK_IDS: Types = {
  1: ["IPv4 Local", 4, id("\nIPv4 Link ID: ", "ipv4")],
  2: ["IPv4 Remote", 4, id("\nIPv4 Link ID: ", "ipv4")],
  3: ["IPv6 Local", 16, id("\nIPv6 Link ID: ", "ipv6")],
  4: ["IPv6 Remote", 16, id("\nIPv6 Link ID: ", "ipv6")],
  5: ["Unnumbered Local", 4, id("\nLink ID: ", "u32")],
  6: ["Unnumbered Remote", 4, id("\nLink ID: ", "u32")],
};
const DATA_LINK_FLAGS = flags(
  "\nFlags: [",
  0,
  1,
  "Data Link Port",
  "Allocated for user traffic",
  "Failed link",
);

export const CLASSES: Record<number, [name: string, types?: Types] | undefined> = {
  1: ["Control Channel ID", localAndRemote(id("\nControl Channel ID: ", "u32"))],
  2: ["Node ID", localAndRemote(id("\nNode ID: ", "ipv4"))],
  3: ["Link ID", LINK_IDS],
  4: ["Interface ID", LINK_IDS],
  5: ["Message ID", {
    1: ["1", 4, id("\nMessage ID: ", "u32")],
    2: ["2", 4, id("\nMessage ID Ack: ", "u32")],
  }],
  6: ["Configuration", {
    1: ["1", 4, [["\nHello Interval: ", "u16"], ["\nHello Dead Interval: ", "u16", 2]]],
  }],
  7: ["Hello", { 1: ["1", 8, [["\nTx Seq: ", "u32"], [", Rx Seq: ", "u32", 4]]] }],
  8: ["Verify Begin", {
    1: ["1", 20, [
      flags("\nFlags: ", 0, 2, "Verify all links", "Data link type"),
      ["\nVerify Interval: ", "u16", 2],
      ["\nData links: ", "u32", 4],
      ["\nEncoding type: ", nameIn(1, LSP_ENCODINGS), 8],
      ["\nVerify Transport Mechanism: ", printMechanism, 10],
      ["\nTransmission Rate: ", (value, out) => printMbps(value, out, "", 12)],
      ["\nWavelength: ", "u32", 16],
    ]],
  }],
  9: ["Verify Begin ACK", {
    1: ["1", 4, [["\nVerify Dead Interval: ", "u16"], ["\nVerify Transport Response: ", "u16", 2]]],
  }],
  10: ["Verify ID", { 1: ["1", 4, [["\nVerify ID: ", "u32"]]] }],
  11: [
    "TE Link",
    byIdFormat((name, format) => [name, 4 + 2 * sizeOf(format), [
      flags("\nFlags: [", 0, 1, "Fault Management Supported", "Link Verification Supported"),
      ...id("]\nLocal Link-ID: ", format, 4),
      ...id("\nRemote Link-ID: ", format, 4 + sizeOf(format)),
    ]]),
  ],
  12: ["Data Link", listByIdFormat(printDataLink)],
  13: ["Channel Status", listByIdFormat((list, out, ids) => printChannels(list, out, ids, 4))],
  14: [
    "Channel Status Request",
    listByIdFormat((list, out, ids) => printChannels(list, out, ids, 0)),
  ],
  20: ["Error Code", {
    1: ["1", 4, [
      flags(
        "\nError Code: ",
        0,
        4,
        "Link Verification Procedure Not supported",
        "Unwilling to verify",
        "Unsupported verification transport mechanism",
        "Link-Id configuration error",
        "Unknown object c-type",
      ),
    ]],
    2: ["2", 4, [
      flags(
        "\nError Code: ",
        0,
        4,
        "Unacceptable non-negotiable LINK-SUMMARY parameters",
        "Renegotiate LINK-SUMMARY parameters",
        "Invalid TE-LINK Object",
        "Invalid DATA-LINK Object",
        "Unknown TE-LINK Object c-type",
        "Unknown DATA-LINK Object c-type",
      ),
    ]],
  }],
  51: ["Service Config", {
    1: ["1", 4, [flags("\n\t Flags: ", 0, 1, "RSVP Supported", "LDP Supported"), [
      "\n\t  UNI Version: ",
      "u8",
      1,
    ]]],
    2: ["2", 16, [
      ["\n\t Link Type: ", printLinkType],
      flags(
        "\n\t Transparency: ",
        2,
        1,
        "Path/VC Overhead Transparency Supported",
        "Line/MS Overhead Transparency Supported",
        "Section/RS Overhead Transparency Supported",
      ),
      flags(
        "\n\t Contiguous Concatenation Types: ",
        3,
        1,
        "Contiguous Concatenation Types Supported",
      ),
      ["\n\t Minimum NCC: ", "u16", 4],
      ["\n\t Maximum NCC: ", "u16", 6],
      ["\n\t Minimum NVC:", "u16", 8],
      ["\n\t Maximum NVC:", "u16", 10],
      ...id("\nLocal Interface ID: ", "ipv4", 12),
    ]],
    3: ["3", 8, [
      flags(
        "\n\t Transparency Flags: ",
        0,
        4,
        "Standard SOH/RSOH Transparency Supported",
        "Standard LOH/MSOH Transparency Supported",
      ),
      flags(
        "\n\t TCM Monitoring Flags: ",
        7,
        1,
        "Transparent Tandem Connection Monitoring Supported",
      ),
    ]],
    4: ["4", 4, [
      flags(
        "\n\t Diversity: Flags: ",
        3,
        1,
        "Node Diversity Supported",
        "Link Diversity Supported",
        "SRLG Diversity Supported",
      ),
    ]],
  }],
};

function printMechanism(value: Reader, out: Sink, at: number): void {
  const mechanism = value.u16(at);
  out.dec(mechanism).text(" (0x").hex(mechanism).text(")");
  if (mechanism & PAYLOAD_TESTS) out.text(" (Payload test messages capable)");
}

function printLinkType(value: Reader, out: Sink): void {
  const type = value.u8(0), signals = SIGNALS[type], signal = value.u8(1);
  out.named(LINK_TYPES, type);
  if (signals) {
    out.text("\n\t Signal Type: ").named(signals, signal);
  }
}

/** Objects and subobjects are one or more whole words. Says whether this one is not. */
export function printsBadLength(out: Sink, length: number): boolean {
  if (length < 4) out.text(" (too short)");
  else if (length % 4 !== 0) out.text(" (not a multiple of 4)");
  return length < 4 || length % 4 !== 0;
}

function printDataLink(value: Reader, out: Sink, format: IdFormat): boolean {
  const end = 4 + 2 * sizeOf(format);
  if (value.wireLength < end) {
    out.text(" (not correct for object)");
    return true;
  }
  printFields(value, out, [
    DATA_LINK_FLAGS,
    ...id("]\nLocal Interface ID: ", format, 4),
    ...id("\nRemote Interface ID: ", format, 4 + sizeOf(format)),
  ], LINE);
  let shown = true;
  for (const tlv = new Tlvs(SUBOBJECT, value, end); shown && tlv.next();) {
    const { type, length, at } = tlv;
    out.text(LINE + "Subobject, Type: ").named(SUBOBJECTS, type);
    out.text(", Length: ").dec(length);
    if (printsBadLength(out, length)) break;
    if (!tlv.fits) {
      out.text(" (goes past the end of the object)");
      break;
    }
    if (type === SWITCHING) {
      out.text(LINE + "  Switching Type: ").named(SWITCHING_CAPABILITIES, value.u8(at + 2));
      out.text(LINE + "  Encoding Type: ");
      out.named(LSP_ENCODINGS, value.u8(at + 3));
      printMbps(value, out, LINE + "  Min Reservable Bandwidth: ", at + 4);
      printMbps(value, out, LINE + "  Max Reservable Bandwidth: ", at + 8);
    } else if (type === WAVELENGTH) out.text(LINE + "  Wavelength: ").dec(value.u32(at + 4));
    else shown = false;
  }
  return shown;
}

function printChannels(value: Reader, out: Sink, format: IdFormat, statusSize: number): boolean {
  const idSize = sizeOf(format), size = idSize + statusSize;
  for (; value.wireLength >= size; value.skip(size)) {
    printFields(value, out, id("\nInterface ID: ", format), LINE);
    if (statusSize === 0) continue;
    const word = value.i32(idSize), status = word & STATUS_MASK;
    out.text("\n\t\t    Active: ").text(word < 0 ? "Allocated (1)" : "Non-allocated (0)");
    out.text("\n\t\t    Direction: ").text(word & 0x40000000 ? "Transmit (1)" : "Receive (0)");
    out.text("\n\t\t    Channel Status: ").named(STATUSES, status);
  }
  return true;
}
