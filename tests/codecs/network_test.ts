import * as lib from "../../mod.ts";
import { OVER_IPV4, OVER_IPV6, testCodecs } from "../support/codec_properties.ts";

const { build, erspan, erspan3, ethernet, geneve, gre, gtp, ipv4, ipv6, mpls, ppp, udp } = lib;
const { icmpv6, igmp, lldp, sctp } = lib;
const DATAGRAM = [ipv4(), udp(), "odd"], FRAME = build(ethernet(), ...DATAGRAM);
const some = (count: number, make) => Array.from({ length: count }, make);
const hexes = (numbers: number[], digits: number) =>
  numbers.map((number) => `0x${number.toString(16).padStart(digits, "0")}`);

testCodecs("tunnels", [
  {
    codec: geneve,
    fields: (r) => ({
      vni: r.bits(24),
      oam: r.flag(),
      options: some(r(3), () => ({ class: 0xfff0 + r(9), type: r(256), data: r.bytes(4 * r(4)) })),
    }),
    outside: [...OVER_IPV6, udp()],
    inside: [FRAME],
    tshark: (f) => ({
      "geneve.vni": f.vni,
      "geneve.proto_type": 0x6558,
      "geneve.flags.critical": f.options.some(({ type }) => type > 127),
      "geneve.option.type": hexes(f.options.map(({ type }) => type), 2),
    }),
    checksums: 3,
  },
  ...[[0x6558, FRAME], [0x800, ...DATAGRAM], [0x8847, mpls(), ...DATAGRAM]].map(
    ([protocol, ...inside]) => ({
      codec: gre,
      title: `gre before ${protocol.toString(16)}`,
      fields: (r) => ({
        hasChecksum: true,
        ...r.pick([{ key: r.bits(32) }, { hasKey: false }]),
        ...r.pick([{ sequence: r.bits(32) }, { hasSequence: false }]),
      }),
      outside: OVER_IPV4,
      inside,
      tshark: (f) => ({
        "gre.proto": protocol,
        "gre.key": f.key,
        "gre.sequence_number": f.sequence,
      }),
      checksums: 4,
    }),
  ),
  {
    codec: gre,
    title: "gre for PPTP",
    fields: (r) => ({ callId: r.bits(16), sequence: r.bits(32), ack: r.bits(32) }),
    outside: OVER_IPV4,
    inside: [ppp(), ...DATAGRAM],
    tshark: (f) => ({
      "gre.flags_and_version": 0x3081,
      "gre.key.call_id": f.callId,
      "gre.key.payload_length": 33,
      "gre.ack_number": f.ack,
    }),
    checksums: 3,
  },
  {
    codec: gre,
    title: "erspan type I",
    fields: () => ({ protocol: 0x88be }),
    outside: OVER_IPV4,
    inside: [FRAME],
    tshark: () => ({ "udp.length": 11 }),
    checksums: 3,
  },
  {
    codec: erspan,
    fields: (r) => ({ vlan: r(4096), priority: r(8), session: r(1024), index: r.bits(20) }),
    outside: [...OVER_IPV4, gre({ hasChecksum: true })],
    inside: [FRAME],
    tshark: (f) => ({ "erspan.vlan": f.vlan, "erspan.spanid": f.session, "erspan.index": f.index }),
    checksums: 4,
  },
  {
    codec: erspan3,
    fields: (r) => ({
      session: r(1024),
      timestamp: r.bits(32),
      hardware: r(64),
      egress: r.flag(),
      ...r.pick([{ platform: Uint8Array.of(0, ...r.bytes(7)) }, { hasPlatform: false }]),
    }),
    outside: [...OVER_IPV4, gre()],
    inside: [FRAME],
    tshark: (f) => ({ "erspan.spanid": f.session, "erspan.hw": f.hardware, "gre.proto": 0x22eb }),
    checksums: 3,
  },
  {
    codec: gtp,
    fields: (r) => ({
      teid: r.bits(32),
      ...r.pick([{ sequence: r.bits(16) }, { hasSequence: false }]),
      extensions: some(r(3), () => ({ type: 0x40, data: r.bytes(2) })),
    }),
    outside: [...OVER_IPV4, udp()],
    inside: DATAGRAM,
    tshark: (f) => ({ "gtp.teid": f.teid, "gtp.seq_number": f.sequence, "udp.dstport": "2152,9" }),
    checksums: 4,
  },
  {
    codec: gtp,
    title: "gtp in 5G",
    fields: (r) => ({ qfi: r(64) }),
    outside: [...OVER_IPV4, udp()],
    inside: [build(ipv6(), udp(), "odd")],
    tshark: (f) => ({ "gtp.ext_hdr.pdu_ses_con.qos_flow_id": f.qfi, "gtp.length": 59 }),
    checksums: 3,
  },
]);

