// BOOTP (RFC 951) and DHCP (RFC 2131).

import { formatMac } from "../../../base/addresses.ts";
import { OptionError } from "../../../base/errors.ts";
import { checkText } from "../../../define/checks.ts";
import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import type { Cursor } from "../../../define/cursor.ts";
import type { Shown } from "../../../define/definition.ts";
import { field } from "../../../define/field.ts";
import { hexText } from "../../../define/values.ts";
import { END } from "../../common/option_cursor.ts";
import { bytesOfText, textOfBytes } from "../../shapes/escapes.ts";
import { type AnyShape, type Read, Source } from "../../shapes/shape.ts";
import { shownText } from "../../shapes/shown.ts";
import {
  IN_FILE,
  IN_SERVER_NAME,
  readOptions,
  visitOptions,
  writeOptions,
} from "./option_areas.ts";
import { type DhcpOptionInputs, type DhcpOptions, messageType, OPTIONS } from "./option_shapes.ts";
import * as wire from "./wire.ts";

const { FILE, SERVER_NAME, VENDOR, MAC_SIZE } = wire;
const SERVER_PORT = 67, CLIENT_PORT = 68, PROXY_PORT = 4011, HARDWARE_AREA_SIZE = 16;
/** Relays may drop a message that is shorter than BOOTP's (RFC 1542 §2.1). */
const LEAST_VENDOR_SIZE = 64;
const REPLIES = [
  "offer",
  "ack",
  "nak",
  "forceRenew",
  "leaseUnassigned",
  "leaseUnknown",
  "leaseActive",
];
const NAMES = [
  ["serverName", "serverNameArea", FILE - SERVER_NAME, IN_SERVER_NAME],
  ["file", "fileArea", VENDOR - FILE, IN_FILE],
] as const;

function nameIn({ bytes, at }: Cursor, from: number, to: number): string {
  let end = at + from;
  while (end < at + to && bytes[end] !== 0) end++;
  return textOfBytes(bytes, at + from, end);
}

function areaFor(given: unknown, size: number, isOverloaded: boolean, path: string): Uint8Array {
  const name = checkText(given, path);
  if (isOverloaded && name) throw new OptionError(path, "does not go with options.overload");
  const bytes = Uint8Array.from(isOverloaded ? [END] : bytesOfText(name));
  if (bytes.length <= size) return bytes;
  throw new OptionError(path, `expected at most ${size} bytes, got ${bytes.length}`);
}

const source = new Source();

/** tshark shows each piece of an option by itself. */
function shown<Name extends keyof typeof OPTIONS>(
  name: Name,
  show: (value: Read<typeof OPTIONS[Name][1]>) => Shown = (value) => value as Shown,
): (value: unknown, cursor: Cursor) => Shown {
  const [wanted, shape]: readonly [number, AnyShape] = OPTIONS[name];
  return (_, { bytes, at, end }) => {
    const all: Shown[] = [];
    visitOptions(bytes, at, end, ({ code, value, after }) => {
      const read = code === wanted
        ? source.start(bytes, value).whole(shape, value, after)
        : undefined;
      if (read !== undefined) all.push(show(read as never));
    });
    return all;
  };
}

