// Finds a frame's check sequence: one that the file or a header declares, or one whose CRC matches.

import { alignUp, getU16le } from "../base/bytes.ts";
import { type Crc, CRC_16, CRC_32 } from "../base/crc.ts";
import { linkFcsLength, packetFcsLength } from "../files/declared_fcs.ts";
import { wifiPaddingAt } from "../links/link_headers.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import type { Batch, Link } from "../packets/batch.ts";
import type { Place } from "../packets/layer_stack.ts";
import { ABSENT } from "../packets/layout.ts";
import * as frames from "../protocols/link/ethernet.ts";
import { radiotap, wifi } from "../protocols/link/link_codecs.ts";
import { mpacket, ppi } from "../protocols/link/wrapper_codecs.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import * as v6 from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";
import { Draft } from "./draft.ts";

// As constants of this module, V8 folds these into the code.
const { ethernet, ETHERNET_SIZE, ETHERNET_TYPE } = frames, { ETHER_IPV4, ETHER_IPV6 } = numbers;
const { IPV4_LENGTH, IPV4_SIZE } = v4, { IPV6_PAYLOAD_LENGTH, IPV6_SIZE } = v6;

export const FCS_SIZE = 4;
const RADIOTAP_PRESENT = 4, MORE_PRESENT = 0x80, HAS_TIMER = 1, HAS_FLAGS = 2, TIMER_SIZE = 8;
const RADIOTAP_FCS = 0x10, RADIOTAP_PADDED = 0x20, WIFI_PADDING = 2;
const PPI_FLAGS = 1, PPI_ALIGNED = 1, PPI_FIELD_SIZE = 4, PPI_FCS = 1;
const PPI_WIFI = 2, PPI_WIFI_FLAGS = 8, PPI_ETHERNET = 9;
/** With more interfaces, looking at them all for each batch would cost more than it saves. */
const MAX_LINKS = 64;

function radiotapFlagsAt(bytes: Uint8Array, { at, size }: Place): number {
  const present = bytes[at + RADIOTAP_PRESENT];
  let offset = RADIOTAP_PRESENT + 4;
  while (offset < size && bytes[at + offset - 1] & MORE_PRESENT) offset += 4;
  if (present & HAS_TIMER) offset = alignUp(offset, TIMER_SIZE) + TIMER_SIZE;
  return present & HAS_FLAGS && offset < size ? at + offset : ABSENT;
}

function ppiFlagsAt(bytes: Uint8Array, { at, size }: Place): number {
  const alignment = bytes[at + PPI_FLAGS] & PPI_ALIGNED ? 4 : 1;
  for (let offset = ppi.size; offset + PPI_FIELD_SIZE <= size;) {
    const type = getU16le(bytes, at + offset), value = offset + PPI_FIELD_SIZE;
    const flags = type === PPI_WIFI ? value + PPI_WIFI_FLAGS : type === PPI_ETHERNET ? value : size;
    if (flags < size) return at + flags;
    offset = alignUp(value + getU16le(bytes, at + offset + 2), alignment);
  }
  return ABSENT;
}

/** Whether the frame that ends at the draft's end has a right check sequence after its datagram. */
export function endsInFcs(draft: Draft, frame: number): boolean {
  const at = draft.end - FCS_SIZE;
  return mayEndInFcs(draft, frame) &&
    CRC_32.of(draft.bytes, frame, at) === draft.view.getInt32(at, true);
}

/** Padding is zeros, and so needs no CRC. An IP length of 0 says nothing of where the data ends. */
function mayEndInFcs(draft: Draft, frame: number): boolean {
  const { view, end, ipVersion, ipEnd, network } = draft, at = end - FCS_SIZE;
  if (draft.missing > 0 || at <= frame || view.getInt32(at) === 0) return false;
  if (ipVersion === 0 || ipEnd <= at || ipEnd > end) return true;
  return view.getUint16(network + (ipVersion === 4 ? IPV4_LENGTH : IPV6_PAYLOAD_LENGTH)) === 0;
}

/** Whether these are all Ethernet, and none declares a check sequence. */
export function areBareEthernet(links: readonly Link[]): boolean {
  return links.length <= MAX_LINKS &&
    links.every((link) => link.type === LINK_ETHERNET && linkFcsLength(link) === 0);
}

/** The first row from `i` on that is not IP up to the end of an Ethernet frame, or the count. */
function skipPlain({ count, view, offset, captured, note }: Batch, i: number): number {
  for (; i < count; i++) {
    const start = offset[i], size = captured[i];
    if (size < ETHERNET_SIZE + IPV4_SIZE || note[i] !== 0) break;
    const type = view.getUint16(start + ETHERNET_TYPE), ip = start + ETHERNET_SIZE;
    // No branch on the kind of packet, which no processor can guess.
    const length = size - ETHERNET_SIZE;
    const isIpv4 = +(type === ETHER_IPV4) & +(length === view.getUint16(ip + IPV4_LENGTH));
    const isIpv6 = +(type === ETHER_IPV6) &
      +(length - IPV6_SIZE === view.getUint16(ip + IPV6_PAYLOAD_LENGTH));
    if ((isIpv4 | isIpv6 | +(view.getInt32(start + size - FCS_SIZE) === 0)) === 0) break;
  }
  return i;
}

