// What replay sends, as tcpdump sees it arrive.

import assert from "node:assert/strict";
import { arp, build, ethernet, ipv4, ipv6, type Packet, tcp, udp } from "../../mod.ts";
import { BEFORE, SHAPES } from "../support/edit_cases.ts";
import { testLab } from "../support/lab.ts";
import { captureBytes, readPackets, snapped, timed } from "../support/packets.ts";
import { PKTKIT, run } from "../support/process.ts";
import { TCPDUMP } from "../support/tcpdump.ts";
import { assertNear, counting, hexOf, numbered, numbersOf, range, SECOND_WIRE } from "./support.ts";

const TEN = range(1, 10);
const ORDERS: [flags: string, numbers: number[]][] = [
  ["", TEN],
  ["--loop=3 --limit=25", [...TEN, ...TEN, ...range(1, 5)]],
  ["-K -l 0 -L 2500", range(0, 2499).map((n) => n % 10 + 1)],
  ["--include=2-3,9- -l 2", [2, 3, 9, 10, 2, 3, 9, 10]],
  ["--exclude=1,3-9", [2, 10]],
  ["--sender=pcap", TEN],
  ["--xdp --xdp-batch-size=3 -l 150", range(0, 1499).map((n) => n % 10 + 1)],
  ["--portmap=1-9:77", [...Array(9).fill(77), 10]],
];
Deno.test("replay sends the packets that its flags choose, in order", async () => {
  await using lab = await testLab();
  const file = lab.write("ten.pcap", counting(10));
  for (const [flags, numbers] of ORDERS) {
    const heard = await lab.listen();
    const { out, err } = await lab.pktkit([
      "replay",
      "-i",
      "lab0",
      "-t",
      ...flags.split(" ").filter(Boolean),
      file,
    ]);
    assert.match(
      out,
      new RegExp(`^Actual: ${numbers.length} packets \\(${60 * numbers.length} bytes\\)`),
      `${flags}: ${err}`,
    );
    assert.deepEqual(numbersOf(await heard.packets(numbers.length)), numbers, flags);
  }
});

Deno.test("replay takes files, folders and standard input, and a cut file's whole packets", async () => {
  await using lab = await testLab();
  Deno.mkdirSync(lab.path("folder/below"), { recursive: true });
  const one = (name: string, n: number) => lab.write(name, captureBytes([numbered(n)]));
  one("folder/z", 3), one("folder/below/a", 2);
  const cut = lab.write("cut", captureBytes([numbered(5), numbered(6)]).subarray(0, -9)),
    heard = await lab.listen();
  const args = ["replay", "-i", "lab0", "-l", "2", one("first", 1), lab.path("folder"), "-", cut];
  const { code, out, err } = await lab.pktkit(args, {
    stdin: captureBytes([numbered(4)], "pcapng"),
  });
  assert.deepEqual(numbersOf(await heard.packets(10)), [1, 2, 3, 4, 5, 1, 2, 3, 4, 5]);
  assert.deepEqual([code, /^Actual: 10 packets/.test(out), /cut short after packet 1/.test(err)], [
    255,
    true,
    true,
  ]);
});

const CONVERSATION = timed(
  range(1, 40).map((n) => {
    const [client, server] = [`10.0.${n % 3}.1`, "172.16.0.9"], up = n % 3 !== 1;
    const ports = up
      ? { srcPort: 4000 + n % 5, dstPort: 80 }
      : { srcPort: 80, dstPort: 4000 + n % 5 };
    return build(
      ethernet(),
      ipv4(up ? { src: client, dst: server } : { src: server, dst: client }),
      tcp({ ...ports, seq: n, ack: 7, flags: "PA" }),
      "x".repeat(n + 6),
    );
  }),
  0.4e9,
);

