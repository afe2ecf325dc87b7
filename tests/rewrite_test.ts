// Files, flags and option files. The edits themselves are in edit_test.ts.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { progressLine } from "../commands/progress.ts";
import { build, ethernet, ipv4, Packet, rewrite, tcp, udp, vlan } from "../mod.ts";
import { assertSamePackets, filler, frame } from "./support/editing.ts";
import { captureBytes, readPackets, snapped } from "./support/packets.ts";
import { PKTKIT, pktkit, run, scratch } from "./support/process.ts";

const UDP = frame(ipv4(), udp(), "data"), TCP = frame(ipv4(), tcp(), filler(900));
const withSnapLength = (bytes: Uint8Array, size: number) => {
  new DataView(bytes.buffer).setUint32(16, size, true);
  return bytes;
};

/** Runs the command on two packets, in a folder that is also the home of its rc file. */
async function command(dir: ReturnType<typeof scratch>, ...flags: string[]) {
  dir.write("in", captureBytes([UDP, TCP]));
  return await pktkit(["rewrite", ...flags], { cwd: dir.dir, env: { XDG_CONFIG_HOME: dir.dir } });
}
const FILES = ["-i", "in", "-o", "out"];

Deno.test("a file of many chunks is rewritten onto itself, filtered, in nanoseconds", async () => {
  using dir = scratch();
  const packets = Array.from(
    { length: 8000 },
    (_, nanos) => new Packet([UDP, TCP][nanos % 2].bytes, { nanos }),
  );
  const path = dir.write("in", captureBytes(packets, "nano"));
  const result = await rewrite({
    infile: path,
    outfile: path,
    filter: "tcp",
    fixlen: "pad",
    ttl: 5,
  });
  assert.deepEqual(result, { read: 8000, written: 4000 });
  const expected = frame(ipv4({ ttl: 5 }), tcp(), filler(900)).bytes.toHex();
  const written = await readPackets(path);
  assert.equal(written.length, 4000);
  assert.ok(written.every((p, i) => p.nanos === 2 * i + 1 && p.bytes.toHex() === expected));
});

Deno.test("chunks that are written from where they were read come out whole", async () => {
  using dir = scratch();
  const file = (ttl: number) => {
    const [small, huge] = [900, 250_000].map((size) =>
      frame(ipv4({ ttl, length: 0 }), tcp(), filler(size)).bytes
    );
    const packet = (_: unknown, n: number) => new Packet(n % 1500 ? small : huge, { seconds: n });
    return captureBytes(Array.from({ length: 12_000 }, packet));
  };
  const infile = dir.write("in", file(64)), outfile = dir.path("out");
  await rewrite({ infile, outfile, ttl: 5 });
  assert.equal(Buffer.compare(Deno.readFileSync(outfile), file(5)), 0);
});

Deno.test("a long output keeps no disk space beyond its end", async () => {
  using dir = scratch();
  const infile = dir.write("in", captureBytes(new Array(6000).fill(TCP))),
    outfile = dir.path("out");
  await rewrite({ infile, outfile, ttl: 3 });
  const { size, blocks } = Deno.statSync(outfile);
  assert.equal(size, Deno.statSync(infile).size);
  assert.ok(size > 5 << 20 && blocks * 512 < size + (1 << 20), `${size} bytes, ${blocks} blocks`);
});

Deno.test("a write that fails in the background is reported, and leaves the old file", async () => {
  using dir = scratch();
  dir.write("in", captureBytes(new Array(6000).fill(TCP)));
  dir.write("out", "old");
  const limited = ["sh", "-c", 'trap "" XFSZ; ulimit -f 4000; exec "$@"', "sh", ...PKTKIT];
  const { code, err } = await run([...limited, "rewrite", ...FILES, "-C"], { cwd: dir.dir });
  assert.deepEqual([code, err], [255, 'pktkit rewrite: cannot write "out": File too large\n']);
  assert.equal(Deno.readTextFileSync(dir.path("out")), "old");
  assert.equal([...Deno.readDirSync(dir.dir)].length, 2);
});

