import assert from "node:assert/strict";
import * as lib from "../../mod.ts";
import { captureBytes, readPackets, seededRandom, snapped, timed } from "../support/packets.ts";
import { run, scratch } from "../support/process.ts";
import { cryptoFrame, sealInitial } from "../support/quic.ts";
import { SAMPLE } from "./sample.ts";
import { connection, datagram, randomBytes } from "./support.ts";

const { build, ethernet, flows, from, icmp, icmpv6, ipv4, ipv6, tcp, udp, vlan } = lib;
const flowsOf = (packets, options = {}, step = 1e6) =>
  Array.fromAsync(from(timed(packets, step)).flows(options));
const pick = (all, ...keys) => all.map((flow) => keys.map((key) => flow[key]).join(" "));

Deno.test("Community IDs, sizes and round trips are tshark's", async () => {
  const random = seededRandom(1), packets = [];
  for (let n = 0; n < 200; n++) {
    const v6 = random(2) === 0,
      host = () => v6 ? `2001:db8::${random(3)}` : `10.0.${random(3) * 100}.1`;
    const ports = { srcPort: 1 + random(60000), dstPort: 1 + random(60000) };
    const type = v6 ? [128, 129, 133, 200][random(4)] : [0, 3, 8, 11, 13, 14][random(6)];
    const inner = [[tcp(ports)], [udp(ports)], [lib.sctp(ports)], [
      (v6 ? icmpv6 : icmp)({ type, code: random(3), id: n }),
    ]];
    const parts = [...inner[random(4)], new Uint8Array(type === 13 || type === 14 ? 12 : 0)];
    packets.push(build(ethernet(), (v6 ? ipv6 : ipv4)({ src: host(), dst: host() }), ...parts));
  }
  const { handshake, segment } = connection();
  packets.push(handshake[0], ...handshake, segment(0, 0, "ab"));
  const fields = ["communityid", "frame.len", "tcp.analysis.initial_rtt"].map((name) =>
    `-e${name}`
  );
  const tshark = ["tshark", "-nr-", "--enable-protocol", "communityid", "-Tfields", ...fields];
  const { out } = await run(tshark, { stdin: captureBytes(timed(packets)) });
  const rows = out.trimEnd().split("\n").map((line) => line.split("\t")),
    all = await flowsOf(packets);
  const sizes = (pairs) =>
    pairs.reduce((sums, [id, size]) => sums.set(id, (sums.get(id) ?? 0) + +size), new Map());
  assert.deepEqual(sizes(all.map((flow) => [flow.communityId, flow.bytes])), sizes(rows));
  assert.equal(all.at(-1).rttMicros, Math.round(1e6 * rows.at(-1)[2]));
});

const one = connection(), again = connection({ isns: [900_000, 70] });
const whole = [...one.handshake, ...one.close(0)], [syn, synAck] = one.handshake;
const datagramFrom = (srcPort, ...link) => build(ethernet(), ...link, ipv4(), udp({ srcPort }));
const ENDINGS = [
  ["a close", whole, ["1 5 closed"]],
  ["a refusal", [syn, one.segment(1, 0, "", "RA")], ["1 2 refused"]],
  ["a repeated SYN", [syn, syn, synAck], ["1 3 open"]],
  ["ports used again after a close", [...whole, ...again.handshake], ["1 5 closed", "2 3 open"]],
  ["ports used again with no close", [...one.handshake, ...again.handshake], [
    "1 3 reused",
    "2 3 open",
  ]],
  ["the same connection twice", [...whole, ...whole], ["1 5 closed", "2 5 closed"]],
  ["UDP a minute apart", [datagramFrom(1), datagramFrom(1)], ["1 1 idle", "2 1 open"], {}, 61e9],
  ["a longer timeout", [datagramFrom(1), datagramFrom(1)], ["1 2 open"], { idle: 70 }, 61e9],
  ["a quiet connection", [one.segment(0, 0), one.segment(1, 0)], ["1 2 open"], {}, 3000e9],
  ["a full table", [1, 2, 1, 3].map((port) => datagramFrom(port)), [
    "2 1 evicted",
    "1 2 open",
    "3 1 open",
  ], { maxFlows: 2 }],
  ["two VLANs", [5, 6].map((id) => datagramFrom(1, vlan({ id }))), ["1 1 open", "2 1 open"]],
  ["VLANs ignored", [5, 6].map((id) => datagramFrom(1, vlan({ id }))), ["1 2 open"], {
    ignoreVlan: true,
  }],
  ["a priority tag", [datagramFrom(1), datagramFrom(1, vlan({ id: 0 }))], ["1 2 open"]],
];
for (const [name, packets, expected, options, step] of ENDINGS) {
  Deno.test(`flows with ${name}`, async () => {
    assert.deepEqual(
      pick(await flowsOf(packets, options, step), "number", "packets", "ending"),
      expected,
    );
  });
}

