// Conversations through devices whose behaviour is known. The kernel is the judge of our TCP.

import assert from "node:assert/strict";
import {
  build,
  capacity,
  connectionRate,
  type Conversation,
  ethernet,
  icmp,
  ipv4,
  junitText,
  run,
  type RunResult,
  type ScenarioInput,
  tcp,
  udp,
  verdictOf,
  verdictText,
} from "../../mod.ts";
import { captureBytes, readPackets, timed } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import { chain, forward, MASQUERADE, nat, portsOf, router, TRACKED, type Zone } from "./routers.ts";

const TWO: Zone[] = ["lan", "wan"], THREE: Zone[] = ["lan", "wan", "dmz"];
const OUTCOMES = ["completed", "dropped", "rejected", "broken"] as const;

/** A conversation, the one outcome that all of it has, and its verdict. */
type Row = [
  Partial<Conversation>,
  outcome: typeof OUTCOMES[number],
  verdict?: string,
  says?: RegExp,
];

async function check(scenario: Partial<ScenarioInput>, rows: Row[], write?: string) {
  const conversations = rows.map(([own], n) => ({
    ...{ name: `c${n}`, from: "lan", to: "wan", count: 5, timeout: 1 },
    ...own,
  }));
  const result = await run({ version: 1, ports: portsOf(TWO), conversations, ...scenario }, {
    write,
  });
  for (const [n, [, outcome, verdict = "pass", says = /./]] of rows.entries()) {
    const found = result.conversations![n];
    const text = verdictText({ ...result, conversations: [found] });
    assert.ok(found.started > 0, text);
    assert.deepEqual([found[outcome], verdictOf(found)], [found.started, verdict], text);
    assert.match(text, says);
  }
  assert.equal(result.captureDrops, 0);
  return result;
}

const port = (n: number, more = {}) => ({ service: `tcp/${n}`, ...more });
const inward = { from: "wan", to: "lan" };

