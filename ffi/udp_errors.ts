// The ICMP errors that answer a UDP socket. Deno reports none, and hides its sockets' descriptors.

import { getU16 } from "../codecs/base/bytes.ts";
import { openLibrary } from "./c.ts";
import { LIBC_FILES } from "./libc.ts";
import { linux } from "./linux.ts";

const SYMBOLS = {
  getdtablesize: { parameters: [], result: "i32" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
} as const;

export const ECONNREFUSED = 111;
const SOL_SOCKET = 1, SO_ERROR = 4, SO_PROTOCOL = 38, IPPROTO_UDP = 17;
const IPPROTO_IP = 0, IP_RECVERR = 11, IPPROTO_IPV6 = 41, IPV6_RECVERR = 25;
const PORT_OFFSET = 2, SOCKADDR_IN6_SIZE = 28;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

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
  symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");
  const address = new Uint8Array(SOCKADDR_IN6_SIZE);
  const size = new Uint32Array(1);
  const on = Int32Array.of(1);
  for (let socket = 0, limit = symbols.getdtablesize(); socket < limit; socket++) {
    if (symbols.getsockname(socket, address, size.fill(address.length)) !== 0) continue;
    if (getU16(address, PORT_OFFSET) !== port) continue;
    if (optionOf(socket, SO_PROTOCOL) !== IPPROTO_UDP) continue;
    linux().setsockopt(socket, IPPROTO_IP, IP_RECVERR, on, on.byteLength);
    linux().setsockopt(socket, IPPROTO_IPV6, IPV6_RECVERR, on, on.byteLength);
    return () => optionOf(socket, SO_ERROR);
  }
}
