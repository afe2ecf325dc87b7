// AppleTalk (Inside AppleTalk, second edition): LocalTalk, DDP, NBP and ATP.

import { protocolNamed } from "../../text/dispatch.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { stop } from "../common/faults.ts";

const LLAP_DST = 0, LLAP_SRC = 1, LLAP_TYPE = 2, LLAP_SIZE = 3, SHORT_DDP = 1, LONG_DDP = 2;
const SHORT_DST_SOCKET = 2, SHORT_SRC_SOCKET = 3, SHORT_TYPE = 4, SHORT_SIZE = 5;
const DST_NET = 4, SRC_NET = 6, DST_NODE = 8, SRC_NODE = 9, DST_SOCKET = 10, SRC_SOCKET = 11;
const DDP_TYPE = 12, DDP_SIZE = 13, NBP = 2, ATP = 3, EIGRP_TYPE = 88, EVERY_NODE = 255;
const DDP_TYPES = names(
  { 1: "rtmp", 4: "echo", 5: "rtmpReq", 22: "IP", 23: "ARP", 75: "KLAP" },
  "#%u",
);
const SOCKETS = names({ 1: "rtmp", 2: "nis", 4: "echo", 6: "zip" }, "%u");

const NBP_SIZE = 2, NBP_REPLY = 0x30, MAX_NAME_SIZE = 32;
const TUPLE_NODE = 2, TUPLE_SOCKET = 3, TUPLE_ENUMERATOR = 4, TUPLE_SIZE = 5, MIN_TUPLE_SIZE = 8;
const NBP_OPERATIONS = names({ 0x10: "brRq", 0x20: "lkup", 0x30: "reply" });

const ATP_BITMAP = 1, ATP_ID = 2, ATP_USER_DATA = 4, ATP_SIZE = 8;
const ATP_REQUEST = 0x40, ATP_RESPONSE = 0x80, ATP_RELEASE = 0xc0, XO = 0x20, EOM = 0x10, STS = 8;
const ATP_FLAGS = bitNames([[XO, "XO"], [EOM, "EOM"], [STS, "STS"]]);

const EIGRP = protocolNamed("eigrp");

interface Endpoint {
  net: number;
  node: number;
  socket: number;
}

/** Prints `net.node`, or the network alone for a broadcast. */
export function printNode(out: Sink, net: number, node: number): Sink {
  return node === EVERY_NODE ? out.dec(net) : out.dec(net).text(".").dec(node);
}

/** Prints `"object:type@zone"` and moves past the tuple, unless a part is too long or cut. */
function printEntityName(packet: Reader, out: Sink): boolean {
  packet.skip(TUPLE_SIZE);
  for (const before of ['"', ":", "@"]) {
    out.text(before);
    const size = packet.has(0, 1) ? packet.u8(0) : 0;
    if (size > MAX_NAME_SIZE) return stop(out.text("[len=").dec(size).text("]"));
    out.printable(packet, 1, Math.min(size, packet.captured - 1));
    if (!packet.has(0, 1 + size)) return stop(out.text(" [|atalk]"));
    packet.skip(1 + size);
  }
  out.text('"');
  return true;
}

function readTuple(packet: Reader): Endpoint & { enumerator: number } {
  const enumerator = packet.u8(TUPLE_ENUMERATOR), socket = packet.u8(TUPLE_SOCKET);
  return { net: packet.u16(0), node: packet.u8(TUPLE_NODE), socket, enumerator };
}

function printNbp(packet: Reader, out: Sink, from: Endpoint): void {
  const length = packet.wireLength;
  if (length < NBP_SIZE + MIN_TUPLE_SIZE) {
    return void out.text(" truncated-nbp ").dec(length);
  }
  packet.expect(0, NBP_SIZE);
  const control = packet.u8(0),
    id = packet.u8(1),
    operation = control & 0xf0,
    count = control & 0x0f;
  if (!NBP_OPERATIONS.byValue.has(operation)) {
    out.text(" nbp-0x").hex(control).text("  ").dec(id);
    return void out.text(" (").dec(length - NBP_SIZE).text(")");
  }
  out.text(" nbp-").name(NBP_OPERATIONS, operation).text(" ").dec(id).text(":");
  packet.skip(NBP_SIZE);
  for (let i = 0; i < (operation === NBP_REPLY ? count : 1); i++) {
    packet.expect(0, TUPLE_SIZE);
    const { net, node, socket, enumerator } = readTuple(packet);
    const whole = printEntityName(packet, out.text(" "));
    const elsewhere = net !== from.net || node !== from.node;
    if (operation === NBP_REPLY) {
      if (enumerator !== 1) out.text("(").dec(enumerator).text(")");
      if (socket !== from.socket) out.text(" ").dec(socket);
      if (elsewhere) printNode(out.text(" [addr="), net, node).text("]");
    } else {
      if (count !== 1) out.text(" [ntup=").dec(count).text("]");
      if (enumerator !== 0) out.text(" [enum=").dec(enumerator).text("]");
      if (elsewhere || socket !== from.socket) {
        printNode(out.text(" [addr="), net, node).text(".").dec(socket).text("]");
      }
    }
    if (!whole) return;
  }
}

/** Prints the packets that a request asks for: `<0-7>` or `<0,2>`. */
function printBitmap(bitmap: number, out: Sink): void {
  out.text("<");
  if (bitmap & bitmap + 1) {
    for (let bit = 0; bitmap >> bit > 0; bit++) {
      if (bitmap >> bit & 1) out.dec(bit).text(bitmap >> bit > 1 ? "," : "");
    }
  } else if (bitmap > 1) out.text("0-").dec(31 - Math.clz32(bitmap));
  else out.text("0");
  out.text(">");
}

