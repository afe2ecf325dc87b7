// pktkit on real drivers. These run inside the guest that main.ts boots, in one process, since
// starting one takes long there. The kernel's counters, `tc` and `ethtool` are the reference.

import assert from "node:assert/strict";
import {
  bridge,
  build,
  capture,
  dump,
  ethernet,
  from,
  ipv4,
  type Packet,
  replay,
  run,
  type RunOptions,
  type SenderOptions,
  type Stream,
  tcp,
  udp,
  verdictText,
  vlan,
} from "../../mod.ts";
import { hexOf, numbered, pause, range } from "../live/support.ts";
import { until } from "../support/lab.ts";
import { captureBytes, readPackets, timed } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import { cable, counter, feature, type Pair, pairOf, sh, trial } from "./guest.ts";

const files = scratch();
/** The cards with `rx-fcs`. */
const INTEL = ["e1000", "e1000e"] as const;
const SENDERS: Record<string, SenderOptions> = {
  socket: { sender: "socket" },
  pcap: { sender: "pcap" },
  xdp: { xdp: true },
};

type Traffic = Omit<Stream, "name">;
const GENERATED: Traffic = { template: { udp: { dstPort: 9 }, size: 200 }, count: 200 };
const captured = (packets: Packet[]): Traffic => ({
  capture: files.write("in.pcap", captureBytes(packets)),
});

function runOn({ tx, rx }: Pair, traffic: Traffic, options: RunOptions = {}) {
  const streams = [{ name: "trial", ...traffic }];
  return run({ version: 1, tx, rx, wait: "1.5s", streams }, options);
}

async function assertAllArrive(pair: Pair, traffic: Traffic, count: number, options?: RunOptions) {
  const { passed, problem, sent, received, changed } = await runOn(pair, traffic, options);
  assert.deepEqual(
    { passed, problem, sent, received, changed },
    { passed: true, problem: undefined, sent: count, received: count, changed: 0 },
  );
}

/** The first `count` packets that come in at a port while `action` runs, or soon after. */
async function heardOn(port: string, count: number, action: () => Promise<unknown>) {
  const packets: Packet[] = [], late = new AbortController();
  using arrivals = capture(port, { direction: "in", count, signal: late.signal });
  await action();
  const timer = setTimeout(() => late.abort(), 5000);
  for await (const packet of arrivals) packets.push(packet);
  clearTimeout(timer);
  return packets;
}

const rootQueue = async (port: string) =>
  JSON.parse(await sh(`tc -s -j qdisc show dev ${port}`))[0];

// Senders.

const SIZES = range(1, 600).map((n) => numbered(n, { size: 18 + n * 97 % 1455 }));
for (const [name, sender] of Object.entries(SENDERS)) {
  trial(`the ${name} sender delivers frames of every size, byte for byte`, async ({ tx, rx }) => {
    const before = await counter(tx, "tx_packets");
    const heard = await heardOn(rx, SIZES.length, async () => {
      // Slow enough for any receive ring.
      const { sent, failed } = await from(SIZES).send(tx, { ...sender, pps: 1000 });
      assert.deepEqual([sent, failed], [SIZES.length, 0]);
    });
    assert.deepEqual(hexOf(heard), hexOf(SIZES));
    assert.equal(await counter(tx, "tx_packets") - before, SIZES.length);
  });
}

trial("no sender counts a packet as sent without a carrier", async (pair) => {
  await pair.unplug(pair.tx);
  for (const [name, sender] of Object.entries(SENDERS)) {
    const { sent, failed } = await from(SIZES).send(pair.tx, { ...sender, topspeed: true });
    assert.deepEqual([sent, failed], [0, SIZES.length], name);
  }
});

trial("a burst through AF_XDP does not wait for the next packet", async ({ tx, rx }) => {
  const packets = timed(range(1, 201).map((n) => numbered(n)), 0);
  packets[200] = timed([packets[0], packets[200]], 2e9)[1];
  const heard = await heardOn(rx, 201, () => from(packets).send(tx, { xdp: true }));
  const [endOfBurst, last] = heard.slice(199).map(({ seconds, nanos }) => seconds + nanos / 1e9);
  assert.ok(last - endOfBurst > 0.5, `${heard.length} packets, ${last - endOfBurst} s apart`);
});

