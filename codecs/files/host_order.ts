// Link headers that are in the byte order of the file that holds them (tcpdump.org's LINKTYPE_
// registry). In memory they are little-endian, whatever the file was.

import { alignUp } from "../base/bytes.ts";
import { LINK_LINUX_SLL, LINK_LINUX_SLL2 } from "../links/link_types.ts";

const LINK_PFLOG = 117, LINK_USB = 189, LINK_USB_MAPPED = 220, LINK_NFLOG = 239;

type Fields = readonly (readonly [offset: number, size: number])[];

/** One packet, whose header is being turned from one byte order to the other. */
class Header {
  constructor(readonly bytes: Uint8Array, readonly isLittleEndian: boolean) {}

  /** Reverses a field, if it is all there, and gives its value, or else 0. */
  swap(offset: number, size: number): number {
    if (offset + size > this.bytes.length) return 0;
    const field = this.bytes.subarray(offset, offset + size);
    const append = (value: number, byte: number): number => value * 256 + byte;
    const value = this.isLittleEndian ? field.reduceRight(append, 0) : field.reduce(append, 0);
    field.reverse();
    return value;
  }

  swapAll(fields: Fields, start = 0): void {
    for (const [offset, size] of fields) this.swap(start + offset, size);
  }
}

const NFLOG_VERSION = 1, NFLOG_ATTRIBUTES = 4, ATTRIBUTE_TYPE = 2, ATTRIBUTE_HEADER_SIZE = 4;

function swapNflog(header: Header): void {
  const { bytes } = header;
  if (bytes[NFLOG_VERSION] !== 0) return;
  for (let at = NFLOG_ATTRIBUTES; at + ATTRIBUTE_HEADER_SIZE <= bytes.length;) {
    const size = alignUp(header.swap(at, 2), 4);
    header.swap(at + ATTRIBUTE_TYPE, 2);
    if (size < ATTRIBUTE_HEADER_SIZE) return;
    at += size;
  }
}

const USB_TRANSFER = 9, ISOCHRONOUS = 0;
/** The request's id, the bus, seconds, microseconds, the status and two lengths. */
const USB_FIELDS: Fields = [[0, 8], [12, 2], [16, 8], [24, 4], [28, 4], [32, 4], [36, 4]];
/** The counts of errors and of descriptors, where other transfers have their setup packet. */
const USB_ISOCHRONOUS_FIELDS: Fields = [[40, 4], [44, 4]];
/** The interval, the start frame and the flags. */
const USB_MAPPED_FIELDS: Fields = [[48, 4], [52, 4], [56, 4]];
const USB_DESCRIPTOR_COUNT = 60, USB_DESCRIPTORS = 64, USB_DESCRIPTOR_SIZE = 16;
/** The status, the offset and the length. */
const USB_DESCRIPTOR_FIELDS: Fields = [[0, 4], [4, 4], [8, 4]];

function swapUsb(header: Header): void {
  header.swapAll(USB_FIELDS);
  if (header.bytes[USB_TRANSFER] === ISOCHRONOUS) header.swapAll(USB_ISOCHRONOUS_FIELDS);
}

function swapMappedUsb(header: Header): void {
  swapUsb(header);
  header.swapAll(USB_MAPPED_FIELDS);
  const count = header.swap(USB_DESCRIPTOR_COUNT, 4);
  if (header.bytes[USB_TRANSFER] !== ISOCHRONOUS) return;
  const end = Math.min(header.bytes.length, USB_DESCRIPTORS + count * USB_DESCRIPTOR_SIZE);
  for (let at = USB_DESCRIPTORS; at < end; at += USB_DESCRIPTOR_SIZE) {
    header.swapAll(USB_DESCRIPTOR_FIELDS, at);
  }
}

const SLL_PROTOCOL = 14, SLL_SIZE = 16, SLL2_PROTOCOL = 0, SLL2_SIZE = 20;
/** By protocol: the id of CAN and CAN FD; the priority, length and acceptance field of CAN XL. */
const CAN_FIELDS = new Map<number, Fields>([
  [0x0c, [[0, 4]]],
  [0x0d, [[0, 4]]],
  [0x0e, [[0, 4], [6, 2], [8, 4]]],
]);

function swapCookedCan(header: Header, protocolAt: number, payloadAt: number): void {
  const protocol = header.bytes[protocolAt] << 8 | header.bytes[protocolAt + 1];
  header.swapAll(CAN_FIELDS.get(protocol) ?? [], payloadAt);
}

const PFLOG_LENGTH = 0;
/** The user and the process, of the packet and of the rule. */
const PFLOG_FIELDS: Fields = [[44, 4], [48, 4], [52, 4], [56, 4]];

function swapPflog(header: Header): void {
  const length = header.bytes[PFLOG_LENGTH];
  header.swapAll(PFLOG_FIELDS.filter(([offset, size]) => offset + size <= length));
}

const SWAPS = new Map<number, (header: Header) => void>([
  [LINK_LINUX_SLL, (header) => swapCookedCan(header, SLL_PROTOCOL, SLL_SIZE)],
  [LINK_LINUX_SLL2, (header) => swapCookedCan(header, SLL2_PROTOCOL, SLL2_SIZE)],
  [LINK_PFLOG, swapPflog],
  [LINK_USB, swapUsb],
  [LINK_USB_MAPPED, swapMappedUsb],
  [LINK_NFLOG, swapNflog],
]);

/** Turns the host-order fields of a packet to the other byte order, in place, if it has any. */
export function swapHostOrder(
  linkType: number,
  bytes: Uint8Array,
  start: number,
  size: number,
  from: "big" | "little",
): void {
  const swap = SWAPS.get(linkType);
  swap?.(new Header(bytes.subarray(start, start + size), from === "little"));
}
