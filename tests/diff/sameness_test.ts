// What counts as the same: lengths, trailers, cut packets, nested tunnels and rare checksums.

import assert from "node:assert/strict";
import { build, diff, ethernet, gre, ipv4, ipv6, Packet, tcp, udp, vxlan } from "../../mod.ts";
import { snapped, timed } from "../support/packets.ts";
import { connection, datagram, edited, flipped, fragmented, later, scrambled } from "./support.ts";
import { PUBLIC, segment } from "./support.ts";

const unknown = (text: string) => build(ethernet({ type: 0x88b5 }), text);
const extended = ({ bytes }: Packet, ...more: number[]) =>
  new Packet(Uint8Array.of(...bytes, ...more));
const LONG = unknown("x".repeat(200)), SHORT = unknown("x"), UDP = datagram({}, "data");
const inGre = (packet: Packet) => build(ethernet(), ipv4({ src: "10.7.7.7" }), gre(), packet);

// deno-fmt-ignore
const PAIRS: [name: string, one: Packet, other: Packet, fields: string[]][] = [
  ["half of a frame without IP", LONG, unknown("x".repeat(100)), ["payload"]],
  ["a byte more in a small one", SHORT, unknown("xx"), ["payload"]],
  ["cut frames of two lengths", snapped(LONG, 80), snapped(unknown("x".repeat(300)), 80), ["payload"]],
  ["padding without IP", SHORT, extended(SHORT, ...Array(45).fill(0)), []],
  ["a cut frame without IP", LONG, snapped(LONG, 80), []],
  ["a trailer", UDP, extended(UDP, 1, 2, 3, 4), ["trailer"]],
  ["padding", UDP, extended(UDP, 0, 0), []],
  ["a trailer that was not captured", extended(UDP, 1, 2), snapped(extended(UDP, 1, 2), 46), []],
  ["private link types", new Packet(UDP.bytes, { linkType: 147 }), new Packet(UDP.bytes, { linkType: 148 }), ["linkType"]],
  ["a second tunnel", inGre(UDP), build(ethernet(), ipv4(), udp(), vxlan(), inGre(UDP)),
    ["outer.ethernet", "outer.ipv4", "outer.udp", "vxlan"]],
];
Deno.test("a difference is found whichever capture comes first", async () => {
  for (const [name, one, other, fields] of PAIRS) {
    for (const result of [await diff([one], [other]), await diff([other], [one])]) {
      assert.deepEqual(Object.keys(result.fields).sort(), fields, name);
      assert.equal(result.same, fields.length === 0, name);
    }
  }
});

Deno.test("packets that were cut within their headers are the same, with a note", async () => {
  const sent = timed([1, 2].map((seq) => build(ethernet(), ipv6(), tcp({ seq }), "data")));
  for (const snaplen of [20, 54, 60, 75]) {
    assert.partialDeepStrictEqual(await diff(sent, await edited(sent, { snaplen })), {
      same: true,
      notes: ["Of 2 packets, only the start was captured and compared."],
    }, `${snaplen}`);
  }
});

Deno.test("a snapshot length that no header states is seen in the packets", async () => {
  const sent = timed([1, 2, 3].map((n) => datagram({ srcPort: n }, `${n}`.repeat(300))));
  const cut = timed(sent.map((packet) => snapped(scrambled(packet), 96)));
  const result = await diff(sent, cut.map((packet) => later(packet, 5000)));
  assert.partialDeepStrictEqual(result, { matched: 3, damaged: 0 });
});

Deno.test("a change that reassembly would hide is one of the fragments", async () => {
  const whole = datagram({}, "x".repeat(100)), [head, tail] = fragmented(whole, 56);
  const fieldsOf = async (...after: Packet[]) => (await diff([head, tail], after)).fields;
  assert.deepEqual(await fieldsOf(tail, head), {});
  assert.deepEqual(await fieldsOf(head, tail.with({ ipv4: { ttl: 1 } })), { fragments: 1 });
  assert.deepEqual(await fieldsOf(head, extended(tail, 0, 0)), {});
  assert.deepEqual(await fieldsOf(head, extended(tail, 0, 7)), { fragments: 1 });
  assert.deepEqual(await fieldsOf(...fragmented(whole, 64)), { fragments: 1 });
  assert.deepEqual(await fieldsOf(inGre(head), inGre(tail)), { fragments: 1 });
});

Deno.test("a comparison of nothing says so", async () => {
  const { notes } = await diff([UDP], [UDP], { filter: "tcp" });
  assert.deepEqual(notes, ["No packet matches the filter, so nothing was compared."]);
});

Deno.test("Wireshark's names for both ends are ignored, and a bare field gets its layers", async () => {
  const sent = timed(connection(1000));
  const result = await diff(sent, sent.map(scrambled), { ignore: "ip.addr,tcp.port,ip.ttl" });
  assert.partialDeepStrictEqual(result, { changed: 0, matched: 6 });
  await assert.rejects(diff([], [], { ignore: "ttl" }), /did you mean ipv4.ttl or .*mpls.ttl/);
});

