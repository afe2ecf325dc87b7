// Going on with an Ethernet frame after a tag that an EtherType announced.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { isVlanType } from "../numbers.ts";
import { printFromEtherType } from "./ethernet_print.ts";
import { skipLinkHeader } from "./link_header.ts";

const TYPE_SIZE = 2, VLAN_SIZE = 4, ETHERNET_SIZE = 14;

/** The length of the frame that the reader is inside. */
export function frameLengthOf({ at, wireLength, context: { dstMacAt } }: Reader): number {
  return wireLength + (dstMacAt < 0 ? ETHERNET_SIZE : at - dstMacAt);
}

/** Prints the rest of a frame, whose next type field follows a tag of `size` bytes. */
export function printAfterTag(
  packet: Reader,
  out: Sink,
  size: number,
  frameLength: number,
  lengthShown: boolean,
): void {
  let end = size;
  while (packet.has(end, TYPE_SIZE) && isVlanType(packet.u16(end))) end += VLAN_SIZE;
  skipLinkHeader(packet, end + TYPE_SIZE).skip(size - end - TYPE_SIZE);
  // Cooked captures and SNAP can announce a tag too, and have no addresses for the rest to print.
  const { context } = packet;
  if (context.dstMacAt < 0) context.srcMacAt = context.dstMacAt = context.packetAt;
  printFromEtherType(packet, out, frameLength, lengthShown);
}
