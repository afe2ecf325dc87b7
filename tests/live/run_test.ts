// pktkit run and the lab, through real nftables and tc.

import assert from "node:assert/strict";
import { officeTraffic } from "../../examples/demo/office.ts";
import { run as runScenario, type RunResult, throughput, verdictText } from "../../mod.ts";
import { testLab, until } from "../support/lab.ts";
import { captureBytes, readPackets, snapped } from "../support/packets.ts";
import { PKTKIT, pktkit, ROOT, run, scratch } from "../support/process.ts";
import { assertNear, counting, hexOf, numbered, range } from "./support.ts";

const OFFICE = officeTraffic(), SCENARIOS = `${ROOT}examples/scenarios`;
const forwardRule = (rule: string) =>
  `nft 'add table bridge t; add chain bridge t c { type filter hook forward priority 0; }; add rule bridge t c ${rule}'`;
const counts = ({ sent, received, lost, duplicated, reordered, changed, other }: RunResult) => ({
  sent,
  received,
  lost,
  duplicated,
  reordered,
  changed,
  other,
});
const clean = (sent: number) => ({
  sent,
  received: sent,
  lost: 0,
  duplicated: 0,
  reordered: 0,
  changed: 0,
  other: 0,
});

async function runJson(args: string[], stdin?: Uint8Array) {
  const { code, out, err } = await pktkit(["run", "--json", ...args], { stdin });
  assert.ok(out, err);
  return { code, err, result: JSON.parse(out) as RunResult };
}

async function tcpdumpCount(file: string, filter: string) {
  return parseInt((await run(["tcpdump", "--count", "-r", file, filter])).out);
}

Deno.test("the main job: filter, edit, send at a rate, and keep what arrived", async () => {
  using files = scratch();
  const file = files.write("office.pcapng", captureBytes(OFFICE, "pcapng")),
    kept = files.path("arrived.pcap");
  const { code, result } = await runJson([
    file,
    "--filter",
    "tcp",
    "--pnat",
    "10.0.0.0/8:192.0.2.0/24",
    "--pps",
    "5000",
    "-w",
    kept,
  ]);
  const expected = await tcpdumpCount(file, "tcp");
  assert.deepEqual([code, result.version, counts(result)], [0, 1, clean(expected)]);
  assertNear(result.seconds * 1000, expected / 5);
  assert.equal(
    await tcpdumpCount(kept, "net 192.0.2.0/24"),
    await tcpdumpCount(file, "ip and tcp"),
  );
});

Deno.test("a looped capture from a pipe arrives whole at top speed", async () => {
  // On a busy machine the tester's own capture may drop a packet, and the run is then inconclusive.
  const attempt = async (tries: number) => {
    const ran = await runJson(["-", "--loop=100"], captureBytes(OFFICE));
    const isOurDrop = ran.code === 2 && ran.result.captureDrops > 0;
    return isOurDrop && tries > 1 ? await attempt(tries - 1) : ran;
  };
  const { code, result } = await attempt(3);
  assert.deepEqual([code, counts(result), result.captureDrops], [0, clean(100 * OFFICE.length), 0]);
});

Deno.test("a firewall loses exactly what tcpdump counts, and the first are shown", async () => {
  using files = scratch();
  const file = files.write("office.pcap", captureBytes(OFFICE)),
    junit = files.path("junit.xml"),
    saved = files.path("r.json");
  const { code, out } = await pktkit([
    "run",
    file,
    "--dut",
    forwardRule("tcp dport 80 drop"),
    "--junit",
    junit,
    "-o",
    saved,
  ]);
  const result = JSON.parse(Deno.readTextFileSync(saved)),
    lost = await tcpdumpCount(file, "tcp dst port 80");
  assert.deepEqual([code, counts(result)], [1, {
    ...clean(OFFICE.length),
    received: OFFICE.length - lost,
    lost,
  }]);
  const [line] = (await run(["tcpdump", "-ntS", "-c1", "-r", file, "tcp dst port 80"])).out.split(
    "\n",
  );
  assert.ok(out.includes(`#7  ${line}\n`), out);
  assert.match(
    Deno.readTextFileSync(junit),
    /tests="1" failures="1"[^]*<failure message="\d+ of 2,097 lost.*#7 {2}IP 10.0.0.1.40001 &#62; /,
  );
});

