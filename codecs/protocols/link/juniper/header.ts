// The header of captures from Juniper routers.

import { protocolNamed } from "../../../text/dispatch.ts";
import { bitNames, type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { stop } from "../../common/faults.ts";
import { printTooShort } from "../../common/lengths.ts";
import { startsIp } from "../payloads.ts";
import { ENCAPSULATIONS, MEDIA } from "./names.ts";

const MAGIC = 0x4d4743, FLAGS = 3, HEADER_SIZE = 4, EXTENSIONS = 6, FAMILY_SIZE = 4;
const INCOMING = 0x01, NO_LINK_HEADER = 0x02, HAS_EXTENSIONS = 0x80, INTERFACE_NAME = 2;
const EXTENSION: TlvFormat = { typeSize: 1, lengthSize: 1 }, EXTENSION_HEADER_SIZE = 2;

const FLAG_NAMES = bitNames([
  [HAS_EXTENSIONS, "Ext"],
  [0x40, "Filter"],
  [0x04, "IIF"],
  [NO_LINK_HEADER, "no-L2"],
  [INCOMING, "In"],
]);
const EXTENSION_NAMES = names({
  1: "Device Interface Index",
  [INTERFACE_NAME]: "Device Interface Name",
  3: "Device Media Type",
  4: "Logical Interface Index",
  5: "Logical Unit Number",
  6: "Logical Interface Encapsulation",
  7: "TTP derived Device Media Type",
  8: "TTP derived Logical Interface Encapsulation",
});
const VALUE_NAMES: Record<number, Names> = {
  3: MEDIA,
  6: ENCAPSULATIONS,
  7: MEDIA,
  8: ENCAPSULATIONS,
};
const IP = protocolNamed("ip");

/** Types below 128 are little-endian. A size that is no number's gives -1. */
function readValue({ packet, type, value, size }: Tlvs): number {
  if (size > 4) return -1;
  return (type < 128 ? packet.uintLe(value, size) : packet.uint(value, size)) | 0;
}

/** Prints the extensions with `-vv`, and says whether they are valid. */
function printExtensions(packet: Reader, out: Sink, end: number): boolean {
  const verbose = packet.options.verbosity > 1;
  const tlv = new Tlvs(EXTENSION, packet, EXTENSIONS, end);
  while (tlv.left > EXTENSION_HEADER_SIZE && tlv.next()) {
    if (tlv.type === 0 || tlv.size === 0) break;
    if (!tlv.fits) {
      const size = EXTENSION_HEADER_SIZE + tlv.size;
      return stop(printTooShort(out.text(" "), end - tlv.at, size, "extension_length"));
    }
    if (!verbose) continue;
    out.text("\n\t  ").name(EXTENSION_NAMES, tlv.type).text(" Extension TLV #").dec(tlv.type);
    out.text(", length ").dec(tlv.size).text(", value ");
    const value = readValue(tlv), table = VALUE_NAMES[tlv.type];
    if (value === -1 || tlv.type === INTERFACE_NAME) continue;
    if (table) out.name(table, value).text(" (").dec(value >>> 0).text(")");
    else out.dec(value >>> 0);
  }
  if (verbose) out.text("\n\t-----original packet-----\n\t");
  return true;
}

export function isIncoming({ bytes, context }: Reader): boolean {
  return (bytes[context.packetAt + FLAGS] & INCOMING) !== 0;
}

/** Prints the header and moves past it. Says whether a frame follows that is still to be printed. */
export function printJuniperHeader(packet: Reader, out: Sink): boolean {
  const { linkHeader, verbosity } = packet.options;
  packet.need(0, HEADER_SIZE);
  if (packet.u24(0) !== MAGIC) return stop(out.text("no magic-number found!"));
  const flags = packet.u8(FLAGS);
  let size = HEADER_SIZE;
  if (linkHeader) out.text(flags & INCOMING ? " In " : "Out ");
  if (verbosity > 1) out.text("\n\tJuniper PCAP Flags [").bits(FLAG_NAMES, flags).text("]");
  if (flags & HAS_EXTENSIONS) {
    size = EXTENSIONS + packet.u16(HEADER_SIZE);
    if (verbosity > 1) out.text(", PCAP Extension(s) total length ").dec(size - EXTENSIONS);
    packet.need(0, size);
    if (!printExtensions(packet, out, size)) return false;
  }
  packet.skip(size).endLinkHeader(0);
  if (flags & NO_LINK_HEADER) {
    if (linkHeader) out.text("no-L2-hdr, ");
    packet.need(FAMILY_SIZE, 1);
    packet.skip(FAMILY_SIZE).endLinkHeader(0);
    if (startsIp(packet.u8(0))) IP.print(packet, out);
    else out.text("no IP-hdr found!");
    return false;
  }
  return true;
}
