import assert from "node:assert/strict";
import { inspect } from "node:util";
import { FORMATS } from "../../codecs/define/codec.ts";
import { BUILT_IN } from "../../codecs/packets/known_layers.ts";
import { TABLES } from "../../codecs/text/dispatch.ts";
import * as lib from "../../mod.ts";
import { captureBytes, hex, snapped, timed } from "../support/packets.ts";
import { ROOT, run, scratch } from "../support/process.ts";

const { build, ethernet, from, icmp, ipv4, ipv6, Packet, read, tcp, udp, vlan, vxlan } = lib;
const names = (packet) => packet.layers.map(({ name }) => name).join(" ");
const tunnelled = (ip = {}, ports = {}, payload = "hello", outer = {}) =>
  build(ethernet(), ipv4(outer), udp(), vxlan(), ethernet(), ipv4(ip), tcp(ports), payload);
const PLAIN = build(ethernet(), ipv4(), udp(), "hello");

Deno.test("IP is found behind every tag that tcpdump looks behind, and behind SNAP", async () => {
  const packets = [0x8100, 0x88a8, 0x9100, 0x9200]
    .map((type) => build(ethernet({ type }), vlan(), ipv4({ ttl: 9 }), udp()))
    .concat(build(ethernet(), lib.snap(), ipv4({ ttl: 9 }), udp()));
  const { out } = await run(["tcpdump", "-nvr", "-"], { stdin: captureBytes(packets) });
  assert.equal(out.match(/ttl 9,/g)?.length, packets.length);
  assert.deepEqual(packets.map((packet) => packet.ipv4?.ttl), packets.map(() => 9));
});

Deno.test("each link type and EtherType of a codec has a printer, and its name is its export's", () => {
  const inEthernetPrinter = ["vlan", "llc", "arista"];
  const unknownToTcpdump = ["vnTag", "eTag", "pbb", "ciscoMetadata", "ciscoTimeTag", "mpacket"];
  for (const { name, definition } of BUILT_IN) {
    assert.equal(lib[name]?.format, FORMATS.get(name));
    if ([...inEthernetPrinter, ...unknownToTcpdump].includes(name)) continue;
    for (const table of ["linkType", "etherType"]) {
      for (const number of definition[table] ?? []) assert.ok(TABLES[table].get(number), name);
    }
  }
});

const deep = Array.from({ length: 70 }, () => ipv4());
// deno-fmt-ignore
const STOPS = [
  ["a whole packet", PLAIN, "ethernet ipv4 udp", undefined],
  ["a cut payload", snapped(PLAIN, 44), "ethernet ipv4 udp", undefined],
  ["a cut header", snapped(PLAIN, 38), "ethernet ipv4", "truncated udp 34"],
  ["a wrong version", build(ethernet(), ipv4({ version: 5 })), "ethernet", "malformed ipv4 14"],
  ["a short header", build(ipv4({ headerSize: 16 })), "", "malformed ipv4 0"],
  ["a length too small", build(ipv4({ length: 24 }), udp()), "ipv4", "malformed udp 20"],
  ["a length too great", build(ipv4({ length: 99 }), udp()), "ipv4 udp", "truncated ipv4 0"],
  ["a later fragment", build(ipv4({ fragmentOffset: 8 }), udp()), "ipv4", "fragment ipv4 0"],
  ["deep tunnels", build(...deep), "ipv4 ".repeat(63).trim(), "nesting ipv4 1260"],
];
for (const [title, packet, layers, stop] of STOPS) {
  Deno.test(`the layers and the stop of ${title}`, () => {
    const { stopped } = packet;
    assert.equal(names(packet), layers);
    assert.equal(stopped && `${stopped.reason} ${stopped.layer} ${stopped.offset}`, stop);
  });
}

