// The C library. It is loaded on first use.

import { DeviceError } from "../codecs/base/errors.ts";
import { bytesAt, openLibrary, stringAt } from "./c.ts";

const SYMBOLS = {
  __errno_location: { parameters: [], result: "pointer", optional: true },
  __error: { parameters: [], result: "pointer", optional: true },
  strerror: { parameters: ["i32"], result: "pointer" },
  fmemopen: { parameters: ["buffer", "usize", "buffer"], result: "pointer" },
  fwrite: { parameters: ["buffer", "usize", "usize", "pointer"], result: "usize" },
  fclose: { parameters: ["pointer"], result: "i32" },
  rewind: { parameters: ["pointer"], result: "void" },
  fflush: { parameters: ["pointer"], result: "i32" },
  // It returns a long, whose low half is enough here and needs no bigint.
  ftell: { parameters: ["pointer"], result: "i32" },
  clock_gettime: { parameters: ["i32", "buffer"], result: "i32" },
  signal: { parameters: ["i32", "pointer"], result: "pointer" },
  alarm: { parameters: ["u32"], result: "u32" },
  alarmAddress: { name: "alarm", type: "pointer" },
  getpidAddress: { name: "getpid", type: "pointer" },
  poll: { parameters: ["buffer", "u32", "i32"], result: "i32" },
  pollAsync: {
    name: "poll",
    parameters: ["buffer", "u32", "i32"],
    result: "i32",
    nonblocking: true,
  },
} as const;

export const LIBC_FILES: readonly string[] = Deno.build.os === "darwin"
  ? ["/usr/lib/libSystem.B.dylib"]
  : ["libc.so.6", "libc.so"];

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;
let errnoCell: Int32Array | undefined;

export function libc(): NonNullable<typeof symbols> {
  if (symbols) return symbols;
  symbols = openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");
  // Mapped once, so that no call comes between a failure and the reading of its number.
  errnoCell = new Int32Array(bytesAt((symbols.__errno_location ?? symbols.__error)!()!, 4).buffer);
  return symbols;
}

/** The number of the last failure on this thread. Call {@link libc} before the call that fails. */
export function errno(): number {
  return errnoCell![0];
}

export function errnoText(code: number): string {
  return stringAt(libc().strerror(code)) ?? `error ${code}`;
}

/** An error for a call that has just failed. */
export function systemError(action: string, code: number = errno()): DeviceError {
  return new DeviceError(`cannot ${action}: ${errnoText(code)}`);
}
