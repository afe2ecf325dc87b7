import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ADDRESS_FAMILIES, AFI_IPV4, AFI_IPV6 } from "../../common/address_families.ts";
import { AFI_802 } from "./wire.ts";

const SIZES = new Map([[AFI_IPV4, 4], [AFI_IPV6, 16], [AFI_802, 6]]);

/** Prints an address that starts with its family. If it is too short, prints nothing. */
export function printNetworkAddress(address: Reader, out: Sink): boolean {
  if (address.wireLength < 1) return false;
  const family = address.u8(0);
  if (address.wireLength < 1 + (SIZES.get(family) ?? 0)) return false;
  out.text("AFI ").named(ADDRESS_FAMILIES, family);
  if (family === AFI_IPV4) out.text(": ").ipv4(address, 1);
  else if (family === AFI_IPV6) out.text(": ").ipv6(address, 1);
  else if (family === AFI_802) out.text(": ").mac(address, 1);
  else out.text(", no AF printer !");
  return true;
}
