// Ports that act as hosts: what they answer, streams between them, and events.

import assert from "node:assert/strict";
import {
  openLab,
  OptionError,
  run,
  type ScenarioInput,
  type Stream,
  verdictOf,
  verdictText,
} from "../../mod.ts";
import { until } from "../support/lab.ts";
import { captureBytes } from "../support/packets.ts";
import { PKTKIT, pktkit, scratch } from "../support/process.ts";
import { chain, forward, nat, portsOf, router, type Zone } from "./routers.ts";
import { numbered, range } from "./support.ts";

const TWO: Zone[] = ["lan", "wan"], THREE: Zone[] = ["lan", "wan", "dmz"];

type Row = [Partial<Stream>, verdict: string, says: RegExp];

async function check(scenario: Partial<ScenarioInput>, rows: Row[]) {
  const streams = rows.map(([own], n) => ({
    ...{ name: `s${n}`, from: "lan", to: "wan", pps: 1000 },
    ...own.capture ? {} : { template: {}, count: own.duration ? undefined : 20 },
    ...own,
  }));
  const result = await run({ version: 1, ports: portsOf(TWO), streams, ...scenario });
  for (const [n, [, verdict, says]] of rows.entries()) {
    const text = verdictText({ ...result, streams: [result.streams[n]] });
    assert.equal(verdictOf(result.streams[n]), verdict, `${text}${result.streams[n].problem}`);
    assert.match(text, says);
  }
  return result;
}

const to = (dstPort: number, more = {}) => ({ template: { udp: { dstPort }, ...more } });

Deno.test("streams between hosts need no addresses, and every port is watched", async () => {
  using files = scratch();
  const capture = files.path("in.pcap");
  Deno.writeFileSync(capture, captureBytes(range(1, 5).map((n) => numbered(n))));
  const dut = router(
    THREE,
    chain("egress device wan", ["udp dport 1 dup to dmz", "udp dport 2 fwd to dmz"], {
      family: "netdev",
    }),
    nat("prerouting", "udp dport 5 dnat ip to 10.2.0.77"),
    forward("udp dport 3 reject", "udp dport 4 drop"),
  );
  await check({ dut, ports: portsOf(THREE, { ipv6: true }) }, [
    [
      { expect: { arrives: "all", matching: "src 10.1.0.1 and dst 10.2.0.1" } },
      "pass",
      /lan → wan/,
    ],
    [
      { template: { ipv6: {} }, from: "dmz", expect: { arrives: "all", matching: "src fd03::1" } },
      "pass",
      /received 20/,
    ],
    [{ template: { ipv4: { dst: { range: ["10.2.0.10", "10.2.0.14"] } } } }, "pass", /received 20/],
    [{ template: { icmp: {} } }, "pass", /received 20/],
    [
      { capture, expect: { arrives: "all", matching: "src 10.1.0.1 and dst 10.2.0.1" } },
      "pass",
      /received 5/,
    ],
    [to(1), "fail", /received 20 .*duplicated 0[^]*20 packets came out of "dmz"/],
    [{ ...to(2), expect: "none" }, "fail", /received 0[^]*20 packets came out of "dmz"/],
    [to(4), "inconclusive", /lost 20/],
    [{ ...to(5), expect: "none" }, "inconclusive", /blocked|missing/],
  ]);
  await check({ dut, ports: portsOf(THREE) }, [
    // The errors quote the packets, signature and all.
    [{ ...to(3), expect: "none" }, "pass", /blocked 20/],
    [{ ...to(4), expect: "none" }, "pass", /blocked 20/],
    [to(4), "fail", /lost 20/],
    [{ pps: 5, count: 3, expect: { outageBelow: "100ms" } }, "inconclusive", /longest gap/],
    [
      { ...to(6, { ethernet: { dst: "02:00:00:00:00:77" } }), expect: "none" },
      "inconclusive",
      /missing 20/,
    ],
  ]);
});

