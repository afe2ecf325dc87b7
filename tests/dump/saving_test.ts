// -w, and the rotation of files, from a file.

import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { FileError } from "../../codecs/base/errors.ts";
import { build } from "../../codecs/packets/packet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { dump } from "../../tools/dump/dump.ts";
import { captureBytes, readPackets, timed } from "../support/packets.ts";
import { run, scratch } from "../support/process.ts";
import { datagrams, DUMP, filesIn, likeTcpdump, packetsIn, portsOf, TCPDUMP } from "./support.ts";

/** Each takes 10,000 bytes of a pcap file. */
const LARGE = datagrams(430, 9942);

function contentOf(dir: string) {
  return filesIn(dir).map((name) => [name, Deno.readFileSync(`${dir}/${name}`)]);
}

for (
  const flags of [
    "-w f udp port 10007",
    "-C 1 -w f",
    "-C 1 -W 3 -w f",
    "-C 2 -W 1 -w f",
    "-C 1 -W 11 -G 9999 -w f%Y-%%",
    "--nano -U -c 3 -w f",
  ]
) {
  Deno.test(`dump ${flags} writes tcpdump's files`, async () => {
    using input = scratch(), ours = scratch(), theirs = scratch();
    const args = ["-r", input.write("in", captureBytes(LARGE)), ...flags.split(" ")];
    await run([...TCPDUMP, ...args], { cwd: theirs.dir });
    assert.equal((await run([...DUMP, ...args], { cwd: ours.dir })).code, 0);
    assert.deepEqual(filesIn(ours.dir), filesIn(theirs.dir));
    assert.deepEqual(contentOf(ours.dir), contentOf(theirs.dir));
  });
}

Deno.test("-w - and --print do as tcpdump does", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(datagrams(3)));
  assert.deepEqual((await likeTcpdump(["-r", read, "-w", "-"])).bytes, Deno.readFileSync(read));
  assert.match((await likeTcpdump(["-nr", read, "-w", "/dev/null", "--print"])).out, /10002 >/);
});

Deno.test("nanoseconds survive in either format, unless --micro is given", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(timed(datagrams(2), 123_456_789), "nano"));
  for (const write of [files.path("out"), files.path("out.pcapng")]) {
    for (const [nano, nanos] of [[undefined, 123_456_789], [false, 123_456_000]] as const) {
      await dump({ read, write, nano });
      assert.equal((await readPackets(write))[1].nanos, nanos);
    }
  }
});

Deno.test("files of several link types go into pcapng, and not into pcap", async () => {
  using files = scratch();
  const read = [datagrams(2), [build(ipv4())]].map((p, i) =>
    files.write(`in${i}`, captureBytes(p))
  );
  await dump({ read, write: files.path("out.pcapng") });
  const fields = ["-n", "-T", "fields", "-e", "frame.encap_type"];
  assert.equal((await run(["tshark", "-r", files.path("out.pcapng"), ...fields])).out, "1\n1\n7\n");
  await assert.rejects(dump({ read, write: files.path("out") }), /ends in \.pcapng/);
  assert.deepEqual(filesIn(files.dir), ["in0", "in1", "out.pcapng"]);
});

Deno.test("-C makes each pcapng file whole, and loses nothing", async () => {
  using input = scratch(), output = scratch();
  const read = input.write("in", captureBytes(LARGE, "pcapng"));
  await dump({ read, write: output.path("f.pcapng"), rotateMegabytes: 1.5 });
  assert.deepEqual(filesIn(output.dir), ["f.pcapng", "f.pcapng1", "f.pcapng2"]);
  assert.deepEqual(portsOf(await packetsIn(output.dir)), portsOf(LARGE));
  const { size } = Deno.statSync(output.path("f.pcapng1"));
  assert.ok(size > 1.5e6 && size < 1.5e6 + 10_020, `${size}`);
});

Deno.test("-z runs once on each closed file, the last too, with no shell and low priority", async () => {
  using input = scratch(), output = scratch();
  const log = input.path("log"), name = "a b;$(c)";
  const afterClose = input.write(
    "note",
    `#!/bin/sh\nsleep .2\necho "$# $(nice) $(wc -c <"$1") \${1##*/}" >>${log}\n`,
  );
  Deno.chmodSync(afterClose, 0o755);
  const read = input.write("in", captureBytes(LARGE));
  await dump({ read, write: output.path(name), rotateMegabytes: 2, afterClose });
  assert.deepEqual(
    Deno.readTextFileSync(log).trim().split("\n").sort(),
    [`1 19 2000024 ${name}`, `1 19 2000024 ${name}1`, `1 19 300024 ${name}2`],
  );
});

Deno.test("-W bounds the files that -z gzip makes, and spares all others", async () => {
  using input = scratch(), output = scratch();
  output.write("f0.xz", "from another run");
  const read = input.write("in", captureBytes(LARGE)), warnings: string[] = [];
  const ring = { rotateMegabytes: 1, fileLimit: 2, afterClose: "gzip" };
  await dump({ read, write: output.path("f"), ...ring, onWarning: (text) => warnings.push(text) });
  assert.deepEqual([filesIn(output.dir), warnings], [["f0.gz", "f0.xz", "f1.gz"], []]);
  const newest = gunzipSync(Deno.readFileSync(output.path("f0.gz")));
  assert.deepEqual(new Uint8Array(newest), captureBytes(LARGE.slice(400)));
});

Deno.test("a -z that fails is reported, and the file stays", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(datagrams(1))), write = files.path("out");
  for (
    const [afterClose, message] of [["false", /status 1/], ["no-such", /no such program/]] as const
  ) {
    let warning = "";
    await dump({ read, write, afterClose, onWarning: (text) => warning = text });
    assert.match(warning, message);
    assert.equal((await readPackets(write)).length, 1);
  }
});

Deno.test("saving over the input lands whole, or is refused", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(LARGE)), write = files.path("link");
  Deno.symlinkSync(read, write);
  const stopper = new AbortController(),
    stopped = { signal: stopper.signal, onText: () => stopper.abort() };
  for (const risky of [{ prompt: true }, { rotateMegabytes: 1 }, stopped]) {
    await assert.rejects(dump({ read, write, ...risky }), /is being read/);
    assert.deepEqual(Deno.readFileSync(read), captureBytes(LARGE));
  }
  await dump({ read, write, filter: "not port 10000" });
  assert.deepEqual(portsOf(await readPackets(read)), portsOf(LARGE.slice(1)));
});

Deno.test("a cut input's whole packets are saved, but replace no file", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(datagrams(3)).slice(0, -1)),
    write = files.path("out");
  await assert.rejects(dump({ read, write }), /cut short/);
  await assert.rejects(dump({ read, write, filter: "tcp" }), /left as it was/);
  assert.deepEqual(portsOf(await readPackets(write)), [10000, 10001]);
});

Deno.test("a failed write is an error", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(datagrams(1)));
  for (const write of ["/dev/full", files.path("no/folder")]) {
    await assert.rejects(dump({ read, write }), FileError);
  }
});

Deno.test("-G rotates while a pipe is silent", async () => {
  using files = scratch();
  const [program, ...args] = [...DUMP, "-r", "-", "-G1", "-W2", "-w", files.path("%s")];
  const child = new Deno.Command(program, { args, stdin: "piped", stderr: "null" }).spawn();
  const input = child.stdin.getWriter();
  await input.write(captureBytes(datagrams(2)));
  assert.equal((await child.status).code, 0);
  await input.close().catch(() => {});
  assert.equal(filesIn(files.dir).length, 2);
  assert.deepEqual(portsOf(await packetsIn(files.dir)), [10000, 10001]);
});
