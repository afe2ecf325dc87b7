import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { concatBytes } from "../../codecs/base/bytes.ts";
import {
  build,
  ethernet,
  FileError,
  FormatError,
  from,
  ipv4,
  Packet,
  read,
  udp,
} from "../../mod.ts";
import { captureBytes, hex, readPackets, seededRandom, timed } from "../support/packets.ts";
import { PKTKIT, pktkit, run, scratch } from "../support/process.ts";

const PACKETS = timed(
  [10, 0, 1400, 3].map((size) => build(ethernet(), ipv4(), udp(), new Uint8Array(size).fill(size))),
  333_333_333,
);
const summary = (packets: Packet[]) =>
  packets.map((p) => [p.linkType, p.seconds, p.nanos, p.wireLength, p.bytes.toHex()]);

// Written out from the formats' specifications, so that no code of ours made them.
const SECTION_LE = "0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffffffffffff 1c000000";
const SECTION_BE = "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c";
const ETHERNET_LE = "01000000 14000000 01000000 00000000 14000000";
const FORMATS: [name: string, file: string, packets: unknown[]][] = [
  [
    "big-endian pcap",
    "a1b2c3d4 00020004 00000000 00000000 0000ffff 00000001  00000005 00000007 00000002 00000009 abcd",
    [[1, 5, 7000, 9, "abcd"]],
  ],
  [
    "little-endian nanosecond pcap",
    "4d3cb2a1 02000400 00000000 00000000 ffff0000 65000000  ffffffff ffc99a3b 01000000 01000000 45",
    [[101, 4294967295, 999999999, 1, "45"]],
  ],
  [
    "simple packet blocks, cut by the snap length",
    `${SECTION_LE} 01000000 14000000 01000000 02000000 14000000  03000000 14000000 09000000 abcd0000 14000000`,
    [[1, 0, 0, 9, "abcd"]],
  ],
  [
    "obsolete packet blocks",
    `${SECTION_LE} ${ETHERNET_LE} 02000000 24000000 0000 0500 00000000 41420f00 01000000 01000000 ab000000 24000000`,
    [[1, 1, 1000, 1, "ab"]],
  ],
  [
    "a binary clock with an offset",
    `${SECTION_BE} 00000001 0000002c 00710000 00000000 00090001 8a000000 000e0008 0000000000000064 00000000 0000002c
     00000006 00000024 00000000 00000000 00000600 00000001 00000001 ab000000 00000024`,
    [[113, 101, 500_000_000, 1, "ab"]],
  ],
  [
    "two sections of different byte order, and an unknown block",
    `${SECTION_LE} ${ETHERNET_LE} 06000000 24000000 00000000 01000000 00000000 01000000 01000000 01000000 24000000
     77000000 0c000000 0c000000
     ${SECTION_BE} 00000001 0000001c 00650000 00000000 00090001 09000000 0000001c
     00000006 00000024 00000000 17979cfe 3d85cd15 00000001 00000002 02000000 00000024`,
    [[1, 4294, 967_296_000, 1, "01"], [101, 1_700_000_000, 123_456_789, 2, "02"]],
  ],
];
for (const [name, file, expected] of FORMATS) {
  Deno.test(`reads and writes back ${name}`, async () => {
    using files = scratch();
    const path = files.write("in", hex(file));
    assert.deepEqual(summary(await readPackets(path)), expected);
    await read(path).write(files.path("out.pcapng"));
    assert.deepEqual(summary(await readPackets(files.path("out.pcapng"))), expected);
  });
}

Deno.test("tshark reads what is written, to the nanosecond", async () => {
  using files = scratch();
  for (const name of ["out.pcap", "out.pcapng"]) {
    await from(PACKETS).write(files.path(name));
    const { out } = await run([
      "tshark",
      "-n",
      "-r",
      files.path(name),
      "-Tfields",
      "-eframe.time_epoch",
      "-eudp.length",
    ]);
    assert.equal(
      out,
      "1700000000.000000000\t18\n1700000000.333333333\t8\n1700000000.666666666\t1408\n1700000000.999999999\t11\n",
    );
  }
});

Deno.test("compression is told by content, in files and pipes", async () => {
  using files = scratch();
  const plain = captureBytes(PACKETS, "pcapng"),
    zstd = (await run(["zstd"], { stdin: plain })).bytes;
  const members = concatBytes([gzipSync(plain.subarray(0, 50)), gzipSync(plain.subarray(50))]);
  for (const packed of [gzipSync(plain), members, zstd]) {
    assert.deepEqual(
      summary(await readPackets(files.write("misleading.pcap", packed))),
      summary(PACKETS),
    );
  }
  assert.equal((await pktkit(["dump", "--count", "-r", "-"], { stdin: zstd })).out, "4 packets\n");
});

