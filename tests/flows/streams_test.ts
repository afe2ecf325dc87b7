import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { build, ethernet, from, ipv4, Packet, tcp } from "../../mod.ts";
import { seededRandom, snapped, timed } from "../support/packets.ts";
import { bytesOf, connection, randomBytes, ranges, shuffled, textOf } from "./support.ts";

const streamsOf = (packets, step = 1e3) => from(timed(packets, step)).tcpStreams();

Deno.test("cut, shuffled, repeated and overlapping segments give the stream, or its gaps", async () => {
  for (let seed = 1; seed <= 80; seed++) {
    const random = seededRandom(seed),
      sent = [0, 1].map(() => randomBytes(random, 2 + random(1500)));
    const { segment, handshake, close } = connection({
      isns: [-random(1500), 2 ** 31 - random(1500)],
      v6: !random(2),
    });
    const isLossy = random(2) === 0, captured = sent.map(({ length }) => new Uint8Array(length));
    const data = sent.flatMap((bytes, side) =>
      ranges(random, bytes.length).flatMap(([start, end]) => {
        if (isLossy && random(6) === 0) return [];
        captured[side].fill(1, start, end);
        const packet = segment(
          side,
          start,
          bytes.subarray(start, end),
          "A",
          random(sent[1 - side].length),
        );
        return [packet];
      })
    );
    const rest = [...data, ...close(sent[0].length, sent[1].length)];
    const packets = [...handshake.slice(0, 2), ...shuffled(random, rest)];
    const [stream, ...others] = await Array.fromAsync(streamsOf(packets));
    assert.equal(others.length, 0);
    for (const [side, direction] of ["toServer", "toClient"].entries()) {
      const expected = sent[side].filter((_, n) => captured[side][n]);
      assert.deepEqual(await bytesOf(stream[direction]), expected, `seed ${seed}`);
      const gaps = Array.from(captured[side].join("").matchAll(/0+/g), ({ 0: run, index }) => ({
        direction,
        offset: captured[side].subarray(0, index).reduce((sum, one) => sum + one, 0),
        size: run.length,
      }));
      assert.deepEqual(
        stream.gaps.filter((gap) => gap.direction === direction),
        gaps,
        `seed ${seed}`,
      );
    }
    assert.equal((await stream.flow()).conflicts, 0);
  }
});

Deno.test("segments that come before their handshake, or without one, are still put in order", async () => {
  for (let seed = 1; seed <= 30; seed++) {
    const random = seededRandom(seed),
      bytes = randomBytes(random, 900),
      { segment, handshake } = connection();
    const data = ranges(random, bytes.length).map(([start, end]) =>
      segment(0, start, bytes.subarray(start, end))
    );
    const [stream] = await Array.fromAsync(
      streamsOf(shuffled(random, [...data, ...seed % 2 ? handshake : []])),
    );
    assert.deepEqual([await bytesOf(stream.toServer), stream.gaps], [bytes, []], `seed ${seed}`);
  }
});

const { segment, handshake, close } = connection();
const say = (offset, text) => segment(0, offset, text);
const cut = (packet, size) => snapped(packet, packet.bytes.length - size);
const CASES = [
  ["a repeat", [say(0, "abc"), say(0, "abc")], "abc", { retransmissions: 1, conflicts: 0 }],
  ["a conflict with bytes passed on", [say(0, "ab"), say(2, "cd"), say(1, "XXXe")], "abcde", {
    conflicts: 1,
  }],
  ["a conflict with bytes held", [say(2, "cd"), say(0, "abXXe")], "abcde", { conflicts: 1 }],
  ["reordering", [say(2, "cd"), say(0, "ab")], "abcd", { outOfOrder: 1, retransmissions: 0 }],
  ["a hole filled late", [say(2, "cd"), segment(1, 0), segment(1, 0), say(0, "ab")], "abcd", {
    retransmissions: 1,
  }],
  ["a keep-alive", [say(0, "abc"), say(2, "?"), say(2, "")], "abc", {
    retransmissions: 0,
    conflicts: 0,
  }],
  ["a cut packet", [cut(say(0, "abcd"), 3), say(4, "e")], "ae", { gaps: 1, missingBytes: 3 }],
  ["a cut packet out of order", [cut(say(1, "bcd"), 2), say(4, "e"), say(0, "a")], "abe", {
    missingBytes: 2,
  }],
  ["an acknowledged end that is missing", [say(0, "ab"), segment(1, 0, "", "A", 9)], "ab", {
    missingBytes: 7,
  }],
  ["a FIN that was not captured", [say(0, "ab"), segment(1, 0, "", "A", 3)], "ab", { gaps: 0 }],
  ["data after the FIN", [say(0, "ab"), ...close(2), say(3, "cd")], "ab", {
    conflicts: 1,
    ending: "closed",
  }],
  ["a reset's text", [say(0, "ab"), segment(0, 2, "why", "R")], "ab", { ending: "reset" }],
  ["padding", [new Packet(Uint8Array.of(...say(0, "ab").bytes, 0, 0, 0, 0))], "ab", { gaps: 0 }],
];
for (const [name, packets, text, figures] of CASES) {
  Deno.test(`a stream with ${name}`, async () => {
    const [stream] = await Array.fromAsync(streamsOf([...handshake, ...packets])),
      flow = await stream.flow();
    assert.equal(await textOf(stream.toServer), text);
    assert.deepEqual(flow, { ...flow, ...figures });
  });
}