const padded = (packet) => new Packet(Uint8Array.of(...packet.bytes, 7, 7, 7));
const overSnap = (text) => build(ethernet(), lib.snap(), ipv4(), udp(), text);
const quoting = (ip) => build(ipv4(), icmp({ type: 3 }), tunnelled(ip).inner!.bytes.slice(14, 42));
// deno-fmt-ignore
const CHANGES = [
  ["an inner address", tunnelled(), { inner: { ipv4: { src: "10.0.0.1" } } }, tunnelled({ src: "10.0.0.1" })],
  ["an inner payload", tunnelled(), { inner: { payload: "longer" } }, tunnelled({}, {}, "longer")],
  ["an inner option", tunnelled(), { tcp: { mss: 9 } }, tunnelled({}, { mss: 9 })],
  ["the inner packet", tunnelled(), { inner: PLAIN }, build(ethernet(), ipv4(), udp(), vxlan(), PLAIN)],
  ["an outer address", tunnelled(), { ipv4: { dst: "10.0.0.1" } }, tunnelled({}, {}, "hello", { dst: "10.0.0.1" })],
  ["a spread header", PLAIN, { ipv4: { ...PLAIN.ipv4, ttl: 1 } }, build(ethernet(), ipv4({ ttl: 1 }), udp(), "hello")],
  ["a payload before padding", padded(PLAIN), { payload: "" }, padded(build(ethernet(), ipv4(), udp()))],
  ["a payload in 802.3", overSnap("a"), { payload: "abc" }, overSnap("abc")],
  ["a cut packet", snapped(tunnelled(), 105), { tcp: { seq: 7 } }, snapped(tunnelled({}, { seq: 7 }), 105)],
  ["a cut payload", snapped(PLAIN, 44), { payload: "a" }, build(ethernet(), ipv4(), udp(), "a")],
  ["a cut quote", quoting({}), { inner: { ipv4: { ttl: 1 } } }, quoting({ ttl: 1 })],
  ["no checksum", build(ipv4(), udp({ checksum: 0 })), { payload: "a" }, build(ipv4(), udp({ checksum: 0 }), "a")],
  ["a wrong checksum elsewhere", build(ipv4(), tcp({ checksum: 1 })), { ipv4: { ttl: 1 } }, build(ipv4({ ttl: 1 }), tcp({ checksum: 1 }))],
  ["a length, wrongly", PLAIN, { ipv4: { length: 5 } }, build(ethernet(), ipv4({ length: 5 }), udp(), "hello")],
];
for (const [title, packet, changes, expected] of CHANGES) {
  Deno.test(`with changes ${title}`, () => {
    const before = packet.bytes.slice();
    assert.deepEqual(packet.with(changes), expected);
    assert.deepEqual(packet.bytes, before);
  });
}

Deno.test("an edit that cuts IP behind SNAP lowers the frame's length too", async () => {
  const cut = await from([overSnap("a".repeat(200))]).edit({ mtu: 100, mtuTrunc: true }).toArray();
  assert.deepEqual(cut[0].ethernet?.type, 8 + cut[0].ipv4!.length);
  assert.ok(cut[0].ipv4!.length <= 100);
});

Deno.test("with refuses what it cannot do", () => {
  assert.throws(() => PLAIN.with({ ipv4: { ttl: 300 } }), /ipv4.ttl: .* 0 to 255, got 300/);
  assert.throws(() => PLAIN.with({ tcp: {} }), /tcp: the packet has no such layer/);
  assert.throws(() => PLAIN.with({ ipv5: {} } as never), /did you mean ipv/);
  assert.throws(() => PLAIN.with({ inner: {} }), /carries no other/);
  assert.throws(() => tunnelled().with({ payload: "", tcp: { seq: 1 } }), /is replaced/);
});

