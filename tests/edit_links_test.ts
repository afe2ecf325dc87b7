// Check sequences, the rarer links, and the warnings about packets that edits pass over.

import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import { concatBytes } from "../codecs/base/bytes.ts";
import { fcsRemover } from "../codecs/edit/fcs.ts";
import { fcsFlags, packetFcsLength } from "../codecs/files/declared_fcs.ts";
import { batchOf } from "../codecs/packets/packet.ts";
import { arp, build, ethernet, from, ipv4, mpls, Packet, tcp, vlan } from "../mod.ts";
import { editStage } from "../tools/core/edit/stage.ts";
import { packetStage } from "../tools/core/pipeline/packet_stage.ts";
import { AFTER, BEFORE, NAT } from "./support/edit_cases.ts";
import {
  assertSamePackets,
  edited,
  filler,
  frame,
  header,
  onLink,
  withTrailer,
} from "./support/editing.ts";
import { DESTINATION_MAC, framed, FRAMINGS, SOURCE_MAC, withFcs } from "./support/framings.ts";
import { captureBytes, hex, snapped } from "./support/packets.ts";
import { run } from "./support/process.ts";

const web = ({ src }, data = filler(41)) => build(ipv4({ src }), tcp({ flags: "A" }), data).bytes;
const check = async (options, inputs, outputs) =>
  assertSamePackets((await edited(options, [inputs].flat())).packets, [outputs].flat());
const MACS = { src: SOURCE_MAC, dst: DESTINATION_MAC };
const plain = (datagram) => build(ethernet({ ...MACS, type: 0x800 }), datagram);
const sealed = ({ bytes, linkType }, start = 0) => new Packet(withFcs(bytes, start), { linkType });

for (const [name, framing] of Object.entries(FRAMINGS)) {
  Deno.test(`${name} converts to raw IP and Ethernet, and its lengths follow a cut`, async () => {
    const input = framed(framing, web(BEFORE));
    await check({ dlt: "raw", ...NAT }, input, new Packet(web(AFTER), { linkType: 101 }));
    await check({ mtuTrunc: true, mtu: 60 }, input, framed(framing, web(BEFORE, filler(20))));
    if (framing.linkType === 1) return;
    const lacksMacs = /^enc|RFC|Cisco|SNAP|IPoIB|ipnet|pflog|FDDI|Ring|ATM|PPPoE/.test(name);
    const macs = lacksMacs ? { enetSmac: SOURCE_MAC, enetDmac: DESTINATION_MAC } : {};
    await check({ dlt: "enet", ...macs }, input, plain(web(BEFORE)));
  });
}

Deno.test("NFLOG's padding is no payload, and comes back", async () => {
  const padded = (size) =>
    withTrailer(framed(FRAMINGS.NFLOG, web(BEFORE, filler(size))), "00".repeat(-size & 3));
  await check({ fixhdrlen: true }, padded(41), padded(41));
  await check({ mtuTrunc: true, mtu: 62 }, padded(41), padded(22));
  await check({ dlt: "enet" }, padded(41), plain(web(BEFORE)));
});

const WIFI = "8801 0000 02000000000c 02000000000a 02000000000b 0000 0000",
  SNAP = "aaaa03 000000 0800";
const wifiFrame = (datagram) => withFcs(concatBytes([hex(WIFI + SNAP), datagram]));
const behind = (linkType, text, bytes) => new Packet(concatBytes([hex(text), bytes]), { linkType });

/** Frames that end in a right check sequence. */
const SEALED = {
  "Ethernet": (datagram) => sealed(plain(datagram)),
  "802.11": (datagram) => behind(105, "", wifiFrame(datagram)),
  "radiotap": (datagram) =>
    behind(127, "0000 1900 03000080 00000000 00000000 0102030405060708 10", wifiFrame(datagram)),
  "radiotap with padding": (datagram) =>
    behind(127, `0000 0900 02000000 30 ${WIFI} 0000`, wifiFrame(datagram).slice(26)),
  "PPI": (datagram) =>
    behind(
      192,
      `0000 2000 69000000 0200 1400 ${"00".repeat(8)} 0100 ${"00".repeat(10)}`,
      wifiFrame(datagram),
    ),
  "802.3br": (datagram) => framed(FRAMINGS["802.3br"], datagram),
};

