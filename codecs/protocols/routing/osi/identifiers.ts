// Protocol identifiers and addresses, as CLNP, ES-IS and IS-IS carry them.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { NLPIDS, printNsap } from "../../common/osi_names.ts";

/** Prints a list of protocol identifiers: `IPv4 (0xcc), IPv6 (0x8e)`. */
export function printProtocolIds(list: Reader, out: Sink): void {
  for (let i = 0; i < list.wireLength; i++) {
    const id = list.u8(i);
    out.namedHex(NLPIDS, id, 2).text(i + 1 < list.wireLength ? ", " : "");
  }
}

/** Prints the address that follows its length at `offset`, as `opening`, length, `closing`, it. */
export function printCountedNsap(
  packet: Reader,
  out: Sink,
  opening: string,
  offset: number,
  closing = "): ",
): void {
  const size = packet.u8(offset), at = packet.need(offset + 1, size);
  printNsap(out.text(opening).dec(size).text(closing), packet.bytes, at, size);
}
