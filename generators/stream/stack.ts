// The order of a template's layers, and those that stand in for any that were left out.

import { OptionError } from "../../codecs/base/errors.ts";
import { FORMATS, layerBetween, layerOf } from "../../codecs/define/codec.ts";
import type { Format, Values } from "../../codecs/define/format.ts";
import { buildBytes } from "../../codecs/packets/build.ts";
import { LayerStack } from "../../codecs/packets/layer_stack.ts";
import * as all from "../../codecs/protocols/families/all.ts";
import { type Table, TABLE_NAMES } from "../../codecs/protocols/frame.ts";

/** A layer of a template, with its fields as given. */
export interface Tier {
  format: Format;
  fields: Values;
}

const [ethernet, vlan, ipv4, ipv6, tcp, udp, gre] = [
  all.ethernet,
  all.vlan,
  all.ipv4,
  all.ipv6,
  all.tcp,
  all.udp,
  all.gre,
].map(({ format }) => format);

const plain = (format: Format): Tier => ({ format, fields: {} });

/** The tables by which a layer says what follows it. */
const tablesOf = ({ selector }: Format): Table[] => [selector?.spec.selects ?? []].flat();

/** The version of IP that a protocol needs, if it needs one. */
function onlyIpOf({ name }: Format): Format | undefined {
  if (name === "icmp" || name === "igmp") return ipv4;
  return name === "icmpv6" || /^ipv6[A-Z]/.test(name) ? ipv6 : undefined;
}

/** How far in a protocol is usually found. Layers that are given by name alone go in this order. */
export function depthOf(format: Format): number {
  const { role, etherType, ipProtocol } = format.definition;
  const tests = [
    format === ethernet,
    format === vlan,
    role === "link",
    etherType,
    role === "extension",
    ipProtocol,
  ];
  const depth = tests.findIndex(Boolean);
  return depth < 0 ? tests.length : depth;
}

/** Puts layers in their usual order, and refuses two for one place. */
export function inUsualOrder(tiers: readonly Tier[]): Tier[] {
  const sorted = tiers.toSorted((a, b) => depthOf(a.format) - depthOf(b.format));
  for (const [n, { format }] of sorted.entries()) {
    const outer = sorted[n - 1]?.format;
    if (!outer || outer === format || depthOf(outer) !== depthOf(format)) continue;
    throw new OptionError(
      format.name,
      `does not go with ${outer.name}, unless \`layers\` orders them`,
    );
  }
  return sorted;
}

/** Whether the walker finds `inner` when it is built inside `outer`, both with their defaults. */
function leadsTo(outer: Format, inner: Format): boolean {
  if (!mayLookInside(outer)) return false;
  const bytes = buildBytes(layerOf(outer, {}), layerOf(inner, {})), size = bytes.length;
  return new LayerStack().start(bytes, 0, size, size, outer).find(inner) !== undefined;
}

/** Whether it may go by the look of its payload, as MPLS, GTP and an ICMP error do. */
function mayLookInside({ definition }: Format): boolean {
  return definition.step !== undefined && definition.size !== "rest" && !definition.tcpPort;
}

function carries({ format: outer, fields }: Tier, inner: Format): boolean {
  const { definition } = inner, { next } = outer.definition, tables = tablesOf(outer);
  if (layerBetween(outer.name, inner.name)) return true;
  if (next) return next.name === inner.name;
  if (outer.role === "ip" && (onlyIpOf(inner) ?? outer) !== outer) return false;
  if (tables.some((table) => definition[table])) return true;
  const isPacket = inner.role === "ip" || inner.role === "link";
  // The user has chosen a number that no builder would.
  if (outer.selector && fields[outer.selector.name] !== undefined) {
    if (isPacket || tables.some((table) => definition.also?.[table])) return true;
  }
  if (definition.anyPort?.some((transport) => transport === outer.name)) return true;
  // No number leads to it, so only the user knows where it goes.
  const isPlaced = definition.anyPort ?? definition.between;
  if (!isPlaced && !TABLE_NAMES.some((table) => definition[table])) return true;
  return tables.length === 0 && mayLookInside(outer) && isPacket;
}

