// Edits in tunnels. Each expected packet is built afresh, so its lengths and checksums are computed.

import assert from "node:assert/strict";
import * as lib from "../mod.ts";
import { AFTER, BEFORE, MAC_B, NAT, NAT_AND_PORTS } from "./support/edit_cases.ts";
import { assertSamePackets, edited, filler, frame, header } from "./support/editing.ts";
import { withFcs } from "./support/framings.ts";
import { captureBytes, hex, readPackets, snapped } from "./support/packets.ts";

const { arp, build, ethernet, gre, gtp, icmp, ipv4, ipv6, sctp, tcp, udp, vlan, vxlan } = lib;
const outer = (id = 0) => ipv4({ src: BEFORE.src, id });
const SUMMED = { hasChecksum: true };

/** The headers before the inner IP packet, given the outer IPv4 ID and the inner link header. */
const TUNNELS = {
  "VXLAN": (id, link) => [outer(id), udp(), vxlan(), ...link],
  "VXLAN over IPv6 with no checksum": (_, link) => [ipv6(), udp({ checksum: 0 }), vxlan(), ...link],
  "Geneve": (id, link) => [outer(id), udp(), lib.geneve(), ...link],
  "GRE with Ethernet": (id, link) => [outer(id), gre({ ...SUMMED, key: 7 }), ...link],
  "ERSPAN": (id, link) => [outer(id), gre(SUMMED), lib.erspan(), ...link],
  "GRE": (id) => [outer(id), gre(SUMMED)],
  "GRE in UDP": (id) => [outer(id), udp({ dstPort: 4754 }), gre(SUMMED)],
  "MPLS in GRE": (id) => [outer(id), gre(SUMMED), lib.mpls()],
  "PPTP": (id) => [outer(id), gre({ callId: 3 }), lib.ppp()],
  "GTP-U": (id) => [lib.pppoe(), outer(id), udp(), gtp({ qfi: 5 })],
  "IP in IPv6": () => [ipv6()],
  "GTP-U in VXLAN": (id, link) => [outer(id), udp(), vxlan(), ...link, outer(id), udp(), gtp()],
};

const web = ({ src, port }, data = filler(51)) => [ipv4({ src }), tcp({ dstPort: port }), data];
const check = async (options, inputs, outputs) =>
  assertSamePackets((await edited(options, [inputs].flat())).packets, [outputs].flat());
const sizeOf = (packet) => packet.bytes.length - 14 - (packet.pppoe ? 8 : 0);

for (const [name, tunnel] of Object.entries(TUNNELS)) {
  const wrap = (parts, id = 0, link = [ethernet()]) => frame(...tunnel(id, link), ...parts);
  const before = wrap(web(BEFORE)), after = wrap(web(AFTER));
  const hasFrame = tunnel(0, ["link"]).includes("link");

  Deno.test(`${name}: inner edits, whole and cut`, async () => {
    const size = before.bytes.length - 40;
    const options = { inner: true, ...NAT_AND_PORTS };
    await check(options, [before, snapped(before, size)], [after, snapped(after, size)]);
  });

  Deno.test(`${name}: the innermost Ethernet header gets a tag, and loses it`, async () => {
    const link = [ethernet({ dst: MAC_B }), vlan({ id: 5 })];
    const tagged = hasFrame
      ? wrap(web(BEFORE), 0, link)
      : build(...link, ...tunnel(0), ...web(BEFORE));
    await check({ inner: true, enetDmac: MAC_B, enetVlan: "add", enetVlanTag: 5 }, before, tagged);
    await check({ inner: true, enetDmac: "02:00:00:00:00:02", enetVlan: "del" }, tagged, before);
  });

  if (name.includes("no checksum")) continue;
  Deno.test(`${name}: checksums and lengths inside`, async () => {
    const bad = wrap([ipv4({ src: BEFORE.src, checksum: 1 }), tcp({ checksum: 2 }), filler(51)]);
    const short = wrap(web(BEFORE, filler(10)));
    await check({ fixcsum: true }, bad, before);
    await check({ mtuTrunc: true, mtu: sizeOf(short) }, before, short);
    await check({ mtuTrunc: true, mtu: 50, inner: true }, before, short);
    await check({ fixlen: "trunc" }, snapped(before, short.bytes.length), short);
    const padded = wrap(web(BEFORE, Uint8Array.of(...filler(10), ...new Uint8Array(41))));
    await check({ fixlen: "pad" }, snapped(before, short.bytes.length), padded);
    const lying = wrap([ipv4({ src: BEFORE.src, length: 45 }), tcp(), filler(51)]);
    await check({ fixhdrlen: true, inner: true }, lying, before);
  });
}

