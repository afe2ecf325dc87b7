// Time ranges and shifts, duplicates, snapshot lengths and fragments. editcap says what is right.

import assert from "node:assert/strict";
import { bridge, ethernet, ipv4, ipv6, Packet, read, replay, rewrite, udp, vlan } from "../mod.ts";
import { arp, build, gre, gtp, vxlan } from "../mod.ts";
import { parseBound, parseSpan } from "../tools/core/edit/times.ts";
import { stagesOf } from "../tools/core/pipeline/stages_of.ts";
import { trialStream } from "../tools/run/streams.ts";
import { MAC_A, PLAIN } from "./support/edit_cases.ts";
import { assertSamePackets, filler, frame, withTrailer } from "./support/editing.ts";
import { withFcs } from "./support/framings.ts";
import { captureBytes, readPackets, seededRandom, snapped, timed } from "./support/packets.ts";
import { run, scratch } from "./support/process.ts";
import { assertStaged, staged } from "./support/staged.ts";
import { DATAGRAM, fragmentsOf } from "./support/wire_edit_cases.ts";

const random = seededRandom(5);
// A link type that pktkit cannot parse, and packets that differ in one byte or only in length.
const KINDS = Array.from({ length: 40 }, (_, n) => {
  const bytes = filler(n < 20 ? 1 + n : 70);
  if (n >= 20) bytes[(n - 20) * 3] ^= 0x80;
  return new Packet(bytes, { linkType: 147 });
});
const TRAFFIC = timed(Array.from({ length: 3000 }, () => KINDS[random(KINDS.length)]), 1_250_000);
const shown = (p) => `${p.seconds} ${p.nanos} ${p.wireLength} ${p.bytes.toHex()}`;

// deno-fmt-ignore
const LIKE_EDITCAP = [
  [{ dedup: true }, "-d"],
  [{ dedup: true, dedupWindow: 2 }, "-D 2"],
  [{ dedup: true, dedupWindow: "32" }, "-D 32"],
  [{ dedup: true, dedupWindow: "10ms" }, "-w 0.01"],
  [{ from: "2023-11-14T23:13:21+01:00", until: "+2.5s" }, "-A 2023-11-14T22:13:21Z -B 1700000002.5"],
  [{ until: "1700000000.001250001" }, "-B 1700000000.001250001"],
  [{ timeShift: "-1h0.75s" }, "-t -3600.75"],
  [{ timeShift: "0.999999999", snaplen: 12 }, "-t 0.999999999 -s 12"],
];
for (const [n, [options, flags]] of LIKE_EDITCAP.entries()) {
  Deno.test(`${JSON.stringify(options)} gives what editcap ${flags} does`, async () => {
    using files = scratch();
    const infile = files.write("in", captureBytes(TRAFFIC, n % 2 ? "nano" : "pcapng"));
    const [outfile, theirs] = [files.path("ours"), files.path("theirs")];
    const { code, err } = await run(["editcap", ...flags.split(" "), infile, theirs]);
    assert.equal(code, 0, err);
    await rewrite({ infile, outfile, ...options, onWarning: assert.fail });
    assert.deepEqual(
      (await readPackets(outfile)).map(shown),
      (await readPackets(theirs)).map(shown),
    );
  });
}

Deno.test("the file's header follows a snapshot length, and a shift finer than its clock", async () => {
  using files = scratch();
  const infile = files.write("in", captureBytes(timed([PLAIN]))), outfile = files.path("out");
  await rewrite({ infile, outfile, snaplen: 20, timeShift: "5ns" });
  assert.equal(new DataView(Deno.readFileSync(outfile).buffer).getUint32(16, true), 20);
  assert.equal((await readPackets(outfile))[0].nanos, 5);
});

Deno.test("`only` chooses the packets to cut and to shift", async () => {
  const other = frame(ipv6(), udp()), options = { only: "ip", snaplen: 20, timeShift: 7 };
  const { packets } = await staged(options, timed([PLAIN, other]));
  assertSamePackets(packets, [snapped(PLAIN, 20), other]);
  assert.deepEqual(packets.map(({ seconds }) => seconds), [1_700_000_007, 1_700_000_000]);
});

