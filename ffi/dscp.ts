// Marks the packets of a TCP socket. Deno has no call for that.

import { DeviceError } from "../codecs/base/errors.ts";
import { openLibrary } from "./c.ts";
import { libc, LIBC_FILES, systemError } from "./libc.ts";
import { socketsOnPort } from "./own_sockets.ts";

const SYMBOLS = {
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  getsockopt: { parameters: ["i32", "i32", "i32", "buffer", "buffer"], result: "i32" },
} as const;

const IPPROTO_IP = 0, IPPROTO_TCP = 6, IPPROTO_IPV6 = 41, TCP_NODELAY = 1;
const [IP_TOS, IPV6_TCLASS] = Deno.build.os === "darwin" ? [3, 36] : [1, 67];

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** Sets the DSCP of this process's TCP socket between two ports. A listener's peer port is 0. */
export function setDscp(localPort: number, peerPort: number, dscp: number): void {
  libc();
  const calls = symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "DSCP needs Linux or macOS");
  const value = Int32Array.of(dscp << 2), option = new Int32Array(1);
  for (const { descriptor: socket, isIpv6, peerPort: peer } of socketsOnPort(localPort)) {
    if (peer !== peerPort) continue;
    const size = Uint32Array.of(option.byteLength);
    if (calls.getsockopt(socket, IPPROTO_TCP, TCP_NODELAY, option, size) !== 0) continue;
    // An IPv6 socket carries IPv4 too, where the system lets it.
    let status = calls.setsockopt(socket, IPPROTO_IP, IP_TOS, value, 4);
    if (isIpv6) status = calls.setsockopt(socket, IPPROTO_IPV6, IPV6_TCLASS, value, 4);
    if (status !== 0) throw systemError("set the DSCP");
    return;
  }
  throw new DeviceError("cannot set the DSCP: the connection has ended");
}
