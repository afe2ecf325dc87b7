// The ICMP errors that answer a UDP socket. Deno reports none.

import { linux } from "./linux.ts";
import { socketsOnPort } from "./own_sockets.ts";

export const ECONNREFUSED = 111;
const SOL_SOCKET = 1, SO_ERROR = 4, SO_PROTOCOL = 38, IPPROTO_UDP = 17;
const IPPROTO_IP = 0, IP_RECVERR = 11, IPPROTO_IPV6 = 41, IPV6_RECVERR = 25;

function optionOf(socket: number, option: number): number {
  const value = new Int32Array(1);
  linux().getsockopt(socket, SOL_SOCKET, option, value, Uint32Array.of(value.byteLength));
  return value[0];
}

/**
 * Has Linux keep the errors of this process's UDP socket on a port. While that is open, the function
 * given takes the number of the last one, or 0.
 */
export function watchUdpErrors(port: number): (() => number) | undefined {
  const on = Int32Array.of(1);
  for (const { descriptor: socket } of socketsOnPort(port)) {
    if (optionOf(socket, SO_PROTOCOL) !== IPPROTO_UDP) continue;
    linux().setsockopt(socket, IPPROTO_IP, IP_RECVERR, on, on.byteLength);
    linux().setsockopt(socket, IPPROTO_IPV6, IPV6_RECVERR, on, on.byteLength);
    return () => optionOf(socket, SO_ERROR);
  }
}
