// ATM as hosts capture it: LLC encapsulation (RFC 2684) and classical IP (RFC 2225).

import { protocolNamed } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { skipLinkHeader } from "../link_header.ts";
import { startsLlc } from "../payloads.ts";

const UI = 0x03, FORE_SIZE = 20, FORE_SHOWN = 16;
/** LLC's header for SNAP, and the OUI that announces an EtherType. */
const SNAP_START = 0xaaaa03_000000, SNAP_START_SIZE = 6;
const LLC = protocolNamed("llc"), IPV4 = protocolNamed("ipv4"), OSI = protocolNamed("osi");

export function printAtmLlc(packet: Reader, out: Sink): void {
  packet.protocol = "atm";
  if (packet.u8(0) === UI) {
    // Cisco's routers put a control byte and a network layer protocol identifier in place of LLC.
    return OSI.print(
      skipLinkHeader(packet, 1),
      out.text(packet.options.linkHeader ? "CNLPID " : ""),
    );
  }
  if (!startsLlc(packet)) {
    // Some drivers put a header of their own first.
    packet.need(0, FORE_SHOWN);
    if (packet.options.linkHeader) {
      out.hexBytes(packet, 0, 8).text(" ").hexBytes(packet, 8, 8).text(" ");
    }
    packet.need(0, FORE_SIZE);
    skipLinkHeader(packet, FORE_SIZE);
  }
  LLC.print(packet, out);
}

export function printClassicalIp(packet: Reader, out: Sink): void {
  packet.protocol = "cip";
  if (packet.options.linkHeader) out.dec(packet.wireLength).text(": ");
  (packet.uint(0, SNAP_START_SIZE) === SNAP_START ? LLC : IPV4).print(packet, out);
}
