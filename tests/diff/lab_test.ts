// Captures from both sides of a real nftables NAT, and replays through one.

import assert from "node:assert/strict";
import { build, diff, ethernet, icmp, ipv4, run, verdictText } from "../../mod.ts";
import { verdictOf } from "../../tools/verify/verdict.ts";
import { testLab, until } from "../support/lab.ts";
import { captureBytes, readPackets, timed } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import { TCPDUMP } from "../support/tcpdump.ts";
import { connection, datagram, fragmented, HOST, interleaved, PUBLIC, SERVER } from "./support.ts";

const chain = (name: string, type: string, hook: string, rules: string) =>
  `nft 'table ip ${name} { chain c { type ${type} hook ${hook} priority 0; ${rules}; }; }'`;
const NAT = `ip link set dut0 nomaster address 02:00:00:00:00:02; ip link set dut1 nomaster mtu 600
  ip address add 10.0.0.254/24 dev dut0; ip address add ${PUBLIC}/24 dev dut1
  echo 1 > /proc/sys/net/ipv4/ip_forward
  ip neighbour add 203.0.113.2 lladdr 02:00:00:00:00:09 dev dut1; ip route add default via 203.0.113.2
  ${chain("n", "nat", "postrouting", "masquerade random")}
  ${chain("m", "filter", "forward", "tcp flags syn tcp option maxseg size set 500")}`;
const NO_TELNET = chain("f", "filter", "forward", "tcp dport 23 drop");
const CORRUPTING = chain("d", "filter", "forward", "udp dport 7 @th,6400,8 set 1");

const big = (n: number) => datagram({ dstPort: 7 }, `${n}`.repeat(1200), { id: 100 + n });
const SENT = timed([
  ...interleaved(connection(1000, 23), connection(1000, 80)),
  big(1),
  ...fragmented(big(2), 1000),
  build(ethernet(), ipv4({ src: HOST, dst: SERVER }), icmp({ id: 7 }), "ping"),
]);

Deno.test("a replay through NAT, MSS clamping and a small MTU gets the device's verdict", async () => {
  using files = scratch();
  const capture = files.write("in.pcap", captureBytes(SENT)), write = files.path("out.pcap");
  const through = (dut: string, stream: object, options = {}) => {
    const streams = [{ name: "s", capture, ...stream }];
    return run({ version: 1, dut, wait: 0.2, streams }, options);
  };
  const telnet = { filter: "tcp port 23", expect: "none" };
  const [sound, broken, leaking, blocking] = await Promise.all([
    through(NAT, {}),
    through([NAT, NO_TELNET, CORRUPTING].join("\n"), {}, { write }),
    through(NAT, telnet),
    through(`${NAT}\n${NO_TELNET}`, telnet),
  ]);
  assert.partialDeepStrictEqual(
    sound,
    { passed: true, received: 16, other: 0 },
    verdictText(sound),
  );
  assert.partialDeepStrictEqual(broken, { passed: false, lost: 6, damaged: 3 });
  assert.partialDeepStrictEqual(leaking, { passed: false, received: 6 });
  assert.deepEqual([broken, leaking, blocking].map(verdictOf), ["fail", "fail", "pass"]);

  const result = await diff(capture, write);
  assert.partialDeepStrictEqual(result, {
    matched: 9,
    lost: 6,
    added: 0,
    damaged: 2,
    uncertain: 0,
  });
  assert.ok(result.examples.lost.every(({ text }) => text.includes(`${SERVER}.23:`)));
  // Conntrack has seen no answer to the SYN, and lets the rest of its connection out untranslated.
  assert.partialDeepStrictEqual(result.fields, { "ipv4.src": 4, "tcp.mss": 1, "fragments": 2 });
});

/** The kernel's own TCP, UDP and ICMP, from a host behind the NAT to a server in front of it. */
const HOSTS =
  `ip link add dut0 up type veth peer name client; ip link add dut1 up type veth peer name server
  ip address add 10.0.0.254/24 dev dut0; ip address add ${PUBLIC}/24 dev dut1
  echo 1 > /proc/sys/net/ipv4/ip_forward
  ${chain("n", "nat", "postrouting", "masquerade random")}
  ${chain("m", "filter", "forward", "tcp flags syn tcp option maxseg size set 1000")}`;
const SERVE = `const listener = Deno.listen({ port: 80 });
  console.log("ready");
  for await (const peer of listener) peer.readable.pipeTo(peer.writable);`;
const ASK = `const hostname = "203.0.113.2";
  for (let n = 0; n < 3; n++) {
    const peer = await Deno.connect({ hostname, port: 80 });
    await peer.write(new Uint8Array(500).fill(7));
    await peer.closeWrite();
    await new Response(peer.readable).bytes();
  }
  const socket = (await import("node:dgram")).createSocket("udp4");
  socket.send("nobody listens", 9, hostname, () => socket.close());`;

Deno.test("both directions of real connections are followed, and the mappings are conntrack's", async () => {
  await using lab = await testLab();
  await lab.sh(HOSTS);
  // The lab ends only the processes in its own namespaces.
  await using outside = new AsyncDisposableStack();
  const startOutside = async (command: string[]) => {
    const child = outside.adopt(lab.start(command), (child) => child.stop("SIGKILL"));
    await child.says(/ready/);
    return child;
  };
  const host = async (port: string, address: string, route: string) => {
    const holder = await startOutside(["unshare", "-n", "sh", "-c", "echo ready; exec sleep 600"]);
    const enter = ["nsenter", "-t", `${holder.pid}`, "-n"];
    await lab.sh(`ip link set ${port} netns ${holder.pid}
      ${enter.join(" ")} sh -ec 'ip address add ${address}/24 dev ${port}; ip link set ${port} up
        ip route add default via ${route}'`);
    return enter;
  };
  const client = await host("client", HOST, "10.0.0.254");
  const server = await host("server", "203.0.113.2", PUBLIC);
  const deno = [Deno.execPath(), "eval", "--no-config"];
  const paths = ["dut0", "dut1"].map(lab.path);
  const taps = ["dut0", "dut1"].map((port, n) =>
    lab.start([...TCPDUMP, "-nU", "--nano", "--immediate-mode", "-i", port, "-w", paths[n], "ip"])
  );
  await Promise.all(taps.map((tap) => tap.says(/listening on/)));
  await startOutside([...server, ...deno, SERVE]);
  assert.equal((await lab.run([...client, ...deno, ASK])).err, "");
  for (const path of paths) {
    await until(async () => (await readPackets(path).catch(() => [])).some((p) => p.icmp), path);
  }
  await Promise.all(taps.map((tap) => tap.stop()));

  const result = await diff(paths[0], paths[1]), { length } = await readPackets(paths[0]);
  const none = { lost: 0, added: 0, duplicated: 0, damaged: 0, uncertain: 0 };
  assert.partialDeepStrictEqual(result, { ...none, matched: length, changed: length });
  assert.equal(result.delay!.count + result.delayBack!.count, length);
  assert.equal(result.fields["quoted.ipv4.src"], 1);
  const tracked = (await lab.sh("conntrack -L")).matchAll(/ sport=(\d+).* dport=(\d+)/g);
  const outbound = result.mappings.filter(({ before }) => before.src === HOST);
  assert.deepEqual(
    outbound.map(({ before, after }) => `${before.srcPort} ${after.srcPort}`).sort(),
    [...tracked].map(([, before, after]) => `${before} ${after}`).sort(),
  );
  assert.equal(outbound.length, 4);
});
