// The rarer link headers that stand before IP, or before a frame of another link type.

import { alignUp } from "../../base/bytes.ts";
import { defineCodec } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import * as link from "../../links/link_types.ts";
import { ETHER_IPV4, ETHER_IPV6, MAX_ETHER_LENGTH } from "../numbers.ts";
import { selectIp } from "./shims.ts";

const PKTAP_SIZE = 108, HOLDS_PACKET = 1;
const PRISM_SIZE = 144, AVS_LENGTH = 4, AVS_MAGIC = 0x802110, PFLOG_LEAST_SIZE = 45;

const LAST_ADDRESS_BYTE = 1, MAX_ADDRESS_SIZE = 4, UNNUMBERED_INFORMATION = 3;
const NLPID_SNAP = 0x80, NLPID_IPV6 = 0x8e, NLPID_IPV4 = 0xcc, NLPID_PPP = 0xcf;

const PREAMBLE = 0x55, MAX_PREAMBLE_SIZE = 64;
/** IEEE 802.3 Table 99-1: the delimiters of an express frame, and of a preemptable one's parts. */
const EXPRESS = 0xd5;
export const STARTS = [0xe6, 0x4c, 0x7f, 0xb3];
export const CONTINUATIONS = [0x61, 0x52, 0x9e, 0x2a];

/** The per-packet information header (PPI), before a frame of another link type. Read only. */
export const ppi = defineCodec({
  name: "ppi",
  role: "link",
  linkType: [link.LINK_PPI],
  readOnly: true,
  fields: {
    /** The header's size. */
    length: field.u16({ at: 2, littleEndian: true, measures: "header", wireshark: "ppi.length" }),
    /** The link type of what follows. */
    linkType: field.u32({ littleEndian: true, wireshark: "ppi.dlt" }),
  },
  step: (cursor, { linkType }) => cursor.select("linkType", link.linkTypeOfDlt(linkType)),
});

/** The header by which macOS names a packet's interface and process. Read only. */
export const pktap = defineCodec({
  name: "pktap",
  role: "link",
  linkType: [link.LINK_PKTAP, link.LINK_APPLE_PKTAP],
  readOnly: true,
  fields: {
    /** The header's size. */
    length: field.u32({ littleEndian: true, wireshark: "pktap.hdrlen" }),
    /** 1 if a packet follows. */
    recordType: field.u32({ littleEndian: true, wireshark: "pktap.rectype" }),
    /** The link type of what follows. */
    linkType: field.u32({ littleEndian: true, wireshark: "pktap.dlt" }),
    /** The interface's name. */
    interfaceName: field.text({ length: 24, wireshark: "pktap.ifname" }),
    /** The process's number. */
    pid: field.u32({ at: 52, littleEndian: true, wireshark: "pktap.pid" }),
    /** The process's name. */
    command: field.text({ length: 20, wireshark: "pktap.cmdname" }),
  },
  step(cursor, { length, recordType, linkType }): void {
    if (length < PKTAP_SIZE) cursor.malformed("its header length is too small");
    cursor.need(0, length);
    cursor.size = length;
    if (recordType === HOLDS_PACKET) cursor.select("linkType", link.linkTypeOfDlt(linkType));
  },
});

/** The header of the BSDs' `enc` interface, which shows packets inside IPsec. Read only. */
export const enc = defineCodec({
  name: "enc",
  role: "link",
  linkType: [link.LINK_ENC],
  readOnly: true,
  size: 12,
  fields: {
    /** The security parameter index. */
    spi: field.u32({ at: 4, hex: true, wireshark: "enc.spi" }),
  },
  step: selectIp,
});

/** The log of the BSDs' packet filter. Read only. */
export const pflog = defineCodec({
  name: "pflog",
  role: "link",
  linkType: [link.LINK_PFLOG],
  readOnly: true,
  fields: {
    /** The header's size, without its padding. */
    length: field.u8({ wireshark: "pflog.length" }),
    /** The address family. */
    family: field.u8({ wireshark: "pflog.af" }),
    /** 0 if the packet passed, 1 if it was blocked. */
    action: field.u8({ wireshark: "pflog.action" }),
  },
  step(cursor, { length }): void {
    if (length < PFLOG_LEAST_SIZE) cursor.malformed("its header length is too small");
    cursor.size = alignUp(length, 4);
    selectIp(cursor);
  },
});

/** The header of Solaris's `ipnet` devices, which show traffic between zones. Read only. */
export const ipnet = defineCodec({
  name: "ipnet",
  role: "link",
  linkType: [link.LINK_IPNET],
  readOnly: true,
  size: 24,
  fields: {
    /** The header's version. */
    version: field.u8({ wireshark: "ipnet.version" }),
    /** The address family. */
    family: field.u8({ wireshark: "ipnet.family" }),
    /** The size of what follows. */
    length: field.u32({ at: 4, measures: "payload", zeroIsNone: true }),
  },
  step: selectIp,
});