for (const [name, seal] of Object.entries(SEALED)) {
  Deno.test(`the check sequence of ${name} follows edits, and goes with the link type`, async () => {
    const input = seal(web(BEFORE));
    await check({ ...NAT, fixhdrlen: true }, input, seal(web(AFTER)));
    await check({ mtuTrunc: true, mtu: 60 }, input, seal(web(BEFORE, filler(20))));
    const last = build(
      ipv4({ src: BEFORE.src, id: 1 }),
      tcp({ flags: "A", seq: 30 }),
      filler(41).slice(30),
    );
    await check({ segment: true, mtu: 70 }, input, [web(BEFORE, filler(30)), last.bytes].map(seal));
    if (name !== "Ethernet") await check({ dlt: "enet" }, input, plain(web(BEFORE)));
  });
}

for (const [name, seal] of Object.entries(SEALED)) {
  Deno.test(`the check sequence of ${name} follows a script's changes`, async () => {
    const input = seal(web(BEFORE)), { src } = AFTER, moved = [seal(web(AFTER))];
    assertSamePackets([input.with({ ipv4: { src } })], moved);
    assertSamePackets([input.with({ payload: filler(7) })], [seal(web(BEFORE, filler(7)))]);
    const viewed = from([input]).each((view) => void (view.ipv4.src = src));
    assertSamePackets(await Array.fromAsync(viewed), moved);
    const patched = from([input]).map(({ bytes }) => bytes.set(moved[0].bytes.subarray(0, -4)));
    assertSamePackets(await Array.fromAsync(patched), moved);
  });
}

Deno.test("in a file that declares them, a new frame gets a check sequence, and a spoilt one stays", () => {
  const input = sealed(plain(web(BEFORE))), built = plain(web(AFTER));
  const mapped = (change, packet = input) => declared(packetStage(change), [packet]).packets;
  const spoilt = ({ bytes }) => new Packet(bytes.with(-1, bytes.at(-1) ^ 1));
  const asked = frame(arp());
  assertSamePackets(mapped(() => [built, asked]), [sealed(built), sealed(asked)]);
  assertSamePackets(mapped(() => sealed(built)), [sealed(built)]);
  assertSamePackets(mapped(({ bytes }) => void (bytes[bytes.length - 1] ^= 1)), [spoilt(input)]);
  const move = (packet) => packet.with({ ipv4: { src: AFTER.src } });
  assertSamePackets(mapped(move, spoilt(input)), [spoilt(sealed(built))]);
});

Deno.test("tshark finds those check sequences right, and none after efcs", async () => {
  const inputs = Object.values(SEALED).map((seal) => seal(web(BEFORE)));
  const kept = await edited({ ...NAT, mtuTrunc: true, mtu: 75 }, inputs);
  const removed = await edited({ efcs: true }, inputs.slice(2, 5));
  const fields = ["eth.fcs.status", "wlan.fcs.status", "fpp.checksum.status", "_ws.malformed"];
  const options = ["eth.check_fcs:TRUE", "wlan.check_checksum:TRUE", "wlan.check_fcs:TRUE"];
  const { out } = await run(
    ["tshark", "-nr-", "-Tfields", ...options.map((o) => `-o${o}`), ...fields.map((f) => `-e${f}`)],
    { stdin: captureBytes([...kept.packets, ...removed.packets], "pcapng") },
  );
  const verdicts = out.split("\n").slice(0, -1).map((line) => line.trim());
  assert.deepEqual(verdicts, ["1", "1", "1", "1", "1", "1", "", "", ""]);
});

/** The frames after a stage, on a link that declares a check sequence, and the sizes then declared. */
function declared(stage, packets, size = 4) {
  const input = batchOf(packets);
  input.links = input.links.map((link) => ({ ...link, typeFlags: fcsFlags(size) }));
  const batch = stage(input), rows = Array.from({ length: batch.count }, (_, i) => i);
  return {
    packets: rows.map((i) => Packet.from(batch, i)),
    sizes: rows.map((i) => packetFcsLength(batch, i)),
  };
}

