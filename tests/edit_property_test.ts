import assert from "node:assert/strict";
import { Layout } from "../codecs/packets/layout.ts";
import type { Packet } from "../mod.ts";
import { assertSamePackets, edited } from "./support/editing.ts";
import { captureBytes, seededRandom, snapped } from "./support/packets.ts";
import { run } from "./support/process.ts";
import { randomEdits, randomPacket } from "./support/random_traffic.ts";

const layoutOf = ({ bytes }: Packet) =>
  new Layout().locate(bytes, 0, bytes.length, bytes.length, 1);

/** By how much the IP and the transport checksum are off, in plain arithmetic: 0 is right. */
function errors(packet: Packet): number[] {
  const { network, transport, ipEnd, ipVersion, protocol } = layoutOf(packet);
  const sum = (from: number, to: number) =>
    packet.bytes.slice(from, to).reduce((all, byte, i) => all + (i % 2 ? byte : byte * 256), 0);
  const addresses = ipVersion === 4
    ? sum(network + 12, network + 20)
    : sum(network + 8, network + 40);
  const pseudo = protocol === 1 ? 0 : addresses + protocol + ipEnd - transport;
  return [ipVersion === 4 ? sum(network, transport) : 0, pseudo + sum(transport, ipEnd)]
    .map((total) => total % 0xffff);
}

/** Spoils the IPv4 id or the last byte, or both, or neither. */
function perhapsSpoilt(packet: Packet, random: (bound: number) => number): Packet {
  const { network, ipVersion } = layoutOf(packet);
  if (ipVersion === 4 && random(3) === 0) packet.bytes[network + 4] ^= 1 + random(255);
  if (random(3) === 0) packet.bytes[packet.bytes.length - 1] ^= 1 + random(255);
  return packet;
}

function trial(seed: number) {
  const random = seededRandom(seed);
  const packets = Array.from({ length: 25 }, () => perhapsSpoilt(randomPacket(random), random));
  return { packets, options: randomEdits(random) };
}

Deno.test("edits leave each checksum exactly as right or as wrong as it was", async () => {
  let wrong = 0;
  for (let seed = 1; seed <= 200; seed++) {
    const { packets, options } = trial(seed), before = packets.map(errors);
    assert.deepEqual((await edited(options, packets)).packets.map(errors), before, `seed ${seed}`);
    wrong += before.flat().filter(Boolean).length;
  }
  assert.ok(wrong > 1000);
});

Deno.test("fixcsum, and each way to change a length, leave right checksums", async () => {
  for (let seed = 1; seed <= 50; seed++) {
    const { packets, options } = trial(seed),
      cut = packets.map((p) => snapped(p, p.bytes.length - 9));
    const results = [
      await edited({ ...options, fixcsum: true }, packets),
      await edited({ ...options, fixlen: "pad" }, cut),
      await edited({ ...options, fixlen: "trunc" }, cut),
    ];
    const all = results.flatMap((result) => result.packets.flatMap(errors));
    assert.deepEqual(all, new Array(150).fill(0), `seed ${seed}`);
  }
});

Deno.test("a cut packet becomes the start of what the whole one becomes", async () => {
  for (let seed = 1; seed <= 50; seed++) {
    const { packets, options } = trial(seed), cut = (p: Packet) => snapped(p, p.bytes.length - 40);
    const whole = await edited(options, packets), start = await edited(options, packets.map(cut));
    assertSamePackets(start.packets, whole.packets.map(cut), `seed ${seed}`);
  }
});

Deno.test("tshark finds the same checksums right before and after", async () => {
  const before: Packet[] = [], after: Packet[] = [];
  for (let seed = 1; seed <= 20; seed++) {
    const { packets, options } = trial(seed);
    before.push(...packets);
    after.push(...(await edited(options, packets)).packets);
  }
  const { out } = await run([
    ..."tshark -n -r - -T fields -E occurrence=f".split(" "),
    ...["ip", "tcp", "udp"].flatMap((name) => ["-o", `${name}.check_checksum:TRUE`]),
    ...["ip", "tcp", "udp", "icmp", "icmpv6"].flatMap((name) => ["-e", `${name}.checksum.status`]),
  ], { stdin: captureBytes([...before, ...after]) });
  const verdicts = out.split("\n").slice(0, -1);
  assert.equal(verdicts.length, 1000);
  assert.deepEqual(verdicts.slice(500), verdicts.slice(0, 500));
  assert.ok(out.includes("0") && out.includes("1"));
});
