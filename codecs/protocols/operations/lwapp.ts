// The Lightweight Access Point Protocol (RFC 5412).

import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printUnsupported, stop } from "../common/faults.ts";

const MESSAGE: TlvFormat = { typeSize: 2, lengthSize: 2, headerSize: 8, overruns: true };
const CONTROL_PORT = 12223, IDENTITY_SIZE = 6, FRAGMENT = 1, LENGTH = 2, HEADER_SIZE = 6;
const CONTROL_BIT = 4;

const FLAGS = bitNames({ 1: "Last Fragment Bit", 2: "Fragment Bit", 4: "Control Bit" });
// deno-fmt-ignore
const MESSAGES = names({
  1: "Discovery req", 2: "Discovery resp", 3: "Join req", 4: "Join resp", 5: "Join ack",
  6: "Join confirm", 10: "Configure req", 11: "Configure resp", 12: "Update req", 13: "Update resp",
  14: "WTP event req", 15: "WTP event resp", 16: "Change state event req",
  17: "Change state event resp", 22: "Echo req", 23: "Echo resp", 24: "Image data req",
  25: "Image data resp", 26: "Channel status req", 27: "Channel status resp", 30: "Key update req",
  31: "Key update resp", 32: "Primary discovery req", 33: "Primary discovery resp",
  34: "Data transfer req", 35: "Data transfer resp", 36: "Clear config ind", 37: "Wlan config req",
  38: "Wlan config resp", 39: "Mobile config req", 40: "Mobile config resp",
});

/** Prints the transport header at `at`, and says whether details should follow. */
function printHeader(packet: Reader, out: Sink, at: number, data: boolean): boolean {
  packet.need(at, HEADER_SIZE);
  const first = packet.u8(at), length = packet.u16(at + LENGTH), width = data ? 2 : 1;
  if (first >> 6 !== 0) return stop(printUnsupported(out, "LWAPP ", first >> 6));
  const verbose = packet.options.verbosity > 0;
  out.text("LWAPPv0, ").text(first & CONTROL_BIT ? "Control" : "Data").text(" frame");
  if (verbose) out.text(", Radio-id ").padded(first >> 3 & 7, width, " ");
  out.text(", Flags [").bits(FLAGS, first & 7).text("]");
  if (!verbose) return stop(out.text(", length ").dec(packet.wireLength));
  if (data && length < HEADER_SIZE) {
    return stop(out.text(", length ").dec(length).text(" < transport header length"));
  }
  out.text(", Frag-id ").padded(packet.u8(at + FRAGMENT), width, " ").text(", length ").dec(length);
  return true;
}

/** A control frame to the controller starts with the access point's address. */
export function printLwappControl(packet: Reader, out: Sink): void {
  packet.protocol = "lwapp_control";
  const at = packet.context.srcPort === CONTROL_PORT ? 0 : IDENTITY_SIZE;
  if (!printHeader(packet, out, at, false)) return;
  if (at > 0) out.text("\n\tAP identity: ").mac(packet, 0);
  const list = packet.from(at + HEADER_SIZE, packet.u16(at + LENGTH));
  for (const tlv = new Tlvs(MESSAGE, list); tlv.next();) {
    list.need(tlv.value, 0);
    if (!tlv.fits) return void out.text("\n\t  Msg goes past end of PDU");
    out.text("\n\t  Msg type: ").named(MESSAGES, tlv.type >> 8);
    out.text(", Seqnum: ").dec(tlv.type & 0xff);
    out.text(", Msg len: ").dec(tlv.size).text(", Session: 0x").hex(list.u32(tlv.at + 4), 8);
  }
}

export function printLwappData(packet: Reader, out: Sink): void {
  packet.protocol = "lwapp_data";
  if (printHeader(packet, out, 0, true)) {
    printHex(packet, out, "\n\t", HEADER_SIZE, packet.u16(LENGTH) - HEADER_SIZE);
  }
}
