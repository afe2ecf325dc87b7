// Recognising arrivals, with a list in place of a network.

import assert from "node:assert/strict";
import { Fingerprints } from "../../codecs/matching/fingerprint.ts";
import { EXACT, Matcher } from "../../codecs/matching/matcher.ts";
import { signPackets } from "../../codecs/matching/signature.ts";
import { batchOf } from "../../codecs/packets/packet.ts";
import { WallClock } from "../../ffi/wall_clock.ts";
import { arp, build, ethernet, from, ipv4, ipv6, Packet, tcp, udp, vlan } from "../../mod.ts";
import { FlowCounter } from "../../tools/core/ports/flows.ts";
import { PaceWatch } from "../../tools/core/ports/pace_watch.ts";
import { Receiver } from "../../tools/verify/receiver.ts";
import type { Measurement } from "../../tools/verify/results.ts";
import { searchThroughput } from "../../tools/verify/search.ts";
import { seededRandom } from "../support/packets.ts";

const lettered = (letter: string) => build(ethernet(), ipv4(), udp(), letter.repeat(30));

async function outcome(
  sent: Packet[],
  network: (packets: Packet[]) => Packet[] | Promise<Packet[]>,
  signed = false,
) {
  const receiver = new Receiver(new WallClock()),
    tracker = receiver.expect(signed),
    batch = batchOf(sent);
  if (signed) signPackets(batch, 0, batch.count, tracker.mark!, 0, 0, true);
  tracker.left(batch, 0, batch.count, 0);
  receiver.receive(batchOf(await network(sent.map((_, i) => Packet.from(batch, i)))));
  const { received, duplicated, reordered, changed, firstLost } = await tracker.tally.arrivals();
  return {
    received,
    duplicated,
    reordered,
    changed,
    other: receiver.strangers.count,
    lost: firstLost.map(({ number }) => number),
  };
}

const CLEAN = { duplicated: 0, reordered: 0, changed: 0, other: 0, lost: [] };
const ORDERS: [name: string, sent: string, arriving: number[], expected: object][] = [
  ["all in order", "abc", [0, 1, 2], { received: 3 }],
  ["a loss", "abc", [0, 2], { received: 2, lost: [2] }],
  ["a duplicate", "abc", [0, 1, 1, 2], { received: 3, duplicated: 1 }],
  ["an overtaken packet", "abcd", [0, 2, 3, 1], { received: 4, reordered: 1 }],
  ["identical packets", "aaaa", [0, 1, 2, 3], { received: 4 }],
  ["one more of identical packets", "aa", [0, 1, 1], { received: 2, duplicated: 1 }],
  ["a loss in a loop", "abcabcabc", [1, 2, 3, 4, 5, 6, 7, 8], { received: 8, lost: [1] }],
  ["a swap in a loop", "abcdefghijklmnopqrstuvwxyz".repeat(2), [
    1,
    0,
    ...Array.from({ length: 50 }, (_, n) => n + 2),
  ], { received: 52, reordered: 1 }],
];
for (const [name, letters, arriving, expected] of ORDERS) {
  for (const signed of [false, true]) {
    Deno.test(`matching by ${signed ? "signature" : "content"}: ${name}`, async () => {
      assert.deepEqual(
        await outcome([...letters].map(lettered), (sent) => arriving.map((i) => sent[i]), signed),
        { ...CLEAN, ...expected },
      );
    });
  }
}

const padded = (packet: Packet) =>
  new Packet(
    Uint8Array.of(...packet.bytes, ...new Uint8Array(Math.max(0, 60 - packet.bytes.length))),
  );
const KINDS = [
  build(ethernet(), ipv4(), tcp()),
  build(ethernet(), vlan(), ipv6(), udp(), "x"),
  build(ethernet(), arp()),
];

Deno.test("matching: a router's touch is a change, padding is none, and the rest is other traffic", async () => {
  const routed = (packets: Packet[]) =>
    from(packets).edit({ ttl: "-1", tos: 8, enetDmac: "02:00:00:00:00:09", enetVlan: "del" })
      .toArray();
  assert.deepEqual(await outcome(KINDS, routed), { ...CLEAN, received: 3, changed: 3 });
  assert.deepEqual(await outcome(KINDS, (packets) => packets.map(padded)), {
    ...CLEAN,
    received: 3,
  });
  assert.deepEqual(await outcome([lettered("a")], () => [lettered("bb")]), {
    ...CLEAN,
    received: 0,
    other: 1,
    lost: [1],
  });
});

