// A paced replay prepares packets on one thread, ahead of the one that sends them.

import assert from "node:assert/strict";
import { testLab, until } from "../support/lab.ts";
import { captureBytes, timed } from "../support/packets.ts";
import { PKTKIT } from "../support/process.ts";
import { counting, hexOf, numbered, numbersOf, range } from "./support.ts";

const sized = (sizes: number[]) =>
  captureBytes(timed(sizes.map((size, n) => numbered(n + 1, { size })), 1e6));

for (const sender of ["--sender=socket", "--sender=pcap", "--xdp"]) {
  Deno.test(`with ${sender}, the thread that paces collects no garbage once it has begun`, async () => {
    await using lab = await testLab();
    const replay = lab.start([
      ...["stdbuf", "-oL", ...PKTKIT.toSpliced(2, 0, "--v8-flags=--trace-gc")],
      ...["replay", "-i", "lab0", sender, "--pps=100000", "-l", "0", "--unique-ip", "--stats=1"],
      lab.write("in", sized([18, 500, 1400])),
    ]);
    await until(async () => await lab.arrived() > 200_000, "200,000 packets");
    const [before, during] = (await replay.stop("SIGKILL")).out.split("Test start")
      .map((text) => [...new Set(text.match(/(?<=^\[\d+:)0x\w+/gm))]);
    // The first to collect is the main thread, while it loads.
    assert.equal(before.length, 2);
    assert.deepEqual(during, [before[0]]);
  });
}

Deno.test("a paced replay of more than can be held ahead is whole, in order and counted", async () => {
  await using lab = await testLab();
  const heard = await lab.listen(), passes = 130, sizes = range(1, 100).map((n) => 1350 + n);
  const { out } = await lab.pktkit([
    ...["replay", "-i", "lab0", "--json", "--pps=10000", "-l", `${passes}`],
    lab.write("in", sized(sizes)),
  ]);
  const once = sizes.map((size, n) => numbered(n + 1, { size }).bytes.toHex());
  const got = hexOf(await heard.packets(passes * 100)), { sent, bytes, flows } = JSON.parse(out);
  assert.equal(got.findIndex((hex, n) => hex !== once[n % 100]), -1);
  assert.deepEqual(
    [got.length, sent, bytes, flows.flowPackets, flows.unique],
    [passes * 100, passes * 100, got.join("").length / 2, passes * 100, 100],
  );
});

Deno.test("a fault in the input counts only if the replay gets there, and after what precedes it", async () => {
  await using lab = await testLab();
  const files = [
    lab.write("good", counting(5)),
    lab.write("bad", "not a capture at all, but text"),
  ];
  const CASES = [["--limit=5", 5, 0], ["--duration=0.99", 4, 0], ["--limit=6", 5, 255]] as const;
  for (const [flag, count, code] of CASES) {
    const heard = await lab.listen();
    const result = await lab.pktkit(["replay", "-i", "lab0", "--pps=4", flag, ...files]);
    assert.deepEqual(numbersOf(await heard.packets(count)), range(1, count), flag);
    assert.deepEqual([result.code, result.err.includes("bad")], [code, code !== 0], flag);
  }
});

Deno.test("packets that fail count towards neither a paced replay's limit nor its flows", async () => {
  await using lab = await testLab();
  await lab.sh("ip link set lab0 mtu 1500");
  const { out } = await lab.pktkit([
    ...["replay", "-i", "lab0", "--json", "--pps=1000", "-l", "0", "--unique-ip", "--limit=10"],
    lab.write("in", sized([9000, 18])),
  ]);
  const { sent, failed, flows } = JSON.parse(out);
  assert.deepEqual([sent, failed, flows.flowPackets, await lab.arrived()], [10, 10, 10, 10]);
});

Deno.test("a paced replay of a pipe sends what has come, and a signal ends the wait for more", async () => {
  await using lab = await testLab();
  const pipe = lab.path("pipe");
  await lab.sh(`mkfifo ${pipe}`);
  lab.start(["sh", "-c", `exec >${pipe}; cat ${lab.write("in", counting(3))}; exec sleep 60`]);
  const replay = lab.start([...PKTKIT, "replay", "-i", "lab0", pipe]);
  await until(async () => await lab.arrived() === 3, "three packets");
  const { code, out } = await replay.stop();
  assert.deepEqual([code, out.startsWith("Actual: 3 packets")], [0, true]);
});

Deno.test("--workers starts and ends when one of its threads has nothing to send", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(1));
  for (const flags of ["--pps=10 --duration=0.45", "--topspeed --duration=0.2", "--pps=99 -L5"]) {
    const before = await lab.arrived();
    const { out } = await lab.run([
      ...["timeout", "20", ...PKTKIT, "replay", "-i", "lab0", "--json", "--workers=2", "-l", "0"],
      ...[...flags.split(" "), file],
    ]);
    const { sent, interrupted } = JSON.parse(out);
    assert.deepEqual([sent, interrupted], [await lab.arrived() - before, false], flags);
    assert.ok(flags.includes("topspeed") ? sent > 0 : sent === 5, flags);
  }
});