Deno.test("pcapng keeps its comments and interfaces when packets grow", async () => {
  using dir = scratch();
  const plain = dir.write("plain", captureBytes([UDP, build(ipv4(), udp())], "pcapng"));
  const infile = dir.path("in"), outfile = dir.path("out");
  await run(["editcap", "-a", "2:a remark", plain, infile]);
  await rewrite({ infile, outfile, enetVlan: "add", enetVlanTag: 7, ttl: 3 });
  const fields = ["frame.interface_id", "vlan.id", "ip.ttl", "frame.comment"].flatMap((
    f,
  ) => ["-e", f]);
  const { out } = await run(["tshark", "-nr", outfile, "-T", "fields", ...fields]);
  assert.equal(out, "0\t7\t3\t\n1\t\t3\ta remark\n");
});

Deno.test("a long pcapng file is written as editcap writes it, with clean padding", async () => {
  using dir = scratch();
  const sizes = Array.from({ length: 6000 }, (_, n) => n * 7 % 1999);
  const packets = sizes.map((size) => build(ipv4(), udp(), new Uint8Array(size).fill(0xaa)));
  await run(["editcap", dir.write("plain", captureBytes(packets)), dir.path("clean")]);
  const clean = Deno.readFileSync(dir.path("clean")), dirty = clean.slice();
  let at = clean.length;
  for (const { bytes: { length } } of packets.toReversed()) {
    const padding = -length & 3;
    dirty.fill(0xff, at - 4 - padding, at - 4);
    at -= 32 + length + padding;
  }
  await rewrite({ infile: dir.write("in", dirty), outfile: dir.path("out") });
  const blocks = Deno.readFileSync(dir.path("out")).subarray(at - clean.length);
  assert.equal(Buffer.compare(blocks, clean.subarray(at)), 0);
});

Deno.test("the snapshot length has room for every packet", async () => {
  using dir = scratch();
  const outfile = dir.path("out");
  const cases = [
    [snapped(TCP, 96), { enetVlan: "add", enetVlanTag: 1 }, 100],
    [snapped(TCP, 96), { fixlen: "pad" }, 954],
    [TCP, {}, 954],
  ] as const;
  for (const [packet, edits, size] of cases) {
    const infile = dir.write("in", withSnapLength(captureBytes([packet]), 96));
    await rewrite({ infile, outfile, ...edits });
    assert.equal((await run(["tcpdump", "-nr", outfile, "-w", "-"])).bytes.length, 40 + size);
  }
});

Deno.test("a cut input gives its whole packets, but replaces no file", async () => {
  using dir = scratch();
  const cut = captureBytes([UDP, TCP]).slice(0, -5), infile = dir.write("in", cut);
  await assert.rejects(rewrite({ infile, outfile: dir.path("out") }), /cut short after packet 1$/);
  assertSamePackets(await readPackets(dir.path("out")), [UDP]);
  await assert.rejects(rewrite({ infile, outfile: infile }), /left as it was/);
  const signal = AbortSignal.abort(new Error("enough"));
  await assert.rejects(rewrite({ infile, outfile: infile, signal }), /enough/);
  assert.deepEqual(Deno.readFileSync(infile), cut);
  assert.deepEqual([...Deno.readDirSync(dir.dir)].map(({ name }) => name).sort(), ["in", "out"]);
});

Deno.test("with -o -, the packets go to standard output and -v to standard error", async () => {
  const { bytes, err } = await pktkit(
    ["rewrite", "--no-load-opts", "-i-", "-o-", "--portm=9:0x35", "-v", "-A", "-t -q", "-d1"],
    { stdin: captureBytes([UDP]) },
  );
  assert.deepEqual(bytes, captureBytes([frame(ipv4(), udp({ dstPort: 53 }), "data")]));
  assert.match(err, /^IP 192.0.2.1.1024 > 192.0.2.2.53: UDP, length 4$/m);
  assert.match(err, /debug: read 1 packets, wrote 1/);
});