Deno.test("matching: a signature survives NAT, and the padding of a frame that lost its tag", async () => {
  const translated = (packets: Packet[]) =>
    from(packets).edit({ pnat: "192.0.2.0/24:10.0.0.0/24", portmap: "1024:5" }).toArray();
  assert.deepEqual(await outcome([lettered("a")], translated, true), {
    ...CLEAN,
    received: 1,
    changed: 1,
  });
  const short = build(ethernet(), ipv4({ protocol: 253 }), new Uint8Array(18));
  assert.equal((await outcome([short], (packets) => packets.map(padded), true)).received, 1);
});

function damaged(
  sent: Packet,
  change: (bytes: Uint8Array) => Packet | void,
  signed: boolean,
) {
  const receiver = new Receiver(new WallClock()), tracker = receiver.expect(signed);
  const batch = batchOf([sent]);
  if (signed) signPackets(batch, 0, 1, tracker.mark!, 0, 0, true);
  tracker.left(batch, 0, 1, 0);
  const arriving = Packet.from(batch, 0);
  receiver.receive(batchOf([change(arriving.bytes) ?? arriving]));
  const { received, damaged } = tracker.tally;
  return received.count === 0 ? "lost" : damaged.count === 1;
}

Deno.test("matching: no flipped bit behind the link header passes as sound", () => {
  const sent = [ipv4(), ipv6()].map((ip) => build(ethernet(), ip, tcp(), new Uint8Array(41)));
  for (const signed of [false, true]) {
    for (const packet of sent) {
      // No checksum covers the first eight bytes of IPv6.
      for (let at = packet.ipv6 ? 22 : 14; at < packet.bytes.length; at++) {
        const found = damaged(packet, (bytes) => void (bytes[at] ^= 1 << at % 8), signed);
        assert.notEqual(found, false, `byte ${at}, ${signed ? "signed" : "captured"}`);
      }
    }
  }
});

Deno.test("matching: a checksum left to offload, no UDP checksum and a clamped MSS are no damage", () => {
  // The sum of 192.0.2.1, 192.0.2.2, protocol 17 and length 38 (RFC 768).
  for (const checksum of [0x843b, 0]) {
    const set = (bytes: Uint8Array) => bytes.set([checksum >> 8, checksum], 40);
    for (const signed of [false, true]) {
      assert.equal(damaged(lettered("a"), set, signed), false);
    }
  }
  const syn = (mss: number) =>
    build(ethernet(), ipv4(), tcp({ options: Uint8Array.of(2, 4, mss, 0) }));
  assert.equal(damaged(syn(5), () => syn(4), false), false);
});

Deno.test("a pause is forgiven, and a sender that is too slow is not", () => {
  const isShort = (count: number, dueMs: (n: number) => number, sentMs: (n: number) => number) => {
    const pace = new PaceWatch();
    for (let n = 0; n < count; n++) pace.reached(dueMs(n), dueMs(n), sentMs(n), 0);
    return pace.shortfall() !== undefined;
  };
  assert.equal(isShort(50, (n) => n, (n) => n < 3 ? n : 300 + n / 100), false);
  assert.equal(isShort(1e5, (n) => n / 100, (n) => n / 91), false);
  assert.equal(isShort(1e5, (n) => n / 100, (n) => n / 89), true);
  assert.equal(isShort(1e4, (n) => n / 148e3, (n) => n / 500), true);
});

Deno.test("matching: the first lost packets are known however long ago they left", async () => {
  const sent = Array.from({ length: 40_000 }, (_, n) => build(ethernet(), `${n}`));
  assert.deepEqual(
    (await outcome(sent, (packets) => packets.filter((_, n) => n !== 2 && n !== 39_000))).lost,
    [3, 39_001],
  );
});

