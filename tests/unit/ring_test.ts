// The ring between a replay and its pacing thread, with both ends on one thread.

import assert from "node:assert/strict";
import { Batch } from "../../codecs/packets/batch.ts";
import { Random } from "../../generators/random.ts";
import { PlannedFeed } from "../../tools/core/ports/feed.ts";
import { makeRing, RingReader, RingWriter } from "../../tools/core/ports/pacer/ring.ts";
import { scheduleFor } from "../../tools/core/ports/schedule.ts";

const PACKETS = 3000, LINK_TYPES = [1, 101];

function randomBatches(random: Random, largest: number) {
  const batches: Batch[] = [], packets: string[] = [];
  while (packets.length < PACKETS) {
    const types = random.below(2) ? LINK_TYPES : LINK_TYPES.toReversed();
    const batch = new Batch(types.map((type) => ({ type, snapLength: 0, digits: 6 })));
    for (let left = random.below(40); left > 0; left--) {
      const i = batch.add(random.below(largest + 1), packets.length, 0);
      batch.bytesOf(i).fill(packets.length % 251);
      batch.number[i] = packets.length;
      batch.link[i] = random.below(2);
      batch.port[i] = random.below(2);
      packets.push(described(batch, i));
    }
    batches.push(batch);
  }
  return { batches, packets };
}

const described = (batch: Batch, i: number) =>
  [batch.number[i], batch.seconds[i], batch.linkType(i), batch.port[i], batch.bytesOf(i)]
    .join();

const SHAPES = [
  ["rows", 8, 4096, 50],
  ["bytes", 256, 200, 100],
  ["either", 16, 300, 40],
  ["rows, with empty packets", 32, 4, 1],
] as const;
for (const [scarce, rows, size, largest] of SHAPES) {
  Deno.test(`a ring that runs out of ${scarce} passes each packet once, and reports those sent`, async () => {
    const random = new Random(rows), { batches, packets } = randomBatches(random, largest);
    const ring = makeRing(rows, size), writer = new RingWriter(ring), reader = new RingReader(ring);
    const feed = new PlannedFeed(batches, scheduleFor({ pps: 1000 }));
    const sent: string[] = [], reported: string[] = [];
    const collect = () =>
      writer.collect((batch, from, to) => {
        assert.equal(new Set(batch.port.subarray(from, to)).size, 1);
        for (let i = from; i < to; i++) reported.push(described(batch, i));
      });
    let seen = 0;
    for (let steps = 0; seen < packets.length; steps++) {
      assert.ok(steps < 100 * PACKETS, "it is stuck");
      if (random.below(2)) collect();
      if (feed.next < feed.batch.count || await feed.load()) feed.advance(writer.put(feed));
      reader.advance(0, 0);
      const { batch, next, due } = reader, count = random.below(batch.count - next + 1);
      const left = random.below(4) ? count : random.below(count + 1);
      for (let i = next; i < next + count; i++, seen++) {
        assert.deepEqual([batch.number[i], due[i]], [seen, seen]);
        assert.ok(batch.bytesOf(i).every((byte) => byte === seen % 251));
        if (i < next + left) sent.push(packets[seen]);
      }
      reader.advance(count, left);
    }
    collect();
    assert.deepEqual(reported, sent);
    assert.equal(writer.failed, packets.length - sent.length);
    assert.equal(await reader.load(), true);
    writer.end();
    assert.equal(await reader.load(), false);
  });
}