const ROUTER =
  `ip link set dut0 nomaster address 02:00:00:00:00:02; ip link set dut1 nomaster; echo 1 > /proc/sys/net/ipv4/ip_forward
  ip address add 10.1.0.254/24 dev dut0; ip address add 10.2.0.254/24 dev dut1; ip neighbour add 10.2.0.1 lladdr 02:00:00:00:00:09 dev dut1`;

Deno.test("a real router's packets are received and changed, through NAT too", async () => {
  using files = scratch();
  const ends = { src: "10.1.0.1", dst: "10.2.0.1" },
    capture = files.write(
      "in",
      captureBytes([numbered(1, ends), numbered(1, ends), numbered(2, ends)]),
    );
  const nat =
    "nft 'add table ip n; add chain ip n c { type nat hook postrouting priority 100; }; add rule ip n c udp dport 7 masquerade random'";
  const { streams, passed } = await runScenario({
    version: 1,
    dut: `${ROUTER}; ${nat}`,
    streams: [{ name: "routed", capture }, {
      name: "translated",
      template: { ipv4: ends, udp: { dstPort: 7 } },
      count: 50,
    }],
  });
  assert.deepEqual([passed, streams.map(({ received, changed }) => [received, changed])], [true, [[
    3,
    3,
  ], [50, 50]]]);
});

Deno.test("a router that must ask for its neighbour is explained", async () => {
  const ipv4 = { src: { range: ["10.1.0.1", "10.1.0.200"] }, dst: "10.2.0.1" };
  const template = { ethernet: { dst: "02:00:00:00:00:02" }, ipv4 };
  const scenario = { version: 1, streams: [{ name: "out", template, pps: 10_000, count: 1000 }] };
  assert.equal((await runScenario(scenario, { dut: ROUTER })).passed, true);
  const { passed, problem } = await runScenario(scenario, {
    dut: ROUTER.replace(/ip neighbour.*/, ":"),
  });
  assert.deepEqual([passed, /asked for the MAC address/.test(problem)], [false, true]);
});

