// ICMPv6 by Wireshark's names.

import type { Cursor } from "../../../define/cursor.ts";
import type { Plainly, Shown } from "../../../define/definition.ts";
import { hexText } from "../../../define/values.ts";
import type { Icmp } from "../icmp_header.ts";
import { type multicastFields, recordTypeNumber } from "../multicast_messages.ts";
import { decodeTimeCode, RECORD_COUNT } from "../multicast_wire.ts";
import type { discoveryFields } from "./discovery_messages.ts";
import { optionSize, type Preference, PREFERENCES } from "./option_values.ts";
import * as wire from "./wire.ts";

type Value = Icmp & Plainly<typeof discoveryFields & typeof multicastFields> & {
  maxResponseCode?: number;
};
type Show = (value: Value, cursor: Cursor) => Shown;

const TOO_BIG = 2, PARAMETER_PROBLEM = 4, ECHOES = [128, 129], PARAMETER = 4;

function only(types: number[], show: Show): Show {
  return (value, cursor) => types.includes(value.type) ? show(value, cursor) : undefined;
}

/** One of the two first bytes of each option. */
function optionByte(offset: number): Show {
  return ({ type, options }, cursor) => {
    if (!options) return undefined;
    const shown: number[] = [];
    for (let at = wire.OPTIONS_AT[type], size; (size = optionSize(cursor, at)); at += size) {
      shown.push(cursor.u8(at + offset));
    }
    return shown;
  };
}

function preferenceNumber(preference: Preference | undefined): number | undefined {
  return typeof preference === "string" ? PREFERENCES[preference] : preference;
}

/** The prefixes and routes, which share names, in the order of their first options. */
function prefixesOf({ options = {} }: Value): { prefix: string; length: number }[] {
  const keys = Object.keys(options).filter((key) => key === "prefixes" || key === "routes");
  return keys.flatMap((key): { prefix: string; length: number }[] => options[key]!);
}

export const ICMPV6_NAMES: Readonly<Record<string, Show>> = {
  "icmpv6.echo.identifier": only(ECHOES, ({ id }) => hexText(id, 4)),
  "icmpv6.echo.sequence_number": only(ECHOES, ({ sequence }) => sequence),
  "icmpv6.mtu": only([TOO_BIG], (_, cursor) => cursor.u32(PARAMETER)),
  "icmpv6.pointer": only([PARAMETER_PROBLEM], (_, cursor) => cursor.u32(PARAMETER)),
  "icmpv6.nd.ns.target_address": only([wire.NEIGHBOR_SOLICITATION], ({ target }) => target),
  "icmpv6.nd.na.target_address": only([wire.NEIGHBOR_ADVERTISEMENT], ({ target }) => target),
  "icmpv6.nd.na.flag.r": ({ router }) => router,
  "icmpv6.nd.na.flag.s": ({ solicited }) => solicited,
  "icmpv6.nd.na.flag.o": ({ override }) => override,
  "icmpv6.nd.rd.target_address": only([wire.REDIRECT], ({ target }) => target),
  "icmpv6.rd.na.destination_address": ({ destination }) => destination,
  "icmpv6.nd.ra.cur_hop_limit": ({ hopLimit }) => hopLimit,
  "icmpv6.nd.ra.flag.m": ({ managed }) => managed,
  "icmpv6.nd.ra.flag.o": ({ otherConfig }) => otherConfig,
  "icmpv6.nd.ra.flag.h": ({ homeAgent }) => homeAgent,
  "icmpv6.nd.ra.flag.prf": ({ preference }) => preferenceNumber(preference),
  "icmpv6.nd.ra.router_lifetime": ({ routerLifetime }) => routerLifetime,
  "icmpv6.nd.ra.reachable_time": ({ reachableTime }) => reachableTime,
  "icmpv6.nd.ra.retrans_timer": ({ retransTimer }) => retransTimer,
  "icmpv6.opt.type": optionByte(0),
  "icmpv6.opt.length": optionByte(wire.LENGTH),
  "icmpv6.opt.linkaddr": ({ options = {} }) =>
    Object.keys(options).map((key) =>
      key === "sourceMac" || key === "targetMac" ? options[key] : []
    ),
  "icmpv6.opt.src_linkaddr": ({ options }) => options?.sourceMac,
  "icmpv6.opt.target_linkaddr": ({ options }) => options?.targetMac,
  "icmpv6.opt.prefix": (value) => prefixesOf(value).map(({ prefix }) => prefix),
  "icmpv6.opt.prefix.length": (value) => prefixesOf(value).map(({ length }) => length),
  "icmpv6.opt.prefix.flag.l": ({ options }) => options?.prefixes?.map((one) => one.onLink),
  "icmpv6.opt.prefix.flag.a": ({ options }) => options?.prefixes?.map((one) => one.autonomous),
  "icmpv6.opt.prefix.valid_lifetime": ({ options }) =>
    options?.prefixes?.map((one) => one.validLifetime),
  "icmpv6.opt.prefix.preferred_lifetime": ({ options }) =>
    options?.prefixes?.map((one) => one.preferredLifetime),
  "icmpv6.opt.route_lifetime": ({ options }) => options?.routes?.map((one) => one.lifetime),
  "icmpv6.opt.mtu": ({ options }) => options?.mtu,
  "icmpv6.opt.nonce": ({ options }) => options?.nonce,
  "icmpv6.opt.rdnss": ({ options }) => options?.dnsServers?.map((one) => one.addresses),
  "icmpv6.opt.rdnss.lifetime": ({ options }) => options?.dnsServers?.map((one) => one.lifetime),
  "icmpv6.opt.dnssl": ({ options }) => options?.dnsSearch?.map((one) => one.domains),
  "icmpv6.opt.dnssl.lifetime": ({ options }) => options?.dnsSearch?.map((one) => one.lifetime),
  "icmpv6.mld.multicast_address": ({ group }) => group,
  "icmpv6.mld.maximum_response_delay": ({ maxResponseCode, sources }) =>
    sources ? undefined : maxResponseCode,
  "icmpv6.mld.maximum_response_code": ({ maxResponseCode, sources }) =>
    sources && decodeTimeCode(maxResponseCode!, 12),
  "icmpv6.mld.flag.s": ({ suppress }) => suppress,
  "icmpv6.mld.flag.qrv": ({ robustness }) => robustness,
  "icmpv6.mld.qqi": ({ queryIntervalCode: code }) => code && decodeTimeCode(code, 4),
  "icmpv6.mld.nb_sources": ({ sources }) => sources?.length,
  "icmpv6.mld.source_address": ({ sources }) => sources,
  "icmpv6.mldr.nb_mcast_records": ({ records }, cursor) => records && cursor.u16(RECORD_COUNT),
  "icmpv6.mldr.mar.record_type": ({ records }) => records?.map(recordTypeNumber),
  "icmpv6.mldr.mar.nb_sources": ({ records }) => records?.map(({ sources }) => sources.length),
  "icmpv6.mldr.mar.multicast_address": ({ records }) => records?.map(({ group }) => group),
  "icmpv6.mldr.mar.source_address": ({ records }) => records?.map(({ sources }) => sources),
};
