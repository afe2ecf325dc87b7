// Going on with an Ethernet frame after a tag that an EtherType announced.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { isVlanType } from "../numbers.ts";
import { VLAN_SIZE } from "./ethernet.ts";
import { printFromEtherType } from "./ethernet_print.ts";
import { skipLinkHeader } from "./link_header.ts";

const TYPE_SIZE = 2;

/** The length of the frame that the reader is inside. */
export function frameLengthOf({ at, wireLength, context: { dstMacAt } }: Reader): number {
  return wireLength + at - dstMacAt;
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
  const headerSize = Math.min(end + TYPE_SIZE, packet.captured);
  skipLinkHeader(packet, headerSize).skip(size - headerSize);
  printFromEtherType(packet, out, frameLength, lengthShown);
}