Deno.test("a port answers for its own addresses and for nothing else", async () => {
  using files = scratch();
  const asked = ["10.1.0.1", "fd01::1", "10.1.0.2", "fd01::2", "10.1.0.254"];
  const ping = (address: string) =>
    `(busybox ping -c 1 -W 1 ${address} >/dev/null && echo ${address} >> '${
      files.path("alive")
    }') &`;
  const events = [{
    at: 0,
    dut: `${asked.map(ping).join("\n")} wait; ip neighbour show dev lan > '${files.path("known")}'`,
  }];
  const ports = portsOf(TWO, { ipv6: true });
  await check({
    dut: router(TWO),
    ports: { ...ports, lan: { ...ports.lan, mac: "02:11:22:33:44:55" } },
    events,
  }, [
    [{ duration: 1.5, pps: 20 }, "pass", /lost 0/],
  ]);
  const alive = Deno.readTextFileSync(files.path("alive")).trim().split("\n").sort();
  assert.deepEqual(alive, ["10.1.0.1", "10.1.0.254", "fd01::1"]);
  const known = Deno.readTextFileSync(files.path("known")).match(/\S+ lladdr \S+/g)!.sort();
  assert.deepEqual(known, [
    "10.1.0.1 lladdr 02:11:22:33:44:55",
    "fd01::1 lladdr 02:11:22:33:44:55",
  ]);
});

Deno.test("a gateway that does not answer makes everything inconclusive", async () => {
  const conversations = [{
    name: "c",
    from: "lan",
    to: "wan",
    service: "ping",
    expect: "blocked" as const,
  }];
  const scenario = {
    dut: router(["lan"]),
    conversations,
    matrix: { services: ["ping"], allow: [] },
  };
  const result = await check(scenario, [[{ expect: "none" }, "inconclusive", /sent 0/]]);
  assert.match(result.problem!, /^the gateway 10\.2\.0\.254 does not answer ARP on "wan"/);
  const parts = [...result.conversations!, ...result.matrix!];
  assert.deepEqual(parts.map(verdictOf), ["inconclusive", "inconclusive", "inconclusive"]);
});

Deno.test("an outage is the longest gap, whichever link an event takes down", async () => {
  const events = [{ at: "300ms", dut: "ip link set wan down; sleep 0.8; ip link set wan up" }];
  const below = (outageBelow: string, more = {}) => ({
    duration: 3,
    pps: 200,
    expect: { outageBelow },
    ...more,
  });
  const talk = (outageBelow: string) => (
    {
      name: outageBelow,
      from: "lan",
      to: "wan",
      service: "tcp/80",
      count: 150,
      rate: 50,
      expect: { outageBelow },
    }
  );
  const result = await check({
    dut: router(TWO),
    events,
    conversations: [talk("2.5s"), talk("300ms")],
  }, [
    [below("2.5s"), "pass", /longest gap/],
    [below("300ms"), "fail", /longest gap/],
    [below("2.5s", { from: "wan", to: "lan" }), "pass", /longest gap/],
    [below("300ms", { from: "wan", to: "lan" }), "fail", /longest gap/],
    [{ duration: 3, pps: 200 }, "fail", /lost/],
  ]);
  assert.ok(result.streams[0].longestGapMicros! >= 700_000);
  assert.deepEqual(result.conversations!.map(verdictOf), ["pass", "fail"]);
});

Deno.test("an event that fails, or comes after the traffic, makes the run inconclusive", async () => {
  const streams = [{ name: "s", template: {}, pps: 100, duration: 0.3 }];
  const problems = await Promise.all(
    [{ at: 0, dut: "exit 3" }, { at: 60, dut: ":" }].map(async (event) =>
      (await run({ version: 1, dut: ":", streams, events: [event] })).problem
    ),
  );
  assert.match(problems[0]!, /"exit 3" failed with exit code 3/);
  assert.match(problems[1]!, /the traffic ended after .*send for longer/);
});

Deno.test("`lab` builds a scenario's ports, on which a trunk of VLANs can be real ports", async () => {
  using files = scratch();
  const hosts = [10, 20].flatMap((vlan) =>
    ["a", "b"].map((
      name,
      n,
    ) => [name + vlan, { interface: name, vlan, address: `10.0.${vlan}.${n + 1}/24` }])
  );
  const talk = (from: string, to: string) => ({ name: from, from, to, service: "tcp/80" });
  const save = (name: string, scenario: object) => {
    Deno.writeTextFileSync(files.path(name), JSON.stringify({ version: 1, ...scenario }));
    return files.path(name);
  };
  const wire = save("wire.json", { ports: { a: {}, b: {} } });
  const trunk = save("trunk.json", {
    ports: Object.fromEntries(hosts),
    conversations: [talk("a10", "b10"), talk("b20", "a20")],
  });
  const { code, out, err } = await pktkit(["lab", wire, "--", ...PKTKIT, "run", trunk]);
  assert.equal(code, 0, out + err);
  assert.match(out, /PASS \(2 of 2 tests passed\)\nports {2}a10 on a VLAN 10 10\.0\.10\.1\/24\n/);
});

