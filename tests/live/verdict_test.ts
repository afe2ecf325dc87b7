// Devices whose behaviour is known, and the verdict that each is owed. Each fault has a sound twin.

import assert from "node:assert/strict";
import { run as runScenario, type Stream, throughput, verdictText } from "../../mod.ts";
import { verdictOf } from "../../tools/verify/verdict.ts";
import { testLab, until } from "../support/lab.ts";
import { captureBytes, readPackets } from "../support/packets.ts";
import { PKTKIT, pktkit, run, scratch, withMemoryCap } from "../support/process.ts";
import { counting, numbered, range } from "./support.ts";

const ROUTER = `ip link set dut0 nomaster address 02:00:00:00:00:02; ip link set dut1 nomaster
  ip address add 10.1.0.254/24 dev dut0; ip address add 10.2.0.254/24 dev dut1
  echo 1 > /proc/sys/net/ipv4/ip_forward`;
const NEIGHBOUR = "ip neighbour add 10.2.0.1 lladdr 02:00:00:00:00:09 dev dut1";
const ROUTER6 = `${ROUTER}; cd /proc/sys/net/ipv6/conf; echo 1 > all/forwarding
  for port in dut0 dut1; do echo 0 > $port/disable_ipv6; done
  ip address add fd01::fe/64 dev dut0; ip address add fd02::fe/64 dev dut1`;
const chain = (family: string, hook: string, rule: string, type = "filter") =>
  `nft 'table ${family} ${
    hook.split(" ")[0]
  }_t { chain c { type ${type} hook ${hook} priority 0; ${rule}; }; }'`;
const bridged = (rule: string) => chain("bridge", "forward", rule);
const FIREWALL = chain("inet", "forward", "drop");
const NAT = chain("ip", "postrouting", "masquerade random", "nat");
const TWICE = chain("netdev", "ingress device dut0", "dup to dut1");
const TUNNEL = `ip link set dut1 nomaster; ip address add 10.2.0.254/24 dev dut1; ${NEIGHBOUR}
  ip link add vx up master br0 type vxlan id 7 remote 10.2.0.1 dstport 4789 udpcsum`;

const ends = { src: "10.1.0.1", dst: "10.2.0.1" };
const routed = { template: { ipv4: ends, size: 200 } };
const blocked = { ...routed, expect: "none" };
const blocked6 = { template: { ipv6: { src: "fd01::1", dst: "fd02::1" } }, expect: "none" };
const astray = { template: { ipv4: ends, ethernet: { dst: "02:00:00:00:00:77" } } };
const expecting = (expect: object) => ({ ...routed, expect });

