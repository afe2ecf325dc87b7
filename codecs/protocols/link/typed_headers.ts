// Link headers that do little more than name their payload.

import { protocolsByNumber, TABLES } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { MAX_ETHER_LENGTH } from "../numbers.ts";
import { printTypeAndLength } from "./ethernet_print.ts";
import { cutLinkHeader, skipLinkHeader } from "./link_header.ts";
import { BSD_IP_FAMILIES } from "./payloads.ts";

const INFINIBAND = { type: 40, size: 44 };
const FIREWIRE = { dst: 0, src: 8, addressSize: 8, type: 16, size: 18 };
const SYMANTEC = { type: 6, size: 44 };
const IPNET = { family: 1, srcZone: 16, dstZone: 20, size: 24 };
const ENC = { family: 0, spi: 4, flags: 8, size: 12 };
const ENC_FLAGS = [[0x0800, "authentic"], [0x0400, "confidential"]] as const;

const SOLARIS_FAMILIES = names({ 2: "IPv4", 26: "IPv6" });
const SOLARIS_PAYLOADS = protocolsByNumber({ ipv4: [2], ipv6: [26] });
const BSD_PAYLOADS = protocolsByNumber(BSD_IP_FAMILIES);

/** Prints the payload that `type` announces, with a header line under `-e` or if it is unknown. */
function printTypedPayload(
  packet: Reader,
  out: Sink,
  type: number,
  printHeader: () => void,
): void {
  const { linkHeader } = packet.options;
  if (linkHeader) printHeader();
  if (TABLES.etherType.print(type, packet, out)) return;
  if (!linkHeader) printHeader();
  printUnknownPayload(packet, out);
}

/** IP over InfiniBand (RFC 4391), as Linux captures it. */
export function printInfiniband(packet: Reader, out: Sink): void {
  packet.protocol = "ipoib";
  if (!packet.has(0, INFINIBAND.size)) return cutLinkHeader(packet, out);
  const type = packet.u16(INFINIBAND.type), length = packet.wireLength;
  printTypedPayload(skipLinkHeader(packet, INFINIBAND.size), out, type, () => {
    out.text(packet.options.linkHeader ? "IPOIB, ethertype " : ", ethertype ");
    if (packet.options.quiet) out.name(ETHER_TYPE_NAMES, type);
    else out.namedHex(ETHER_TYPE_NAMES, type, 4);
    out.text(", length ").dec(length).text(": ");
  });
}

/** Apple's IP over IEEE 1394. */
export function printFirewire(packet: Reader, out: Sink): void {
  packet.protocol = "ap1394";
  const header = packet.from(0), type = packet.u16(FIREWIRE.type);
  printTypedPayload(skipLinkHeader(packet, FIREWIRE.size), out, type, () => {
    out.hexBytes(header, FIREWIRE.src, FIREWIRE.addressSize, ":").text(" > ");
    out.hexBytes(header, FIREWIRE.dst, FIREWIRE.addressSize, ":").text(", ");
    printTypeAndLength(packet, out, type, header.wireLength);
  });
}

export function printSymantecFirewall(packet: Reader, out: Sink): void {
  packet.protocol = "symantec";
  packet.need(0, SYMANTEC.size);
  const type = packet.u16(SYMANTEC.type), length = packet.wireLength;
  printTypedPayload(skipLinkHeader(packet, SYMANTEC.size), out, type, () => {
    if (type <= MAX_ETHER_LENGTH) {
      out.text("invalid ethertype ").dec(type).text(", length ").dec(length).text(": ");
    } else printTypeAndLength(packet, out, type, length);
  });
}

/** Solaris's view of traffic between zones. */
export function printIpnet(packet: Reader, out: Sink): void {
  packet.protocol = "ipnet";
  packet.need(0, IPNET.size);
  const family = packet.u8(IPNET.family), payload = SOLARIS_PAYLOADS.get(family);
  if (packet.options.linkHeader || !payload) {
    out.dec(packet.u32(IPNET.srcZone)).text(" > ").dec(packet.u32(IPNET.dstZone)).text(", ");
    if (packet.options.quiet) out.name(SOLARIS_FAMILIES, family, "Unknown Ethertype (0x%04x)");
    else out.text("family ").named(SOLARIS_FAMILIES, family);
    out.text(", length ").dec(packet.wireLength).text(": ");
  }
  skipLinkHeader(packet, IPNET.size);
  if (payload) payload.print(packet, out);
  else printUnknownPayload(packet, out);
}

/** The BSDs' view of packets inside IPsec, in the byte order of the machine that captured. */
export function printEncapsulated(packet: Reader, out: Sink): void {
  packet.protocol = "enc";
  packet.need(0, ENC.size);
  const bigEndian = packet.u32le(ENC.family) > 0xffff;
  const family = bigEndian ? packet.u32(ENC.family) : packet.u32le(ENC.family);
  const flags = bigEndian ? packet.u32(ENC.flags) : packet.u32le(ENC.flags);
  let left = flags;
  out.text(flags === 0 ? "(unprotected): " : "(");
  for (const [bit, name] of ENC_FLAGS) {
    if (flags & bit) out.text(name).text((left &= ~bit) === 0 ? "): " : ",");
  }
  out.text("SPI 0x").hex(packet.u32(ENC.spi), 8).text(": ");
  skipLinkHeader(packet, ENC.size);
  BSD_PAYLOADS.get(family)?.print(packet, out);
}
