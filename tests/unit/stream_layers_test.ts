// Templates with tunnels, applications and a script's protocols, and the product of ranges.

import assert from "node:assert/strict";
import { defineProtocol, field, from, streamPackets } from "../../mod.ts";
import { packetsOf } from "../../tools/gen/stream/template.ts";
import { parseTemplateWords } from "../../tools/gen/stream/words.ts";
import { checkScenario } from "../../tools/run/scenario.ts";
import { captureBytes } from "../support/packets.ts";
import { pktkit, run } from "../support/process.ts";

const made = (template, count = 1) => from(streamPackets({ template, count, seed: 1 })).toArray();
const typed = (text) => parseTemplateWords(text.split(" "));

// The words; tshark's protocols after Ethernet; a field and its first values; good checksums.
// deno-fmt-ignore
const ROWS = [
  ["ipv4 udp vxlan ethernet ipv4 dst=192.0.2.1..192.0.2.9 udp", "ip udp vxlan eth ip udp", "ip.dst", "192.0.2.2,192.0.2.1 192.0.2.2,192.0.2.2", 4],
  ["ipv6 vxlan vni=7..8 vlan tcp dstPort=9", "ipv6 udp vxlan eth vlan ip tcp", "vxlan.vni", "7 8 7", 3],
  ["geneve vni=1,2 options=[{\"class\":1,\"data\":[1,2]}]", "ip udp geneve eth ip udp", "geneve.vni", "0x000001 0x000002", 4],
  ["gre hasChecksum=true key=1..2 sequence=5..9 ipv6", "ip gre ipv6 udp", "gre.sequence_number", "5 6 7", 3],
  ["gre callId=3 ppp", "ip gre ppp ip udp", "gre.key.call_id", "3", 3],
  ["erspan", "ip gre erspan eth ip udp", "gre.proto", "0x88be", 3],
  ["gtp teid=9..10 qfi=5 icmp", "ip udp gtp ip icmp", "gtp.teid", "0x00000009 0x0000000a", 4],
  ["mpls label=100..101 mpls", "mpls ip udp", "mpls.label", "100,16 101,16", 2],
  ["pppoe session=1..2", "pppoes ppp ip udp", "pppoe.session_id", "0x0001 0x0002", 2],
  ["snap", "llc ip udp", "llc.dsap", "0xaa", 2],
  ["ipv4 ipv6 src=random:2001:db8::/32", "ip ipv6 udp", "ip.proto", "41", 2],
  ["ipv6 ipv6Destination tcp flags=S,A dstPort=9", "ipv6 ipv6.dstopts tcp", "tcp.flags", "0x0002 0x0010", 1],
  ["dns id=1..2 questions=[{\"name\":\"a.example\",\"type\":\"A\"}]", "ip udp dns", "dns.id", "0x0001 0x0002", 2],
  ["sctp tag=random:0..999999 srcPort=5..6", "ip sctp", "sctp.srcport", "5 6", 2],
  ["vxlan ipv6 sctp srcPort=5..6", "ip udp vxlan eth ipv6 sctp", "sctp.srcport", "5 6", 3],
  ["ipv6 src=::1..::9 icmpv6 type=135 target=::9", "ipv6 icmpv6", "icmpv6.nd.ns.target_address", "::9", 1],
  ["dhcpv6", "ip udp dhcpv6", "udp.dstport", "547", 2],
  ["tcp srcPort=2000..2999 flags=PA http target=/a/b,c", "ip tcp http", "http.request.uri", "/a/b,c", 2],
];
const CHECKED = ["ip", "udp", "tcp", "icmp", "gre", "sctp", "icmpv6"];

Deno.test("tshark finds the layers, the values and every checksum, at any size", async () => {
  const size = { cycle: [200, 333, 1000] }, count = size.cycle.length;
  const streams = await Promise.all(ROWS.map(([text]) => made({ ...typed(text), size }, count)));
  const names = [
    "frame.protocols",
    "_ws.malformed",
    ...CHECKED.map((name) => `${name}.checksum.status`),
    ...new Set(ROWS.map((row) => row[2])),
  ];
  const { out } = await run([
    ..."tshark -nr- -Tfields -osctp.checksum:CRC-32C".split(" "),
    ...["ip", "udp", "tcp"].map((name) => `-o${name}.check_checksum:TRUE`),
    ...names.map((name) => `-e${name}`),
  ], { stdin: captureBytes(streams.flat()) });
  const lines = out.split("\n").map((line) => line.split("\t"));
  for (const [n, [text, protocols, name, values, checksums]] of ROWS.entries()) {
    const own = lines.slice(n * count, (n + 1) * count), expected = values.split(" ");
    assert.deepEqual(streams[n].map(({ wireLength }) => wireLength), size.cycle);
    const found = own.map((cells) => cells[names.indexOf(name)]);
    assert.deepEqual(found.slice(0, expected.length), expected, text);
    for (const [path, malformed, ...rest] of own) {
      const layers = path.split(":").filter((layer) => !/^(ethertype|data|discard)$/.test(layer));
      const verdicts = rest.slice(0, CHECKED.length).join().replaceAll(",", "");
      assert.deepEqual(
        [text, layers.slice(1).join(" "), malformed, verdicts],
        [text, protocols, "", "1".repeat(checksums)],
      );
    }
  }
});