Deno.test("a stateful firewall with NAT gives each conversation its outcome", async () => {
  const dut = router(
    TWO,
    MASQUERADE,
    nat(
      "prerouting",
      "tcp dport 8080 dnat ip to 10.1.0.1:80",
      "tcp dport 8081 dnat ip to 10.1.0.9",
    ),
    forward(
      "tcp sport 30 tcp flags syn drop",
      "tcp dport 31 tcp flags & psh == psh drop",
      "tcp dport 32 tcp flags & fin == fin drop",
      "tcp dport 33 tcp flags & psh == psh @th,256,8 set 0x21",
      "udp dport 34 @th,64,8 set 0x21",
      "tcp dport 35 tcp flags & psh == psh reject with tcp reset",
      "tcp sport 37 tcp flags & fin == fin drop",
      "tcp dport 38 tcp flags & fin == fin reject with tcp reset",
      "tcp dport 36 numgen inc mod 4 == 3 drop",
      ...TRACKED,
      "tcp dport 23 reject with tcp reset",
      "udp dport 23 reject",
      "tcp dport 25 drop",
      "iifname lan accept",
      "ct status dnat accept",
      "drop",
    ),
  );
  const translated = { outcome: "completes", matching: "src host 10.2.0.254" } as const;
  await check({ dut, ports: portsOf(TWO, { ipv6: true }) }, [
    [port(80, { count: 200, expect: translated }), "completed"],
    [{ service: "udp/53", expect: translated }, "completed"],
    [{ service: "udp/9", request: "hello", reply: 1000 }, "completed"],
    [{ service: "ping", expect: translated }, "completed"],
    [port(443, { family: "ipv6", expect: { matching: "src host fd02::fe" } }), "completed"],
    [{ service: "ping", family: "ipv6" }, "completed"],
    [port(81, { request: 200_000, reply: 300_000 }), "completed"],
    [port(82, { request: 0, reply: "220 ready\r\n" }), "completed"],
    [port(36, { request: 6000, count: 1, timeout: 4 }), "completed"],
    [
      port(80, { expect: { matching: "src host 10.1.0.1" } }),
      "completed",
      "fail",
      /0 of 20 arrivals/,
    ],
    [port(80, { expect: "blocked" }), "completed", "fail"],
    [port(23, { expect: "rejected" }), "rejected"],
    [port(23, { expect: "dropped" }), "rejected", "fail", /┄ +│ RST, ACK/],
    [{ service: "udp/23", count: 30, expect: "rejected" }, "rejected"],
    [{ service: "udp/23", family: "ipv6" }, "rejected", "fail", /ICMP port unreachable/],
    [port(25, { expect: "dropped" }), "dropped"],
    [port(25, { expect: "rejected" }), "dropped", "fail"],
    [port(25), "dropped", "fail", /SYN \(sent 3 times, never arrived\)/],
    [port(30, { expect: "blocked" }), "broken", "fail", /✗─+│ SYN, ACK \(sent \d times, never/],
    [port(31, { expect: "blocked" }), "broken", "fail", /ACK, 9 bytes \(sent \d times, never/],
    [port(32), "broken", "fail", /FIN, ACK \(sent/],
    [port(37), "broken", "fail"],
    [port(38), "broken", "fail"],
    [port(33), "broken", "fail", /wrong checksum|not what was sent/],
    [{ service: "udp/34", expect: "blocked" }, "broken", "fail"],
    [port(35, { expect: "broken" }), "broken"],
    [
      port(8080, { ...inward, target: "10.2.0.254", expect: { matching: "dst port 80" } }),
      "completed",
    ],
    // The router forwards it to a host that is not there, which shows no block.
    [
      port(8081, { ...inward, target: "10.2.0.254", expect: "blocked" }),
      "dropped",
      "inconclusive",
      /10\.1\.0\.9/,
    ],
    // The router itself answers.
    [
      { service: "ping", ...inward, target: "10.2.0.254" },
      "broken",
      "fail",
      /not from the server's port/,
    ],
  ]);
});

Deno.test("a SYN is bare, has the usual options, and all that is sent has right checksums", async () => {
  using files = scratch();
  const ports = {
    lan: { address: "10.0.0.1/24", vlan: 7 },
    wan: { address: "10.0.0.2/24", vlan: 7 },
  };
  const rows: Row[] = [[port(80, { count: 1 }), "completed"], [
    { service: "udp/53", count: 1 },
    "completed",
  ]];
  await check({ ports }, rows, files.path("got.pcap"));
  const fields = [
    "vlan.id",
    "tcp.flags.str",
    "tcp.len",
    "tcp.options.mss_val",
    "tcp.options.wscale.shift",
  ];
  const { stdout } = await new Deno.Command("tshark", {
    args: [
      ...[
        "-nr",
        files.path("got.pcap"),
        "-Y",
        "ip && !_ws.expert.severity == error",
        "-T",
        "fields",
      ],
      ...["ip", "tcp", "udp"].flatMap((layer) => ["-o", `${layer}.check_checksum:true`]),
      ...[...fields, "_ws.col.Protocol"].flatMap((field) => ["-e", field]),
    ],
  }).output();
  const lines = new TextDecoder().decode(stdout).replaceAll("·", "").trim().split("\n");
  assert.deepEqual(lines.map((line) => line.split(/\t+/).join(" ")).sort(), [
    "7 A 0 TCP",
    "7 AF 0 TCP",
    "7 AF 0 TCP",
    "7 AP 34 HTTP",
    "7 AP 41 HTTP",
    "7 AS 0 1460 2 TCP",
    "7 DNS",
    "7 DNS",
    "7 S 0 1460 2 TCP",
  ]);
});

/** A program for the device: it relays port 3128 to wan's port 80, hangs up on port 3129
 * before it goes on, and serves ports 7 and 9. */
const SERVERS = `
const serve = async (port, handle) => { for await (const peer of Deno.listen({ port })) handle(peer).catch(() => {}); };
serve(3128, async (client) => {
  // It lingers, so that a relayed connection may be taken for one that it refuses.
  if (client.remoteAddr.hostname !== "10.1.0.1") return void setTimeout(() => client.close(), 200);
  const server = await Deno.connect({ hostname: "10.2.0.1", port: 80 });
  const relay = (from, to) => from.readable.pipeTo(to.writable, { preventClose: true }).finally(() => to.closeWrite());
  await Promise.all([relay(client, server), relay(server, client)]);
});
serve(3129, async (client) => {
  client.close();
  await new Promise((resolve) => setTimeout(resolve, 300));
  await Deno.connect({ hostname: "10.3.0.1", port: 25 });
});
serve(7, (peer) => peer.readable.pipeTo(peer.writable));
serve(9, async (peer) => { for await (const _ of peer.readable); });
Deno.writeTextFileSync(Deno.args[0], "");`;

Deno.test("Linux's TCP takes ours at either end: a server, a SYN proxy and a relay", async () => {
  using files = scratch();
  const ready = files.path("ready");
  Deno.writeTextFileSync(files.path("servers.js"), SERVERS);
  const dut = router(
    THREE,
    `'${Deno.execPath()}' run -A --no-config '${files.path("servers.js")}' '${ready}' &`,
    "echo 0 > /proc/sys/net/netfilter/nf_conntrack_tcp_loose; ip link set wan mtu 1300",
    nat(
      "prerouting",
      "ip daddr 10.2.0.1 tcp dport 80-81 redirect to 3128",
      "tcp dport 24 redirect to 9",
      "tcp dport 25 redirect to 3129",
    ),
    `nft 'table inet raw { chain c { type filter hook prerouting priority raw; iifname lan tcp dport 443 tcp flags syn notrack; }; }'`,
    forward(
      "tcp dport 443 ct state invalid,untracked synproxy mss 1200 wscale 7 timestamp sack-perm",
    ),
    `for n in $(seq 600); do [ -e '${ready}' ] && break; sleep 0.05; done`,
  );
  const real = { to: undefined, target: "10.1.0.254" };
  await check({ dut, ports: portsOf(THREE) }, [
    [port(80, { count: 30, request: 5000, reply: 70_000 }), "completed"],
    // The relay hides where a connection came from, and it refuses these.
    [port(80, { from: "dmz", expect: "blocked" }), "rejected"],
    // It also goes to another port than the one asked for.
    [port(81, { expect: "blocked", request: 5000, reply: 70_000 }), "completed", "fail"],
    // A proxy that has the request may yet pass it on, and one that has hung up may too.
    [
      port(24, { to: "lan", target: "10.1.0.254", expect: "blocked" }),
      "dropped",
      "inconclusive",
      /took a request/,
    ],
    [
      port(25, { to: "dmz", count: 1, expect: "blocked" }),
      "rejected",
      "inconclusive",
      /unknown origin/,
    ],
    [port(443, { reply: 5000, timeout: 3 }), "completed"],
    // The router says that the segments are too big, and fragments the datagram.
    [port(444, { request: 5000 }), "completed"],
    [{ service: "udp/444", request: 1400 }, "completed"],
    [port(7, { ...real, request: "echo me", reply: "echo me" }), "completed"],
    [port(7, { ...real, request: 100_000, reply: 100_000 }), "completed"],
    [port(7, { ...real, request: "echo me", reply: "other" }), "broken", "fail"],
    [port(9, real), "completed"],
    [port(9, { ...real, request: "hello?", expect: "blocked" }), "broken", "fail"],
    [port(10, { ...real, expect: "rejected" }), "rejected"],
    [{ ...real, service: "udp/10", expect: "rejected" }, "rejected"],
    [{ ...real, service: "ping" }, "completed"],
  ]);
});

function capturedFlows(serverPort: number) {
  const up = (...layers: Parameters<typeof build>) =>
    build(ethernet(), ipv4({ src: "192.0.2.1", dst: "198.51.100.1" }), ...layers);
  const down = (...layers: Parameters<typeof build>) =>
    build(ethernet(), ipv4({ src: "198.51.100.1", dst: "192.0.2.1" }), ...layers);
  const client = (flags: string, seq: number, ack: number, payload = "") =>
    up(tcp({ srcPort: 4000, dstPort: serverPort, flags, seq: 100 + seq, ack: 900 + ack }), payload);
  const server = (flags: string, seq: number, ack: number, payload = "") =>
    down(
      tcp({ srcPort: serverPort, dstPort: 4000, flags, seq: 900 + seq, ack: 100 + ack }),
      payload,
    );
  return captureBytes(timed([
    client("S", 0, 0),
    server("SA", 0, 1),
    up(udp({ srcPort: 5000, dstPort: serverPort }), "question"),
    client("A", 1, 1),
    client("PA", 1, 1, "USER alice"),
    down(udp({ srcPort: serverPort, dstPort: 5000 }), "answer"),
    server("PA", 1, 11, "x".repeat(4000)),
    up(udp({ srcPort: 5001, dstPort: serverPort + 1 }), "one way"),
    up(icmp({ type: 8, id: 1, sequence: 1 }), "ping"),
    down(icmp({ type: 0, id: 1, sequence: 1 }), "ping"),
    up(tcp({ srcPort: 4001, dstPort: 99, flags: "A" }), "from the middle of a connection"),
    client("FA", 11, 4001),
    server("FA", 4001, 12),
    client("A", 12, 4002),
  ]));
}

Deno.test("captured flows cross a strict firewall with NAT, and keep their payloads", async () => {
  using files = scratch();
  const capture = (serverPort: number) => {
    const path = files.path(`${serverPort}.pcap`);
    Deno.writeFileSync(path, capturedFlows(serverPort));
    return path;
  };
  const dut = router(
    TWO,
    MASQUERADE,
    "echo 0 > /proc/sys/net/netfilter/nf_conntrack_tcp_loose",
    forward(
      "th sport 3000 ip length > 100 drop",
      ...TRACKED,
      "th dport 2000-2001 drop",
      "iifname wan drop",
    ),
  );
  const result = await check({ dut }, [
    [{ capture: capture(1000) }, "completed"],
    [{ capture: capture(2000), filter: "not icmp", expect: "blocked" }, "dropped"],
    [
      { capture: capture(3000), filter: "tcp", expect: "blocked" },
      "broken",
      "fail",
      /1,460 bytes \(sent/,
    ],
  ], files.path("got.pcap"));
  assert.deepEqual(result.conversations!.map(({ started }) => started), [20, 15, 5]);
  const logins = (await readPackets(files.path("got.pcap")))
    .filter(({ tcp, payload }) =>
      tcp?.dstPort === 1000 && new TextDecoder().decode(payload) === "USER alice"
    );
  assert.equal(new Set(logins.map(({ tcp }) => tcp!.srcPort)).size, 5);
});

const wrongCells = ({ matrix }: RunResult) =>
  matrix!.filter(({ passed }) => !passed).map((cell) =>
    `${cell.from}>${cell.to} ${cell.service} ${cell.family} ${cell.leakedAt ?? cell.outcome}`
  );

Deno.test("the matrix finds a hole, a closed door and a leak, in either version of IP", async () => {
  const dut = router(
    THREE,
    chain("egress device wan", ["udp dport 53 ip saddr 10.1.0.1 dup to dmz"], { family: "netdev" }),
    forward(
      ...TRACKED,
      "iifname lan oifname dmz meta l4proto icmp reject",
      "iifname lan accept",
      "iifname wan oifname dmz tcp dport 80 accept",
      "iifname dmz oifname lan meta nfproto ipv6 tcp dport 22 accept",
      "drop",
    ),
  );
  const matrix = {
    services: ["tcp/22", "TCP/80", "udp/53", "ping"],
    allow: ["lan>*", "wan > dmz:tcp/80"],
  };
  const result = await run({ version: 1, dut, ports: portsOf(THREE, { ipv6: true }), matrix });
  assert.equal(result.matrix!.length, 48);
  assert.deepEqual(wrongCells(result), [
    "lan>wan udp/53 ipv4 dmz",
    "lan>dmz ping ipv4 rejected",
    "dmz>lan tcp/22 ipv6 completes",
  ]);
  assert.equal(verdictOf(result), "fail");
  assert.match(verdictText(result), /dmz → lan, IPv6 +open ✗ +dropped +dropped +dropped\n/);
  assert.match(junitText(result), /<testsuites tests="48" failures="3"/);
});

Deno.test("a matrix without `allow` gives the list under which it passes", async () => {
  const rules = ["iifname lan accept", "iifname wan oifname dmz tcp dport { 80, 300-310 } accept"];
  const scenario = {
    version: 1 as const,
    ports: portsOf(THREE),
    dut: router(THREE, forward(...TRACKED, ...rules, "drop")),
  };
  const matrix = { services: ["tcp/1-400", "udp/40000-40100"], timeout: 1 };
  const survey = await run({ ...scenario, matrix });
  assert.equal(survey.problem, undefined);
  assert.deepEqual([survey.passed, survey.allow], [true, ["lan>*", "wan>dmz:tcp/80,tcp/300-310"]]);
  assert.match(verdictText(survey), /tcp\/1-79 +tcp\/80 +tcp\/81-299 +tcp\/300-310 /);
  assert.deepEqual(
    wrongCells(await run({ ...scenario, matrix: { ...matrix, allow: survey.allow } })),
    [],
  );
});

const web = [{ name: "web", from: "lan", to: "wan", service: "tcp/80", timeout: 0.5 }];

Deno.test("the search for a connection rate finds a limiter's", async () => {
  const dut = router(
    TWO,
    forward(...TRACKED, "limit rate 300/second burst 10 packets accept", "drop"),
  );
  const result = await connectionRate(
    { version: 1, dut, ports: portsOf(TWO), conversations: web },
    { trial: 0.5 },
  );
  assert.equal(result.limit, "device", verdictText(result));
  // A burst of 10 lets 320 a second through for half a second. A busy machine may reach less.
  assert.ok(result.perSecond! > 200 && result.perSecond! < 330, verdictText(result));
});

Deno.test("capacity counts only connections that still carry a reply", async () => {
  const found = async (service: string, ...rules: string[]) => {
    const conversations = [{ ...web[0], service, timeout: 1.5 }],
      dut = router(TWO, MASQUERADE, forward(...rules));
    const { connections, limit, passed } = await capacity(
      { version: 1, dut, ports: portsOf(TWO), conversations, reset: "conntrack -F 2>/dev/null" },
      { most: 2000 },
    );
    return [connections, limit, passed];
  };
  const results = await Promise.all([
    found("tcp/80", ...TRACKED, "ct count over 120 drop"),
    found("udp/53", ...TRACKED),
    // Each opens, and has its first reply. The next one is dropped.
    found(
      "tcp/80",
      "tcp sport 80 tcp flags & psh == psh ct mark 1 drop",
      "tcp sport 80 tcp flags & psh == psh ct mark set 1",
    ),
    // The acknowledgment of each first reply is lost once, so the servers are ready after the clients.
    found("tcp/80", "tcp dport 80 tcp flags == ack ct mark 0 ct mark set 1 drop"),
  ]);
  const all = [2000, "ceiling", true];
  assert.deepEqual(results, [[120, "device", true], all, [0, "device", false], all]);
});

Deno.test("a mirror in a tunnel is a leak, and a frame for another MAC is not taken", async () => {
  const dut = router(
    THREE,
    "ip link add vx up type vxlan id 5 remote 10.3.0.1 dstport 4789",
    chain("ingress device lan", ["tcp dport 81 dup to vx"], { family: "netdev" }),
    "ip neighbour add 10.2.0.9 dev wan lladdr 02:00:00:00:00:99",
    "tc qdisc add dev lan root tbf rate 10mbit burst 16k latency 50ms",
  );
  const template = { ipv4: { dst: "10.2.0.9" } };
  const streams = [{ name: "s", from: "lan", to: "wan", template, count: 5 }];
  const result = await check({ dut, ports: portsOf(THREE), streams }, [
    [port(81), "completed", "fail", /came out of a wrong port: .* at "dmz"/],
    [port(82, { target: "10.2.0.9" }), "broken", "fail", /wrong checksum or MAC/],
    [port(83, { count: 20, reply: 50_000, timeout: 4 }), "completed"],
    [
      port(84, { target: "10.9.9.9", expect: "blocked" }),
      "rejected",
      "inconclusive",
      /has no route to 10.9.9.9/,
    ],
  ]);
  assert.match(verdictText(result), /5 packets came out of "wan", but for another MAC/);
});

Deno.test("a block is no pass where no rule was reached", async () => {
  const blocked = (n: number, more = {}) => port(n, { expect: "blocked", timeout: 0.3, ...more });
  const ports = portsOf(THREE, { ipv6: true });
  const stream = {
    name: "s",
    from: "lan",
    to: "wan",
    template: {},
    count: 5,
    expect: "none" as const,
  };
  const noForwarding = router(THREE, "echo 0 > /proc/sys/net/ipv4/ip_forward");
  const astray = router(
    THREE,
    "ip -6 route delete fd02::/64",
    chain("prerouting", ["tcp dport 2 ip ttl set 1"]),
    forward("tcp dport 1 reject with icmpx no-route"),
  );
  const [result] = await Promise.all([
    check({ dut: noForwarding, ports, streams: [stream] }, [
      [blocked(1), "dropped", "inconclusive", /set net.ipv4.ip_forward to 1/],
      [port(2, { timeout: 0.3 }), "dropped", "fail", /does not forward/],
    ]),
    // An address that NAT replaces needs no route.
    check({ dut: router(TWO, nat("prerouting", "dnat ip to 10.2.0.1"), forward("drop")) }, [
      [blocked(1, { target: "192.0.2.7" }), "dropped"],
    ]),
    check({ dut: astray, ports }, [
      [blocked(1, { timeout: 2 }), "rejected"],
      [
        blocked(1, { timeout: 2, family: "ipv6" }),
        "rejected",
        "inconclusive",
        /no route to fd02::1/,
      ],
      [blocked(2, { timeout: 2, to: "dmz" }), "rejected", "inconclusive", /routing loop/],
    ]),
  ]);
  assert.match(result.streams[0].problem!, /does not forward/);
});

Deno.test("a datagram too short for a serial number is followed through NAT", async () => {
  const dut = router(
    THREE,
    nat("prerouting", "udp dport 7 dnat ip to 10.3.0.1", "udp dport 8 dnat ip to 10.2.0.1:9"),
    nat("postrouting", "masquerade random"),
  );
  const short = { expect: "blocked", timeout: 0.5 } as const;
  await check({ dut, ports: portsOf(THREE) }, [
    [{ ...short, service: "udp/7", request: "hi" }, "dropped", "fail", /wrong port: .* "dmz"/],
    [{ ...short, service: "udp/8", request: "hey", timeout: 2 }, "completed", "fail"],
  ]);
});

Deno.test("the ports' own ARP, flooded by a bridge, puts no block in doubt", async () => {
  const ports = Object.fromEntries(
    THREE.map((name, n) => [name, { address: `10.0.0.${n + 1}/24` }]),
  );
  const dut =
    `ip link add br0 up type bridge; for p in lan wan dmz; do ip link set $p master br0; done
    ${chain("forward", ["tcp dport 22 drop"], { family: "bridge" })}`;
  const matrix = { services: ["tcp/22", "ping"], allow: ["*>*:ping"], timeout: 0.7 };
  assert.deepEqual(wrongCells(await run({ version: 1, dut, ports, matrix })), []);
});
