// Replay's timing, text and signals on a real clock. The exact arithmetic is in pacing_test.ts.

import assert from "node:assert/strict";
import { testLab, until } from "../support/lab.ts";
import { PKTKIT } from "../support/process.ts";
import { TCPDUMP } from "../support/tcpdump.ts";
import { assertNear, counting, numbersOf, offsets, pause, range } from "./support.ts";

// Five 60-byte packets, recorded 150 ms apart.
const SPANS: [flags: string, packets: number, lastMs: number][] = [
  ["--timer=nano", 5, 600],
  ["--multiplier=2 --loop=3 --timer=select", 15, 900],
  ["--pps=4 --timer=ioport", 5, 1000],
  ["--pps=10 --pps-multi=4 --loop=2", 10, 800],
  ["--mbps=0.002", 5, 960],
  ["--multiplier=0.01 --maxsleep=100", 5, 400],
  ["--topspeed --loop=0 --limit=15 --loopdelay-ms=400", 15, 800],
  ["--pps=100 --loop=2 --loopdelay-ns=500000000", 10, 590],
  ["--pps=2.5 --loop=0 --duration=1", 3, 800],
];
Deno.test("replay keeps the time that its flags ask for", async () => {
  for (const group of [SPANS.slice(0, 3), SPANS.slice(3, 6), SPANS.slice(6)]) {
    await Promise.all(group.map(async ([flags, count, lastMs]) => {
      await using lab = await testLab();
      const heard = await lab.listen();
      const { err } = await lab.pktkit([
        "replay",
        "-i",
        "lab0",
        ...flags.split(" "),
        lab.write("in", counting(5, 150)),
      ]);
      const times = offsets(await heard.packets(count));
      assert.equal(times.length, count, flags);
      assertNear(times.at(-1)!, lastMs);
      assert.equal(/ioport spins/.test(err), flags.includes("ioport"));
    }));
  }
});

const withoutFigures = (text: string) =>
  text.replace(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}/g, "TIME").replace(/\d+\.\d+/g, "N").replace(
    /PID: \d+/,
    "PID",
  );

Deno.test("replay's lines are tcpreplay's", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(3));
  for (const flags of ["--stats=0 -l 2 --no-flow-stats", "--pid -K --quiet", "--listnics"]) {
    const args = ["-i", "lab0", ...flags.split(" "), file];
    const [theirs, ours] = [
      await lab.run(["tcpreplay", ...args]),
      await lab.pktkit(["replay", ...args]),
    ];
    assert.deepEqual([ours.code, withoutFigures(ours.out), withoutFigures(ours.err)], [
      theirs.code,
      withoutFigures(theirs.out),
      withoutFigures(theirs.err),
    ], flags);
  }
});

Deno.test("--stats repeats, --verbose prints what is sent, and saved options apply", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(3)), saved = lab.path("options");
  await lab.pktkit([
    "replay",
    "-i",
    "lab0",
    "--limit=2",
    "-v",
    "-A",
    "-t -e",
    "--dbug=1",
    `--save-opts=${saved}`,
  ]);
  const [periodic, verbose, expected] = await Promise.all([
    lab.pktkit(["replay", "-i", "lab1", "--stats=1", "--pps=1.5", file]),
    lab.pktkit(["replay", `--load-opts=${saved}`, file]),
    lab.run([...TCPDUMP, "-nte", "-c2", "-r", file]),
  ]);
  assert.match(
    periodic.out,
    /^Test start: .*\nActual: \d packets.*\nRated: .*\nTest complete: .*\nActual: 3 packets/,
  );
  assert.equal(verbose.out.slice(0, verbose.out.indexOf("Actual: 2 packets")), expected.out);
  assert.match(verbose.err, /debug: options in effect/);
});

Deno.test("replay follows its rc file", async () => {
  await using lab = await testLab();
  Deno.mkdirSync(lab.path("pktkit"));
  lab.write("pktkit/.tcpreplayrc", "intf1 = lab0\nlimit = 2\n");
  const heard = await lab.listen(), env = { XDG_CONFIG_HOME: lab.path("") };
  await lab.pktkit(["replay", lab.write("in", counting(5))], { env });
  assert.deepEqual([numbersOf(await heard.packets(2)), await lab.arrived()], [[1, 2], 2]);
});

