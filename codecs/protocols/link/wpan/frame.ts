// IEEE 802.15.4 frames (§7.2, §7.3.5 and §9.4 of the 2015 edition). Numbers are little-endian.

import { printUnknownPayload } from "../../../text/hex_dump.ts";
import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";
import { cutLinkHeader } from "../link_header.ts";
import { printAddress } from "./address.ts";
import { printBeacon, printCommand } from "./bodies.ts";
import { findCheckSequence } from "./check_sequence.ts";
import { printElements } from "./elements.ts";

const BEACON = 0, COMMAND = 3, MULTIPURPOSE = 5, VERSION_2015 = 2;
const SECURED = 0x08, PAN_COMPRESSED = 0x40, NO_SEQUENCE = 0x100, HAS_ELEMENTS = 0x200;
const LONG_CONTROL = 0x08, MULTI_PAN = 0x100, MULTI_SECURED = 0x200;
const MULTI_NO_SEQUENCE = 0x400, MULTI_ELEMENTS = 0x8000;
const NO_COUNTER = 0x20, FIRST_ENCRYPTING_LEVEL = 4, EXTENDED_SIZE = 8, TAP_SIZE = 4;

const TYPES = [
  "Beacon",
  "Data",
  "ACK",
  "Command",
  "Reserved",
  "Multipurpose",
  "Fragment",
  "Extended",
];
const FLAGS = bitNames({
  [SECURED]: "Security Enabled, ",
  0x10: "Frame Pending, ",
  0x20: "AR, ",
  [PAN_COMPRESSED]: "PAN ID Compression, ",
  [NO_SEQUENCE]: "Sequence Number Suppression, ",
  [HAS_ELEMENTS]: "IE present, ",
}, "");
const MULTI_FLAGS = bitNames([
  [MULTI_SECURED, "Security Enabled, "],
  [0x0800, "Frame Pending, "],
  [0x4000, "AR, "],
  [MULTI_PAN, "PAN ID Present, "],
  [MULTI_NO_SEQUENCE, "Sequence Number Suppression, "],
  [MULTI_ELEMENTS, "IE present, "],
], "");
/** By addressing mode, by security level and by key identifier mode. */
const ADDRESS_SIZES = [0, -1, 2, EXTENDED_SIZE];
const CODE_SIZES = [0, 4, 8, 16], KEY_SOURCE_SIZES = [0, 0, 4, 8];

/** What a frame control field says. */
interface Header {
  type: number;
  version: number;
  hasSequence: boolean;
  secured: boolean;
  hasElements: boolean;
  dstSize: number;
  srcSize: number;
  dstPan: boolean;
  srcPan: boolean;
}

function readHeader(control: number): Header {
  const version = control >> 12 & 3, compressed = (control & PAN_COMPRESSED) !== 0;
  const dstSize = ADDRESS_SIZES[control >> 10 & 3], srcSize = ADDRESS_SIZES[control >> 14];
  let dstPan = dstSize > 0, srcPan = srcSize > 0 && !compressed;
  if (version >= VERSION_2015) {
    // Table 7-2.
    const bothExtended = dstSize === EXTENDED_SIZE && srcSize === EXTENDED_SIZE;
    if (dstSize === 0) dstPan = srcSize === 0 && compressed;
    else if (srcSize === 0 || bothExtended) [dstPan, srcPan] = [!compressed, false];
  }
  return {
    type: control & 7,
    version,
    dstSize,
    srcSize,
    dstPan,
    srcPan,
    hasSequence: !(control & NO_SEQUENCE),
    secured: (control & SECURED) !== 0,
    hasElements: (control & HAS_ELEMENTS) !== 0,
  };
}

function readMultipurposeHeader(control: number): Header {
  return {
    type: MULTIPURPOSE,
    version: VERSION_2015,
    dstSize: ADDRESS_SIZES[control >> 4 & 3],
    srcSize: ADDRESS_SIZES[control >> 6 & 3],
    dstPan: (control & MULTI_PAN) !== 0,
    srcPan: false,
    hasSequence: !(control & MULTI_NO_SEQUENCE),
    secured: (control & MULTI_SECURED) !== 0,
    hasElements: (control & MULTI_ELEMENTS) !== 0,
  };
}

/** tcpdump calls both ends "dst" in its errors. */
function printEnd(frame: Reader, out: Sink, hasPan: boolean, size: number): boolean {
  if (hasPan && frame.wireLength < 2) return printMissing(out, "dst_pan");
  if (hasPan) {
    out.hex(frame.u16le(0), 4).text(":");
    frame.skip(2);
  } else out.text("-:");
  if (frame.wireLength < size) return printMissing(out, "dst_addr");
  printAddress(frame, out, 0, size);
  frame.skip(size);
  return true;
}

function printMissing(out: Sink, field: string): false {
  return stop(out.text("[ERROR: Truncated before ").text(field).text("]"));
}