Deno.test("+1s counts from the first packet of the file, whatever the filter", async () => {
  using files = scratch();
  const infile = files.write("in", captureBytes(timed([frame(ipv6()), PLAIN, DATAGRAM], 1e9)));
  await rewrite({ infile, outfile: infile, from: "+1s", filter: "ip" });
  assertSamePackets(await readPackets(infile), [PLAIN, DATAGRAM]);
});

Deno.test("each file of a replay has its own first packet and an empty window", async () => {
  using files = scratch();
  const path = files.write("in", captureBytes(timed([PLAIN, PLAIN, DATAGRAM], 1e9)));
  const later = files.path("later"), write = files.path("out");
  await read(path).edit({ timeShift: "1d" }).write(later);
  const edit = { dedup: true, until: "+2s", timeShift: 1 };
  await replay({ files: [path, later], write, edit, loop: 2, topspeed: true });
  assertSamePackets(await readPackets(write), [PLAIN, PLAIN, PLAIN, PLAIN]);
});

Deno.test("`dedupRouted` overlooks what a router changes, and no more", async () => {
  const v4 = (fields) => [ipv4(fields), udp(), "a"], v6 = (fields) => [ipv6(fields), udp(), "a"];
  const firsts = [frame(...v4({})), frame(...v6({}))];
  const copies = [v4({ ttl: 3, tos: 0xb9 }), v6({ hopLimit: 3, trafficClass: 0xb9 })]
    .map((parts) => withTrailer(build(ethernet({ src: MAC_A }), vlan(), ...parts), "0000"));
  const others = [v4({ id: 5, ttl: 9 }), v4({ dst: "10.0.0.1" }), v6({ flowLabel: 1 })]
    .map((parts) => frame(...parts));
  const all = [...firsts, ...copies, ...others];
  await assertStaged({ dedup: true, dedupRouted: true, dedupWindow: 9 }, all, [
    ...firsts,
    ...others,
  ]);
  await assertStaged({ dedup: true, dedupWindow: 9 }, all, all);
});

Deno.test("fragments are joined before the filter, and keep a right check sequence", async () => {
  using files = scratch();
  const summed = ({ bytes }) => new Packet(withFcs(bytes));
  const infile = files.write("in", captureBytes(fragmentsOf(DATAGRAM).map(summed)));
  const filter = `udp port ${DATAGRAM.udp.dstPort}`;
  await rewrite({ infile, outfile: infile, defragment: true, filter });
  assertSamePackets(await readPackets(infile), [summed(DATAGRAM)]);
});

Deno.test("duplicates and fragments go both outside and inside a tunnel", async () => {
  const mirrored = ({ bytes }, id) => frame(ipv4({ id }), gre({ protocol: 0x6558 }), bytes);
  const twice = (packet) => [packet, packet];
  const inputs = fragmentsOf(DATAGRAM).flatMap(twice).map(mirrored)
    .flatMap((packet) => fragmentsOf(packet)).flatMap(twice);
  const options = { dedup: true, defragment: true, decap: true };
  assert.deepEqual(await assertStaged(options, inputs, [DATAGRAM]), []);
});

Deno.test("with inner, fragments are joined inside their own tunnel, which follows", async () => {
  const tunnels = [
    ({ bytes }) => frame(ipv4(), udp(), vxlan({ vni: 1 }), bytes),
    ({ bytes }) => frame(ipv4(), udp(), vxlan({ vni: 2 }), bytes),
    ({ bytes }) => frame(ipv6(), udp(), gtp({ teid: 7 }), bytes.subarray(14)),
    ({ bytes }) => frame(ipv4(), gre({ protocol: 0x6558, hasChecksum: true }), bytes),
    ({ bytes }) => frame(ipv4({ src: "192.0.2.9", protocol: 4 }), bytes.subarray(14)),
    ({ bytes }) => new Packet(withFcs(frame(ipv4({ protocol: 4 }), bytes.subarray(14)).bytes)),
  ];
  const inAll = (packet) => tunnels.map((tunnel) => tunnel(packet));
  const options = { inner: true, defragment: true }, parts = fragmentsOf(DATAGRAM);
  assert.deepEqual(await assertStaged(options, parts.flatMap(inAll), inAll(DATAGRAM)), []);
  await assertStaged(options, parts.toReversed().flatMap(inAll), inAll(DATAGRAM));
  const twiceCut = parts.map(tunnels[0]).flatMap((packet) => fragmentsOf(packet));
  await assertStaged(options, twiceCut, [tunnels[0](DATAGRAM)]);
  const [warning] = await assertStaged(options, inAll(parts[0]), inAll(parts[0]));
  assert.match(warning, /left in fragments.*: 6/);
});