/** A message of 40 bytes with a checksum over the pseudo-header (RFC 8200 §8.1). */
function checksummed(nextHeader: number, first: number, at: number, host: number) {
  const message = Uint8Array.from({ length: 40 }, (_, n) => n || first).fill(0, at, at + 2);
  const view = new DataView(message.buffer);
  let sum = 2 * 0xfd00 + host + (host + 1) + message.length + nextHeader;
  for (let n = 0; n < message.length; n += 2) sum += view.getUint16(n);
  view.setUint16(at, ~(sum % 0xffff));
  const header = ipv6({ src: `fd00::${host}`, dst: `fd00::${host + 1}`, nextHeader });
  return build(ethernet(), header, message);
}

const RARE = { OSPFv3: [89, 3, 12], PIM: [103, 0x20, 2], VRRPv3: [112, 0x31, 6], DCCP: [33, 1, 6] };
for (const [name, [protocol, first, at]] of Object.entries(RARE)) {
  Deno.test(`the checksum of ${name} follows its addresses, and is damage if it does not`, async () => {
    const sent = checksummed(protocol, first, at, 1), moved = checksummed(protocol, first, at, 5);
    const { matched, damaged, fields } = await diff([sent], [moved]);
    assert.deepEqual({ matched, damaged, fields }, {
      matched: 1,
      damaged: 0,
      fields: { "ipv6.src": 1, "ipv6.dst": 1, "payload.checksum": 1 },
    });
    assert.equal((await diff([sent], [moved], { ignore: "ipv6.addr" })).same, true);
    const broken = [flipped(moved, 54 + at)];
    assert.equal((await diff([sent], broken, { ignore: "ipv6.addr" })).damaged, 1);
    assert.equal((await diff([sent], broken, { ignore: "ipv6,payload.checksum" })).same, true);
    assert.equal((await diff([sent], [flipped(sent, -1)])).damaged, 1);
  });
}

Deno.test("a reply that the device dropped is added, though its retransmission looks the same", async () => {
  const reply = (seq: number, hopLimit: number) =>
    build(ethernet(), ipv6({ hopLimit }), tcp({ flags: "A", seq }), "data");
  const cases: [outside: number[], dropped: number[], stepNanos: number][] = [
    [[1, 5, 9, 13, 17, 5, 21], [1], 1e4],
    [[1, 5, 9, 13, 17, 21, 5, 9], [1, 2], 1e4],
    [[1, 5, 5, 9], [1], 1e9],
    [[1, 5, 9, 5], [3], 1e4],
  ];
  for (const [seqs, dropped, step] of cases) {
    const outside = timed(seqs.map((seq) => reply(seq, 64)), step);
    const inside = timed(seqs.map((seq) => reply(seq, 63)), step)
      .filter((_, n) => !dropped.includes(n)).map((packet) => later(packet, 3000));
    const result = await diff(inside, outside);
    assert.partialDeepStrictEqual(result, { lost: 0, duplicated: 0, reordered: 0 }, `${seqs}`);
    assert.deepEqual(result.examples.added.map(({ number }) => number - 1), dropped);
  }
});

Deno.test("a duplicate is not taken for the same packet on its next hop", async () => {
  const sent = timed([UDP, UDP.with({ ipv4: { ttl: 63 } })]);
  const result = await diff(sent, [sent[0], ...sent]);
  assert.partialDeepStrictEqual(result, { duplicated: 1, changed: 0, added: 0 });
});

Deno.test("an edited packet that says little is known by its time and place", async () => {
  const [, tail] = fragmented(datagram({}, "x".repeat(100)), 56);
  const sent = timed([segment({ flags: "R", seq: 5 }), segment({ srcPort: 7 }), tail]);
  const changes = [{ tcp: { seq: 9 } }, { ipv4: { src: PUBLIC }, tcp: { dstPort: 1 } }, {
    ipv4: { src: PUBLIC },
  }];
  const result = await diff(sent, sent.map((packet, n) => packet.with(changes[n])));
  assert.partialDeepStrictEqual(result, { matched: 3, changed: 3, damaged: 0 });
  assert.deepEqual(result.mappings.map(({ after }) => after.src), [PUBLIC, PUBLIC]);
});

Deno.test("segments that offload has split get a note", async () => {
  const part = (seq: number, size: number) => segment({ flags: "A", seq }, "x".repeat(size));
  const halves = timed([part(1, 1000), part(1001, 1000)]);
  assert.match((await diff([part(1, 2000)], halves)).notes[0], /1 TCP segment .* offloads off/);
  assert.deepEqual((await diff([part(5000, 900)], halves)).notes, []);
});
