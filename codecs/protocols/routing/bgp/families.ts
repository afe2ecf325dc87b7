// The pairs of numbers that name a kind of route (RFC 4760).

import { type Names, names } from "../../../text/names.ts";
import type { Sink } from "../../../text/sink.ts";
import { ADDRESS_FAMILIES } from "../../common/address_families.ts";

export const UNICAST = 1, MULTICAST = 2, BOTH_CASTS = 3, LABELED = 4, MULTICAST_VPN = 5;
export const VPLS = 65, MDT = 66, VPN_UNICAST = 128, VPN_MULTICAST = 129, VPN_BOTH_CASTS = 130;
export const ROUTE_TARGETS = 132;

export const SUBSEQUENT_FAMILIES: Names = names({
  0: "Reserved",
  [UNICAST]: "Unicast",
  [MULTICAST]: "Multicast",
  [BOTH_CASTS]: "Unicast+Multicast",
  [LABELED]: "labeled Unicast",
  [MULTICAST_VPN]: "Multicast VPN",
  64: "Tunnel",
  [VPLS]: "VPLS",
  [MDT]: "MDT",
  70: "EVPN",
  [VPN_UNICAST]: "labeled VPN Unicast",
  [VPN_MULTICAST]: "labeled VPN Multicast",
  [VPN_BOTH_CASTS]: "labeled VPN Unicast+Multicast",
  [ROUTE_TARGETS]: "Route Target Routing Information",
});

/** Prints `label`, then `AFI IPv4 (1), SAFI Unicast (1)`. */
export function printFamily(out: Sink, label: string, afi: number, safi: number): Sink {
  out.text(label).text("AFI ").named(ADDRESS_FAMILIES, afi);
  return out.text(", SAFI ").named(SUBSEQUENT_FAMILIES, safi);
}
