// An output destroys no input, and takes the place of a file as that file was set up.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { dump, prep, read, replay, rewrite } from "../../mod.ts";
import { counting } from "../live/support.ts";
import { hex } from "../support/packets.ts";
import { PKTKIT, run, scratch } from "../support/process.ts";

const CAPTURE = counting(100), PKTKIT_WORDS = PKTKIT.map((word) => `'${word}'`).join(" ");

/** Runs a script in a folder that holds `in.pcap`, with mounts and ports of its own. */
function shell(files: ReturnType<typeof scratch>, script: string) {
  files.write("in.pcap", CAPTURE);
  const line = `pktkit() { $WRAP ${PKTKIT_WORDS} "$@"; }; ${script}`;
  return run(["unshare", "-Urnm", "bash", "-c", line], { cwd: files.dir });
}

Deno.test("no output of the module replaces an input, under any name", async () => {
  using files = scratch();
  fs.mkdirSync(files.path("folder"));
  const pcap = files.write("folder/in.pcap", CAPTURE), cachefile = files.path("cache");
  const fragroute = files.write("script", "ip_frag 8\n");
  const services = files.write("services", "http 80/tcp\n");
  await prep({ pcap, cachefile, port: true });
  const cases: [string, (output: string) => Promise<unknown>][] = [
    [pcap, (cachefile) => prep({ pcap, cachefile, port: true })],
    [services, (cachefile) => prep({ pcap, cachefile, port: true, services })],
    [pcap, (write) => replay({ files: [files.path("folder")], write, topspeed: true })],
    [fragroute, (write) => replay({ files: [pcap], write, topspeed: true, edit: { fragroute } })],
    [cachefile, (outfile) => rewrite({ infile: pcap, outfile, cachefile })],
    [fragroute, (outfile) => rewrite({ infile: pcap, outfile, fragroute })],
    [fragroute, (path) => read(pcap).edit({ fragroute }).take(1).write(path)],
    [pcap, (write) => read(pcap).take(1).verify({ tx: "absent0", rx: "absent1", write })],
    [services, (write) => dump({ read: pcap, write, espSecrets: `file ${services}` })],
  ];
  for (const [n, [input, attempt]] of cases.entries()) {
    const before = fs.readFileSync(input), soft = files.path(`s${n}`), hard = files.path(`h${n}`);
    fs.symlinkSync(input, soft);
    fs.linkSync(input, hard);
    for (const output of [input, soft, hard]) {
      await assert.rejects(attempt(output), /that file is an input/);
    }
    assert.deepEqual(fs.readFileSync(input), before);
  }
});

const SPARED: [content: string, line: string][] = [
  ["ttl 3", "pktkit rewrite --load-opts kept -i in.pcap -o kept"],
  ["udp", "pktkit dump -F kept -r in.pcap -w kept"],
  ["100 1", "pktkit gen stream --size ./kept -w kept"],
  ["capture", "pktkit prep --port -i - -o kept < kept"],
  ["capture", "pktkit rewrite -i kept -o - >> kept"],
];

Deno.test("no output of a command replaces its settings, or a redirected input", async () => {
  await Promise.all(SPARED.map(async ([content, line]) => {
    using files = scratch();
    const path = files.write("kept", content === "capture" ? CAPTURE : content);
    const before = fs.readFileSync(path), { code, err } = await shell(files, line);
    assert.match(err, /^pktkit .*: that file is an input$/m);
    assert.notEqual(code, 0);
    assert.deepEqual(fs.readFileSync(path), before);
  }));
});

Deno.test("a replaced file keeps its owner, group and mode, and a dangling link is followed", async () => {
  using files = scratch();
  const infile = files.write("in", CAPTURE), outfile = files.write("out", "old");
  if (Deno.uid() === 0) fs.chownSync(outfile, 1000, 1001);
  fs.chmodSync(outfile, 0o2660);
  const old = fs.statSync(outfile);
  await rewrite({ infile, outfile });
  const { uid, gid, mode, size } = fs.statSync(outfile);
  assert.deepEqual([uid, gid, mode, size], [old.uid, old.gid, old.mode, CAPTURE.length]);

  fs.symlinkSync("second", files.path("first"));
  fs.symlinkSync("absent", files.path("second"));
  await rewrite({ infile, outfile: files.path("first") });
  assert.ok(fs.readFileSync(files.path("absent")).equals(CAPTURE));
});

