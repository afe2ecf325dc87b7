// How links without an EtherType tell what they carry.

import type { Reader } from "../../text/reader.ts";

const FIRST_OSI = 0x81, LAST_OSI = 0x83, SNAP_START = 0xaaaa03, OSI_LLC_START = 0xfefe03;

/** The BSDs' address families for IP. They disagree about IPv6. */
export const BSD_IP_FAMILIES = { ipv4: [2], ipv6: [24, 28, 30] } as const;

/** Whether a byte could be the first of an IPv4 or IPv6 header. */
export function startsIp(first: number): boolean {
  return first >= 0x45 && first <= 0x4f || first >> 4 === 6;
}

/** Whether a byte is the protocol identifier of CLNP, ES-IS or IS-IS. */
export function startsOsi(first: number): boolean {
  return first >= FIRST_OSI && first <= LAST_OSI;
}

/** Whether a packet starts with the LLC header of SNAP or of OSI. */
export function startsLlc(packet: Reader): boolean {
  const start = packet.u24(0);
  return start === SNAP_START || start === OSI_LLC_START;
}
