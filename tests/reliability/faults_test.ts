// What the system can do to a command: each fault gives one line, and leaves things as they were.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { build, ethernet, ipv4, Packet, udp } from "../../mod.ts";
import { counting, SECOND_WIRE } from "../live/support.ts";
import { testLab, until } from "../support/lab.ts";
import { captureBytes } from "../support/packets.ts";
import { PKTKIT, ROOT, run, scratch } from "../support/process.ts";

const FILTERS = `${ROOT}examples/generators/office.filters`;
const shell = (
  script: string,
) => ["bash", "-c", `pktkit() { "\${PK[@]}" "$@"; }; PK=("$@"); ${script}`, "-", ...PKTKIT];

/** The lines that name a fault, without warnings and the notes that a command always prints. */
const faultsIn = (err: string) =>
  err.split("\n").filter((line) => /^pktkit|error/.test(line) && !/warning|listening/i.test(line));

const FILLS_THE_DISK = [
  "pktkit dump -r in.pcap -w full/old",
  "pktkit rewrite -i in.pcap -o full/old",
  "cat in.pcap | TMPDIR=full pktkit prep --auto bridge -i - -o full/old",
  "pktkit replay -t -w full/old in.pcap",
  `pktkit gen classbench 1 0 1 ${FILTERS} -o full/old`,
  "pktkit run in.pcap -w full/old",
];

Deno.test("a full disk is named, and keeps the old file and no other", async (t) => {
  await using lab = await testLab();
  lab.write("in.pcap", counting(100));
  await lab.sh(`cd ${lab.dir}; mkdir full; mount -t tmpfs -o size=1 none full; echo old >full/old`);
  for (const line of FILLS_THE_DISK) {
    await t.step(line, async () => {
      const script = `cd ${lab.dir}; ${line} >/dev/null && echo ok; ls -A full; cat full/old`;
      const { out, err } = await lab.run(shell(script));
      assert.equal(out, "old\nold\n");
      assert.match(
        faultsIn(err).join("\n"),
        /^pktkit [\w ]+: cannot write ("full\/old"|a temporary file \(see TMPDIR\)): No space left on device$/,
      );
    });
  }
});

Deno.test("a disk that fills under background writes is named too, at any place", async () => {
  await using lab = await testLab();
  const packets = Array(12_000).fill(new Packet(new Uint8Array(1008)));
  lab.write("in.pcap", captureBytes(packets));
  await lab.sh(`mkdir ${lab.dir}/full`);
  // The output takes 3,001 pages, and the old file one.
  for (const pages of [1500, 2999, 3001]) {
    // A mount over the last: without root, a remount is refused.
    const mount = `mount -t tmpfs -o size=${pages * 4096} none full`;
    await lab.sh(`cd ${lab.dir} && ${mount} && echo old >full/old`);
    for (const line of FILLS_THE_DISK.slice(0, 2)) {
      const { out, err } = await lab.run(shell(`cd ${lab.dir}; ${line}; ls -A full; cat full/old`));
      assert.equal(out, "old\nold\n");
      assert.match(faultsIn(err).join("\n"), /^[^\n]+"full\/old": No space left on device$/);
    }
  }
});

Deno.test("a closed pipe ends a command in silence, and a full output with a line", async () => {
  // The pipe's reader is gone before the command starts.
  const closed = "exec 3> >(:); wait $!; exec >&3;";
  for (const line of ["--version", "gen stream -w - --count 1000000000"]) {
    const { code, err } = await run(shell(`${closed} pktkit ${line}`));
    assert.deepEqual([code, faultsIn(err)], [141, []]);
  }
  using files = scratch();
  const saved = files.path("result.json");
  await run(shell(`${closed} pktkit gen stream -c 5 -w - | pktkit run - -o ${saved}`));
  assert.equal(JSON.parse(Deno.readTextFileSync(saved)).received, 5);
  const { code, err } = await run(shell("pktkit --version >/dev/full"));
  assert.equal(code, 1);
  assert.equal(err, "pktkit: cannot write standard output: No space left on device\n");
});