// deno-fmt-ignore
const DEVICES: [name: string, dut: string[], stream: object, verdict: string, says: RegExp][] = [
  ["a firewall", [ROUTER, FIREWALL], blocked, "pass", /blocked 20[^]*^ports lab0 → lab1\ndevice ip link/m],
  ["no firewall", [ROUTER, NEIGHBOUR], blocked, "fail", /20 of 20 arrived/],
  ["an unanswered ARP request", [ROUTER], blocked, "inconclusive", /neighbour 10.2.0.1, and nobody/],
  ["the same, expecting all", [ROUTER], routed, "inconclusive", /static entry/],
  ["an unanswered request for a next hop", [ROUTER, "ip route add default via 10.2.0.9"],
    { template: { ipv4: { ...ends, dst: "203.0.113.1" } }, expect: "none" }, "inconclusive", /10.2.0.9/],
  ["an unanswered request for a translated address", [ROUTER, chain("ip", "prerouting", "dnat to 10.2.0.7", "nat")],
    blocked, "inconclusive", /neighbour 10.2.0.7/],
  ["a damaged duplicate", [chain("netdev", "ingress device dut0", "dup to dut1; udp dport 9 udp checksum set 1")],
    routed, "fail", /20 damaged/],
  ["an unanswered solicitation", [ROUTER6], blocked6, "inconclusive", /neighbour fd02::1,/],
  ["an IPv6 firewall", [ROUTER6, FIREWALL], blocked6, "pass", /0 of 20 arrived/],
  ["frames for another MAC", [ROUTER, NEIGHBOUR], { ...astray, expect: "none" }, "inconclusive",
    /dut0 routes, and ignored 20 frames.*address them to 02:00:00:00:00:02/],
  ["the same, expecting all", [ROUTER, NEIGHBOUR], astray, "inconclusive", /dut0 routes/],
  ["a bridge takes any MAC", ["ip address add 10.1.0.254/24 dev br0", bridged("drop")],
    { ...astray, expect: "none" }, "pass", /0 of 20 arrived/],
  ["a checksum that left wrong", [ROUTER, NEIGHBOUR], { template: { ipv4: ends, udp: { checksum: 1 } } }, "pass", /ipv4.ttl/],
  ["a tunnel is no damage", [TUNNEL], routed, "pass", /changed 20/],
  ["NAT is no damage", [ROUTER, NEIGHBOUR, NAT], expecting({ arrives: "all", matching: "src host 10.2.0.254" }), "pass",
    /changed: ethernet.*ipv4.ttl, ipv4.checksum, ipv4.src, udp.srcPort, udp.checksum/],
  ["no NAT", [ROUTER, NEIGHBOUR], expecting({ matching: "src host 10.2.0.254" }), "fail", /0 of 20 arrivals matched\n.*#1 +IP 10.1.0.1/],
  ["duplicates", [TWICE], routed, "pass", /20 duplicates arrived/],
  ["forbidden duplicates", [TWICE], expecting({ duplicatedAtMost: 19 }), "fail", /20 of 20 duplicated/],
  ["a rate that was not sent", [":"], { ...routed, pps: 148e6, count: undefined, duration: 0.7 }, "inconclusive", /of the rate asked for/],
  ["a leak at any rate", [":"], { ...blocked, pps: 148e6, count: 1e5 }, "fail", /Also, only .* of the rate asked for/],
  ["a rate that was never offered", [":"], { ...expecting({ ppsAbove: 5e6 }), pps: 1000 }, "inconclusive", /pps were sent/],
];

Deno.test("each device gets its verdict, with the cause", async () => {
  const waiting = DEVICES.values();
  await Promise.all([1, 2, 3].map(async () => {
    for (const [name, dut, stream, verdict, says] of waiting) {
      const streams = [{ name: "s", count: 20, ...stream } as Stream];
      const result = await runScenario({ version: 1, dut: dut.join("\n"), wait: 0.2, streams });
      const text = `${verdictText(result)}${result.problem}`;
      assert.equal(verdictOf(result), verdict, `${name}: ${text}`);
      assert.match(text, says, `${name}: ${text}`);
    }
  }));
});

// deno-fmt-ignore
const BRIDGE_RULES: [name: string, rule: string, expect: unknown, verdict: string, says: RegExp][] = [
  ["a changed payload", "@th,64,32 set 0xdeadbeef", "all", "fail", /20 damaged/],
  ["a changed last byte", "@th,1320,8 set 0x55", "all", "fail", /damaged/],
  ["a wrong IP checksum", "ip checksum set 0x1234", "all", "fail", /changed: ipv4.checksum\n.*sent.*\n.*bad cksum 1234/],
  ["a wrong UDP checksum", "udp checksum set 0x1234", "all", "fail", /20 damaged/],
  ["damage is loss", "ip checksum set 0x1234", { lossBelow: "50%" }, "fail", /20 damaged/],
  ["damage that is allowed", "ip checksum set 0x1234", { arrives: "all", damagedAtMost: 20 }, "pass", /20 of 20 damaged/],
  ["nothing to match", "drop", { matching: "udp" }, "inconclusive", /no packet arrived/],
  ["a new DSCP", "ip dscp set ef", { arrives: "all", matching: "ip[1] & 0xfc == 0xb8" }, "pass", /changed: ipv4.tos/],
  ["a forbidden change", "ip dscp set ef", { changedAtMost: "50%" }, "fail", /at most 50% changed: 20 of 20/],
  ["a plain wire", "accept", { duplicatedAtMost: 0, reorderedAtMost: 0, changedAtMost: 0 }, "pass", /0 of 20 reordered/],
];

Deno.test("each rule of a bridge gets its verdict", async () => {
  const rules = BRIDGE_RULES.map(([, rule], n) => `udp dport ${100 + n} ${rule}`);
  const streams = BRIDGE_RULES.map(([name, , expect], n) =>
    ({ name, template: { udp: { dstPort: 100 + n }, size: 200 }, count: 20, expect }) as Stream
  );
  const result = await runScenario({ version: 1, dut: bridged(rules.join("; ")), streams });
  for (const [n, [, , , verdict, says]] of BRIDGE_RULES.entries()) {
    const stream = result.streams[n];
    const text = `${verdictText({ ...result, streams: [stream] })}${stream.problem}`;
    assert.equal(verdictOf(stream), verdict, text);
    assert.match(text, says);
  }
});

Deno.test("a capture's damaged packets are those that tshark finds bad or changed", async () => {
  using files = scratch();
  const capture = files.write("in", captureBytes(range(1, 9).map((n) => numbered(n))));
  const rules =
    "udp sport 2 @th,64,8 set 7; udp sport 4 udp checksum set 1; udp sport 6 ip ttl set 3";
  const write = files.path("arrived.pcap");
  const { streams: [found] } = await runScenario(
    { version: 1, dut: bridged(rules), streams: [{ name: "s", capture }] },
    { write },
  );
  const bad = "udp.checksum.status == 0 || udp.payload[0] == 07";
  const { out } = await run(["tshark", "-nr", write, "-oudp.check_checksum:TRUE", "-Y", bad]);
  assert.equal(out.trim().split("\n").length, 2);
  assert.deepEqual([found.passed, found.lost, found.changed, found.damaged], [false, 0, 3, 2]);
  assert.deepEqual(found.checks[0].offenders.map(({ number }) => number), [2, 4]);
  assert.ok(found.changes!.fields.includes("payload"));
});

Deno.test("a receiver without a steady carrier proves no block, and a late one is waited for", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(20));
  const start = async (n: number, ...flags: string[]) => {
    await lab.sh(`ip link add far${n} type veth peer name rx${n}; ip link set rx${n} up`);
    const ports = ["--tx=lab0", `--rx=rx${n}`];
    return lab.start([...PKTKIT, "run", file, "--expect=none", "--wait=0.2", ...ports, ...flags]);
  };
  const unplugged = await start(0), late = await start(1);
  const isCapturing = async (port: string) =>
    /promiscuity 1/.test(await lab.sh(`ip -d link show ${port}`));
  await until(() => isCapturing("rx1"), "the capture");
  await lab.sh("ip link set far1 up");
  assert.equal((await late.ended).code, 0);

  const before = await lab.arrived();
  const flapping = lab.start([
    ...PKTKIT,
    "run",
    file,
    "--expect=none",
    "--tx=lab0",
    "--rx=rx1",
    "--pps=50",
    "-l0",
  ]);
  await until(async () => await lab.arrived() > before + 21, "the first packet");
  await lab.sh("ip link set far1 down; ip link set far1 up");
  const [none, lost] = await Promise.all([unplugged.ended, flapping.stop()]);
  assert.deepEqual([none.code, lost.code], [2, 2]);
  assert.match(none.err, /"rx0" has no carrier: check the cable/);
  assert.match(lost.err, /"rx1" lost its carrier during the run/);
});

