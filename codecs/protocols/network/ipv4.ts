// IPv4 and its options (RFC 791, RFC 2113). TCP lists its options in the same way.

import { formatIpv4 } from "../../base/addresses.ts";
import { getU16, getU32, NO_BYTES } from "../../base/bytes.ts";
import { checkKeys, checkList } from "../../define/checks.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import type { Frame } from "../frame.ts";
import { ETHER_IPV4, IP_EXPERIMENT, IP_IPV4, PPP_IPV4 } from "../numbers.ts";

export const DONT_FRAGMENT = 0x4000, MORE_FRAGMENTS = 0x2000, FRAGMENT_OFFSET = 0x1fff;
const SAP_IP = 6;

export const OPTION_END = 0, OPTION_NOP = 1, RECORD_ROUTE = 7, TIMESTAMP = 68;
export const LOOSE_ROUTE = 131, STRICT_ROUTE = 137, ROUTER_ALERT = 148;
/** Offsets in an option. */
export const POINTER = 2, ROUTE = 3, STAMP_FLAGS = 3, STAMPS = 4;
const ROUTES = { recordRoute: RECORD_ROUTE, looseRoute: LOOSE_ROUTE, strictRoute: STRICT_ROUTE };
const ROUTE_NAMES = Object.keys(ROUTES) as (keyof typeof ROUTES)[], WORD = 4;

/** A route in an option of IPv4. */
export interface Ipv4Route {
  /** Where the next address is in the option, counting from 1. It is 4 for the first. */
  pointer: number;
  /** The addresses. Those still to be recorded are usually 0.0.0.0. */
  addresses: string[];
}

/** IPv4's timestamp option. */
export interface Ipv4Timestamps {
  /** Where the next entry is in the option, counting from 1. It is 5 for the first. */
  pointer: number;
  /** How many hops found no room. */
  overflow: number;
  /** 0 for times alone, 1 with addresses, 3 with addresses that the sender chose. */
  flags: number;
  /** The entries. A time is in milliseconds since midnight UT. */
  entries: { address?: string; time: number }[];
}

interface OptionValues {
  routerAlert?: number;
  recordRoute?: Partial<Ipv4Route>;
  looseRoute?: Partial<Ipv4Route>;
  strictRoute?: Partial<Ipv4Route>;
  timestamps?: Partial<Ipv4Timestamps>;
}

/** The size of the option at `at`, or 0 at the end of the list and at a broken option. */
export function optionSize(bytes: Uint8Array, at: number, end: number): number {
  if (at >= end || bytes[at] === OPTION_END) return 0;
  if (bytes[at] === OPTION_NOP) return 1;
  return bytes[at + 1] >= 2 && at + bytes[at + 1] <= end ? bytes[at + 1] : 0;
}

/** The raw options `old`, with these contents put where they stand, or else added. `null` removes. */
export function replaceOptions(contents: Map<number, number[] | null>, old = NO_BYTES): Uint8Array {
  const options: number[] = [];
  const put = (kind: number): void => {
    const content = contents.get(kind);
    if (content) options.push(kind, 2 + content.length, ...content);
    contents.delete(kind);
  };
  let at = 0;
  for (let size; (size = optionSize(old, at, old.length)) > 0; at += size) {
    if (contents.has(old[at])) put(old[at]);
    else options.push(...old.subarray(at, at + size));
  }
  if (contents.size === 0) options.push(...old.subarray(at));
  for (const kind of contents.keys()) put(kind);
  return options.length === 0 ? NO_BYTES : Uint8Array.from(options);
}

function routeAt(bytes: Uint8Array, at: number, size: number): Ipv4Route {
  const addresses: string[] = [];
  for (let next = ROUTE; next < size; next += WORD) addresses.push(formatIpv4(bytes, at + next));
  return { pointer: bytes[at + POINTER], addresses };
}

function timestampsAt(bytes: Uint8Array, at: number, size: number): Ipv4Timestamps | undefined {
  const flags = bytes[at + STAMP_FLAGS] & 15, step = flags === 0 ? WORD : 2 * WORD, entries = [];
  if (size < STAMPS || (size - STAMPS) % step !== 0) return undefined;
  for (let next = at + STAMPS; next < at + size; next += step) {
    const time = getU32(bytes, next + step - WORD);
    entries.push(flags === 0 ? { time } : { address: formatIpv4(bytes, next), time });
  }
  return { pointer: bytes[at + POINTER], overflow: bytes[at + STAMP_FLAGS] >> 4, flags, entries };
}

