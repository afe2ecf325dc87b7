// Protocols made of lines of text: HTTP, RTSP, SIP, FTP, SMTP, WHOIS, and SSH's greeting.

import type { Printer } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import * as syntax from "./http/syntax.ts";

// V8 folds a module's own constants into the code, but looks an import up at each use.
const { CR, HTTP_METHODS, isDigit, LF, SPACE, TAB } = syntax;
const DELETE = 0x7f, UPPER_CASE = ~0x20;
const MAX_WORD = 128, STATUS_DIGITS = 3, NONE = -1;
/** `SSH-` (RFC 4253 §4.2). */
const SSH_GREETING = 0x5353482d;

// deno-fmt-ignore
const RTSP_METHODS = [
  "DESCRIBE", "ANNOUNCE", "GET_PARAMETER", "OPTIONS", "PAUSE", "PLAY", "RECORD", "REDIRECT",
  "SETUP", "SET_PARAMETER", "TEARDOWN",
];
// deno-fmt-ignore
const SIP_METHODS = [
  "ACK", "BYE", "CANCEL", "DO", "INFO", "INVITE", "MESSAGE", "NOTIFY", "OPTIONS", "PRACK", "QAUTH",
  "REFER", "REGISTER", "SPRACK", "SUBSCRIBE", "UPDATE", "PUBLISH",
];

const isBlank = (code: number) => code === SPACE || code === TAB || code === CR || code === LF;

/** Where in the buffer the word at `start` ends, or `NONE` if it is empty, cut or not text. */
function wordEnd(packet: Reader, start: number): number {
  const { bytes } = packet, wireEnd = packet.at + packet.wireLength;
  const stop = Math.min(wireEnd, packet.end, start + MAX_WORD + 1);
  let at = start;
  while (at < stop && bytes[at] > SPACE && bytes[at] < DELETE) at++;
  if (at === start || at - start > MAX_WORD) return NONE;
  return at === wireEnd || (at < stop && isBlank(bytes[at])) ? at : NONE;
}

function isAnyOf(words: readonly string[], bytes: Uint8Array, at: number, size: number): boolean {
  for (let w = 0; w < words.length; w++) {
    const word = words[w];
    if (word.length !== size) continue;
    let i = 0;
    for (; i < size; i++) {
      const code = bytes[at + i];
      if ((code > 0x60 ? code & UPPER_CASE : code) !== word.charCodeAt(i)) break;
    }
    if (i === size) return true;
  }
  return false;
}

/** Whether the first word is a method, or the second a status code. */
function startsMessage(packet: Reader, methods: readonly string[]): boolean {
  const { bytes, at } = packet, stop = Math.min(at + packet.wireLength, packet.end);
  let next = wordEnd(packet, at);
  if (next === NONE) return false;
  if (isAnyOf(methods, bytes, at, next - at)) return true;
  while (next < stop && bytes[next] === SPACE) next++;
  return wordEnd(packet, next) === next + STATUS_DIGITS && isDigit(bytes[next]) &&
    isDigit(bytes[next + 1]) && isDigit(bytes[next + 2]);
}

/**
 * Prints `lead` and the line at `start` in the buffer, if it is all text. Gives where the next line
 * starts, or `NONE` if there is no more to print.
 */
function printLine(packet: Reader, out: Sink, lead: string, start: number): number {
  const { bytes, end } = packet, wireEnd = packet.at + packet.wireLength, before = out.length;
  const stop = Math.min(wireEnd, end), text = out.text(lead).bytes;
  let at = start, to = out.length;
  for (; at < stop; at++) {
    const code = bytes[at];
    if (code - SPACE >>> 0 >= DELETE - SPACE && code !== TAB) break;
    text[to++] = code;
  }
  out.length = to;
  if (at >= wireEnd) {
    out.cut(packet);
    return NONE;
  }
  if (at < stop && bytes[at] === LF) return at + 1;
  if (at + 1 < stop && bytes[at] === CR && bytes[at + 1] === LF) return at + 2;
  out.length = before;
  if (at >= end || (bytes[at] === CR && at + 1 < wireEnd && at + 1 >= end)) packet.truncated();
  return NONE;
}

/** Without `methods`, every segment counts as the start of a message. */
function textPrinter(name: string, lead: string, methods?: readonly string[]): Printer {
  const title = lead + name.toUpperCase();
  return (packet, out) => {
    packet.protocol = name;
    out.text(title);
    if (methods !== undefined && !startsMessage(packet, methods)) return;
    if (packet.options.verbosity === 0) return void printLine(packet, out, ": ", packet.at);
    out.text(", length: ").dec(packet.wireLength);
    const end = packet.at + packet.wireLength;
    for (let at = packet.at; at !== NONE && at < end;) at = printLine(packet, out, "\n\t", at);
  };
}

export const printHttp: Printer = textPrinter("http", ": ", HTTP_METHODS);
export const printRtsp: Printer = textPrinter("rtsp", ": ", RTSP_METHODS);
export const printSip: Printer = textPrinter("sip", "", SIP_METHODS);
export const printFtp: Printer = textPrinter("ftp", ": ");
export const printSmtp: Printer = textPrinter("smtp", ": ");
export const printWhois: Printer = textPrinter("whois", ": ");

export function printSsh(packet: Reader, out: Sink): void {
  packet.protocol = "ssh";
  const { wireLength } = packet;
  for (let i = 0; i < 4; i++) if (packet.u8(i) !== (SSH_GREETING >> 24 - 8 * i & 0xff)) return;
  for (let size = 4; size < wireLength; size++) {
    const code = packet.u8(size);
    if (code === LF || (code === CR && size + 1 < wireLength && packet.u8(size + 1) === LF)) {
      return void out.text(": SSH: ").printable(packet, 0, size);
    }
    if (code < SPACE || code >= DELETE) return;
  }
}
