// Writing a hello: a new one, or changes to an old one, which may be cut short.

import { concatBytes, getU16, NO_BYTES } from "../../../base/bytes.ts";
import { OptionError } from "../../../base/errors.ts";
import { checkBytes, checkKeys, checkList } from "../../../define/checks.ts";
import type { Values } from "../../../define/format.ts";
import {
  CLIENT_EXTENSIONS,
  type NamedExtensions,
  numberBytes,
  numbersBytes,
  PRE_SHARED_KEY,
  SERVER_EXTENSIONS,
  type TlsExtension,
  vector,
} from "./extensions.ts";
import * as hellos from "./hello.ts";

/** The fields of a hello to write. `null` removes the extension that a field stands for. */
export type HelloInput<Hello> = {
  [Key in keyof Hello]?: undefined extends Hello[Key] ? Readonly<Hello[Key]> | null
    : Readonly<Hello[Key]>;
};

/** What tells the two hellos apart. */
export interface HelloKind {
  key: "clientHello" | "serverHello";
  type: number;
  named: NamedExtensions;
  /** The fields between the session and the extensions, with their defaults. */
  choices: Values;
  /** The named extensions of a new hello that is given no list. */
  usual: Values;
  /** The fields that follow from the others. */
  derived: string[];
  read(message: Uint8Array): hellos.Reading<hellos.TlsHello> | undefined;
}

/** By default an offer that a TLS 1.2 server takes: ECDHE with AES-GCM or ChaCha20. */
export const CLIENT: HelloKind = {
  key: "clientHello",
  type: hellos.CLIENT_HELLO,
  named: CLIENT_EXTENSIONS,
  choices: { ciphers: [0xc02b, 0xc02f, 0xc02c, 0xc030, 0xcca9, 0xcca8], compressions: [0] },
  usual: {
    groups: [0x001d, 0x0017, 0x0018],
    pointFormats: [0],
    signatureAlgorithms: [0x0403, 0x0804, 0x0401, 0x0503, 0x0805, 0x0501],
  },
  derived: ["complete", "ja3", "ja4"],
  read: hellos.readClientHello,
};

export const SERVER: HelloKind = {
  key: "serverHello",
  type: hellos.SERVER_HELLO,
  named: SERVER_EXTENSIONS,
  choices: { cipher: 0xc02f, compression: 0 },
  usual: {},
  derived: ["complete", "ja3s"],
  read: hellos.readServerHello,
};

const START = { version: 0x0303, random: new Uint8Array(hellos.RANDOM_SIZE), sessionId: NO_BYTES };
const EXTENSION_KEYS = ["type", "data"];

function checkHello(kind: HelloKind, given: Values, path: string): void {
  const keys = [...Object.keys({ ...START, ...kind.choices, ...kind.named }), "extensions"];
  checkKeys(given, [...keys, ...kind.derived], path);
  // A hello that was read brings them along, beside all that they follow from.
  const derived = !given.extensions && kind.derived.find((key) => given[key] !== undefined);
  if (derived) throw new OptionError(`${path}.${derived}`, "follows from the other fields");
}

const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** The list of extensions, with the fields that stand for one written over it. */
function extensionsOf(kind: HelloKind, given: Values, old: Values, path: string): TlsExtension[] {
  const listed = (given.extensions ?? old.extensions) as TlsExtension[] | undefined;
  const list = checkList(listed ?? [], `${path}.extensions`).map((extension) => {
    checkKeys(extension, EXTENSION_KEYS, `${path}.extensions`);
    return { ...extension, data: checkBytes(extension.data ?? NO_BYTES, `${path}.extensions`) };
  });
  for (const [key, { type, read, write }] of Object.entries(kind.named)) {
    const value = given[key] === undefined && !listed ? kind.usual[key] : given[key];
    if (value === undefined || isSame(value, old[key])) continue;
    const at = list.findIndex((extension) => extension.type === type);
    if (value === null) {
      if (at >= 0) list.splice(at, 1);
    } else if (at < 0) {
      // A pre-shared key must stay last (RFC 8446 §4.2.11).
      const last = list.length - (list.at(-1)?.type === PRE_SHARED_KEY ? 1 : 0);
      list.splice(last, 0, { type, data: write(value, `${path}.${key}`) });
    } else if (!isSame(value, read(list[at].data))) list[at].data = write(value, `${path}.${key}`);
  }
  return list;
}

function startBytes(kind: HelloKind, given: Values, old: Values, path: string): Uint8Array {
  const parts = Object.entries({ ...START, ...kind.choices }).map(([key, usual]) => {
    const value = given[key] ?? old[key] ?? usual, own = `${path}.${key}`;
    const width = key.startsWith("compression") ? 1 : 2;
    if (typeof usual === "number") return numberBytes(value as number, width, own);
    if (Array.isArray(usual)) {
      return vector(numbersBytes(value as number[], width, own), width, own);
    }
    const bytes = checkBytes(value as Uint8Array, own);
    if (key === "sessionId") return vector(bytes, 1, own);
    if (bytes.length === hellos.RANDOM_SIZE) return bytes;
    throw new OptionError(own, `expected ${hellos.RANDOM_SIZE} bytes, got ${bytes.length}`);
  });
  return concatBytes(parts);
}

/** What follows the whole extensions of an old hello, and must go on doing so. */
interface Remainder {
  bytes: Uint8Array;
  /** How many bytes of the message are in later packets. */
  missing: number;
  /** Whether it had a list of extensions, if only an empty one. */
  hasList: boolean;
}

function remainderOf(
  message: Uint8Array,
  reading: hellos.Reading<unknown>,
  path: string,
): Remainder {
  const { extensionsAt: at, readTo, malformed } = reading, size = hellos.messageSize(message, 0);
  const hasList = at < size;
  if (at < 0 || (hasList && at + 2 > message.length)) {
    throw new OptionError(path, "is cut short before its extensions, so it cannot change");
  }
  if (malformed || (hasList && at + 2 + getU16(message, at) !== size)) {
    throw new OptionError(path, "is malformed, so it cannot change");
  }
  return { bytes: message.subarray(readTo), missing: size - message.length, hasList };
}

/** A handshake message with these fields, and the others from `oldMessage` or the defaults. */
export function helloBytes(kind: HelloKind, given: Values, oldMessage?: Uint8Array): Uint8Array {
  const path = `tls.${kind.key}`, reading = oldMessage && kind.read(oldMessage);
  checkHello(kind, given, path);
  const old = { ...reading?.hello } as Values;
  const rest = reading
    ? remainderOf(oldMessage, reading, path)
    : { bytes: NO_BYTES, missing: 0, hasList: false };
  const unseen = rest.missing > 0 &&
    Object.keys(kind.named).find((key) => given[key] !== undefined && old[key] === undefined);
  if (unseen) {
    throw new OptionError(`${path}.${unseen}`, "is not in this packet's part of the hello");
  }
  const listPath = `${path}.extensions`;
  const entries = extensionsOf(kind, given, old, path).flatMap(({ type, data }) => {
    return [numberBytes(type, 2, listPath), vector(data, 2, listPath)];
  });
  const list = entries.length > 0 || rest.hasList
    ? vector(concatBytes([...entries, rest.bytes]), 2, listPath, rest.missing)
    : NO_BYTES;
  const body = concatBytes([startBytes(kind, given, old, path), list]);
  return concatBytes([Uint8Array.of(kind.type), vector(body, 3, path, rest.missing)]);
}