const talk = { name: "c", from: "lan", to: "wan", service: "tcp/80" };
// deno-fmt-ignore
const REFUSED: [object, RegExp][] = [
  [{ conversations: [] }, /^streams: expected a stream, a conversation or a matrix/],
  [{ ports: undefined }, /from: no port is named "lan": add a table of ports/],
  [{ conversations: [{ ...talk, to: "wna" }] }, /to: no port is named "wna".*wan/],
  [{ conversations: [{ ...talk, service: "http" }] }, /service: "http" is not a service/],
  [{ conversations: [{ ...talk, service: "tcp/70000" }] }, /from 1 to 65535/],
  [{ conversations: [{ ...talk, service: "tcp/1-2" }] }, /has one port/],
  [{ conversations: [{ ...talk, service: "udp/1", request: 2000 }] }, /request: a datagram holds/],
  [{ conversations: [{ ...talk, family: "ipv6" }] }, /needs an IPv6 address on "lan" and "wan"/],
  [{ conversations: [{ ...talk, to: undefined }] }, /expected `to`, or the `target`/],
  [{ conversations: [talk, talk] }, /"c" is used twice/],
  [{ matrix: { services: ["ping"], allow: ["lan>moon"] } }, /allow\[0\]: no port is named "moon"/],
  [{ matrix: { services: ["ping"], allow: ["lan"] } }, /allow\[0\]: "lan" is not like/],
  [{ ports: { "a;reboot": {} } }, /cannot name a port/],
  [{ ports: { lan: { address: "10.1.0.300/24" } } }, /ports\.lan\.address: "10\.1\.0\.300" is not/],
  [{ ports: { lan: { address: "10.1.0.1/24", gateway: "fd01::1" } } }, /needs an IPv6 address/],
  [{ ports: { lan: { address: "10.1.0.0/24" } } }, /10\.1\.0\.0 is its network's own address/],
  [{ ports: { lan: { address: "10.1.0.250..10.1.0.255/24" } } }, /10\.1\.0\.255 is its network's/],
  [{ ports: { lan: { interface: "eth1" }, wan: {} } }, /ports\.wan: needs an interface/],
  [{ ports: Object.fromEntries(range(1, 17).map((n) => [`p${n}`, {}])) }, /from 1 to 16 ports/],
  [{ tx: "a", rx: "b" }, /tx: does not go with ports/],
  [{ streams: [{ name: "s", template: {} }] }, /with ports, needs from and to/],
  [{ events: [{ at: 1, dut: ":" }] }, /events: in the lab, needs a dut/],
];

Deno.test("a wrong scenario is refused before anything is built", async () => {
  for (const [change, says] of REFUSED) {
    const scenario = { version: 1 as const, ports: portsOf(TWO), conversations: [talk], ...change };
    await assert.rejects(run(scenario), (error) => {
      assert.ok(error instanceof OptionError);
      assert.match(error.message, says);
      return true;
    });
  }
});

Deno.test("a device that routes to a port where nobody answers shows no block", async () => {
  const dut = router(THREE, "ip route add 10.2.0.1 dev dmz");
  const conversations = [{ ...talk, expect: "blocked" as const }];
  const { problem } = await run({
    version: 1,
    dut,
    ports: portsOf(THREE),
    conversations,
    wait: 0.5,
  });
  assert.match(problem!, /asked for the MAC address of 10\.2\.0\.1 on "dmz"/);
});

Deno.test("a lab ends what its device started in a namespace of its own", async () => {
  using files = scratch();
  const lab = await openLab({
    dut: `unshare --net sleep 100 & echo $! > '${files.path("pid")}'; sleep 0.1`,
  });
  const link = `/proc/${Number(Deno.readTextFileSync(files.path("pid")))}/ns/net`;
  const isAlive = () => Deno.readLink(link).then(() => true, () => false);
  assert.ok(await isAlive());
  await lab[Symbol.asyncDispose]();
  await until(async () => !await isAlive(), "the device's process to end");
});
