// The fast ways through the editor, checked against the slow ones.

import assert from "node:assert/strict";
import { batchOf, Packet } from "../codecs/packets/packet.ts";
import { ipv4, read, rewrite, tcp, udp, vlan } from "../mod.ts";
import type { EditOptions } from "../mod.ts";
import { editStage } from "../tools/core/edit/stage.ts";
import { assertSamePackets, filler, frame } from "./support/editing.ts";
import { captureBytes, readPackets, seededRandom, snapped } from "./support/packets.ts";
import { scratch } from "./support/process.ts";
import { randomEdits, randomPacket } from "./support/random_traffic.ts";

const RAW_LINK = { type: 101, snapLength: 0, digits: 6 };

/** An interface that is not Ethernet, though no packet is from it, bars the short cut. */
async function editedBy(way: "short" | "long", options: EditOptions, packets: Packet[]) {
  const input = batchOf(packets);
  if (way === "long") input.links = [...input.links, RAW_LINK];
  packets.forEach((_, i) => input.direction[i] = i % 7 === 0 ? 2 : i % 2);
  const batch = (await editStage(options))(input);
  return Array.from({ length: batch.count }, (_, i) => Packet.from(batch, i));
}

Deno.test("the short cut gives the long way's bytes, for damaged and cut packets too", async () => {
  for (let seed = 1; seed <= 300; seed++) {
    const random = seededRandom(seed);
    const packets = Array.from({ length: 80 }, () => {
      const packet = randomPacket(random, random(4) > 0), { bytes } = packet;
      if (random(3) === 0) bytes[12 + random(30)] = [0, 1, 6, 17, 0x20, 0xe0, 0xff][random(7)];
      // The two checksums that mean something of their own, in UDP's place and in TCP's.
      if (random(4) === 0) {
        for (const at of [24, 40, 50]) bytes.fill(random(2) * 255, at, at + 2);
      }
      return random(4) === 0 ? snapped(packet, Math.min(10 + random(50), bytes.length)) : packet;
    });
    const { tcpSequence: _, enetMacSeed: __, ...drawn } = randomEdits(random);
    const options = seed % 3 === 0 ? { pnat: `10.0.0.0/8:${224 - random(2)}.0.2.0/24` } : drawn;
    const long = await editedBy("long", options, packets);
    assertSamePackets(await editedBy("short", options, packets), long, `seed ${seed}`);
  }
});

Deno.test("one pair of networks maps as it does among others", async () => {
  for (let seed = 1; seed <= 33; seed++) {
    const random = seededRandom(seed), pnat = `10.0.0.0/${33 - seed}:198.51.100.77/${random(33)}`;
    const packets = Array.from({ length: 20 }, () => randomPacket(random, true));
    const among = await editedBy("long", { pnat: `${pnat},203.0.113.0/24:1.0.0.0/8` }, packets);
    assertSamePackets(await editedBy("short", { pnat }, packets), among, pnat);
  }
});

const TAG: EditOptions = { enetVlan: "add", enetVlanTag: 7 };
// Tiny frames use up the room before a chunk, and are copied.
for (const [size, count] of [[700, 16_000], [0, 220_000]]) {
  Deno.test(`frames with ${size} bytes of data get a tag across many chunks`, async () => {
    using dir = scratch();
    const file = (kept: (n: number) => boolean, ...tags: ReturnType<typeof vlan>[]) => {
      const kinds = [udp(), udp(), tcp()].map((kind, n) =>
        frame(...tags, ipv4({ id: n }), kind, filler(size)).bytes
      );
      const all = Array.from({ length: count }, (_, n) => new Packet(kinds[n % 3], { seconds: n }));
      return captureBytes(all.filter((_, n) => kept(n))).toBase64();
    };
    const infile = dir.write("in", Uint8Array.fromBase64(file(() => true)));
    for (const filter of [undefined, "udp"]) {
      await rewrite({ infile, outfile: `${infile}.out`, filter, ...TAG });
      const expected = file((n) => !filter || n % 3 < 2, vlan({ id: 7 }));
      assert.ok(Deno.readFileSync(`${infile}.out`).toBase64() === expected, filter);
    }
  });
}

Deno.test("a stage may add packets to a file's batch, before or after a tag", async () => {
  using dir = scratch();
  const packet = frame(ipv4(), udp(), filler(900));
  const path = dir.write("in", captureBytes(new Array(2000).fill(packet)));
  const doubled = (batch: ReturnType<typeof batchOf>) => {
    for (let i = 0, count = batch.count; i < count; i++) batch.addCopy(batch, i);
    return batch;
  };
  await read(path).stage(doubled).edit(TAG).stage(doubled).write(`${path}.out`);
  const expected = frame(vlan({ id: 7 }), ipv4(), udp(), filler(900));
  assertSamePackets(await readPackets(`${path}.out`), new Array(8000).fill(expected));
});
