// The bridge joins lab1 and far0, so frames cross from lab0 to far1 and back.

import assert from "node:assert/strict";
import { build, ethernet, ipv4, udp, vlan } from "../../mod.ts";
import { testLab, until } from "../support/lab.ts";
import { captureBytes } from "../support/packets.ts";
import { PKTKIT, ROOT } from "../support/process.ts";
import { counting, hexOf, numbered, numbersOf, pause, range, SECOND_WIRE } from "./support.ts";

async function bridged(
  flags: string[] = [],
  command = [...PKTKIT, "bridge", "-i", "lab1", "-I", "far0", "--pid", ...flags],
) {
  const lab = await testLab();
  await lab.sh(SECOND_WIRE);
  const bridge = lab.start(command),
    [near, far] = await Promise.all([lab.listen("lab0"), lab.listen("far1")]);
  await bridge.says(/PID: \d+/);
  const send = (port: string, capture: Uint8Array) =>
    lab.run(["tcpreplay", "-t", "-i", port, "-"], { stdin: capture });
  return { ...lab, bridge, near, far, send };
}

const OTHER_SIDE = "02:00:00:00:00:bb";

Deno.test("a fragment that --defragment still holds is forwarded at the end", async () => {
  await using lab = await bridged(["--defragment"]);
  const fragment = build(ethernet(), ipv4({ moreFragments: true, protocol: 17 }), "12345678");
  await lab.send("lab0", captureBytes([fragment, numbered(1)]));
  await until(async () => (await lab.far.sofar()).length === 1, "the whole packet");
  lab.bridge.kill("SIGINT");
  assert.deepEqual(hexOf(await lab.far.packets(2)), hexOf([numbered(1), fragment]));
});

Deno.test("n frames in give n out and none back, edited by their direction", async () => {
  await using lab = await bridged(["--enet-smac=02:00:00:00:01:01,02:00:00:00:01:02", "--ttl=-1"]);
  await lab.send("lab0", counting(500));
  await until(async () => (await lab.far.sofar()).length === 500, "the first side");
  // The second comes from a station that was first seen on the other side.
  await lab.send(
    "far1",
    captureBytes([numbered(1, { mac: OTHER_SIDE }), numbered(2), numbered(3, { mac: OTHER_SIDE })]),
  );
  const [back, forth] = [await lab.near.packets(2), await lab.far.packets(500)];
  assert.deepEqual([numbersOf(forth), numbersOf(back)], [range(1, 500), [1, 3]]);
  assert.deepEqual([forth[0], back[0]].map((packet) => [packet.ethernet?.src, packet.ipv4?.ttl]), [[
    "02:00:00:00:01:01",
    63,
  ], ["02:00:00:00:01:02", 63]]);
  const { code, out } = await lab.bridge.stop();
  assert.match(out, /^Actual: 502 packets \(30120 bytes\) sent in [\d.]+ seconds\nRated: /);
  assert.equal(code, 0);
});

const TRAFFIC = captureBytes([
  numbered(1, { src: "10.0.0.1", dst: "10.0.0.2" }),
  numbered(2, { src: "10.0.0.1", dst: "192.0.2.2" }),
  numbered(3, { src: "192.0.2.1", dst: "10.0.0.2", mac: OTHER_SIDE }),
  numbered(4, { src: "192.0.2.1", dst: "192.0.2.2", dstPort: 53 }),
]);
const CHOICES: [flags: string[], numbers: number[]][] = [
  [["--include=S:10.0.0.0/8"], [1, 2]],
  [["--exclude=D:10.0.0.0/8"], [2, 4]],
  [["-x", "B:10.0.0.0/8", "--xdp"], [1]],
  [["-X", "E:10.0.0.0/8", "--sender=pcap"], [4]],
  [["--include=P:2-3"], [2, 3]],
  [["--include=F:udp port 53"], [4]],
  [[`--mac=${OTHER_SIDE}`], [1, 2, 4]],
];
Deno.test("rules and --mac choose what crosses", async () => {
  for (const [flags, numbers] of CHOICES) {
    await using lab = await bridged(flags);
    await lab.send("lab0", TRAFFIC);
    assert.deepEqual(numbersOf(await lab.far.packets(numbers.length)), numbers, flags.join(" "));
  }
});

