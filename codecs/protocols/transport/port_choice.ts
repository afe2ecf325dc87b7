// Which protocol takes a TCP or UDP payload. Ports and looks are tried in tcpdump's order.

import { type Protocol, protocolByLooks, protocolNamed, TABLES } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";

/** Stands for AppleTalk among the UDP ports, since it is told by its looks. */
const KIP_PLACE = -1;
export const NFS_PORT = 2049;
const RPC_DIRECTION = 4, RPC_CALL = 0, RPC_REPLY = 1;
const LAP_TYPE = 2, LAP_DDP = 2, BCM_LI_PORT = 49152;

/** When both ports have a protocol, the earlier wins. A port that is not listed comes first. */
// deno-fmt-ignore
const TCP_ORDER = ranks([
  23, 25, 43, 179, 1723, 6379, 22, 10288, 6633, 6653, 21, 80, 8080, 554, 8554, 53, 639, 323, 646,
  NFS_PORT,
]);
// deno-fmt-ignore
const UDP_ORDER = ranks([
  53, 5353, 525, 69, 67, 68, 520, 654, 500, 4500, 7500, 8500, 161, 162, 123, 88, 750, 1701, 3456,
  2103, 2104, 7000, 7001, 7002, 7003, 7004, 7005, 7006, 7007, 7008, 7009, 521, 546, 547, 5359,
  6696, 6697, 8231, 4567, 496, 1645, 1646, 1700, 1812, 1813, 3799, 1985, 921, 646, 698, 3503,
  BCM_LI_PORT, 3784, 3785, 4784, 6784, 701, 1589, 6343, 12223, 12222, 5060, 514, 8472, 4789, 6081,
  4342, 4790, 17754, 6635, KIP_PLACE, 319, 320, 30490,
]);

const KIP = protocolNamed("kip");

function ranks(ports: number[]): (port: number) => number {
  const places = new Map(ports.map((port, place) => [port, place]));
  return (port) => places.get(port) ?? -1;
}

export function tcpProtocolOf(payload: Reader): Protocol | undefined {
  const { srcPort, dstPort } = payload.context;
  const bySrc = TABLES.tcpPort.get(srcPort), byDst = TABLES.tcpPort.get(dstPort);
  if (!bySrc || !byDst) return bySrc ?? byDst ?? protocolByLooks("tcp", payload);
  return TCP_ORDER(srcPort) < TCP_ORDER(dstPort) ? bySrc : byDst;
}

function isKipPort(port: number): boolean {
  return (port >= 200 && port < 328) || (port >= 768 && port < 896) ||
    (port >= 16512 && port < 16640);
}

export function udpProtocolOf(payload: Reader): Protocol | undefined {
  const { srcPort, dstPort } = payload.context, { udpPort, udpSrcPort, udpDstPort } = TABLES;
  const bySrc = udpPort.get(srcPort) ?? udpSrcPort.get(srcPort);
  const byDst = udpPort.get(dstPort) ?? udpDstPort.get(dstPort);
  const srcWins = bySrc && (!byDst || UDP_ORDER(srcPort) < UDP_ORDER(dstPort));
  const byPort = srcWins ? bySrc : byDst;
  const looksLikeKip = (isKipPort(srcPort) || isKipPort(dstPort)) && payload.has(LAP_TYPE, 1) &&
    payload.u8(LAP_TYPE) === LAP_DDP;
  if (!looksLikeKip) return byPort ?? protocolByLooks("udp", payload);
  return byPort && UDP_ORDER(srcWins ? srcPort : dstPort) < UDP_ORDER(KIP_PLACE) ? byPort : KIP;
}

/** Whether a UDP payload is a call to the NFS port or a reply from it. That outranks every port. */
export function isNfsDatagram(payload: Reader): boolean {
  const { srcPort, dstPort } = payload.context;
  if ((srcPort !== NFS_PORT && dstPort !== NFS_PORT) || !payload.has(RPC_DIRECTION, 4)) {
    return false;
  }
  const direction = payload.u32(RPC_DIRECTION);
  return direction === RPC_CALL
    ? dstPort === NFS_PORT
    : direction === RPC_REPLY && srcPort === NFS_PORT;
}
