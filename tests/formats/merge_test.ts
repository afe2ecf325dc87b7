// Merging, judged by mergecap, tshark and a stable sort.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { concatBytes } from "../../codecs/base/bytes.ts";
import { build, dump, ethernet, ipv4, merge, Packet, rewrite, udp } from "../../mod.ts";
import { captureBytes, hex, seededRandom } from "../support/packets.ts";
import { PKTKIT, run, scratch } from "../support/process.ts";
import * as ng from "./pcapng.ts";
import { FRAMES, hexOfAll, outcome, sh, timesOf } from "./support.ts";

const START = 1_700_000_000;
const text = async (line: string) => new TextDecoder().decode(await sh(line));

function packetAt(nanos: number, id: number, layers = [ethernet(), ipv4()]): Packet {
  const { bytes, linkType } = build(...layers, udp(), `${id}`.padEnd(id % 300));
  return new Packet(bytes, {
    linkType,
    seconds: START + Math.floor(nanos / 1e9),
    nanos: nanos % 1e9,
  });
}

/** Lists of packets that overlap in time, some of them at the very same time. */
function overlapping(count: number, most: number, seed: number): Packet[][] {
  const random = seededRandom(seed);
  let id = 0;
  return Array.from({ length: count }, () => {
    let time = 1e8 * random(5);
    return Array.from({ length: random(most) }, () => packetAt(time += 1e8 * random(4), id++));
  });
}

async function assertMerged(path: string, lists: Packet[][]) {
  const expected = lists.flat().sort((a, b) => a.seconds - b.seconds || a.nanos - b.nanos);
  const { packets } = await outcome(path);
  assert.deepEqual(hexOfAll(packets), hexOfAll(expected));
  assert.deepEqual(timesOf(packets), timesOf(expected));
}

Deno.test("merge() writes what mergecap does, with the finest precision", async () => {
  using files = scratch();
  const list = (start: number) =>
    Array.from({ length: 1000 }, (_, n) => packetAt(start + n * 1e6, n));
  const a = files.write("a", captureBytes(list(0)));
  const b = files.write("b", await sh("xz -0", captureBytes(list(500_007), "nano")));
  const output = files.path("out.pcap");
  assert.deepEqual(await merge({ files: [a, b], output }), { files: 2, written: 2000 });
  const theirs = await sh(`xz -dc ${b} > ${b}.pcap; mergecap -F nsecpcap -w - ${a} ${b}.pcap`);
  assert.ok(readFileSync(output).equals(theirs));
});

Deno.test("merge takes mergecap's -w, and a folder that a file manager has shown", async () => {
  using files = scratch();
  using other = scratch();
  const lists = overlapping(2, 9, 1), output = other.path("out");
  lists.forEach((list, n) => files.write(`${n}`, captureBytes(list)));
  for (const name of [".DS_Store", "._0", "Thumbs.db"]) files.write(name, "not a capture");
  const { code, err } = await run([...PKTKIT, "merge", "-w", output, files.dir]);
  assert.deepEqual([code, err], [0, ""]);
  await assertMerged(output, lists);
});

Deno.test("an output whose name promises what is not written gets a warning", async () => {
  using files = scratch();
  const infile = files.write("in", captureBytes(FRAMES));
  const writers = [
    (output, onWarning) => merge({ files: [infile], output, onWarning }),
    (outfile, onWarning) => rewrite({ infile, outfile, onWarning }),
    (write, onWarning) => dump({ read: infile, write, onWarning }),
  ];
  const names = { "a.pcap.xz": /not compressed/, "a.erf.gz": /only pcap/, "a.xz.pcap": /^$/ };
  for (const write of writers) {
    for (const [name, expected] of Object.entries(names)) {
      const warnings = [];
      await write(files.path(name), (line) => warnings.push(line));
      assert.match(warnings.join(), expected);
    }
  }
});

Deno.test("merge takes more files than it has descriptors, and keeps their order at one time", async () => {
  using files = scratch();
  using temporary = scratch();
  const lists = overlapping(200, 12, 3), output = temporary.path("out");
  const kinds = ["pcap", "nano", "pcapng"] as const;
  lists.forEach((list, n) => files.write(`${1000 + n}`, captureBytes(list, kinds[n % 3])));
  const [first, ...rest] = readdirSync(files.dir).sort().map((name) => files.path(name));
  const line = `ulimit -n 40; cat ${first} | TMPDIR=${temporary.dir} "$@"`;
  const { code, err } = await run([
    "sh",
    "-c",
    line,
    "sh",
    ...PKTKIT,
    "merge",
    "-",
    ...rest,
    "-o",
    output,
  ]);
  assert.deepEqual([code, err], [0, ""]);
  await assertMerged(output, lists);
  assert.deepEqual(readdirSync(temporary.dir), ["out"]);
  await merge({ files: [files.dir], output, format: "pcap" });
  await assertMerged(output, lists);
});

