// Captures packed by the xz, bzip2 and lz4 programs.

import assert from "node:assert/strict";
import { concatBytes } from "../../codecs/base/bytes.ts";
import { Packet } from "../../mod.ts";
import { captureBytes, hex, seededRandom, timed } from "../support/packets.ts";
import { hexOfAll, outcome, sh } from "./support.ts";

const random = seededRandom(7);
const PACKETS = timed(Array.from(
  { length: 40 },
  (_, n) => new Packet(Uint8Array.from({ length: 6000 }, () => random(n < 12 ? 256 : n % 4 + 1))),
));
const PLAIN = captureBytes(PACKETS);
const HEAD = PLAIN.subarray(0, 24 + 6016), TAIL = PLAIN.subarray(HEAD.length);

async function assertWhole(packed: Uint8Array) {
  const { packets, fault } = await outcome(packed);
  assert.equal(fault, "");
  assert.deepEqual(hexOfAll(packets), hexOfAll(PACKETS));
}

const PROGRAMS = {
  xz: [
    "-9",
    "-1 -C none",
    "-1 -C crc32 -T2 --block-size=50000",
    "-1 -C sha256 --block-size=150000",
  ],
  bzip2: ["-1", "-9"],
  lz4: ["-B4 -BD -BX", "-B7 --no-frame-crc", "-l"],
};

for (const [program, styles] of Object.entries(PROGRAMS)) {
  Deno.test(`${program} is read in each style, with members and padding`, async () => {
    for (const style of styles) await assertWhole(await sh(`${program} ${style}`, PLAIN));
    const members = [HEAD, new Uint8Array(), TAIL].map((part) => sh(`${program} -1`, part));
    const [head, empty, tail] = await Promise.all(members);
    const skippable = program === "lz4" ? hex("502a4d18 02000000 abcd") : new Uint8Array(8);
    await assertWhole(concatBytes([head, empty, skippable, tail, new Uint8Array(512)]));
  });

  Deno.test(`${program} that is not whole gives its packets so far, and the cause`, async () => {
    const head = await sh(`${program} -1`, HEAD), tail = await sh(`${program} -1`, TAIL);
    const cases: [Uint8Array, RegExp][] = [
      [tail.subarray(0, 2), /unexpected end of file/],
      [tail.subarray(0, 3000), /unexpected end of file/],
      [tail.subarray(0, -1), /unexpected end of file/],
      [tail.with(3000, ~tail[3000]), /damaged/],
      [new TextEncoder().encode("a note at the end"), /more data follows its end/],
    ];
    for (const [rest, cause] of cases) {
      const { packets, fault } = await outcome(concatBytes([head, rest]));
      assert.match(fault, new RegExp(`cannot unpack .* as ${program}: .*${cause.source}`));
      assert.deepEqual(packets[0].bytes, PACKETS[0].bytes);
    }
  });

  Deno.test(`two ${program} files can be open at once`, async () => {
    const packed = await sh(`${program} -1`, PLAIN);
    await Promise.all([assertWhole(packed), assertWhole(packed)]);
  });
}

Deno.test("xz's SHA-256 checks are verified, and a cut in any part is reported", async () => {
  const parts = [HEAD, new Uint8Array(), TAIL].map((part) => sh("xz -1 -C sha256", part));
  const [head, empty, tail] = await Promise.all(parts);
  await assertWhole(concatBytes([head, empty, tail]));
  // From the end: the footer, the index, the check and the data.
  for (const at of [1, 14, 40, 100].map((back) => head.length - back)) {
    assert.match((await outcome(head.with(at, ~head[at]))).fault, /damaged/);
    assert.match((await outcome(head.subarray(0, at))).fault, /unexpected end of file/);
  }
});

Deno.test("an xz dictionary over the limit, or a rare filter, is refused with the remedy", async () => {
  const { fault } = await outcome(await sh("xz --lzma2=preset=0,dict=96MiB", HEAD));
  assert.match(fault, /over the limit of 64 MiB; unpack it with xz -d/);
  assert.match(
    (await outcome(await sh("xz --x86 --lzma2", HEAD))).fault,
    /not supported; unpack it/,
  );
});
