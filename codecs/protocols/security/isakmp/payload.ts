// What the payloads of both IKE versions share: the chain, attributes, and ways to show bytes.

import { type Reader, TRUNCATED } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";
import { type Attributes, PAYLOADS } from "./names.ts";

export const NEXT_PAYLOAD = 0, CRITICAL = 1, LENGTH = 2, BODY = 4;
export const PROPOSAL = 2, TRANSFORM = 3;
const SHORT_FORM = 0x8000, SAMPLE_HEAD = 10, SAMPLE_TAIL = 20;
/** Proposals, transforms and encrypted payloads nest no deeper. */
const MAX_DEPTH = 16;

/** Where a payload stands. */
export interface Scope {
  /** The whole message. */
  message: Reader;
  printers: Readonly<Record<number, PayloadPrinter>>;
  depth: number;
  /** The protocol of the enclosing proposal. */
  protocol: number;
}

/** Gets a window on a payload with its header. Gives `false` to end the chain. */
export type PayloadPrinter = (
  payload: Reader,
  out: Sink,
  scope: Scope,
  type: number,
) => boolean | void;

/** Runs `print`. Where it reads past the end, prints ` [|name]` and gives `false`. */
export function guarded(type: number, out: Sink, print: () => boolean | void): boolean {
  try {
    return print() !== false;
  } catch (thrown) {
    if (thrown !== TRUNCATED) throw thrown;
    return stop(out.text(" [|").name(PAYLOADS, type).text("]"));
  }
}

export function startLine(out: Sink, depth: number): Sink {
  return out.text("\n").text("    ".repeat(depth)).text("(");
}

const printName: PayloadPrinter = (_payload, out, _scope, type) => void out.name(PAYLOADS, type);

/** Prints the chain of payloads in the window, a line for each. Says whether it was whole. */
export function printChain(chain: Reader, out: Sink, outer: Scope, type: number): boolean {
  const scope = { ...outer, depth: outer.depth + 1 };
  while (type !== 0) {
    if (!chain.has(0, BODY) || !chain.has(0, chain.u16(LENGTH)) || scope.depth > MAX_DEPTH) {
      return guarded(type, out, () => chain.truncated());
    }
    const size = chain.u16(LENGTH), payload = chain.from(0, size);
    const print = scope.printers[type] ?? printName;
    startLine(out, scope.depth);
    const whole = size > BODY && guarded(type, out, () => print(payload, out, scope, type));
    out.text(")");
    if (!whole) return false;
    type = chain.u8(NEXT_PAYLOAD);
    chain.skip(size);
  }
  return true;
}

/** Prints the data attributes (RFC 2408 §3.3) from `at` to the payload's end. */
export function printAttributes(
  payload: Reader,
  out: Sink,
  at: number,
  known: Attributes = {},
): boolean {
  while (at < payload.wireLength) {
    const isShort = payload.has(at, 1) && payload.u8(at) << 8 & SHORT_FORM;
    const size = isShort || !payload.has(at, 4) ? 0 : payload.u16(at + 2);
    if (at + 4 + size > payload.wireLength) return stop(out.text("[|attr]"));
    const type = payload.u16(at) & ~SHORT_FORM, [name, values] = known[type] ?? [];
    if (name) out.text("(type=").text(name);
    else out.text("(type=#").dec(type);
    if (!isShort) out.text(" len=").dec(size).text(" value=").hexBytes(payload, at + 4, size);
    else if (values) out.text(" value=").name(values, payload.u16(at + 2), "%04x");
    else out.text(" value=").hex(payload.u16(at + 2), 4);
    out.text(")");
    at += 4 + size;
  }
  return true;
}

/** Prints `label` and the bytes from `at` to the payload's end, in hex. */
export function printRest(payload: Reader, out: Sink, label: string, at: number): Sink {
  return at < payload.wireLength
    ? out.text(label).hexBytes(payload, at, payload.wireLength - at)
    : out;
}

/** At `-vvv`, a payload's bytes follow its other fields. */
export function printBytes(payload: Reader, out: Sink, at = BODY): void {
  if (payload.options.verbosity > 2) printRest(payload, out, " ", at);
}

/** Prints ` data=(first…last)`. A tcpdump quirk: the last bytes are those of the message. */
export function printSample(payload: Reader, out: Sink, at: number, end: number): void {
  const size = end - payload.at - at, head = Math.min(size, SAMPLE_HEAD);
  const tail = Math.min(size - head, SAMPLE_TAIL);
  out.text(" data=(").hexBytes(payload, at, head).text("...");
  out.hexBytes(payload, at + size - tail, tail).text(")");
}

export function printSpi(payload: Reader, out: Sink, at: number, size: number): void {
  if (size > 0) out.text(" spi=").hexBytes(payload, at, size);
}