Deno.test("--unidir goes one way, --limit is exact, and --verbose prints what crossed", async () => {
  await using lab = await bridged(["--unidir", "--limit=3", "--verbose", "--decode=-t"]);
  await lab.send("far1", captureBytes([numbered(9, { mac: OTHER_SIDE })]));
  await lab.send("lab0", counting(50));
  const { code, out } = await lab.bridge.ended;
  assert.deepEqual([numbersOf(await lab.far.packets(3)), await lab.near.packets(0), code], [
    [1, 2, 3],
    [],
    0,
  ]);
  assert.ok(
    out.startsWith(
      `${
        range(1, 3).map((n) => `IP 10.0.0.1.${n} > 10.0.0.200.9: UDP, length 18\n`).join("")
      }Actual: 3 packets`,
    ),
    out,
  );
});

Deno.test("SIGUSR1 holds frames back until SIGCONT, and SIGTERM ends with statistics", async () => {
  await using lab = await bridged(["--json"]);
  lab.bridge.kill("SIGUSR1");
  await pause(500);
  await lab.send("lab0", counting(5));
  await pause(200);
  assert.equal((await lab.far.sofar()).length, 0);
  lab.bridge.kill("SIGCONT");
  assert.equal((await lab.far.packets(5)).length, 5);
  const { sent, captureDrops } = JSON.parse((await lab.bridge.stop("SIGTERM")).out);
  assert.deepEqual([sent, captureDrops], [5, 0]);
  assert.match(
    (await lab.pktkit(["bridge", "--listnics"])).out,
    /^Available network interfaces:\n(.*\n)*far0\n/,
  );
});

Deno.test("a stop forwards the frames that had come, with their VLAN tags", async () => {
  await using lab = await bridged(["--json"]);
  const frames = range(1, 300).map((n) =>
    build(ethernet(), vlan({ id: n - 1 }), ipv4(), udp({ srcPort: n }), new Uint8Array(n))
  );
  lab.bridge.kill("SIGUSR1");
  await pause(100);
  await lab.send("lab0", captureBytes(frames));
  const { sent, captureDrops } = JSON.parse((await lab.bridge.stop()).out);
  assert.deepEqual([sent, captureDrops], [300, 0]);
  assert.deepEqual(hexOf(await lab.far.packets(300)), hexOf(frames));
});

Deno.test("a script's function changes and drops frames", async () => {
  const script = `import { bridge } from "${ROOT}mod.ts";
    await bridge({ intf1: "lab1", intf2: "far0", limit: 2, onReady: () => console.log("PID: 1"), each(packet, from) {
      if (packet.udp.srcPort === 2) return null;
      packet.bytes.set(new TextEncoder().encode(from), 42);
    } });`;
  await using lab = await bridged([], [Deno.execPath(), "eval", script]);
  await lab.send("lab0", counting(3));
  const crossed = await lab.far.packets(2);
  assert.deepEqual([
    numbersOf(crossed),
    new TextDecoder().decode(crossed[0].payload!.subarray(0, 4)),
  ], [[1, 3], "lab1"]);
});

/** Each is an address of the second host: plain, and in VXLAN with and without an outer checksum. */
const PEERS = ["10.9.0.2", "fd09::2", "10.9.1.2", "fd01::2", "10.9.2.2", "fd02::2"];
const hostSetup = (port: string, me: number) => `
  ip link set ${port} mtu 1500 up
  ip address add 10.9.0.${me}/24 dev ${port}; ip address add fd09::${me}/64 dev ${port} nodad
  ip link add vx1 up type vxlan id 1 remote 10.9.0.${3 - me} dstport 4789 dev ${port} noudpcsum
  ip link add vx2 up type vxlan id 2 remote fd09::${3 - me} dstport 8472 dev ${port}
  for n in 1 2; do
    ip address add 10.9.$n.${me}/24 dev vx$n; ip address add fd0$n::${me}/64 dev vx$n nodad
  done`;

