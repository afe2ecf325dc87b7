// Linux's socket calls, for x86-64 and arm64, which lay out every structure here alike.

import { viewOf } from "../codecs/base/bytes.ts";
import { DeviceError } from "../codecs/base/errors.ts";
import {
  LINK_ETHERNET,
  LINK_IEEE802_11,
  LINK_RADIOTAP,
  LINK_RAW,
} from "../codecs/links/link_types.ts";
import { openLibrary, toCString } from "./c.ts";
import { errno, libc, LIBC_FILES, systemError } from "./libc.ts";
import { noSuchPort, notPermitted, portIsDown, portVanished } from "./port_errors.ts";
import { LINK_DOWN, NO_BUFFERS, REFUSED, TOO_BIG, WOULD_BLOCK } from "./sender.ts";

const SYMBOLS = {
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  bind: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  listen: { parameters: ["i32", "i32"], result: "i32" },
  connect: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  geteuid: { parameters: [], result: "u32" },
  sched_getscheduler: { parameters: ["i32"], result: "i32" },
  sched_setscheduler: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  ioctl: { parameters: ["i32", "usize", "buffer"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  getsockopt: { parameters: ["i32", "i32", "i32", "buffer", "buffer"], result: "i32" },
  sendmmsg: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  sendmmsgAsync: {
    name: "sendmmsg",
    parameters: ["i32", "buffer", "u32", "i32"],
    result: "i32",
    nonblocking: true,
  },
  // The sizes of these three are small, and need no bigint.
  write: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  recv: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  send: { parameters: ["i32", "pointer", "u32", "i32"], result: "i32" },
  mmap: { parameters: ["pointer", "usize", "i32", "i32", "i32", "i64"], result: "pointer" },
  munmap: { parameters: ["pointer", "usize"], result: "i32" },
  madvise: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  clock_nanosleep: { parameters: ["i32", "i32", "buffer", "pointer"], result: "i32" },
} as const;

export const EPERM = 1, ENXIO = 6, EAGAIN = 11, EACCES = 13, EBUSY = 16, ENODEV = 19, EINVAL = 22;
export const EMSGSIZE = 90, ENETDOWN = 100, ENOBUFS = 105;
export const AF_UNIX = 1, SOCK_RAW = 3, SOCK_CLOEXEC = 0x80000, MSG_DONTWAIT = 0x40;

const SIOCGIFFLAGS = 0x8913n, SIOCGIFMTU = 0x8921n, SIOCGIFHWADDR = 0x8927n, SIOCGIFINDEX = 0x8933n;
// struct ifreq: a name, then a union.
const IFREQ_SIZE = 40, IFREQ_VALUE = 16;
const IFF_UP = 1, IFF_RUNNING = 0x40;
const SOCK_DGRAM = 2;
export const SOL_PACKET = 263;
const PACKET_IGNORE_OUTGOING = 23;

/** Link types by ARPHRD_ value. Any other interface, such as tun, takes bare IP. */
const LINK_TYPES: Record<number, number> = {
  1: LINK_ETHERNET,
  772: LINK_ETHERNET,
  801: LINK_IEEE802_11,
  803: LINK_RADIOTAP,
};

const REFUSALS: Record<number, number> = {
  [ENOBUFS]: NO_BUFFERS,
  [EAGAIN]: WOULD_BLOCK,
  [EMSGSIZE]: TOO_BIG,
  [ENETDOWN]: LINK_DOWN,
  [ENXIO]: LINK_DOWN,
  [ENODEV]: LINK_DOWN,
};

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

export function linux(): NonNullable<typeof symbols> {
  if (symbols) return symbols;
  if (Deno.build.os !== "linux") {
    throw new DeviceError('this sender needs Linux: use `sender: "pcap"`');
  }
  libc();
  return symbols = openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");
}

/** A sender's result for an error number. */
export function refusalOf(code: number): number {
  return REFUSALS[code] ?? REFUSED;
}

/** A raw socket of `family`, for use on the interface `name`. */
export function rawSocket(family: number, name: string): number {
  const descriptor = linux().socket(family, SOCK_RAW | SOCK_CLOEXEC, 0), code = errno();
  if (descriptor >= 0) return descriptor;
  throw code === EPERM || code === EACCES
    ? notPermitted(name)
    : systemError("open a raw socket", code);
}

/** One `ioctl` on an interface, whose `value` goes in and comes back. Gives the error number, or 0. */
export function askInterface(name: string, command: bigint, value: Uint8Array): number {
  const request = new Uint8Array(IFREQ_SIZE), nameBytes = toCString(name);
  if (Deno.build.os !== "linux" || nameBytes.length > IFREQ_VALUE) return ENODEV;
  request.set(nameBytes);
  request.set(value, IFREQ_VALUE);
  const socket = linux().socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  const code = linux().ioctl(socket, command, request) < 0 ? errno() : 0;
  linux().close(socket);
  value.set(request.subarray(IFREQ_VALUE, IFREQ_VALUE + value.length));
  return code;
}

/** Undefined if there is no such interface, or this is not Linux. */
export function interfaceIndex(name: string): number | undefined {
  const value = new Uint8Array(4);
  if (askInterface(name, SIOCGIFINDEX, value) !== 0) return undefined;
  return viewOf(value).getInt32(0, true);
}

/** What the kernel says of an interface. */
export class NetworkInterface implements Disposable {
  readonly index: number;
  readonly mtu: number;
  readonly linkType: number;
  readonly mac: Uint8Array;
  #socket = linux().socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  #request = new Uint8Array(new ArrayBuffer(IFREQ_SIZE));
  #value = viewOf(this.#request.subarray(IFREQ_VALUE));

  /** Throws if it is missing or down. */
  constructor(readonly name: string) {
    const bytes = toCString(name);
    if (bytes.length <= IFREQ_VALUE) this.#request.set(bytes);
    if (!this.#ask(SIOCGIFINDEX)) throw (this[Symbol.dispose](), noSuchPort(name));
    this.index = this.#value.getInt32(0, true);
    this.#ask(SIOCGIFMTU);
    this.mtu = this.#value.getInt32(0, true);
    this.#ask(SIOCGIFHWADDR);
    this.linkType = LINK_TYPES[this.#value.getUint16(0, true)] ?? LINK_RAW;
    this.mac = this.#request.slice(IFREQ_VALUE + 2, IFREQ_VALUE + 8);
    if (!this.isUp()) throw (this[Symbol.dispose](), portIsDown(name));
  }

  /** Throws if the interface is gone: unlike a link, it cannot come back. */
  hasCarrier(): boolean {
    if (this.isGone()) throw portVanished(this.name);
    return this.#hasFlag(IFF_RUNNING);
  }

  /** Another interface that has taken its name does not count. */
  isGone(): boolean {
    return !this.#ask(SIOCGIFINDEX) || this.#value.getInt32(0, true) !== this.index;
  }

  isUp(): boolean {
    return this.#hasFlag(IFF_UP);
  }

  #hasFlag(flag: number): boolean {
    return this.#ask(SIOCGIFFLAGS) && (this.#value.getUint16(0, true) & flag) !== 0;
  }

  #ask(request: bigint): boolean {
    return linux().ioctl(this.#socket, request, this.#request) === 0;
  }

  [Symbol.dispose](): void {
    if (this.#socket >= 0) linux().close(this.#socket);
    this.#socket = -1;
  }
}

/** Before Linux 4.20 it has no effect, so a packet socket's reader must still leave them out. */
export function ignoreOutgoing(socket: number): void {
  const on = Int32Array.of(1);
  linux().setsockopt(socket, SOL_PACKET, PACKET_IGNORE_OUTGOING, on, on.byteLength);
}
