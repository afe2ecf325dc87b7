import assert from "node:assert/strict";
import { sumBytes } from "../../codecs/base/checksum.ts";
import {
  arp,
  build,
  ethernet,
  from,
  icmp,
  icmpv6,
  ipv4,
  ipv6,
  OptionError,
  Packet,
  read,
  tcp,
  udp,
  vlan,
} from "../../mod.ts";
import { captureBytes, seededRandom, snapped, timed } from "../support/packets.ts";
import { mutations } from "../support/printing.ts";
import { PKTKIT, ROOT, run, scratch } from "../support/process.ts";

const MIXED = [
  build(
    ethernet(),
    ipv4({ src: "10.1.2.3", ttl: 9, options: Uint8Array.of(1, 1, 1) }),
    tcp({ dstPort: 443, flags: "SA" }),
    "odd",
  ),
  build(ethernet(), vlan({ id: 7, priority: 5 }), ipv4(), udp({ dstPort: 5000 }), "hello"),
  build(ethernet(), ipv6({ dst: "2001:db8::abcd" }), udp({ srcPort: 7 }), "hello"),
  build(ethernet(), ipv6(), tcp({ dstPort: 81, options: Uint8Array.of(2, 4, 5, 180) })),
  build(ethernet(), ipv4(), icmp({ id: 3 }), "ping"),
  build(ethernet(), ipv6(), icmpv6({ sequence: 4 }), "ping!"),
  build(ethernet(), arp()),
];

Deno.test("tshark finds the fields and the right checksums in built packets", async () => {
  const checks = ["ip", "tcp", "udp"].map((name) => `-o${name}.check_checksum:TRUE`);
  const fields = [
    "vlan.id",
    "ip.ttl",
    "ipv6.dst",
    "tcp.flags",
    ...["ip", "tcp", "udp", "icmp", "icmpv6"].map((name) => `${name}.checksum.status`),
    "arp.opcode",
  ];
  const { out } = await run([
    "tshark",
    "-n",
    "-r-",
    ...checks,
    "-Tfields",
    "-Eseparator=,",
    ...fields.map((name) => `-e${name}`),
  ], { stdin: captureBytes(MIXED) });
  assert.deepEqual(out.trim().split("\n"), [
    ",9,,0x0012,1,1,,,,",
    "7,64,,,1,,1,,,",
    ",,2001:db8::abcd,,,,1,,,",
    ",,2001:db8::2,0x0002,,1,,,,",
    ",64,,,1,,,1,,",
    ",,2001:db8::2,,,,,,1,",
    ",,,,,,,,,1",
  ]);
});

Deno.test("a packet's fields build it again, and given checksums are kept", () => {
  const [first, second] = MIXED;
  assert.deepEqual(
    build(ethernet(first.ethernet), ipv4(first.ipv4), tcp(first.tcp), first.payload!).bytes,
    first.bytes,
  );
  assert.deepEqual(second.vlans, [{ id: 7, priority: 5, dropEligible: false, type: 0x0800 }]);
  assert.equal(second.tcp, undefined);
  assert.equal(build(ipv4(), udp({ checksum: 0xbad })).udp?.checksum, 0xbad);
  assert.equal(snapped(first, 40).tcp, undefined);
});

Deno.test("a packet's text is tcpdump's", async () => {
  const { out } = await run(["tcpdump", "-ntS", "-r", "-"], { stdin: captureBytes(MIXED) });
  assert.equal(`${MIXED.join("\n")}\n`, out);
});

Deno.test("bad fields and options are refused by name", () => {
  assert.throws(() => udp({ dport: 5 } as never), /udp: unknown key "dport"/);
  assert.throws(() => from(MIXED[0] as never), /expected a list of packets/);
  assert.throws(() => ipv4({ dst: "10.0.0" }), /ipv4.dst: expected an IPv4 address, got "10.0.0"/);
  assert.throws(
    () => build(udp({ dstPort: 70000 })),
    /udp.dstPort: expected a whole number from 0 to 65535/,
  );
  assert.throws(
    () => from([]).edit({ pnta: "x" } as never),
    (error) => error instanceof OptionError && /"pnta"/.test(error.message),
  );
});

