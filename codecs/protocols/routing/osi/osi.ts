// What follows an OSI network layer protocol identifier (ISO/IEC TR 9577).

import { protocolsByNumber } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { NLPIDS } from "../../common/osi_names.ts";
import { CLNP_ID, printClnp } from "./clnp.ts";
import { printEsis } from "./esis.ts";
import { printIsis } from "./isis/isis.ts";

const NULL = 0, ESIS = 0x82, ISIS = 0x83;

/** These start after the identifier. */
const CARRIED = protocolsByNumber({ q933: [0x08], ipv6: [0x8e], ipv4: [0xcc], ppp: [0xcf] });

/** Like {@link printOsi}, after the byte of padding that follows OSI's EtherType. */
export function printPaddedOsi(packet: Reader, out: Sink): void {
  printOsi(packet.skip(1), out);
}

/** From the identifier, prints `IS-IS, L1 LSP, …` or the like. */
export function printOsi(packet: Reader, out: Sink): void {
  packet.protocol = "isoclns";
  const id = packet.u8(0), length = packet.wireLength, { linkHeader } = packet.options;
  if (linkHeader) {
    out.text("OSI NLPID ").namedHex(NLPIDS, id, 2, "Unknown").text(": ");
  }
  const carried = CARRIED.get(id);
  if (carried) return carried.print(packet.skip(1), out);
  if (id === ESIS) return printEsis(packet, out);
  let understood = id === NULL;
  if (id === ISIS) understood = printIsis(packet.from(0), out);
  else if (id === CLNP_ID) understood = printClnp(packet.from(0), out);
  else {
    if (!linkHeader && id !== NULL) out.text("OSI NLPID 0x").hex(id, 2).text(" unknown");
    out.text(linkHeader ? "length: " : ", length: ").dec(length);
    understood ||= length <= 1;
  }
  if (!understood) printHex(packet, out, "\n\t", 0, length);
}
