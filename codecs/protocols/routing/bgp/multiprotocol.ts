// The attributes that carry routes of any address family (RFC 4760).

import { printHex } from "../../../text/hex_dump.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import {
  ADDRESS_FAMILIES,
  AFI_IPV4,
  AFI_IPV6,
  AFI_L2VPN,
  AFI_NSAP,
  AFI_VPLS,
} from "../../common/address_families.ts";
import { printNsap } from "../../common/osi_names.ts";
import { IPV4_ADDRESS_SIZE, IPV6_ADDRESS_SIZE, printAddress } from "../../common/prefixes.ts";
import { DISTINGUISHER_SIZE, printRouteDistinguisher } from "../../common/vpn.ts";
import * as safi from "./families.ts";
import { IPV4_ROUTES, NSAP, prefixRoutes, printRoutes, type RouteFormat } from "./routes.ts";
import { LAYER2_ROUTES, MDT_ROUTES, MULTICAST_VPN_ROUTES, TARGET_ROUTES } from "./vpn_routes.ts";

const AFI = 0, SAFI = 2, NEXT_HOP_LENGTH = 3, FAMILY_SIZE = 3;
/** The NSAP prefixes under which an IPv4 or IPv6 address follows (RFC 1069, RFC 4548). */
const NSAP_OF_IPV4 = 0x47000601, NSAP_OF_IPV6 = 0x350000;

interface Family {
  /** The size of a next hop's address, or `NSAP`, and whether a distinguisher precedes it. */
  hopSize: number;
  distinguished: boolean;
  routes: RouteFormat;
}

const FAMILIES = new Map<number, Family>();

function define(afi: number, safis: number[], hopSize: number, routes: RouteFormat): void {
  const distinguished = safis === VPN && afi !== AFI_L2VPN;
  for (const each of safis) FAMILIES.set(afi << 8 | each, { hopSize, distinguished, routes });
}

const PLAIN = [safi.UNICAST, safi.MULTICAST, safi.BOTH_CASTS];
const VPN = [safi.VPN_UNICAST, safi.VPN_MULTICAST, safi.VPN_BOTH_CASTS];
const V4 = IPV4_ADDRESS_SIZE, V6 = IPV6_ADDRESS_SIZE;

define(AFI_IPV4, PLAIN, V4, IPV4_ROUTES);
define(AFI_IPV4, [safi.LABELED], V4, prefixRoutes(V4, "labeled"));
define(AFI_IPV4, VPN, V4, prefixRoutes(V4, "vpn"));
define(AFI_IPV4, [safi.MULTICAST_VPN], V4, MULTICAST_VPN_ROUTES);
define(AFI_IPV4, [safi.MDT], V4, MDT_ROUTES);
define(AFI_IPV4, [safi.ROUTE_TARGETS], V4, TARGET_ROUTES);
define(AFI_IPV6, PLAIN, V6, prefixRoutes(V6, "plain"));
define(AFI_IPV6, [safi.LABELED], V6, prefixRoutes(V6, "labeled"));
define(AFI_IPV6, VPN, V6, prefixRoutes(V6, "vpn"));
define(AFI_NSAP, PLAIN, NSAP, prefixRoutes(NSAP, "plain"));
define(AFI_NSAP, VPN, NSAP, prefixRoutes(NSAP, "vpn"));
define(AFI_VPLS, [safi.VPLS], V4, LAYER2_ROUTES);
define(AFI_L2VPN, VPN, V4, LAYER2_ROUTES);

/** Prints the attribute's family, and gives it if its routes can be decoded. */
function printFamilyOf(value: Reader, out: Sink): Family | undefined {
  if (value.wireLength < FAMILY_SIZE) value.truncated();
  const afi = value.u16(AFI), subsequent = value.u8(SAFI);
  out.text("\n\t    AFI: ").named(ADDRESS_FAMILIES, afi, "Unknown AFI");
  out.text(subsequent > safi.VPN_UNICAST ? ", vendor specific SAFI: " : ", SAFI: ");
  out.named(safi.SUBSEQUENT_FAMILIES, subsequent, "Unknown SAFI");
  const family = FAMILIES.get(afi << 8 | subsequent);
  if (family) return family;
  out.text("\n\t    no AFI ").dec(afi).text(" / SAFI ").dec(subsequent).text(" decoder");
  if (value.options.verbosity < 2) printHex(value, out, "\n\t    ", 0, value.wireLength);
}

export function printReachable(value: Reader, out: Sink): void {
  const family = printFamilyOf(value, out);
  if (!family) return;
  const length = value.u8(NEXT_HOP_LENGTH), hops = value.from(NEXT_HOP_LENGTH + 1, length);
  if (NEXT_HOP_LENGTH + length >= value.wireLength) value.truncated();
  for (let label = "\n\t    nexthop: "; hops.wireLength > 0; label = ", ") {
    hops.skip(printNextHop(hops, out.text(label), family));
  }
  out.text(", nh-length: ").dec(length);
  printAttachmentPoints(value.skip(NEXT_HOP_LENGTH + 1 + length), out);
  printRoutes(value, out, family.routes, "\n\t      ");
}

export function printUnreachable(value: Reader, out: Sink): void {
  const family = printFamilyOf(value, out);
  if (!family) return;
  if (value.wireLength === FAMILY_SIZE) out.text("\n\t      End-of-Rib Marker (empty NLRI)");
  printRoutes(value.skip(FAMILY_SIZE), out, family.routes, "\n\t      ");
}

/** Prints one next hop, and gives its size. */
function printNextHop(hop: Reader, out: Sink, { hopSize, distinguished }: Family): number {
  const start = distinguished ? DISTINGUISHER_SIZE : 0;
  const size = hopSize === NSAP ? Math.max(hop.wireLength - start, start && 1) : hopSize;
  if (hop.wireLength < start + size) {
    out.text("invalid len");
    return hop.wireLength;
  }
  const at = hop.need(start, size);
  if (distinguished) printRouteDistinguisher(hop, out, "RD: ", 0).text(", ");
  if (hopSize !== NSAP) printAddress(hop, out, start, size);
  else {
    printNsap(out, hop.bytes, at, size);
    if (!distinguished) return size;
    if (hop.u32(start) === NSAP_OF_IPV4) out.text(" = ").ipv4(hop, start + 4);
    else if (hop.u24(start) === NSAP_OF_IPV6) out.text(" = ").ipv6(hop, start + 3);
  }
  return start + size;
}

/** Prints and skips the subnetwork points of attachment, which RFC 2858 had here. */
function printAttachmentPoints(value: Reader, out: Sink): void {
  const count = value.u8(0);
  value.skip(1);
  if (count === 0) out.text(", no SNPA");
  else out.text("\n\t    ").dec(count).text(" SNPA");
  for (let i = 0; i < count; i++) {
    const size = value.u8(0);
    out.text("\n\t      ").dec(size).text(" bytes");
    if (value.skip(1 + size).wireLength < 0) value.truncated();
  }
}
