// Stripping tunnels, and wrapping frames in them, which tshark must then read.

import assert from "node:assert/strict";
import { SECONDARY } from "../codecs/packets/batch.ts";
import * as lib from "../mod.ts";
import { MAC_A, MAC_B, PLAIN } from "./support/edit_cases.ts";
import { edited, filler, frame, onLink, withTrailer } from "./support/editing.ts";
import { withFcs } from "./support/framings.ts";
import { captureBytes, snapped } from "./support/packets.ts";
import { run } from "./support/process.ts";
import { assertStaged, staged } from "./support/staged.ts";
import { fragmentsOf } from "./support/wire_edit_cases.ts";

const { arp, build, ethernet, gre, gtp, icmp, ipv4, ipv6, Packet, tcp, udp, vlan, vxlan } = lib;
const DECAP = { decap: true };
const OWN = ethernet({ src: MAC_A, dst: MAC_B }), WEB = [ipv6(), tcp(), filler(40)];
const INNER = build(OWN, vlan(), ...WEB);

const OF_FRAMES = {
  "VXLAN": [ipv4(), udp(), vxlan()],
  "Geneve": [vlan(), ipv6(), udp(), lib.geneve({ options: [{ data: filler(8) }] })],
  "GRE": [ipv4(), gre({ hasChecksum: true, key: 1 })],
  "ERSPAN I": [ipv4(), gre({ protocol: 0x88be })],
  "ERSPAN II": [ipv4(), gre(), lib.erspan()],
  "ERSPAN III in VXLAN": [ipv4(), udp(), vxlan(), ethernet(), ipv4(), gre(), lib.erspan3()],
};
const OF_IP = {
  "IP in IP": [ipv4()],
  "GRE": [vlan(), ipv6(), gre()],
  "PPTP": [ipv4(), gre({ callId: 3 }), lib.ppp()],
  "GTP-U": [lib.pppoe(), ipv4(), udp(), gtp({ qfi: 5 })],
};
const cut = (packet) => snapped(packet, packet.bytes.length - 30);
const summed = ({ bytes }) => new Packet(withFcs(bytes));

async function assertStripped(outer, inner) {
  const inputs = [outer, withTrailer(outer, "0000"), cut(outer), summed(outer), PLAIN];
  const outputs = [inner, inner, cut(inner), summed(inner), PLAIN];
  assert.deepEqual(await assertStaged(DECAP, inputs, outputs), []);
}

for (const [name, tunnel] of Object.entries(OF_FRAMES)) {
  Deno.test(`decap gives the frame in ${name}`, () =>
    assertStripped(frame(...tunnel, OWN, vlan(), ...WEB), INNER));
}
for (const [name, tunnel] of Object.entries(OF_IP)) {
  Deno.test(`decap gives the IP packet in ${name} an Ethernet header`, () =>
    assertStripped(build(OWN, ...tunnel, ...WEB), build(OWN, ...WEB)));
}

Deno.test("decap drops what a tunnel has after a bare datagram", async () => {
  const teredo = frame(ipv4(), udp({ dstPort: 3544 }), build(...WEB).bytes, filler(6));
  await assertStaged(DECAP, [teredo], [frame(...WEB)]);
});

Deno.test("decap keeps another link type, unless `dlt` asks for Ethernet", async () => {
  for (const [linkType, ...header] of [[101], [113, lib.sll()], [276, lib.sll2()]]) {
    const input = onLink(linkType, ...header, ...OF_FRAMES.VXLAN, INNER.bytes);
    const warnings = await assertStaged(DECAP, [input], [onLink(linkType, ...header, ...WEB)]);
    assert.match(warnings.join(), /loses the inner MACs/);
    await assertStaged({ ...DECAP, dlt: "enet" }, [input], [INNER]);
  }
});

Deno.test("decap leaves quotes, and counts the tunnels that it cannot strip", async () => {
  const inputs = [
    frame(ipv4(), icmp({ type: 3 }), ipv4(), udp()),
    fragmentsOf(frame(...OF_FRAMES.VXLAN, INNER.bytes))[0],
    snapped(frame(...OF_FRAMES.VXLAN, INNER.bytes), 55),
    onLink(101, ...OF_FRAMES.VXLAN, ethernet(), arp()),
  ];
  const [warning] = await assertStaged(DECAP, inputs, inputs);
  assert.match(warning, /1 in IP fragments.*; 1 with no packet inside.*; 1 whose inner packet/);
});

