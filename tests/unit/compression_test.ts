// Compressed captures, made and judged by the gzip and zstd programs.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { concatBytes } from "../../codecs/base/bytes.ts";
import { dump, from, Packet, read, replay, rewrite } from "../../mod.ts";
import { captureBytes, hex, seededRandom, timed } from "../support/packets.ts";
import { run, scratch } from "../support/process.ts";

const random = seededRandom(5);
/** Noise, runs and text-like bytes, which give zstd's three kinds of block. */
const PACKETS = timed(Array.from({ length: 60 }, (_, n) => {
  if (n === 30) return new Packet(new Uint8Array(262_000));
  return new Packet(Uint8Array.from({ length: 6000 }, () => random(n < 30 ? 256 : 4)));
}));
const PLAIN = captureBytes(PACKETS);
const SKIPPABLE = hex("5a2a4d18 04000000 28b52ffd");

const filtered = async (line: string, stdin: Uint8Array) => {
  const { code, bytes, err } = await run(line.split(" "), { stdin });
  assert.equal(code, 0, err);
  return bytes;
};

Deno.test("every zstd frame and gzip member is read", async (t) => {
  using files = scratch();
  const [head, tail] = [PLAIN.subarray(0, 24 + 6016), PLAIN.subarray(24 + 6016)];
  const first = await filtered("zstd", head), second = await filtered("zstd --no-check", tail);
  const empty = await filtered("zstd", new Uint8Array());
  const sized = (await run(["zstd", "-c", files.write("tail", tail)])).bytes;
  const cases = {
    "two frames": [first, second],
    "empty and skippable frames": [SKIPPABLE, empty, first, SKIPPABLE, sized, SKIPPABLE],
    "pzstd": [await filtered("pzstd -p2 -c", PLAIN)],
    "a long window": [await filtered("zstd --long=30", PLAIN)],
    "padded members": [gzipSync(head), gzipSync(""), gzipSync(tail), new Uint8Array(200_000)],
  };
  for (const [name, parts] of Object.entries(cases)) {
    await t.step(name, async () => {
      const path = files.write("in", concatBytes(parts));
      await rewrite({ infile: path, outfile: path });
      assert.ok(readFileSync(path).equals(PLAIN));
    });
  }
});

Deno.test("a compressed file that is not whole is reported, and not replaced", async (t) => {
  using files = scratch();
  const head = PLAIN.subarray(0, 24 + 6016), frame = await filtered("zstd", head);
  const next = await filtered("zstd", PLAIN.subarray(head.length, head.length + 6016));
  const spoilt = next.with(3000, ~next[3000]);
  const cases = {
    "cut in the checksum": [frame.subarray(0, -1)],
    "cut in the next magic number": [frame, frame.subarray(0, 2)],
    "cut in the next block": [frame, next.subarray(0, 100)],
    "cut in a skippable frame": [frame, SKIPPABLE.subarray(0, -1)],
    "a wrong checksum": [frame, spoilt],
    "text after a frame": [frame, hex("68656c6c6f")],
    "a member after padding": [gzipSync(head), new Uint8Array(200_000), gzipSync(head)],
  };
  for (const [name, parts] of Object.entries(cases)) {
    await t.step(name, async () => {
      const bytes = concatBytes(parts), path = files.write("in", bytes);
      await assert.rejects(rewrite({ infile: path, outfile: path }), /cannot unpack ".*in" as/);
      assert.ok(readFileSync(path).equals(bytes));
    });
  }
});

Deno.test("a name that ends in .gz or .zst gets that compression, and the format before it", async () => {
  using files = scratch();
  const infile = files.write("in", PLAIN);
  const writers = [
    (path: string) => read(infile).write(path),
    (outfile: string) => rewrite({ infile, outfile }),
    (write: string) => dump({ read: infile, write, prompt: true }),
    (write: string) => replay({ files: [infile], write, topspeed: true }),
  ];
  for (const write of writers) {
    await write(files.path("a.pcap.zst"));
    const pcap = await filtered("zstd -d --format=zstd", readFileSync(files.path("a.pcap.zst")));
    assert.deepEqual([pcap.subarray(0, 4).toHex(), pcap.length], ["d4c3b2a1", PLAIN.length]);
    await write(files.path("a.PCAPNG.GZ"));
    const pcapng = await filtered("gzip -d", readFileSync(files.path("a.PCAPNG.GZ")));
    assert.equal(pcapng.subarray(0, 4).toHex(), "0a0d0d0a");
    assert.equal(await read(files.write("plain", pcapng)).count(), PACKETS.length);
  }
});

Deno.test("each rotated file is compressed", async () => {
  using files = scratch();
  const write = files.path("out.pcap.gz");
  await dump({ read: files.write("in", PLAIN), write, rotateMegabytes: 0.3 });
  const names = readdirSync(files.dir).filter((name) => name !== "in");
  const parts = names.sort().map((name) => readFileSync(files.path(name)));
  assert.deepEqual(names, ["out.pcap.gz", "out.pcap.gz1"]);
  assert.equal((await filtered("gzip -d", concatBytes(parts))).length, PLAIN.length + 24);
});

Deno.test("a compressed file's snapshot length rises when a late packet needs it", async () => {
  using files = scratch();
  for (const [ending, program] of [["gz", "gzip"], ["zst", "zstd"]]) {
    for (const count of [1, 80]) {
      const sizes = [...Array(count).fill(60_000), 300_000], path = files.path(`a.${ending}`);
      await from(sizes.map((size) => new Packet(new Uint8Array(size)))).write(path);
      const plain = await filtered(`${program} -d`, readFileSync(path));
      assert.equal(new DataView(plain.buffer).getUint32(16, true), 300_000);
      assert.equal(plain.length, 24 + count * 60_016 + 300_016);
    }
  }
});

Deno.test("Wireshark reads a long, a growing and an empty compressed file", async () => {
  using files = scratch();
  const long = files.write("long", captureBytes(Array(8).fill(PACKETS).flat()));
  const empty = files.write("empty", PLAIN.subarray(0, 24)), paths = [];
  for (const ending of ["gz", "zst"]) {
    for (const [read, prompt] of [[long, false], [long, true], [empty, true]] as const) {
      const write = files.path(`${paths.length}.${ending}`);
      await dump({ read, write, prompt });
      paths.push(write);
      assert.ok(readFileSync(read).equals((await run(["zstd", "-dc", write])).bytes));
    }
  }
  const { out, err } = await run(["capinfos", "-TrcM", ...paths]);
  assert.equal(err + out.match(/\d+$/gm), "480,480,0,480,480,0");
});
