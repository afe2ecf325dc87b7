// SNMP messages: with a community (RFC 1157, RFC 1901), and version 3 (RFC 3412, RFC 3414).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { Elements } from "./ber.ts";
import { printPdu, VERSION_1, VERSION_2C, VERSION_3 } from "./pdu.ts";

const AUTHENTICATED = 1, PRIVATE = 2, REPORTABLE = 4, USER_BASED = 3, USUAL_COMMUNITY = "public";

const VERSIONS: Record<number, string> = {
  [VERSION_1]: "SNMPv1",
  [VERSION_2C]: "SNMPv2c",
  [VERSION_3]: "SNMPv3",
};

/** Writes text that shows only from `-v` on. */
function ifVerbose({ packet, out }: Elements, text: string): void {
  if (packet.options.verbosity > 0) out.text(text);
}

function printLabelled(label: string, item: Elements): void {
  item.out.text(label);
  item.print();
  item.out.text(" ");
}

function isUsualCommunity({ packet, value, size }: Elements): boolean {
  if (size !== USUAL_COMMUNITY.length) return false;
  for (let i = 0; i < size; i++) {
    if (packet.u8(value + i) !== USUAL_COMMUNITY.charCodeAt(i)) return false;
  }
  return true;
}

function printCommunityMessage(message: Elements, out: Sink, version: number): void {
  if (!message.expect("string", "[comm!=STR]")) return;
  if (!isUsualCommunity(message)) printLabelled("C=", message);
  printPdu(message, out, version);
}

function printUserSecurity(parameters: Elements): void {
  if (!parameters.expect("sequence", "[!usm]")) return;
  const fields = parameters.inside(), verbose = fields.packet.options.verbosity > 0;
  if (!fields.expect("string", "[msgAuthoritativeEngineID!=STR]")) return;
  if (!fields.expect("integer", "[msgAuthoritativeEngineBoots!=INT]")) return;
  if (verbose) printLabelled("B=", fields);
  if (!fields.expect("integer", "[msgAuthoritativeEngineTime!=INT]")) return;
  if (verbose) printLabelled("T=", fields);
  if (!fields.expect("string", "[msgUserName!=STR]")) return;
  printLabelled("U=", fields);
  if (!fields.expect("string", "[msgAuthenticationParameters!=STR]")) return;
  fields.expect("string", "[msgPrivacyParameters!=STR]");
}

function printScopedPdu(message: Elements, out: Sink): void {
  if (!message.expect("sequence", "[!scoped PDU]")) return;
  const fields = message.inside();
  if (!fields.expect("string", "[contextEngineID!=STR]")) return;
  out.text("E=");
  fields.printOctets();
  out.text(" ");
  if (!fields.expect("string", "[contextName!=STR]")) return;
  printLabelled("C=", fields);
  printPdu(fields, out, VERSION_3);
}

/** Prints `F=apr `, and says whether the flags are sound. */
function printFlags({ packet, value, size }: Elements, out: Sink): boolean {
  const flags = size === 1 ? packet.u8(value) : 0;
  if (size !== 1) out.text("[msgFlags size ").dec(size).text("]");
  else if (flags >= 2 * REPORTABLE || (flags & (PRIVATE | AUTHENTICATED)) === PRIVATE) {
    out.text("[msgFlags=0x").upperHex(flags, 2).text("]");
  } else {
    out.text("F=").text(flags & AUTHENTICATED ? "a" : "").text(flags & PRIVATE ? "p" : "");
    out.text(flags & REPORTABLE ? "r " : " ");
    return true;
  }
  return false;
}

function printVersion3(message: Elements, out: Sink): void {
  if (!message.expect("sequence", "[!message]")) return;
  const header = message.inside();
  ifVerbose(message, "{ ");
  if (!header.expect("integer", "[msgID!=INT]")) return;
  if (!header.expect("integer", "[msgMaxSize!=INT]")) return;
  if (!header.expect("string", "[msgFlags!=STR]") || !printFlags(header, out)) return;
  if (!header.expect("integer", "[msgSecurityModel!=INT]")) return;
  ifVerbose(message, "} ");
  if (header.integer !== USER_BASED) {
    return void out.text("[security model ").dec(header.integer).text("]");
  }
  // tcpdump goes on after the last field, and not after the header as its length has it.
  message.at = header.at;
  ifVerbose(message, "{ USM ");
  if (!message.expect("string", "[msgSecurityParameters!=STR]")) return;
  printUserSecurity(message.inside());
  ifVerbose(message, "} { ScopedPDU ");
  printScopedPdu(message, out);
  ifVerbose(message, "} ");
}

export function printSnmp(packet: Reader, out: Sink): void {
  packet.protocol = "snmp";
  const datagram = new Elements(packet, out.text(" "), 0, packet.wireLength);
  if (!datagram.expect("sequence", "[!init SEQ]")) return;
  datagram.printExtra("iSEQ");
  const message = datagram.inside();
  if (!message.expect("integer", "[version!=INT]")) return;
  const version = message.integer;
  if (!(version in VERSIONS)) return void out.text("SNMP [version = ").dec(version).text("]");
  if (packet.options.verbosity > 0) out.text("{ ").text(VERSIONS[version]).text(" ");
  if (version === VERSION_3) printVersion3(message, out);
  else printCommunityMessage(message, out, version);
  ifVerbose(message, "} ");
}