const flipped = ({ bytes }) => new Packet(bytes.with(-1, bytes.at(-1) ^ 1));
const [OLD, NEW] = [plain(web(BEFORE)), plain(web(AFTER))];
const TAGGED = build(ethernet(MACS), vlan({ id: 7, type: 0x800 }), web(BEFORE));
// deno-fmt-ignore
const DECLARED = [
  ["a wrong one stays wrong", NAT, flipped(sealed(OLD)), flipped(sealed(NEW)), 4],
  ["fixcsum mends it", { fixcsum: true }, flipped(sealed(OLD)), sealed(OLD), 4],
  ["it covers a new tag", { enetVlan: "add", enetVlanTag: 7 }, sealed(OLD), sealed(TAGGED), 4],
  ["half of it was captured", NAT, snapped(sealed(OLD), 97), snapped(sealed(NEW), 97), 4],
  ["none of it was captured", NAT, snapped(sealed(OLD), 60), snapped(sealed(NEW), 60), 4],
  ["a cut frame that is made whole gets one", { fixlen: "trunc" }, snapped(sealed(OLD), 64), sealed(plain(web(BEFORE, filler(10)))), 4],
  ["the declaration is false", NAT, OLD, NEW, 4],
  ["efcs", { efcs: true }, flipped(sealed(OLD)), OLD, 0],
  ["another link type", { dlt: "pppserial" }, flipped(sealed(OLD)), behind(50, "ff030021", web(BEFORE)), 0],
];
for (const [name, options, input, output, size] of DECLARED) {
  Deno.test(`a declared check sequence: ${name}`, async () => {
    const { packets, sizes } = declared(await editStage(options), [input, input]);
    assertSamePackets(packets, [output, output]);
    assert.deepEqual(sizes, [size, size]);
  });
}

Deno.test("a serial link's 16 bits follow an edit", async () => {
  // RFC 1662 §C.2, a bit at a time.
  const seal = (v) => {
    const bytes = concatBytes([hex("ff030021"), web(v)]);
    let fcs = 0xffff;
    for (const byte of bytes) {
      for (let bit = 0; bit < 8; bit++) fcs = fcs >> 1 ^ ((fcs ^ byte >> bit) & 1) * 0x8408;
    }
    return new Packet(Uint8Array.of(...bytes, ~fcs, ~fcs >> 8), { linkType: 50 });
  };
  assertSamePackets(declared(await editStage(NAT), [seal(BEFORE)], 2).packets, [seal(AFTER)]);
});

Deno.test("a sender takes off what is declared or matches, and no other trailer", () => {
  const { packets, sizes } = declared(fcsRemover(), [flipped(sealed(OLD)), OLD]);
  assertSamePackets(packets, [OLD, OLD]);
  assert.deepEqual(sizes, [0, 0]);
  const others = [flipped(sealed(OLD)), withTrailer(OLD, "000000000000")];
  const batch = fcsRemover()(batchOf([sealed(OLD), sealed(frame(arp())), ...others]));
  assertSamePackets([0, 1, 2, 3].map((i) => Packet.from(batch, i)), [OLD, frame(arp()), ...others]);
});

/** A frame in three parts, with an express frame after the first (IEEE 802.3 §99.3). */
function preempted(v) {
  const { bytes } = plain(web(v, filler(150))), ends = [70, 140, bytes.length];
  const parts = ["55e6", "61e6", "614c"].map((delimiters, n) => {
    const crc = crc32(bytes.subarray(0, ends[n])) ^ (n < 2 ? 0xffff : 0);
    const data = [...bytes.subarray(ends[n - 1], ends[n]), crc, crc >> 8, crc >> 16, crc >> 24];
    return behind(274, `555555555555 ${delimiters}`, Uint8Array.from(data));
  });
  return parts.toSpliced(1, 0, SEALED["802.3br"](web(v)));
}

