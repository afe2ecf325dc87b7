// A packet template: the builders' layers, with fields that may change from packet to packet.

import { OptionError } from "../../codecs/base/errors.ts";
import { buildBytes } from "../../codecs/packets/build.ts";
import type { Layer } from "../../codecs/protocols/frame.ts";
import { type Ethernet, ethernet, type Vlan, vlan } from "../../codecs/protocols/link/ethernet.ts";
import { type Arp, arp } from "../../codecs/protocols/network/arp.ts";
import { type Icmp, icmp } from "../../codecs/protocols/network/icmp_header.ts";
import { icmpv6 } from "../../codecs/protocols/network/icmpv6/icmpv6_codec.ts";
import { type Ipv4, ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { type Ipv6, ipv6 } from "../../codecs/protocols/network/ipv6.ts";
import { type Tcp, tcp } from "../../codecs/protocols/transport/tcp.ts";
import { type Udp, udp } from "../../codecs/protocols/transport/udp.ts";
import { Random } from "../random.ts";
import { isChange, type Place, type Varying, type Word, wordsOf } from "./variation.ts";

/** A builder's fields. Addresses, ports, identifiers and the like may vary. */
export type TemplateFields<Fields> = {
  [Key in keyof Fields]?: Fields[Key] extends string | number ? Varying<Fields[Key]> : Fields[Key];
};

/** The layers of a generated packet. Ethernet, IPv4 and UDP stand in for those left out. */
export interface TemplateLayers {
  /** The Ethernet header. */
  ethernet?: TemplateFields<Ethernet>;
  /** A tag, or several from the outermost. */
  vlan?: TemplateFields<Vlan> | TemplateFields<Vlan>[];
  /** An ARP message, in place of IP. */
  arp?: TemplateFields<Arp>;
  /** An IPv4 header. */
  ipv4?: TemplateFields<Ipv4>;
  /** An IPv6 header. */
  ipv6?: TemplateFields<Ipv6>;
  /** A TCP header. */
  tcp?: TemplateFields<Tcp>;
  /** A UDP header. */
  udp?: TemplateFields<Udp>;
  /** An ICMP header. */
  icmp?: TemplateFields<Icmp>;
  /** An ICMPv6 header. */
  icmpv6?: TemplateFields<Icmp>;
  /** What the payload starts with. Zeros fill the rest, up to the signature. */
  payload?: string | Uint8Array;
}

export type LayerName = Exclude<keyof TemplateLayers, "payload">;

const PORTS: Record<string, Place> = { srcPort: [0, 16], dstPort: [16, 16] };
const ECHO: Record<string, Place> = {
  type: [0, 8],
  code: [8, 8],
  id: [32, 16],
  sequence: [48, 16],
};

/** For each layer, its builder and the fields that may vary. */
export const LAYERS: Record<
  LayerName,
  [build: (fields: object) => Layer, varying: Record<string, Place>]
> = {
  ethernet: [ethernet, { dst: [0, 48, "MAC"], src: [48, 48, "MAC"] }],
  vlan: [vlan, { priority: [0, 3], id: [4, 12] }],
  arp: [arp, {
    operation: [48, 16],
    senderMac: [64, 48, "MAC"],
    senderIp: [112, 32, "IPv4"],
    targetMac: [144, 48, "MAC"],
    targetIp: [192, 32, "IPv4"],
  }],
  ipv4: [ipv4, {
    tos: [8, 8],
    id: [32, 16],
    ttl: [64, 8],
    src: [96, 32, "IPv4"],
    dst: [128, 32, "IPv4"],
  }],
  ipv6: [ipv6, {
    trafficClass: [4, 8],
    flowLabel: [12, 20],
    hopLimit: [56, 8],
    src: [64, 128, "IPv6"],
    dst: [192, 128, "IPv6"],
  }],
  tcp: [tcp, { ...PORTS, seq: [32, 32], ack: [64, 32], window: [112, 16] }],
  udp: [udp, PORTS],
  icmp: [icmp, ECHO],
  icmpv6: [icmpv6, ECHO],
};

/** A header of the built template. */
export interface Header {
  name: LayerName;
  at: number;
  size: number;
  /** The constant fields as given. A length or checksum among them is left alone. */
  given: Record<string, unknown>;
}

export interface BuiltTemplate {
  /** The headers and the start of the payload. */
  bytes: Uint8Array;
  headers: Header[];
  /** Their `start` counts from the start of the frame. */
  words: Word[];
}

function oneOf(template: TemplateLayers, names: LayerName[]): LayerName | undefined {
  const [first, second] = names.filter((name) => template[name]);
  if (second) throw new OptionError(second, `does not go with ${first}`);
  return first;
}

function stackOf(template: TemplateLayers): [LayerName, object][] {
  const transport = oneOf(template, ["tcp", "udp", "icmp", "icmpv6"]);
  const network = oneOf(template, ["arp", "ipv4", "ipv6"]) ??
    (transport === "icmpv6" ? "ipv6" : "ipv4");
  if (network === "arp" && transport) throw new OptionError(transport, "does not go with arp");
  if (transport === (network === "ipv6" ? "icmp" : "icmpv6")) {
    throw new OptionError(transport, `does not go with ${network}`);
  }
  const upper: LayerName[] = network === "arp" ? [network] : [network, transport ?? "udp"];
  return [
    ["ethernet", template.ethernet ?? {}],
    ...[template.vlan ?? []].flat().map((tag): [LayerName, object] => ["vlan", tag]),
    ...upper.map((name): [LayerName, object] => [name, template[name] ?? {}]),
  ];
}

/** Each varying field draws from a stream of the seed of its own, from stream 1 on. */
export function buildTemplate(template: TemplateLayers, seed: number): BuiltTemplate {
  const headers: Header[] = [], words: Word[] = [], layers: Layer[] = [];
  let at = 0;
  for (const [name, fields] of stackOf(template)) {
    const [build, places] = LAYERS[name];
    const given = Object.fromEntries(
      Object.entries(fields).filter(([, value]) => !isChange(value)),
    );
    for (const [field, place] of Object.entries(places)) {
      const change = (fields as Record<string, unknown>)[field],
        random = new Random(seed, 1 + words.length);
      if (!isChange(change)) continue;
      const own = wordsOf(`${name}.${field}`, place, change, random);
      words.push(...own.map((word) => ({ ...word, start: at * 8 + word.start })));
    }
    const layer = build(given), size = buildBytes(layer).length;
    layers.push(layer);
    headers.push({ name, at, size, given });
    at += size;
  }
  return { bytes: buildBytes(...layers, template.payload ?? ""), headers, words };
}
