// What every binding needs: strings, addresses and loading.

import { DeviceError, quote, withoutControls } from "../codecs/base/errors.ts";

export function toCString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** The text in `bytes`, up to the first zero. */
export function fromCString(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return new TextDecoder().decode(end < 0 ? bytes : bytes.subarray(0, end));
}

export function stringAt(pointer: Deno.PointerValue): string | undefined {
  return pointer === null ? undefined : Deno.UnsafePointerView.getCString(pointer);
}

/** Borrows native memory. */
export function bytesAt(pointer: Deno.PointerObject, size: number): Uint8Array {
  return new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(pointer, size));
}

/** Where `bytes` lie. User addresses fit a number, and V8 never moves a buffer's memory. */
export function addressOf(bytes: Uint8Array): number {
  // Asking for `buffer` takes a small array off V8's moving heap.
  const pointer = Deno.UnsafePointer.of(new Uint8Array(bytes.buffer as ArrayBuffer));
  return Number(Deno.UnsafePointer.value(pointer)) + bytes.byteOffset;
}

/** Whether native code is allowed. It never makes Deno ask the user. */
export function mayCallNative(): boolean {
  return Deno.permissions.querySync({ name: "ffi" }).state === "granted";
}

/** The loader's own words, without Deno's around them. */
function loaderReason(error: unknown): string {
  return (error as Error).message.replace(/^.*(?:open library|from the library): /s, "");
}

/** Whether `file` itself is not there, as opposed to a library that it needs. */
function isAbsent(file: string, reason: string): boolean {
  if (Deno.build.os === "darwin") return /no such file/.test(reason) && !/not loaded/.test(reason);
  return reason.startsWith(`${file}: `) && reason.endsWith("No such file or directory");
}

/** Loads the first of `files` that will load. `remedy` says what `users` need if none exists. */
export function openLibrary<const S extends Deno.ForeignLibraryInterface>(
  files: readonly string[],
  symbols: S,
  remedy: string,
  users = "filters and network ports",
): Deno.DynamicLibrary<S>["symbols"] {
  const { os } = Deno.build;
  // The layouts and numbers in this folder are those of these two systems.
  if (os !== "linux" && os !== "darwin") {
    throw new DeviceError(`${users} need Linux or macOS, not ${os}`);
  }
  let cause: unknown, unusable: DeviceError | undefined;
  for (const file of files) {
    try {
      return Deno.dlopen(file, symbols).symbols;
    } catch (error) {
      cause ??= error;
      if (error instanceof Deno.errors.NotCapable) {
        throw new DeviceError(`${users} need native code: add --allow-ffi`, { cause });
      }
      const reason = loaderReason(error);
      if (isAbsent(file, reason)) continue;
      const message = `${users} need ${quote(file)}, which will not load: ${
        withoutControls(reason)
      }`;
      unusable ??= new DeviceError(message, { cause: error });
    }
  }
  throw unusable ?? new DeviceError(remedy, { cause });
}
