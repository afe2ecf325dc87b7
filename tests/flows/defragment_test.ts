import assert from "node:assert/strict";
import { defragmentStage } from "../../codecs/flows/defragment_stage.ts";
import { batchOf, Packet } from "../../codecs/packets/packet.ts";
import { through } from "../../tools/core/pipeline/stages.ts";
import { seededRandom, snapped, timed } from "../support/packets.ts";
import { datagram, randomBytes, ranges, shuffled } from "./support.ts";

async function defragment(packets, options = {}, stepNanos = 1e6) {
  const stage = defragmentStage(options), links = [], all = timed(packets, stepNanos), batches = [];
  for (let n = 0; n < all.length; n += 3) batches.push(batchOf(all.slice(n, n + 3), links, n + 1));
  const result = [];
  for await (const batch of through(batches, [stage])) {
    for (let i = 0; i < batch.count; i++) result.push(Packet.from(batch, i));
  }
  return { hex: hexOf(result), counts: stage.counts };
}

const hexOf = (packets) => packets.map(({ bytes }) => bytes.toHex());
const payload = randomBytes(seededRandom(1), 40);

Deno.test("cut, shuffled, repeated and overlapping fragments give the datagram, or pass unchanged", async () => {
  for (let seed = 1; seed <= 100; seed++) {
    const random = seededRandom(seed), version = random(2) ? 4 : 6;
    const { whole, size, fragment } = datagram(
      version,
      seed,
      randomBytes(random, 600 + random(900)),
    );
    const lost = random(3) === 0 ? random(size) : -1;
    const parts = ranges(random, size, 8).filter(([start, end]) => lost < start || lost >= end);
    const packets = shuffled(random, parts).map(([start, end]) => fragment(start, end));
    const { hex, counts } = await defragment(packets);
    if (lost < 0) assert.equal(hex[0], whole.bytes.toHex(), `seed ${seed}`);
    else assert.deepEqual(hex, hexOf(packets), `seed ${seed}`);
    assert.equal(counts.conflicts, 0);
  }
});

for (const version of [4, 6]) {
  const { whole, fragment } = datagram(version, 1, payload);
  const [head, tail] = [fragment(0, 24), fragment(24, 48)];

  Deno.test(`IPv${version}: the first copy of a fragment wins, and a conflict is counted`, async () => {
    const { hex, counts } = await defragment([head, fragment(8, 24, new Uint8Array(16)), tail]);
    assert.deepEqual(hex, hexOf([whole]));
    assert.equal(counts.conflicts, 1);
  });

  const other = datagram(version, 2, payload), tagged = datagram(version, 1, payload, { tag: 5 });
  const huge = datagram(version, 1, new Uint8Array(65400));
  const UNCHANGED = [
    ["of other VLANs", [head, tagged.fragment(24, 48)]],
    ["61 s apart", [head, tail], {}, 61e9],
    ["that the capture cut", [snapped(head, head.bytes.length - 1), tail]],
    ["past the most datagrams", [head, other.fragment(0, 24), tail], { maxDatagrams: 1 }],
    ["past the most memory", [head, tail], { maxBytes: 100 }],
    ["of over 65,535 bytes", [
      huge.fragment(0, 65000),
      huge.fragment(65000, 66000, new Uint8Array(1000)),
    ]],
  ];
  for (const [name, packets, options, step] of UNCHANGED) {
    Deno.test(`IPv${version}: fragments ${name} pass unchanged`, async () => {
      assert.deepEqual((await defragment(packets, options, step)).hex, hexOf(packets));
    });
  }
}
