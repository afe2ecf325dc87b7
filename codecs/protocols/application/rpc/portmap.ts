// `-T rpc`: every call is read as one to the port mapper (RFC 1833 §3).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printIpDestination, printIpSource } from "../../network/ip_endpoints.ts";
import { NFS_PORT } from "../../transport/port_choice.ts";
import { CALL, DIRECTION, PROCEDURE, RPC_VERSION, VERSION, XID } from "./message.ts";
import { printNfsReplyBody } from "./nfs.ts";

const PROGRAM = 12, CURRENT_RPC_VERSION = 2, CHECKED_SIZE = 32;
const PROCEDURES = names(
  { 0: "null", 1: "set", 2: "unset", 3: "getport", 4: "dump", 5: "call" },
  " proc #%u",
);
const NAME_A_PROGRAM = [1, 2, 3, 5];

/** The client shows its transaction's number in place of a port, and the server a usual port. */
export function printRpc(packet: Reader, out: Sink): void {
  const isCall = packet.u32(DIRECTION) === CALL, xid = packet.u32(XID);
  if (!isCall) {
    printIpSource(packet, out).text(".").dec(NFS_PORT).text(" > ");
    return printNfsReplyBody(packet, printIpDestination(packet, out).text(".").dec(xid).text(": "));
  }
  packet.protocol = "sunrpc";
  packet.need(0, CHECKED_SIZE);
  printIpSource(packet, out).text(".0x").hex(xid).text(" > ");
  printIpDestination(packet, out).text(packet.options.numeric ? ".0x6f: " : ".pmap: ");
  const procedure = packet.u32(PROCEDURE), rpcVersion = packet.u32(RPC_VERSION);
  out.dec(packet.wireLength).text(" ").name(PROCEDURES, procedure);
  if (rpcVersion !== CURRENT_RPC_VERSION) out.text(" [rpcver ").dec(rpcVersion).text("]");
  // A tcpdump quirk: the program is that of the call's header, not that of its arguments.
  if (NAME_A_PROGRAM.includes(procedure)) {
    out.text(" ").dec(packet.u32(PROGRAM)).text(".").dec(packet.u32(VERSION));
  }
}
