// The payloads of IKEv2 (RFC 7296 §3).

import { lazy } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printDotted } from "../../common/characters.ts";
import {
  AUTHENTICATION_METHODS,
  CIPHER_ATTRIBUTES,
  GROUPS,
  PAYLOADS,
  PROTOCOLS,
  RANGE_SIZE,
  TRANSFORM_KINDS,
  V2_IDENTITIES,
  V2_NOTIFICATIONS,
} from "./names.ts";
import {
  BODY,
  CRITICAL,
  guarded,
  LENGTH,
  NEXT_PAYLOAD,
  type PayloadPrinter,
  printAttributes,
  printBytes,
  printChain,
  printRest,
  printSample,
  printSpi,
  PROPOSAL,
  type Scope,
  startLine,
  TRANSFORM,
} from "./payload.ts";

const ENCRYPTION = 1, FQDN = 2, RFC822 = 3, COOKIE = 16390;
const RANGE_NAMES = ["error", "private-error", "status", "status", "status"];
/** The notifications whose SPI tcpdump leaves out. */
const WITHOUT_SPI = [1, 5, 35, 36, 37, 39, 16384, 16385, 16386, 16387, 16391, 16392, 16394, 16395];
const SHORT_COOKIE = 30, IS_CRITICAL = 0x80;

const decryption = lazy(() => import("../decryption.ts"));

function printTitle(payload: Reader, out: Sink, title: string | number): Sink {
  if (typeof title === "string") out.text(title);
  else out.name(PAYLOADS, title);
  return out.text(payload.u8(CRITICAL) & IS_CRITICAL ? "[C]:" : ":");
}

function printLength(payload: Reader, out: Sink, title: string | number, headerSize = BODY): Sink {
  return printTitle(payload, out, title).text(" len=").dec(payload.wireLength - headerSize);
}

const printOpaque: PayloadPrinter = (payload, out, _, type) =>
  printBytes(payload, printLength(payload, out, type));

/** Prints the proposals or transforms that fill the window. */
function printParts(
  parts: Reader,
  out: Sink,
  type: number,
  depth: number,
  print: (part: Reader, number: number) => boolean,
): boolean {
  for (let number = 1, next = type; next !== 0; number++) {
    const size = parts.wireLength < BODY ? 0 : parts.u16(LENGTH);
    if (size <= BODY || size > parts.wireLength) parts.truncated();
    startLine(out, depth);
    const whole = next === type
      ? guarded(type, out, () => print(parts.from(0, size), number))
      : out.name(PAYLOADS, next);
    out.text(")");
    if (!whole) return false;
    next = parts.u8(NEXT_PAYLOAD);
    parts.skip(size);
  }
  return true;
}

function printTransform(transform: Reader, out: Sink, number: number): boolean {
  const id = transform.u16(6), kind = transform.u8(4), [name, ids] = TRANSFORM_KINDS[kind] ?? [];
  printTitle(transform, out, TRANSFORM).text(" #").dec(number).text(" type=");
  if (ids) out.text(name).text(" id=").name(ids, id);
  else out.text("#").dec(kind).text(" id=").dec(id);
  return printAttributes(transform, out.text(" "), 8, kind === ENCRYPTION ? CIPHER_ATTRIBUTES : {});
}

function printProposal(proposal: Reader, out: Sink, depth: number): boolean {
  const count = proposal.u8(7), spiSize = proposal.u8(6);
  printTitle(proposal, out, PROPOSAL).text(" #").dec(proposal.u8(4));
  out.text(" protoid=").name(PROTOCOLS, proposal.u8(5)).text(" transform=").dec(count);
  printSpi(proposal, out.text(" len=").dec(proposal.wireLength), 8, spiSize);
  const print = (transform: Reader, number: number) => printTransform(transform, out, number);
  return printParts(proposal.skip(8 + spiSize), out, TRANSFORM, depth + 1, print);
}

