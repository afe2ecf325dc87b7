// Packets that a port takes and then drops on this host, with the kernel's counters as the reference.

import assert from "node:assert/strict";
import { testLab, until } from "../support/lab.ts";
import { captureBytes } from "../support/packets.ts";
import { ROOT } from "../support/process.ts";
import { counting, numbered, range } from "./support.ts";

type Lab = Awaited<ReturnType<typeof testLab>>;

const shaper = (queue: string) =>
  `tc qdisc del dev lab0 root 2>/dev/null || true
  tc qdisc add dev lab0 root handle 1: tbf rate 2mbit burst 2k limit 2k
  tc qdisc add dev lab0 parent 1:1 ${queue} limit 10`;

async function rootQueue(lab: Lab) {
  return JSON.parse(await lab.sh("tc -s -j qdisc show dev lab0"))[0];
}

const SENDINGS = [
  "replay -i lab0 -t FILE",
  "replay -i lab0 --pps 50000 --sender pcap FILE",
  "replay -i lab0 --pps 50000 --workers 2 FILE",
  "gen stream -i lab0 --count 500 --seed 1",
];
Deno.test("what a head-drop queue drops in silence counts as failed, with one warning", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(500));
  for (const line of SENDINGS) {
    await lab.sh(shaper("pfifo_head_drop"));
    const { out, err } = await lab.pktkit([...line.replace("FILE", file).split(" "), "--json"]);
    await until(async () => (await rootQueue(lab)).qlen === 0, "an empty queue");
    const { sent, failed, bytes } = JSON.parse(out), kernel = await rootQueue(lab);
    assert.ok(kernel.drops > 0, line);
    assert.deepEqual([sent, failed, bytes], [kernel.packets, kernel.drops, kernel.bytes], line);
    assert.match(err, new RegExp(`^[^\n]*queue of "lab0" [^\n]*dropped ${failed} of 500[^\n]*\n$`));
  }
});

Deno.test("refusals that were retried are no drops, also when another replay shares the queue", async () => {
  await using lab = await testLab();
  await lab.sh(shaper("pfifo"));
  const args = ["replay", "-i", "lab0", "-t", "--json", lab.write("in", counting(500))];
  for (const { out, err } of await Promise.all([lab.pktkit(args), lab.pktkit(args)])) {
    assert.deepEqual([JSON.parse(out).sent, JSON.parse(out).failed, err], [500, 0, ""]);
  }
  assert.ok((await rootQueue(lab)).drops > 0);
});

Deno.test("frames that the driver drops count as failed: with --xdp, and behind a queue", async () => {
  await using lab = await testLab();
  // A veth drops what is too big for its peer.
  await lab.sh("ip link set lab1 mtu 500; tc qdisc add dev lab0 root pfifo");
  const sizes = range(1, 1500).map((n) => n % 5 ? 18 + n % 99 : 900 + n % 77);
  const file = lab.write("in", captureBytes(sizes.map((size, n) => numbered(n, { size }))));
  const arrived = async () => JSON.parse(await lab.sh("ip -s -j link show lab1"))[0].stats64.rx;
  for (const flags of [["--xdp", "-t"], ["--xdp", "--pps=50000"], ["-t"]]) {
    const before = await arrived();
    const { out, err } = await lab.pktkit(["replay", "-i", "lab0", "--json", ...flags, file]);
    const { sent, failed, bytes } = JSON.parse(out), after = await arrived();
    assert.deepEqual([sent, failed, after.packets - before.packets], [1200, 300, 1200], `${flags}`);
    if (flags.includes("--xdp")) assert.equal(bytes, after.bytes - before.bytes);
    assert.match(err, /^[^\n]*"lab0"[^\n]* dropped [^\n]*\n$/);
  }
});

Deno.test("an --xdp wake-up that fails is reported, and its frames count as failed", async () => {
  await using lab = await testLab();
  // The port goes down between two looks at its carrier, which a stopped clock puts far apart.
  const script = `
    import { openSender } from "${ROOT}tools/core/ports/senders.ts";
    import { Port } from "${ROOT}tools/core/ports/port.ts";
    import { systemClock } from "${ROOT}tools/core/ports/clock.ts";
    import { readBatches } from "${ROOT}tools/core/files/capture_file.ts";
    const port = new Port(await openSender("lab0", { xdp: true }), console.error);
    for await (const batch of readBatches("${lab.write("in", counting(3))}")) {
      if (batch.count === 0) continue;
      port.offer(batch, 0, 1, { now: 0 });
      new Deno.Command("ip", { args: ["link", "set", "lab0", "down"] }).outputSync();
      port.offer(batch, 1, 2, { now: 0 });
      port.offer(batch, 2, 3, { now: 0 });
    }
    port.drain(systemClock(), 0);
    console.log(port.stats.sent, port.stats.failed);`;
  const { out, err } = await lab.run([Deno.execPath(), "eval", script]);
  assert.equal(out, "1 2\n", err);
  assert.match(err, /^packet 3 [^\n]* "lab0" is down[^\n]*\n$/);
});

Deno.test("the last of the runs that share a port switches GRO on again, also on Deno.exit", async () => {
  await using lab = await testLab();
  await lab.sh("ethtool -K lab1 gro on");
  const gro = async () =>
    /generic-receive-offload: (\w+)/.exec(await lab.sh("ethtool -k lab1"))![1];
  const script = `
    import { plainReceiving } from "${ROOT}ffi/ethtool.ts";
    const plain = plainReceiving("lab1");
    Deno.addSignalListener("SIGINT", () => Deno.exit());
    Deno.addSignalListener("SIGTERM", () => (plain[Symbol.dispose](), console.log("left")));
    setTimeout(() => {}, 60_000);
    console.log("ready");`;
  const holder = async () => {
    const child = lab.start([Deno.execPath(), "eval", script]);
    await child.says(/ready/);
    return child;
  };
  const first = await holder();
  assert.equal(await gro(), "off");
  const second = await holder();
  first.kill("SIGTERM");
  await first.says(/left/);
  assert.equal(await gro(), "off");
  await second.stop();
  assert.equal(await gro(), "on");
  await first.stop();

  const unprivileged = ["setpriv", "--bounding-set=-net_admin", "--inh-caps=-net_admin"];
  const { err } = await lab.run([...unprivileged, Deno.execPath(), "eval", script]);
  assert.match(err, /DeviceError: .*CAP_NET_ADMIN.* run ethtool -K lab1 gro off,/);
});
