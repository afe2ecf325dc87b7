import * as lib from "../../mod.ts";
import { OVER_IPV4, OVER_IPV6, testCodecs } from "../support/codec_properties.ts";

const { build, erspan, erspan3, ethernet, geneve, gre, gtp, ipv4, ipv6, mpls, ppp, udp } = lib;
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
