// `-T smb`: the NetBIOS session and datagram services (RFC 1002 §4.3 and §4.4), which carry SMB.
// Debian's tcpdump is built without them, so the text is pktkit's own.

import type { Printer } from "../../../text/dispatch.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { IP_UDP } from "../../numbers.ts";
import { label } from "./fields.ts";
import { printName, printNameService } from "./netbios_names.ts";
import { printSmb1 } from "./smb1.ts";
import { printCompressedSmb, printEncryptedSmb, printSmb2 } from "./smb2.ts";

const NAME_PORT = 137, DATAGRAM_PORT = 138;
const SESSION_LENGTH = 1, SESSION_HEADER_SIZE = 4, MAGIC_SIZE = 4;
const MESSAGE = 0, REQUEST = 0x81, REFUSED = 0x83, RETARGET = 0x84;
const DATAGRAM_ID = 2, SOURCE_ADDRESS = 4, SOURCE_PORT = 8, DATAGRAM_BODY = 10, DATAGRAM_NAMES = 14;
const BROADCAST = 0x12, DATAGRAM_ERROR = 0x13;

const BY_MAGIC = new Map<number, Printer>([
  [0xff534d42, printSmb1],
  [0xfe534d42, printSmb2],
  [0xfd534d42, printEncryptedSmb],
  [0xfc534d42, printCompressedSmb],
]);
const SESSION_TYPES = names({
  0x81: "request",
  0x82: "accepted",
  0x83: "refused",
  0x84: "retarget",
  0x85: "keep-alive",
});
const SESSION_ERRORS = names({
  0x80: "not-listening",
  0x81: "not-listening-for-caller",
  0x82: "no-such-name",
  0x83: "no-resources",
  0x8f: "unspecified",
}, "0x%02x");
const DATAGRAM_TYPES = names({
  0x10: "unique",
  0x11: "group",
  0x12: "broadcast",
  0x13: "error",
  0x14: "query",
  0x15: "name-found",
  0x16: "name-not-found",
}, "type-%u");
/** The longest session packet that is not a message: a request with two names. */
const MAX_CONTROL_SIZE = 512;

function smbAt(packet: Reader, offset: number): Printer | undefined {
  return packet.has(offset, MAGIC_SIZE) ? BY_MAGIC.get(packet.u32(offset)) : undefined;
}

function printSessionControl(body: Reader, out: Sink, type: number): void {
  out.text("NBSS ").name(SESSION_TYPES, type);
  if (type === REQUEST) {
    const calling = printName(body, label(out, "called"), 0);
    printName(body, label(out, "calling"), calling);
  } else if (type === REFUSED) label(out, "error").name(SESSION_ERRORS, body.u8(0));
  else if (type === RETARGET) label(out, "to").ipv4(body, 0).text(".").dec(body.u16(4));
}

/** Prints the packets that start in a TCP segment. Segments are not put together. */
function printSession(packet: Reader, out: Sink): void {
  for (let separator = ": "; packet.wireLength > 0; separator = "; ") {
    packet.protocol = "nbss";
    out.text(separator);
    if (packet.wireLength < SESSION_HEADER_SIZE) return void out.text("NBSS continuation");
    const type = packet.u8(0), size = packet.u24(SESSION_LENGTH);
    if (type === MESSAGE) {
      packet.need(0, Math.min(packet.wireLength, SESSION_HEADER_SIZE + MAGIC_SIZE));
    }
    const smb = type === MESSAGE ? smbAt(packet, SESSION_HEADER_SIZE) : undefined;
    const body = packet.from(SESSION_HEADER_SIZE).limit(size);
    if (smb) {
      packet.protocol = "smb";
      smb(body, out);
    } else if (SESSION_TYPES.byValue.has(type) && size <= MAX_CONTROL_SIZE) {
      printSessionControl(body, out, type);
    } else return void out.text("NBSS continuation");
    packet.skip(SESSION_HEADER_SIZE + size);
  }
}

function printDatagram(packet: Reader, out: Sink): void {
  packet.protocol = "nbds";
  const port = packet.u16(SOURCE_PORT), type = packet.u8(0);
  out.text("NBDS ").name(DATAGRAM_TYPES, type);
  label(out, "id").text("0x").hex(packet.u16(DATAGRAM_ID), 4);
  label(out, "source").ipv4(packet, SOURCE_ADDRESS).text(".").dec(port);
  if (!DATAGRAM_TYPES.byValue.has(type)) return;
  if (type === DATAGRAM_ERROR) {
    return void label(out, "error").text("0x").hex(packet.u8(DATAGRAM_BODY), 2);
  }
  if (type > BROADCAST) return void printName(packet, label(out, "name"), DATAGRAM_BODY);
  const destination = printName(packet, label(out, "from"), DATAGRAM_NAMES);
  const data = printName(packet, label(out, "to"), destination);
  packet.protocol = "smb";
  packet.need(data, Math.min(MAGIC_SIZE, packet.wireLength - data));
  smbAt(packet, data)?.(packet.skip(data), out.text("; "));
}

export function printNetbios(packet: Reader, out: Sink): void {
  const { selector, srcPort, dstPort } = packet.context;
  if (selector !== IP_UDP) return printSession(packet, out);
  packet.protocol = "nbns";
  const onPort = (port: number) => srcPort === port || dstPort === port;
  const isDatagram = onPort(DATAGRAM_PORT) ||
    !onPort(NAME_PORT) && DATAGRAM_TYPES.byValue.has(packet.u8(0));
  if (isDatagram) printDatagram(packet, out);
  else printNameService(packet, out);
}