Deno.test("the spellings of 2006 work beside the new ones", async () => {
  using dir = scratch();
  const [src, dst] = ["00:00:5e:00:53:01", "00:00:5e:00:53:02"];
  const flags = [
    "-S",
    src,
    "--dmac",
    dst,
    "-D",
    "0.0.0.0/0:1.1.1.1",
    "-T",
    "add",
    "-t5",
    "--vlan-pri=2",
  ];
  assert.equal((await command(dir, ...FILES, ...flags)).err, "");
  const tag = vlan({ id: 5, priority: 2 });
  const expected = build(ethernet({ src, dst }), tag, ipv4({ dst: "1.1.1.1" }), udp(), "data");
  assertSamePackets((await readPackets(dir.path("out"))).slice(0, 1), [expected]);
});

const EXITS: [flags: string[], code: number, message: RegExp][] = [
  [["-h"], 0, /^$/],
  [["-V"], 0, /Cache file supported: 04/],
  [["-i", "in"], 1, /-o names/],
  [[...FILES, "--tos=256"], 1, /from 0 to 255/],
  [[...FILES, "--ttl=1", "--ttl=2"], 1, /only once/],
  [[...FILES, "--endpoints=1.1.1.1:2.2.2.2"], 1, /needs --cachefile/],
  [[...FILES, "--seed=1", "--fuzz-seed=1"], 1, /does not go with --fuzz-seed/],
  [[...FILES, "--load-opts=none"], 1, /cannot read "none"/],
  [[...FILES, "--fixlen=x"], 255, /one of pad, trunc, del/],
  [[...FILES, "--pnat=10/8:1.1.1.1"], 255, /--pnat: "10\/8" is not a network/],
  [["-i", "none", "-o", "out"], 255, /cannot read "none"/],
  [[...FILES, "--mtu=9", "-W"], 0, /^$/],
];
for (const [flags, code, message] of EXITS) {
  Deno.test(`rewrite ${flags.join(" ")} exits ${code}`, async () => {
    using dir = scratch();
    const result = await command(dir, ...flags);
    assert.match(result.err, message);
    assert.equal(result.code, code);
  });
}

Deno.test("the rc file comes first, and then the command line from left to right", async () => {
  using dir = scratch();
  const fields = async (...flags: string[]) => {
    const { err } = await command(dir, ...FILES, ...flags);
    const [{ ipv4, udp }] = await readPackets(dir.path("out"));
    return [ipv4!.ttl, ipv4!.tos, udp!.dstPort, err];
  };
  await command(dir, "--ttl=1", "--tos=2", "--only= udp ", "--save-opts");
  const saved = Deno.readTextFileSync(dir.path("pktkit/.tcprewriterc"));
  assert.match(saved, /^(#.*\n){4}ttl = {15}1\ntos = {15}2\nonly = {14}" udp "\n$/);
  const file =
    '\ufeff[TCPPREP]\r\nport\r\n[tcprewrite]\r\nTTL: "3" # hops\r\n\r\nportmap 9:10\r\ntoss 1\r\n';
  dir.write("opts", file);
  const warning =
    'pktkit rewrite: warning: "opts", line 7: unknown option "toss"; did you mean tos?\n';
  assert.deepEqual(await fields("--ttl=9", "--load-opts=opts"), [3, 2, 10, warning]);
  assert.deepEqual(await fields("--load-opts=opts", "--ttl=9", "--no-load-opts", "-W"), [
    9,
    0,
    10,
    "",
  ]);
});

Deno.test("a bad option file is refused with the place", async () => {
  using dir = scratch();
  for (
    const [text, message] of [["\ntos 999", /line 2: --tos: exp/], [
      "load-opts f",
      /itself/,
    ]] as const
  ) {
    dir.write("f", text);
    assert.match((await command(dir, ...FILES, "--load-opts=f")).err, message);
  }
});

Deno.test("the progress line has a bar where the size is known", () => {
  const bar = `[${"#".repeat(7)}${"-".repeat(23)}] 25%  100 MB, 50 MB/s, 6 s left`;
  assert.equal(progressLine(1e8, 4e8, 2), bar);
  assert.equal(progressLine(1e8, 0, 2), "100 MB, 50 MB/s");
});

Deno.test("--more-help into a pipe is the help", async () => {
  const [more, plain] = await Promise.all(
    ["--more-help", "--help"].map((f) => pktkit(["rewrite", f])),
  );
  assert.match(more.out, /--pnat/);
  assert.deepEqual([more.code, more.out], [0, plain.out]);
});