Deno.test("a preempted frame keeps the CRC of each part right, and is joined for Ethernet", async () => {
  const { packets } = await edited(NAT, preempted(BEFORE));
  assertSamePackets(packets, preempted(AFTER));
  const { out } = await run(["tshark", "-nVr-"], { stdin: captureBytes(packets) });
  assert.equal(out.match(/CRC: \w+ \[correct\]/g)?.length, 4);
  await check({ dlt: "enet" }, preempted(BEFORE), [OLD, plain(web(BEFORE, filler(150)))]);
  for (const missing of [0, 2, 3]) {
    const result = await edited({ dlt: "enet" }, preempted(BEFORE).toSpliced(missing, 1));
    assertSamePackets(result.packets, [OLD]);
    assert.deepEqual(result.warnings, ["preempted frames that lack a part are left out"]);
  }
});

const unknown = (etherType) => frame(header("00".repeat(40), { etherType }));
const LLDP = unknown(0x88cc), ARP = frame(arp());
// deno-fmt-ignore
const WARNINGS = [
  [NAT, [OLD, LLDP, ARP], undefined],
  [NAT, [ARP], undefined],
  [{ enetMacSeed: 1 }, [unknown(0x88e5)], undefined],
  [{ ...NAT, skipSoftErrors: true }, [OLD, snapped(OLD, 20)], undefined],
  [{ ttl: 1 }, [LLDP, ARP], "found no IP header in 2 packets: 2 of protocols other than IP"],
  [NAT, [OLD, unknown(0x88e5), snapped(OLD, 20), snapped(OLD, 3)], "passed over 3 packets: 2 cut short before the end of the IP header; 1 of the unknown EtherType 0x88e5"],
  [NAT, [OLD, unknown(0x800)], "passed over 1 packet: 1 with a malformed header"],
  [NAT, [OLD, frame(mpls(), "xxxx")], "1 with an unknown payload behind MPLS"],
  [NAT, [OLD, onLink(9, header("00fd 0000"))], "1 of compressed, encrypted or unknown PPP"],
  [NAT, [OLD, onLink(147, "user")], "1 of a link type that cannot be edited"],
  [NAT, [behind(105, WIFI, filler(40))], "1 of encrypted, aggregated or fragmented 802.11"],
  [NAT, [1, 2, 3, 4, 5, 6].map((n) => unknown(0x7000 + n)), "in 6 packets: 2 of other unknown EtherTypes; 1 of the unknown"],
  [{ seed: 1, enetMacSeed: 1 }, [new Packet(web(BEFORE))], 'like raw IP (use `inputDlt: "raw"`)'],
  [{ seed: 1 }, [new Packet(SEALED["802.11"](web(BEFORE)).bytes)], '`inputDlt: "ieee802_11"`'],
  [{ seed: 1 }, [new Packet(SEALED.radiotap(web(BEFORE)).bytes)], '`inputDlt: "ieee802_11_radio"`'],
  [{ inner: true }, [OLD], "`inner` does nothing without an edit"],
  [{ inner: true, ttl: 1 }, [OLD], "`inner` found no tunnel"],
];
Deno.test("IP edits say how many packets they passed over, and why", async () => {
  for (const [options, packets, expected] of WARNINGS) {
    const last = (await edited(options, packets)).warnings.at(-1);
    assert.ok(
      expected === undefined ? last === undefined : last?.includes(expected),
      `${expected}: ${last}`,
    );
  }
});

Deno.test("inputDlt takes names and numbers as people type them, and comes before filters", async () => {
  const mislabelled = new Packet(web(BEFORE)), right = new Packet(web(AFTER), { linkType: 101 });
  for (const inputDlt of ["raw", "RAW", " DLT_RAW ", "101", 101, 12]) {
    await check({ ...NAT, inputDlt, only: "tcp" }, mislabelled, right);
  }
  for (const inputDlt of ["", "wired", "-1", "1.5", 65536]) {
    await assert.rejects(edited({ inputDlt }, [OLD]), { name: "OptionError", option: "inputDlt" });
  }
  assertSamePackets(await from([mislabelled]).edit({ ...NAT, inputDlt: "raw" }).toArray(), [right]);
});