const SAME_AS_ORIGINAL = [
  "-c CACHE --pnat=10.0.0.0/8:192.168.0.0/16 --ttl=-9 --portmap=80:8080 --enet-dmac=02:00:00:00:0d:01,02:00:00:00:0d:02 FILE",
  "-c CACHE --endpoints=1.1.1.1:2.2.2.2 --enet-vlan=add --enet-vlan-tag=9 --enet-vlan-pri=1 --enet-vlan-cfi=0 --flow-expiry=3 FILE",
  "--dualfile --seed=5 FILE FILE",
  "--loop=3 --unique-ip -c CACHE FILE",
];
Deno.test("replay and tcpreplay-edit deliver the same packets to the same ports, and the same text", async () => {
  await using lab = await testLab();
  await lab.sh(SECOND_WIRE);
  const file = lab.write("in.pcap", captureBytes(CONVERSATION)), cache = lab.path("cache");
  await lab.run(["tcpprep", "--port", "--exclude=P:4-5", "-i", file, "-o", cache]);
  for (const line of SAME_AS_ORIGINAL) {
    const args = [
      "-t",
      "-i",
      "lab0",
      "-I",
      "far0",
      ...line.split(" ").map((word) => ({ FILE: file, CACHE: cache })[word] ?? word),
    ];
    const results = [];
    for (const program of [["tcpreplay-edit"], [...PKTKIT, "replay"]]) {
      const heard = await Promise.all([lab.listen("lab1"), lab.listen("far1")]),
        { out } = await lab.run([...program, ...args]);
      const counts = [...out.matchAll(/Successful packets: +(\d+)/g)].map(([, count]) =>
        Number(count)
      );
      const packets = await Promise.all(heard.map((port, n) => port.packets(counts[n])));
      // The original shows the expired flows under "Flows unique".
      results.push({
        packets: packets.map(hexOf),
        text: out.replace(/\d+\.\d+/g, "N").replace(/(Flows unique:).*/g, "$1"),
      });
    }
    assert.deepEqual(results[1], results[0], line);
  }
});

Deno.test("replay keeps the file's order across two ports, and refuses another file's cache", async () => {
  await using lab = await testLab();
  await lab.sh(SECOND_WIRE);
  const packets = range(1, 600).map((n) => numbered(n, { dstPort: n * n % 7 < 2 ? 53 : 5000 }));
  const file = lab.write("in.pcap", captureBytes(packets)), cache = lab.path("cache");
  await lab.run(["tcpprep", "--port", "-i", file, "-o", cache]);
  const heard = await Promise.all([lab.listen("lab1"), lab.listen("far1")]),
    args = ["replay", "-t", "-i", "lab0", "-I", "far0", "-c", cache];
  const refusal = await lab.pktkit([...args, lab.write("other.pcap", counting(601))]);
  assert.match(refusal.err, /covers 600 packets and the capture has 601/);
  await lab.pktkit([...args, file]);
  const primary = packets.filter((packet) => packet.udp!.dstPort === 53).length;
  const arrived = [...await heard[0].packets(primary), ...await heard[1].packets(600 - primary)];
  assert.deepEqual(
    numbersOf(arrived.sort((a, b) => a.seconds - b.seconds || a.nanos - b.nanos)),
    range(1, 600),
  );
});

Deno.test("edits do not pile up over preloaded passes, and --unique-ip counts passes", async () => {
  await using lab = await testLab();
  const packets = [
    numbered(1, { src: "0.0.0.0", dst: "10.0.0.9" }),
    build(ethernet(), ipv6({ src: "::9", dst: "::5" }), udp()),
    build(ethernet(), arp()),
  ];
  const heard = await lab.listen(),
    flags = ["-K", "-l", "4", "--ttl=-10", "--unique-ip", "--unique-ip-loops=2"];
  const { err } = await lab.pktkit([
    "replay",
    "-i",
    "lab0",
    ...flags,
    lab.write("in", captureBytes(packets)),
  ]);
  assert.equal(err, "File Cache is enabled\n");
  const facts = ({ ipv4, ipv6, arp }: Packet) =>
    arp ? "arp" : `${(ipv4 ?? ipv6)!.src} ${(ipv4 ?? ipv6)!.dst} ${ipv4?.ttl ?? ipv6?.hopLimit}`;
  const [first, second] = [["0.0.0.0 10.0.0.9 54", "::9 ::5 54", "arp"], [
    "255.255.255.254 10.0.0.10 54",
    "::a ::4 54",
    "arp",
  ]];
  const arrived = await heard.packets(12);
  assert.deepEqual(arrived.map(facts), [...first, ...first, ...second, ...second]);
  assert.deepEqual(
    arrived[6].bytes,
    build(
      ethernet(),
      ipv4({ src: "255.255.255.254", dst: "10.0.0.10", ttl: 54 }),
      udp({ srcPort: 1 }),
      new Uint8Array(18),
    ).bytes,
  );
});

Deno.test("a preloaded capture of 20 MB arrives byte for byte", async () => {
  await using lab = await testLab();
  const packets = range(1, 1400).map((n) => numbered(n, { size: 16_000 - n }));
  const heard = await lab.listen();
  await lab.pktkit(["replay", "-i", "lab0", "-t", "-K", lab.write("in", captureBytes(packets))]);
  assert.deepEqual(hexOf(await heard.packets(packets.length)), hexOf(packets));
});

