// Reading ClientHello and ServerHello (RFC 8446 §4.1.2 and §4.1.3), whole or cut short.

import { getI32, getU16, NO_BYTES, pooledCopy } from "../../../base/bytes.ts";
import {
  CLIENT_EXTENSIONS,
  type NamedExtensions,
  numbersIn,
  SERVER_EXTENSIONS,
  type TlsExtension,
} from "./extensions.ts";
import { ja3Hash, ja3sText, ja3Text, ja4Of } from "./fingerprints.ts";
import type { ParseResult } from "../../../define/messages.ts";

/** What both hellos have. */
export interface TlsHello {
  /** The version field, which is 0x0303 in TLS 1.3 too. */
  version: number;
  /** The 32 random bytes. */
  random: Uint8Array;
  /** The session to resume. */
  sessionId: Uint8Array;
  /** Every extension that is there whole, in order. */
  extensions: TlsExtension[];
  /** The formats of elliptic curve points. */
  pointFormats?: number[];
  /** Whether all of it is there, and well formed. Only then has it fingerprints. */
  complete: boolean;
}

/** A TLS ClientHello. */
export interface ClientHello extends TlsHello {
  /** The cipher suites offered. */
  ciphers: number[];
  /** The compression methods offered. */
  compressions: number[];
  /** The name of the server (SNI). */
  serverName?: string;
  /** The application protocols offered. */
  alpn?: string[];
  /** The versions offered, from TLS 1.3 on. */
  supportedVersions?: number[];
  /** The groups for key exchange. */
  groups?: number[];
  /** The signature algorithms. */
  signatureAlgorithms?: number[];
  /** The JA3 fingerprint. */
  ja3?: string;
  /** The JA4 fingerprint. */
  ja4?: string;
}

/** A TLS ServerHello or HelloRetryRequest. */
export interface ServerHello extends TlsHello {
  /** The cipher suite chosen. */
  cipher: number;
  /** The compression method chosen. */
  compression: number;
  /** The application protocol chosen. TLS 1.3 sends it encrypted instead. */
  alpn?: string;
  /** The version chosen, from TLS 1.3 on. */
  supportedVersion?: number;
  /** The JA3S fingerprint. */
  ja3s?: string;
}

export const CLIENT_HELLO = 1, SERVER_HELLO = 2, MESSAGE_HEADER = 4, RANDOM_SIZE = 32;
const VERSION = 4, RANDOM = 6, SESSION_ID = RANDOM + RANDOM_SIZE, EXTENSION_HEADER = 4;
/** The vectors of a hello come to little more than 128 KiB. */
const MAX_HELLO = 0x20200;
const SSL3_MAJOR = 3, DRAFT_MAJOR = 0x7f;

/** The size of the handshake message at `at`, with its header. */
export function messageSize(bytes: Uint8Array, at: number): number {
  return MESSAGE_HEADER + (getI32(bytes, at) & 0xffffff);
}

/** Whether these bytes, as far as they go, start such a hello. Encrypted ones seldom pass. */
export function mayBeHello(message: Uint8Array, type: number): boolean {
  const { length } = message, size = messageSize(message, 0), major = message[VERSION];
  if (length > 0 && message[0] !== type) return false;
  if (length >= MESSAGE_HEADER && (size <= SESSION_ID || size > MAX_HELLO)) return false;
  return length <= VERSION || major === SSL3_MAJOR || major === DRAFT_MAJOR;
}

/** A hello, and how far it could be read. */
export interface Reading<Hello> {
  hello: Hello;
  /** Whether a part of it is longer than what holds it. */
  malformed: boolean;
  /** Where the length of its extensions is or would be, or -1 if the bytes end sooner. */
  extensionsAt: number;
  /** Where its last whole extension ends. */
  readTo: number;
}

/** Takes the parts of a hello in turn. After one that is not all there, it gives empty ones. */
class Parts {
  at = RANDOM;
  isShort = false;
  malformed = false;
  readonly size: number;

  constructor(readonly message: Uint8Array) {
    this.size = messageSize(message, 0);
  }

  /** Moves past `size` bytes, and says whether they were there. */
  skip(size: number): boolean {
    if (this.isShort) return false;
    this.malformed = this.at + size > this.size;
    this.isShort = this.malformed || this.at + size > this.message.length;
    if (!this.isShort) this.at += size;
    return !this.isShort;
  }

