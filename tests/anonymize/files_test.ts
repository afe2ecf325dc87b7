// The key file, the options, and all that a capture holds beside its packets.

import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import * as p from "../../mod.ts";
import { loadKey } from "../../tools/core/edit/key_file.ts";
import { assertSamePackets } from "../support/editing.ts";
import { hex } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import { A, B, CASES, eth, HEX, KEY, SECRET, v4, VECTORS } from "./support.ts";

const DIGITS = KEY.toHex(), [PACKET] = CASES.TCP;

async function rewritten(capture, options = {}) {
  using files = scratch();
  const lines = [], outfile = files.path("out");
  const anonymize = files.write("key", DIGITS), infile = files.write("in", capture);
  await p.rewrite({ infile, outfile, anonymize, onText: (line) => lines.push(line), ...options });
  const bytes = Deno.readFileSync(outfile);
  return { bytes, lines, packets: await p.read(bytes).toArray() };
}

Deno.test("a missing key file is made for its owner alone, and then used again", async () => {
  using files = scratch();
  const said = [], path = files.path("key"), say = (line) => said.push(line);
  const key = await loadKey(path, say);
  assert.equal(Deno.statSync(path).mode & 0o777, 0o600);
  assert.equal(Deno.readTextFileSync(path), `${key.toHex()}\n`);
  assert.deepEqual(await loadKey(path, say), key);
  assert.equal(said.length, 1);
  assert.notDeepEqual(await loadKey(files.path("other"), say), key);
});

Deno.test("a key is read as people write it, and a bad one is refused unshown", async () => {
  using files = scratch();
  const load = (text) => loadKey(files.write("key", text), assert.fail),
    pairs = DIGITS.match(/../g);
  const good = [`0x${DIGITS.toUpperCase()} # Ours`, pairs.join(":"), `0x${pairs.join(", 0x")}`];
  for (const text of good) assert.deepEqual(await load(text), KEY);
  for (
    const [text, reason] of [
      ["", /0 hex digits.*does not exist/],
      [DIGITS.slice(1), /has 63 hex digits/],
      [DIGITS.slice(32), /has 32 hex digits/],
      [`\n${DIGITS}g`, /line 2: a key is 64 hex digits/],
      [KEY, /xxd -p/],
      [await p.from([PACKET]).toBytes(), /a key file holds 64 hex digits/],
    ]
  ) {
    await assert.rejects(
      load(text),
      ({ message }) => reason.test(message) && !/2217/.test(message),
    );
  }
});

Deno.test("an output never replaces the key, not even a new one", async () => {
  using files = scratch();
  const infile = files.write("in", await p.from([PACKET]).toBytes());
  const writers = [
    (key) => p.rewrite({ infile, outfile: key, anonymize: key }),
    (key) => p.read(infile).edit({ anonymize: key }).write(key),
    (key) => p.replay({ files: [infile], write: key, edit: { anonymize: key } }),
  ];
  for (const [n, write] of writers.entries()) {
    await assert.rejects(write(files.path(`new${n}`)), /that file is an input/);
    await assert.rejects(write(files.write(`old${n}`, DIGITS)), /that file is an input/);
  }
});

Deno.test("options that would mislead are refused", async () => {
  const capture = await p.from([PACKET]).toBytes();
  await assert.rejects(rewritten(capture, { anonymize: "--dedup" }), /name of a key file/);
  await assert.rejects(rewritten(capture, { only: "tcp" }), /does not go with only/);
  await assert.rejects(rewritten(capture, { keepPayload: "53,http" }), /got "http"/);
  await assert.rejects(rewritten(capture, { anonymize: undefined, keepPayload: "1" }), /needs/);
});

Deno.test("payloads stay for the named ports alone, and the summary says so", async () => {
  const datagram = (ports) => p.build(eth(), v4(), p.udp(ports), SECRET);
  const capture = await p.from([datagram({ srcPort: 7 }), datagram({ dstPort: 8001 }), PACKET])
    .toBytes();
  const { packets, lines } = await rewritten(capture, { keepPayload: ["7", "20, 8000-8999"] });
  assert.deepEqual(packets.map(({ bytes }) => bytes.length), [51, 51, 54]);
  assert.deepEqual(lines, [
    "Anonymized 3 packets.",
    "Kept: times and sizes; 138 bytes of headers (ethernet, ipv4, tcp, udp); " +
    "18 bytes of payload in 2 packets, with any addresses and names in them.",
    "Removed: 9 bytes of payloads, trailers and other layers.",
  ]);
});

Deno.test("padding gives whole packets, without their check sequences", async () => {
  const fcs = new Uint8Array(Uint32Array.of(crc32(PACKET.bytes)).buffer);
  const capture = await p.from([new p.Packet(Uint8Array.of(...PACKET.bytes, ...fcs))]).toBytes();
  const { packets } = await rewritten(capture, { fixlen: "pad" });
  const [src, dst] = [VECTORS[PACKET.ipv4.src], VECTORS[B]], zeros = new Uint8Array(SECRET.length);
  const expected = p.build(
    eth(packets[0].ethernet),
    v4({ src, dst }),
    p.tcp({ dstPort: 21 }),
    zeros,
  );
  assertSamePackets(packets, [expected]);
});

const word = (number) => new Uint8Array(Uint32Array.of(number).buffer).toHex();
const padded = (digits) => digits.padEnd(digits.length + 7 & ~7, "0");
const option = (code) => padded(word(code | SECRET.length << 16) + HEX.secret);

function block(type, ...parts) {
  const body = parts.join(""), size = word(12 + body.length / 2);
  return word(type) + size + body + size;
}

Deno.test("of a pcapng file, only interfaces and packets are left", async () => {
  const size = word(PACKET.bytes.length), data = padded(PACKET.bytes.toHex());
  const section = [
    block(0x0a0d0d0a, "4d3c2b1a01000000ffffffffffffffff", option(1), option(3), word(0)),
    block(1, word(1), word(0), option(2), option(3), word(4 | 8 << 16), HEX.a, word(0), word(0)),
    block(4, padded(word(1 | 14 << 16) + `${HEX.a}${HEX.secret}00`), word(0)),
    block(10, "4b534c54", word(SECRET.length), padded(HEX.secret)),
    block(0xbad, word(1), padded(HEX.secret)),
    block(6, word(0), word(0), word(5e6), size, size, data, option(1), word(0)),
    block(5, word(0), word(0), word(0), option(1), word(0)),
  ].join("");
  const { bytes, packets, lines } = await rewritten(hex(section + section), {
    onWarning: assert.fail,
  });
  assert.deepEqual(Object.values(HEX).filter((one) => bytes.toHex().includes(one)), []);
  assert.deepEqual(packets.map(({ seconds }) => seconds), [5, 5]);
  assert.match(lines[2], /options of 2 packets; 8 blocks/);
});

Deno.test("a protocol that a script defines is payload", async () => {
  p.defineProtocol({ name: "beacon", udpPort: [7777], fields: { station: p.field.u32() } });
  const packet = p.build(eth(), v4({ src: A }), p.udp({ dstPort: 7777 }), hex(HEX.a));
  const { packets } = await rewritten(await p.from([packet]).toBytes(), { keepPayload: "1" });
  assert.equal(packets[0].bytes.length, 42);
});
