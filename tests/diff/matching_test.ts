// What `diff` and `run` make of each device. They share a matcher, so they share these cases.

import assert from "node:assert/strict";
import { signPackets } from "../../codecs/matching/signature.ts";
import { batchOf } from "../../codecs/packets/packet.ts";
import { WallClock } from "../../ffi/wall_clock.ts";
import { build, diff, ethernet, geneve, gre, gtp, icmp, ipv4, ipv6, Packet } from "../../mod.ts";
import { tcp, udp, vlan, vxlan } from "../../mod.ts";
import { Receiver } from "../../tools/verify/receiver.ts";
import { seededRandom, timed } from "../support/packets.ts";
import { connection, datagram, flipped, fragmented, HOST, interleaved, later } from "./support.ts";
import { masqueraded, PUBLIC, scrambled, segment, SERVER } from "./support.ts";

type Device = (packets: Packet[]) => Packet[];

const each = (change: (packet: Packet) => Packet | Packet[]): Device => (packets) =>
  packets.flatMap((packet) => change(packet));
const without = (test: (packet: Packet, n: number) => boolean): Device => (packets) =>
  packets.filter((packet, n) => !test(packet, n));
const chain = (...devices: Device[]): Device => (packets) =>
  devices.reduce((sofar, device) => device(sofar), packets);
const bare = (packet: Packet) => new Packet(packet.bytes.slice(14), { linkType: 101 });
const tunnelled = (inside: (packet: Packet) => unknown[]) =>
  each((packet) => build(ethernet(), ipv4({ id: packet.bytes.at(-1) }), ...inside(packet)));
const inVxlan = tunnelled((packet) => [udp(), vxlan(), packet]);
const renumbered = each((packet) => {
  const { seq, ack, flags } = packet.tcp!;
  return packet.with({ tcp: { seq: seq + 4e9, ack: flags.includes("A") ? ack + 7e8 : 0 } });
});

const WEB = connection(1000);
const TWINS = interleaved(connection(1000, 23), connection(1000, 80));
const NEIGHBOURS = interleaved(connection(1000), connection(1001));
const BIG = [1, 2].map((id) => datagram({}, `${id}`.repeat(100), { id }));
const PINGS = [1, 2].map((sequence) =>
  build(ethernet(), ipv4({ src: HOST, dst: SERVER }), icmp({ id: 7, sequence }), "ping")
);
const unreachable = (src: string, srcPort: number) =>
  build(
    ...[ethernet(), ipv4({ src: SERVER, dst: src }), icmp({ type: 3, code: 3 })],
    ...[ipv4({ src, dst: SERVER }), udp({ srcPort }), "query"],
  );
const ACKS6 = [1, 2, 3].map((ack) => build(ethernet(), ipv6(), tcp({ flags: "A", ack })));
const SCAN = Array.from({ length: 300 }, (_, n) => segment({ dstPort: n + 1 }));
const isTelnet = (packet: Packet) => packet.tcp?.dstPort === 23;
const ODD = [1, 3, 5, 7, 9, 11];

interface Expected {
  lost?: number[];
  added?: number;
  duplicated?: number;
  damaged?: number;
  incomplete?: number;
  fields?: string[];
}