Deno.test("--pktlen pads, and --loss leaves out a repeatable share", async () => {
  await using lab = await testLab();
  const heard = await lab.listen(), whole = numbered(1, { size: 200 });
  await lab.pktkit([
    "replay",
    "-i",
    "lab0",
    "--pktlen",
    lab.write("cut", captureBytes([snapped(whole, 50)])),
  ]);
  assert.deepEqual(hexOf(await heard.packets(1)), hexOf([whole]));

  const lossy = await lab.listen(),
    args = [
      "replay",
      "-t",
      "--json",
      "--loss=30",
      "--loss-seed=1",
      lab.write("in", counting(1000)),
    ];
  const { sent, failed } = JSON.parse((await lab.pktkit([...args, "-i", "lab0"])).out);
  await lab.pktkit([...args, "-w", lab.path("again.pcap")]);
  assert.ok(sent > 650 && sent < 750 && failed === 0);
  assert.deepEqual(
    hexOf(await lossy.packets(sent)),
    hexOf(await readPackets(lab.path("again.pcap"))),
  );
});

Deno.test("random edits start from the original in each pass, and an empty pass ends no loop", async () => {
  await using lab = await testLab();
  const rules = lab.write("rules", "drop first 50\n"), file = lab.write("in", counting(1));
  for (const rate of ["--topspeed", "--pps=10000"]) {
    const heard = await lab.listen();
    const flags = [rate, "--json", "--loop=1000", "--ttl=-1", `--fragroute=${rules}`];
    const { sent } = JSON.parse((await lab.pktkit(["replay", "-i", "lab0", ...flags, file])).out);
    assertNear(sent, 500, 80); // Five standard deviations.
    const hops = (await heard.packets(sent)).map(({ ipv4 }) => ipv4!.ttl);
    assert.deepEqual(hops, Array(sent).fill(63), rate);
  }
});

Deno.test("an endless loop with nothing to send ends at once, or by chance after --duration", async () => {
  await using lab = await testLab();
  const one = lab.write("one", counting(1)), none = lab.write("none", counting(0));
  const dropAll = `--fragroute=${lab.write("rules", "drop first 100\n")}`;
  for (const rate of ["--topspeed", "--pps=10"]) {
    for (
      const flags of [
        [none],
        ["--include=2", one],
        ["--fuzz-seed=1", none],
        ["--fuzz-seed=1", "--include=2", one],
        ["--preload-pcap", dropAll, one],
        ["--duration=0.1", dropAll, one],
        ["--duration=0.1", "--loss=100", one],
        ["--duration=0.1", "--fuzz-seed=1", none],
      ]
    ) {
      const args = ["replay", "-i", "lab0", "--loop=0", rate, ...flags];
      assert.equal((await lab.pktkit(args, { timeoutMs: 20_000 })).code, 0, args.join(" "));
    }
  }
  const cut = lab.write("cut", counting(1).subarray(0, -9));
  const { code, err } = await lab.pktkit(["replay", "-i", "lab0", "-l0", "--fuzz-seed=1", cut], {
    timeoutMs: 20_000,
  });
  assert.deepEqual([code, /cut short before its first whole packet/.test(err)], [255, true]);
  assert.equal(await lab.arrived(), 0);
});

Deno.test("--workers sends everything once, and each flow in order", async () => {
  await using lab = await testLab();
  const packets = range(1, 3000).map((seq) =>
    build(ethernet(), ipv4(), tcp({ srcPort: seq % 20, seq }))
  );
  const heard = await lab.listen(), file = lab.write("in", captureBytes(packets));
  const stats = JSON.parse(
    (await lab.pktkit([
      "replay",
      "-i",
      "lab0",
      "-t",
      "--workers=3",
      "--limit=2500",
      "--json",
      file,
    ])).out,
  );
  const byFlow = (list: Packet[]) =>
    Object.groupBy(list.map((packet) => packet.tcp!.seq), (seq) => seq % 20);
  assert.deepEqual(byFlow(await heard.packets(2500)), byFlow(packets.slice(0, 2500)));
  assert.deepEqual([stats.sent, stats.flows.unique], [2500, 20]);
});

Deno.test("--xdp gives each worker a queue, and sends nothing if the port has too few", async () => {
  await using lab = await testLab();
  await lab.sh(SECOND_WIRE.replace("up type", "up numtxqueues 2 numrxqueues 2 type"));
  const heard = await lab.listen("far1"), file = lab.write("in", counting(200));
  const replay = (...flags: string[]) =>
    lab.run([...PKTKIT, "replay", "-i", "far0", "--xdp", ...flags, file]);
  for (const rate of ["--topspeed", "--pps=5000"]) {
    const { code, err } = await replay(rate, "--workers=3");
    assert.equal(code, 255);
    assert.match(err, /^pktkit replay: "far0" has fewer queues than --workers[^\n]+\n$/);
  }
  assert.equal(await lab.arrived("far1"), 0);
  assert.equal((await replay("--pps=5000", "--workers=2")).code, 0);
  const numbers = numbersOf(await heard.packets(200));
  assert.deepEqual(numbers.toSorted((a, b) => a! - b!), range(1, 200));
});