Deno.test("on a terminal, replay shows its rate, and wipes that line for the statistics", async () => {
  await using lab = await testLab();
  const replay = [...PKTKIT, "replay", "-i", "lab0", "--pps=500", lab.write("in", counting(1000))];
  const command = replay.map((word) => `'${word}'`).join(" ");
  const { out } = await lab.run(["script", "-qec", command, "/dev/null"]);
  const lines = out.split("\r\x1b[K"), statistics = lines.pop()!;
  const rates = lines.filter(Boolean).map((line) =>
    Number(/^[\d,]+ packets sent, ([\d.]+) pps, [\d.]+ Mbps$/.exec(line)![1])
  );
  assertNear(rates.toSorted((a, b) => a - b)[rates.length >> 1], 500, 100);
  assert.match(statistics, /^Actual: 1000 packets/);
  assert.equal(await lab.arrived(), 1000);
});

Deno.test("--oneatatime sends as many as each answer says", async () => {
  await using lab = await testLab();
  const heard = await lab.listen();
  const { code, out, err } = await lab.pktkit([
    "replay",
    "-i",
    "lab0",
    "-o",
    lab.write("in", counting(9, 5000)),
  ], { stdin: "\n3\nx\n" });
  assert.deepEqual(numbersOf(await heard.packets(5)), range(1, 5));
  const ask = (n: number) =>
    `**** Next packet #${n} out lab0.  How many packets do you wish to send? `;
  assert.ok(
    out.startsWith(
      [1, 2, 5].map((n) => `${ask(n)}Sending packet ${n} out: lab0\n`).join("") +
        `${ask(6)}Actual: 5 packets`,
    ),
    out,
  );
  assert.deepEqual([code, /standard input ended/.test(err)], [255, true]);
});

const BUSY: [flags: string, signal: Deno.Signal][] = [
  ["-t -K -l 0", "SIGINT"],
  ["-x 0.00001", "SIGTERM"],
  ["--pps=20000 -l 0 --workers=2", "SIGINT"],
  ["-t -l 0 --xdp", "SIGINT"],
  ["-t -l 0 --sender=pcap", "SIGTERM"],
  ["-t -l 0 --loopdelay-ms=60000", "SIGINT"],
  ["--pps=0.01 --timer=nano -v", "SIGINT"],
];
Deno.test("a signal ends replay at once in any mode, with true statistics", async () => {
  for (const [flags, signal] of BUSY) {
    await using lab = await testLab();
    const replay = lab.start([
      ...PKTKIT,
      "replay",
      "-i",
      "lab0",
      ...flags.split(" "),
      lab.write("in", counting(10)),
    ]);
    await until(lab.arrived, "a packet");
    const asked = performance.now(), { code, out, err } = await replay.stop(signal);
    assert.ok(performance.now() - asked < 2000, flags);
    assert.match(err, / User interrupt\.\.\./);
    assert.deepEqual(
      [code, Number(/Actual: (\d+) packets/.exec(out)![1])],
      [0, await lab.arrived()],
      flags,
    );
  }
});

Deno.test("a signal before the first packet gives statistics too", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(1));
  for (const flags of ["-t", "--pps=10", "--pps=10 --workers=2"]) {
    const replay = lab.start([
      ...[...PKTKIT, "replay", "-i", "lab0", "--pid", "--loop=0", "--loss=100"],
      ...[...flags.split(" "), file],
    ]);
    await replay.says(/PID/);
    const { code, out } = await replay.stop();
    assert.deepEqual([code, out.slice(0, 27)], [0, "Actual: 0 packets (0 bytes)"], flags);
  }
});

Deno.test("at the recorded pace, each packet of each pass is as punctual as the first", async () => {
  await using lab = await testLab();
  const heard = await lab.listen(), file = lab.write("in", counting(2001, 1));
  await lab.pktkit(["replay", "-i", "lab0", "--multiplier=4", "--loop=4", file]);
  // A pass starts when the one before ends.
  const lateness = offsets(await heard.packets(4 * 2001))
    .map((ms, n) => ms - (n - Math.floor(n / 2001)) / 4);
  // A busy machine makes packets late and never early, so the best of a pass tells its schedule.
  const best = range(0, 3).map((pass) => Math.min(...lateness.slice(pass * 2001).slice(0, 2001)));
  assertNear(best[3], best[0], 5);
});

Deno.test("SIGUSR1 or SIGSTOP suspends replay, and SIGCONT resumes it without a burst", async () => {
  await Promise.all((["SIGUSR1", "SIGSTOP"] as const).map(async (signal) => {
    await using lab = await testLab();
    const heard = await lab.listen(),
      replay = lab.start([
        ...PKTKIT,
        "replay",
        "-i",
        "lab0",
        "--pps=20",
        lab.write("in", counting(31)),
      ]);
    await until(async () => (await heard.sofar()).length > 0, "a packet");
    replay.kill(signal);
    await pause(1000);
    replay.kill("SIGCONT");
    assertNear(offsets(await heard.packets(31)).at(-1)!, 1500 + 1000, 400);
    assert.equal((await replay.ended).err, ""); // Nor has Deno opened its debugger.
  }));
});