Deno.test("a script's slips are refused, and give no wrong result", async () => {
  assert.throws(() => build(ethernet(), ipv4 as never), /part 2 is no layer/);
  await assert.rejects(from(MIXED).filter(() => Promise.resolve(false)).count(), /cannot be async/);
  await assert.rejects(from(MIXED).stage((() => {}) as never).count(), /must return a batch/);
});

Deno.test("the checksum's sum agrees with RFC 1071's plain loop", () => {
  const random = seededRandom(3),
    bytes = Uint8Array.from({ length: 70_000 }, (_, i) => i > 30_000 ? 255 : random(256));
  for (let n = 0; n < 300; n++) {
    const start = random(100), end = start + random(n % 10 ? 200 : 69_000);
    let sum = 0;
    for (let at = start; at < end; at++) sum += (at - start) % 2 ? bytes[at] : bytes[at] * 256;
    assert.equal(sumBytes(bytes, start, end), sum && (sum % 0xffff || 0xffff));
  }
});

const FILTERS = [
  "tcp",
  "ip6 and udp src port 7",
  "vlan 7 and udp",
  "not arp and greater 60",
  "net 10.0.0.0/8 or icmp",
  "ip[2:2] - ((ip[0] & 0xf) << 2) > 15",
  "ip[12:4] > 0x80000000",
  "ip[8] / ip[1] = 0 or ip[8] % 5 = 4",
  "(ether[14] ^ 0xff) * 3 >> 2 >= 100 and -ether[12] < 0xfffffff9",
  "1 << ip[9] = 64",
  "ether[ether[14] & 0x3f] != 0",
  "ip6 protochain 17",
  "tcp[tcpflags] & tcp-syn != 0",
  `${"udp or ".padEnd(5000)}arp`, // Too long for the optimizer.
];
Deno.test("filters keep the packets that tcpdump keeps", async () => {
  using files = scratch();
  const random = seededRandom(4), whole = [...MIXED, ...mutations(MIXED, 800)];
  const packets = timed(
    whole.map((packet) => random(5) ? packet : snapped(packet, 14 + random(50))),
    1e9,
  );
  const path = files.write("in.pcap", captureBytes(packets));
  await Promise.all(FILTERS.map(async (filter) => {
    const { bytes } = await run(["tcpdump", "-r", path, "-w", "-", filter]);
    const [theirs, ours] = await Promise.all(
      [
        read(files.write(filter.replace(/ +/g, " ").replace(/\W/g, "_"), bytes)),
        read(path).filter(filter),
      ].map((p) => p.toArray()),
    );
    assert.ok(theirs.length > 0, filter);
    assert.deepEqual(
      ours.map(({ seconds }) => seconds),
      theirs.map(({ seconds }) => seconds),
      filter,
    );
  }));
});

Deno.test("stages chain, and a pipeline can be used again", async () => {
  const pipeline = from(MIXED).filter((packet) => packet.udp).edit({ portmap: "9:53" })
    .map((packet) => packet.ipv6 ? [packet, packet] : null);
  assert.deepEqual((await pipeline.toArray()).map((packet) => packet.udp?.dstPort), [53, 53]);
  assert.equal(await pipeline.take(1).count(), 1);
  assert.equal(MIXED[2].udp?.dstPort, 9);
  assert.ok(
    (await from(MIXED).stage((batch) => batch.keep((_, i) => i === 6)).toArray())[0] instanceof
      Packet,
  );
});

Deno.test("files need neither libpcap nor --allow-ffi, and a missing libpcap is explained", async () => {
  using files = scratch();
  const path = files.write("in.pcap", captureBytes(MIXED)),
    deno = [Deno.execPath(), "run", "-RW", `${ROOT}cli.ts`];
  const [printed, edited, filtered] = await Promise.all([
    run([...deno, "dump", "-nr", path]),
    run([...deno, "rewrite", "-i", path, "-o", files.path("out"), "--ttl=3"]),
    run([...PKTKIT, "dump", "-nr", path, "tcp"], {
      env: { PKTKIT_LIBPCAP: "/nowhere/libpcap.so" },
    }),
  ]);
  assert.equal(printed.out.split("\n").length, MIXED.length + 1, printed.err);
  assert.equal(edited.code, 0, edited.err);
  assert.match(filtered.err, /apt install libpcap0\.8/);
  assert.equal(filtered.code, 1);
});