function described(name: string, packets: Packet[], little: boolean): Uint8Array {
  const option = (code: number, value) => ng.option(code, value, little);
  const long = (value: number) => ng.words(little ? [value, 0] : [0, value], little);
  const notes = [option(1, `on ${name}`), option(2, ng.words([2], little))];
  const record = option(1, concatBytes([hex("c0000201"), new TextEncoder().encode("host.test\0")]));
  return concatBytes([
    ng.sectionBlock(little, [option(1, `about ${name}`)]),
    ng.linkBlock(1, [option(2, name), option(8, long(1000))], little),
    ng.block(4, [record, new Uint8Array(4)], little),
    ng.secretsBlock("CLIENT_RANDOM 00 11\n", little),
    ...packets.map((packet) => ng.packetBlock(packet, 0, notes, little)),
    ng.block(5, [ng.words([0, 0, 0], little), option(4, long(77))], little),
  ]);
}

Deno.test("merge() keeps interfaces, comments and blocks, from either byte order", async () => {
  using files = scratch();
  const inputs = [
    files.write("a", described("left", [packetAt(0, 1), packetAt(3000, 2)], true)),
    files.write("b", described("right", [packetAt(1000, 3)], false)),
    files.write("c", captureBytes([packetAt(2001, 4, [ipv4()])], "nano")),
    files.write("d", described("left", [packetAt(4000, 5)], true)),
  ];
  const output = files.path("out");
  await merge({ files: inputs, output });
  const fields = "interface_id interface_name time_epoch comment packet_flags_direction"
    .split(" ").map((field) => `-e frame.${field}`).join(" ");
  const [rows, facts] = await Promise.all([
    text(`tshark -Nd -r ${output} -T fields -E separator=, ${fields}`),
    text(`capinfos ${output}`),
  ]);
  assert.deepEqual(rows.trimEnd().split("\n"), [
    "0,left,1700000000.000000000,on left,0x00000002",
    "1,right,1700000000.000001000,on right,0x00000002",
    "2,unknown,1700000000.000002001,,",
    "0,left,1700000000.000003000,on left,0x00000002",
    "0,left,1700000000.000004000,on left,0x00000002",
  ]);
  assert.deepEqual(facts.match(/about \w+|Speed = \d+|stat entries = \d|secrets in file: \d/g), [
    ...["about left", "about right"],
    ...["Speed = 1000", "stat entries = 2", "Speed = 1000", "stat entries = 1", "stat entries = 0"],
    "secrets in file: 3",
  ]);
  const pcap = files.path("out.pcap");
  await assert.rejects(merge({ files: inputs, output: pcap }), /a" and ".*c" differ in their link/);
});

Deno.test("merge() reports damage and disorder, and loses nothing", async () => {
  using files = scratch();
  const whole = files.write("whole", captureBytes(FRAMES.toReversed()));
  const cut = ["a", "b"].map((name) => files.write(name, captureBytes(FRAMES).subarray(0, -1)));
  const warnings: string[] = [], output = files.path("out");
  const options = { files: [...cut, whole], output, onWarning: (line) => warnings.push(line) };
  await assert.rejects(merge(options), /a" is cut short after packet 3$/);
  assert.match(warnings.join("\n"), /^time goes back at 3 .*whole".*\n.*b" is cut short/);
  assert.equal((await outcome(output)).packets.length, 10);
  await assert.rejects(merge(options), /the existing output file is left as it was/);
  await assert.rejects(merge({ files: [whole, output], output }), /that file is an input/);
  await assert.rejects(
    merge({ files: [whole, files.write("c", "notes")], output }),
    /not a capture/,
  );
  const signal = AbortSignal.abort("enough");
  await assert.rejects(merge({ files: [whole], output, signal }), (reason) => reason === "enough");
  assert.equal((await outcome(output)).packets.length, 10);
});

Deno.test("secrets that reach an output are warned of once, or discarded", async () => {
  using files = scratch();
  const parts = [true, false].map((little) => described("port", FRAMES, little));
  const input = files.write("in", concatBytes(parts));
  const writers = [
    (output: string, more) => merge({ files: [input], output, ...more }),
    (outfile: string, more) => rewrite({ infile: input, outfile, ...more }),
    (write: string, more) => dump({ read: input, write, ...more }),
  ];
  const cases = [["a.pcapng", false, 1], ["a.pcapng", true, 0], ["a.pcap.gz", false, 0]] as const;
  for (const write of writers) {
    for (const [name, discardSecrets, expected] of cases) {
      const warnings: string[] = [], path = files.path(name);
      await write(path, { discardSecrets, onWarning: (line) => warnings.push(line) });
      assert.equal(warnings.filter((line) => line.includes("`discardSecrets`")).length, expected);
      assert.equal(readFileSync(path).includes("CLIENT_RANDOM"), expected > 0);
      assert.equal((await outcome(path)).packets.length, 2 * FRAMES.length);
    }
  }
});
