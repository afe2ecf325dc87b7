// The addresses in DHCP (RFC 2131, RFC 2132) and DHCPv6 (RFC 8415).

import * as wire from "../../protocols/application/dhcp/wire.ts";
import { END, OptionCursor } from "../../protocols/common/option_cursor.ts";
import { GIVEN, type Hosts, isZero, NAMED, RECEIVER, SENDER } from "./hosts.ts";
import { IPV4_ADDRESS_SIZE as V4, IPV6_ADDRESS_SIZE as V6 } from "./hosts.ts";

const YOUR_IP = wire.ADDRESSES + V4, SERVER_IP = YOUR_IP + V4, RELAY_IP = SERVER_IP + V4;
const IN_FILE = 1, IN_SERVER_NAME = 2;
const REQUESTED_IP = 50, CLIENT_ID = 61, RELAY_AGENT = 82, ROUTES = 121, MICROSOFT_ROUTES = 249;
const LINK_SELECTION = 5, SERVER_OVERRIDE = 11;
/** The options that are lists of addresses: routers, servers of all kinds, subnets and routes. */
// deno-fmt-ignore
const ADDRESS_LISTS = new Set([
  3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 28, 32, 33, 41, 42, 44, 45, 48, 49, 54, 65, 68, 69, 70, 71, 72, 73,
  74, 75, 76, 85, 89, 92, 112, 118, 138, 150,
]);

const V6_ADDRESS_LISTS = new Set([12, 22, 23, 27, 28, 31, 34, 40, 52]);
const V6_CLIENT_ID = 1, V6_SERVER_ID = 2, V6_NTP = 56, NTP_ADDRESS = 1, V6_CLIENT_LINK = 79;
const DUID_WITH_TIME = 1, DUID_OF_LINK = 3, DUID_HEAD_SIZE = 4, DUID_TIME_SIZE = 4;
const V6_FROM_SERVER = new Set([2, 7, 10, wire.RELAY_REPLY]);
/** Room for the 32 relays that RFC 3315 allowed, and for the options around an address. */
const MAX_DEPTH = 36;

const option = new OptionCursor(1), subOption = new OptionCursor(1);
const v6Options = Array.from({ length: MAX_DEPTH + 1 }, () => new OptionCursor(2));

/** Says whether the message in `at..end` was whole. */
export function mapDhcp(hosts: Hosts, at: number, end: number): boolean {
  const { bytes, view } = hosts, first = at + wire.VENDOR + wire.COOKIE_SIZE;
  if (at + wire.CLIENT_MAC > end) return false;
  if (bytes[at] !== wire.REQUEST && bytes[at] !== wire.REPLY) return false;
  const isRequest = bytes[at] === wire.REQUEST;
  // The client's addresses are mapped as its own packets' source, in the server's replies too.
  const client = isRequest ? SENDER : GIVEN, server = isRequest ? RECEIVER : NAMED;
  const isRelayed = !isZero(bytes, at + RELAY_IP, V4);
  const mac = isRelayed ? GIVEN : isRequest ? SENDER : RECEIVER;
  hosts.ips(at + wire.ADDRESSES, at + SERVER_IP, V4, client);
  hosts.ips(at + SERVER_IP, at + wire.CLIENT_MAC, V4, server);
  if (bytes[at + wire.HARDWARE_SIZE] === wire.MAC_SIZE) hosts.mac(at + wire.CLIENT_MAC, mac);
  if (first > end) return false;
  if (view.getUint32(at + wire.VENDOR) !== wire.MAGIC_COOKIE) return true;
  const overload = mapOptions(hosts, first, end, client, server, mac), isWhole = option.fits;
  if (overload & IN_FILE) mapOptions(hosts, at + wire.FILE, at + wire.VENDOR, client, server, mac);
  if (overload & IN_SERVER_NAME) {
    mapOptions(hosts, at + wire.SERVER_NAME, at + wire.FILE, client, server, mac);
  }
  return isWhole;
}