// deno-fmt-ignore
const CASES: [name: string, sent: Packet[], device: Device, expected: Expected][] = [
  ["source NAT", WEB, each(masqueraded), { fields: ["ipv4.src", "ipv4.ttl"] }],
  ["source NAT with new ports", WEB, each(scrambled), { fields: ["ipv4.src", "tcp.srcPort"] }],
  ["a port forward", WEB, each((p) => p.with({ ipv4: { dst: "10.9.9.9" }, tcp: { dstPort: 8080 } })),
    { fields: ["ipv4.dst", "tcp.dstPort"] }],
  ["NAT of both ends", BIG, each((p) => scrambled(p).with({ ipv4: { dst: HOST }, udp: { dstPort: 5 } })), {}],
  ["IPv6 NAT", ACKS6, each((p) => p.with({ ipv6: { src: "fd00::9" } })), { fields: ["ipv6.src"] }],
  ["an echo's identifier", PINGS, each((p) => p.with({ ipv4: { src: PUBLIC }, icmp: { id: 9 } })), { fields: ["icmp.id"] }],
  ["a quote", [unreachable(PUBLIC, 5000)], () => [unreachable(HOST, 1000)],
    { fields: ["ipv4.dst", "quoted.ipv4.src", "quoted.udp.srcPort"] }],
  ["MSS clamping behind NAT", WEB, each((p) => scrambled(p.tcp!.mss ? p.with({ tcp: { mss: 1200 } }) : p)),
    { fields: ["tcp.mss"] }],
  ["MSS clamping after a long loss", SCAN.map((p) => p.with({ tcp: { mss: 1460 } })),
    (all) => [all[299].with({ tcp: { mss: 500 } })], { lost: SCAN.slice(1).map((_, n) => n + 1) }],
  ["sequence randomisation", WEB, renumbered, { fields: ["tcp.seq", "tcp.ack"] }],
  ["the same with NAT and a lost ACK", WEB.map((p) => p.with({ tcp: { timestamp: 77 } })),
    chain(without((_, n) => n === 3), renumbered, each(scrambled)), { lost: [4] }],
  ["new identifications", BIG, each((p) => scrambled(p).with({ ipv4: { id: p.ipv4!.id + 70 } })), { fields: ["ipv4.id"] }],
  ["another window", WEB, each((p) => p.with({ tcp: { window: 9 } })), { fields: ["tcp.window"] }],
  ["a tag", WEB, each((p) => build(ethernet(), vlan({ id: 5 }), bare(p))), { fields: ["vlan"] }],
  ["VXLAN behind NAT", WEB, chain(each(scrambled), inVxlan), { fields: ["outer.ipv4", "vxlan", "ipv4.src"] }],
  ["the end of a tunnel", inVxlan(WEB), () => WEB, { fields: ["vxlan"] }],
  ["Geneve", WEB, tunnelled((p) => [udp(), geneve(), p]), { fields: ["geneve"] }],
  ["GRE", WEB, tunnelled((p) => [gre(), bare(p)]), { fields: ["gre"] }],
  ["GTP-U", WEB, tunnelled((p) => [udp(), gtp(), bare(p)]), { fields: ["gtp"] }],
  ["fragmentation behind NAT", BIG, each((p) => fragmented(scrambled(p), 48).reverse()), { fields: ["fragments"] }],
  ["fragments in a tunnel", BIG, chain(each((p) => fragmented(p, 48)), inVxlan), { fields: ["fragments"] }],
  ["a fragmented tunnel", BIG, chain(inVxlan, each((p) => fragmented(p, 48))), { fields: ["fragments", "vxlan"] }],

  ["a lost first fragment", BIG, each((p) => fragmented(p, 48).slice(p.ipv4!.id - 1)), { lost: [2], incomplete: 2 }],
  ["damage in a fragment", BIG, each((p) => fragmented(flipped(p, 90), 48)), { damaged: 2 }],
  ["damage in a tunnel", BIG, chain(each((p) => flipped(p, -1)), inVxlan), { damaged: 2, fields: ["payload"] }],
  ["damage behind NAT", WEB, each((p) => scrambled(p.payload!.length ? p.with({ payload: "PUT /" }) : p)), { damaged: 1 }],
  ["a NAT that forgets the checksum", WEB, each((p) => masqueraded(p).with({ tcp: { checksum: p.tcp!.checksum } })),
    { damaged: 6 }],
  ["a dropped twin", TWINS, without(isTelnet), { lost: ODD }],
  ["a dropped twin behind NAT", TWINS, chain(without(isTelnet), each(scrambled)), { lost: ODD }],
  ["a dropped twin from another port", NEIGHBOURS, chain(without((_, n) => n % 2 === 0), each(masqueraded)), { lost: ODD }],
  ["a duplicate is not its dropped twin", TWINS, chain(without(isTelnet), each((p) => [scrambled(p), scrambled(p)])),
    { lost: ODD, duplicated: 6 }],
  ["a scan behind NAT", SCAN, chain(without((_, n) => n < 250), each(scrambled)),
    { lost: SCAN.slice(50).map((_, n) => n + 1) }],
  ["a retransmission is not the original", [1, 2, 3].map((id) => segment({ seq: 1e9, flags: "A" }, "data", { id })),
    chain(without((_, n) => n === 1), each(scrambled)), { lost: [2] }],
  ["another ACK is not the lost one", ACKS6, each((p) => p.tcp!.ack === 2 ? p.with({ tcp: { ack: 7 } }) : p),
    { lost: [2], added: 1 }],
  ["a stranger's ACK is not the lost one", WEB, (all) => all.with(3, all[3].with({ ipv4: { src: "10.0.0.9" } })),
    { lost: [4], added: 1 }],
  ["a stranger's SYN is not the lost one", [segment({})], () => [segment({ srcPort: 5, dstPort: 6 }, "", { src: PUBLIC })],
    { lost: [1], added: 1 }],
  ["another client's SYN is not the lost one", [segment({ seq: 1e9 })], () => [segment({ seq: 2e9 }, "", { src: PUBLIC })],
    { lost: [1], added: 1 }],
  ["another client's query is not the lost one", [datagram({}, "aaaa", { id: 9 })],
    () => [datagram({}, "bbbb", { id: 9, src: PUBLIC })], { lost: [1], added: 1 }],
  ["a reset is not the lost SYN", [segment({})], () => [segment({ flags: "R" })], { lost: [1], added: 1 }],
];

