// The names that the C library knows: of hosts, by whatever means the system has, and of interfaces.

import { fromCString, mayCallNative, openLibrary } from "./c.ts";
import { LIBC_FILES } from "./libc.ts";

const SYMBOLS = {
  getnameinfo: {
    parameters: ["buffer", "u32", "buffer", "u32", "pointer", "u32", "i32"],
    result: "i32",
    nonblocking: true,
  },
  if_indextoname: { parameters: ["u32", "buffer"], result: "pointer" },
} as const;

const BSD = Deno.build.os === "darwin";
const NAME_REQUIRED = BSD ? 4 : 8, MAX_HOST_NAME = 1025, MAX_INTERFACE_NAME = 16;
// struct sockaddr_in and struct sockaddr_in6.
const IPV4 = { family: 2, address: 4, size: 16 };
const IPV6 = { family: BSD ? 30 : 10, address: 8, size: 28 };

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;
const c = (): NonNullable<typeof symbols> =>
  symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "name look-ups need Linux or macOS");

/** Whether the functions below can work. It never makes Deno ask the user. */
export function canAskSystem(): boolean {
  return Deno.build.os !== "windows" && mayCallNative();
}

/** The name of a 4- or 16-byte address. The look-up runs on another thread. */
export async function hostName(address: Uint8Array): Promise<string | undefined> {
  const kind = address.length === 4 ? IPV4 : IPV6;
  const socketAddress = new Uint8Array(new ArrayBuffer(kind.size));
  const name = new Uint8Array(MAX_HOST_NAME);
  socketAddress.set(BSD ? [kind.size, kind.family] : [kind.family, 0]);
  socketAddress.set(address, kind.address);
  const status = await c().getnameinfo(
    socketAddress,
    kind.size,
    name,
    name.length,
    null,
    0,
    NAME_REQUIRED,
  );
  return status === 0 ? fromCString(name) : undefined;
}

export function interfaceName(index: number): string | undefined {
  const name = new Uint8Array(MAX_INTERFACE_NAME);
  return c().if_indextoname(index, name) === null ? undefined : fromCString(name);
}