Deno.test("with inner, duplicates are told by the innermost packet", async () => {
  const mirrored = ({ bytes }, id) => frame(ipv4({ id }), udp(), vxlan(), bytes);
  const hop = (ttl) => frame(ipv4({ ttl }), udp(), "data");
  const inputs = [hop(9), hop(9), hop(8), frame(arp()), frame(arp())].map(mirrored);
  const only = (...rows) => rows.map((n) => inputs[n]);
  await assertStaged({ dedup: true }, inputs, inputs);
  await assertStaged({ dedup: true, inner: true }, inputs, only(0, 2, 3));
  await assertStaged({ dedup: true, inner: true, dedupRouted: true }, inputs, only(0, 3));
});

Deno.test("an NFLOG record's length and padding follow a datagram that is joined or stripped", async () => {
  const logged = ({ bytes }) => {
    const ip = bytes.subarray(14), record = new Uint8Array(8 + 4 * Math.ceil(ip.length / 4));
    record.set([2, 0, 0, 1, ip.length + 4 & 255, ip.length + 4 >> 8, 9, 0, ...ip]);
    return new Packet(record, { linkType: 239 });
  };
  for (const size of [100, 101, 103]) {
    const datagram = frame(ipv4({ id: 1 }), udp(), filler(size)), expected = [logged(datagram)];
    await assertStaged({ defragment: true }, fragmentsOf(datagram).map(logged), expected);
    const tunnelled = frame(ipv4(), gre({ protocol: 0x0800 }), datagram.bytes.subarray(14));
    await assertStaged({ decap: true }, [logged(tunnelled)], expected);
  }
});

Deno.test("efcs takes a wrong check sequence off, and no data, beside decap and defragment", async () => {
  const tunnelled = frame(ipv4(), gre({ protocol: 0x6558 }), DATAGRAM.bytes);
  const options = { efcs: true, decap: true, defragment: true };
  for (const trailer of [[0, 0, 0, 0], [1, 2, 3, 4]]) {
    const trailed = ({ bytes }) => new Packet(Uint8Array.of(...bytes, ...trailer));
    for (const inputs of [[tunnelled], fragmentsOf(DATAGRAM), fragmentsOf(tunnelled)]) {
      await assertStaged(options, inputs.map(trailed), [DATAGRAM]);
    }
    const unchosen = [trailed(PLAIN)];
    await assertStaged({ ...options, only: "arp" }, unchosen, unchosen);
  }
});

Deno.test("efcs cuts once where decap changes the link type first", async () => {
  const { bytes } = frame(ipv4(), gre({ protocol: 0x6558 }), DATAGRAM.bytes);
  const cooked = Uint8Array.of(0, 0, 0, 1, 0, 6, ...filler(8), ...bytes.subarray(12), 1, 2, 3, 4);
  const options = { efcs: true, decap: true, dlt: "enet" };
  const radiotap = [0, 0, 9, 0, 2, 0, 0, 0, 0x10], snap = [0xaa, 0xaa, 3, 0, 0, 0];
  const wifi = Uint8Array.of(
    ...radiotap,
    8,
    1,
    ...filler(20),
    0,
    0,
    ...snap,
    ...cooked.subarray(14),
  );
  const wired = Uint8Array.of(...bytes, 1, 2, 3, 4);
  for (const [input, linkType] of [[cooked, 113], [wifi, 127], [wired, 1]]) {
    await assertStaged(options, [new Packet(input, { linkType })], [DATAGRAM]);
  }
});

