// The head of an HTTP/1 request or response (RFC 9112). Its body is the layer's payload.

import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import type { Cursor } from "../../../define/cursor.ts";
import { field } from "../../../define/field.ts";
import { latin1Of } from "../../../define/messages.ts";
import { shownAscii } from "../../shapes/shown.ts";
import { type HttpHead, readHead, trimmed } from "./head.ts";
import { changedHead, type HttpHeaders, newHead } from "./head_writer.ts";
import { HeaderLines, isCapital, startsHead, statusAt } from "./syntax.ts";

const SSDP_PORT = 1900, NO_CONTENT = 204, NOT_MODIFIED = 304;
const lines = new HeaderLines();

/** The layer is the whole lines of the head. It ends with its body if another message follows. */
function step(cursor: Cursor): void {
  const { bytes, at, end } = cursor, status = statusAt(bytes, at, end);
  // RFC 9112 §6.3. Chunks, and a body that ends with the connection, take the rest.
  let bodySize = status < 0 ? 0 : Infinity, isChunked = false;
  for (lines.open(bytes, at, end); lines.step();) {
    if (lines.is("content-length")) bodySize = lines.number();
    else if (lines.is("transfer-encoding")) isChunked = true;
  }
  cursor.size = lines.next - at;
  if (lines.ending === "cut") return cursor.stop("truncated", "its head is cut short");
  if (lines.ending === "malformed") return cursor.stop("malformed", "a header has no colon");
  if (isChunked) bodySize = Infinity;
  const isBare = status >= 0 && (status < 200 || status === NO_CONTENT || status === NOT_MODIFIED);
  const next = lines.next + (isBare ? 0 : bodySize);
  if (next < end && startsHead(bytes, next, end)) cursor.limit(next - at);
}

// deno-fmt-ignore
const WIRESHARK_HEADERS = [
  "host", "user-agent", "accept", "accept-encoding", "accept-language", "authorization",
  "cache-control", "connection", "content-encoding", "content-type", "cookie", "date",
  "last-modified", "location", "referer", "server", "set-cookie", "transfer-encoding", "upgrade",
  "www-authenticate", "x-forwarded-for",
];

/** Wireshark also shows as much as there is of a header that goes on in the next segment. */
function cutHeader({ bytes, at, size, end }: Cursor): HttpHead["headers"] {
  const line = latin1Of(bytes, at + size, end), colon = line.indexOf(":");
  if (colon < 0 || line.includes("\n")) return [];
  return [[line.slice(0, colon), trimmed(line, colon + 1)]];
}

function valuesOf(name: string): (head: HttpHead, cursor: Cursor) => (string | undefined)[] {
  return ({ headers, complete }, cursor) => {
    const all = complete ? headers : [...headers, ...cutHeader(cursor)];
    return all.filter(([own]) => own.toLowerCase() === name).map(([, value]) => shownAscii(value));
  };
}

function fullUri({ method, target, host }: HttpHead): string | undefined {
  if (target === undefined || host === undefined) return undefined;
  const isWhole = method === "CONNECT" || /^https?:\/\//i.test(target);
  return shownAscii(isWhole ? target : `http://${host}${target}`);
}

/** An HTTP/1 head, on any TCP port and in SSDP. By default it is `GET / HTTP/1.1`. */
export const http = defineCodec({
  name: "http",
  tcpPort: [80],
  also: { udpPort: [SSDP_PORT] },
  anyPort: ["tcp"],
  repeats: true,
  fields: {
    /** A request's method. */
    method: field.parsed<string | undefined>(),
    /** A request's target, as sent: usually a path and a query. */
    target: field.parsed<string | undefined>(),
    /** The version, such as `HTTP/1.1`. */
    version: field.parsed<string | undefined>(),
    /** A response's status code. */
    status: field.parsed<number | undefined>(),
    /** The phrase after the status code, which it follows unless it is given. */
    reason: field.parsed<string | undefined>(),
    /** The names and values, in their order and letter case. The four fields below outrank them. */
    headers: field.parsed<HttpHead["headers"], HttpHeaders>(),
    /** The first `Host` header. */
    host: field.parsed<string | undefined>(),
    /** The first `User-Agent` header. */
    userAgent: field.parsed<string | undefined>(),
    /** The first `Content-Type` header. */
    contentType: field.parsed<string | undefined>(),
    /** The first `Content-Length` header. The builder adds one for a body. */
    contentLength: field.parsed<number | undefined>(),
    /** Whether the empty line that ends the head is in this packet. */
    complete: field.parsed<boolean>(),
  },
  firstByte: isCapital,
  recognize: ({ bytes, at, end }) => startsHead(bytes, at, end),
  step,
  parse(value, { bytes, at, end }): void {
    readHead(value, bytes, at, end);
  },
  emit(value, frame, _old, oldBytes): Uint8Array {
    if (oldBytes) return changedHead(value, oldBytes);
    return newHead(value, frame.inner === "http" ? 0 : frame.length);
  },
  wireshark: {
    "http.request": ({ method }) => method === undefined ? undefined : true,
    "http.request.method": ({ method }) => method,
    "http.request.uri": ({ target }) => shownAscii(target),
    "http.request.full_uri": fullUri,
    "http.request.version": ({ method, version }) => method && shownAscii(version),
    "http.response": ({ status }) => status === undefined ? undefined : true,
    "http.response.version": ({ method, version }) => method ? undefined : shownAscii(version),
    "http.response.code": ({ status }) => status,
    "http.response.phrase": ({ reason }) => shownAscii(reason) || undefined,
    "http.content_length": ({ contentLength }) => contentLength,
    "http.content_length_header": valuesOf("content-length"),
    ...Object.fromEntries(
      WIRESHARK_HEADERS.map((name) => [`http.${name.replaceAll("-", "_")}`, valuesOf(name)]),
    ),
  },
});

/** An HTTP/1 head. */
export type Http = ValueOf<typeof http>;
