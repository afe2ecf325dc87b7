// The vectors that hellos are made of (RFC 8446 §3.4), and the extensions that are fields too.

import { concatBytes, getU16 } from "../../../base/bytes.ts";
import { OptionError } from "../../../base/errors.ts";
import { checkBits, checkList } from "../../../define/checks.ts";
import { latin1Bytes, latin1Of } from "../../../define/messages.ts";

/** An extension of a hello. */
export interface TlsExtension {
  /** Its number. */
  type: number;
  /** Its bytes, without the type and the length. */
  data: Uint8Array;
}

export const SERVER_NAME = 0, ALPN = 16, PRE_SHARED_KEY = 41;
const GROUPS = 10, POINT_FORMATS = 11, SIGNATURE_ALGORITHMS = 13, SUPPORTED_VERSIONS = 43;
const HOST_NAME = 0;

/** A big-endian number of `width` bytes. */
export function numberBytes(number: number, width: number, path: string): Uint8Array {
  checkBits(number, 8 * width, path);
  return new Uint8Array(width).map((_, n) => number >> 8 * (width - 1 - n));
}

/** `content` after its length, which also counts `missing` bytes that are in a later packet. */
export function vector(content: Uint8Array, width: number, path: string, missing = 0): Uint8Array {
  const length = content.length + missing, most = 2 ** (8 * width) - 1;
  if (length > most) throw new OptionError(path, `expected at most ${most} bytes, got ${length}`);
  return concatBytes([numberBytes(length, width, path), content]);
}

export function numbersIn(bytes: Uint8Array, at: number, end: number, width: number): number[] {
  const numbers: number[] = [];
  for (; at + width <= end; at += width) numbers.push(width === 1 ? bytes[at] : getU16(bytes, at));
  return numbers;
}

export function numbersBytes(numbers: readonly number[], width: number, path: string): Uint8Array {
  return concatBytes(checkList(numbers, path).map((number) => numberBytes(number, width, path)));
}

/** Where the vector at `at` ends, or -1 if that is past the end of `data`. */
function vectorEnd(data: Uint8Array, at: number, width: number): number {
  const end = at + width + (width === 1 ? data[at] : getU16(data, at));
  return end <= data.length ? end : -1;
}

/** An extension as a field of a hello. `read` gives nothing for one that is malformed. */
export interface NamedExtension<Value = unknown> {
  type: number;
  read(data: Uint8Array): Value | undefined;
  write(value: Value, path: string): Uint8Array;
}

function numberList(type: number, lengthWidth: number, width: number): NamedExtension<number[]> {
  return {
    type,
    read(data): number[] | undefined {
      const end = vectorEnd(data, 0, lengthWidth);
      return end < 0 ? undefined : numbersIn(data, lengthWidth, end, width);
    },
    write: (numbers, path) => vector(numbersBytes(numbers, width, path), lengthWidth, path),
  };
}

/** RFC 6066 §3. */
const serverName: NamedExtension<string> = {
  type: SERVER_NAME,
  read(data): string | undefined {
    const end = vectorEnd(data, 3, 2);
    return end < 0 || data[2] !== HOST_NAME ? undefined : latin1Of(data, 5, end);
  },
  write(name, path): Uint8Array {
    const entry = [Uint8Array.of(HOST_NAME), vector(latin1Bytes(name, path), 2, path)];
    return vector(concatBytes(entry), 2, path);
  },
};

/** RFC 7301 §3.1. */
const protocols: NamedExtension<string[]> = {
  type: ALPN,
  read(data): string[] | undefined {
    const names: string[] = [], end = vectorEnd(data, 0, 2);
    for (let at = 2, next; at < end; at = next) {
      next = vectorEnd(data, at, 1);
      if (next < 0) return undefined;
      names.push(latin1Of(data, at + 1, next));
    }
    return end < 0 ? undefined : names;
  },
  write(names, path): Uint8Array {
    const entries = checkList(names, path).map((name) => vector(latin1Bytes(name, path), 1, path));
    return vector(concatBytes(entries), 2, path);
  },
};

const chosenProtocol: NamedExtension<string> = {
  type: ALPN,
  read: (data) => protocols.read(data)?.[0],
  write: (name, path) => protocols.write([name], path),
};

const chosenVersion: NamedExtension<number> = {
  type: SUPPORTED_VERSIONS,
  read: (data) => data.length === 2 ? getU16(data, 0) : undefined,
  write: (version, path) => numberBytes(version, 2, path),
};

/** By the names of their fields. */
export type NamedExtensions = Readonly<Record<string, NamedExtension>>;

export const CLIENT_EXTENSIONS: NamedExtensions = {
  serverName,
  groups: numberList(GROUPS, 2, 2),
  pointFormats: numberList(POINT_FORMATS, 1, 1),
  signatureAlgorithms: numberList(SIGNATURE_ALGORITHMS, 2, 2),
  alpn: protocols,
  supportedVersions: numberList(SUPPORTED_VERSIONS, 1, 2),
};

export const SERVER_EXTENSIONS: NamedExtensions = {
  pointFormats: CLIENT_EXTENSIONS.pointFormats,
  alpn: chosenProtocol,
  supportedVersion: chosenVersion,
};