Deno.test("a mounted file is written, also in a read-only folder, and kept if its disk is full", async () => {
  using files = scratch();
  const { out, err } = await shell(
    files,
    `mkdir ro small; touch out ro/out; seq 9999 > host; echo old > other
    mount --bind host out; pktkit rewrite -i in.pcap -o out; cmp in.pcap host
    mount --bind -o ro ro ro; mount --bind other ro/out
    pktkit rewrite -i in.pcap -o ro/out; cmp in.pcap other
    mount -t tmpfs -o size=1 none small; echo old > small/file; mount --bind small/file out
    pktkit rewrite -i in.pcap -o out; cat out; ls -A | grep part`,
  );
  assert.equal(err, 'pktkit rewrite: cannot write "out": No space left on device\n');
  assert.equal(out, "old\n");
});

Deno.test("standard output and other open files are added to", async () => {
  using files = scratch();
  const { out, err } = await shell(
    files,
    `ln -s /dev/stdout link; (echo a; pktkit replay -t -w link in.pcap 2>/dev/null; echo b) > one
    echo a > two; pktkit rewrite -i in.pcap -o /dev/fd/3 3>> two; echo b >> two
    for log in one two; do head -1 $log; tail -c2 $log; wc -c < $log; done`,
  );
  assert.equal(out + err, `a\nb\n${CAPTURE.length + 4}\n`.repeat(2));
});

Deno.test("a failure at sync or at close leaves the old file, or none", async () => {
  using files = scratch();
  const { out, err } = await shell(
    files,
    `echo old > out; trace="strace -f --seccomp-bpf -qq -o /dev/null"
    WRAP="$trace -e trace=fsync -e inject=fsync:error=EDQUOT" pktkit rewrite -i in.pcap -o out
    WRAP="$trace -P $PWD/new -e trace=close -e inject=close:error=EDQUOT" pktkit dump -U -r in.pcap -w new
    cat out`,
  );
  assert.match(err, /cannot write "out": .*quota.*\n.*\n.*cannot write "new": .*quota/i);
  assert.equal(out, "old\n");
});

Deno.test("a bad file inside a folder is named", async () => {
  const cases: [string, RegExp][] = [
    ["ln -s absent d/bad", /cannot read ".*d\/bad": No such file/],
    ["mkfifo d/bad", /cannot read ".*d\/bad": it is a pipe/],
    ["cp in.pcap d/caf$'\\xe9'", /cannot read ".*d\/caf.": its name is not UTF-8; rename it/],
  ];
  for (const [line, message] of cases) {
    using files = scratch();
    await shell(files, `mkdir d; cp in.pcap d; ${line}`);
    await assert.rejects(replay({ files: [files.path("d")], write: "/dev/null" }), message);
  }
  using files = scratch();
  files.write(
    "wifi",
    hex(
      "d4c3b2a1 02000400 00000000 00000000 ffff0000 69000000 00000000 00000000 01000000 01000000 00",
    ),
  );
  const { err } = await shell(
    files,
    "mkdir d; cp in.pcap wifi d; ip link set lo up; pktkit replay -ti lo d",
  );
  assert.match(err, /"d\/wifi": the packets are 802.11/);
});

Deno.test("an argument that is not UTF-8 is refused, and makes no file of another name", async () => {
  using files = scratch();
  const { out, err } = await shell(
    files,
    "pktkit rewrite -i in.pcap -o $'\\xe9'; ls; cp in.pcap $'\\xe9'; pktkit dump -r $'\\xe9'",
  );
  assert.match(err, /^.*cannot write ".": its name is not UTF-8.*\n.*cannot read .*not UTF-8.*\n$/);
  assert.equal(out, "in.pcap\n");
});
