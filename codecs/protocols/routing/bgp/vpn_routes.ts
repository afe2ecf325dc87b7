// BGP routes that are no prefixes: multicast VPNs (RFC 6514, RFC 6037), layer 2 VPNs (RFC 4761,
// RFC 6074, RFC 6624) and route targets (RFC 4684).

import { getU16, getU32 } from "../../../base/bytes.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { prefixSize, printAddress, readPrefix } from "../../common/prefixes.ts";
import { DISTINGUISHER_SIZE, printAsNumber, printRouteDistinguisher } from "../../common/vpn.ts";
import { ILLEGAL, type RouteFormat } from "./routes.ts";

const INTRA_AS = 1, INTER_AS = 2, SELECTIVE = 3, SOURCE_ACTIVE = 5, SHARED_JOIN = 6;
const SOURCE_JOIN = 7;
const MDT_BITS = 128, DISCOVERY_SIZE = 12, LABEL_BLOCK_SIZE = 15, STATUS_VECTOR = 1;
const TLV_HEADER_SIZE = 3;
/** A tcpdump quirk: it drops what a multicast or layer 2 route has beyond this. */
const MAX_ROUTE_TEXT = 163;
const TARGET_BY_AS = 0x0002, TARGET_BY_ADDRESS = 0x0102, TARGET_BY_WIDE_AS = 0x0202;

const MULTICAST_ROUTE_TYPES = names({
  [INTRA_AS]: "Intra-AS I-PMSI",
  [INTER_AS]: "Inter-AS I-PMSI",
  [SELECTIVE]: "S-PMSI",
  4: "Intra-AS Segment-Leaf",
  [SOURCE_ACTIVE]: "Source-Active",
  [SHARED_JOIN]: "Shared Tree Join",
  [SOURCE_JOIN]: "Source Tree Join",
});

export const MULTICAST_VPN_ROUTES: RouteFormat = clipped(printMulticastRoute);
export const LAYER2_ROUTES: RouteFormat = clipped(printLayer2Route);

function clipped(printRoute: (list: Reader, out: Sink) => number): RouteFormat {
  return {
    print(list, out) {
      const start = out.length, size = printRoute(list, out);
      out.length = Math.min(out.length, start + MAX_ROUTE_TEXT);
      return size;
    },
  };
}

function printMulticastRoute(list: Reader, out: Sink): number {
  const type = list.u8(0), length = list.u8(1), route = list.from(2, length);
  out.text("Route-Type: ").named(MULTICAST_ROUTE_TYPES, type);
  out.text(", length: ").dec(length);
  const hasAs = type === INTER_AS || type === SHARED_JOIN || type === SOURCE_JOIN;
  if (!hasAs && type !== INTRA_AS && type !== SELECTIVE && type !== SOURCE_ACTIVE) {
    return 2 + length;
  }
  printRouteDistinguisher(route, out, ", RD: ", 0);
  route.skip(DISTINGUISHER_SIZE);
  if (hasAs) printAsNumber(route, out.text(", Source-AS "), route.skip(4).u32(-4));
  if (type === INTRA_AS) printSized(route, out, ", Originator ", 8 * route.wireLength);
  if (type === INTRA_AS || type === INTER_AS) return 2 + length;
  printFlowEnd(route, out, ", Source ");
  printFlowEnd(route, out, ", Group ");
  // tcpdump counts the distinguisher into the size of this address.
  if (type === SELECTIVE) {
    printSized(route, out, ", Originator ", 8 * (route.wireLength + DISTINGUISHER_SIZE));
  }
  return 2 + length;
}

function printSized(route: Reader, out: Sink, label: string, bits: number): void {
  if (bits === 32 || bits === 128) printAddress(route, out.text(label), 0, bits / 8);
  else out.text(label).text("bogus address length ").dec(bits >>> 0);
}

/** Prints and skips a source or a group, of which a wildcard has no bits (RFC 6625). */
function printFlowEnd(route: Reader, out: Sink, label: string): void {
  const bits = route.u8(0);
  route.skip(1).need(0, bits >> 3);
  if (bits === 0) return;
  printSized(route, out, label, bits);
  route.skip(bits >> 3);
}