Deno.test("a frame over the MTU fails whole and is explained once, with every sender", async () => {
  await using lab = await testLab();
  await lab.sh("ip link set lab0 mtu 9000");
  const file = lab.write(
    "in",
    captureBytes([18, 9500, 8000, 9500, 18].map((size, n) => numbered(n + 1, { size }))),
  );
  for (const sender of ["--sender=socket", "--sender=pcap", "--xdp"]) {
    const heard = await lab.listen(),
      { code, out, err } = await lab.pktkit(["replay", "-i", "lab0", sender, file]);
    assert.deepEqual(
      (await heard.packets(3)).map(({ wireLength }) => wireLength),
      [60, 8042, 60],
      sender,
    );
    assert.match(out, /Actual: 3 packets \(8162 bytes\)[^]*Failed packets: +2\n/);
    assert.match(
      err,
      /^[^\n]*packet 2 \(9542 bytes\) is too big for "lab0", whose MTU is 9000: raise the MTU[^\n]*\n$/,
    );
    assert.equal(code, 0);
  }
});

Deno.test("--xdp delivers frames of every size byte for byte, with gaps between them too", async () => {
  await using lab = await testLab();
  const packets = range(1, 1500).map((n) => numbered(n, { size: n % 7 ? 18 + n % 99 : 2006 - n }));
  const heard = await lab.listen(), file = lab.write("in", captureBytes(packets));
  await lab.pktkit(["replay", "-i", "lab0", "-t", "--xdp", "--exclude=3,40-90", file]);
  const kept = packets.filter((_, i) => i !== 2 && (i < 39 || i > 89));
  assert.deepEqual(hexOf(await heard.packets(kept.length)), hexOf(kept));
});

Deno.test("a full queue is waited for, and a link without carrier is reported", async () => {
  await using lab = await testLab();
  await lab.sh("tc qdisc add dev lab0 root tbf rate 2mbit burst 2k limit 2k");
  const heard = await lab.listen(),
    args = ["replay", "-i", "lab0", "-t", "--json", lab.write("in", counting(500))];
  // Packets that the shaper lets go on different cores can overtake each other.
  const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))!;
  const shaped = await lab.run(["taskset", "-c", core, ...PKTKIT, ...args]);
  const { ports: [port] } = JSON.parse(shaped.out);
  assert.deepEqual(numbersOf(await heard.packets(500)), range(1, 500));
  assert.ok(port.retriedNoBuffers > 0 && port.failed === 0);

  await lab.sh(
    "ip link set lab1 down; until ip -o link show lab0 | grep -q NO-CARRIER; do sleep 0.01; done",
  );
  const { out, err } = await lab.pktkit(args);
  assert.deepEqual([JSON.parse(out).sent, JSON.parse(out).failed], [0, 500]);
  assert.match(err, /"lab0" is down or has no carrier/);
  assert.equal((await lab.pktkit([...args, "-W"])).err, "");
});

Deno.test("frames that stay in the --xdp queue of a dead link count as neither packets nor bytes", async () => {
  await using lab = await testLab();
  const heard = await lab.listen(), file = lab.write("in", counting(10));
  const sending = lab.start([
    ...[...PKTKIT, "replay", "-i", "lab0", "--xdp", "--json"],
    ...["--pps=5000", "--loop=0", "--duration=60", file],
  ]);
  const [first] = await heard.packets(1);
  await lab.sh("ip link set lab0 down");
  await sending.says(/is down/);
  const { sent, bytes } = JSON.parse((await sending.stop()).out);
  assert.equal(bytes, sent * first.bytes.length);
});

Deno.test("a paced replay gives every line of fragroute's echo, as one at top speed does", async () => {
  await using lab = await testLab();
  const files = ["--fragroute", lab.write("rules", "echo hello\n"), lab.write("in", counting(3))];
  for (const rate of ["--topspeed", "--pps=1000"]) {
    const { err } = await lab.pktkit(["replay", "-i", "lab0", rate, ...files]);
    assert.equal(err.match(/hello/g)?.length, 3, rate);
  }
});

