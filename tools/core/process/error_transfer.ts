// pktkit's errors across the boundary of a thread or a process.

import {
  DeviceError,
  FileError,
  FormatError,
  OptionError,
  PktkitError,
} from "../../../codecs/base/errors.ts";
import { MemoryError, withMemoryNamed } from "../../../codecs/base/memory.ts";

const KINDS = { DeviceError, FileError, FormatError, MemoryError, PktkitError };

export type PackedError =
  | { kind: keyof typeof KINDS | "Error"; message: string }
  | { kind: "OptionError"; option: string; reason: string };

export function packError(thrown: unknown): PackedError {
  const error = withMemoryNamed(thrown);
  if (error instanceof OptionError) {
    return { kind: "OptionError", option: error.option, reason: error.reason };
  }
  const kind = (Object.keys(KINDS) as (keyof typeof KINDS)[]).find((name) =>
    error instanceof KINDS[name]
  );
  return { kind: kind ?? "Error", message: error instanceof Error ? error.message : String(error) };
}

export function unpackError(packed: PackedError): Error {
  if (packed.kind === "OptionError") return new OptionError(packed.option, packed.reason);
  return new (packed.kind === "Error" ? Error : KINDS[packed.kind])(packed.message);
}