export const MDT_ROUTES: RouteFormat = {
  print(list, out) {
    if (list.u8(0) !== MDT_BITS) return ILLEGAL;
    printRouteDistinguisher(list, out, "RD: ", 1).text(", VPN IP Address: ").ipv4(list, 9);
    out.text(", MC Group Address: ").ipv4(list, 13);
    return 1 + MDT_BITS / 8;
  },
};

function printLayer2Route(list: Reader, out: Sink): number {
  const length = list.u16(0), route = list.from(2, length);
  printRouteDistinguisher(route, out, "RD: ", 0);
  if (length === DISCOVERY_SIZE) out.text(", BGPNH: ").ipv4(route, 8);
  else {
    // So tcpdump takes the 17 bytes of a VPLS label block for a cut.
    if (length < LABEL_BLOCK_SIZE + 3) route.truncated();
    out.text(", CE-ID: ").dec(route.u16(8)).text(", Label-Block Offset: ").dec(route.u16(10));
    out.text(", Label Base ").dec(route.u24(12) >> 4);
    printCircuitTlvs(route.skip(LABEL_BLOCK_SIZE), out);
  }
  return 2 + length;
}

/** A tcpdump quirk: it counts only the values against the length, and skips no unknown value. */
function printCircuitTlvs(list: Reader, out: Sink): void {
  for (let left = list.wireLength; left > 0;) {
    if (left < TLV_HEADER_SIZE) return void out.text("\n\t\tran past the end");
    const type = list.u8(0), bits = list.u16(1), size = prefixSize(bits);
    list.skip(TLV_HEADER_SIZE);
    if (type === STATUS_VECTOR) {
      out.text("\n\t\tcircuit status vector (1) length: ").dec(bits).text(": 0x");
      out.hexBytes(list, 0, Math.min(size, left));
      list.skip(size);
    } else out.text("\n\t\tunknown TLV #").dec(type).text(", length: ").dec(bits);
    left -= size;
    if (left < 0) out.text(" (ran past the end)");
  }
}

export const TARGET_ROUTES: RouteFormat = {
  print(list, out) {
    const length = list.u8(0), bits = length - 32;
    if (length === 0) out.text("default route target");
    else if (bits < 0 || bits > 64) {
      out.text("(illegal prefix length)");
      return list.wireLength;
    } else {
      printAsNumber(list, out.text("origin AS: "), list.u32(1));
      printTarget(list, out, readPrefix(list, 5, bits), bits);
    }
    return 1 + prefixSize(length);
  },
};

function printTarget(list: Reader, out: Sink, target: Uint8Array, bits: number): void {
  const type = getU16(target, 0);
  if (bits === 0) return void out.text(", route-target: 0:0/0");
  const known = type === TARGET_BY_AS || type === TARGET_BY_ADDRESS || type === TARGET_BY_WIDE_AS;
  if (bits < 16 || !known) {
    if (bits < 16) out.text(", route-target: partial-type:");
    else out.text(", route target: unknown-type(").hex(type, 4).text(")");
    return void printGroups(out, target, bits).text("/").dec(bits).text(")");
  }
  out.text(", route-target: ");
  if (type === TARGET_BY_AS) out.dec(getU16(target, 2)).text(":").dec(getU32(target, 4));
  else {
    if (type === TARGET_BY_ADDRESS) out.dottedQuad(target, 2);
    else printAsNumber(list, out, getU32(target, 2));
    out.text(":").dec(getU16(target, 6));
  }
  printGroups(out.text("/").dec(bits), target, bits).text(")");
}

function printGroups(out: Sink, bytes: Uint8Array, bits: number): Sink {
  for (let i = 0; i < prefixSize(bits); i++) {
    out.text(i === 0 ? " (" : i % 2 === 0 ? " " : "").hex(bytes[i], 2);
  }
  return out;
}
