// Finds this process's sockets by their ports, since Deno hides their descriptors.

import { getU16 } from "../codecs/base/bytes.ts";
import { openLibrary } from "./c.ts";
import { LIBC_FILES } from "./libc.ts";

const SYMBOLS = {
  getdtablesize: { parameters: [], result: "i32" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  getpeername: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
} as const;

const PORT_OFFSET = 2, SOCKADDR_IN6_SIZE = 28;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

export interface OwnSocket {
  descriptor: number;
  isIpv6: boolean;
  /** 0 if it is not connected. */
  peerPort: number;
}

/** The sockets of any protocol that are bound to a port. */
export function* socketsOnPort(port: number): Generator<OwnSocket> {
  const c = symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");
  const address = new Uint8Array(SOCKADDR_IN6_SIZE), size = new Uint32Array(1);
  const portOf = (descriptor: number, call: typeof c.getsockname): number =>
    call(descriptor, address, size.fill(address.length)) === 0 ? getU16(address, PORT_OFFSET) : 0;
  for (let descriptor = 0, limit = c.getdtablesize(); descriptor < limit; descriptor++) {
    if (portOf(descriptor, c.getsockname) !== port) continue;
    const isIpv6 = size[0] === SOCKADDR_IN6_SIZE;
    yield { descriptor, isIpv6, peerPort: portOf(descriptor, c.getpeername) };
  }
}
