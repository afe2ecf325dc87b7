// The payloads of ISAKMP and IKE version 1 (RFC 2408 §3, RFC 2407 §4.6).

import { bitNames } from "../../../text/names.ts";
import { ipProtocolKeyword } from "../../network/ip_keywords.ts";
import {
  CERTIFICATES,
  IDENTITIES,
  IPSEC_ATTRIBUTES,
  NOTIFICATION_RANGES,
  OAKLEY_ATTRIBUTES,
  PAYLOADS,
  PROTOCOLS,
  RANGE_SIZE,
  TRANSFORMS,
} from "./names.ts";
import {
  BODY,
  type PayloadPrinter,
  printAttributes,
  printBytes,
  printChain,
  printRest,
  printSample,
  printSpi,
  PROPOSAL,
  TRANSFORM,
} from "./payload.ts";

const IPSEC_DOI = 1, ISAKMP = 1;
const IDENTITY_ONLY = 1;
const RESPONDER_LIFETIME = 24576, REPLAY_STATUS = 24577;
const IPV4 = 1, FQDN = 2, USER_FQDN = 3, IPV4_NET = 4, IPV6 = 5, IPV6_NET = 6, IPV4_RANGE = 7;
const IPV6_RANGE = 8;

const SITUATIONS = bitNames({ [IDENTITY_ONLY]: "identity", 2: "secrecy", 4: "integrity" }, "");

const opaque = (label: string): PayloadPrinter => (payload, out) =>
  printBytes(payload, out.text(label).dec(payload.wireLength - BODY));

const printAssociation: PayloadPrinter = (payload, out, scope) => {
  out.text("sa:");
  const situation = payload.u32(8), doi = payload.u32(4);
  if (doi !== IPSEC_DOI) return void out.text(" doi=").dec(doi).text(" situation=").dec(situation);
  out.text(" doi=ipsec situation=").bits(SITUATIONS, situation, "+");
  if (situation === IDENTITY_ONLY) return printChain(payload.skip(12), out, scope, PROPOSAL);
  // A tcpdump quirk: it shows the DOI in place of the labelled domain.
  return printChain(payload.skip(16), out.text(" ident=").dec(doi), scope, PROPOSAL);
};

const printProposal: PayloadPrinter = (payload, out, scope) => {
  out.text("p:");
  const count = payload.u8(7), protocol = payload.u8(5), spiSize = payload.u8(6);
  out.text(" #").dec(payload.u8(4)).text(" protoid=").name(PROTOCOLS, protocol);
  out.text(" transform=").dec(count);
  printSpi(payload, out, 8, spiSize);
  return printChain(payload.skip(8 + spiSize), out, { ...scope, protocol }, TRANSFORM);
};

const printTransform: PayloadPrinter = (payload, out, { protocol }) => {
  out.text("t:");
  payload.need(0, 8);
  const ids = TRANSFORMS[protocol];
  out.text(" #").dec(payload.u8(4)).text(" id=");
  if (ids) out.name(ids, payload.u8(5));
  else out.dec(payload.u8(5));
  const known = protocol === ISAKMP ? OAKLEY_ATTRIBUTES : ids ? IPSEC_ATTRIBUTES : {};
  return printAttributes(payload, out.text(" "), 8, known);
};

const ADDRESS_SIZES: Readonly<Record<number, number>> = {
  [IPV4]: 4,
  [IPV4_NET]: 8,
  [IPV4_RANGE]: 8,
  [IPV6]: 16,
  [IPV6_NET]: 32,
  [IPV6_RANGE]: 32,
};