Deno.test("the other edits see what decap leaves", async () => {
  const inputs = [frame(...OF_FRAMES.VXLAN, INNER.bytes), frame(ipv4(), ipv4(), udp(), "data")];
  const outputs = [INNER, frame(ipv4({ ttl: 3 }), udp(), "data")];
  await assertStaged({ ...DECAP, only: "udp", ttl: 3 }, inputs, outputs);
});

const V6_ENDS = { encapEndpoints: "[2001:db8::a]:[2001:db8::b]" };
// deno-fmt-ignore
const WRAPPED = [
  [{ encap: "vxlan" }, "ip:udp:vxlan:eth:ethertype:vlan:ethertype", { "vxlan.vni": "1", "udp.dstport": "4789", "ip.src": "192.0.2.1", "ip.checksum.status": "1", "udp.checksum": "0x0000" }],
  [{ encap: "vxlan", encapId: 0xffffff, encapPort: 8472, ...V6_ENDS }, "ipv6:udp:vxlan:eth:ethertype:vlan:ethertype", { "vxlan.vni": "16777215", "udp.dstport": "8472", "ipv6.dst": "2001:db8::b", "udp.checksum.status": "1" }],
  [{ encap: "geneve", encapId: 5, encapMacs: `${MAC_B},${MAC_A}` }, "ip:udp:geneve:eth:ethertype:vlan:ethertype", { "geneve.vni": "0x000005", "eth.src": MAC_B, "udp.dstport": "6081" }],
  [{ encap: "gre", encapId: 0xffffffff }, "ip:gre:eth:ethertype:vlan:ethertype", { "gre.key": "0xffffffff", "ip.checksum.status": "1" }],
  [{ encap: "gre-ip", ...V6_ENDS }, "ipv6:gre", { "gre.key": "", "gre.proto": "0x86dd" }],
];

Deno.test("tshark reads what encap makes, and decap undoes it", async () => {
  const packets = [], inputs = [INNER, cut(INNER), summed(INNER), frame(arp())];
  for (const [options] of WRAPPED) {
    const { packets: wrapped } = await staged(options, inputs);
    packets.push(wrapped[0]);
    if (options.encap !== "gre-ip") await assertStaged(DECAP, wrapped, inputs);
  }
  const rows = WRAPPED.map(([, layers, fields]) => ({
    "frame.protocols": `eth:ethertype:${layers}:ipv6:tcp`,
    "tcp.checksum.status": "1",
    "_ws.malformed": "",
    ...fields,
  }));
  const names = [...new Set(rows.flatMap(Object.keys))];
  const { out } = await run([
    ..."tshark -nr - -Tfields -Eoccurrence=f -dudp.port==8472,vxlan".split(" "),
    ...["ip", "udp", "tcp"].map((name) => `-o${name}.check_checksum:TRUE`),
    ...names.map((name) => `-e${name}`),
  ], { stdin: captureBytes(packets) });
  const lines = out.replace(/:tcp\S+/g, ":tcp").split("\n").map((line) => line.split("\t"));
  for (const [n, row] of rows.entries()) {
    const seen = Object.keys(row).map((name) => [name, lines[n][names.indexOf(name)]]);
    assert.deepEqual(Object.fromEntries(seen), row);
  }
});

Deno.test("encap goes by flow and by direction", async () => {
  const flows = [1, 1, 2].map((srcPort, id) => frame(ipv4({ id }), tcp({ srcPort })));
  const { packets } = await edited({ encap: "vxlan" }, flows, SECONDARY);
  const [first, same, other] = packets.map(({ udp }) => udp.srcPort);
  assert.ok(first === same && first !== other && Math.min(first, other) >= 49152);
  const [{ ipv4: { src }, ethernet: { dst } }] = packets;
  assert.deepEqual([src, dst], ["192.0.2.2", "02:00:00:00:00:01"]);
});

Deno.test("encap says what it cannot wrap", async () => {
  const large = frame(ipv4(), tcp(), filler(65480));
  assert.match((await assertStaged({ encap: "vxlan" }, [large], [large]))[0], /too long/);
  await assert.rejects(staged({ encap: "gre" }, [onLink(101, ipv4())]), /add `dlt: "enet"`/);
});