/** Holds a tun device open, which gives it a carrier. */
const TUN_READER = `
  const libc = Deno.dlopen("libc.so.6", { open: { parameters: ["buffer", "i32"], result: "i32" }, ioctl: { parameters: ["i32", "u64", "buffer"], result: "i32" } }).symbols;
  const request = new Uint8Array(40), encode = (text) => new TextEncoder().encode(text);
  request.set(encode("tun0")), request.set([0x01, 0x10], 16);
  console.log(libc.ioctl(libc.open(encode("/dev/net/tun\\0"), 2), 0x400454can, request) === 0 ? "open" : "failed");
  setTimeout(() => {}, 60_000);`;

Deno.test("a link type that does not fit the port is refused with the flag that converts", async () => {
  await using lab = await testLab();
  const bare = build(ipv4(), udp({ srcPort: 1 })),
    raw = lab.write("raw", captureBytes([bare])),
    heard = await lab.listen();
  const refusal = await lab.pktkit(["replay", "-i", "lab0", raw]);
  assert.deepEqual([refusal.code, refusal.out], [255, ""]);
  assert.match(refusal.err, /raw IP and the port takes Ethernet: add --dlt=enet/);
  const cooked = lab.write("cooked", captureBytes([SHAPES["Linux cooked"](BEFORE)]));
  assert.match(
    (await lab.pktkit(["replay", "-i", "lab0", cooked])).err,
    /Linux cooked and the port takes Ethernet: add --dlt=enet/,
  );
  await lab.pktkit([
    "replay",
    "-i",
    "lab0",
    "--dlt=enet",
    "--enet-dmac=02:00:00:00:00:02",
    "--enet-smac=02:00:00:00:00:01",
    raw,
  ]);
  assert.deepEqual(
    hexOf(await heard.packets(1)),
    hexOf([build(ethernet(), ipv4(), udp({ srcPort: 1 }))]),
  );
});

const mayUseTun = (await run(["test", "-w", "/dev/net/tun"])).code === 0;

Deno.test(
  "link types are converted for tun (needs /dev/net/tun)",
  { ignore: !mayUseTun },
  async () => {
    await using lab = await testLab();
    const bare = build(ipv4(), udp({ srcPort: 1 })), raw = lab.write("raw", captureBytes([bare]));
    await lab.start([Deno.execPath(), "eval", TUN_READER]).says(/open/);
    await lab.sh("ip link set tun0 up");
    const tcpdump = lab.start([
      ...TCPDUMP,
      "-i",
      "tun0",
      "-c",
      "2",
      "--immediate-mode",
      "-w",
      lab.path("tun.pcap"),
    ]);
    await tcpdump.says(/listening/);
    const frames = lab.write(
      "frames",
      captureBytes([build(ethernet(), arp()), build(ethernet(), ipv4(), udp({ srcPort: 1 }))]),
    );
    assert.match(
      (await lab.pktkit(["replay", "-i", "tun0", raw, frames])).err,
      /takes only IP, so packet 1/,
    );
    await tcpdump.ended;
    assert.deepEqual(hexOf(await readPackets(lab.path("tun.pcap"))), hexOf([bare, bare]));
  },
);

const REFUSALS: [args: string, code: number, message: RegExp][] = [
  ["-i nope FILE", 255, /no interface "nope"/],
  ["-i lab0 missing.pcap", 255, /cannot read "missing.pcap": No such file/],
  ["-i lab0 --sleep-accel=5 FILE", 1, /--sleep-accel is not needed/],
  ["-i lab0 --rdtsc-clicks=5 FILE", 1, /--rdtsc-clicks is not needed/],
  ["-i lab0 --netmap FILE", 255, /netmap:lab0.*--xdp/],
  ["-i lab0 --nm-delay=1 FILE", 1, /--nm-delay needs --netmap/],
  ["-i lab0 --io-uring FILE", 1, /--io-uring is not supported.*--xdp/],
  ["-i lab0 --raw FILE", 1, /--raw is not supported.*tun/],
  ["-i lab0 -t --pps=5 FILE", 1, /does not go with/],
  ["-i lab0 -I lab1 --dualfile FILE", 255, /--dualfile: needs files in pairs/],
  ["-i lab0 --workers=2 -", 255, /--workers: needs files/],
  ["FILE", 1, /--intf1/],
];
Deno.test("replay refuses in one line, with the original's exit codes", async () => {
  await using lab = await testLab();
  const file = lab.write("in", counting(1));
  await Promise.all(REFUSALS.map(async ([args, expected, message]) => {
    const { code, err } = await lab.pktkit([
      "replay",
      ...args.split(" ").map((word) => word === "FILE" ? file : word),
    ]);
    assert.match(err, message);
    assert.deepEqual([code, err.split("\n").length], [expected, 2], args);
  }));
});