for (const [name, tunnel] of Object.entries(TUNNELS)) {
  const wrap = (id, ...parts) => frame(...tunnel(id, [ethernet()]), ...parts);
  Deno.test(`${name}: TCP is segmented, and IP fragmented, inside`, async () => {
    const data = filler(51), whole = wrap(0, ipv4(), tcp({ flags: "PA" }), data);
    const segments = [
      wrap(0, ipv4(), tcp({ flags: "A" }), data.slice(0, 30)),
      wrap(1, ipv4({ id: 1 }), tcp({ flags: "PA", seq: 30 }), data.slice(30)),
    ];
    await check({ segment: true, mtu: sizeOf(segments[0]) }, whole, segments);
    await check({ segment: true, mtu: 70, inner: true }, whole, segments);
    await check({ segment: true, mtu: 91, inner: true }, whole, whole);

    const fragroute = await Deno.makeTempFile();
    await Deno.writeTextFile(fragroute, "ip_frag 40\n");
    const datagram = [ipv4({ id: 9 }), udp(), data], payload = build(...datagram).bytes.slice(20);
    await check({ fragroute, inner: true }, wrap(0, ...datagram), [
      wrap(0, ipv4({ id: 9, protocol: 17, moreFragments: true }), payload.slice(0, 40)),
      wrap(1, ipv4({ id: 9, protocol: 17, fragmentOffset: 40 }), payload.slice(40)),
    ]);
    await Deno.remove(fragroute);
  });
}

const inVxlan = (...parts) => frame(outer(), udp(), vxlan(), ...parts);
const TUNNELLED = (v) => build(outer(), udp(), gtp(), ...web(v)).bytes.slice(20);
const fragmentsOf = (payload, src, id) => [
  frame(ipv4({ src, id, protocol: 17, moreFragments: true }), payload.slice(0, 64)),
  frame(ipv4({ src, id, protocol: 17, fragmentOffset: 64 }), payload.slice(64)),
];

/** What `inner` makes of each, from the values before to those after. */
const INNER_SHAPES = {
  "a packet in no tunnel": (v) => frame(...web(v)),
  "ARP": (v) => inVxlan(ethernet(), arp({ senderIp: v.src })),
  "an ICMP error, whose quote is no tunnel": (v) =>
    frame(ipv4({ dst: v.src }), icmp({ type: 3 }), ...web(v)),
  "an ICMP error in a tunnel": (v) =>
    inVxlan(ethernet(), ipv4({ dst: v.src }), icmp({ type: 3 }), ...web(v)),
  "a mirrored frame with its FCS": (v) =>
    frame(outer(), gre(SUMMED), lib.erspan(), withFcs(frame(...web(v)).bytes)),
  "an echo of GTP-U, which stays": () => frame(outer(), udp(), gtp({ type: 1, sequence: 1 })),
  "a reply to a tunnel's port": (v) =>
    frame(ipv4({ src: v.src }), udp({ srcPort: 53, dstPort: 4789 }), lib.dns(), filler(40)),
  "fragments of a tunnel, and of a plain datagram between its ends": (v) => [
    ...fragmentsOf(TUNNELLED(v), BEFORE.src, 1),
    ...fragmentsOf(build(ipv4({ src: v.src }), udp(), filler(80)).bytes.slice(20), v.src, 2),
    ...fragmentsOf(TUNNELLED(v), BEFORE.src, 3).reverse(),
  ],
};
for (const [name, shape] of Object.entries(INNER_SHAPES)) {
  Deno.test(`inner: ${name}`, () =>
    check({ inner: true, ...NAT_AND_PORTS }, shape(BEFORE), shape(AFTER)));
}

