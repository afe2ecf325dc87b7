// The same input and flags give the same packets and caches as the installed originals.

import assert from "node:assert/strict";
import { type EditOptions, prep, type PrepOptions, rewrite } from "../mod.ts";
import { assertSamePackets, flagsOf } from "./support/editing.ts";
import { captureBytes, readPackets, seededRandom, timed } from "./support/packets.ts";
import { run, scratch } from "./support/process.ts";
import { randomPacket } from "./support/random_traffic.ts";

const random = seededRandom(7);
const PACKETS = timed(Array.from({ length: 301 }, () => randomPacket(random, true)));

async function original(program: string, options: object) {
  const { code, err } = await run([program, ...flagsOf(options)]);
  assert.equal(code, 0, err);
}

const EDITS: EditOptions[] = [
  { seed: 1234567 },
  { seed: 0, portmap: ["1-1023:9", "80+443:8080"] },
  { pnat: ["10.0.0.0/8:1.2.3.128/25", "0.0.0.0/0:9.0.0.0/8"], ttl: "+100", tos: 184 },
  { srcipmap: "172.0.0.0/8:192.0.2.0/24", dstipmap: "0.0.0.0/1:198.51.100.7" },
  { endpoints: "192.0.2.1:192.0.2.2", tcpSequence: 99 },
  { fuzzSeed: 5 },
  { fuzzSeed: 77, fuzzFactor: 1 },
  { enetMacSeed: 8 },
  { enetMacSeed: 9, enetMacSeedKeepBytes: 3 },
  { enetDmac: "02:00:00:00:0d:01,02:00:00:00:0d:02", enetSmac: "02:00:00:00:05:01" },
  { enetVlan: "add", enetVlanTag: 9, enetVlanPri: 6, enetVlanCfi: 1, enetVlanProto: "802.1ad" },
  { dlt: "user", userDlink: ["2,0,0,0,0,1,2,0,0,0,0,2,8,0", "2,0,0,0,0,3,2,0,0,0,0,4,8,0"] },
];
for (const edits of EDITS) {
  Deno.test(`rewrite as tcprewrite: ${JSON.stringify(edits)}`, async () => {
    using dir = scratch();
    const infile = dir.write("in", captureBytes(PACKETS)), cachefile = dir.path("cache");
    await prep({ pcap: infile, cachefile, port: true, exclude: "P:4-5" });
    await original("tcprewrite", { ...edits, infile, cachefile, outfile: dir.path("theirs") });
    await rewrite({ ...edits, infile, cachefile, outfile: dir.path("ours") });
    const [ours, theirs] = await Promise.all(
      ["ours", "theirs"].map((n) => readPackets(dir.path(n))),
    );
    // tcprewrite overwrites MACs beside a multicast address.
    const isComparable = (_: unknown, i: number) =>
      !/(^| )2(2[4-9]|3\d)\./.test(`${theirs[i]?.ipv4?.src} ${theirs[i]?.ipv4?.dst}`);
    assert.equal(ours.length, theirs.length);
    assertSamePackets(ours.filter(isComparable), theirs.filter(isComparable));
  });
}

const SPLITS: Partial<PrepOptions>[] = [
  { auto: "bridge" },
  { auto: "client", ratio: 0.75 },
  { auto: "server", ratio: 1, nonip: true },
  { auto: "first" },
  { cidr: "10.0.0.0/29,192.0.0.3", reverse: true },
  { regex: "^1[[:digit:]]\\.|[^0-8]$" },
  { port: true, include: "B:10.0.0.0/8,172.0.0.0/8" },
  { port: true, exclude: "E:192.0.0.0/8" },
  { mac: `${PACKETS[0].ethernet!.src},${PACKETS[9].ethernet!.src}`, include: "P:1,5-200" },
];
for (const split of SPLITS) {
  Deno.test(`prep as tcpprep: ${JSON.stringify(split)}`, async () => {
    using dir = scratch();
    const pcap = dir.write("in", captureBytes(PACKETS)), [ours, theirs] = ["a", "b"].map(dir.path);
    await original("tcpprep", { ...split, pcap, cachefile: theirs, noArgComment: true });
    await prep({ ...split, pcap, cachefile: ours });
    assert.deepEqual(Deno.readFileSync(ours), Deno.readFileSync(theirs));
  });
}
