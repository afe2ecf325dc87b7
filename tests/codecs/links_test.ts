import * as lib from "../../mod.ts";
import { testCodecs } from "../support/codec_properties.ts";
import { framed, FRAMINGS } from "../support/framings.ts";

const { build, ethernet, ipv4, udp } = lib;
const DATAGRAM = [ipv4(), udp(), "odd"];
const TAG = { outside: [ethernet()], inside: DATAGRAM, checksums: 2 };

/** A row for a codec that is read only. */
function reading(codec, title: string, fields: object, tshark: object) {
  const packet = () => framed(FRAMINGS[title], build(...DATAGRAM).bytes);
  return { codec, title, fields: () => fields, packet, tshark: () => tshark, checksums: 2 };
}

testCodecs("links", [
  {
    codec: lib.vnTag,
    fields: (r) => ({ fromBridge: r.flag(), dst: r.bits(14), looped: r.flag(), src: r.bits(12) }),
    ...TAG,
    tshark: (f) => ({ "vntag.dst": f.dst, "vntag.src": f.src, "vntag.looped": f.looped }),
  },
  {
    codec: lib.eTag,
    fields: (r) => ({ priority: r(8), group: r(4), channel: r.bits(12), extension: r(256) }),
    ...TAG,
    tshark: (f) => ({ "etag.ecid_base": f.channel, "etag.ecid_ext": f.extension }),
  },
  {
    codec: lib.pbb,
    fields: (r) => ({ priority: r(8), service: r.bits(24), src: r.mac(), dst: r.mac() }),
    ...TAG,
    tshark: (f) => ({ "ieee8021ah.isid": f.service, "ieee8021ah.csrc": f.src }),
  },
  {
    codec: lib.ciscoMetadata,
    fields: (r) => ({ group: r.bits(16) }),
    ...TAG,
    tshark: (f) => ({ "cmd.sgt": f.group }),
  },
  {
    codec: lib.ciscoTimeTag,
    fields: (r) => ({ time: r.bytes(6) }),
    ...TAG,
    tshark: () => ({ "ttag.type": 0x800 }),
  },
  reading(lib.arista, "Arista, 64 bits", { seconds: 0x5c000001, nanos: 7 }, {}),
  reading(lib.arista, "Arista, 48 bits", { seconds: 9, nanos: 7 }, {}),
  reading(lib.nflog, "NFLOG", { family: 2, group: 5, prefix: "hi" }, { "nflog.prefix": "hi" }),
  reading(lib.ppi, "PPI with Ethernet", { linkType: 1 }, { "eth.type": 0x800 }),
  reading(lib.ppi, "PPI with 802.11", { linkType: 105 }, { "wlan.fc.type": 2 }),
  reading(lib.pktap, "pktap", { interfaceName: "en0", pid: 77, command: "curl" }, {}),
  reading(lib.enc, "enc", { spi: 0x1234 }, { "enc.spi": 0x1234 }),
  ...["RFC 2427", "Cisco", "SNAP", "bridged"].map((kind) =>
    reading(lib.frameRelay, `Frame Relay, ${kind}`, { dlci: 102 }, { "fr.dlci": 102 })
  ),
  // tshark 4.0 does not decode these three.
  ...[
    reading(lib.dsa, "DSA", { tag: 0xc0080001 }, {}),
    reading(lib.edsa, "EDSA", { tagType: 0xdada, tag: 0xc0080001 }, {}),
    reading(lib.framePrefix, "Broadcom's prefix", { tag: 0x2001 }, {}),
  ].map((row) => ({ ...row, checksums: 0 })),
  reading(lib.ipoib, "IPoIB", { type: 0x800 }, {}),
  reading(lib.ipnet, "ipnet", { family: 2 }, { "ipnet.family": 2 }),
  reading(lib.pflog, "pflog", { action: 1 }, { "pflog.action": 1 }),
  reading(lib.prism, "Prism", { code: 0x44000000 }, { "wlan.fc.type": 2 }),
  reading(lib.prism, "AVS", { code: 0x80211001 }, { "wlan.fc.type": 2 }),
  reading(lib.fddi, "FDDI", { control: 0x50 }, { "fddi.fc": 0x50 }),
  reading(lib.tokenRing, "Token Ring", { control: 0x40 }, { "tr.fc": 0x40 }),
  reading(lib.mpacket, "802.3br", { delimiter: 0xd5 }, { "eth.type": 0x800 }),
]);
