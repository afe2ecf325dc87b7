// Known answers for SCTP, LLDP, IPv4's options, neighbour discovery and multicast.

import assert from "node:assert/strict";
import * as lib from "../../mod.ts";
import { hex, snapped } from "../support/packets.ts";

const { build, ethernet, icmpv6, igmp, ipv4, ipv6, lldp, sctp, udp } = lib;
const ONE = "20010db8000000000000000000000001", MAC = "02:00:00:00:00:07";
const names = (packet) => packet.layers.map(({ name }) => name).join(" ");
const viewed = async (packet, change) =>
  (await Array.fromAsync(lib.from([packet]).each((view) => void change(view))))[0];
const solicitation = (fields = {}) => icmpv6({ type: 135, target: "2001:db8::1", ...fields });

const DRAWN = [
  [igmp(), "1164 ee9b 00000000"],
  [igmp({ sources: [] }), "1164 ec1e 00000000 027d 0000"],
  [
    igmp({ type: 0x22, records: [{ group: "224.0.0.251" }] }),
    "2200 f902 0000 0001 04000000 e00000fb",
  ],
  [icmpv6({ type: 135, checksum: 0 }), "8700 0000 00000000"],
  [
    solicitation({ checksum: 0, options: { sourceMac: MAC } }),
    `8700 0000 00000000 ${ONE} 0101 020000000007`,
  ],
  [
    icmpv6({ type: 136, checksum: 0, solicited: true, target: "2001:db8::1" }),
    `8800 0000 40000000 ${ONE}`,
  ],
  [lldp({ systemName: "a" }), "0207 04 020000000001 0402 07 31 0602 0078 0a01 61 0000"],
  [
    sctp({ checksum: 0, chunks: [{ type: "data", tsn: 7, data: "a" }, { type: 192, flags: 1 }] }),
    "0400 0009 00000000 00000000 0003 0011 00000007 0000 0000 00000000 61000000 c001 0004",
  ],
  // 32 bytes of zeros: RFC 3720 §B.4.
  [
    [sctp({ srcPort: 0, dstPort: 0 }), new Uint8Array(20)],
    `${"00".repeat(8)} aa36918a ${"00".repeat(20)}`,
  ],
];
Deno.test("messages are as their specifications draw them", () => {
  for (const [parts, bytes] of DRAWN) assert.deepEqual(build(...[parts].flat()).bytes, hex(bytes));
  assert.deepEqual(build(ipv4({ routerAlert: 0 })).ipv4.options, hex("94040000"));
  const routed = build(ipv4({ looseRoute: { addresses: ["192.0.2.9"] } }));
  assert.deepEqual(routed.ipv4.options, hex("8307 04 c0000209 00"));
});

Deno.test("a view keeps SCTP's CRC right, and the checksums around it", async () => {
  const made = (dstPort, data) =>
    build(ethernet(), ipv4(), udp(), sctp({ dstPort, chunks: [{ type: "data", data }] }));
  const changed = await viewed(made(1, "old"), (view) => {
    view.sctp.dstPort = 2;
    view.sctp.chunks = [{ type: "data", data: "new" }];
  });
  assert.deepEqual(changed.bytes, made(2, "new").bytes);
});

Deno.test("a view sets the fields of a message", async () => {
  const made = (routerLifetime) =>
    build(ipv6(), icmpv6({ type: 134, routerLifetime, options: { mtu: 9 } }));
  const changed = await viewed(made(1800), (view) => view.icmpv6.routerLifetime = 0);
  assert.deepEqual(changed.bytes, made(0).bytes);
});

Deno.test("a spread header builds the same bytes", () => {
  const stacks = [
    [ipv4({ recordRoute: { addresses: ["0.0.0.0"] } }), igmp({ sources: ["192.0.2.9"] })],
    [
      ipv6(),
      icmpv6({ type: 134, managed: true, options: { prefixes: [{ prefix: "2001:db8::" }] } }),
    ],
    [ipv6(), sctp({ chunks: [{ type: "init" }, { type: "sack", gaps: [[1, 2]] }] })],
    [ethernet(), lldp({ others: { option9: hex("01") } })],
  ];
  for (const packet of stacks.map((stack) => build(...stack))) {
    const again = build(...packet.layers.map(({ name, ...fields }) => lib[name](fields)));
    assert.deepEqual(again.bytes, packet.bytes);
  }
});

Deno.test("a solicitation becomes its answer", () => {
  const answer = { type: 136, solicited: true, options: { targetMac: MAC } };
  const asked = build(ipv6(), solicitation({ options: { sourceMac: MAC } }));
  assert.deepEqual(asked.with({ icmpv6: answer }).bytes, build(ipv6(), solicitation(answer)).bytes);
});

