// DHCPv6 (RFC 8415).

import { formatIpv6 } from "../../../base/addresses.ts";
import { getU16, getU32 } from "../../../base/bytes.ts";
import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import type { Cursor } from "../../../define/cursor.ts";
import type { Shown } from "../../../define/definition.ts";
import { field } from "../../../define/field.ts";
import { hexText } from "../../../define/values.ts";
import { OptionCursor } from "../../common/option_cursor.ts";
import { MAX_DEPTH, readOptions } from "../../shapes/options.ts";
import { type AnyShape, type Read, Source, Target } from "../../shapes/shape.ts";
import { shownText } from "../../shapes/shown.ts";
import { headOf, MESSAGE_TYPES, OPTION_TABLE, OPTIONS, writeBody } from "./dhcpv6_options.ts";
import type { Dhcpv6OptionInputs, Dhcpv6Options } from "./dhcpv6_options.ts";
import * as wire from "./wire.ts";

const { FIELDS_SIZE, IA_ADDRESS, IA_NA, IA_PD, IA_PREFIX, RELAY_MESSAGE, isRelayed } = wire;
const SERVER_PORT = 547, CLIENT_PORT = 546, OPTION_HEADER_SIZE = 4, MILLISECONDS_A_TICK = 10;
const TO_CLIENTS = [MESSAGE_TYPES.advertise, MESSAGE_TYPES.reply, MESSAGE_TYPES.reconfigure];

const source = new Source();

function headerSize(type: number): number {
  return isRelayed(type) ? wire.RELAY_HEADER_SIZE : wire.V6_HEADER_SIZE;
}

type Visit = (code: number, at: number, end: number) => void;

/** Visits a value and then each within it. A whole message counts as a relayed one. */
function visitValue(
  bytes: Uint8Array,
  code: number,
  at: number,
  end: number,
  visit: Visit,
  depth = 0,
): void {
  const fieldsSize = code === RELAY_MESSAGE ? headerSize(bytes[at]) : FIELDS_SIZE[code];
  if (at + (fieldsSize ?? 0) > end) return;
  visit(code, at, end);
  if (fieldsSize === undefined || depth >= MAX_DEPTH) return;
  const option = new OptionCursor(2).start(bytes, at + fieldsSize, end);
  while (option.next() && option.fits) {
    visitValue(bytes, option.code, option.value, option.after, visit, depth + 1);
  }
}

type Show = (cursor: Cursor) => Shown;

/** Shows each value with one of these codes, at any depth. */
function each(codes: number[], show: (bytes: Uint8Array, at: number, end: number) => Shown): Show {
  return ({ bytes, at, end }) => {
    const all: Shown[] = [];
    visitValue(bytes, RELAY_MESSAGE, at, end, (code, at, end) => {
      if (codes.includes(code)) all.push(show(bytes, at, end));
    });
    return all;
  };
}

function shown<Name extends keyof typeof OPTIONS>(
  names: Name[],
  show: (value: Read<typeof OPTIONS[Name][1]>) => Shown = (value) => value as Shown,
): Show {
  const shape: AnyShape = OPTIONS[names[0]][1];
  return each(names.map((name) => OPTIONS[name][0]), (bytes, at, end) => {
    const value = source.start(bytes).whole(shape, at, end);
    return value === undefined ? undefined : show(value as never);
  });
}

const ofRelay = (show: (bytes: Uint8Array, at: number) => Shown) =>
  each([RELAY_MESSAGE], (bytes, at) => isRelayed(bytes[at]) ? show(bytes, at) : undefined);
const longAt = (codes: number[], offset: number) =>
  each(codes, (bytes, at) => getU32(bytes, at + offset));