Deno.test("the client is found when the server's packet comes first", async () => {
  const reply = build(ethernet(), ipv4({ src: "10.0.0.2", dst: "10.0.0.9" }), icmp({ type: 0 }));
  const packets = [connection({ service: 8080 }).handshake[1], one.segment(1, 0), reply];
  assert.deepEqual(
    pick(await flowsOf(packets), "client", "packetsToClient"),
    Array(3).fill("10.0.0.9 1"),
  );
});

Deno.test("a flow goes by the innermost IP header, but not by a quoted one", async () => {
  const underlay = [ethernet(), vlan({ id: 3 }), ipv4({ src: "198.51.100.1" })],
    inner = [ipv6(), udp()];
  const tunnels = [[], [lib.gre()], [udp(), lib.gtp()], [udp(), lib.vxlan(), ethernet()], [
    udp(),
    lib.geneve(),
    ethernet(),
    vlan({ id: 9 }),
  ]];
  const packets = [...tunnels, [icmp({ type: 3 })]].map((tunnel, n) =>
    build(...underlay, ...tunnel, ...n < 5 ? inner : [ipv4(), udp()])
  );
  assert.deepEqual(pick(await flowsOf(packets), "client", "vlans", "packets"), [
    "2001:db8::1  4",
    "2001:db8::1 9 1",
    "198.51.100.1 3 1",
  ]);
});

Deno.test("fragments count for their flow: in a tunnel, or never whole", async () => {
  const payload = randomBytes(seededRandom(1), 40),
    outer = [ethernet(), ipv4(), udp(), lib.vxlan()];
  for (const version of [4, 6]) {
    const plain = datagram(version, 1, payload), inside = datagram(version, 2, payload, { outer });
    const [lacksEnd, lacksStart] = [3, 4].map((id) => datagram(version, id, payload));
    const packets = [plain, inside].flatMap(({ fragment }) => [fragment(24, 48), fragment(0, 24)]);
    const all = await flowsOf([...packets, lacksEnd.fragment(0, 24), lacksStart.fragment(24, 48)]);
    assert.deepEqual(pick(all, "protocol", "serverPort", "packets"), ["udp 9 5", "udp  1"]);
    const warnings = [], pipeline = from([...packets.slice(0, 2), lacksEnd.fragment(0, 24)]);
    const [first] = await pipeline.defragment((line) => warnings.push(line)).toArray();
    assert.deepEqual(first.bytes, plain.whole.bytes);
    assert.match(warnings.join("\n"), /^datagrams left in fragments.*: 1$/);
  }
});

Deno.test("a datagram is made whole across two files", async () => {
  using files = scratch();
  const { fragment } = datagram(4, 1, new Uint8Array(40)),
    parts = [fragment(0, 24), fragment(24, 48)];
  const read = parts.map((part, n) => files.write(`${n}.pcap`, captureBytes([part])));
  const write = files.path("out.pcap"), result = await flows({ read, write });
  assert.partialDeepStrictEqual(result, { flows: 1, fragments: { reassembled: 1, incomplete: 0 } });
  assert.deepEqual((await readPackets(write)).map(String), parts.map(String));
});

const hello = build(lib.tls({ clientHello: { serverName: "a.example" } })).bytes;
const query = build(lib.dns({ questions: [{ name: "a.example" }] })).bytes;
const request = new TextEncoder().encode(
  "GET / HTTP/1.1\r\nHost: a.example:8080\r\nAccept: */*\r\n\r\n",
);
for (
  const [source, service, bytes] of [["tls", 443, hello], ["http", 8080, request], [
    "dns",
    53,
    Uint8Array.of(0, query.length, ...query),
  ]]
) {
  Deno.test(`a ${source} name is read from segments of any size, in reverse order too`, async () => {
    const packets = [1, 2, 7, 1000].flatMap((size) => {
      const { handshake, segment } = connection({ port: 2000 + size, service }), data = [];
      for (let at = 0; at < bytes.length; at += size) {
        data.push(segment(0, at, bytes.subarray(at, at + size)));
      }
      return [...handshake, ...size === 7 ? data.reverse() : data];
    });
    assert.deepEqual(
      pick(await flowsOf(packets), "nameSource", "serverName"),
      Array(4).fill(`${source} a.example`),
    );
  });
}

