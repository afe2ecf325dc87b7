// The command, its options, order and delay, and captures that are cut or far out of step.

import assert from "node:assert/strict";
import { officeTraffic } from "../../examples/demo/office.ts";
import { Batch } from "../../codecs/packets/batch.ts";
import { batchOf } from "../../codecs/packets/packet.ts";
import { build, diff, ethernet, from, ipv4, type Packet, udp, vxlan } from "../../mod.ts";
import { diffText } from "../../tools/diff/text.ts";
import { captureBytes, snapped, timed } from "../support/packets.ts";
import { pktkit, ROOT, scratch } from "../support/process.ts";
import { connection, datagram, edited, flipped, later, masqueraded, scrambled } from "./support.ts";

const OFFICE = officeTraffic();
const NONE = { lost: 0, added: 0, duplicated: 0, reordered: 0, damaged: 0, incomplete: 0 };
const lettered = (letters: string) => timed([...letters].map((letter) => datagram({}, letter)));

const ORDERS: [before: string, after: string, counts: object][] = [
  ["", "", { same: true }],
  ["abc", "abc", { same: true }],
  ["abc", "", { lost: 3 }],
  ["", "abc", { added: 3 }],
  ["abc", "ac", { lost: 1 }],
  ["abcd", "acdb", { reordered: 1 }],
  ["abc", "abbc", { duplicated: 1 }],
  ["abc", "axbc", { added: 1 }],
  ["aaaa", "aaa", { lost: 1 }],
  ["abcda", "aabcda", { duplicated: 1 }],
  ["abcabc", "bcabc", { lost: 1 }],
  ["abcdefghijkl".repeat(3), "abcdefghijkl" + "abcdefghijkl".repeat(2).slice(2), { lost: 2 }],
];
Deno.test("loss, additions, duplicates and order, among identical packets too", async () => {
  for (const [before, after, counts] of ORDERS) {
    const result = await diff(lettered(before), lettered(after));
    assert.partialDeepStrictEqual(
      result,
      { ...NONE, same: false, ...counts },
      `${before} ${after}`,
    );
  }
});

Deno.test("a lost packet is shown with what its tunnel carries", async () => {
  const inner = datagram({ srcPort: 5000, dstPort: 6000 }).bytes;
  const wrapped = build(ethernet(), ipv4(), udp({ dstPort: 4789 }), vxlan({ vni: 7 }), inner);
  const { examples } = await diff(timed([wrapped]), []);
  assert.match(examples.lost[0].text, /vni 7 IP 10\.0\.0\.1\.5000 > 198\.51\.100\.7\.6000/);
});

Deno.test("of identical packets that are far apart, the time tells which was lost", async () => {
  const hellos = timed(lettered("aaaba"), 1e9);
  const result = await diff(hellos, hellos.toSpliced(1, 1).map((packet) => later(packet, 7000)));
  assert.deepEqual(result.examples.lost.map(({ number }) => number), [2]);
  assert.partialDeepStrictEqual(result, { reordered: 0, delay: { maxMicros: 7 } });
});

Deno.test("an edit is known by the fields that it changes", async () => {
  const ipv4 = OFFICE.filter((packet) => packet.ipv4).length;
  const result = await diff(OFFICE, await edited(OFFICE, { seed: 5, tos: 4, enetVlan: "del" }));
  assert.partialDeepStrictEqual(result, { ...NONE, matched: OFFICE.length, uncertain: 0 });
  assert.equal(result.fields["ipv4.tos"], ipv4);
  assert.equal(result.delay, undefined);
});

Deno.test("an ignored field takes its checksums with it, but hides no damage", async () => {
  const sent = timed(connection(1000));
  const clamped = sent.map((p) => masqueraded(p.tcp!.mss ? p.with({ tcp: { mss: 9 } }) : p));
  const changed = async (ignore: string, after = clamped) =>
    (await diff(sent, after, { ignore })).changed;
  assert.equal(await changed("ipv4.ttl"), 6);
  assert.equal(await changed("IP.TTL, ipv4.src"), 1);
  assert.equal(await changed("ipv4,tcp.mss"), 0);
  assert.equal(await changed("ipv4,tcp.options"), 0);
  const broken = clamped.map((packet) => flipped(packet, 50));
  assert.equal(await changed("ipv4,tcp.mss", broken), 6);
  assert.equal(await changed("ipv4,tcp.mss,tcp.checksum", broken), 0);
  await assert.rejects(changed("ipv4.tll"), /unknown field "ipv4.tll"; did you mean ipv4.ttl\?/);
  await assert.rejects(changed("mss"), /did you mean tcp.mss\?/);
});