/** The layer that a protocol is usually found in, above the link. */
function carrierOf(format: Format): Format | undefined {
  const { etherType, ipProtocol, udpPort, tcpPort, anyPort, tunnelType } = format.definition;
  if (etherType || format.role === "link") return undefined;
  if (ipProtocol) return onlyIpOf(format) ?? ipv4;
  if (udpPort) return udp;
  if (tcpPort || anyPort) return tcpPort || anyPort![0] === "tcp" ? tcp : udp;
  return tunnelType && gre;
}

/** The layers to put between two, which may be none. */
function between(around: Tier, inner: Format): Format[] {
  const chain: Format[] = [], outer = around.format;
  for (let head: Format | undefined = inner; head; head = carrierOf(head)) {
    // IP in IP is never a default.
    if (head !== inner && head.role === "ip" && tablesOf(outer).includes("ipProtocol")) break;
    chain.unshift(head);
    if (!carries(around, head)) continue;
    const link = layerBetween(outer.name, head.name);
    return [...link ? [FORMATS.get(link.name)!] : [], ...chain.slice(0, -1)];
  }
  const next = FORMATS.get(outer.definition.next?.name ?? "");
  if (next && next !== outer && !next.definition.next) {
    return [next, ...between(plain(next), inner)];
  }
  throw new OptionError(inner.name, `does not go with ${outer.name}`);
}

/** What a layer carries when nothing is given after it. */
function usualPayloadOf(format: Format): Format | undefined {
  const { next, udpPort, tunnelType } = format.definition, tables = tablesOf(format);
  if (next) return FORMATS.get(next.name);
  if (tables.includes("ipProtocol")) return udp;
  if (format.selector?.spec.default === ethernet.definition.tunnelType![0]) return ethernet;
  if (tables.includes("etherType")) return ipv4;
  if (format.role !== "link" && !udpPort && !tunnelType) return undefined;
  return [ipv4, ethernet].find((inner) => leadsTo(format, inner));
}

/** Adds Ethernet, IP and a transport where they are left out: around, between and inside. */
export function completed(given: readonly Tier[]): Tier[] {
  const tiers = given[0]?.format === ethernet ? [given[0]] : [plain(ethernet)];
  const add = (tier: Tier): void => {
    tiers.push(...between(tiers.at(-1)!, tier.format).map(plain), tier);
  };
  given.slice(given[0] === tiers[0] ? 1 : 0).forEach(add);
  const added = new Set<Format>();
  for (let next; (next = usualPayloadOf(tiers.at(-1)!.format)) && !added.has(next);) {
    added.add(next);
    add(plain(next));
  }
  return tiers;
}

/** Swaps the default addresses, for a stream that goes the other way. */
export function reversed({ format, fields }: Tier): Tier {
  const [src, dst] = ["dst", "src"].map((key) => format.slots.get(key)?.spec.default);
  if (typeof src !== "string" || typeof dst !== "string") return { format, fields };
  return { format, fields: { ...fields, src: fields.src ?? src, dst: fields.dst ?? dst } };
}

/** Fields for the outermost layer of each name, in place of its own defaults. */
export type Defaults = Readonly<Record<string, Values | undefined>>;

/** Where only IPv6 has defaults, it stands in for an IPv4 layer that was not asked for. */
export function withDefaults(
  tiers: readonly Tier[],
  given: readonly Tier[],
  defaults: Defaults,
): Tier[] {
  const ip = tiers.findIndex(({ format }) => format.role === "ip");
  const isOpen = ip >= 0 && !given.includes(tiers[ip]) && !onlyIpOf(tiers[ip + 1].format);
  return tiers.map((tier, n) => {
    const format = n === ip && isOpen && !defaults.ipv4 && defaults.ipv6
      ? FORMATS.get("ipv6")!
      : tier.format;
    const own = ip < 0 || n <= ip ? defaults[format.name] : undefined;
    return { format, fields: { ...own, ...tier.fields } };
  });
}