// The sending host's queue.

const shape = (pair: Pair, queue: string) =>
  pair.change(
    `tc qdisc add dev ${pair.tx} root handle 1: tbf rate 200kbit burst 2k limit 2k
    tc qdisc add dev ${pair.tx} parent 1:1 ${queue}`,
    `tc qdisc del dev ${pair.tx} root`,
  );

const QUEUES: [queue: string, drops: boolean][] = [
  ["fq_codel", true],
  ["pfifo_head_drop limit 10", true],
  ["pfifo limit 10", false],
];
for (const [queue, drops] of QUEUES) {
  trial(`replay counts as sent what ${queue} lets out`, async (pair) => {
    await shape(pair, queue);
    // fq_codel spares flows of one packet.
    const input = files.write("in.pcap", captureBytes(Array(600).fill(numbered(1))));
    const { sent, failed } = await replay({ files: [input], intf1: pair.tx, topspeed: true });
    await until(async () => (await rootQueue(pair.tx)).qlen === 0, "an empty queue");
    const { packets } = await rootQueue(pair.tx);
    assert.deepEqual([sent, failed, failed > 0], [packets, 600 - packets, drops]);
  });

  trial(`run does not blame the device for what ${queue} drops`, async (pair) => {
    await shape(pair, queue);
    const traffic = { template: { udp: {}, size: 64 }, count: 600 };
    if (!drops) return await assertAllArrive(pair, traffic, 600);
    const { passed, problem, received, lost, unverified } = await runOn(pair, traffic);
    const { packets } = await rootQueue(pair.tx);
    assert.deepEqual([passed, received, lost, unverified], [false, packets, 0, 600 - packets]);
    assert.ok(problem);
  });
}

// Receive offloads.

const SEGMENTS = range(0, 199).map((n) =>
  build(
    ethernet(),
    ipv4({ src: "10.0.0.1", dst: "10.0.0.2", id: n }),
    tcp({ srcPort: 4000, dstPort: 80, seq: 1 + 1000 * n, ack: 1, flags: "A" }),
    new Uint8Array(1000).fill(n),
  )
);

trial("run switches GRO off, which would merge segments, and on again", async (pair) => {
  // GRO then holds segments for a while, so that it merges them however slowly they come.
  const timeout = `/sys/class/net/${pair.rx}/gro_flush_timeout`;
  await pair.change(`echo 20000000 > ${timeout}`, `echo 0 > ${timeout}`);
  const merged = await heardOn(pair.rx, 5, () => from(SEGMENTS).send(pair.tx, { topspeed: true }));
  assert.ok(merged.some(({ wireLength }) => wireLength > 1514), "the driver merges");
  await pause(200);
  await assertAllArrive(pair, captured(SEGMENTS), SEGMENTS.length);
  assert.equal(await feature(pair.rx, "generic-receive-offload"), "on");
});

trial("run leaves GRO off where it was off", async (pair) => {
  await pair.change(`ethtool -K ${pair.rx} gro off`, `ethtool -K ${pair.rx} gro on`);
  await assertAllArrive(pair, captured(SEGMENTS), SEGMENTS.length);
  assert.equal(await feature(pair.rx, "generic-receive-offload"), "off");
});

trial("run switches rx-fcs off, which would spoil every frame, and on again", async (pair) => {
  await pair.change(`ethtool -K ${pair.rx} rx-fcs on`, `ethtool -K ${pair.rx} rx-fcs off`);
  const [frame] = await heardOn(pair.rx, 1, () => from([numbered(1)]).send(pair.tx));
  // With QEMU's e1000e, the card counts the frame and its driver hands over nothing.
  assert.ok(frame?.wireLength === 64 || (!frame && pair.driver === "e1000e"));
  await assertAllArrive(pair, GENERATED, 200);
  assert.equal(await feature(pair.rx, "rx-fcs"), "on");
}, INTEL);