const ports = (r) => ({ srcPort: 50000 + r(99), dstPort: 51000 + r(99) });
const parameter = (r) => ({ type: 0x8fff, data: r.bytes(r(7)) });
const CHUNKS = {
  data: (r) => ({ tsn: r.bits(32), stream: r(99), unordered: r.flag(), data: r.bytes(1 + r(9)) }),
  init: (r) => ({
    initiateTag: r.bits(32),
    inStreams: r(99),
    parameters: some(r(3), () => parameter(r)),
  }),
  initAck: (r) => ({ window: r.bits(32), tsn: r.bits(32) }),
  sack: (r) => ({
    tsn: r.bits(32),
    gaps: some(r(3), (_, n) => [2 + 4 * n, 3 + 4 * n]),
    duplicates: some(r(3), () => r.bits(32)),
  }),
  heartbeat: (r) => ({ parameters: [{ type: 1, data: r.bytes(5) }] }),
  abort: (r) => ({ flags: r(2), causes: [{ type: 12, data: r.bytes(3) }] }),
  shutdown: (r) => ({ tsn: r.bits(32) }),
  cookieEcho: (r) => ({ cookie: r.bytes(1 + r(9)) }),
  cookieAck: () => ({}),
};
const CHUNK_TYPES = {
  data: 0,
  init: 1,
  initAck: 2,
  sack: 3,
  heartbeat: 4,
  abort: 6,
  shutdown: 7,
  cookieEcho: 10,
  cookieAck: 11,
};
const RECORD_TYPES = ["isInclude", "isExclude", "toInclude", "toExclude", "allow", "block"];
const records = (r, address) =>
  some(1 + r(3), () => ({
    type: r.pick(RECORD_TYPES),
    group: address(),
    sources: some(r(3), address),
    aux: r.bytes(4 * r(2)),
  }));
const newerQuery = (r, address) => ({
  group: address(),
  suppress: r.flag(),
  robustness: r(8),
  queryIntervalCode: r(256),
  sources: some(r(3), address),
});
const IN_ICMPV6 = { codec: icmpv6, outside: OVER_IPV6, checksums: 1 };
const IN_IGMP = { codec: igmp, outside: [ethernet(), ipv4({ routerAlert: 0 })], checksums: 2 };
const IPV4_OPTION = { codec: ipv4, outside: [ethernet()], inside: [udp(), "odd"], checksums: 2 };