const procOf = (pid: number | string, read: (folder: string) => string) => {
  try {
    return read(`/proc/${pid}`);
  } catch {
    return ""; // It has ended.
  }
};
const openFilesOf = (pid: number) =>
  procOf(pid, (at) => readdirSync(`${at}/fd`).map((fd) => readlinkSync(`${at}/fd/${fd}`)).join());

/** The living processes that were started with this `TMPDIR`, or by one that was. */
const processesWith = (folder: string) =>
  readdirSync("/proc").filter((pid) =>
    /^\d/.test(pid) &&
    procOf(pid, (at) => readFileSync(`${at}/environ`, "latin1")).includes(`TMPDIR=${folder}\0`)
  ).map(Number);

for (
  const line of [
    "rewrite -i - -o old",
    "prep --auto bridge -i - -o old",
    "run - --dut true -w old",
  ]
) {
  Deno.test(`a killed ${line} leaves the old file, and no other file or process`, async () => {
    using files = scratch();
    files.write("old", "old");
    const child = new Deno.Command(PKTKIT[0], {
      args: [...PKTKIT.slice(1), ...line.split(" ")],
      cwd: files.dir,
      env: { TMPDIR: files.dir },
      stdin: "piped",
      stdout: "null",
    }).spawn();
    const input = child.stdin.getWriter(); // It stays open, so the command is still at work.
    await input.write(counting(100));
    // The kernel calls a file without a name "#INODE".
    const isWriting = (pid: number) => openFilesOf(pid).includes(`${files.dir}/#`);
    // The writer of a run is its second copy, in the lab. The first only tries the path.
    const isWriter = (pid: number) => !line.startsWith("run") || pid !== child.pid;
    await until(
      () => processesWith(files.dir).filter(isWriter).some(isWriting),
      "the output to open",
    );
    child.kill("SIGKILL");
    await child.status;
    await until(() => processesWith(files.dir).length === 0, "every process to end");
    await input.close().catch(() => {});
    assert.deepEqual(readdirSync(files.dir), ["old"]);
    assert.equal(readFileSync(files.path("old"), "utf8"), "old");
  });
}

Deno.test("run hands its task to the lab in a file that never has a name", async () => {
  using files = scratch();
  Deno.utimeSync(files.dir, 0, 0); // Any name that comes or goes changes this.
  const { code, err } = await run([...PKTKIT, "run", "-"], {
    stdin: counting(3),
    env: { TMPDIR: files.dir },
  });
  assert.equal(code, 0, err);
  assert.equal(Deno.statSync(files.dir).mtime!.getTime(), 0);
});

const hosts = (count: number) =>
  Array.from({ length: count }, (_, i) => `host 10.9.${i >> 8}.${i & 255}`).join(" or ");

Deno.test("Ctrl-C ends the compiling of a long filter", async () => {
  // For -d the optimizer runs, and would take minutes.
  const child = new Deno.Command(PKTKIT[0], {
    args: [...PKTKIT.slice(1), "dump", "-d", hosts(2000)],
    stdout: "null",
    stderr: "null",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), 40_000);
  const status = (field: string) =>
    procOf(child.pid, (at) => readFileSync(`${at}/${field}`, "latin1"));
  // SIGINT is the second bit of the mask of signals that have a handler.
  await until(
    () => status("maps").includes("libpcap") && /^SigCgt:.*[014589cd]$/m.test(status("status")),
    "the compiling to start",
  );
  child.kill("SIGINT");
  assert.equal((await child.status).code, 130);
  clearTimeout(timer);
});

Deno.test("a live filter too long for the kernel works, and Ctrl-C is polite again after it", async () => {
  await using lab = await testLab();
  // The spaces make it too long for the optimizer, without making it slow to compile.
  const filter = `${hosts(200)}${" ".repeat(7000)} or udp port 7`;
  const dump = lab.start([...PKTKIT, "dump", "-lni", "lab1", filter]);
  await dump.says(/listening on/);
  const packets = [8, 7].map((dstPort) => build(ethernet(), ipv4(), udp({ dstPort })));
  await lab.run([...PKTKIT, "replay", "-ti", "lab0", lab.write("in.pcap", captureBytes(packets))]);
  await dump.says(/\.7: UDP/);
  const { code, err } = await dump.stop();
  assert.equal(code, 0);
  assert.match(err, /^1 packet captured/m);
});