const IDLE = [
  [{ dedup: true }, /found no duplicate/],
  [{ defragment: true }, /found no fragment/],
  [{ decap: true }, /found no tunnel/],
  [{ deep: true, seed: 1 }, /found no address/],
  [{ snaplen: 46 }, /cut no packet: the longest has 46 bytes/],
  [{ timeShift: 0 }, /changes nothing/],
  [{ from: 4 }, /every packet .* runs from 2023-11-14T22:13:20Z/],
  [{ from: "+1ns" }, /no packet is in the time range/],
];
for (const [options, warning] of IDLE) {
  Deno.test(`${JSON.stringify(options)} says that it had nothing to do`, async () => {
    const { warnings } = await staged(options, timed([PLAIN]));
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], warning);
  });
}

const REFUSED = [
  [{ from: "+2s", until: "+2s" }, /until.*later than/],
  ...["1", "1000001", "0.5", "-1s", ""].map((
    dedupWindow,
  ) => [{ dedup: true, dedupWindow }, /2 to/]),
  [{ timeShift: "-20000d" }, /moves packet 1 to 1969/],
  [{ timeShift: "40000d" }, /moves packet 1 to 2133/],
  ...["", "1y", "1,5s", "s", "1s2", "--1", "1constructor"].map((
    timeShift,
  ) => [{ timeShift }, /250ms/]),
  ...["", "-4s", "01/02/2024", "22:13", "2023-11-14T", "9".repeat(200)].map((
    from,
  ) => [{ from }, /such as/]),
  ...["2023-02-29", "2023-11-14T24:00Z"].map((from) => [{ from }, /that exist/]),
  [{ from: "2023-11-14 22:13 CET" }, /offset/],
  [{ from: 20231114 }, /hyphens/],
  [{ from: 1700000000000 }, /1970 and 2106/],
  [{ deep: true, ttl: 1 }, /needs an edit of addresses/],
  [{ dedupWindow: 3 }, /needs dedup/],
  [{ decap: true, inner: true }, /does not go with/],
  [{ encap: "gre", encapPort: 1 }, /no port/],
  [{ encap: "vxlan", encapId: 2 ** 24 }, /at most 16777215/],
  [{ encap: "vxlan", encapEndpoints: "10.0.0.1,::1" }, /one IP version/],
];
Deno.test("bad values are refused with their cause", async () => {
  for (const [options, message] of REFUSED) {
    const expected = { name: "OptionError", message };
    await assert.rejects(staged(options, timed([PLAIN])), expected, JSON.stringify(options));
  }
});

Deno.test("edits are refused where they can have no meaning", async () => {
  const edit = { timeShift: 1 };
  await assert.rejects(bridge({ intf1: "a", intf2: "b", edit }), /no timestamp/);
  await assert.rejects(stagesOf({ edit, portTypes: [1] }), /no timestamp/);
  const stream = { name: "a", template: {}, edit: { dedup: true } };
  assert.throws(() => trialStream(stream, { seed: 1 }), /is for captures/);
});

Deno.test("times as people type them", () => {
  // deno-fmt-ignore
  const moments = [
    "2023-11-14T22:13:20Z", " 2023-11-14 22:13:20 UTC\r\n", "2023-11-14t22:13:20,000z", "20231114T221320Z",
    "2023/11/14 17:13:20 -0500", "2023-11-15T03:43:20+05:30", "2023-11-14T21:13:20−01", "1700000000.0",
  ];
  for (const text of moments) assert.equal(parseBound("", text).nanos, 17n * 10n ** 17n, text);
  for (
    const text of ["5400", "+1.5h", "1H 30MIN", "90 minutes", "1:30:00", "5400000000µs", "1h30m"]
  ) {
    assert.equal(parseSpan("", text), 5400n * 10n ** 9n, text);
  }
});

Deno.test("a time without a zone is local, and refused where clocks change", async () => {
  const module = import.meta.resolve("../tools/core/edit/times.ts");
  const script = `import { parseBound } from "${module}";
    for (const text of ["2023-11-14 23:13:20", "2023-03-26T02:30", "2023-10-29T02:30"]) {
      try { console.log(String(parseBound("", text).nanos)); } catch (e) { console.log(e.message); }
    }`;
  const { out } = await run([Deno.execPath(), "eval", script], { env: { TZ: "Europe/Berlin" } });
  assert.match(out, /^1700000000000000000\n.*never comes.*\n.*comes twice/);
});
