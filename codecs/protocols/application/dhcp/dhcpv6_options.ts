// The options of DHCPv6 by name (RFC 8415 §21 and IANA's registry), and the messages that hold them.

import { OptionError } from "../../../base/errors.ts";
import { checkKeys } from "../../../define/checks.ts";
import { fullName, openName } from "../../shapes/domain_name.ts";
import * as options from "../../shapes/options.ts";
import * as shape from "../../shapes/shape.ts";
import type { Read, Shape, Target } from "../../shapes/shape.ts";
import * as wire from "./wire.ts";

const { bytes, ipv6, list, sized, struct, text, u16, u24, u32, u8 } = shape;
const addresses = list(ipv6), opaqueList = list(sized(2, bytes));

// deno-fmt-ignore
export const MESSAGE_TYPES = {
  solicit: 1, advertise: 2, request: 3, confirm: 4, renew: 5, rebind: 6, reply: 7, release: 8,
  decline: 9, reconfigure: 10, informationRequest: 11, relayForward: wire.RELAY_FORWARD,
  relayReply: wire.RELAY_REPLY, leaseQuery: 14, leaseQueryReply: 15,
};
const messageType = shape.named(1, MESSAGE_TYPES);

/** A DHCPv6 message inside a relay's. */
export interface Dhcpv6Message {
  /** The kind of message. */
  type: keyof typeof MESSAGE_TYPES | number;
  /** Pairs replies with their request. A relay's message has none. */
  xid?: number;
  /** In a relay's message: how many relays came before. */
  hopCount?: number;
  /** In a relay's message: an address on the client's link. */
  linkAddress?: string;
  /** In a relay's message: the client or relay that it stands for. */
  peerAddress?: string;
  /** The options, by name. */
  options: Dhcpv6Options;
}

export interface Dhcpv6MessageInput extends Partial<Omit<Dhcpv6Message, "options">> {
  options?: Dhcpv6OptionInputs;
}

const status = [13, struct({ code: u16, message: text })] as const;
const leaseOptions = options.options({ status });
const lifetimes = { preferredLifetime: u32, validLifetime: u32 };
const address = struct({ address: ipv6, ...lifetimes, options: leaseOptions });
const prefix = struct({ ...lifetimes, length: u8, prefix: ipv6, options: leaseOptions });
const leases = options.options({
  addresses: [wire.IA_ADDRESS, address, "repeats"],
  prefixes: [wire.IA_PREFIX, prefix, "repeats"],
  status,
});
const association = struct({ iaid: u32, t1: u32, t2: u32, options: leases });

/** All but the relayed message, which leads back here. */
export const OPTIONS = {
  clientId: [1, bytes],
  serverId: [2, bytes],
  iaNa: [wire.IA_NA, association, "repeats"],
  iaTa: [wire.IA_TA, struct({ iaid: u32, options: leases }), "repeats"],
  requestList: [6, list(u16)],
  preference: [7, u8],
  elapsedTime: [8, u16],
  serverUnicast: [12, ipv6],
  status,
  rapidCommit: [14, shape.present],
  userClass: [15, opaqueList],
  vendorClasses: [16, struct({ enterprise: u32, data: opaqueList }), "repeats"],
  vendorOptions: [17, struct({ enterprise: u32, data: bytes }), "repeats"],
  interfaceId: [18, bytes],
  reconfigureMessage: [19, messageType],
  reconfigureAccept: [20, shape.present],
  sipDomains: [21, list(fullName)],
  sipServers: [22, addresses],
  dnsServers: [23, addresses],
  domainSearch: [24, list(fullName)],
  iaPd: [wire.IA_PD, association, "repeats"],
  sntpServers: [31, addresses],
  refreshTime: [32, u32],
  remoteId: [37, struct({ enterprise: u32, id: bytes })],
  subscriberId: [38, bytes],
  clientFqdn: [39, struct({ flags: u8, name: openName })],
  ntpServers: [
    56,
    options.options({ address: [1, ipv6], multicast: [2, ipv6], name: [3, fullName] }),
    "repeats",
  ],
  bootFileUrl: [59, text],
  aftrName: [64, fullName],
  clientLinkAddress: [79, struct({ hardwareType: u16, address: bytes })],
  captivePortal: [103, text],
  mudUrl: [112, text],
} as const;

/** The options of a DHCPv6 message by name, and as `option250` those that have none. */
export type Dhcpv6Options = options.OptionValues<typeof OPTIONS> & { relayMessage?: Dhcpv6Message };
export type Dhcpv6OptionInputs =
  & options.OptionInputs<typeof OPTIONS>
  & { relayMessage?: Dhcpv6MessageInput };

const allOptions = options.optionsOf<Dhcpv6Options, Dhcpv6OptionInputs>(() => OPTION_TABLE);
const clientHead = struct({ xid: u24 });
const relayHead = struct({ hopCount: u8, linkAddress: ipv6, peerAddress: ipv6 });

/** The fields between the type and the options. */
export function headOf(type: number): Shape<Read<typeof clientHead | typeof relayHead>, never> {
  return wire.isRelayed(type) ? relayHead : clientHead;
}

/** Writes all of a message but its type. */
export function writeBody(target: Target, message: Dhcpv6MessageInput, path: string): void {
  const { type = "solicit", xid, hopCount, linkAddress = "::", peerAddress = "::" } = message;
  const isRelayed = wire.isRelayed(messageType.numberOf(type, `${path}.type`));
  const others = isRelayed ? ["xid"] as const : ["hopCount", "linkAddress", "peerAddress"] as const;
  const stray = others.find((key) => message[key] !== undefined);
  if (stray) throw new OptionError(`${path}.${stray}`, `a message of type ${type} has none`);
  if (isRelayed) relayHead.write(target, { hopCount, linkAddress, peerAddress }, path);
  else clientHead.write(target, { xid }, path);
  allOptions.write(target, message.options, `${path}.options`);
}

const MESSAGE_KEYS = ["type", "xid", "hopCount", "linkAddress", "peerAddress", "options"];

const relayMessage: Shape<Dhcpv6Message, Dhcpv6MessageInput> = {
  read(source): Dhcpv6Message {
    const type = u8.read(source), head = headOf(type).read(source);
    return { type: messageType.nameOf(type), ...head, options: allOptions.read(source) };
  },
  write(target, message = {}, path): void {
    checkKeys(message, MESSAGE_KEYS, path);
    messageType.write(target, message.type ?? "solicit", `${path}.type`);
    writeBody(target, message, path);
  },
};

export const OPTION_TABLE: options.OptionTable = new options.OptionTable({
  ...OPTIONS,
  relayMessage: [wire.RELAY_MESSAGE, relayMessage],
});
