// Protocols other than TCP, UDP and ICMPv6 whose checksum covers the IP addresses.

import { ABSENT } from "../packets/layout.ts";
import {
  IP_DCCP,
  IP_HIP,
  IP_MOBILITY,
  IP_OSPF,
  IP_PIM,
  IP_UDP_LITE,
  IP_VRRP,
} from "../protocols/numbers.ts";
import { nonZero } from "../protocols/transport/udp.ts";
import { patched } from "./checksums.ts";
import type { Draft } from "./draft.ts";

/** Where in its header the checksum is, if it has a pseudo-header. */
export function rareChecksumOffset({ protocol, ipVersion, bytes, transport }: Draft): number {
  if (transport === ABSENT) return ABSENT;
  switch (protocol) {
    case IP_DCCP: // RFC 4340 §9.1
    case IP_UDP_LITE: // RFC 3828 §3.2
      return 6;
    case IP_VRRP: // RFC 5798 §5.2.8; version 2 has none.
      return bytes[transport] >> 4 === 3 ? 6 : ABSENT;
    case IP_MOBILITY: // RFC 6275 §6.1.1
    case IP_HIP: // RFC 7401 §5.1.1
      return 4;
    case IP_OSPF: // RFC 5340 A.3.1
      return ipVersion === 6 ? 12 : ABSENT;
    case IP_PIM: // RFC 7761 §4.9
      return ipVersion === 6 ? 2 : ABSENT;
    default:
      return ABSENT;
  }
}

/** Follows a change to the pseudo-header. */
export function patchRareChecksum(draft: Draft, change: number): void {
  const offset = rareChecksumOffset(draft), at = draft.transport + offset;
  if (offset === ABSENT || at + 2 > draft.dataEnd) return;
  const old = draft.view.getUint16(at), checksum = patched(old, change);
  // Authenticated OSPF sends none (RFC 7166 §4.2), and UDP-Lite forbids zero.
  if (draft.protocol !== IP_OSPF && draft.protocol !== IP_UDP_LITE) {
    draft.view.setUint16(at, checksum);
  } else if (old !== 0) draft.view.setUint16(at, nonZero(checksum));
}