/** Make one, and move it. */
export class FcsFinder {
  /** The size of the check sequence that `next` or `find` came to. */
  size = 0;
  #draft = new Draft();
  /** Where the bytes start that a check sequence would cover. */
  #start = 0;
  #isEthernetOrWifi = false;
  /** Where a driver has put padding into the frame, or -1. */
  #padding = ABSENT;
  #headerDeclares = false;
  /** Where a header has a flag that declares it, or -1. */
  #flags = ABSENT;
  #flag = 0;
  #allBare = false;
  #presumes: boolean;

  /** With `presumes`, any 4 bytes that end a frame after its IP datagram count, as for `efcs`. */
  constructor(presumes = false) {
    this.#presumes = presumes;
  }

  /** Borrows a batch. */
  use(batch: Batch): this {
    this.#draft.use(batch);
    this.#allBare = !this.#presumes && areBareEthernet(batch.links);
    return this;
  }

  /** The first row from `i` on that has a check sequence, or the count. */
  next(batch: Batch, i: number): number {
    for (; i < batch.count; i++) {
      if (this.#allBare) i = skipPlain(batch, i);
      if (i < batch.count && this.find(batch, i) > 0) return i;
    }
    return batch.count;
  }

  /** Moves to packet `i`, and gives the size of its check sequence, or 0. */
  find(batch: Batch, i: number): number {
    const draft = this.#draft;
    this.open(batch, i);
    const declared = this.#headerDeclares ? FCS_SIZE : packetFcsLength(batch, i);
    const isKnown = declared === FCS_SIZE || declared === CRC_16.size;
    this.size = isKnown ? declared : FCS_SIZE;
    const at = draft.wireEnd - this.size;
    // Some files declare what they don't have: the datagram goes on to the frame's end.
    const isDoubtful = draft.ipVersion !== 0 && draft.ipEnd === draft.wireEnd;
    if (isKnown && at > this.#start && !isDoubtful) return this.size;
    this.size = FCS_SIZE;
    const hasTrailer = draft.ipVersion !== 0 && draft.ipEnd <= draft.wireEnd - FCS_SIZE;
    if (this.#presumes && hasTrailer) return FCS_SIZE;
    const matches = this.#isEthernetOrWifi && mayEndInFcs(draft, this.#start) &&
      this.crcUpTo(draft.end - FCS_SIZE, CRC_32) === draft.view.getInt32(draft.end - 4, true);
    return this.size = matches ? FCS_SIZE : 0;
  }

  /** Moves to packet `i`, for the two methods below. */
  open(batch: Batch, i: number): void {
    const draft = this.#draft, type = batch.linkType(i);
    draft.open(batch, i, type);
    this.#start = draft.start;
    this.#padding = this.#flags = ABSENT;
    this.#headerDeclares = false;
    this.#isEthernetOrWifi = type === LINK_ETHERNET;
    if (type !== LINK_ETHERNET) this.#readHeaders();
  }

  /** The check sequence of the frame, if its data ends at `end`. */
  crcUpTo(end: number, crc: Crc): number {
    const { bytes } = this.#draft, padding = this.#padding;
    if (padding === ABSENT || padding + WIFI_PADDING > end) return crc.of(bytes, this.#start, end);
    return crc.of(bytes, padding + WIFI_PADDING, end, crc.of(bytes, this.#start, padding));
  }

  /** Clears the flag by which radiotap or PPI declares a check sequence. */
  clearFlag(): void {
    if (this.#flags !== ABSENT) this.#draft.bytes[this.#flags] &= ~this.#flag;
  }

  #readHeaders(): void {
    const { bytes, layers, end } = this.#draft;
    let isPadded = false;
    for (let n = 0, place; (place = layers.at(n)) && place.format.role === "link"; n++) {
      const { format, at, size } = place;
      if (format === ethernet.format || format === wifi.format) {
        this.#start = at;
        this.#isEthernetOrWifi = true;
        if (isPadded) this.#padding = wifiPaddingAt(bytes, at);
        return;
      }
      if (at + size > end) return;
      if (format === mpacket.format) {
        this.#start = at + size;
        this.#headerDeclares = true;
      } else if (format === ppi.format) this.#readFlag(ppiFlagsAt(bytes, place), PPI_FCS);
      else if (format === radiotap.format) {
        this.#readFlag(radiotapFlagsAt(bytes, place), RADIOTAP_FCS);
        isPadded = this.#flags !== ABSENT && (bytes[this.#flags] & RADIOTAP_PADDED) !== 0;
      }
    }
  }

  #readFlag(at: number, flag: number): void {
    if (at === ABSENT) return;
    this.#flags = at;
    this.#flag = flag;
    this.#headerDeclares = (this.#draft.bytes[at] & flag) !== 0;
  }
}