/** Where each sound option of the header at the cursor starts in the buffer. */
function optionPlaces({ bytes, at, size, end }: Cursor): number[] {
  const places: number[] = [], past = Math.min(end, at + size);
  for (let next = at + IPV4_SIZE, step; (step = optionSize(bytes, next, past)); next += step) {
    places.push(next);
  }
  return places;
}

/** Sets the values of the options. One of the wrong size is passed over, and so is a repeated one. */
function parseOptions(into: OptionValues, cursor: Cursor): void {
  const { bytes } = cursor;
  for (const at of optionPlaces(cursor)) {
    const type = bytes[at], size = bytes[at + 1];
    const route = ROUTE_NAMES.find((name) => ROUTES[name] === type);
    const timestamps = type === TIMESTAMP && timestampsAt(bytes, at, size);
    if (timestamps) into.timestamps ??= timestamps;
    if (route && size % WORD === ROUTE) into[route] ??= routeAt(bytes, at, size);
    if (type === ROUTER_ALERT && size === WORD) into.routerAlert ??= getU16(bytes, at + 2);
  }
}

function checkOption(name: string, value: object, keys: string[], list: unknown): void {
  checkKeys(value, keys, `ipv4.${name}`);
  checkList(list as unknown[], `ipv4.${name}.${keys[0]}`);
}

function addressBytes(name: string, address = "0.0.0.0"): Uint8Array {
  return field.ipv4().spec.toBytes!(String(address), `ipv4.${name}`);
}

function routeContent(name: string, route: Partial<Ipv4Route>, frame: Frame): number[] {
  const { pointer = ROUTE + 1, addresses = [] } = route;
  checkOption(name, route, ["addresses", "pointer"], addresses);
  const list = addresses.flatMap((address) => [...addressBytes(name, address)]);
  return [frame.fit(`${name}.pointer`, pointer, 8), ...list];
}

function timestampsContent(stamps: Partial<Ipv4Timestamps>, frame: Frame): number[] {
  const { pointer = STAMPS + 1, overflow = 0, entries = [] } = stamps;
  checkOption("timestamps", stamps, ["entries", "pointer", "overflow", "flags"], entries);
  const { flags = entries.some(({ address }) => address) ? 1 : 0 } = stamps;
  const fit = (name: string, value: number, bits: number) =>
    frame.fit(`timestamps.${name}`, value, bits);
  const content = [
    fit("pointer", pointer, 8),
    fit("overflow", overflow, 4) << 4 | fit("flags", flags, 4),
  ];
  for (const { address, time = 0 } of entries) {
    if (flags !== 0) content.push(...addressBytes("timestamps", address));
    for (const shift of [24, 16, 8, 0]) content.push(fit("time", time, 32) >>> shift & 0xff);
  }
  return content;
}

/** The content of each option that `values` speaks of. */
function contentsOf(values: OptionValues, frame: Frame): Map<number, number[]> {
  const { routerAlert, timestamps } = values, contents = new Map<number, number[]>();
  if (routerAlert !== undefined) {
    contents.set(ROUTER_ALERT, [
      frame.fit("routerAlert", routerAlert, 16) >> 8,
      routerAlert & 0xff,
    ]);
  }
  for (const name of ROUTE_NAMES) {
    if (values[name] !== undefined) {
      contents.set(ROUTES[name], routeContent(name, values[name], frame));
    }
  }
  if (timestamps !== undefined) contents.set(TIMESTAMP, timestampsContent(timestamps, frame));
  return contents;
}

/** The type of each option, and of the one that ends the list. */
function optionTypes(cursor: Cursor): number[] {
  const { bytes, at, size, end } = cursor, places = optionPlaces(cursor), last = places.at(-1);
  const next = last === undefined ? at + IPV4_SIZE : last + optionSize(bytes, last, end);
  if (next < Math.min(end, at + size) && bytes[next] === OPTION_END) places.push(next);
  return places.map((place) => bytes[place]);
}