Deno.test("a long file is copied exactly, on another thread or, without native code, on this one", async () => {
  using files = scratch();
  const random = seededRandom(2);
  const packets = Array.from({ length: 9000 }, (_, n) => {
    const size = n % 1000 === 999 ? 200_000 : 60 + random(1400);
    return new Packet(new Uint8Array(size).fill(n), { seconds: n });
  });
  for (const format of ["pcap", "pcapng"] as const) {
    const bytes = captureBytes(packets, format), input = files.write("in", bytes);
    for (const permissions of [["-A"], ["-A", "--deny-ffi"]]) {
      const command = PKTKIT.toSpliced(2, 1, ...permissions);
      const { err } = await run([...command, "rewrite", "-i", input, "-o", `${input}.out`]);
      assert.equal(err, "");
      assert.ok(Deno.readFileSync(`${input}.out`).toBase64() === bytes.toBase64(), format);
    }
  }
});

Deno.test("packets of any size cross the reader's chunks whole", async () => {
  using files = scratch();
  const random = seededRandom(1),
    sizes = Array.from({ length: 40 }, () => [1, 1500, 200_000, 1 << 20][random(4)] - random(2));
  const packets = sizes.map((size, n) => new Packet(new Uint8Array(size).fill(n)));
  for (const format of ["pcap", "pcapng"] as const) {
    const back = await readPackets(files.write("big", captureBytes(packets, format)));
    assert.deepEqual(
      back.map(({ bytes }) => [bytes.length, bytes[0], bytes.at(-1)]),
      sizes.map((size, n) => size ? [size, n, n] : [0, undefined, undefined]),
    );
  }
});

for (const format of ["pcap", "pcapng"] as const) {
  Deno.test(`a ${format} file cut anywhere gives its whole packets, then an error`, async () => {
    using files = scratch();
    const small = PACKETS.slice(0, 2), whole = captureBytes(small, format);
    const firstEnd = captureBytes(small.slice(0, 1), format).length;
    for (let size = 1; size < whole.length; size += 3) {
      let count = 0;
      const reading = async () => {
        for await (const _ of read(files.write("cut", whole.subarray(0, size)))) count++;
      };
      const error = await reading().then(() => undefined, (error) => error);
      assert.equal(count, size >= firstEnd ? 1 : 0);
      // Only a cut between records leaves a file that looks whole.
      assert.ok(
        error instanceof FormatError || [24, 28, 60, firstEnd].includes(size),
        `at ${size}: ${error}`,
      );
    }
  });
}

Deno.test("a cut gzip file gives what it holds, then an error", async () => {
  using files = scratch();
  const random = seededRandom(2);
  const packets = Array.from(
    { length: 600 },
    () => new Packet(Uint8Array.from({ length: 1000 }, () => random(256))),
  );
  const path = files.write("cut.gz", gzipSync(captureBytes(packets)).subarray(0, -5000));
  const whole = (await run(["gzip", "-dc", path])).bytes;
  let count = 0;
  await assert.rejects(async () => {
    for await (const _ of read(path)) {
      // A slow reader lets the fault overtake the bytes before it.
      if (++count % 20 === 0) await new Promise((resolve) => setTimeout(resolve, 3));
    }
  }, /cannot unpack .* as gzip/);
  assert.equal(count, Math.floor((whole.length - 24) / 1016));
});

const BAD: [name: string, file: string, message: RegExp][] = [
  ["an empty file", "", /is empty/],
  ["text", "68656c6c6f", /is not a capture/],
  [
    "a huge record",
    "d4c3b2a1 02000400 00000000 00000000 ffff0000 01000000 00000000 00000000 ffffff7f ffffff7f",
    /claims 2147483647 bytes/,
  ],
  ["a huge block", `${SECTION_LE} 06000000 fcffff7f 00000000`, /has length 2147483644/],
  [
    "a packet on no interface",
    `${SECTION_LE} 03000000 10000000 00000000 10000000`,
    /no block describes/,
  ],
];
for (const [name, file, message] of BAD) {
  Deno.test(`refuses ${name}`, async () => {
    using files = scratch();
    await assert.rejects(readPackets(files.write("bad", hex(file))), message);
  });
}

Deno.test("a failed write leaves the old file, and nothing else", async () => {
  using files = scratch();
  const path = files.write("out.pcap", "precious");
  await assert.rejects(from(PACKETS).map(() => assert.fail("halt")).write(path), /halt/);
  assert.deepEqual([...Deno.readDirSync(files.dir)].map(({ name }) => name), ["out.pcap"]);
  assert.equal(Deno.readTextFileSync(path), "precious");
  await assert.rejects(from(PACKETS).write("/dev/full"), FileError);
});