/** Gives the value of the overload option, or 0. */
function mapOptions(
  hosts: Hosts,
  at: number,
  end: number,
  client: number,
  server: number,
  mac: number,
): number {
  const { bytes } = hosts;
  let overload = 0;
  option.start(bytes, at, end);
  while (option.next() && option.fits && option.code !== END) {
    const { code, value, after, size } = option;
    if (ADDRESS_LISTS.has(code)) hosts.ips(value, after, V4, server);
    else if (code === REQUESTED_IP) hosts.ips(value, after, V4, client);
    else if (code === ROUTES || code === MICROSOFT_ROUTES) mapRoutes(hosts, value, after, server);
    else if (code === RELAY_AGENT) mapRelayOptions(hosts, value, after, server);
    else if (code === wire.OVERLOAD && size === 1) overload = bytes[value];
    else if (code === CLIENT_ID && size === 1 + wire.MAC_SIZE && bytes[value] === wire.ETHERNET) {
      hosts.mac(value + 1, mac);
    }
  }
  return overload;
}

/** RFC 3442: a width, the bytes of the destination that matter, and a router. */
function mapRoutes(hosts: Hosts, at: number, end: number, role: number): void {
  while (at < end) {
    const bits = hosts.bytes[at], router = at + 1 + (bits + 7 >> 3);
    if (bits > 8 * V4 || router + V4 > end) return;
    hosts.prefix(at + 1, V4, bits, role);
    hosts.ip(router, V4, role);
    at = router + V4;
  }
}

function mapRelayOptions(hosts: Hosts, at: number, end: number, role: number): void {
  subOption.start(hosts.bytes, at, end);
  while (subOption.next() && subOption.fits) {
    const { code, value, after } = subOption;
    if (code === LINK_SELECTION || code === SERVER_OVERRIDE) hosts.ips(value, after, V4, role);
  }
}

/** Says whether the message in `at..end` was whole. */
export function mapDhcpv6(hosts: Hosts, at: number, end: number, depth = 0): boolean {
  if (at >= end) return false;
  const type = hosts.bytes[at], isRelayed = wire.isRelayed(type);
  const first = at + (isRelayed ? wire.RELAY_HEADER_SIZE : wire.V6_HEADER_SIZE);
  if (first > end) return false;
  const isReply = V6_FROM_SERVER.has(type);
  if (isRelayed) hosts.ips(at + wire.LINK_ADDRESS, first, V6, isReply ? GIVEN : SENDER);
  return mapV6Options(hosts, first, end, isReply, depth);
}

function mapV6Options(
  hosts: Hosts,
  at: number,
  end: number,
  isReply: boolean,
  depth: number,
): boolean {
  if (depth >= MAX_DEPTH) return false;
  const { bytes } = hosts, option = v6Options[depth].start(bytes, at, end);
  const client = isReply ? GIVEN : SENDER, server = isReply ? NAMED : RECEIVER;
  let isWhole = true;
  while (option.next() && option.fits) {
    const { code, value, after, size } = option, fieldsSize = wire.FIELDS_SIZE[code];
    if (fieldsSize <= size) {
      if (code === wire.IA_ADDRESS) hosts.ip(value, V6, client);
      if (code === wire.IA_PREFIX) {
        hosts.prefix(value + wire.PREFIX, V6, bytes[value + wire.PREFIX_LENGTH], client);
      }
      if (!mapV6Options(hosts, value + fieldsSize, after, isReply, depth + 1)) isWhole = false;
    } else if (code === wire.RELAY_MESSAGE) {
      if (!mapDhcpv6(hosts, value, after, depth + 1)) isWhole = false;
    } else if (V6_ADDRESS_LISTS.has(code)) hosts.ips(value, after, V6, server);
    else if (code === V6_NTP) {
      mapTimeServers(hosts, v6Options[depth + 1].start(bytes, value, after), server);
    } else if (code === V6_CLIENT_ID || code === V6_SERVER_ID) mapIdentifier(hosts, value, after);
    else if (code === V6_CLIENT_LINK && size === 2 + wire.MAC_SIZE) hosts.mac(value + 2, GIVEN);
  }
  return isWhole && option.fits;
}

/** RFC 5908 §4. */
function mapTimeServers(hosts: Hosts, option: OptionCursor, role: number): void {
  while (option.next() && option.fits) {
    if (option.code === NTP_ADDRESS) hosts.ips(option.value, option.after, V6, role);
  }
}

/** A DUID must be the same in both directions, so the options that set a frame's MACs spare it. */
function mapIdentifier(hosts: Hosts, at: number, end: number): void {
  const mac = end - wire.MAC_SIZE, extra = mac - at - DUID_HEAD_SIZE;
  if (extra !== 0 && extra !== DUID_TIME_SIZE) return;
  const type = extra === 0 ? DUID_OF_LINK : DUID_WITH_TIME;
  if (hosts.view.getUint16(at) === type) hosts.mac(mac, GIVEN);
}
