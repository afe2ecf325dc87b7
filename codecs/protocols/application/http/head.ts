// An HTTP/1 head as a plain object.

import { latin1Of, type ParseResult } from "../../../define/messages.ts";
import { HeaderLines, mayStartHead, SPACE, startsHead, statusAt } from "./syntax.ts";

/** The longest head that is waited for in a stream. */
const MAX_HEAD = 1 << 18;

/** The head of a request or a response. Text has one character for each byte. */
export interface HttpHead {
  /** A request's method. */
  method?: string;
  /** A request's target, as sent: usually a path and a query. */
  target?: string;
  /** The version, such as `HTTP/1.1`. */
  version?: string;
  /** A response's status code. */
  status?: number;
  /** The phrase after the status code. */
  reason?: string;
  /** The names and values, in their order and letter case. */
  headers: [name: string, value: string][];
  /** The first `Host` header. */
  host?: string;
  /** The first `User-Agent` header. */
  userAgent?: string;
  /** The first `Content-Type` header. */
  contentType?: string;
  /** The first `Content-Length` header, if it is a number. */
  contentLength?: number;
  /** Whether the empty line that ends the head is there. */
  complete: boolean;
}

/** The headers that are fields too. */
export const NAMED_HEADERS = {
  host: "Host",
  userAgent: "User-Agent",
  contentType: "Content-Type",
  contentLength: "Content-Length",
} as const;

const lines = new HeaderLines();

/** `trim` would also take the bytes 0x85 and 0xa0. */
export function trimmed(text: string, at = 0, end: number = text.length): string {
  while (at < end && text.charCodeAt(at) <= SPACE) at++;
  while (end > at && text.charCodeAt(end - 1) <= SPACE) end--;
  return text.slice(at, end);
}

function readStartLine(head: HttpHead, line: string, status: number): void {
  const space = line.indexOf(" ");
  if (status >= 0) {
    head.version = line.slice(0, space);
    head.status = status;
    head.reason = trimmed(line, space + 4);
    return;
  }
  const last = line.lastIndexOf(" "), hasVersion = line.startsWith("HTTP/", last + 1);
  head.method = line.slice(0, space);
  head.target = trimmed(line, space, hasVersion ? last : line.length);
  if (hasVersion) head.version = line.slice(last + 1);
}

/** A folded value reads as one line (RFC 9112 §5.2). */
function unfolded(value: string): string {
  return value.includes("\n") ? value.split("\n").map((part) => trimmed(part)).join(" ") : value;
}

/**
 * Fills in `head` from `bytes[at..end)`, which `startsHead` has accepted. `raw` receives the text of
 * the start line and of each header.
 */
export function readHead(
  head: HttpHead,
  bytes: Uint8Array,
  at: number,
  end: number,
  raw?: string[],
): void {
  const text = latin1Of(bytes, at, skipHead(bytes, at, end).next);
  const first = text.slice(0, lines.open(bytes, at, end).next - at);
  readStartLine(head, trimmed(first), statusAt(bytes, at, end));
  raw?.push(first);
  head.headers = [];
  while (lines.step()) {
    const value = unfolded(trimmed(text, lines.colon + 1 - at, lines.next - at));
    head.headers.push([text.slice(lines.start - at, lines.colon - at), value]);
    raw?.push(text.slice(lines.start - at, lines.next - at));
    if (lines.is("host")) head.host ??= value;
    else if (lines.is("user-agent")) head.userAgent ??= value;
    else if (lines.is("content-type")) head.contentType ??= value;
    else if (lines.is("content-length") && /^\d{1,15}$/.test(value)) head.contentLength ??= +value;
  }
  head.complete = lines.ending === "whole";
}

/** Moves a shared cursor past the last whole line of the head at `at`. */
function skipHead(bytes: Uint8Array, at: number, end: number): HeaderLines {
  lines.open(bytes, at, end);
  while (lines.step());
  return lines;
}

/**
 * Reads the HTTP/1 request or response head that starts a stream. Its body starts at `size`. A head
 * of over 256 KiB is not recognized.
 *
 * @example
 * ```ts
 * const result = parseHttpHead(new TextEncoder().encode("GET / HTTP/1.1\r\nHost: a.example\r\n\r\n"));
 * if (typeof result === "object") console.log(result.value.host);
 * ```
 */
export function parseHttpHead(bytes: Uint8Array): ParseResult<HttpHead> {
  const end = Math.min(bytes.length, MAX_HEAD), wanting = end < MAX_HEAD;
  if (!startsHead(bytes, 0, end)) {
    return wanting && mayStartHead(bytes, 0, end) ? "incomplete" : "unrecognized";
  }
  const { ending, next: size } = skipHead(bytes, 0, end);
  if (ending !== "whole") return wanting && ending === "cut" ? "incomplete" : "unrecognized";
  const value = {} as HttpHead;
  readHead(value, bytes, 0, size);
  return { value, size };
}