/** A DHCP or BOOTP message. By default a Discover. */
export const dhcp = defineCodec({
  name: "dhcp",
  udpPort: [SERVER_PORT],
  also: { udpPort: [CLIENT_PORT, PROXY_PORT] },
  size: "rest",
  fields: {
    /** Whether it goes to a server or comes from one. The builder goes by the message type. */
    op: field.named(8, { request: wire.REQUEST, reply: wire.REPLY }, { wireshark: "dhcp.type" }),
    /** The kind of link, numbered as in ARP. */
    hardwareType: field.u8({ at: wire.HARDWARE, default: wire.ETHERNET }),
    /** The size of the client's address on it. */
    hardwareSize: field.u8({ at: wire.HARDWARE_SIZE, default: MAC_SIZE, wireshark: "dhcp.hw.len" }),
    /** How many relays it has passed. */
    hops: field.u8({ at: wire.HOPS, wireshark: "dhcp.hops" }),
    /** Pairs replies with their request. */
    xid: field.u32({ at: wire.XID, hex: true, wireshark: "dhcp.id" }),
    /** The seconds since the client began. */
    seconds: field.u16({ at: wire.SECONDS }),
    /** Whether replies must be broadcast. */
    broadcast: field.flag({ at: wire.FLAGS, wireshark: "dhcp.flags.bc" }),
    /** The other flags. */
    reserved: field.bits(15).hidden(),
    /** The address that the client has. */
    clientIp: field.ipv4({ at: wire.ADDRESSES, wireshark: "dhcp.ip.client" }),
    /** The address that it is given. */
    yourIp: field.ipv4({ wireshark: "dhcp.ip.your" }),
    /** The server to boot from. */
    serverIp: field.ipv4({ wireshark: "dhcp.ip.server" }),
    /** The relay. */
    relayIp: field.ipv4({ wireshark: "dhcp.ip.relay" }),
    /** The first six bytes of the client's hardware address. */
    clientMac: field.mac({ at: wire.CLIENT_MAC }),
    /** The other ten. */
    hardwareRest: field.bytes({ length: HARDWARE_AREA_SIZE - MAC_SIZE }).hidden(),
    /** The raw bytes of `serverName`, which outrank it. */
    serverNameArea: field.bytes({ at: SERVER_NAME, length: FILE - SERVER_NAME }).hidden(),
    /** The raw bytes of `file`, which outrank it. */
    fileArea: field.bytes({ at: FILE, length: VENDOR - FILE }).hidden(),
    /** The raw bytes of the cookie and `options`, which outrank them. */
    vendorArea: field.bytes().hidden(),
    /** The name of the server to boot from. It is empty where options take its place. */
    serverName: field.parsed<string>(),
    /** The file to boot, likewise. */
    file: field.parsed<string>(),
    /** The options by name, with the pieces of each joined. */
    options: field.parsed<DhcpOptions, DhcpOptionInputs>(),
  },
  parse(value, cursor): void {
    const options = readOptions(cursor), overload = options.overload ?? 0;
    value.serverName = overload & IN_SERVER_NAME ? "" : nameIn(cursor, SERVER_NAME, FILE);
    value.file = overload & IN_FILE ? "" : nameIn(cursor, FILE, VENDOR);
    value.options = options;
  },
  emit(value, _, old): void {
    const options = value.options ?? { messageType: "discover" };
    const rewrites = options !== old?.options && value.vendorArea === old?.vendorArea;
    const leastSize = old?.vendorArea.length ?? LEAST_VENDOR_SIZE;
    if (rewrites) value.vendorArea = writeOptions(options, leastSize);
    const overload = options.overload ?? 0, oldOverload = old?.options.overload ?? 0;
    for (const [name, area, size, bit] of NAMES) {
      const isStale = value[name] !== old?.[name] || (rewrites && (overload | oldOverload) & bit);
      if (!isStale || value[area] !== old?.[area]) continue;
      value[area] = areaFor(value[name] ?? "", size, (overload & bit) !== 0, `dhcp.${name}`);
    }
    const type = messageType.nameOf(messageType.numberOf(options.messageType ?? 0));
    value.op ??= REPLIES.includes(type as string) ? "reply" : "request";
  },
  ports({ op, relayIp = "0.0.0.0" }): [number, number] {
    // Between a relay and a server both ports are the server's (RFC 2131 §4.1).
    const client = relayIp === "0.0.0.0" ? CLIENT_PORT : SERVER_PORT;
    return op === "reply" || op === wire.REPLY ? [SERVER_PORT, client] : [client, SERVER_PORT];
  },
  wireshark: {
    "dhcp.flags": (_, cursor) => hexText(cursor.u16(wire.FLAGS), 4),
    // tshark takes a whole multiple of 256 for the wrong byte order, which some clients use.
    "dhcp.secs": ({ seconds }) => seconds % 256 === 0 ? seconds >> 8 : seconds,
    "dhcp.hw.type": ({ hardwareType, options }) =>
      [hardwareType, ...macInClientId(options) ? [wire.ETHERNET] : []].map((type) =>
        hexText(type, 2)
      ),
    "dhcp.hw.mac_addr": ({ hardwareType, hardwareSize, clientMac, options }) => [
      hardwareType === wire.ETHERNET && hardwareSize === MAC_SIZE ? clientMac : undefined,
      macInClientId(options),
    ],
    "dhcp.server": ({ serverName }) => shownText(serverName),
    "dhcp.file": ({ file }) => shownText(file),
    "dhcp.option.dhcp": shown("messageType", (type) => messageType.numberOf(type)),
    "dhcp.option.subnet_mask": shown("subnetMask"),
    "dhcp.option.time_offset": shown("timeOffset"),
    "dhcp.option.router": shown("routers"),
    "dhcp.option.domain_name_server": shown("dnsServers"),
    "dhcp.option.hostname": shown("hostname", shownText),
    "dhcp.option.domain_name": shown("domainName", shownText),
    "dhcp.option.interface_mtu": shown("mtu"),
    "dhcp.option.broadcast_address": shown("broadcastAddress"),
    "dhcp.option.ntp_server": shown("ntpServers"),
    "dhcp.option.requested_ip_address": shown("requestedIp"),
    "dhcp.option.ip_address_lease_time": shown("leaseTime"),
    "dhcp.option.option_overload": shown("overload"),
    "dhcp.option.dhcp_server_id": shown("serverId"),
    "dhcp.option.request_list_item": shown("requestList"),
    "dhcp.option.message": shown("message", shownText),
    "dhcp.option.dhcp_max_message_size": shown("maxMessageSize"),
    "dhcp.option.renewal_time_value": shown("renewalTime"),
    "dhcp.option.rebinding_time_value": shown("rebindingTime"),
    "dhcp.option.vendor_class_id": shown("vendorClass", shownText),
    "dhcp.option.tftp_server_name": shown("tftpServer", shownText),
    "dhcp.option.bootfile_name": shown("bootFile", shownText),
    "dhcp.fqdn.name": shown("clientFqdn", ({ name }) => shownText(name.replace(/\.$/, ""))),
    "dhcp.option.agent_information_option.agent_circuit_id": shown(
      "relayAgent",
      (agent) => agent.circuitId,
    ),
    "dhcp.option.agent_information_option.agent_remote_id": shown(
      "relayAgent",
      (agent) => agent.remoteId,
    ),
    "dhcp.option.dhcp_dns_domain_search_list_fqdn": ({ options }) => options.domainSearch,
  },
});

/** A DHCP message. */
export type Dhcp = ValueOf<typeof dhcp>;

function macInClientId({ clientId }: DhcpOptions): string | undefined {
  const isMac = clientId?.length === 1 + MAC_SIZE && clientId[0] === wire.ETHERNET;
  return isMac ? formatMac(clientId, 1) : undefined;
}