Deno.test("ICMPv6's payload starts at byte 8, whatever is parsed of it", () => {
  const packet = build(ipv6(), solicitation());
  assert.deepEqual(packet.payload, hex(ONE));
  assert.deepEqual(packet.with({ payload: packet.payload }).bytes, packet.bytes);
});

Deno.test("a change to a message leaves its options alone, broken ones too", () => {
  const made = (target) =>
    build(ipv6(), solicitation({ target }), hex("0501 ffff 00000500 0100 00"));
  assert.deepEqual(made("::1").with({ icmpv6: { target: "::2" } }).bytes, made("::2").bytes);
});

Deno.test("a change to LLDP keeps the order of its TLVs", () => {
  const made = (ttl) =>
    build(ethernet({ type: 0x88cc }), hex(`0202 0761 0402 0762 0602 ${ttl} 0a01 63 0801 64 0000`));
  assert.deepEqual(made("0078").with({ lldp: { ttl: 1 } }).bytes, made("0001").bytes);
});

Deno.test("a redirect's quote is its inner packet", () => {
  const made = (payload) =>
    build(ipv6(), icmpv6({ type: 137, target: "fe80::1" }), ipv6(), udp(), payload);
  assert.equal(names(made("").inner), "ipv6 udp");
  assert.deepEqual(made("").with({ inner: { payload: "12345678" } }).bytes, made("12345678").bytes);
});

Deno.test("a cut packet gives what is there, and says so", () => {
  const cut = (by, ...parts) => {
    const whole = build(...parts), packet = snapped(whole, whole.bytes.length - by);
    assert.equal(packet.stopped.reason, "truncated");
    return packet;
  };
  const data = cut(2, ipv4(), sctp({ chunks: [{ type: "data", tsn: 5, data: "abcd" }] }));
  assert.deepEqual([data.sctp.chunks[0].tsn, data.sctp.chunks[0].data], [5, hex("6162")]);
  assert.throws(() => data.with({ sctp: { chunks: [] } }), /cut short/);
  const { options, target } =
    cut(1, ipv6(), solicitation({ options: { mtu: 9, sourceMac: MAC } })).icmpv6;
  assert.deepEqual([target, options], ["2001:db8::1", { mtu: 9 }]);
  const { ttl, systemName } = cut(3, ethernet(), lldp({ systemName: "switch" })).lldp;
  assert.deepEqual([ttl, systemName], [120, undefined]);
});

const FAULTS = [
  [[ipv6(), solicitation(), hex("0100 000000000000")], "an option has no length"],
  [[ipv6(), solicitation(), hex("0102 000000000000")], "it is longer than the length given for it"],
  [[ipv4(), sctp(), hex("0000 0000")], "a chunk's length is less than its header"],
  [
    [ipv4({ protocol: 2 }), hex("2200 0000 0000 ffff")],
    "it is longer than the length given for it",
  ],
];
Deno.test("a malformed message says what is wrong", () => {
  for (const [parts, message] of FAULTS) {
    const { stopped } = build(...parts);
    assert.equal(stopped.reason, "malformed");
    assert.ok(stopped.message.endsWith(message), stopped.message);
  }
});

Deno.test("a part without the shape of its type reads as raw bytes", () => {
  const { chunks } = build(ipv4(), sctp({ chunks: [{ type: 7, data: hex("01") }] })).sctp;
  assert.deepEqual(chunks, [{ type: 7, flags: 0, data: hex("01") }]);
  const options = { option5: new Uint8Array(14) };
  assert.deepEqual(build(ipv6(), solicitation({ options })).icmpv6.options, options);
});

const REFUSED = [
  [icmpv6({ target: "::1" }), /icmpv6.target: this `type`/],
  [igmp({ records: [] }), /igmp.records: this `type`/],
  [solicitation({ options: { sourcMac: MAC } }), /sourceMac/],
  [solicitation({ options: { nonce: new Uint8Array(3000) } }), /nonce.*2040 bytes/],
  [icmpv6({ type: 134, hopLimit: 256 }), /icmpv6.hopLimit.*255/],
  [sctp({ chunks: [{ type: "dta" }] }), /sctp.chunks.type/],
  [sctp({ chunks: [{ type: "data", stream: -1 }] }), /sctp.chunks.stream/],
  [lldp({ systemName: "x".repeat(512) }), /lldp.systemName.*511 bytes/],
  [ipv4({ recordRoute: ["192.0.2.9"] }), /ipv4.recordRoute/],
  [ipv4({ looseRoute: { addresses: Array(10).fill("192.0.2.9") } }), /ipv4.headerSize.*60/],
];
Deno.test("a wrong value is refused by its name", () => {
  for (const [layer, message] of REFUSED) assert.throws(() => build(layer), message);
});