Deno.test("frames that the receiving port has no room for prove no block", async () => {
  await using lab = await testLab({ dut: ":" });
  await lab.sh("ip link set lab1 mtu 1000");
  const file = lab.write("in", captureBytes([numbered(1, { size: 1400 })]));
  const { code, err } = await lab.pktkit([
    "run",
    file,
    "--tx=lab0",
    "--rx=lab1",
    "--expect=none",
    "--wait=0.1",
  ]);
  assert.deepEqual([code, /"lab1" has an MTU of 1000/.test(err)], [2, true]);
});

Deno.test("what our own queue drops is not the device's loss", async () => {
  await using lab = await testLab();
  await lab.sh(`tc qdisc add dev lab0 root handle 1: tbf rate 100kbit burst 2k latency 1s
    tc qdisc add dev lab0 parent 1:1 pfifo_head_drop limit 10`);
  const args = ["run", "--json", "--tx=lab0", "--rx=lab1", lab.write("in", counting(200))];
  const { code, out } = await lab.pktkit(args);
  const { lost, unverified, problem } = JSON.parse(out);
  assert.deepEqual([code, lost, unverified], [2, 0, 200 - await lab.arrived()]);
  assert.match(problem, /our own queue on "lab0" dropped/);
});

const search = (dut: string, options = {}, mbps = 16) =>
  throughput({ version: 1, dut, wait: 0.1, streams: [{ name: "s", template: {}, mbps }] }, {
    sizes: [512],
    trial: 0.3,
    ...options,
  });

