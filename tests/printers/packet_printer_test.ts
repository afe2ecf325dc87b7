// What surrounds the protocols: times, damaged records, byte dumps, and state between packets.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { concatBytes } from "../../codecs/base/bytes.ts";
import { batchOf, build, Packet } from "../../codecs/packets/packet.ts";
import { ethernet } from "../../codecs/protocols/link/ethernet.ts";
import { SequenceBases } from "../../codecs/protocols/transport/tcp_sequence.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { DEFAULT_TEXT_OPTIONS, PrintContext, type TextOptions } from "../../codecs/text/context.ts";
import { Reader } from "../../codecs/text/reader.ts";
import { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";
import { Sink } from "../../codecs/text/sink.ts";
import { captureBytes, hex, seededRandom, snapped } from "../support/packets.ts";
import { assertLikeTcpdump, render } from "../support/printing.ts";
import { run } from "../support/process.ts";
import { COOKED, ETHERNET, LOOPBACK, RAW_IP, TCP, tcp, UDP, v4, v6 } from "./samples/core.ts";

type Style = [flags: string, options: Partial<TextOptions>];

/** Unlike `assertLikeTcpdump`, it keeps the packets' times and does not number them. */
async function assertSameText(
  packets: Packet[],
  [flags, options]: Style,
  format: "pcap" | "nano" = "nano",
) {
  const theirs = await run(["tcpdump", ...flags.split(" "), "-r", "-"], {
    stdin: captureBytes(packets, format),
  });
  assert.equal(theirs.code, 0, theirs.err);
  assert.equal(
    (await render(packets, options)).text,
    new TextDecoder("latin1").decode(theirs.bytes),
    flags,
  );
}

const datagram = v4({}, udp(), "x");

Deno.test("times print as tcpdump prints them, also when they go back", async () => {
  const times = [
    [0, 0],
    [5, 999],
    [1_700_000_000, 999_999_999],
    [1_700_000_001, 1500],
    [1_700_000_001, 400],
    [1_699_999_000, 7000],
    [1_700_200_000, 0],
    [2 ** 31 - 1, 5],
  ];
  for (const from of [0, 2]) {
    const packets = times.slice(from).map(([seconds, nanos]) =>
      new Packet(datagram.bytes, { seconds, nanos })
    );
    for (let timeStyle = 0; timeStyle <= 5; timeStyle++) {
      const flags = `-n${"t".repeat(timeStyle)}`;
      await assertSameText(packets, [flags, { timeStyle }]);
      await assertSameText(packets, [`${flags} --nano`, { timeStyle, nano: true }]);
    }
  }
});

Deno.test("damaged record headers print as tcpdump prints them", async () => {
  const sizes = [[0, 0], [0, 60], [43, 0], [43, 20], [43, 262144], [43, 262145], [0, 2 ** 32 - 1], [
    43,
    43,
  ]];
  const packets = sizes.map(([captured, wireLength], i) =>
    new Packet(datagram.bytes.slice(0, captured), { wireLength, seconds: 10 + i })
  );
  await assertSameText(packets, ["-n", {}]);
  await assertSameText(packets, ["-n#x -ttt", { numbered: true, hex: 1, timeStyle: 3 }]);
});

const DUMPS: Style[] = [
  ["-nx", { hex: 1 }],
  ["-nxx", { hex: 2 }],
  ["-nXX", { hexAscii: 2 }],
  ["-nA", { ascii: 1 }],
  ["-nAA", { ascii: 2 }],
  ["-nxxX", { hex: 2, hexAscii: 1 }],
  ["-nxAA", { hex: 1, ascii: 2 }],
  ["-nqx", { hex: 1, quiet: true }],
];

Deno.test("bytes print as tcpdump prints them, from the right offset", async () => {
  const allBytes = Uint8Array.from({ length: 256 }, (_, i) => i);
  const texts = [allBytes, "a\r\nb\rc\n\r", "\r\r\n"].map((payload) => v4({}, udp(), payload));
  const cuts = [1, 13, 14, 15, 34, 36, 41].map((size) => snapped(datagram, size));
  const unknownLink = [new Packet(hex("00112233 4455"), { linkType: 147 })];
  const links = [
    [...ETHERNET, ...texts, ...cuts, build(ethernet())],
    COOKED,
    LOOPBACK,
    RAW_IP,
    unknownLink,
  ];
  for (const packets of links) {
    await Promise.all(
      [...DUMPS, ["-n", {}] as Style].map((style) => assertSameText(packets, style)),
    );
  }
});

Deno.test("-S and -K print as tcpdump prints them", async () => {
  const options = { absoluteSequence: true, verifyChecksums: false };
  await assertLikeTcpdump([...TCP, ...UDP], "-vv", { flags: ["-SK"], options });
});

Deno.test("-M tells a right TCP signature from a wrong one", async () => {
  const signed = (
    carry: (...parts: [ReturnType<typeof tcp>, string]) => Packet,
    pseudoHeader: (bytes: Uint8Array) => Uint8Array[],
  ) => {
    const segment = (digest: Uint8Array) =>
      carry(tcp({ checksum: 0, options: concatBytes([hex("0101 1312"), digest]) }), "data");
    const { bytes } = segment(new Uint8Array(16));
    const covered = concatBytes([...pseudoHeader(bytes), bytes.subarray(-44, -24)]);
    return segment(createHash("md5").update(covered).update("data").update("secret").digest());
  };
  const packets = [
    signed((...parts) => v4({}, ...parts), (bytes) => [bytes.subarray(26, 34), hex("0006 002c")]),
    signed(
      (...parts) => v6(6, ...parts),
      (bytes) => [bytes.subarray(22, 54), hex("0000002c 00000006")],
    ),
  ];
  assert.equal(
    (await render(packets, { md5Secret: "secret" })).text.match(/md5 valid/g)?.length,
    2,
  );
  packets.push(snapped(packets[0], 76));
  for (const md5Secret of ["secret", "other"]) {
    await assertLikeTcpdump(packets, "", { flags: ["-M", md5Secret], options: { md5Secret } });
  }
});

Deno.test("many connections at once keep their relative numbers", async () => {
  const random = seededRandom(1);
  const packets = Array.from({ length: 12_000 }, () => {
    const [src, dst] = [0, 1].map(() => `10.0.0.${random(50)}`);
    const [srcPort, dstPort] = [0, 1].map(() => 40000 + random(2));
    const flags = random(20) === 0 ? "SA" : "A";
    return v4(
      { src, dst },
      tcp({ srcPort, dstPort, flags, seq: random(2 ** 32), ack: random(2 ** 32) }),
      "x",
    );
  });
  await assertLikeTcpdump(packets);
});

Deno.test("a connection's first packet is the same when printed again", async () => {
  const first = v4({}, tcp({ flags: "A", seq: 100, ack: 200 }), new Uint8Array(200));
  const printer = new PacketPrinter({ hex: 1 });
  Object.assign(printer.out, new Sink(300));
  await printer.print(batchOf([first]), 0);
  assert.match(new TextDecoder().decode(printer.take()), /seq 100:300, ack 200,/);
});

Deno.test("relative sequence numbers forget only connections that have long been idle", () => {
  const capacity = 1 << 13, bases = new SequenceBases(2 * capacity), context = new PrintContext();
  const header = new Uint8Array(20), packet = new Reader(DEFAULT_TEXT_OPTIONS, context);
  Object.assign(context, { ipVersion: 4, ipAt: 0, srcPort: 1, dstPort: 2 });
  packet.moveTo(header, 20, 20, 0);
  const see = (source: number) => {
    new DataView(header.buffer).setInt32(12, source);
    bases.track(packet, ++context.serial, 1, false);
    return bases.seq;
  };
  const busy = see(-1), idle = see(-2), firstSeen: number[] = [];
  for (let key = 0; key < 5 * capacity; key++) {
    firstSeen.push(see(key));
    if (key % 5000 === 0) assert.equal(see(-1), busy);
  }
  for (let key = 4.5 * capacity; key < 5 * capacity; key++) assert.equal(see(key), firstSeen[key]);
  assert.notEqual(see(-2), idle);
});

Deno.test("the sink writes numbers as JavaScript does", () => {
  const random = seededRandom(1), out = new Sink(64), decoder = new TextDecoder();
  const edges = Array.from({ length: 10 }, (_, power) => [10 ** power - 1, 10 ** power]).flat();
  const spread = Array.from({ length: 2000 }, () => random(2 ** random(33)));
  for (const value of [...edges, 2 ** 31, 2 ** 32 - 1, ...spread]) {
    const width = 1 + random(8);
    out.length = 0;
    out.dec(value).text(" ").unsigned(value | 0).text(" ").hex(value, width);
    const expected = `${value} ${value} ${value.toString(16).padStart(width, "0")}`;
    assert.equal(decoder.decode(out.bytes.subarray(0, out.length)), expected);
  }
});

Deno.test("with a resolver, IP protocols print by their IANA keywords", async () => {
  const printer = new PacketPrinter({ timeStyle: 1 }), none = () => undefined;
  printer.out.resolver = { host: none, mac: none, port: none };
  const batch = batchOf(
    [0, 61, 136, 142, 200, 253].map((protocol) => v4({ protocol, fragmentOffset: 8 })),
  );
  for (let i = 0; i < batch.count; i++) await printer.print(batch, i);
  const words = new TextDecoder().decode(printer.take()).match(/\S+$/gm);
  assert.deepEqual(words, [
    "hopopt",
    "ip-proto-61",
    "udplite",
    "rohc",
    "ip-proto-200",
    "exptest-253",
  ]);
});