function received(streams: Packet[][], device: Device, signed = false) {
  const receiver = new Receiver(new WallClock());
  const left: Packet[] = [];
  const tallies = streams.map((sent) => {
    const tracker = receiver.expect(signed), batch = batchOf(sent);
    if (signed) signPackets(batch, 0, batch.count, tracker.mark!, 0, 0, true);
    tracker.left(batch, 0, batch.count, 0);
    left.push(...sent.map((_, i) => Packet.from(batch, i)));
    return tracker.tally;
  });
  receiver.receive(batchOf(device(left)));
  return { receiver, tallies };
}

for (const [name, sent, device, expected] of CASES) {
  const { lost = [], added = 0, duplicated = 0, damaged = 0, incomplete = 0, fields = [] } =
    expected;
  const counts = { lost: lost.length, added, duplicated, damaged, incomplete, reordered: 0 };

  Deno.test(`diff: ${name}`, async () => {
    const result = await diff(timed(sent), timed(device(sent)).map((p) => later(p, 5000)));
    assert.partialDeepStrictEqual(result, { ...counts, uncertain: 0, same: false });
    assert.deepEqual(result.examples.lost.map(({ number }) => number), lost.slice(0, 5));
    assert.deepEqual(fields.filter((field) => !result.fields[field]), []);
    assert.equal("payload" in result.fields, name.startsWith("damage"));
  });

  Deno.test(`run: ${name}`, async () => {
    const { receiver: { strangers }, tallies: [tally] } = received([sent], device);
    const { changes, ...arrivals } = await tally.arrivals();
    assert.partialDeepStrictEqual({
      ...arrivals,
      lost: sent.length - arrivals.received,
      added: strangers.count - strangers.fragments,
      incomplete: strangers.fragments,
    }, counts);
    assert.deepEqual([...tally.witness.missing()].map(({ number }) => number), lost);
    assert.deepEqual(fields.filter((field) => !changes!.fields.includes(field)), []);
  });
}

Deno.test("run: a signed packet counts once it is whole, and damage inside it is seen", () => {
  const outcome = (device: Device) => {
    const { receiver, tallies: [tally] } = received([BIG], device, true);
    return [tally.received.count, tally.damaged.count, receiver.strangers.count];
  };
  assert.deepEqual(outcome(each((p) => fragmented(p, 104))), [2, 0, 0]);
  assert.deepEqual(outcome(each((p) => fragmented(p, 56).slice(1))), [0, 0, 2]);
  assert.deepEqual(outcome(each((p) => fragmented(flipped(p, 50), 56))), [2, 2, 0]);
  assert.deepEqual(outcome(chain(each((p) => fragmented(p, 56)), inVxlan)), [2, 0, 0]);
  assert.deepEqual(outcome(chain(each((p) => fragmented(p, 56).slice(1)), inVxlan)), [0, 0, 2]);
});