testCodecs("network", [
  ...[OVER_IPV4, [...OVER_IPV6, udp()]].map((outside) => ({
    codec: sctp,
    title: `sctp in ${outside.at(-1).name}`,
    fields: (r) => ({
      ...ports(r),
      tag: r.bits(32),
      chunks: some(1 + r(3), () => r.pick(Object.keys(CHUNKS))).map((type) => ({
        type,
        ...CHUNKS[type](r),
      })),
    }),
    outside,
    tshark: (f) => ({
      "sctp.srcport": f.srcPort,
      "sctp.verification_tag": f.tag,
      "sctp.chunk_type": f.chunks.map(({ type }) => CHUNK_TYPES[type]),
    }),
    checksums: 2,
  })),
  {
    codec: lldp,
    fields: (r) => ({
      chassis: r.pick([{ type: "mac", id: r.mac() }, { type: "address", id: r.ipv6() }, {
        type: "local",
        id: "rack 4",
      }]),
      port: r.pick([{ type: "mac", id: r.mac() }, { type: "address", id: r.ipv4() }, {
        type: "interfaceName",
        id: "eth0",
      }]),
      ttl: 1 + r(999),
      portDescription: `port ${r(99)}`,
      systemName: `switch${r(99)}`,
      systemDescription: "x".repeat(1 + r(60)),
      capabilities: { supported: r(256), enabled: r(256) },
      managementAddresses: some(
        1 + r(2),
        () => ({ address: r.pick([r.ipv4, r.ipv6])(), interfaceNumber: r(99) }),
      ),
      organizations: [{ oui: 0x80c2, subtype: 1, data: r.bytes(2) }],
    }),
    outside: [ethernet()],
    tshark: (f) => ({ "lldp.time_to_live": f.ttl, "lldp.tlv.system.name": f.systemName }),
    checksums: 0,
  },
  {
    ...IPV4_OPTION,
    title: "ipv4 recording its route",
    fields: (r) => ({
      routerAlert: r(3),
      recordRoute: { pointer: 4 + 4 * r(3), addresses: some(2 + r(3), r.ipv4) },
    }),
    tshark: (f) => ({ "ip.opt.ra": f.routerAlert, "ip.opt.ptr": f.recordRoute.pointer }),
  },
  ...["looseRoute", "strictRoute"].map((name) => ({
    ...IPV4_OPTION,
    title: `ipv4.${name}`,
    fields: (r) => ({ [name]: { pointer: 4 + 4 * r(2), addresses: some(2 + r(3), r.ipv4) } }),
    tshark: (f) => ({ "ip.dst": f[name].addresses.at(-1) }),
    // tshark gives the route's last address as the destination.
    except: ["ip.dst", "ip.addr"],
  })),
  {
    ...IPV4_OPTION,
    title: "ipv4 with timestamps",
    fields: (r) => {
      const flags = r.pick([0, 1, 3]);
      const entries = some(
        1 + r(3),
        () => ({ ...flags && { address: r.ipv4() }, time: r.bits(26) }),
      );
      return { timestamps: { pointer: 5, overflow: r(16), flags, entries } };
    },
    tshark: ({ timestamps }) => ({
      "ip.opt.overflow": timestamps.overflow,
      "ip.opt.time_stamp": timestamps.entries.map(({ time }) => time),
    }),
  },
  {
    ...IN_IGMP,
    title: "igmp before version 3",
    fields: (r) => ({
      type: r.pick([0x11, 0x12, 0x16, 0x17]),
      maxResponseCode: r.pick([0, r(256)]),
      group: r.ipv4(),
    }),
    tshark: (f) => ({ "igmp.type": f.type, "igmp.maddr": f.group }),
  },
  {
    ...IN_IGMP,
    title: "an igmp query of version 3",
    fields: (r) => ({ maxResponseCode: r(256), ...newerQuery(r, r.ipv4) }),
    tshark: (f) => ({ "igmp.version": 3, "igmp.saddr": f.sources, "igmp.qrv": f.robustness }),
  },
  {
    ...IN_IGMP,
    title: "an igmp report of version 3",
    fields: (r) => ({ type: 0x22, records: records(r, r.ipv4) }),
    tshark: (f) => ({
      "igmp.maddr": f.records.map(({ group }) => group),
      "igmp.record_type": f.records.map(({ type }) => 1 + RECORD_TYPES.indexOf(type)),
    }),
  },
  {
    ...IN_ICMPV6,
    title: "MLD",
    fields: (r) => ({ type: 130 + r(3), maxResponseCode: r.bits(16), group: r.ipv6() }),
    tshark: (f) => ({
      "icmpv6.mld.multicast_address": f.group,
      "icmpv6.mld.maximum_response_delay": f.maxResponseCode,
    }),
  },
  {
    ...IN_ICMPV6,
    title: "an MLDv2 query",
    fields: (r) => ({ type: 130, maxResponseCode: r.bits(15), ...newerQuery(r, r.ipv6) }),
    tshark: (f) => ({ "icmpv6.mld.source_address": f.sources, "icmpv6.mld.flag.s": f.suppress }),
  },
  {
    ...IN_ICMPV6,
    title: "an MLDv2 report",
    fields: (r) => ({ type: 143, records: records(r, r.ipv6) }),
    tshark: (f) => ({ "icmpv6.mldr.mar.multicast_address": f.records.map(({ group }) => group) }),
  },
  {
    ...IN_ICMPV6,
    title: "solicitations and neighbour advertisements",
    fields: (r) => ({
      ...r.pick([
        { type: 133 },
        { type: 135, target: r.ipv6() },
        { type: 136, target: r.ipv6(), router: r.flag(), solicited: r.flag(), override: r.flag() },
      ]),
      options: { [r.pick(["sourceMac", "targetMac"])]: r.mac(), nonce: r.bytes(6) },
    }),
    tshark: (f) => ({
      "icmpv6.nd.ns.target_address": f.type === 135 ? f.target : undefined,
      "icmpv6.nd.na.flag.s": f.solicited,
      "icmpv6.opt.src_linkaddr": f.options.sourceMac,
    }),
  },
  {
    ...IN_ICMPV6,
    title: "a router advertisement",
    fields: (r) => ({
      type: 134,
      hopLimit: r(256),
      managed: r.flag(),
      otherConfig: r.flag(),
      preference: r.pick(["low", "medium", "high"]),
      routerLifetime: r.bits(16),
      reachableTime: r.bits(32),
      retransTimer: r.bits(32),
      options: {
        prefixes: some(
          1 + r(2),
          () => ({ prefix: r.ipv6(), length: r(129), onLink: r.flag(), validLifetime: r.bits(32) }),
        ),
        mtu: r.bits(16),
        routes: [{ prefix: r.ipv6(), length: 128, preference: "low", lifetime: r.bits(32) }],
        dnsServers: [{ lifetime: r.bits(32), addresses: some(1 + r(2), r.ipv6) }],
        dnsSearch: [{ lifetime: r(999), domains: some(1 + r(2), () => `d${r(999)}.example`) }],
        option200: r.bytes(6),
      },
    }),
    tshark: (f) => ({
      "icmpv6.nd.ra.cur_hop_limit": f.hopLimit,
      "icmpv6.nd.ra.router_lifetime": f.routerLifetime,
      "icmpv6.opt.mtu": f.options.mtu,
      "icmpv6.opt.route_info.flag.route_preference": 3,
      "icmpv6.opt.dnssl": f.options.dnsSearch[0].domains,
    }),
  },
  {
    ...IN_ICMPV6,
    title: "a redirect",
    fields: (r) => ({
      type: 137,
      target: r.ipv6(),
      destination: r.ipv6(),
      options: r.pick([{}, { targetMac: r.mac() }]),
    }),
    // tshark calls the padding of a quote malformed, so this one needs none.
    inside: [ipv6(), udp(), "8 bytes."],
    tshark: (f) => ({ "icmpv6.nd.rd.target_address": f.target, "udp.length": 16 }),
    checksums: 2,
  },
]);