/** A DHCPv6 message, of a client, server or relay. By default a Solicit. */
export const dhcpv6 = defineCodec({
  name: "dhcpv6",
  udpPort: [SERVER_PORT],
  also: { udpPort: [CLIENT_PORT] },
  size: "rest",
  fields: {
    /** The kind of message. */
    type: field.named(8, MESSAGE_TYPES, { default: "solicit" }),
    /** Pairs replies with their request. A relay's message has none. */
    xid: field.parsed<number | undefined>(),
    /** In a relay's message: how many relays came before. */
    hopCount: field.parsed<number | undefined>(),
    /** In a relay's message: an address on the client's link. */
    linkAddress: field.parsed<string | undefined>(),
    /** In a relay's message: the client or relay that it stands for. */
    peerAddress: field.parsed<string | undefined>(),
    /** The options, by name. A relay's `relayMessage` is the message that it carries. */
    options: field.parsed<Dhcpv6Options, Dhcpv6OptionInputs>(),
  },
  parse(value, cursor): void {
    const { bytes, at, end } = cursor, type = bytes[at], size = headerSize(type);
    source.start(bytes);
    if (cursor.has(0, size)) Object.assign(value, source.whole(headOf(type), at + 1, at + size));
    value.options = {};
    cursor.need(0, size);
    const last = readOptions(value.options, OPTION_TABLE, source, at + size, end) - at;
    if (last < cursor.length) cursor.need(last, OPTION_HEADER_SIZE + cursor.u16(last + 2));
    if (source.fault) cursor.malformed(source.fault);
  },
  emit(value): Uint8Array {
    const target = new Target();
    writeBody(target, value, "dhcpv6");
    return Uint8Array.from(target.bytes);
  },
  ports({ type = "solicit" }): [number, number] {
    const number = typeof type === "number" ? type : MESSAGE_TYPES[type];
    if (isRelayed(number)) return [SERVER_PORT, SERVER_PORT];
    return TO_CLIENTS.includes(number) ? [SERVER_PORT, CLIENT_PORT] : [CLIENT_PORT, SERVER_PORT];
  },
  wiresharkInPlace: {
    "dhcpv6.msgtype": each([RELAY_MESSAGE], (bytes, at) => bytes[at]),
    "dhcpv6.xid": each([RELAY_MESSAGE], (bytes, at) => {
      return isRelayed(bytes[at]) ? undefined : hexText(getU32(bytes, at) & 0xffffff, 6);
    }),
    "dhcpv6.hopcount": ofRelay((bytes, at) => bytes[at + 1]),
    "dhcpv6.linkaddr": ofRelay((bytes, at) => formatIpv6(bytes, at + wire.LINK_ADDRESS)),
    "dhcpv6.peeraddr": ofRelay((bytes, at) => formatIpv6(bytes, at + wire.PEER_ADDRESS)),
    "dhcpv6.duid.bytes": shown(["clientId", "serverId"]),
    "dhcpv6.duid.type": shown(["clientId", "serverId"], (id) => id.length > 1 ? getU16(id, 0) : []),
    "dhcpv6.iaid": each([IA_NA, IA_PD], (bytes, at) => bytes.slice(at, at + 4)),
    "dhcpv6.iaid.t1": longAt([IA_NA, IA_PD], 4),
    "dhcpv6.iaid.t2": longAt([IA_NA, IA_PD], 8),
    "dhcpv6.iaaddr.ip": each([IA_ADDRESS], (bytes, at) => formatIpv6(bytes, at)),
    "dhcpv6.iaaddr.pref_lifetime": longAt([IA_ADDRESS], wire.V6_ADDRESS_SIZE),
    "dhcpv6.iaaddr.valid_lifetime": longAt([IA_ADDRESS], wire.V6_ADDRESS_SIZE + 4),
    "dhcpv6.iaprefix.pref_lifetime": longAt([IA_PREFIX], 0),
    "dhcpv6.iaprefix.valid_lifetime": longAt([IA_PREFIX], 4),
    "dhcpv6.iaprefix.pref_len": each([IA_PREFIX], (bytes, at) => bytes[at + wire.PREFIX_LENGTH]),
    "dhcpv6.iaprefix.pref_addr": each(
      [IA_PREFIX],
      (bytes, at) => formatIpv6(bytes, at + wire.PREFIX),
    ),
    "dhcpv6.requested_option_code": shown(["requestList"]),
    "dhcpv6.option_preference": shown(["preference"]),
    "dhcpv6.elapsed_time": shown(["elapsedTime"], (ticks) => ticks * MILLISECONDS_A_TICK),
    "dhcpv6.status_code": shown(["status"], ({ code }) => code),
    "dhcpv6.status_msg": shown(["status"], ({ message }) => message ? shownText(message) : []),
    "dhcpv6.interface_id": shown(["interfaceId"]),
    "dhcpv6.dns_server": shown(["dnsServers"]),
    "dhcpv6.search_list_entry": shown(["domainSearch"], (names) => names.map((name) => `${name}.`)),
    "dhcpv6.client_domain": shown(["clientFqdn"], ({ name }) => name || []),
  },
});

/** A DHCPv6 message. */
export type Dhcpv6 = ValueOf<typeof dhcpv6>;
