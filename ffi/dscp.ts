// Marks the packets of a TCP socket. Deno has no call for that, and hides its sockets' descriptors.

import { getU16 } from "../codecs/base/bytes.ts";
import { DeviceError } from "../codecs/base/errors.ts";
import { openLibrary } from "./c.ts";
import { libc, LIBC_FILES, systemError } from "./libc.ts";

const SYMBOLS = {
  getdtablesize: { parameters: [], result: "i32" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  getpeername: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  getsockopt: { parameters: ["i32", "i32", "i32", "buffer", "buffer"], result: "i32" },
} as const;

const IPPROTO_IP = 0, IPPROTO_TCP = 6, IPPROTO_IPV6 = 41, TCP_NODELAY = 1;
const [IP_TOS, IPV6_TCLASS] = Deno.build.os === "darwin" ? [3, 36] : [1, 67];
const PORT_OFFSET = 2, SOCKADDR_IN6_SIZE = 28;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** Sets the DSCP of this process's TCP socket between two ports. A listener's peer port is 0. */
export function setDscp(localPort: number, peerPort: number, dscp: number): void {
  libc();
  const calls = symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "DSCP needs Linux or macOS");
  const address = new Uint8Array(SOCKADDR_IN6_SIZE), size = new Uint32Array(1);
  const portOf = (socket: number, call: typeof calls.getsockname): number =>
    call(socket, address, size.fill(address.length)) === 0 ? getU16(address, PORT_OFFSET) : 0;
  for (let socket = 0, limit = calls.getdtablesize(); socket < limit; socket++) {
    if (portOf(socket, calls.getsockname) !== localPort) continue;
    const isIpv6 = size[0] === SOCKADDR_IN6_SIZE, value = Int32Array.of(dscp << 2);
    if (portOf(socket, calls.getpeername) !== peerPort) continue;
    if (calls.getsockopt(socket, IPPROTO_TCP, TCP_NODELAY, address, size.fill(4)) !== 0) continue;
    // An IPv6 socket carries IPv4 too, where the system lets it.
    let status = calls.setsockopt(socket, IPPROTO_IP, IP_TOS, value, 4);
    if (isIpv6) status = calls.setsockopt(socket, IPPROTO_IPV6, IPV6_TCLASS, value, 4);
    if (status !== 0) throw systemError("set the DSCP");
    return;
  }
  throw new DeviceError("cannot set the DSCP: the connection has ended");
}