Deno.test("each direction has its delay and its order, if there is one clock", async () => {
  const reply = (n: number) =>
    datagram({}, `reply ${n}`, { src: "192.0.2.9", ttl: 60 }).with({
      ethernet: { src: "02:00:00:00:00:09" },
    });
  const inside = timed([datagram({}, "ask 1"), reply(1), datagram({}, "ask 2"), reply(2)]);
  const outside = [1, 0, 3, 2].map((n) =>
    later(inside[n].with({ ipv4: { ttl: n % 2 ? 61 : 63 } }), n % 2 ? -2e6 : 3e6)
  );
  assert.partialDeepStrictEqual(await diff(inside, outside), {
    ...NONE,
    delay: { count: 2, minMicros: 3000, maxMicros: 3000 },
    delayBack: { count: 2, minMicros: 2000, maxMicros: 2000 },
  });
  for (const offset of [3600e9, -10e6]) {
    const result = await diff(inside, outside.map((packet) => later(packet, offset)));
    assert.deepEqual([result.delay, result.reordered], [undefined, 0]);
    assert.match(diffText(result), /do not share a clock/);
  }
});

Deno.test("a capture with a short snapshot length is compared as far as it goes", async () => {
  using files = scratch();
  const sent = timed([1, 2, 3].map((n) => datagram({ srcPort: n }, `${n}`.repeat(300))));
  const cut = (name: string, packets: Packet[]) => {
    const bytes = captureBytes(packets.map((packet) => snapped(packet, 96)));
    new DataView(bytes.buffer).setUint32(16, 96, true);
    return files.write(name, bytes);
  };
  assert.equal((await diff(sent, cut("same", sent))).same, true);
  assert.partialDeepStrictEqual(await diff(sent, cut("nat", sent.map(scrambled))), NONE);
  assert.equal((await diff(sent, cut("bad", sent.map((p) => flipped(p, 90))))).damaged, 3);
});

/** Datagrams that differ in their payload, a microsecond apart. */
function* counting(isKept: (n: number) => boolean, count = 160_000) {
  const model = batchOf([datagram({ checksum: 0 }, "....")]), batch = new Batch(model.links);
  for (let n = 0; n < count; n++) {
    if (isKept(n)) {
      const i = batch.addCopy(model, 0);
      batch.view.setUint32(batch.offset[i] + 42, n);
      batch.nanos[i] = 1000 * n;
      batch.number[i] = n + 1;
    }
    if (batch.count < 5000 && n < count - 1) continue;
    yield batch;
    batch.clear();
  }
}

Deno.test("after a gap longer than the look-ahead, the timestamps find the place", async () => {
  for (const isKept of [(n) => n < 10 || n >= 150_000, (n) => n % 80_000 === 79_999]) {
    const result = await diff(from(counting(() => true)), from(counting(isKept)));
    const kept = result.after.packets;
    assert.partialDeepStrictEqual(result, { ...NONE, matched: kept, lost: 160_000 - kept });
  }
});

Deno.test("the saved sample of the format still holds", async () => {
  const folder = `${ROOT}tests/fixtures/diff-1`;
  const saved = JSON.parse(Deno.readTextFileSync(`${folder}/result.json`));
  const result = await diff(`${folder}/inside.pcap`, `${folder}/outside.pcap`);
  for (const side of [saved.before, saved.after]) side.name = `${folder}/${side.name}`;
  assert.partialDeepStrictEqual(result, saved);
});

Deno.test("the exit codes are diff's, and trouble gets one line", async () => {
  using files = scratch();
  const bytes = captureBytes(lettered("abc")), whole = files.write("whole.pcap", bytes);
  const cut = files.write("cut.pcap", bytes.subarray(0, -5));
  const [same, different, damaged] = await Promise.all([
    pktkit(["diff", whole, "-"], { stdin: bytes }),
    pktkit(["diff", "--json", whole, files.write("less.pcap", captureBytes(lettered("ac")))]),
    pktkit(["diff", cut, cut]),
  ]);
  assert.deepEqual([same.code, different.code, damaged.code], [0, 1, 2]);
  assert.match(same.out, /^SAME .* → standard input: 3 packets before, 3 after\n/);
  assert.equal(JSON.parse(different.out).lost, 1);
  assert.match(damaged.out, /^INCONCLUSIVE [^]*matched 2/);
  assert.match(damaged.err, /^pktkit diff: .*cut short after packet 2.*\n$/);
  await assert.rejects(diff(whole, files.path("none")), /none/);
  await assert.rejects(diff("-", "-"), /only once/);
  await assert.rejects(diff(whole, cut, { report: whole }), /that file is an input/);
  await assert.rejects(diff(whole, 5), /after: expected a path/);
});