/** The Prism or AVS header, which older drivers put before an 802.11 frame. Read only. */
export const prism = defineCodec({
  name: "prism",
  role: "link",
  linkType: [link.LINK_PRISM, link.LINK_AVS],
  readOnly: true,
  size: 8,
  fields: {
    /** Prism's message code, or the version of AVS. */
    code: field.u32({ hex: true }),
  },
  step(cursor, { code }): void {
    const size = code >>> 8 === AVS_MAGIC ? cursor.u32(AVS_LENGTH) : PRISM_SIZE;
    if (size < cursor.size) cursor.malformed("its header length is too small");
    cursor.need(0, size);
    cursor.size = size;
    cursor.follow("wifi");
  },
});

/** The word that a Broadcom switch chip or a netANALYZER puts before a frame. Read only. */
export const framePrefix = defineCodec({
  name: "framePrefix",
  role: "link",
  linkType: [link.LINK_BROADCOM_PREPEND, link.LINK_NETANALYZER],
  readOnly: true,
  fields: {
    /** The port, and the device's flags. */
    tag: field.u32({ hex: true }),
  },
  next: { name: "ethernet" },
});

function addressSize(cursor: Cursor): number {
  for (let size = 2; size <= MAX_ADDRESS_SIZE; size++) {
    if (cursor.u8(size - 1) & LAST_ADDRESS_BYTE) return size;
  }
  return cursor.malformed("its address does not end");
}

/** Frame Relay (RFC 2427), or Cisco's variant with an EtherType. Read only. */
export const frameRelay = defineCodec({
  name: "frameRelay",
  role: "link",
  linkType: [link.LINK_FRAME_RELAY],
  readOnly: true,
  fields: {
    /** The circuit's number. */
    dlci: field.parsed<number>(),
  },
  step(cursor): void {
    const control = addressSize(cursor);
    cursor.size = control + 2;
    if (cursor.u8(control) !== UNNUMBERED_INFORMATION) {
      const type = cursor.u16(control);
      return cursor.select("etherType", type > MAX_ETHER_LENGTH ? type : 0);
    }
    if (cursor.u8(control + 1) === 0) cursor.size++; // Padding.
    const nlpid = cursor.u8(cursor.size - 1);
    if (nlpid === NLPID_IPV4) cursor.select("etherType", ETHER_IPV4);
    else if (nlpid === NLPID_IPV6) cursor.select("etherType", ETHER_IPV6);
    else if (nlpid === NLPID_SNAP) cursor.follow("snap");
    else if (nlpid === NLPID_PPP) cursor.follow("ppp");
  },
  parse(value, cursor): void {
    const size = addressSize(cursor);
    value.dlci = cursor.u8(0) >> 2 << 4 | cursor.u8(1) >> 4;
    if (size === MAX_ADDRESS_SIZE) value.dlci = value.dlci << 7 | cursor.u8(2) >> 1;
    const last = cursor.u8(size - 1), holdsControl = (last & 2) !== 0; // ITU-T Q.922 §3.3.7
    if (size > 2 && !holdsControl) value.dlci = value.dlci << 6 | last >> 2;
  },
  wireshark: { "fr.dlci": ({ dlci }) => dlci },
});

/** Where the delimiter is, in the 802.3br packet at `at`. */
export function delimiterAt(bytes: Uint8Array, at: number, end: number): number {
  const limit = Math.min(end, at + MAX_PREAMBLE_SIZE);
  // A capture may start with half a byte of preamble.
  if (at < limit && bytes[at] === (PREAMBLE & 0xf0)) at++;
  while (at < limit && bytes[at] === PREAMBLE) at++;
  return at;
}

function delimiterOffset({ bytes, at, end }: Cursor): number {
  return delimiterAt(bytes, at, end) - at;
}

/** The preamble of an Ethernet frame, or of a part of a preempted one (IEEE 802.3br). Read only. */
export const mpacket = defineCodec({
  name: "mpacket",
  role: "link",
  linkType: [link.LINK_MPACKET],
  readOnly: true,
  fields: {
    /** 0xd5 before an express frame. Others start or continue a frame that may be preempted. */
    delimiter: field.parsed<number>(),
  },
  step(cursor): void {
    const offset = delimiterOffset(cursor), delimiter = cursor.u8(offset);
    cursor.size = offset + 1;
    if (delimiter === EXPRESS || STARTS.includes(delimiter)) return cursor.follow("ethernet");
    if (!CONTINUATIONS.includes(delimiter)) return;
    cursor.size++; // The fragment's count.
    cursor.stop("fragment", "it continues a preempted frame");
  },
  parse: (value, cursor) => void (value.delimiter = cursor.u8(delimiterOffset(cursor))),
});