Deno.test("run: fragments that were sent arrive as they are, joined, or cut anew by a NAT", () => {
  const sent = BIG.flatMap((packet) => fragmented(packet, 48));
  const outcome = (arriving: Packet[]) => {
    const { receiver, tallies: [tally] } = received([sent], () => arriving);
    return [tally.received.count, tally.duplicated.count, receiver.strangers.count];
  };
  assert.deepEqual(outcome(sent), [6, 0, 0]);
  assert.deepEqual(outcome(sent.slice(1)), [5, 0, 0]);
  assert.deepEqual(outcome(BIG.map(scrambled)), [6, 0, 0]);
  assert.deepEqual(outcome(fragmented(scrambled(BIG[1]), 64)), [3, 0, 0]);
  assert.deepEqual(outcome(each((p) => fragmented(p, 24))(BIG)), [6, 0, 0]);
});

Deno.test("run: of two streams that NAT makes alike, neither takes an arrival", () => {
  const outcome = (change: (packet: Packet) => Packet) => {
    const streams = [connection(1000), connection(1001)];
    const { receiver, tallies } = received(streams, (all) => all.slice(6).map((p) => change(p)));
    return [...tallies.map((tally) => tally.received.count), receiver.strangers.forwarded];
  };
  assert.deepEqual(outcome(masqueraded), [0, 6, 0]);
  assert.deepEqual(outcome(scrambled), [0, 0, 6]);
});

Deno.test("diff: a later packet tells which of two look-alike flows came through", async () => {
  const sent = interleaved(connection(1000, 80, "GET /a"), connection(1001, 80, "GET /b"));
  const result = await diff(sent, sent.filter((_, n) => n % 2 === 1).map(scrambled));
  assert.deepEqual(result.examples.lost.map(({ number }) => number), ODD.slice(0, 5));
  assert.partialDeepStrictEqual(result, { lost: 6, reordered: 0, uncertain: 0 });
  assert.deepEqual(result.mappings, [{
    protocol: "tcp",
    before: { src: HOST, srcPort: 1001, dst: SERVER, dstPort: 80 },
    after: { src: PUBLIC, srcPort: 65535 - 7007, dst: SERVER, dstPort: 80 },
    packets: 6,
    certain: true,
  }]);
});

Deno.test("diff: where nothing tells, the counts hold and the pairs are called guesses", async () => {
  const result = await diff(NEIGHBOURS, NEIGHBOURS.filter((_, n) => n % 2 === 1).map(scrambled));
  assert.partialDeepStrictEqual(result, { matched: 6, lost: 6, added: 0, uncertain: 6 });
  assert.deepEqual(result.mappings.map(({ certain }) => certain), [false]);
  assert.match(result.notes[0], /may be the twin/);
});

Deno.test("seeded: among look-alike flows behind NAT, exactly the dropped packets are lost", async () => {
  for (let seed = 1; seed <= 12; seed++) {
    const random = seededRandom(seed), translate = seed % 2 ? masqueraded : scrambled;
    const flows = Array.from({ length: 30 }, (_, n) => connection(2000 + n, seed % 2 ? 80 : n + 1));
    const sent = interleaved(...flows), blocked = flows.map(() => random(3) === 0);
    const dropped = sent.map((_, n) => blocked[n % 30] || random(8) === 0);
    const arrived = sent.filter((_, n) => !dropped[n]).map((packet) => translate(packet));
    const lost = [...sent.keys()].filter((n) => dropped[n]).map((n) => n + 1);
    const { tallies: [tally] } = received([sent], () => arrived);
    assert.deepEqual([...tally.witness.missing()].map(({ number }) => number), lost);
    const result = await diff(sent, arrived);
    assert.partialDeepStrictEqual(result, { lost: lost.length, added: 0, reordered: 0 });
    assert.equal(result.fields["tcp.dstPort"], undefined);
  }
});