Deno.test("each changes packets in place as the builders would, and drops them", async () => {
  const pipeline = () => from([tunnelled({}, { mss: 1 }), PLAIN]);
  const changed = await pipeline().each((packet) => {
    if (!packet.vxlan) return false;
    assert.throws(() => packet.ipv4!.ttl = 300, /0 to 255, got 300/);
    assert.throws(() => packet.layer(tcp)!.windowScale = 1, /change the packet's size/);
    packet.ipv4!.dst = "10.0.0.1";
    Object.assign(packet.layer(ipv4, 1)!, { src: "10.9.8.7", ttl: 3 });
    Object.assign(packet.layer(tcp)!, { dstPort: 8, flags: "A", mss: 2 });
  }).toArray();
  const ports = { dstPort: 8, flags: "A", mss: 2 };
  const expected = tunnelled({ src: "10.9.8.7", ttl: 3 }, ports, "hello", { dst: "10.0.0.1" });
  assert.deepEqual(changed.map(({ bytes }) => bytes), [expected.bytes]);
  assert.equal(await pipeline().each((packet) => packet.udp?.dstPort === 9), 1);
  await assert.rejects(pipeline().each(() => Promise.resolve()).count(), /cannot be async/);
});

Deno.test("a movable view checks its values, and keeps checksums right", () => {
  const { bytes } = build(ipv4(), tcp(), "odd"),
    ip = new lib.Ipv4View(),
    segment = new lib.TcpView();
  assert.ok(ip.moveTo(bytes, 0, bytes.length) && segment.moveTo(bytes, 20, bytes.length));
  assert.throws(() => ip.ttl = 300, /ipv4.ttl/);
  ip.ttl = 9;
  ip.src = "10.0.0.1";
  segment.flags |= 16;
  assert.deepEqual(
    bytes,
    build(ipv4({ ttl: 9, src: "10.0.0.1" }), tcp({ flags: "SA" }), "odd").bytes,
  );
});

Deno.test("a packet from a loop is its own: it can be changed and kept", async () => {
  const built = Array.from({ length: 3000 }, (_, id) => build(ethernet(), ipv4({ id }), udp()));
  using files = scratch();
  Deno.writeFileSync(files.path("a.pcap"), captureBytes(timed(built)));
  const packets = await Array.fromAsync(read(files.path("a.pcap"))), [first, second] = packets;
  assert.deepEqual(packets.map((packet) => packet.ipv4!.id), built.map((_, id) => id));
  assert.deepEqual(packets.map(({ bytes }) => bytes), built.map(({ bytes }) => bytes));
  assert.deepEqual(await read(files.path("a.pcap")).toArray(), timed(built));
  assert.equal(first.bytes.buffer.byteLength, 42);
  assert.ok(first.udp);
  first.bytes[23] = 6;
  assert.equal(first.udp, undefined);
  const changed = second.with({ payload: "a" });
  assert.deepEqual([changed.number, changed.nanos], [2, 1e6]);
});

Deno.test("a packet from a loop is spread, cloned and compared like any other", async () => {
  const [expected] = timed([PLAIN]), input = read(captureBytes([expected]));
  const fresh = async () => (await Array.fromAsync(input))[0];
  const { bytes, seconds } = expected;
  const plain = { bytes, linkType: 1, wireLength: 47, seconds, nanos: 0 };
  assert.deepEqual(Object.entries(await fresh()), Object.entries(plain));
  assert.deepEqual({ ...await fresh() }, plain);
  assert.deepEqual(structuredClone(await fresh()), plain);
  assert.deepEqual(await fresh(), expected);
  assert.notDeepEqual(await fresh(), expected.with({ payload: "other" }));
});

Deno.test("a packet follows bytes that are put in the place of its own", () => {
  const other = build(ethernet(), ipv6(), tcp());
  const packet = Object.assign(PLAIN.with({}), { bytes: other.bytes });
  assert.deepEqual([packet.ethernet, packet.layers], [other.ethernet, other.layers]);
  assert.equal(packet.hexdump(), other.hexdump());
});

Deno.test("a copied ICMPv6 header and the packet's payload make the same message", () => {
  const body = hex("20010db8000000000000000000000001 0101 020000000007");
  const packet = build(ipv6(), lib.icmpv6({ type: 135 }), body);
  assert.deepEqual(build(ipv6(), lib.icmpv6(packet.icmpv6), packet.payload!), packet);
  assert.deepEqual(build(ipv6(), lib.icmpv6(packet.icmpv6)), packet);
});

Deno.test("a subclass of a view reads its header's bytes", () => {
  class Own extends lib.UdpView {
    rest = () => this.bytes.subarray(this.at + 8, this.end);
  }
  const view = new Own();
  view.moveTo(PLAIN.bytes, 34, 46);
  assert.equal(new TextDecoder().decode(view.rest()), "hell");
});

Deno.test("the iterator keeps overlapping calls in order, and closes its source", async () => {
  let closed = false;
  const iterator = from((async function* () {
    try {
      for (let id = 0;; id++) yield build(ipv4({ id }));
    } finally {
      closed = true;
    }
  })())[Symbol.asyncIterator]();
  const results = await Promise.all([iterator.next(), iterator.next(), iterator.next()]);
  assert.deepEqual(results.map(({ value }) => value.ipv4.id), [0, 1, 2]);
  await iterator.return(undefined);
  assert.ok(closed && (await iterator.next()).done);
});

Deno.test("keeping one packet in a thousand keeps a small part of the bytes", async () => {
  const script = `
    import { Batch, build, from, ipv4, tcp } from "${ROOT}mod.ts";
    const { bytes } = build(ipv4(), tcp({ mss: 1 }), new Uint8Array(400));
    const batch = new Batch([{ type: 101, snapLength: 0, digits: 6 }]), kept = [];
    for (let n = 0; n < 1000; n++) {
      const i = batch.add(bytes.length, 0, 0);
      batch.bytes.set(bytes, batch.offset[i]);
    }
    let n = 0;
    for await (const p of from(Array(200).fill(batch))) if (p.tcp && n++ % 1000 === 0) kept.push(p);
    gc(), gc();
    console.log(Deno.memoryUsage().external / (n * bytes.length) < 0.2, kept.length);`;
  const { out } = await run([Deno.execPath(), "eval", "--v8-flags=--expose-gc", script]);
  assert.match(out, /true.*200/);
});

Deno.test("a packet shows itself", async () => {
  const { out } = await run(["tcpdump", "-nXXr", "-"], { stdin: captureBytes([PLAIN]) });
  assert.equal(PLAIN.hexdump(), out.split("\n\t").slice(1).join("\n").trimEnd());
  assert.match(PLAIN.show(), /^udp\n {2}srcPort {3}1024$/m);
  for (const text of [Deno.inspect(PLAIN), inspect(PLAIN)]) assert.match(text, /dstPort: 9/);
  const { layers } = JSON.parse(JSON.stringify(build(ipv6(), tcp({ options: hex("020405b4") }))));
  assert.deepEqual([layers[1].offset, layers[1].options, layers[1].mss], [40, "020405b4", 1460]);
});

Deno.test("a packet shows its fields in a notebook", () => {
  assert.match(PLAIN[Symbol.for("Jupyter.display")]()["text/plain"], /^ {2}dstPort {3}9$/m);
});

Deno.test("the views of each show their fields, and not their buffer", async () => {
  const texts: string[] = [];
  await from([build(ipv4(), udp({ checksum: 7 }))]).each((view) => {
    texts.push(`${view}`, JSON.stringify(view.udp), Deno.inspect(view.udp));
    texts.push(JSON.parse(JSON.stringify(view)).layers[1].name);
  });
  assert.deepEqual(texts, [
    "IP 192.0.2.1.1024 > 192.0.2.2.9: UDP, length 0",
    '{"srcPort":1024,"dstPort":9,"length":8,"checksum":7}',
    "{ srcPort: 1024, dstPort: 9, length: 8, checksum: 7 }",
    "udp",
  ]);
});

Deno.test("all_printers.ts lists each printer of the tables", () => {
  const folder = `${ROOT}codecs/protocols/`;
  const list = Deno.readTextFileSync(`${folder}all_printers.ts`);
  for (const { name } of Deno.readDirSync(`${folder}tables`)) {
    const table = Deno.readTextFileSync(`${folder}tables/${name}`);
    for (const [, path] of table.matchAll(/import\("\.(.*?)"\)/g)) {
      assert.ok(list.includes(`"${path}"`), path);
    }
  }
});

Deno.test("the codecs import nothing of a runtime", async () => {
  const { out } = await run([Deno.execPath(), "info", "--json", `${ROOT}codecs/mod.ts`]);
  const others = JSON.parse(out).modules.filter(({ local }) =>
    !local?.startsWith(`${ROOT}codecs/`)
  );
  assert.deepEqual(others, []);
});
