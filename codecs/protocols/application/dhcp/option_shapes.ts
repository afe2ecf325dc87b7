// The options of DHCP by name (RFC 2132 and IANA's registry).

import { formatIpv4, parseIpv4 } from "../../../base/addresses.ts";
import { refuse } from "../../../define/checks.ts";
import { fullName, openName } from "../../shapes/domain_name.ts";
import {
  type OptionInputs,
  options,
  OptionTable,
  type OptionValues,
} from "../../shapes/options.ts";
import * as shape from "../../shapes/shape.ts";
import type { Shape } from "../../shapes/shape.ts";
import { MESSAGE_TYPE, OVERLOAD, REQUEST_LIST } from "./wire.ts";

const { bytes, ipv4, list, struct, u16, u32, u8 } = shape;
const addresses = list(ipv4);

/** A receiver must drop closing zeros (RFC 2132 §2). */
const text: Shape<string> = {
  read: (source) => {
    let { end } = source;
    while (end > source.at && source.bytes[end - 1] === 0) end--;
    const value = source.whole(shape.text, source.at, end)!;
    source.at = source.end;
    return value;
  },
  write: shape.text.write,
};

// deno-fmt-ignore
export const messageType = shape.named(1, {
  discover: 1, offer: 2, request: 3, decline: 4, ack: 5, nak: 6, release: 7, inform: 8,
  forceRenew: 9, leaseQuery: 10, leaseUnassigned: 11, leaseUnknown: 12, leaseActive: 13,
});

const WIRE_ENCODING = 4, NAME_HEAD_SIZE = 3;
const nameHead = { flags: u8, rcode1: u8, rcode2: u8 };
const nameAsText = struct({ ...nameHead, name: text });
const nameAsLabels = struct({ ...nameHead, name: openName });

/** RFC 4702 §2. */
const clientFqdn: typeof nameAsText = {
  read(source): shape.Read<typeof nameAsText> {
    const hasLabels = source.end - source.at > NAME_HEAD_SIZE &&
      source.bytes[source.at] & WIRE_ENCODING;
    return (hasLabels ? nameAsLabels : nameAsText).read(source);
  },
  write: (target, value, path) =>
    ((value?.flags ?? 0) & WIRE_ENCODING ? nameAsLabels : nameAsText).write(target, value, path),
};

/** `10.1.0.0/16`, as its length and the bytes that matter (RFC 3442). */
const prefix: Shape<string> = {
  read(source): string {
    const width = u8.read(source), address = new Uint8Array(4);
    if (width > 32) throw shape.MISFIT;
    const at = source.take(width + 7 >> 3);
    address.set(source.bytes.subarray(at, source.at));
    return `${formatIpv4(address)}/${width}`;
  },
  write(target, value, path): void {
    const [, network = "", width] = /^(.*)\/([12]?\d|3[0-2])$/.exec(String(value)) ?? [];
    const address = parseIpv4(network) ?? refuse(path, value, "a prefix, as 10.0.0.0/8");
    target.add([+width, ...address.subarray(0, +width + 7 >> 3)]);
  },
};
const routes = list(struct({ destination: prefix, router: ipv4 }));

export const OPTIONS = {
  subnetMask: [1, ipv4],
  timeOffset: [2, shape.i32],
  routers: [3, addresses],
  timeServers: [4, addresses],
  dnsServers: [6, addresses],
  logServers: [7, addresses],
  hostname: [12, text],
  domainName: [15, text],
  rootPath: [17, text],
  defaultTtl: [23, u8],
  mtu: [26, u16],
  broadcastAddress: [28, ipv4],
  staticRoutes: [33, list(struct({ destination: ipv4, router: ipv4 }))],
  ntpServers: [42, addresses],
  vendorSpecific: [43, bytes],
  netbiosServers: [44, addresses],
  netbiosNodeType: [46, u8],
  requestedIp: [50, ipv4],
  leaseTime: [51, u32],
  overload: [OVERLOAD, u8],
  messageType: [MESSAGE_TYPE, messageType],
  serverId: [54, ipv4],
  requestList: [REQUEST_LIST, list(u8)],
  message: [56, text],
  maxMessageSize: [57, u16],
  renewalTime: [58, u32],
  rebindingTime: [59, u32],
  vendorClass: [60, text],
  clientId: [61, bytes],
  tftpServer: [66, text],
  bootFile: [67, text],
  userClass: [77, bytes],
  rapidCommit: [80, shape.present],
  clientFqdn: [81, clientFqdn],
  relayAgent: [
    82,
    options({
      circuitId: [1, bytes],
      remoteId: [2, bytes],
      linkSelection: [5, ipv4],
      subscriberId: [6, text],
      serverIdOverride: [11, ipv4],
    }, { width: 1 }),
  ],
  architectures: [93, list(u16)],
  ipv6OnlyWait: [108, u32],
  captivePortal: [114, text],
  subnetSelection: [118, ipv4],
  domainSearch: [119, list(fullName)],
  classlessRoutes: [121, routes],
  mudUrl: [161, text],
  microsoftRoutes: [249, routes],
} as const;

export const OPTION_TABLE = new OptionTable(OPTIONS);

/** The options of a DHCP message by name, and as `option250` those that have none. */
export type DhcpOptions = OptionValues<typeof OPTIONS>;
export type DhcpOptionInputs = OptionInputs<typeof OPTIONS>;