const ECHO_SERVER = `from socket import *
stream = create_server(("::", 7000), family=AF_INET6, dualstack_ipv6=True)
datagrams = socket(AF_INET6, SOCK_DGRAM); datagrams.bind(("::", 7000))
print("listening", flush=True)
while True:
    peer = stream.accept()[0]
    peer.sendall(peer.makefile("rb").read()); peer.close()
    for _ in range(11): datagrams.sendto(*datagrams.recvfrom(65536))`;
// The UDP_SEGMENT option (103) makes one call send 11 datagrams, as QUIC does.
const ECHO_CLIENT = `import sys, random
from socket import *
setdefaulttimeout(10)
data = random.Random(1).randbytes(1 << 20)
for host in sys.argv[1:]:
    peer = create_connection((host, 7000))
    peer.sendall(data); peer.shutdown(SHUT_WR)
    echoed = peer.makefile("rb").read()
    datagrams = socket(peer.family, SOCK_DGRAM); datagrams.setsockopt(SOL_UDP, 103, 1001)
    datagrams.sendto(data[:10500], (host, 7000))
    parts = sorted(datagrams.recv(65536) for _ in range(11))
    print(host, echoed == data, parts == sorted(data[:10500][at:at + 1001] for at in range(0, 10500, 1001)))`;
const EDITING_BRIDGE = `import { bridge } from "${ROOT}mod.ts";
  const stop = new AbortController(); let largest = 0;
  Deno.addSignalListener("SIGINT", () => stop.abort());
  const { failed, captureDrops } = await bridge({
    intf1: "lab1", intf2: "far0", edit: { tos: 8 }, signal: stop.signal, onReady: () => console.error("ready"),
    each: (packet) => void (largest = Math.max(largest, packet.bytes.length)),
  });
  console.log(JSON.stringify({ failed, captureDrops, largest }));`;

Deno.test("TCP and segmented UDP cross with offload left on, plain and inside VXLAN", async () => {
  await using lab = await testLab();
  await lab.sh(SECOND_WIRE);
  const hosts = await Promise.all(["lab0", "far1"].map(async (port, n) => {
    const holder = lab.start(["unshare", "--net", "sh", "-c", "echo ready; exec sleep 120"]);
    await holder.says(/ready/);
    const enter = ["nsenter", `--net=/proc/${holder.pid}/ns/net`];
    await lab.sh(
      `ip link set ${port} netns ${holder.pid}; ${enter.join(" ")} sh -ec '${
        hostSetup(port, n + 1)
      }'`,
    );
    return { enter, holder };
  }));
  await lab.sh(
    "for port in lab1 far0; do ip link set $port mtu 1500; until ip -o link show $port | grep -q 'state UP'; do sleep 0.01; done; done",
  );
  const python = ["timeout", "60", "/usr/bin/python3", "-c"];
  const bridge = lab.start([Deno.execPath(), "eval", EDITING_BRIDGE]);
  const server = lab.start([...hosts[1].enter, ...python, ECHO_SERVER]);
  await Promise.all([bridge.says(/ready/), server.says(/listening/)]);
  const client = await lab.run([...hosts[0].enter, ...python, ECHO_CLIENT, ...PEERS]);
  const { out } = await bridge.stop();
  server.kill("SIGTERM");
  for (const { holder } of hosts) holder.kill("SIGKILL");
  assert.equal(client.out, PEERS.map((peer) => `${peer} True True\n`).join(""), client.err);
  assert.deepEqual(JSON.parse(out), { failed: 0, captureDrops: 0, largest: 1514 });
});