  number(width: 1 | 2): number {
    if (!this.skip(width)) return 0;
    return width === 1 ? this.message[this.at - 1] : getU16(this.message, this.at - 2);
  }

  bytes(size: number): Uint8Array {
    return this.skip(size) ? pooledCopy(this.message, this.at - size, this.at) : NO_BYTES;
  }

  numbers(width: 1 | 2): number[] {
    const size = this.number(width);
    return this.skip(size) ? numbersIn(this.message, this.at - size, this.at, width) : [];
  }
}

function withExtensions<Hello extends TlsHello>(
  start: Omit<Hello, "extensions" | "complete">,
  parts: Parts,
  named: NamedExtensions,
): Reading<Hello> {
  const extensions: TlsExtension[] = [], hello: Record<string, unknown> = start;
  const extensionsAt = parts.isShort ? -1 : parts.at;
  // Before TLS 1.3, a hello may end without them.
  const size = parts.at === parts.size ? 0 : parts.number(2), end = parts.at + size;
  let readTo = parts.at;
  while (parts.at + EXTENSION_HEADER <= end) {
    const type = parts.number(2), data = parts.bytes(parts.number(2));
    if (parts.isShort || parts.at > end) break;
    extensions.push({ type, data });
    readTo = parts.at;
  }
  for (const key in named) {
    const extension = extensions.find(({ type }) => type === named[key].type);
    const value = extension && named[key].read(extension.data);
    if (value !== undefined) hello[key] = value;
  }
  const malformed = parts.malformed || end > parts.size || (!parts.isShort && readTo !== end);
  hello.extensions = extensions;
  hello.complete = !malformed && parts.message.length >= parts.size;
  return { hello: hello as Hello, malformed, extensionsAt, readTo };
}

function partsOf(message: Uint8Array, type: number): Parts | undefined {
  return message.length >= RANDOM && mayBeHello(message, type) ? new Parts(message) : undefined;
}

/** Reads the handshake message that starts `message`, if it is a ClientHello. */
export function readClientHello(
  message: Uint8Array,
  transport: "t" | "q" = "t",
): Reading<ClientHello> | undefined {
  const parts = partsOf(message, CLIENT_HELLO);
  if (!parts) return undefined;
  const start = {
    version: getU16(message, VERSION),
    random: parts.bytes(RANDOM_SIZE),
    sessionId: parts.bytes(parts.number(1)),
    ciphers: parts.numbers(2),
    compressions: parts.numbers(1),
  };
  const reading = withExtensions<ClientHello>(start, parts, CLIENT_EXTENSIONS), { hello } = reading;
  if (hello.complete) {
    hello.ja3 = ja3Hash(ja3Text(hello));
    hello.ja4 = ja4Of(hello, transport);
  }
  return reading;
}

/** The same for a ServerHello. */
export function readServerHello(message: Uint8Array): Reading<ServerHello> | undefined {
  const parts = partsOf(message, SERVER_HELLO);
  if (!parts) return undefined;
  const version = getU16(message, VERSION);
  // Early drafts of TLS 1.3 have a hello of another shape.
  if (version >> 8 !== SSL3_MAJOR || version > 0x0303) return undefined;
  const start = {
    version,
    random: parts.bytes(RANDOM_SIZE),
    sessionId: parts.bytes(parts.number(1)),
    cipher: parts.number(2),
    compression: parts.number(1),
  };
  const reading = withExtensions<ServerHello>(start, parts, SERVER_EXTENSIONS), { hello } = reading;
  if (hello.complete) hello.ja3s = ja3Hash(ja3sText(hello));
  return reading;
}

/** The ClientHello that starts a stream of handshake messages, with no records around them. */
export function clientHelloIn(
  messages: Uint8Array,
  transport: "t" | "q",
): ParseResult<ClientHello> {
  if (!mayBeHello(messages, CLIENT_HELLO)) return "unrecognized";
  const size = messageSize(messages, 0);
  if (messages.length < size) return "incomplete";
  const value = readClientHello(messages, transport)?.hello;
  return value?.complete ? { value, size } : "unrecognized";
}