Deno.test("lengths follow the size, those of IEEE 802.3 and PPTP too", async () => {
  const [framed] = await made({ ...typed("snap"), size: 300 });
  assert.equal(framed.ethernet.type, 300 - 14);
  const [call] = await made({ ...typed("gre callId=3 ppp"), size: 300 });
  assert.equal(call.gre.key >>> 16, 300 - 14 - 20 - 12);
});

Deno.test("a product has every combination once, the last field fastest", async () => {
  const template = typed("ipv4 src=10.0.0.0/28 id=random:0..65535 udp srcPort=1..100 dstPort=7,8");
  const flows = (await made({ ...template, product: true }, 3201))
    .map(({ ipv4, udp }) => `${ipv4.src} ${udp.srcPort} ${udp.dstPort}`);
  assert.deepEqual(flows.slice(0, 3), ["10.0.0.0 1 7", "10.0.0.0 1 8", "10.0.0.0 2 7"]);
  assert.deepEqual(flows.slice(-2), ["10.0.0.15 100 8", "10.0.0.0 1 7"]);
  assert.equal(new Set(flows).size, 16 * 100 * 2);
});

Deno.test("gen stream takes --product, and repeated layers", async () => {
  const words = "-w - -c4 --product vxlan vni=1..2 ipv6 dst=::1,::2".split(" ");
  const { bytes } = await pktkit(["gen", "stream", ...words]);
  const { out } = await run(["tcpdump", "-nr-"], { stdin: bytes });
  assert.equal(out.match(/(?<=vni |> ::)\d/g).join(""), "11122122");
});

Deno.test("a script's protocol is a layer, with signed, scaled and little-endian fields", async () => {
  await made({});
  defineProtocol({
    name: "meter",
    udpPort: [47020],
    fields: {
      change: field.i8(),
      size: field.u8({ measures: "packet" }),
      count: field.u16({ littleEndian: true, scale: 10 }),
    },
  });
  const layers = [{ name: "meter", change: { range: [-1, 0] }, count: { range: [2550, 2560] } }];
  const packets = await made({ layers, size: 100 }, 2);
  assert.deepEqual(packets.map(({ bytes }) => bytes.slice(42, 46).toHex()), [
    "ff3aff00",
    "003a0001",
  ]);
});

Deno.test("a layer may stand under its name, and a reverse stream swaps inner addresses", async () => {
  const [query] = await made({ dns: { id: 5 }, mpls: { label: 20 }, ipv6: {} });
  assert.equal(query.layers.map(({ name }) => name).join(" "), "ethernet mpls ipv6 udp dns");
  const [batch] = await packetsOf({ vxlan: {} }, 1, { reverse: true });
  assert.equal(batch.bytesOf(0).toHex().match(/c0000202c0000201/g).length, 2);
});

Deno.test("a run is warned of a signature that a router would remove", async () => {
  const warnings = [], warn = (message) => warnings.push(message);
  for (const text of ["dns", "arp", "tcp mss=9", "dhcpv6"]) {
    await packetsOf(typed(text), 1, { warn });
  }
  assert.match(warnings.join("\n"), /^dhcpv6 has no room for the signature.*$/);
});

for (
  const [text, message] of [
    ["vxln", /"vxln" is no layer; did you mean vxlan/],
    ["vxlan vin=1", /vxlan: unknown key "vin"; did you mean vni/],
    ["vxlan vni=1..16777216", /vxlan.vni: expected a whole number from 0 to 16777215/],
    ["tcp udp", /udp: does not go with tcp/],
    ["gre hasKey=true,false", /gre.hasKey: cannot vary/],
    ['tcp mss={"range":[1,2]}', /tcp.mss: cannot vary/],
    ["dns questions=[{name}]", /"questions" takes JSON/],
    ["quic", /quic: can be read, but not built/],
    ["mpls ".repeat(33).trim(), /layers: .*32/],
  ]
) {
  Deno.test(`template refused: ${message.source}`, () =>
    assert.rejects(async () => await made(typed(text)), message));
}

Deno.test("a scenario's fault in a list of layers has its path", async () => {
  const template = { layers: [{ name: "ipv4" }, { name: "vxlan", vni: { cycle: ["a"] } }] };
  assert.throws(
    () => checkScenario({ version: 1, streams: [{ name: "a", template }] }),
    /streams\[0\].template.layers\[1\].vni.cycle\[0\]: expected number/,
  );
  await assert.rejects(made({ layers: [], udp: {} }), /udp: goes inside `layers`/);
});