Deno.test("the search blames a deep queue and damage on the device, and the rest on nobody", async () => {
  const stop = new AbortController();
  const [deep, corrupting, unanswered, stopped] = await Promise.all([
    search("tc qdisc add dev dut1 root tbf rate 8mbit burst 8kb limit 20mb"),
    search(bridged("ip checksum set 0x1234")),
    search(`${ROUTER}; ip route add default via 10.2.0.9; ip route add 192.0.2.1 dev dut0`),
    search(":", { signal: stop.signal, onProgress: () => stop.abort() }),
  ]);
  assert.deepEqual([deep, corrupting, unanswered, stopped].map(verdictOf), [
    "pass",
    "fail",
    "inconclusive",
    "inconclusive",
  ]);
  assert.deepEqual([deep.sizes[0].limit, corrupting.sizes[0].limit], ["device", "device"]);
  assert.ok(deep.sizes[0].mbps < 8.5, `${deep.sizes[0].mbps}`);
});

Deno.test("on real ports the search teaches a switch first, and blames the port for its MTU", async () => {
  await using lab = await testLab();
  await lab.sh("ip link set lab0 mtu 1500");
  const heard = await lab.listen("lab0");
  const flags = [
    "--throughput",
    "--sizes=64,2000",
    "--pps=1000",
    "--trial=0.1",
    "--wait=0.1",
    "--json",
  ];
  const { code, out } = await lab.pktkit(["run", "--tx=lab0", "--rx=lab1", ...flags]);
  const [small, large] = JSON.parse(out).sizes;
  assert.deepEqual([code, small.pps > 0, small.problem, large.limit], [2, true, undefined, "port"]);
  const sources = (await heard.packets(2)).map(({ ethernet }) => ethernet!.src);
  assert.deepEqual(sources, ["02:00:00:00:00:02", "02:00:00:00:00:02"]);
});

Deno.test("256 small streams run in 1 GiB", async () => {
  using files = scratch();
  const streams = range(1, 256).map((n) =>
    n % 2
      ? { name: `${n}`, template: {}, count: 2000 }
      : { name: `${n}`, capture: files.write(`${n}`, captureBytes([numbered(n)])), loop: 10 }
  );
  const scenario = files.write("s.json", JSON.stringify({ version: 1, streams }));
  const write = files.path("arrived.pcap");
  const { code, err } = await run(
    withMemoryCap([...PKTKIT, "run", scenario, "-w", write, "--seed=1"]),
  );
  assert.equal(code, 0, err);
  assert.equal((await readPackets(write)).length, 128 * 2010);
});

Deno.test("a bad matching filter, and arrivals on standard output, are refused", async () => {
  using files = scratch();
  const stream = { name: "s", template: {}, expect: { matching: "tcp prot 80" } };
  const scenario = files.write("s.json", JSON.stringify({ version: 1, streams: [stream] }));
  const [filter, output] = await Promise.all([
    pktkit(["run", scenario]),
    pktkit(["run", scenario, "-w", "/dev/stdout"]),
  ]);
  assert.match(filter.err, /^pktkit run: streams.0..expect.matching: .*syntax error.*\n$/);
  assert.match(output.err, /^pktkit run: --write: needs a file.*\n$/);
  assert.deepEqual([filter.code, output.code], [2, 2]);
});
