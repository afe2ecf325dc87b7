// IPv6 (RFC 8200) as text.

import { getI32, getU16 } from "../../base/bytes.ts";
import { lazy } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { isIpv6Extension } from "../numbers.ts";
import { printIpAddresses, printsOwnAddresses } from "./ip_endpoints.ts";
import { printIpPayload, printIpProtocolName } from "./ip_payload.ts";
import * as v6 from "./ipv6.ts";
import { printMissingBytes } from "./ipv6_missing.ts";

const extensions = lazy(() => import("./ipv6_extensions.ts"));

function printFields(bytes: Uint8Array, at: number, out: Sink): void {
  const first = getI32(bytes, at), trafficClass = first >> 20 & 0xff, flowLabel = first & 0xfffff;
  const next = bytes[at + v6.IPV6_NEXT_HEADER];
  out.text("(");
  if (trafficClass !== 0) out.text("class 0x").hex(trafficClass, 2).text(", ");
  if (flowLabel !== 0) out.text("flowlabel 0x").hex(flowLabel, 5).text(", ");
  out.text("hlim ").dec(bytes[at + v6.IPV6_HOP_LIMIT]);
  out.text(", next-header ");
  printIpProtocolName(next, out);
  out.text(" payload length: ").dec(getU16(bytes, at + v6.IPV6_PAYLOAD_LENGTH)).text(") ");
}

export function printIpv6(packet: Reader, out: Sink): void {
  const { bytes, at, context, options, wireLength } = packet;
  packet.protocol = "ip6";
  if (!packet.has(0, v6.IPV6_SIZE)) return out.cut(packet);
  if (wireLength < v6.IPV6_SIZE) return void out.text("truncated-ip6 ").dec(wireLength);
  if (!options.linkHeader) out.text("IP6 ");
  const version = bytes[at] >> 4;
  if (version !== 6) return void out.text("version error: ").dec(version).text(" != 6");
  // A jumbogram's length is 0 here, and comes in a hop-by-hop option (RFC 2675).
  const payloadLength = getU16(bytes, at + v6.IPV6_PAYLOAD_LENGTH);
  if (payloadLength > 0) printMissingBytes(v6.IPV6_SIZE + payloadLength - wireLength, out);
  if (options.verbosity > 0) printFields(bytes, at, out);

  context.ipVersion = 6;
  context.ipAt = at;
  context.finalDstAt = at + v6.IPV6_DST;
  context.fragmented = false;
  const next = bytes[at + v6.IPV6_NEXT_HEADER];
  packet.skip(v6.IPV6_SIZE);
  if (payloadLength > 0 || !isIpv6Extension(next)) packet.limit(payloadLength);
  if (!printsOwnAddresses(next)) printIpAddresses(packet, out).text(": ");
  if (isIpv6Extension(next)) extensions().printExtensions(next, packet, out, payloadLength === 0);
  else printIpPayload(next, packet, out);
}
