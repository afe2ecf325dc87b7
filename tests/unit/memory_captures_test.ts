// Captures that are not files, and the asynchronous map.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { gzipSync, zstdCompressSync } from "node:zlib";
import * as lib from "../../mod.ts";
import { captureBytes, timed } from "../support/packets.ts";
import { run, scratch } from "../support/process.ts";

const { build, decodeCapture, encodeCapture, ethernet, from, ipv4, read, udp } = lib;
/** They fill more than one chunk of each reader. */
const PACKETS = timed(
  Array.from(
    { length: 1100 },
    (_, id) => build(ethernet(), ipv4({ id }), udp(), "x".repeat(1000 + id % 7)),
  ),
);
const FEW = PACKETS.slice(0, 3), PCAP = captureBytes(PACKETS), CUT = captureBytes(FEW).slice(0, -1);
const digest = (packets) => packets.map((p) => `${p.seconds}.${p.nanos} ${p.bytes.toHex()}`).join();

function* pieces(bytes: Uint8Array, size: number) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

function collector() {
  const parts: Uint8Array[] = [], ends: string[] = [];
  const stream = new WritableStream({
    write: (part) => void parts.push(part),
    close: () => void ends.push("closed"),
    abort: () => void ends.push("aborted"),
  });
  return { stream, ends, blob: () => new Blob(parts) };
}

async function idsByTcpdump(bytes: Uint8Array) {
  const { out } = await run(["tcpdump", "-nvr", "-"], { stdin: bytes });
  return Array.from(out.matchAll(/ id (\d+),/g), ([, id]) => Number(id));
}

Deno.test("read takes a capture in each form, plain or compressed", async () => {
  using files = scratch();
  const url = pathToFileURL(files.path("a b#.pcap")), expected = digest(PACKETS);
  for (const bytes of [PCAP, gzipSync(PCAP), zstdCompressSync(captureBytes(PACKETS, "pcapng"))]) {
    Deno.writeFileSync(url, bytes);
    const stream = ReadableStream.from([new Uint8Array(), ...pieces(bytes, 1001)]);
    const buffer = new Uint8Array(bytes).buffer;
    for (const input of [bytes, buffer, new Blob([bytes]), stream, url, url.href]) {
      assert.ok(digest(await read(input).toArray()) === expected, input.constructor.name);
    }
  }
  assert.equal(await read(ReadableStream.from(pieces(captureBytes(FEW), 1))).count(), 3);
});

Deno.test("bytes are not changed and can be read again, and a stream is cancelled", async () => {
  const bytes = captureBytes(FEW), pipeline = read(bytes).edit({ ttl: "-1" });
  for (const _ of [1, 2]) assert.equal((await pipeline.toArray())[0].ipv4!.ttl, 63);
  assert.deepEqual(bytes, captureBytes(FEW));
  let cancelled = false;
  const endless = read(
    new ReadableStream({ start: (c) => c.enqueue(bytes), cancel: () => void (cancelled = true) }),
  );
  assert.equal(await endless.take(2).count(), 2);
  assert.ok(cancelled);
  await assert.rejects(endless.count(), /the stream: a stream can be read only once/);
});

const failing = new ReadableStream({ pull: (c) => c.error(new Error("it broke")) });
// deno-fmt-ignore
const REFUSALS = [
  [() => read(42 as never), /OptionError: path: expected a path, a file URL, bytes/],
  [() => read(new URL("https://example.org/a.pcap")), /is no local file: pass the body/],
  [() => read(new Uint8Array()).count(), /FormatError: the input is empty/],
  [() => read(new File(["some text"], "a.txt")).count(), /"a.txt" is not a capture/],
  [() => read(new Blob([CUT])).count(), /the blob is cut short after packet 2/],
  [() => read(gzipSync(PCAP).subarray(0, 99)).count(), /cannot unpack the input as gzip/],
  [() => read(ReadableStream.from(["text"]) as never).count(), /other than bytes/],
  [() => read(failing).count(), /FileError: cannot read the stream: it broke/],
  [() => from(FEW).write(new WritableStream({ write() { throw new Error("full"); } })), /FileError: cannot write the stream: full/],
  [() => from(FEW).toBytes({ format: "csv" as never }), /OptionError: format/],
  [() => from(FEW).map((() => Promise.resolve()) as never).count(), /mapAsync/],
  [() => from(FEW).mapAsync((() => Promise.resolve(1)) as never).count(), /must return packets/],
  [() => [...decodeCapture(gzipSync(PCAP))], /not a capture: .*not compressed/],
  [() => decodeCapture("a.pcap" as never), /expected a Uint8Array/],
  [() => encodeCapture(FEW[0] as never), /expected a list of packets/],
  [() => encodeCapture(FEW, { fromat: "pcap" } as never), /did you mean format/],
] as const;
Deno.test("a bad source or sink is named", async () => {
  for (const [act, message] of REFUSALS) await assert.rejects(async () => await act(), message);
});

Deno.test("tcpdump reads what toBytes, a stream and encodeCapture give", async () => {
  const ids = PACKETS.map((_, id) => id);
  for (const [format, magic] of [["pcap", 0xd4], ["pcapng", 0x0a]] as const) {
    const { stream, ends, blob } = collector();
    const bytes = await read(PCAP).toBytes({ format });
    assert.equal(await read(PCAP).write(stream, { format }), PACKETS.length);
    assert.deepEqual([bytes[0], ends, await idsByTcpdump(bytes)], [magic, ["closed"], ids]);
    assert.deepEqual(await blob().bytes(), bytes);
    const again = encodeCapture(decodeCapture(bytes), { format });
    assert.deepEqual(await idsByTcpdump(again), ids);
    assert.ok(digest([...decodeCapture(again)]) === digest(PACKETS));
  }
  assert.deepEqual([...decodeCapture(encodeCapture([]))], []);
});

Deno.test("damage keeps the whole packets before it, and another failure aborts", async () => {
  const damaged = collector(), failed = collector(), decoded: unknown[] = [];
  await assert.rejects(read(CUT).write(damaged.stream), /cut short after packet 2/);
  assert.deepEqual([damaged.ends, await read(damaged.blob()).count()], [["closed"], 2]);
  await assert.rejects(from(FEW).map(() => assert.fail("mine")).write(failed.stream), /mine/);
  assert.deepEqual(failed.ends, ["aborted"]);
  assert.throws(() => decodeCapture(CUT).forEach((p) => decoded.push(p)), /after packet 2/);
  assert.equal(decoded.length, 2);
});

Deno.test("mapAsync does what map does, in order and no further than it is asked", async () => {
  const source = read(captureBytes(PACKETS.slice(0, 9), "pcapng")), format = "pcapng";
  const change = (p) => [null, undefined, [p.with({ payload: "a" }), build(ipv4())]][p.number % 3];
  const later = (p) => new Promise((done) => setTimeout(() => done(change(p)), p.number % 2));
  for (const [now, then] of [[change, later], [() => null, () => Promise.resolve(null)]]) {
    const packets = await read(await source.mapAsync(then).toBytes({ format })).toArray();
    assert.deepEqual(packets, await source.map(now).toArray());
  }
  const ids = (await source.mapAsync(later).toArray()).map((p) => p.ipv4!.id);
  assert.deepEqual(ids.filter((id) => id > 1), [3, 4, 6, 7]);
  let calls = 0;
  await read(PCAP).mapAsync(() => void calls++).take(5).count();
  assert.equal(calls, 5);
});
