// Writing an HTTP/1 head. Over an old one, the lines that do not change keep their bytes.

import { OptionError, quote } from "../../../base/errors.ts";
import { checkBits, checkFlag } from "../../../define/checks.ts";
import { latin1Bytes } from "../../../define/messages.ts";
import { type HttpHead, NAMED_HEADERS, readHead } from "./head.ts";

/** Headers to write: pairs, which may repeat a name, or an object. */
export type HttpHeaders =
  | Iterable<readonly [name: string, value: string | number]>
  | Readonly<Record<string, string | number>>;

type Given = Partial<Omit<HttpHead, "headers">> & { headers?: HttpHeaders };
type Header = HttpHead["headers"][number];

// deno-fmt-ignore
const REASONS: Record<number, string> = {
  100: "Continue", 101: "Switching Protocols", 200: "OK", 201: "Created", 202: "Accepted",
  204: "No Content", 206: "Partial Content", 301: "Moved Permanently", 302: "Found",
  303: "See Other", 304: "Not Modified", 307: "Temporary Redirect", 308: "Permanent Redirect",
  400: "Bad Request", 401: "Unauthorized", 403: "Forbidden", 404: "Not Found",
  405: "Method Not Allowed", 407: "Proxy Authentication Required", 408: "Request Timeout",
  409: "Conflict", 410: "Gone", 429: "Too Many Requests", 500: "Internal Server Error",
  501: "Not Implemented", 502: "Bad Gateway", 503: "Service Unavailable", 504: "Gateway Timeout",
};

function oneLine(text: unknown, key: string): string {
  const path = `http.${key}`, line = typeof text === "number" ? String(text) : text as string;
  latin1Bytes(line, path);
  if (!/[\r\n]/.test(line)) return line;
  throw new OptionError(path, `${quote(line)} has a line end: send such a head as a payload`);
}

function statusLine({ version = "HTTP/1.1", status = 200, reason }: Given, old?: HttpHead): string {
  if (!Number.isInteger(status) || status < 0 || status > 999) {
    throw new OptionError("http.status", `expected a whole number from 0 to 999, got ${status}`);
  }
  const isStale = reason === old?.reason && status !== old?.status;
  const phrase = reason === undefined || isStale ? REASONS[status] ?? "" : reason;
  const code = String(status).padStart(3, "0");
  return `${oneLine(version, "version")} ${code} ${oneLine(phrase, "reason")}`;
}

function requestLine({ method = "GET", target = "/", version }: Given, old?: HttpHead): string {
  const start = `${oneLine(method, "method")} ${oneLine(target, "target")}`;
  if (old && version === undefined) return start;
  return `${start} ${oneLine(version ?? "HTTP/1.1", "version")}`;
}

/** Nothing if the old one stays. */
function startLine(head: Given, old?: HttpHead): string | undefined {
  const isNew = (key: keyof Given) => head[key] !== old?.[key];
  const asks = isNew("method") || isNew("target"), answers = isNew("status") || isNew("reason");
  if (asks && answers) {
    throw new OptionError("http", "takes a method and a target, or a status, but not both");
  }
  if (old && !asks && !answers && !isNew("version")) return undefined;
  const isResponse = answers || (!asks && head.status !== undefined);
  return isResponse ? statusLine(head, old) : requestLine(head, old);
}

function pairsOf(headers: HttpHeaders = []): Header[] {
  const refusal = () => new OptionError("http.headers", "expected pairs, or an object");
  if (typeof headers !== "object") throw refusal();
  const pairs = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  if (!pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) throw refusal();
  return pairs as Header[];
}

function indexOf(headers: Header[], name: string): number {
  return headers.findIndex(([own]) => String(own).toLowerCase() === name.toLowerCase());
}

/** The headers, with the fields that stand for one written over them. */
function headersOf(head: Given, old?: HttpHead): Header[] {
  const headers = pairsOf(head.headers);
  for (const [key, name] of Object.entries(NAMED_HEADERS) as [keyof Given, string][]) {
    if (head[key] === undefined || head[key] === old?.[key]) continue;
    if (key === "contentLength") checkBits(head[key], 53, "http.contentLength");
    const at = indexOf(headers, name), value = oneLine(head[key], key);
    if (at >= 0) headers[at] = [headers[at][0], value];
    else if (key === "host") headers.unshift([name, value]);
    else headers.push([name, value]);
  }
  return headers;
}

function headerLine([name, value]: Header): string {
  return `${oneLine(name, "headers")}: ${oneLine(value, "headers")}`;
}

/** A new head, before a body of `bodySize` bytes. */
export function newHead(head: Given, bodySize: number): Uint8Array {
  const headers = headersOf(head);
  const isFramed = indexOf(headers, NAMED_HEADERS.contentLength) >= 0 ||
    indexOf(headers, "Transfer-Encoding") >= 0;
  if (bodySize > 0 && !isFramed) headers.push([NAMED_HEADERS.contentLength, String(bodySize)]);
  const lines = [startLine(head), ...headers.map(headerLine)];
  if (checkFlag(head.complete ?? true, "http.complete")) lines.push("");
  return latin1Bytes(lines.join("\r\n") + "\r\n");
}

/** The head in `bytes`, changed to these values. */
export function changedHead(head: Given, bytes: Uint8Array): Uint8Array {
  const old = {} as HttpHead, raw: string[] = [];
  readHead(old, bytes, 0, bytes.length, raw);
  const firstEnd = /\r?\n?$/.exec(raw[0])![0], lineEnd = firstEnd === "\n" ? "\n" : "\r\n";
  const headers = headersOf(head, old), line = startLine(head, old);
  if (!firstEnd.endsWith("\n") && (headers.length > 0 || head.complete)) {
    throw new OptionError("http", "its first line is cut short, so nothing can follow it");
  }
  // Each header's old spellings, the first on top.
  const spellings = new Map<string, string[]>();
  for (let n = old.headers.length - 1; n >= 0; n--) {
    const key = old.headers[n].join("\n");
    if (!spellings.has(key)) spellings.set(key, []);
    spellings.get(key)!.push(raw[n + 1]);
  }
  const lines = headers.map((header) => {
    return spellings.get(header.join("\n"))?.pop() ?? headerLine(header) + lineEnd;
  });
  const first = line === undefined ? raw[0] : line + firstEnd;
  return latin1Bytes(first + lines.join("") + (head.complete ? lineEnd : ""));
}
