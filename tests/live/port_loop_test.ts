// The port loop, and what its arrangements have in common.

import assert from "node:assert/strict";
import { Batch, from, type Stage } from "../../mod.ts";
import { testLab } from "../support/lab.ts";
import { readPackets } from "../support/packets.ts";
import { ROOT } from "../support/process.ts";
import { assertNear, counting, hexOf, numbered, numbersOf, offsets, range } from "./support.ts";

const script = (
  code: string,
) => [Deno.execPath(), "eval", `import * as kit from "${ROOT}mod.ts"; ${code}`];

Deno.test("a script's handler answers on three ports, while a paced lane keeps its rate", async () => {
  await using lab = await testLab();
  await lab.sh(
    `for n in 0 1 2; do ip link add near$n up type veth peer name far$n; ip link set far$n up; done
    for n in 0 1 2; do until ip -o link show near$n | grep -q 'state UP'; do sleep 0.01; done; done`,
  );
  const heard = await Promise.all(["far0", "far1", "far2"].map((port) => lab.listen(port)));
  const loop = lab.start(script(`
    const frame = (srcPort, dstPort) => kit.build(kit.ethernet(), kit.ipv4(), kit.udp({ srcPort, dstPort }));
    const { sent } = await kit.portLoop({
      ports: ["near0", "near1", "near2"],
      lanes: [{ port: "near1", packets: kit.from([frame(1, 5000)]), loop: 2000, pps: 1000 }],
      handler(arrived, replies) {
        for (let i = 0; i < arrived.count; i++) {
          const port = arrived.port[i];
          replies.add(port, frame(kit.Packet.from(arrived, i).udp.srcPort, 7000 + port).bytes);
        }
      },
      duration: 2.5,
      onReady: () => console.log("ready"),
    });
    console.log(sent);`));
  await loop.says(/ready/);
  const questions = lab.write("in", counting(100));
  await Promise.all(
    [0, 1, 2].map((n) =>
      lab.run(["tcpreplay", "-T", "nano", "-p", "200", "-i", `far${n}`, questions])
    ),
  );
  assert.equal((await loop.ended).out, "ready\n2300\n", loop.err);
  for (const [n, listener] of heard.entries()) {
    const packets = await listener.packets(n === 1 ? 2100 : 100);
    assert.deepEqual(
      numbersOf(packets.filter(({ udp }) => udp!.dstPort === 7000 + n)),
      range(1, 100),
    );
    if (n !== 1) continue;
    const times = offsets(packets.filter(({ udp }) => udp!.dstPort === 5000));
    for (const nth of [250, 500, 1000, 1999]) assertNear(times[nth], nth);
  }
});

for (const rate of ["pps: 100", "topspeed: true"]) {
  Deno.test(`a lane with nothing to send holds up no other (${rate})`, async () => {
    await using lab = await testLab();
    const heard = await lab.listen();
    const { err } = await lab.run(script(`
      const frame = (srcPort) => kit.build(kit.ethernet(), kit.ipv4(), kit.udp({ srcPort }));
      async function* slow(first) {
        if (first) yield frame(first);
        await new Promise((resolve) => setTimeout(resolve, 2000));
        yield frame(900);
      }
      const lists = [slow(800), slow(), Array.from({ length: 20 }, (_, n) => frame(n + 1))];
      const lanes = lists.map((list) => ({ port: "lab0", packets: kit.from(list), ${rate} }));
      await kit.portLoop({ ports: ["lab0"], lanes });`));
    const numbers = numbersOf(await heard.packets(23)).filter((n) => n !== 800);
    assert.deepEqual(numbers, [...range(1, 20), 900, 900], err);
  });
}

Deno.test("a loop's duration holds for silent lanes, and misuse is refused", async () => {
  await using lab = await testLab();
  const { out, err } = await lab.run(script(`
    const frame = kit.build(kit.ethernet(), kit.ipv4(), kit.udp());
    async function* silent() {
      yield await new Promise(() => {});
    }
    const loop = (lane, more) => kit.portLoop({
      ports: ["lab0", "lab1"], lanes: [{ port: "lab0", ...lane }], duration: 0.2, ...more,
    }).then(({ sent }) => sent, ({ message }) => message);
    const once = { packets: kit.from([frame]), topspeed: true };
    console.log(JSON.stringify(await Promise.all([
      loop({ packets: kit.from(silent()), pps: 10 }, { handler() {} }),
      loop({ packets: kit.from(silent()), topspeed: true }),
      loop(once, { async handler() {} }),
      loop(once, { handler: (_, replies) => replies.add(0, "text") }),
      loop(once, { sender: "pcap", xdp: true }),
    ])));`));
  assert.deepEqual(JSON.parse(out), [
    0,
    0,
    "handler: cannot be async",
    "frame: expected bytes or a packet",
    "xdp: does not go with sender",
  ], err);
});

Deno.test("a random edit in a loop gives the same packets in replay, run and a script", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(20));
  const flags = ["--loop=10", "--fuzz-seed=7", "--fuzz-factor=1", "--topspeed", file];
  await lab.pktkit(["replay", "-w", lab.path("replayed"), ...flags]);
  const expected = hexOf(await readPackets(lab.path("replayed"))).filter((hex) => hex.length >= 28);
  assert.ok(new Set(expected).size > 60, "each pass of the 20 packets is edited anew");
  const heard = await lab.listen();
  await lab.pktkit(["run", "--tx=lab0", "--rx=lab1", ...flags]);
  await lab.run(script(`await kit.read("${file}").edit({ fuzzSeed: 7, fuzzFactor: 1 })
    .send("lab0", { loop: 10, topspeed: true });`));
  assert.deepEqual(hexOf(await heard.packets(2 * expected.length)), [...expected, ...expected]);
});

Deno.test("a paced script, gen stream and run send from a thread of their own", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(5));
  const commands = [
    script(`await kit.read("${file}").send("lab0", { pps: 1000 });`),
    [
      Deno.execPath(),
      "run",
      "-A",
      `${ROOT}cli.ts`,
      "gen",
      "stream",
      "-i",
      "lab0",
      "-c5",
      "--pps=1000",
    ],
    [
      Deno.execPath(),
      "run",
      "-A",
      `${ROOT}cli.ts`,
      "run",
      "--tx=lab0",
      "--rx=lab1",
      "--pps=1000",
      file,
    ],
  ];
  await Promise.all(commands.map(async (command, n) => {
    const log = lab.path(`calls${n}`);
    await lab.run([
      "strace",
      "-f",
      "--seccomp-bpf",
      "-e",
      "trace=execve,sendmmsg",
      "-o",
      log,
      ...command,
    ]);
    const threadOf = (call: string) =>
      new RegExp(`^(\\d+) +${call}`, "m").exec(Deno.readTextFileSync(log))![1];
    assert.notEqual(threadOf("sendmmsg"), threadOf("execve"), command.join(" "));
  }));
});

Deno.test("a stage gives what it holds when its input ends, and later stages see that", async () => {
  let held: Batch | undefined = new Batch();
  const keepFirst: Stage = (batch) => {
    held!.clear(batch);
    held!.addCopy(batch, 0);
    return batch.keep((_, i) => i > 0);
  };
  keepFirst.flush = () => {
    const last = held;
    held = undefined;
    return last;
  };
  const packets = await from([1, 2, 3].map((n) => numbered(n))).stage(keepFirst).edit({ ttl: 5 })
    .toArray();
  assert.deepEqual(packets.map(({ udp, ipv4 }) => [udp!.srcPort, ipv4!.ttl]), [[2, 5], [3, 5], [
    1,
    5,
  ]]);
});