// Carrier, and a device that does drop.

const BLOCKED: Traffic = { ...GENERATED, expect: "none" };
/** Stands for a device that drops everything: no counter of either card shows it. */
const dropOnWire = (pair: Pair) =>
  pair.change(
    `tc qdisc add dev ${pair.tx} clsact
    tc filter add dev ${pair.tx} egress u32 match u32 0 0 action mirred egress redirect dev lo`,
    `tc qdisc del dev ${pair.tx} clsact`,
  );

trial("with a carrier, run believes what arrives and what does not", async (pair) => {
  const leaky = await runOn(pair, BLOCKED);
  assert.deepEqual([leaky.passed, leaky.problem, leaky.received], [false, undefined, 200]);
  await dropOnWire(pair);
  const blocked = await runOn(pair, BLOCKED), lossy = await runOn(pair, GENERATED);
  assert.deepEqual([blocked.passed, blocked.problem], [true, undefined]);
  assert.deepEqual([lossy.passed, lossy.problem, lossy.lost], [false, undefined, 200]);
});

trial("run is inconclusive when the receiving port has no carrier", async (pair) => {
  await pair.unplug(pair.rx);
  const { passed, problem } = await runOn(pair, BLOCKED);
  assert.equal(passed, false);
  assert.match(problem ?? "", /carrier/);
});

trial("run is inconclusive when the receiving port loses its carrier for a while", async (pair) => {
  await dropOnWire(pair);
  const traffic = { ...BLOCKED, pps: 40 };
  let flap: Promise<void> | undefined;
  const { passed, problem } = await runOn(pair, traffic, {
    onProgress({ sent }) {
      if (sent > 0) flap ??= cable(pair.rx, "off").then(() => cable(pair.rx, "on"));
    },
  });
  await flap;
  assert.equal(passed, false);
  assert.match(problem ?? "", /carrier/);
});

trial("run waits for a first carrier", async (pair) => {
  await pair.unplug(pair.rx);
  const plugged = pause(1000).then(() => cable(pair.rx, "on"));
  await assertAllArrive(pair, GENERATED, 200);
  await plugged;
});

// Overruns.

// Only QEMU's e1000 drops when its ring is full; the others hold the frames back.
trial("run counts what a full receive ring misses as unverified, not lost", async (pair) => {
  const { rx } = pair;
  await pair.change(`ethtool -G ${rx} rx 64`, `ethtool -G ${rx} rx 256`);
  // The frames that it holds when the capture starts then come all at once.
  await pair.change(`ip link set ${rx} promisc off`, `ip link set ${rx} promisc on`);
  const before = await counter(rx, "rx_packets"), missed = await counter(rx, "rx_missed_errors");
  const flood = await runOn(pair, { ...GENERATED, count: 5000 }, { xdp: true });
  const arrived = await counter(rx, "rx_packets") - before;
  assert.ok(await counter(rx, "rx_missed_errors") > missed, "the ring overruns");
  assert.deepEqual([flood.received, flood.lost, flood.unverified], [arrived, 0, 5000 - arrived]);
  assert.ok(!flood.passed && flood.problem);
  await assertAllArrive(pair, { ...GENERATED, count: 40 }, 40);
}, ["e1000"]);

// Tags and padding.

const TAGGED = [
  build(ethernet(), vlan({ id: 7 }), ipv4(), udp(), new Uint8Array(100)),
  build(ethernet(), vlan({ id: 0 }), ipv4(), udp({ srcPort: 1 }), new Uint8Array(100)),
  build(ethernet(), vlan({ id: 8 }), vlan({ id: 9 }), ipv4(), udp(), new Uint8Array(101)),
  build(ethernet(), vlan({ id: 4094 }), ipv4(), udp(), new Uint8Array(1472)),
];
const SHORT = range(0, 17).map((size) => numbered(size + 1, { size }));