const ON_A_PORT = [
  "replay -i lab0 --pps 50 --loop 0 in.pcap",
  "bridge -i lab0 -I far0",
  "run --tx lab0 --rx lab1 --pps 50 --loop 0 in.pcap",
];

for (const line of ON_A_PORT) {
  Deno.test(`${line} warns of a port that goes down, and ends when it vanishes`, async () => {
    await using lab = await testLab();
    await lab.sh(SECOND_WIRE);
    const path = lab.write("in.pcap", counting(10));
    const command = lab.start([...PKTKIT, ...line.replace("in.pcap", path).split(" ")]);
    // A bridge must have opened both ports, and a sender must have sent.
    const ready = line.startsWith("bridge")
      ? "ip -d link show far0 | grep 'promiscuity [1-9]'"
      : "grep -v '^0$' /sys/class/net/lab0/statistics/tx_packets";
    await lab.sh(`for n in $(seq 600); do ${ready} && break; sleep 0.05; done`);
    await lab.sh("ip link set lab0 down");
    await command.says(/warning: .*"lab0" (is|went) down/);
    await lab.sh("ip link del lab0");
    const { code, err } = await command.ended;
    assert.notEqual(code, 0);
    assert.match(faultsIn(err).join("\n"), /^pktkit \w+: interface "lab[01]" disappeared$/);
  });
}

const WITHOUT_RIGHTS = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"];
const WITHOUT_LIBPCAP = ["env", "PKTKIT_LIBPCAP=/nowhere/libpcap.so"];
const LACKS: [prefix: string[], line: string, message: RegExp][] = [
  [WITHOUT_RIGHTS, "dump -ni lab0 -w old", /no permission to use interface "lab0": run as root/],
  [WITHOUT_RIGHTS, "replay -i lab0 in.pcap", /no permission to use interface "lab0": run as root/],
  [WITHOUT_RIGHTS, "rewrite -i in.pcap -o locked", /cannot write "locked": Permission denied/],
  [WITHOUT_RIGHTS, "rewrite -i locked -o old", /cannot read "locked": Permission denied/],
  [WITHOUT_LIBPCAP, "dump -ni lab0 -w old", /need libpcap: install it/],
  [WITHOUT_LIBPCAP, "run in.pcap -w old", /need libpcap: install it/],
];

Deno.test("a missing permission or library is named, and costs no file", async (t) => {
  await using lab = await testLab();
  lab.write("in.pcap", counting(1));
  lab.write("old", "old");
  Deno.chmodSync(lab.write("locked", "old"), 0);
  for (const [prefix, line, message] of LACKS) {
    await t.step(`${prefix[0]} ${line}`, async () => {
      const words = ["env", "-C", lab.dir, ...prefix, ...PKTKIT, ...line.split(" ")];
      const { code, err } = await lab.run(words);
      assert.notEqual(code, 0);
      assert.match(err, /^pktkit .*\n$/);
      assert.match(err, message);
      assert.deepEqual(readdirSync(lab.dir).sort(), ["in.pcap", "locked", "old"]);
      assert.equal(await lab.sh(`cd ${lab.dir}; cat old locked`), "oldold");
    });
  }
});

Deno.test("CAP_NET_RAW alone is enough to capture and to send", async () => {
  await using lab = await testLab();
  const limited = ["setpriv", "--bounding-set=-all,+net_raw", "--inh-caps=-all"];
  assert.match((await lab.run([...limited, "cat", "/proc/self/status"])).out, /CapEff:\s+0+2000$/m);
  const dump = lab.start([...limited, ...PKTKIT, "dump", "-nc3", "-i", "lab1"]);
  await dump.says(/listening on/);
  const input = lab.write("in.pcap", counting(3));
  assert.equal((await lab.run([...limited, ...PKTKIT, "replay", "-ti", "lab0", input])).code, 0);
  assert.match((await dump.ended).err, /^3 packets captured/m);
});