Deno.test("bytes from before a guessed start are reported as a gap", async () => {
  const [stream] = await Array.fromAsync(
    streamsOf([say(3, "de"), segment(1, 0, "ok", "A", 5), say(0, "abc")]),
  );
  assert.equal(await textOf(stream.toServer), "de");
  assert.deepEqual(stream.gaps, [{ direction: "toServer", offset: 0, size: 3 }]);
});

Deno.test("an acknowledged hole is given up before the capture ends, and another is not", async () => {
  for (const [acked, expected] of [[4, "cd"], [0, "abcd"]]) {
    const packets = [...handshake, say(2, "cd"), segment(1, 0, "", "A", acked), say(0, "ab")];
    const [stream] = await Array.fromAsync(streamsOf(packets, 5e9));
    assert.equal(await textOf(stream.toServer), expected);
  }
});

Deno.test("a flood of holes stays within the stream's buffer, and loses no byte", async () => {
  const template = say(0, "x").bytes, count = 9000;
  const packets = Array.from({ length: count }, (_, n) => {
    const bytes = template.slice();
    new DataView(bytes.buffer).setUint32(38, 1002 + 2 * n);
    return new Packet(bytes);
  });
  // The first hole has been given up by then.
  const [stream] = await Array.fromAsync(streamsOf([...handshake, ...packets, say(0, "a")]));
  assert.equal(await textOf(stream.toServer), "x".repeat(count));
  assert.equal((await stream.flow()).gaps, count);
});

/** Three connections take turns, with 24 MB each. Byte `n` of one is its port plus its segment's number. */
const SEGMENTS = 400, SIZE = 60_000;
function* largeStreams() {
  for (let port = 0; port < 3; port++) {
    yield build(ethernet(), ipv4(), tcp({ srcPort: 2000 + port, seq: 0 }));
  }
  const template = build(ethernet(), ipv4(), tcp({ flags: "A" }), new Uint8Array(SIZE)).bytes;
  for (let n = 0; n < 3 * SEGMENTS; n++) {
    const bytes = template.slice().fill(n, 54), view = new DataView(bytes.buffer);
    view.setUint16(34, 2000 + n % 3);
    view.setUint32(38, 1 + Math.floor(n / 3) * SIZE);
    yield new Packet(bytes);
  }
}

async function checkLarge({ toServer, clientPort }) {
  const expected = new Uint8Array(SEGMENTS * SIZE);
  for (let n = 0; n < SEGMENTS; n++) {
    expected.fill(3 * n + clientPort - 2000, n * SIZE, (n + 1) * SIZE);
  }
  assert.equal(Buffer.compare(await bytesOf(toServer), expected), 0);
}

Deno.test("streams that wait for their turn are whole, past the limit on memory", async () => {
  let count = 0;
  for await (const stream of from(largeStreams()).tcpStreams()) {
    await stream.flow();
    await checkLarge(stream);
    count++;
  }
  assert.equal(count, 3);
});

Deno.test("a stream that nobody reads stalls no other, and says that its bytes were dropped", async () => {
  async function* oneByOne() {
    yield* largeStreams();
  }
  const unread = [];
  for await (const stream of from(oneByOne()).tcpStreams()) {
    if (stream.number < 3) unread.push(stream);
    else {
      await stream.flow();
      await checkLarge(stream);
    }
  }
  await assert.rejects(bytesOf(unread[0].toServer), /stream 1: its bytes were dropped/);
});

Deno.test("leaving the loop closes the source, once the streams being read have ended", async () => {
  let isClosed = false, text, other;
  async function* source() {
    try {
      yield* [...handshake, say(0, "ab"), say(2, "cd"), close(4)[0]];
      while (true) yield segment(1, 0);
    } finally {
      isClosed = true;
    }
  }
  for await (const stream of from(source()).tcpStreams()) {
    [text, other] = [textOf(stream.toServer), stream.toClient];
    break;
  }
  assert.equal(await text, "abcd");
  assert.ok(isClosed);
  await assert.rejects(textOf(other), /the loop over the streams has ended/);
});