/** Prints the auxiliary security header, and gives its security level, or false if it is cut. */
function printSecurity(frame: Reader, out: Sink): number | false {
  if (frame.wireLength < 1) return printMissing(out, "Aux Security Header");
  const { verbosity } = frame.options, control = frame.u8(0);
  const level = control & 7, keyMode = control >> 3 & 3;
  if (verbosity > 0) {
    out.text("\n\tSecurity Level ").dec(level).text(", Key Id Mode ").dec(keyMode).text(", ");
  }
  frame.skip(1);
  if (!(control & NO_COUNTER)) {
    if (frame.wireLength < 4) return printMissing(out, "Frame Counter");
    const counter = frame.u32le(0);
    if (verbosity > 1) out.text("Frame Counter 0x").hex(counter, 8).text(" ");
    frame.skip(4);
  }
  if (keyMode === 0) return out.text(verbosity > 1 ? "Implicit" : ""), level;
  // A tcpdump quirk: it moves past four bytes of a key source, even if it has eight.
  const sourceSize = KEY_SOURCE_SIZES[keyMode], indexAt = Math.min(sourceSize, 4);
  if (frame.wireLength < sourceSize) return printMissing(out, "Key Source");
  if (verbosity > 1 && sourceSize === EXTENDED_SIZE) {
    printAddress(frame, out.text("KeySource "), 0, sourceSize).text(", ");
  } else if (verbosity > 1 && sourceSize > 0) {
    // The "4x" is a slip of tcpdump's.
    out.text("KeySource 0x").hex(frame.u16le(0), 4).text(":").hex(frame.u16le(2)).text("4x, ");
  }
  if (frame.wireLength <= indexAt) return printMissing(out, "Key Index");
  if (verbosity > 1) out.text("KeyIndex 0x").hex(frame.u8(indexAt), 2).text(", ");
  frame.skip(indexAt + 1);
  return level;
}

function printBody(frame: Reader, out: Sink, header: Header, check: string, start: number): void {
  const { verbosity } = frame.options, { type, version } = header;
  const level = header.secured ? printSecurity(frame, out) : 0;
  if (level === false) return;
  const codeSize = CODE_SIZES[level & 3], encrypted = level >= FIRST_ENCRYPTING_LEVEL;
  if (frame.wireLength < codeSize) return void printMissing(out, "MIC");
  const code = frame.from(frame.wireLength - codeSize);
  frame.wireLength -= codeSize;
  if (header.hasElements && !printElements(frame, out, encrypted)) return;
  if (verbosity > 2 && codeSize > 0) out.text("\n\tMIC ").hexBytes(code, 0, codeSize).text(" ");
  if (verbosity > 2) out.text(check);
  // A tcpdump quirk: -x leaves out one byte of a frame that it understood.
  frame.endLinkHeader(start + 1 - frame.at);
  if (type === BEACON && version < VERSION_2015 && !printBeacon(frame, out)) return;
  if (type === COMMAND) {
    if (encrypted && header.hasElements) out.text("Encrypted Command ID ");
    else if (!printCommand(frame, out)) return;
  }
  printUnknownPayload(frame.limit(frame.wireLength), out);
}

/** `size` is the length of the frame, where a carrier states it. */
export function printWpan(packet: Reader, out: Sink, size = packet.captured): void {
  const { verbosity } = packet.options;
  packet.protocol = "802.15.4";
  if (packet.captured < 2) return cutLinkHeader(packet, out);
  const control = packet.u16le(0), type = control & 7, multipurpose = type === MULTIPURPOSE;
  out.text("IEEE 802.15.4 ").text(TYPES[type]).text(" packet ");
  if (type > COMMAND && !multipurpose) return;
  packet.need(0, size);
  const check = findCheckSequence(packet), frame = packet.from(0, packet.captured - check.size);
  const short = multipurpose && !(control & LONG_CONTROL);
  const header = multipurpose
    ? readMultipurposeHeader(short ? control & 0xff : control)
    : readHeader(control);
  if (!multipurpose) out.text("v").dec(header.version).text(" ");
  else if (!short) out.text("v").dec(control >> 12 & 3).text(" ");
  if (verbosity > 2 && !short) out.bits(multipurpose ? MULTI_FLAGS : FLAGS, control, "");
  frame.skip(short ? 1 : 2);
  if (header.hasSequence) {
    const sequence = frame.u8(0);
    if (verbosity > 0) out.text("seq ").hex(sequence, 2).text(" ");
    frame.skip(1);
  } else {
    if (header.version < VERSION_2015) {
      out.text("[ERROR: Sequence number suppressed on frames where version < 2]");
    }
    if (verbosity > 0 && !multipurpose) out.text("seq suppressed ");
  }
  if (header.srcSize < 0) return void out.text("[ERROR: Invalid src address mode]");
  if (header.dstSize < 0) return void out.text("[ERROR: Invalid dst address mode]");
  const lacksAddress = header.srcSize === 0 || header.dstSize === 0;
  if (header.version < VERSION_2015 && control & PAN_COMPRESSED && lacksAddress) {
    out.text("[ERROR: PAN ID Compression != 0, and only one address with frame version < 2]");
  }
  if (!printEnd(frame, out, header.dstPan, header.dstSize)) return;
  out.text(multipurpose ? " <  " : " < ");
  if (!printEnd(frame, out, header.srcPan, header.srcSize)) return;
  printBody(frame, out.text(" "), header, check.text, packet.at);
}

/** Prints a frame after the TLVs of LINKTYPE_IEEE802_15_4_TAP, which are not shown. */
export function printWpanTap(packet: Reader, out: Sink): void {
  packet.protocol = "802.15.4_tap";
  if (!packet.has(0, TAP_SIZE)) return cutLinkHeader(packet, out);
  const size = packet.u16le(2);
  if (packet.u8(0) !== 0 || size < TAP_SIZE) return out.invalid();
  if (!packet.has(0, size)) return cutLinkHeader(packet, out);
  packet.endLinkHeader(size);
  printWpan(packet.skip(size), out);
}