for (const [name, sender] of Object.entries(SENDERS)) {
  trial(`VLAN tags and short frames arrive unchanged from the ${name} sender`, async (pair) => {
    assert.equal(SHORT[0].bytes.length, 42);
    const packets = [...TAGGED, ...SHORT];
    await assertAllArrive(pair, captured(packets), packets.length, sender);
  });
}

trial("a tag's priority arrives, though on e1000 only with rxvlan off", async (pair) => {
  const { driver, tx, rx } = pair;
  const packets = [
    build(ethernet(), vlan({ id: 7, priority: 5 }), ipv4(), udp(), new Uint8Array(30)),
  ];
  const heard = async () => hexOf(await heardOn(rx, 1, () => from(packets).send(tx)));
  if (driver === "e1000") {
    assert.notDeepEqual(await heard(), hexOf(packets));
    await pair.change(`ethtool -K ${rx} rxvlan off`, `ethtool -K ${rx} rxvlan on`);
  }
  assert.deepEqual(await heard(), hexOf(packets));
});

trial("dump saves tags that the card took off, and filters by them", async ({ tx, rx }) => {
  const write = files.path("dumped.pcap"), listening = Promise.withResolvers<void>();
  const dumping = dump({
    interfaces: [rx],
    filter: "vlan",
    limit: TAGGED.length,
    write,
    signal: AbortSignal.timeout(20_000),
    onListening: () => listening.resolve(),
  });
  await Promise.race([listening.promise, dumping]);
  await from([numbered(1), ...TAGGED]).send(tx, { topspeed: true });
  await dumping;
  assert.deepEqual(hexOf(await readPackets(write)), hexOf(TAGGED));
});

// Ports that act as hosts.

for (const [wire, tag] of [["a bare wire", undefined], ["a VLAN", 7]] as const) {
  trial(`conversations complete over ${wire}`, async ({ tx, rx }) => {
    const ports = {
      near: { interface: tx, vlan: tag, address: "10.0.0.1/24" },
      far: { interface: rx, vlan: tag, address: "10.0.0.2/24" },
    };
    const shared = { from: "near", to: "far", count: 5, timeout: "10s" };
    const conversations = [
      // A reply of many segments, which GRO would merge.
      { ...shared, name: "tcp", service: "tcp/443", reply: 20_000 },
      { ...shared, name: "udp", service: "udp/53" },
      { ...shared, name: "ping", service: "ping" },
    ];
    const before = await counter(tx, "rx_bytes");
    using tagged = capture(rx, { direction: "in", filter: "vlan 7 and tcp", count: 1 });
    const result = await run({ version: 1, ports, conversations });
    assert.ok(result.passed, verdictText(result));
    assert.deepEqual(result.conversations!.map(({ completed }) => completed), [5, 5, 5]);
    assert.ok(await counter(tx, "rx_bytes") - before > 5 * 20_000, "the card got the replies");
    if (tag) { for await (const packet of tagged) assert.equal(packet.tcp?.dstPort, 443); }
  });
}

// Bridging, from each kind of card to another.

trial("bridge forwards tags, and segments that GRO has merged", async (near) => {
  await using far = await pairOf(near.driver === "e1000e" ? "virtio_net" : "e1000e");
  await far.change(`ethtool -K ${far.rx} gro off`, `ethtool -K ${far.rx} gro on`);
  const stop = new AbortController(), ready = Promise.withResolvers<void>();
  const bridging = bridge({
    intf1: near.rx,
    intf2: far.tx,
    signal: stop.signal,
    onReady: ready.resolve,
  });
  try {
    await Promise.race([ready.promise, bridging]);
    const packets = [...TAGGED, ...SEGMENTS];
    const send = () => from(packets).send(near.tx, { topspeed: true });
    const heard = await heardOn(far.rx, packets.length, send);
    assert.deepEqual(hexOf(heard.slice(0, TAGGED.length)), hexOf(TAGGED));
    const stream = (frames: Packet[]) => frames.map(({ payload }) => payload?.toHex()).join("");
    assert.ok(stream(heard) === stream(packets), `${heard.length} frames carry the same stream`);
  } finally {
    stop.abort();
    await bridging;
  }
});