Deno.test("a name is read across QUIC packets, after STARTTLS and from a cut head, but never in part", async () => {
  const message = hello.subarray(5),
    frames = [cryptoFrame(message, 60), cryptoFrame(message, 0, 60)];
  const initials = frames.map((frame, number) =>
    build(ethernet(), ipv4(), udp({ dstPort: 443 }), sealInitial(frame, { number }))
  );
  const mail = connection({ service: 25 }),
    head = (port, size) => snapped(connection({ port }).segment(0, 0, request), 54 + size);
  const packets = [
    ...initials,
    ...mail.handshake,
    mail.segment(0, 0, "STARTTLS\r\n"),
    mail.segment(0, 10, hello),
    head(2001, 42),
    head(2002, 28),
  ];
  assert.deepEqual(pick(await flowsOf(packets), "nameSource", "serverName"), [
    "quic a.example",
    "tls a.example",
    "http a.example",
    " ",
  ]);
});

Deno.test("the names of many QUIC flows at once are read from their scattered frames", async () => {
  const message = hello.subarray(5);
  const frames = Array.from(message, (_, at) => [...cryptoFrame(message, at, at + 1)]);
  const initials = [frames.slice(20), frames.slice(0, 20)].map((some, number) =>
    sealInitial(Uint8Array.from(some.flat()), { number })
  );
  const packets = Array.from(
    { length: 400 },
    (_, n) =>
      initials.map((bytes) =>
        build(ethernet(), ipv4(), udp({ srcPort: 2000 + n, dstPort: 443 }), bytes)
      ),
  );
  const names = pick(await flowsOf(packets.flat()), "serverName");
  assert.deepEqual(names, Array(400).fill("a.example"));
});

Deno.test("flows() ranks, chooses, saves and extracts", async () => {
  using files = scratch();
  const read = files.write("in.pcap", captureBytes(SAMPLE)), write = files.path("out.pcapng");
  async function numbers(options) {
    const listed = [];
    await flows({ read, ...options, onFlow: ({ number }) => listed.push(number) });
    return listed;
  }
  assert.deepEqual(await numbers({ sort: "packets" }), [2, 3, 1, 4]);
  assert.deepEqual(await numbers({ sort: "gaps", top: 1 }), [3]);
  assert.deepEqual(await numbers({ numbers: [4, 1] }), [1, 4]);
  assert.deepEqual(await numbers({ name: "EXAMPLE." }), [1, 2]);
  assert.deepEqual(await numbers({ name: "ample" }), []);
  assert.deepEqual(await numbers({ filter: "icmp or ip6", count: 5 }), [1]);

  await flows({ read, top: 1, write });
  assert.deepEqual((await readPackets(write)).map(String), SAMPLE.slice(1, 8).map(String));
  const extract = files.path("streams"),
    name = `${extract}/000003_2001-db8--9.40001_2001-db8--2.80`;
  const { extracted, extractedWithGaps } = await flows({ read, extract });
  assert.deepEqual([extracted, extractedWithGaps], [3, 1]);
  assert.equal(Deno.readTextFileSync(`${name}.bin`), "abfg");
  assert.match(Deno.readTextFileSync(`${name}.gaps`), /^# pktkit gaps, version 1.*\n2 3\n$/);
  await assert.rejects(flows({ read, extract }), /already holds streams/);
  await assert.rejects(flows({ read, extract: read }), /is a file: name a folder/);
  await assert.rejects(flows({ read, write: read }), /that file is an input/);
  await assert.rejects(flows({ read: "-", top: 1, write }), /read twice/);
  assert.throws(() => from([]).flows({ idle: 0 }), /idle/);
});

Deno.test("the flows before a capture's damage are given, and then the error", async () => {
  const listed = [];
  await assert.rejects(async () => {
    for await (const { number } of lib.read(captureBytes(SAMPLE).slice(0, -3)).flows()) {
      listed.push(number);
    }
  }, lib.FormatError);
  assert.deepEqual(listed, [1, 2, 3, 4]);
});
