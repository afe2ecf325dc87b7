// The request and the reply of a generated conversation.

import { concatBytes, NO_BYTES } from "../../codecs/base/bytes.ts";
import { ABSENT } from "../../codecs/packets/layout.ts";
import { IP_TCP, IP_UDP } from "../../codecs/protocols/numbers.ts";
import type { Service } from "./services.ts";

/** A datagram of our own making carries its connection's serial number, in hexadecimal digits. */
export const TAG_SIZE = 8;
/** It comes first, or is the first label of a DNS name. */
export const DNS_TAG_AT = 13;
const TAG = "0".repeat(TAG_SIZE);
const HTTP_PORTS = [80, 8000, 8080], DNS_PORT = 53, PING_SIZE = 56;

export interface Message {
  bytes: Uint8Array;
  /** Where the tag goes, or -1. */
  tagAt: number;
  /** A real server's reply need only be as long. */
  isAnyContent?: boolean;
}

export interface Exchange {
  request: Message;
  reply: Message;
}

/** Text, or a size in bytes. */
export type Content = string | number;

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
const plain = (text: string): Message => ({ bytes: encode(text), tagAt: ABSENT });

/** Letters, whose period shows a part that comes in the wrong place. */
function filler(size: number): Message {
  const bytes = new Uint8Array(size);
  for (let n = 0; n < size; n++) bytes[n] = 0x61 + n % 23;
  return { bytes, tagAt: size >= TAG_SIZE ? 0 : ABSENT };
}

/** A query for an address under `.test` (RFC 6761), and its answer. */
function dnsExchange(): Exchange {
  const header = (flags: number, answers: number): Uint8Array =>
    Uint8Array.of(0x70, 0x6b, flags >> 8, flags, 0, 1, 0, answers, 0, 0, 0, 0);
  const question = encode(`\x08${TAG}\x06pktkit\x04test\x00\x00\x01\x00\x01`);
  const answer = Uint8Array.of(0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 192, 0, 2, 1);
  const tagAt = DNS_TAG_AT;
  return {
    request: { bytes: concatBytes([header(0x0100, 0), question]), tagAt },
    reply: { bytes: concatBytes([header(0x8180, 1), question, answer]), tagAt },
  };
}

/** What a device that inspects the protocol, or a real server, would take. */
function usualExchange({ protocol, port }: Service, server: string): Exchange {
  if (protocol === IP_UDP && port === DNS_PORT) return dnsExchange();
  if (protocol !== IP_TCP) return { request: filler(PING_SIZE), reply: filler(PING_SIZE) };
  if (!HTTP_PORTS.includes(port)) {
    return { request: plain("request\r\n"), reply: plain("reply\r\n") };
  }
  const host = server.includes(":") ? `[${server}]` : server;
  return {
    request: plain(`GET / HTTP/1.1\r\nHost: ${host}\r\n\r\n`),
    reply: plain("HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nok\n"),
  };
}

function messageOf(content: Content): Message {
  return typeof content === "string" ? plain(content) : filler(content);
}

export interface ExchangeOptions {
  request?: Content;
  reply?: Content;
  /** The address aimed at, as text. */
  server: string;
  /** Whether one of our ports is the server. */
  hasServer: boolean;
  /** Whether a real TCP server must reply to the usual request too. */
  needsReply?: boolean;
}

export function exchangeOf(service: Service, options: ExchangeOptions): Exchange {
  const usual = usualExchange(service, options.server);
  const request = options.request === undefined ? usual.request : messageOf(options.request);
  if (service.protocol !== IP_TCP && service.protocol !== IP_UDP) {
    return { request, reply: request };
  }
  const reply = options.reply === undefined ? usual.reply : messageOf(options.reply);
  if (options.hasServer) {
    return { request, reply: request.tagAt === ABSENT ? { ...reply, tagAt: ABSENT } : reply };
  }
  if (typeof options.reply === "string") return { request, reply };
  // What a real server says to a request that it does not know may be nothing at all.
  const mayBeSilent = service.protocol === IP_TCP && options.request === undefined &&
    !options.needsReply;
  const size = options.reply ?? (mayBeSilent ? 0 : 1);
  const bytes = size === 0 ? NO_BYTES : new Uint8Array(size);
  return { request, reply: { bytes, tagAt: ABSENT, isAnyContent: true } };
}
