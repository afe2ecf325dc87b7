// Linux's monitor of sockets between virtual machines and their host (LINKTYPE_VSOCK).

import { printHex } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printU64le } from "../common/labelled.ts";
import { cutLinkHeader } from "./link_header.ts";

const SRC = 0, DST = 8, SRC_PORT = 16, DST_PORT = 20;
const OPERATION = 24, TRANSPORT = 26, HEADER_SIZE = 32;
const VIRTIO = 2, PAYLOAD = 4;
const VIRTIO_LENGTH = 24, VIRTIO_TYPE = 28, VIRTIO_OPERATION = 30, VIRTIO_FLAGS = 32;
const VIRTIO_BUFFER = 36, VIRTIO_FORWARDED = 40, VIRTIO_SIZE = 44;

const TRANSPORTS = names(
  { 0: "UNKNOWN", 1: "NO_INFO", [VIRTIO]: "VIRTIO" },
  "Invalid transport (%u)",
);
const OPERATIONS = names({
  0: "UNKNOWN",
  1: "CONNECT",
  2: "DISCONNECT",
  3: "CONTROL",
  [PAYLOAD]: "PAYLOAD",
}, " invalid op (%u)");
const VIRTIO_TYPES = names({ 1: "STREAM" }, "Invalid type (%u)");
const VIRTIO_OPERATIONS = names({
  0: "INVALID",
  1: "REQUEST",
  2: "RESPONSE",
  3: "RST",
  4: "SHUTDOWN",
  5: "RW",
  6: "CREDIT UPDATE",
  7: "CREDIT REQUEST",
}, "Invalid op (%u)");

function printVirtio(header: Reader, out: Sink): void {
  out.text(" (len ").dec(header.u32le(VIRTIO_LENGTH));
  out.text(", type ").name(VIRTIO_TYPES, header.u16le(VIRTIO_TYPE));
  out.text(", op ").name(VIRTIO_OPERATIONS, header.u16le(VIRTIO_OPERATION));
  out.text(", flags ").hex(header.u32le(VIRTIO_FLAGS));
  out.text(", buf_alloc ").dec(header.u32le(VIRTIO_BUFFER));
  out.text(", fwd_cnt ").dec(header.u32le(VIRTIO_FORWARDED)).text(")");
}

function printEnd(packet: Reader, out: Sink, id: number, port: number): Sink {
  return printU64le(packet, out, "", id).text(".").dec(packet.u32le(port));
}

export function printVsock(packet: Reader, out: Sink): void {
  const { verbosity } = packet.options;
  packet.protocol = "vsock";
  if (!packet.has(0, HEADER_SIZE)) return cutLinkHeader(packet, out);
  const transport = packet.u16le(TRANSPORT), operation = packet.u16le(OPERATION);
  out.name(TRANSPORTS, transport);
  const explained = verbosity > 0 && transport === VIRTIO;
  const cut = explained && !packet.has(HEADER_SIZE, VIRTIO_SIZE);
  if (explained && !cut) printVirtio(packet.from(HEADER_SIZE), out);
  printEnd(packet, out.text(cut ? "" : verbosity > 0 ? "\n\t" : " "), SRC, SRC_PORT).text(" > ");
  printEnd(packet, out, DST, DST_PORT).text(" ").name(OPERATIONS, operation);
  out.text(", length ").dec(packet.captured);
  const size = HEADER_SIZE + (transport === VIRTIO ? VIRTIO_SIZE : 0);
  packet.endLinkHeader(HEADER_SIZE);
  if (cut) return out.cut(packet);
  if (verbosity < 2 || operation !== PAYLOAD) return;
  if (!packet.has(size, 1)) return out.cut(packet);
  printHex(packet, out.text("\n"), "\t", size, packet.captured - size);
}