const printAssociation: PayloadPrinter = (payload, out, { depth }) => {
  printLength(payload, out, "sa");
  const print = (proposal: Reader) => printProposal(proposal, out, depth + 1);
  return printParts(payload.skip(BODY), out, PROPOSAL, depth + 1, print);
};

const printKeyExchange: PayloadPrinter = (payload, out, _, type) => {
  payload.need(0, 8);
  printLength(payload, out, type, 8).text(" group=").name(GROUPS, payload.u16(4));
  printBytes(payload, out, 8);
};

const printIdentity: PayloadPrinter = (payload, out, _, type) => {
  payload.need(0, 8);
  printBytes(payload, printLength(payload, out, type));
  const kind = payload.u8(4), size = payload.wireLength - 8;
  if (!V2_IDENTITIES.byValue.has(kind)) return;
  out.text(" ").name(V2_IDENTITIES, kind).text(":");
  if (kind !== FQDN && kind !== RFC822) out.hexBytes(payload, 8, size);
  else printDotted(payload, out, 8, size);
};

/** Prints a payload's data whole from `-vv` on, and before that a sample. */
function printData(
  payload: Reader,
  out: Sink,
  label: string,
  at: number,
  { message }: Scope,
): void {
  if (at >= payload.wireLength) return;
  if (payload.options.verbosity > 1) printRest(payload, out, label, at).text(") ");
  else printSample(payload, out, at, message.end);
}

const printAuthentication: PayloadPrinter = (payload, out, scope, type) => {
  payload.need(0, 8);
  printLength(payload, out, type).text(" method=").name(AUTHENTICATION_METHODS, payload.u8(4));
  printData(payload, out, " authdata=(", 8, scope);
};

const printNonce: PayloadPrinter = (payload, out, scope) =>
  printData(payload, printLength(payload, out, "nonce"), " nonce=(", BODY, scope);

const printNotification: PayloadPrinter = (payload, out, { message }) => {
  const type = payload.u16(6), spiSize = payload.u8(5), data = 8 + spiSize;
  printTitle(payload, out, "n");
  out.text(" prot_id=").name(PROTOCOLS, payload.u8(4)).text(" type=").dec(type);
  const range = RANGE_NAMES[Math.floor(type / RANGE_SIZE)] ?? "private-status";
  out.text("(").name(V2_NOTIFICATIONS, type, range).text(")");
  if (!WITHOUT_SPI.includes(type)) printSpi(payload, out, 8, spiSize);
  if (data >= payload.wireLength) return;
  const isShortCookie = type === COOKIE && message.end - payload.at - data < SHORT_COOKIE;
  if (payload.options.verbosity > 3 || isShortCookie) {
    printRest(payload, out, " data=(", data).text(")");
  } else if (type === COOKIE) printSample(payload, out, data, message.end);
};

const printVendor: PayloadPrinter = (payload, out, _, type) => {
  printLength(payload, out, type).text(" vid=");
  printDotted(payload, out, BODY, payload.wireLength - BODY);
  if (payload.wireLength > 8) printBytes(payload, out);
};

/** Always the last payload: its "next payload" names the first one inside it. */
const printEncrypted: PayloadPrinter = (payload, out, scope, type) => {
  printOpaque(payload, out, scope, type);
  const plain = payload.options.espSecrets === undefined
    ? undefined
    : decryption().decryptIke(scope.message, payload.from(BODY));
  if (plain) {
    const inner = { ...scope, message: plain.from(0), depth: scope.depth + 1 };
    printChain(plain, out, inner, payload.u8(NEXT_PAYLOAD));
  }
  return false;
};

export const VERSION_2_PAYLOADS: Readonly<Record<number, PayloadPrinter>> = {
  33: printAssociation,
  34: printKeyExchange,
  35: printIdentity,
  36: printIdentity,
  37: printOpaque,
  38: printOpaque,
  39: printAuthentication,
  40: printNonce,
  41: printNotification,
  42: printOpaque,
  43: printVendor,
  44: printOpaque,
  45: printOpaque,
  46: printEncrypted,
  47: printOpaque,
  48: printOpaque,
};
