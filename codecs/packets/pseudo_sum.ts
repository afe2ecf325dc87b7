import { pseudoAddressSum } from "../edit/pseudo_header.ts";
import type { Place } from "./layer_stack.ts";

/** The sum of the addresses that a checksum at `place` covers, or 0 if it is not inside IP. */
export function addressSumAt(bytes: Uint8Array, place: Place): number {
  const ip = place.network;
  if (!ip) return 0;
  const ipVersion = ip.format.name === "ipv4" ? 4 : 6;
  const ipPayload = ipVersion === 4 ? ip.at + ip.size : place.at;
  return pseudoAddressSum({ bytes, network: ip.at, ipVersion, ipPayload, end: ip.end });
}