const printIdentity: PayloadPrinter = (payload, out) => {
  out.text("id:");
  const port = payload.u16(6), type = payload.u8(4), protocol = payload.u8(5);
  const size = payload.wireLength - 8;
  const protocolName = protocol !== 0 && out.resolver ? ipProtocolKeyword(protocol) : undefined;
  out.text(" idtype=").name(IDENTITIES, type);
  out.text(" protoid=").text(protocolName ?? String(protocol));
  out.text(" port=").dec(port);
  if (size <= 0) return;
  out.text(" len=").dec(size);
  if (size < ADDRESS_SIZES[type]) out.text(" [bad: < ").dec(ADDRESS_SIZES[type]).text("]");
  else if (type === FQDN || type === USER_FQDN) out.text(" ").printable(payload, 8, size);
  else if (type === IPV4) out.text(" ").ipv4(payload, 8);
  else if (type === IPV6) out.text(" ").ipv6(payload, 8);
  else if (type === IPV4_NET) {
    out.text(" ").ipv4(payload, 8).text("/").dottedQuad(payload.bytes, payload.need(12, 4));
  } else if (type === IPV6_NET) {
    out.text(" ").ipv6(payload, 8).text("/0x").hexBytes(payload, 24, 16);
  } else if (type === IPV4_RANGE) out.text(" ").ipv4(payload, 8).text("-").ipv4(payload, 12);
  else if (type === IPV6_RANGE) out.text(" ").ipv6(payload, 8).text("-").ipv6(payload, 24);
  else printBytes(payload, out, 8);
};

const printCertificate: PayloadPrinter = (payload, out, _, type) => {
  out.name(PAYLOADS, type).text(":");
  payload.need(BODY, 2);
  out.text(" len=").dec(payload.wireLength - BODY);
  printBytes(payload, out.text(" type=").name(CERTIFICATES, payload.u8(BODY)));
};

const printNonce: PayloadPrinter = (payload, out, { message }) => {
  out.text("nonce: n len=").dec(payload.wireLength - BODY);
  if (payload.options.verbosity === 2) printSample(payload, out.text(" "), BODY, message.end);
  else printBytes(payload, out);
};

const printNotification: PayloadPrinter = (payload, out, { message }) => {
  out.text("n:");
  const type = payload.u16(10), doi = payload.u32(4), protocol = payload.u8(8);
  const data = 12 + payload.u8(9);
  const range = Math.floor(type / RANGE_SIZE), known = doi === IPSEC_DOI || range % 2 === 0;
  if (doi === IPSEC_DOI) out.text(" doi=ipsec proto=").name(PROTOCOLS, protocol).text(" type=");
  else out.text(" doi=").dec(doi).text(" proto=").dec(protocol).text(" type=");
  if (known && range < NOTIFICATION_RANGES.length) {
    out.name(NOTIFICATION_RANGES[range], type % RANGE_SIZE);
  } else out.text("#").dec(type);
  printSpi(payload, out, 12, data - 12);
  if (doi !== IPSEC_DOI || data >= payload.wireLength) return;
  if (type === RESPONDER_LIFETIME) {
    const whole = printAttributes(payload, out.text(" attrs=("), data, OAKLEY_ATTRIBUTES);
    out.text(")");
    return whole;
  }
  if (type === REPLAY_STATUS) {
    out.text(" status=(");
    const enabled = payload.u32(data) !== 0;
    out.text(enabled ? "replay detection enabled)" : "replay detection disabled)");
  } else if (payload.options.verbosity > 3) printRest(payload, out, " data=(", data).text(")");
  else printSample(payload, out, data, message.end);
};

const printDeletion: PayloadPrinter = (payload, out) => {
  out.text("d:");
  const count = payload.u16(10), doi = payload.u32(4), protocol = payload.u8(8);
  const size = payload.u8(9);
  if (doi === IPSEC_DOI) out.text(" doi=ipsec proto=").name(PROTOCOLS, protocol);
  else out.text(" doi=").dec(doi).text(" proto=").dec(protocol);
  out.text(" spilen=").dec(size).text(" nspi=").dec(count).text(" spi=");
  for (let i = 0; i < count; i++) {
    out.text(i > 0 ? "," : "");
    payload.need(12 + i * size, size);
    out.hexBytes(payload, 12 + i * size, size);
  }
};

export const VERSION_1_PAYLOADS: Readonly<Record<number, PayloadPrinter>> = {
  1: printAssociation,
  2: printProposal,
  3: printTransform,
  4: opaque("ke: key len="),
  5: printIdentity,
  6: printCertificate,
  7: printCertificate,
  8: opaque("hash: len="),
  9: opaque("sig: len="),
  10: printNonce,
  11: printNotification,
  12: printDeletion,
  13: opaque("vid: len="),
};