Deno.test("a run that proves nothing does not pass", async () => {
  const nat =
    `${ROUTER}; nft 'add table ip n; add chain ip n c { type nat hook postrouting priority 100; }; add rule ip n c masquerade'`;
  const drop =
    "nft 'add chain ip n f { type filter hook forward priority 0; }; add rule ip n f udp sport != 2 drop'";
  // Neither its ends nor its payload are left to know a packet by.
  const scramble =
    "nft 'add chain ip n s { type filter hook forward priority 1; }; add rule ip n s @th,64,32 set 1'";
  const routed = (count: number) =>
    captureBytes(range(1, count).map((n) => numbered(n, { src: "10.1.0.1", dst: "10.2.0.1" })));
  const blocked = (dut: string, capture: Uint8Array) =>
    runJson(["-", "--expect=none", "--dut", dut], capture);
  const [disguised, { result: leak }, { result: loopback }, dead] = await Promise.all([
    blocked(`${nat}; ${scramble}`, routed(20)),
    blocked(`${nat}; ${scramble}; ${drop}`, routed(3)),
    blocked("true", captureBytes([numbered(1, { mac: "00:00:00:00:00:00" })])),
    runJson(["-", "--dut", "ip link set dut0 down"], counting(3)),
  ]);
  assert.deepEqual([disguised.code, /seem blocked, but 20 others arrived/.test(disguised.err)], [
    2,
    true,
  ]);
  assert.match(leak.problem, /3 packets seem blocked, but 1 other/);
  assert.match(loopback.problem, /the lab's bridge, and not the device, dropped 1 packet/);
  assert.match(verdictText(leak), /^INCONCLUSIVE /m);
  const stop = new AbortController(), streams = [{ name: "long", template: {}, pps: 10 }];
  const { passed, problem } = await runScenario({ version: 1, streams }, {
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  assert.deepEqual([passed, problem], [false, "the run was interrupted before its end"]);
  assert.deepEqual([dead.code, dead.result.failed], [2, 3]);
});

Deno.test("a firewall's rejections are no leak, and a late start and a cut packet are warned of", async () => {
  using files = scratch();
  const ends = { src: "10.1.0.1", dst: "10.2.0.1" }, warnings: string[] = [];
  const reject =
    "nft 'add table ip f; add chain ip f c { type filter hook prerouting priority 0; }; add rule ip f c udp sport 2 reject'";
  const back = {
    ethernet: { dst: "02:00:00:00:00:03" },
    ipv4: { src: ends.dst, dst: ends.src },
    udp: { srcPort: 2 },
  };
  const { passed, other } = await runScenario({
    version: 1,
    dut: `${ROUTER}; ip link set dut1 address 02:00:00:00:00:03; ${reject}
      ip neighbour replace 10.2.0.1 lladdr 02:00:00:00:00:09 dev dut1
      ip neighbour add 10.1.0.1 lladdr 02:00:00:00:00:01 dev dut0`,
    streams: [
      {
        name: "out",
        capture: files.write("in", captureBytes([snapped(numbered(2, ends), 50)])),
        expect: "none",
      },
      { name: "back", direction: "reverse", template: back, count: 1, expect: "none" },
    ],
  }, { startAt: new Date(), onWarning: (line) => warnings.push(line) });
  assert.deepEqual([passed, other > 0], [true, true]);
  assert.match(warnings.join("\n"), /holds 50 of the 60 bytes of packet 1.*\nstarting .* late/);
});

Deno.test("duplicates are counted, and the bridge's own drops are explained", async () => {
  const twice =
    "nft 'add table netdev d; add chain netdev d c { type filter hook ingress device dut0 priority 0; }; add rule netdev d c udp sport 2 dup to dut1'";
  const capture = captureBytes([
    numbered(1),
    numbered(2),
    numbered(3, { mac: "00:00:00:00:00:00" }),
  ]);
  const { result } = await runJson(["-", "--dut", twice], capture);
  assert.deepEqual(counts(result), { ...clean(3), received: 2, lost: 1, duplicated: 1 });
  assert.match(result.problem, /not the device, dropped 1 packet.*source MAC is zero/);
});

Deno.test("on real ports, other traffic and our own capture's drops are kept apart", async () => {
  await using lab = await testLab();
  const running = lab.start([
    ...PKTKIT,
    "run",
    "--json",
    "--tx=lab0",
    "--rx=lab1",
    "--pps=50",
    "--loop=0",
    lab.write("in", counting(5)),
  ]);
  await until(lab.arrived, "the first packet");
  await lab.run([
    "tcpreplay",
    "-i",
    "lab0",
    "-t",
    "-l",
    "7",
    lab.write("noise", captureBytes([numbered(99)])),
  ]);
  const { code, out } = await running.stop(), result = JSON.parse(out);
  assert.deepEqual([code, result.interrupted, counts(result)], [0, true, {
    ...clean(await lab.arrived() - 7),
    other: 7,
  }]);
});

Deno.test("packets that our own capture had no room for are not called lost", async () => {
  await using lab = await testLab({
    dut: "tc qdisc add dev dut1 root tbf rate 300mbit burst 256kb limit 100mb",
  });
  const sent = async () => Number(await lab.sh("cat /sys/class/net/lab0/statistics/tx_packets"));
  const scenario = lab.write(
    "s.json",
    JSON.stringify({
      version: 1,
      streams: [{ name: "big", template: { size: 60_000 }, count: 1500 }],
    }),
  );
  const running = lab.start([...PKTKIT, "run", scenario, "--json", "--tx=lab0", "--rx=lab1"]);
  await until(async () => await sent() === 1500, "all to be queued");
  running.kill("SIGSTOP");
  await until(
    async () => await lab.arrived() === 1500,
    "all to arrive",
  );
  running.kill("SIGCONT");
  const { code, out, err } = await running.ended,
    { lost, unverified, captureDrops, received } = JSON.parse(out);
  assert.deepEqual([lost, unverified, received + unverified], [0, captureDrops, 1500]);
  if (unverified > 0) assert.deepEqual([code, /our own capture on/.test(err)], [2, true]);
});

Deno.test("run exits 2 when it cannot run, and for a cut file", async () => {
  using files = scratch();
  const file = files.write("in", counting(3)),
    cut = files.write("cut", counting(3).subarray(0, -1));
  const cases: [string[], RegExp][] = [
    [["missing.pcap"], /cannot read "missing.pcap"/],
    [[file, "--filter", "tcp prot 80"], /bad filter/],
    [[file, "--dut", "false"], /--dut: "false" failed/],
    [[file, "--pnat", "10.0.0.0"], /--pnat: /],
    [[`${SCENARIOS}/firewall.toml`, "--pps=5"], /pps belongs in its streams/],
    [[cut], /cut short after packet 2/],
    [[file, "-l0", "-w", file], /--write: that file is an input/],
    [[file, "-l0", "--junit", files.path("x"), "-o", files.path("x")], /--junit: another output/],
    [[file, "-l0", "--report", files.path("missing/page.html")], /cannot write .*page.html/],
    [[file, "tcp", "port", "80"], /after --filter/],
    [
      [files.write("a.json", '{"version":1,"dut":"false","streams":[{"name":"a","template":{}}]}')],
      /a.json": dut: "false" failed/,
    ],
    [[file, "-l0", "-o", "-"], /--output: needs a file/],
    [[file, "--duration", "soon"], /--duration: expected seconds, or a time/],
  ];
  await Promise.all(cases.map(async ([args, message]) => {
    const { code, err } = await pktkit(["run", ...args]);
    assert.match(err, message);
    assert.deepEqual([code, err.split("\n").length], [2, 2]);
  }));
});

Deno.test("a capture may be named like a filter", async () => {
  using files = scratch();
  const names = ["udp", "host 2.pcap"];
  for (const name of names) files.write(name, counting(3));
  const { out, err } = await pktkit(["run", "--json", ...names], { cwd: files.dir });
  assert.equal(JSON.parse(out || "{}").received, 6, err);
});

Deno.test("--schema prints a JSON Schema", async () => {
  const { required } = JSON.parse((await pktkit(["run", "--schema"])).out);
  assert.deepEqual(required, ["version"]);
});

Deno.test("the example firewall passes, and its broken twin fails in the right stream", async () => {
  const [good, broken] = await Promise.all(
    [[], ["--dut", `nft -f ${SCENARIOS}/broken.nft`]].map((dut) =>
      pktkit(["run", `${SCENARIOS}/firewall.toml`, ...dut])
    ),
  );
  assert.deepEqual([good.code, broken.code], [0, 1], good.out + good.err);
  assert.match(
    broken.out,
    /FAIL {2}telnet[^]*FAILED: none arrives: 200 of 200 arrived\n +#1 {2}IP 10.0.0.0.1024 > 198.51.100.23.23[^]*FAIL: telnet \(3 of 4/,
  );
});

Deno.test("nftables classifies a ClassBench filter set as the first-match answers say", async () => {
  const { passed, streams } = await runScenario(`${SCENARIOS}/classifier.json`, { seed: 1 });
  assert.deepEqual([passed, streams[0].received, streams[1].lost], [true, 0, 0]);
  assert.ok(streams.every(({ sent }) => sent > 500));
});

Deno.test("a shaped link shows its rate and its queue", async () => {
  using files = scratch();
  // At a tenth of the example's rates, even a busy machine overloads the link.
  const slower = Deno.readTextFileSync(`${SCENARIOS}/shaped.yaml`)
    .replace("100mbit burst 256kb", "10mbit burst 25kb").replace("mbps: 150", "mbps: 15");
  const { streams: [overload, back] } = await runScenario(files.write("s.yaml", slower), {
    seed: 1,
  });
  // A busy machine can only make the link look slower. The queue holds 50 ms and the burst.
  assert.ok(overload.receivedMbps > 5 && overload.receivedMbps < 10.5, `${overload.receivedMbps}`);
  assert.ok(
    overload.lost > 0 && overload.latency.p99Micros > 50_000 && overload.latency.minMicros >= 0,
  );
  assert.deepEqual([back.lost, back.checks.length, overload.checks.length], [0, 2, 3]);
  assert.equal(overload.sentOverTime.packets.reduce((sum, count) => sum + count), overload.sent);
});

Deno.test("the throughput search finds a shaper's rate", async () => {
  const dut = "tc qdisc add dev dut1 root tbf rate 10mbit burst 8kb latency 200ms";
  const { sizes: [found] } = await throughput({
    version: 1,
    dut,
    wait: "250ms",
    streams: [{ name: "s", template: {}, mbps: 16 }],
  }, { sizes: [512], trial: "500ms" });
  assert.equal(found.limit, "device");
  assert.ok(found.mbps > 8.5 && found.mbps < 10.3, `${found.mbps}`);
});

Deno.test("a script captures, sends and verifies with the pipeline", async () => {
  await using lab = await testLab();
  const script = `import { capture, read } from "${ROOT}mod.ts";
    const heard = capture("lab1", { filter: "udp src portrange 2-9", count: 3 }), packets = read("${
    lab.write("in", counting(5))
  }").edit({ ttl: "-1" });
    console.log((await packets.send("lab0", { pps: 1000, loop: 2 })).sent);
    for (const packet of await heard.toArray()) console.log(packet.ipv4.ttl, \`\${packet}\`);
    console.log((await packets.verify({ tx: "lab1", rx: "lab0" })).received, await capture("lab1", { duration: 0.05 }).count());`;
  const { out, err } = await lab.run([Deno.execPath(), "eval", script]);
  assert.equal(
    out,
    `10\n${
      [2, 3, 4].map((n) => `63 IP 10.0.0.1.${n} > 10.0.0.200.9: UDP, length 18\n`).join("")
    }5 0\n`,
    err,
  );
});

Deno.test("gen stream sends on a port what it would write to a file", async () => {
  await using lab = await testLab();
  const heard = await lab.listen(),
    args = ["gen", "stream", "-c300", "--seed=4", "--size=imix", "ipv4", "src=random:10.0.0.0/8"];
  await Promise.all([
    lab.pktkit([...args, "-i", "lab0"]),
    lab.pktkit([...args, "-w", lab.path("out.pcap")]),
  ]);
  // The last ten bytes hold the sending time.
  const untimed = (packets: Awaited<ReturnType<typeof readPackets>>) =>
    hexOf(packets).map((text) => text.slice(0, -20));
  assert.deepEqual(
    untimed(await heard.packets(300)),
    untimed(await readPackets(lab.path("out.pcap"))),
  );
});

Deno.test("the lab passes on its command's exit code, and leaves no process even when killed", async () => {
  const { code, out } = await pktkit(["lab", "--", "sh", "-c", "ls /sys/class/net; exit 7"]);
  assert.deepEqual([code, out], [7, "lab0\nlab1\nlo\n"]);

  using files = scratch();
  const note = (name: string) => `sleep 60 & echo $! > ${files.path(name)}`;
  const [program, ...args] = [
    ...PKTKIT,
    "lab",
    "--dut",
    note("dut"),
    "sh",
    "-c",
    `${note("lab")}; wait`,
  ];
  const child = new Deno.Command(program, { args, stdin: "null" }).spawn();
  const pidOf = (name: string) => Deno.readTextFile(files.path(name)).then(parseInt, () => 0);
  await until(() => pidOf("lab"), "the command");
  child.kill("SIGKILL");
  await child.status;
  for (const name of ["lab", "dut"]) {
    const pid = await pidOf(name),
      state = () => Deno.readTextFile(`/proc/${pid}/stat`).catch(() => ") Z");
    await until(async () => /\) Z/.test(await state()), `the process in the ${name} to end`);
  }
});

Deno.test("where namespaces are forbidden, the lab says what to do", async () => {
  const forbid =
    'echo 0 > /proc/sys/user/max_user_namespaces; echo 0 > /proc/sys/user/max_net_namespaces; exec "$@"';
  const { code, err } = await run([
    "unshare",
    "-Ur",
    "sh",
    "-ec",
    forbid,
    "sh",
    ...PKTKIT,
    "lab",
    "true",
  ]);
  assert.match(err, /^pktkit lab: the lab needs user namespaces.*sysctl.*\n$/);
  assert.equal(code, 2);
});

Deno.test("the demo shows both verdicts", async () => {
  using files = scratch();
  const { code, out, err } = await run([Deno.execPath(), "task", "demo"], {
    cwd: ROOT,
    env: { TMPDIR: files.dir },
  });
  assert.match(out, /PASS {2}office[^]*FAIL {2}matrix[^]*open ✗[^]*PASS {2}matrix/);
  assert.deepEqual(out.match(/FAILED: .*/g), [
    "FAILED: dmz → lan, udp/53: it is open, and should be blocked",
  ]);
  assert.match(Deno.readTextFileSync(out.trim().split(/\s+/).at(-1)!), /With the hole[^]*open ✗/);
  assert.equal(code, 0, err);
});