Deno.test("matching: a small window, turned over many times, claims each survivor once", () => {
  const random = seededRandom(5), matcher = new Matcher(64), print = new Fingerprints();
  const kinds = batchOf(Array.from({ length: 200 }, (_, n) => build(ethernet(), `${n}`))),
    claimed = new Set<number>();
  const sent: number[] = [], queue: number[] = [];
  while (sent.length < 50_000) {
    const kind = random(random(2) ? 3 : 200);
    matcher.add(print.of(kinds, kind, kind + 1), sent.push(kind));
    if (random(10) > 0) queue.push(kind);
    while (queue.length > random(8)) {
      const arriving = queue.shift()!, arrival = print.of(kinds, arriving, arriving + 1).at(0);
      assert.equal(matcher.match(arrival), EXACT);
      const { number } = matcher;
      matcher.claim(arrival);
      assert.equal(sent[number], arriving);
      assert.ok(!claimed.has(number) && claimed.add(number));
    }
  }
});

Deno.test("matching: of two streams, the exact one takes an arrival, and a tie is noted", () => {
  const tagged = (id: number) => batchOf([build(ethernet(), vlan({ id }), ipv4(), udp())]);
  for (const [arriving, received, ambiguous] of [[10, [0, 1], 0], [30, [1, 0], 1]] as const) {
    const receiver = new Receiver(new WallClock()),
      trackers = [20, 10].map(() => receiver.expect(false));
    for (const [n, id] of [20, 10].entries()) trackers[n].left(tagged(id), 0, 1, 0);
    receiver.receive(tagged(arriving));
    assert.deepEqual([trackers.map(({ tally }) => tally.received.count), receiver.ambiguous], [
      received,
      ambiguous,
    ]);
  }
});

Deno.test("flows: millions are estimated in bounded memory", () => {
  const batch = batchOf([build(ethernet(), ipv4(), udp())]), counter = new FlowCounter();
  for (let n = 1; n <= 3e6; n++) {
    batch.view.setUint32(batch.offset[0] + 26, n);
    counter.count(batch, 0, 1, 0);
    if (n === 1e6) assert.equal(counter.sides[0].unique, n);
  }
  assert.ok(Math.abs(counter.sides[0].unique / 3e6 - 1) < 0.005);
});

/** A device that passes `capacity` packets a second, behind a tester that makes a million. */
function device(capacity: number, ownDrops = false) {
  return (pps = 1e6) => {
    const received = Math.floor(Math.min(pps, capacity)), sent = Math.floor(pps);
    return Promise.resolve(
      {
        sent,
        received,
        lost: ownDrops ? 0 : sent - received,
        doubt: ownDrops && sent > received ? { problem: "our drops", isOfRate: true } : undefined,
        pps,
        receivedPps: received,
      } as Measurement,
    );
  };
}

Deno.test("the throughput search finds the limit, and says whose it is", async () => {
  const found = async (...args: Parameters<typeof searchThroughput>) => {
    const { pps, limit } = (await searchThroughput(...args))!;
    return [Math.round(pps / 1e4), limit];
  };
  assert.deepEqual(await found(64, device(120_000)), [12, "device"]);
  assert.deepEqual(await found(64, device(5e6)), [100, "tester"]);
  assert.deepEqual(await found(64, device(120_000, true)), [12, "tester"]);
  assert.deepEqual(await found(64, device(120_000), 50_000), [5, "ceiling"]);
  assert.deepEqual(await found(64, device(0)), [0, "device"]);
});

Deno.test("no packet with a changed byte counts as a copy, in order though it is", async () => {
  // One size ends inside a word, and one is longer than what is kept of a sent packet.
  for (const size of [31, 600]) {
    const sent = build(ethernet(), ipv4(), udp(), "a".repeat(size));
    const last = sent.bytes.length - 1;
    for (const at of [0, 13, 22, 26, 35, 42, last - 1, last]) {
      const changed = new Packet(sent.bytes.map((byte, n) => n === at ? byte ^ 1 : byte));
      const result = await outcome([sent, sent], () => [sent, changed]);
      assert.equal(result.received - result.changed, 1, `byte ${at} of ${last + 1}`);
    }
  }
});