/** IPv4, by default from 192.0.2.1 to 192.0.2.2. */
export const ipv4 = defineCodec({
  name: "ipv4",
  role: "ip",
  etherType: [ETHER_IPV4],
  ipProtocol: [IP_IPV4],
  pppProtocol: [PPP_IPV4],
  llcSap: [SAP_IP],
  fields: {
    /** The version. */
    version: field.bits(4, { default: 4, wireshark: "ip.version" }).hidden(),
    /** The size of the header with its options, in bytes: a multiple of 4. */
    headerSize: field.bits(4, { scale: 4, measures: "header", wireshark: "ip.hdr_len" }).hidden(),
    /** The type of service byte: DSCP and ECN. */
    tos: field.u8({ hex: true, wireshark: "ip.dsfield" }),
    /** The size of header and payload. Segmentation offload leaves a 0. */
    length: field.u16({ measures: "packet", zeroIsNone: true }),
    /** The identification of a datagram's fragments. */
    id: field.u16({ hex: true, wireshark: "ip.id" }),
    /** The flag that must be clear. */
    reserved: field.flag({ wireshark: "ip.flags.rb" }).hidden(),
    /** The DF flag. */
    dontFragment: field.flag({ wireshark: "ip.flags.df" }),
    /** The MF flag. */
    moreFragments: field.flag({ wireshark: "ip.flags.mf" }),
    /** Where this fragment goes in the datagram, in bytes: a multiple of 8. */
    fragmentOffset: field.bits(13, { scale: 8 }),
    /** The time to live. */
    ttl: field.u8({ default: 64, wireshark: "ip.ttl" }),
    /** The payload's protocol number. */
    protocol: field.u8({ selects: "ipProtocol", default: IP_EXPERIMENT, wireshark: "ip.proto" }),
    /** The header checksum. */
    checksum: field.u16({ checksum: "header", hex: true, wireshark: "ip.checksum" }),
    /** The source address. */
    src: field.ipv4({ default: "192.0.2.1", wireshark: "ip.src" }),
    /** The destination address. */
    dst: field.ipv4({ default: "192.0.2.2", wireshark: "ip.dst" }),
    /** The raw options. The builder pads them with zeros, and they outrank the fields below. */
    options: field.bytes({ align: 4 }),
    /** The value of the router alert option, which is 0 for every router to look. */
    routerAlert: field.parsed<number | undefined>(),
    /** The route that is being recorded. */
    recordRoute: field.parsed<Ipv4Route | undefined, Partial<Ipv4Route>>(),
    /** The loose source route. Checksums inside cover its last address. */
    looseRoute: field.parsed<Ipv4Route | undefined, Partial<Ipv4Route>>(),
    /** The strict source route. */
    strictRoute: field.parsed<Ipv4Route | undefined, Partial<Ipv4Route>>(),
    /** The timestamp option. */
    timestamps: field.parsed<Ipv4Timestamps | undefined, Partial<Ipv4Timestamps>>(),
  },
  step(cursor, header): void {
    if (header.version !== 4) cursor.malformed("its version is not 4");
    if (header.fragmentOffset > 0) cursor.stop("fragment", "it is a later fragment");
    if (header.moreFragments) cursor.fragment = true;
  },
  parse(value, cursor): void {
    if (value.options.length > 0) parseOptions(value, cursor);
  },
  emit(value, frame, old): void {
    if (value.options !== old?.options) return;
    value.options = replaceOptions(contentsOf(value, frame), old?.options);
  },
  wireshark: {
    "ip.len": (_, { at, wireEnd }) => wireEnd - at,
    "ip.dsfield.dscp": ({ tos }) => tos >> 2,
    "ip.dsfield.ecn": ({ tos }) => tos & 3,
    "ip.flags": (_, cursor): string => `0x0${cursor.u16(IPV4_FRAGMENT) >> 13}`,
    "ip.frag_offset": ({ fragmentOffset }) => fragmentOffset / 8,
    "ip.addr": ({ src, dst }) => [src, dst],
    "ip.opt.type": (_, cursor) => optionTypes(cursor),
    "ip.opt.ra": ({ routerAlert }) => routerAlert,
    "ip.rec_rt": ({ recordRoute, looseRoute, strictRoute }) =>
      [recordRoute, looseRoute, strictRoute].map((route) =>
        route?.addresses.slice(0, Math.max(0, route.pointer - 1) >> 2)
      ),
    "ip.opt.time_stamp": ({ timestamps }) => timestamps?.entries.map(({ time }) => time),
    "ip.opt.time_stamp_addr": ({ timestamps }) => timestamps?.entries.map(({ address }) => address),
  },
});

/** An IPv4 header. */
export type Ipv4 = ValueOf<typeof ipv4>;

export const {
  tos: IPV4_TOS,
  length: IPV4_LENGTH,
  id: IPV4_ID,
  fragmentOffset: IPV4_FRAGMENT,
  ttl: IPV4_TTL,
  protocol: IPV4_PROTOCOL,
  checksum: IPV4_CHECKSUM,
  src: IPV4_SRC,
  dst: IPV4_DST,
} = ipv4.offsets;
export const IPV4_SIZE = ipv4.size;