function printAtp(packet: Reader, out: Sink): void {
  if (!packet.has(0, ATP_SIZE)) return out.cut(packet);
  const control = packet.u8(0), kind = control & ATP_RELEASE, id = packet.u16(ATP_ID);
  const length = packet.wireLength - ATP_SIZE, userData = packet.u32(ATP_USER_DATA);
  const printFlags = (before: string, mask: number) => {
    if (control & mask) out.text(before).bits(ATP_FLAGS, control & mask, ",").text("]");
  };
  if (length < 0) return void out.text(" [|atp ").dec(packet.wireLength).text("]");
  if (kind === ATP_REQUEST || kind === ATP_RELEASE) {
    out.text(kind === ATP_RELEASE ? " atp-rel  " : control & XO ? " atp-req  " : " atp-req* ");
    out.dec(id);
    printBitmap(packet.u8(ATP_BITMAP), out);
    if (length > 0) out.text(" [len=").dec(length).text("]");
    if (kind === ATP_RELEASE) printFlags("[", XO | EOM | STS);
    else printFlags(" [", EOM | STS);
  } else if (kind === ATP_RESPONSE) {
    out.text(control & EOM ? " atp-resp*" : " atp-resp ").dec(id);
    out.text(":").dec(packet.u8(ATP_BITMAP));
    out.text(" (").dec(length).text(")");
    printFlags(" [", XO | STS);
  } else out.text(" atp-0x").hex(control).text("  ").dec(id).text(" (").dec(length).text(")");
  if (userData !== 0) out.text(" 0x").hex(userData);
}

function printEndpoints(packet: Reader, out: Sink, from: Endpoint, to: Endpoint): Sink {
  const print = ({ net, node, socket }: Endpoint) => {
    printNode(out, net, node).text(".");
    return packet.options.numeric ? out.dec(socket) : out.name(SOCKETS, socket);
  };
  print(from).text(" > ");
  return print(to).text(":");
}

function printDatagram(packet: Reader, out: Sink, type: number, from: Endpoint): void {
  if (type === NBP) printNbp(packet, out, from);
  else if (type === ATP) printAtp(packet, out);
  else if (type === EIGRP_TYPE) EIGRP.print(packet, out);
  else out.text(" at-").name(DDP_TYPES, type).text(" ").dec(packet.wireLength);
}

/** Whether a header is whole. If not, prints ` [|ddp 5]`, or ` [|ddp]` when the capture cut it. */
function hasHeader(packet: Reader, out: Sink, name: string, size: number): boolean {
  if (packet.wireLength < size) {
    out.text(" [|").text(name).text(" ").dec(packet.wireLength).text("]");
  } else if (!packet.has(0, size)) out.text(" [|").text(name).text("]");
  else return true;
  return false;
}

function printLongDdp(packet: Reader, out: Sink, gap: string): void {
  if (!hasHeader(packet, out, "ddp", DDP_SIZE)) return;
  const from = {
    net: packet.u16(SRC_NET),
    node: packet.u8(SRC_NODE),
    socket: packet.u8(SRC_SOCKET),
  };
  const to = { net: packet.u16(DST_NET), node: packet.u8(DST_NODE), socket: packet.u8(DST_SOCKET) };
  const type = packet.u8(DDP_TYPE);
  printDatagram(packet.skip(DDP_SIZE), printEndpoints(packet, out, from, to).text(gap), type, from);
}

export function printAppleTalk(packet: Reader, out: Sink): void {
  packet.protocol = "atalk";
  if (!packet.options.linkHeader) out.text("AT ");
  printLongDdp(packet, out, " ");
}

/** AppleTalk by its EtherType, which tcpdump marks as phase 1 even within SNAP. */
export function printAppleTalkPhase1(packet: Reader, out: Sink): void {
  printAppleTalk(packet, packet.options.verbosity > 0 ? out.text("et1 ") : out);
}

export function printLocalTalk(packet: Reader, out: Sink): void {
  packet.protocol = "llap";
  packet.context.linkHeaderSize = Math.min(LLAP_SIZE, packet.captured);
  if (!hasHeader(packet, out, "llap", LLAP_SIZE)) return;
  const dst = packet.u8(LLAP_DST), src = packet.u8(LLAP_SRC), kind = packet.u8(LLAP_TYPE);
  const ddpSize = kind === LONG_DDP ? DDP_SIZE : kind === SHORT_DDP ? SHORT_SIZE : 0;
  const { wireLength } = packet.skip(LLAP_SIZE);
  // A tcpdump quirk: of a frame that is too short, `-x` leaves out as many bytes as follow LLAP.
  packet.context.linkHeaderSize = wireLength < ddpSize
    ? wireLength || LLAP_SIZE
    : LLAP_SIZE + ddpSize;
  if (kind === LONG_DDP) printLongDdp(packet, out, "");
  else if (kind !== SHORT_DDP) {
    out.dec(src).text(" > ").dec(dst).text(" at-lap#").dec(kind).text(" ").dec(wireLength);
  } else if (hasHeader(packet, out, "sddp", SHORT_SIZE)) {
    const from = { net: 0, node: src, socket: packet.u8(SHORT_SRC_SOCKET) };
    const type = packet.u8(SHORT_TYPE);
    printEndpoints(packet, out, from, { net: 0, node: dst, socket: packet.u8(SHORT_DST_SOCKET) });
    printDatagram(packet.skip(SHORT_SIZE), out, type, from);
  }
}

/** LocalTalk in UDP, as the Kinetics gateways sent it. */
export function printKip(packet: Reader, out: Sink): void {
  packet.protocol = "llap";
  printLongDdp(packet.skip(LLAP_SIZE), packet.options.verbosity > 0 ? out.text("kip ") : out, "");
}
