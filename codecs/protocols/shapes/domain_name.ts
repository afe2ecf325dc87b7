// Domain names as strings: no closing dot, `.` for the root, and `\.`, `\\` and `\DDD` in labels.

import { OptionError, quote } from "../../base/errors.ts";
import { refuse } from "../../define/checks.ts";
import * as wire from "../application/dns/wire.ts";
import { bytesOfText, escaped, isPlain } from "./escapes.ts";
import { MISFIT, type Shape, Source, type Target } from "./shape.ts";

const { LABEL, END, BAD_POINTER, OTHER_KIND, MAX_LABEL, MAX_NAME, MAX_POINTER, POINTER } = wire;
const DOT = 0x2e;
/** As many as a name can have labels. It keeps the time for a message linear in its size. */
const MAX_POINTERS = 127;

const labels = new wire.Labels();
const codes: number[] = [];

function misfit(source: Source, fault: string): never {
  source.fault = fault;
  throw MISFIT;
}

function escapedName({ bytes, at, end, message }: Source): string {
  const parts: string[] = [], quoted = (run: string) => run.replace(/[.\\]/g, "\\$&");
  labels.start(bytes, at, end, message);
  while (labels.next() === LABEL) {
    parts.push(escaped(bytes, labels.at, labels.at + labels.size, quoted));
  }
  return parts.join(".");
}

function readName(source: Source): string {
  const { bytes, end } = source;
  let length = 0, isOdd = false, found: number;
  labels.start(bytes, source.at, end, source.message);
  while ((found = labels.next()) === LABEL) {
    const past = labels.at + labels.size;
    if (past > end) throw MISFIT;
    if (length + labels.size + 2 > MAX_NAME) misfit(source, `a name has over ${MAX_NAME} bytes`);
    for (let at = labels.at; at < past; at++) {
      const byte = codes[length++] = bytes[at];
      if (byte === DOT || !isPlain(byte)) isOdd = true;
    }
    codes[length++] = DOT;
  }
  if (found === BAD_POINTER) misfit(source, "a name's pointer does not lead back");
  if (found === OTHER_KIND) misfit(source, "a label is of an unknown kind");
  if (found !== END) throw MISFIT;
  if (labels.pointers > MAX_POINTERS) misfit(source, `a name has over ${MAX_POINTERS} pointers`);
  codes.length = Math.max(0, length - 1);
  const name = isOdd ? escapedName(source) : String.fromCharCode.apply(null, codes);
  source.at = labels.after;
  return name || ".";
}

/** The bytes of each label of a name. */
export function labelsOf(name: unknown, path: string): number[][] {
  if (typeof name !== "string") return refuse(path, name, "a domain name");
  if (name === "" || name === ".") return [];
  const fail = (reason: string): never => {
    throw new OptionError(path, `${quote(name)} ${reason}`);
  };
  const parts: number[][] = [[]];
  for (const [token] of name.matchAll(/\\\d{3}|\\?[^]/gu)) {
    if (token === ".") parts.push([]);
    else if (/^\\(\d?|25[6-9]|2[6-9]\d|[3-9]\d\d)$/.test(token)) fail("has a bad escape");
    else parts.at(-1)!.push(...bytesOfText(token.replace(/^\\(?=\D)/, "")));
  }
  if (parts.at(-1)!.length === 0) parts.pop();
  if (parts.some(({ length }) => length === 0)) fail("has an empty label");
  if (parts.some(({ length }) => length > MAX_LABEL)) fail(`has a label over ${MAX_LABEL} bytes`);
  if (parts.flat().length + parts.length >= MAX_NAME) fail(`has over ${MAX_NAME} bytes`);
  return parts;
}

/** Only a suffix in the same letter case is pointed at, so that the name reads back as given. */
function writeName(target: Target, name: unknown, path: string, compress: boolean): void {
  const parts = labelsOf(name, path), names = compress ? target.names : undefined;
  for (const [n, label] of parts.entries()) {
    const suffix = names ? parts.slice(n).join(".") : "", earlier = names?.get(suffix);
    if (earlier !== undefined) return target.number(2, POINTER << 8 | earlier, path);
    if (target.bytes.length <= MAX_POINTER) names?.set(suffix, target.bytes.length);
    target.add([label.length, ...label]);
  }
  target.add([0]);
}

/** A name that is written in full, as newer record types demand (RFC 3597 §4). */
export const fullName: Shape<string> = {
  read: readName,
  write: (target, name, path) => writeName(target, name, path, false),
};

/** A name that may end in a pointer to an earlier one. */
export const shortName: Shape<string> = {
  read: readName,
  write: (target, name, path) => writeName(target, name, path, true),
};

/** All that is left, as a name that may lack its end (RFC 4704 §4.2). A whole one ends in a dot. */
export const openName: Shape<string> = {
  read(source): string {
    const at = source.take(source.end - source.at), size = source.end - at;
    const closed = new Uint8Array(size + 1), inner = new Source().start(closed);
    closed.set(source.bytes.subarray(at, source.end));
    inner.end = closed.length;
    const name = readName(inner);
    if (inner.at < size) throw MISFIT;
    const stem = name === "." ? "" : name;
    return inner.at === size ? `${stem}.` : stem;
  },
  write(target, name = "", path): void {
    writeName(target, name, path, false);
    if (!name.replace(/\\./g, "x").endsWith(".")) target.bytes.pop();
  },
};
