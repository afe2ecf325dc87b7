// BGP's Open message (RFC 4271 §4.2) and its capabilities (RFC 5492).

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { printAsNumber } from "../../common/vpn.ts";
import { printFamily } from "./families.ts";

const VERSION = 0, AS = 1, HOLD_TIME = 3, ID = 5, OPTIONS_LENGTH = 9, OPTIONS = 10;
const CAPABILITIES = 2, FAMILY_SIZE = 4, RESTARTED = 0x8000, FORWARDING_KEPT = 0x80;
const TLV: TlvFormat = { typeSize: 1, lengthSize: 1 };

const OPTION_NAMES = names({
  1: "Authentication Information",
  [CAPABILITIES]: "Capabilities Advertisement",
});
const DIRECTIONS = names({ 1: "Receive", 2: "Send", 3: "Both" }, "Bogus (0x%02x)");

type Capability = [name: string, print?: (value: Reader, out: Sink) => void, minimumSize?: number];

const nameAlone = () => {};
const CAPABILITY_KINDS: Record<number, Capability | undefined> = {
  1: [
    "Multiprotocol Extensions",
    (v, out) => printFamily(out, "\n\t\t", v.u16(0), v.u8(3)),
    4,
  ],
  2: ["Route Refresh", nameAlone],
  3: ["Cooperative Route Filtering"],
  4: ["Multiple Routes to a Destination"],
  5: ["Extended Next Hop Encoding"],
  8: ["Multiple Labels", printLabelCounts],
  64: ["Graceful Restart", printRestart, 2],
  65: ["32-Bit AS Number", printWideAs, 4],
  67: ["Dynamic Capability"],
  68: ["Multisession BGP"],
  69: ["Multiple Paths", printAddPath],
  70: ["Enhanced Route Refresh"],
  71: ["Long-lived Graceful Restart", nameAlone],
  128: ["Route Refresh (Cisco)", nameAlone],
};

export function printOpen(body: Reader, out: Sink): void {
  if (body.wireLength < OPTIONS) body.truncated();
  const length = body.u8(OPTIONS_LENGTH);
  out.text("\n\t  Version ").dec(body.u8(VERSION)).text(", my AS ").dec(body.u16(AS));
  out.text(", Holdtime ").dec(body.u16(HOLD_TIME)).text("s, ID ").ipv4(body, ID);
  out.text("\n\t  Optional parameters, length: ").dec(length);
  const option = new Tlvs(TLV, body, OPTIONS, OPTIONS + length);
  while (option.next()) {
    if (option.value > body.wireLength) body.truncated();
    if (!option.fits) {
      out.text("\n\t     Option ").dec(option.type).text(", length: ").dec(option.length);
      return void out.text(", goes past the end of the options");
    }
    out.text("\n\t    Option ").named(OPTION_NAMES, option.type);
    out.text(", length: ").dec(option.length);
    if (option.type === CAPABILITIES) printCapabilities(option.body(), out);
    else out.text("\n\t      no decoder for option ").dec(option.type);
  }
  if (option.left > 0) body.truncated();
}

function printCapabilities(list: Reader, out: Sink): void {
  for (const item = new Tlvs(TLV, list); item.next();) {
    const [name, print, minimumSize = 0] = CAPABILITY_KINDS[item.type] ?? ["Unknown"];
    out.text("\n\t      ").text(name).text(" (").dec(item.type).text("), length: ").dec(item.size);
    if (!list.has(item.value, item.size)) return out.cut(list);
    if (item.size < minimumSize) {
      return void out.text(" (too short, < ").dec(minimumSize).text(")");
    }
    if (print) print(item.body(), out);
    else out.text("\n\t\tno decoder for Capability ").dec(item.type);
    if (!print || list.options.verbosity > 1) printHex(list, out, "\n\t\t", item.value, item.size);
  }
}

function printWideAs(value: Reader, out: Sink): void {
  const number = value.u32(0);
  printAsNumber(value, out.text("\n\t\t 4 Byte AS "), number);
}

function printLabelCounts(value: Reader, out: Sink): void {
  for (; value.wireLength >= FAMILY_SIZE; value.skip(FAMILY_SIZE)) {
    printFamily(out, "\n\t\t", value.u16(0), value.u8(2)).text(", Count: ").dec(value.u8(3));
  }
}

function printRestart(value: Reader, out: Sink): void {
  const header = value.u16(0);
  out.text("\n\t\tRestart Flags: [").text(header & RESTARTED ? "R" : "none");
  out.text("], Restart Time ").dec(header & 0xfff).text("s");
  for (value.skip(2); value.wireLength >= FAMILY_SIZE; value.skip(FAMILY_SIZE)) {
    printFamily(out, "\n\t\t  ", value.u16(0), value.u8(2));
    out.text(", Forwarding state preserved: ").text(value.u8(3) & FORWARDING_KEPT ? "yes" : "no");
  }
}

function printAddPath(value: Reader, out: Sink): void {
  if (value.wireLength === 0) out.text(" (bogus)");
  for (; value.wireLength >= FAMILY_SIZE; value.skip(FAMILY_SIZE)) {
    printFamily(out, "\n\t\t", value.u16(0), value.u8(2));
    out.text(", Send/Receive: ").name(DIRECTIONS, value.u8(3));
  }
  if (value.wireLength > 0) out.invalid();
}