Deno.test("inner leaves a wrong outer checksum as wrong as it was", async () => {
  const wrong = (v) => {
    const right = inVxlan(ethernet(), ...web(v));
    return right.with({ udp: { checksum: right.udp.checksum + 1 } });
  };
  await check({ inner: true, ...NAT_AND_PORTS }, wrong(BEFORE), wrong(AFTER));
});

Deno.test("in PBB, inner and a multicast group choose the customer's address", async () => {
  const to = (dst, ip = "192.0.2.2") => frame(lib.pbb({ dst }), ipv4({ dst: ip }));
  await check({ enetDmac: MAC_B, inner: true }, to(undefined), to(MAC_B));
  await check({ enetDmac: MAC_B }, to(undefined), to(undefined).with({ ethernet: { dst: MAC_B } }));
  await check(
    { dstipmap: "192.0.2.2:239.1.2.3" },
    to(undefined),
    to("01:00:5e:01:02:03", "239.1.2.3"),
  );
});

Deno.test("fixcsum computes the checksums of GRE and SCTP, over UDP too", async () => {
  const chunks = [{ type: "cookieEcho", cookie: filler(8) }];
  const packets = (checksum) => [
    frame(ipv4(), gre({ ...SUMMED, checksum }), "keepalive"),
    frame(ipv4(), sctp({ chunks, checksum })),
    frame(ipv4(), udp({ dstPort: 9899 }), sctp({ chunks, checksum })),
    frame(ipv4(), udp({ srcPort: 9899, dstPort: 53 }), filler(40)),
  ];
  await check({ fixcsum: true }, packets(7), packets(undefined));
});

Deno.test("SCTP's ports change under its old Adler-32 too, and not in a fragment", async () => {
  // The checksums are those of zlib's adler32.
  const old = (text) => frame(ipv4(), header(`0400 ${text} 0b000004`, { ipProtocol: 132 }));
  await check({ portmap: "80:8080" }, old("0050 00000000 04900064"), old("1f90 00000000 098200c3"));
  const first = frame(
    ipv4({ moreFragments: true, protocol: 132 }),
    hex("0400 0050 00000000 01020304 0b000004"),
  );
  const { packets, warnings } = await edited({ portmap: "80:8080" }, [first]);
  assertSamePackets(packets, [first]);
  assert.match(warnings.join(), /SCTP in IP fragments keeps its ports/);
});

Deno.test("tunnels are entered 16 deep, and deeper ones are counted", async () => {
  const nested = (depth, v) =>
    frame(...Array.from({ length: depth }, () => outer()), ipv4({ src: v.src }));
  await check({ inner: true, ...NAT }, nested(16, BEFORE), nested(16, AFTER));
  const { packets, warnings } = await edited({ inner: true, ...NAT }, [nested(17, BEFORE)]);
  assertSamePackets(packets, [nested(17, BEFORE)]);
  assert.match(warnings.join(), /1 packet: 1 of a tunnel/);
});

Deno.test("with inner, uniqueIp changes the innermost addresses, and an FCS follows", async () => {
  const folder = await Deno.makeTempDir(), [input, write] = [`${folder}/in`, `${folder}/out`];
  const pass = (n) => {
    const inner = ipv4({ src: `10.0.0.${5 - n}`, dst: `10.0.0.${9 + n}` });
    return new lib.Packet(withFcs(inVxlan(ethernet(), inner, tcp()).bytes));
  };
  await Deno.writeFile(input, captureBytes([pass(0)]));
  const warnings = [], onWarning = (line) => warnings.push(line);
  const options = { write, loop: 3, uniqueIp: true, topspeed: true, onWarning };
  await lib.replay({ ...options, files: [input], edit: { inner: true } });
  assertSamePackets(await readPackets(write), [0, 1, 2].map(pass));
  assert.deepEqual(warnings, []);
  await Deno.remove(folder, { recursive: true });
});
