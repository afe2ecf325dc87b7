// The bytes and lines of an HTTP/1 head (RFC 9112). Nothing here allocates.

export const TAB = 0x09, LF = 0x0a, CR = 0x0d, SPACE = 0x20;
const COLON = 0x3a, SLASH = 0x2f, HYPHEN = 0x2d, UNDERSCORE = 0x5f, LOWER_CASE = 0x20;
const MIN_METHOD = 3, MAX_METHOD = 24;
const VERSION = "HTTP/1.", VERSION_SIZE = VERSION.length + 1;

// deno-fmt-ignore
export const HTTP_METHODS = [
  "GET", "POST", "PUT", "HEAD", "DELETE", "OPTIONS", "CONNECT", "TRACE", "COPY", "LOCK", "MOVE",
  "POLL", "BCOPY", "BMOVE", "MKCOL", "LABEL", "MERGE", "SEARCH", "UNLOCK", "REPORT", "UPDATE",
  "NOTIFY", "BDELETE", "CHECKIN", "PROPFIND", "CHECKOUT", "CCM_POST", "SUBSCRIBE", "PROPPATCH",
  "BPROPFIND", "BPROPPATCH", "UNCHECKOUT", "MKACTIVITY", "MKWORKSPACE", "UNSUBSCRIBE",
  "RPC_CONNECT", "VERSION-CONTROL", "BASELINE-CONTROL",
];

export const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;
export const isCapital = (code: number): boolean => code >= 0x41 && code <= 0x5a;
const isBlank = (code: number) => code === SPACE || code === TAB;

function hasText(bytes: Uint8Array, at: number, end: number, text: string): boolean {
  if (at + text.length > end) return false;
  for (let n = 0; n < text.length; n++) if (bytes[at + n] !== text.charCodeAt(n)) return false;
  return true;
}

/** The status of the response at `at`, or -1. */
export function statusAt(bytes: Uint8Array, at: number, end: number): number {
  const first = at + VERSION_SIZE + 1;
  if (first + 3 > end || !hasText(bytes, at, end, VERSION) || bytes[first - 1] !== SPACE) return -1;
  let status = 0;
  for (let n = first; n < first + 3; n++) {
    if (!isDigit(bytes[n])) return -1;
    status = 10 * status + bytes[n] - 0x30;
  }
  return status;
}

function methodEnd(bytes: Uint8Array, at: number, end: number): number {
  const stop = Math.min(end, at + MAX_METHOD);
  while (at < stop && (isCapital(bytes[at]) || bytes[at] === HYPHEN || bytes[at] === UNDERSCORE)) {
    at++;
  }
  return at;
}

function isKnownMethod(bytes: Uint8Array, at: number, end: number): boolean {
  for (const method of HTTP_METHODS) {
    if (method.length === end - at && hasText(bytes, at, end, method)) return true;
  }
  return end - at === 5 && hasText(bytes, at, end, "PATCH");
}

/** Whether a request or a response starts here. Most other payloads fail at their first byte. */
export function startsHead(bytes: Uint8Array, at: number, end: number): boolean {
  if (at >= end || !isCapital(bytes[at])) return false;
  if (statusAt(bytes, at, end) >= 0) return true;
  const space = methodEnd(bytes, at, end), target = space + 1;
  if (space - at < MIN_METHOD || target >= end || bytes[space] !== SPACE) return false;
  let stop = target, lastSpace = space;
  for (; stop < end && bytes[stop] >= SPACE; stop++) {
    if (bytes[stop] === SPACE && stop + 1 < end && bytes[stop + 1] > SPACE) lastSpace = stop;
  }
  if (stop < end && bytes[stop] !== CR && bytes[stop] !== LF) return false;
  // RTSP and SIP have methods of the same names, and differ in the version.
  if (hasText(bytes, lastSpace + 1, stop, VERSION)) return true;
  // HTTP/0.9 has no version, and a long target may fill the segment.
  const isPath = bytes[target] === SLASH;
  if (stop < end) return isPath && lastSpace === space && hasText(bytes, at, end, "GET ");
  return (isPath || hasText(bytes, target, end, "http")) && isKnownMethod(bytes, at, space);
}

/** Whether more bytes could make the start of a head of these, which have no line end yet. */
export function mayStartHead(bytes: Uint8Array, at: number, end: number): boolean {
  const space = methodEnd(bytes, at, end), size = end - at;
  if (space === end) return true;
  const start = VERSION.slice(0, size);
  if (size < VERSION_SIZE + 4 && hasText(bytes, at, end, start)) return true;
  if (space - at < MIN_METHOD || bytes[space] !== SPACE) return false;
  for (let n = space; n < end; n++) if (bytes[n] < SPACE) return false;
  return true;
}

/** A cursor on the header lines. Make one, and reuse it. */
export class HeaderLines {
  /** Where the line starts, with those folded into it. */
  start = 0;
  colon = 0;
  /** Where the next one starts. After the last, that is where the head ends. */
  next = 0;
  /** Why there are no more: the empty line, the end of the bytes, or a line that is no header. */
  ending: "whole" | "cut" | "malformed" = "cut";
  #bytes: Uint8Array = new Uint8Array(0);
  #end = 0;

  /** Moves past the start line of the borrowed head at `at`. */
  open(bytes: Uint8Array, at: number, end: number): this {
    this.#bytes = bytes;
    this.#end = end;
    this.next = Math.min(end, this.#lineFeed(at) + 1);
    this.ending = "cut";
    return this;
  }

  /** Moves to the next whole header, and says whether there is one. */
  step(): boolean {
    const bytes = this.#bytes, end = this.#end, start = this.next;
    let feed = this.#lineFeed(start);
    if (feed >= end) return false;
    if (feed === start || (feed === start + 1 && bytes[start] === CR)) {
      this.next = feed + 1;
      this.ending = "whole";
      return false;
    }
    let colon = start;
    while (colon < feed && bytes[colon] !== COLON) colon++;
    if (colon === feed) {
      this.ending = "malformed";
      return false;
    }
    while (feed + 1 < end && isBlank(bytes[feed + 1])) feed = this.#lineFeed(feed + 1);
    if (feed >= end) return false;
    this.start = start;
    this.colon = colon;
    this.next = feed + 1;
    return true;
  }

  /** Whether the header has this name, which is given in lower case. */
  is(name: string): boolean {
    if (this.colon - this.start !== name.length) return false;
    for (let n = 0; n < name.length; n++) {
      if ((this.#bytes[this.start + n] | LOWER_CASE) !== name.charCodeAt(n)) return false;
    }
    return true;
  }

  /** The number that its value starts with. */
  number(): number {
    const bytes = this.#bytes;
    let at = this.colon + 1, number = 0;
    while (isBlank(bytes[at])) at++;
    while (isDigit(bytes[at])) number = 10 * number + bytes[at++] - 0x30;
    return number;
  }

  #lineFeed(at: number): number {
    const bytes = this.#bytes, end = this.#end;
    while (at < end && bytes[at] !== LF) at++;
    return at;
  }
}
