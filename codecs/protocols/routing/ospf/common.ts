// What the two versions of OSPF have in common.

import { type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printLabelledAddress } from "../../common/labelled.ts";
import { IPV4_ADDRESS_SIZE } from "../../common/prefixes.ts";

export const VERSION = 0, TYPE = 1, LENGTH = 2;
const ROUTER_ID = 4, AREA_ID = 8;
export const HELLO = 1, DESCRIPTION = 2, REQUEST = 3, UPDATE = 4, ACK = 5;
export const LSA_ID = 4, LSA_LENGTH = 18, LSA_HEADER_SIZE = 20;
const LSA_AGE = 0, LSA_ROUTER = 8, LSA_SEQUENCE = 12;
export const REQUEST_SIZE = 12, REQUEST_ID = 4, REQUEST_ROUTER = 8;

export const PACKET_TYPES: Names = names({
  [HELLO]: "Hello",
  [DESCRIPTION]: "Database Description",
  [REQUEST]: "LS-Request",
  [UPDATE]: "LS-Update",
  [ACK]: "LS-Ack",
});

/** Prints `label` and the router identifier or address at `offset`; on a cut, neither. */
export function printId(packet: Reader, out: Sink, label: string, offset: number): Sink {
  return printLabelledAddress(packet, out, label, offset, IPV4_ADDRESS_SIZE);
}

/** Prints each identifier from `offset` to the end of `list` after `indent`. */
export function printIds(list: Reader, out: Sink, indent: string, offset: number): void {
  for (; offset < list.wireLength; offset += 4) printId(list, out, indent, offset);
}

export function printSender(packet: Reader, out: Sink): void {
  printId(packet, out, "\n\tRouter-ID ", ROUTER_ID);
  if (packet.u32(AREA_ID) === 0) out.text(", Backbone Area");
  else printId(packet, out, ", Area ", AREA_ID);
}

/** Prints the designated router at `offset` and its backup, where a hello names them. */
export function printDesignated(hello: Reader, out: Sink, offset: number): void {
  if (hello.u32(offset) !== 0) printId(hello, out, "\n\t  Designated Router ", offset);
  if (hello.u32(offset + 4) !== 0) printId(hello, out, ", Backup Designated Router ", offset + 4);
}

/** Prints the first line of an LSA's header. */
export function printAdvertiser(lsa: Reader, out: Sink): void {
  const length = lsa.u16(LSA_LENGTH);
  printId(lsa, out, "\n\t  Advertising Router ", LSA_ROUTER);
  out.text(", seq 0x").hex(lsa.u32(LSA_SEQUENCE), 8).text(", age ").dec(lsa.u16(LSA_AGE));
  // A tcpdump quirk: a length below the header's wraps around in 64 bits.
  out.text("s, length ").big(BigInt.asUintN(64, BigInt(length - LSA_HEADER_SIZE)));
}
