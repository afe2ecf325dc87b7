// What a script's author tries first, and the slips made on the way.

import assert from "node:assert/strict";
import * as pk from "../../mod.ts";
import { parseTemplateWords } from "../../tools/gen/stream/words.ts";
import { hex } from "../support/packets.ts";

const { build, defineProtocol, dhcp, dhcpv6, dns, ethernet, field, from, http } = pk;
const { icmp, icmpv6, ipv4, ipv6, Packet, streamPackets, tcp, udp, vlan, vxlan } = pk;

const names = (packet) => packet.layers.map(({ name }) => name).join(" ");
const questions = [{ name: "a.example", type: "A" }];
const query = build(ethernet(), ipv4(), udp(), dns({ questions }));

Deno.test("flags take 0 and 1", () => {
  const flagged = (yes, no) => [
    build(vlan({ dropEligible: yes }), ipv4({ dontFragment: yes, moreFragments: no })),
    build(ipv4(), tcp({ sackPermitted: yes }), http({ complete: no })),
    build(ipv4(), udp(), dns({ compress: no, questions: [...questions, ...questions] })),
    query.with({ ipv4: { dontFragment: yes }, dns: { recursionDesired: no } }),
  ];
  assert.deepEqual(flagged(1, 0), flagged(true, false));
});

// RFC 2131 §4.1 and RFC 8415 §7.2.
const PORTS = [
  [udp(), dhcp(), 68, 67],
  [udp(), dhcp({ options: { messageType: "offer" } }), 67, 68],
  [udp(), dhcp({ relayIp: "192.0.2.9", options: { messageType: "ack" } }), 67, 67],
  [udp({ srcPort: 5, dstPort: 6 }), dhcp(), 5, 6],
  [udp(), dhcpv6(), 546, 547],
  [udp(), dhcpv6({ type: "reply" }), 547, 546],
  [udp(), dhcpv6({ type: "relayForward" }), 547, 547],
];
Deno.test("DHCP goes between the ports that its message calls for", () => {
  for (const [transport, message, ...ports] of PORTS) {
    const { srcPort, dstPort } = build(ipv4(), transport, message).udp;
    assert.deepEqual([srcPort, dstPort], ports);
  }
});

Deno.test("a layer that carries datagrams takes a frame's, without its padding", () => {
  const datagram = build(ipv4({ ttl: 9 }), udp(), "a");
  const frame = build(ethernet(), vlan(), datagram);
  const padded = new Packet(Uint8Array.of(...frame.bytes, 0, 0, 0));
  const carriers = [[ipv6()], [ipv4(), icmp({ type: 11 })]];
  for (const outer of carriers) {
    const expected = build(...outer, datagram);
    assert.deepEqual(build(...outer, padded).bytes, expected.bytes);
    assert.deepEqual(build(...outer, ipv4(), udp()).with({ inner: padded }).bytes, expected.bytes);
  }
  // RFC 8986 §10.1 gives Ethernet the number 143.
  assert.deepEqual(build(ipv6({ nextHeader: 143 }), frame).bytes.slice(40), frame.bytes);
  assert.equal(names(build(ipv4(), udp(), vxlan(), datagram)), "ipv4 udp vxlan ethernet ipv4 udp");
});

const survey = defineProtocol({
  name: "survey",
  udpPort: [47809],
  firstByte: (byte) => byte < 9,
  fields: {
    count: field.u8(),
    readings: field.list(
      field.record({ ok: field.flag(), probe: field.bits(7), heat: field.i16({ scale: 0.1 }) }),
      { count: "count" },
    ),
    noteSize: field.u8(),
    note: field.text({ length: "noteSize" }),
  },
});
const surveyOf = (fields) => build(ipv4(), udp(), survey(fields));

Deno.test("a list holds records, a scale may be a tenth, and keys keep their order", () => {
  const readings = [{ ok: true, probe: 5, heat: 2.3 }, { ok: false, probe: 1, heat: -0.7 }];
  const packet = surveyOf({ readings, note: "a" });
  assert.deepEqual(packet.payload, hex("02 85 0017 01 fff9 01 61"));
  const expected = { count: 2, readings, noteSize: 1, note: "a" };
  assert.deepEqual(Object.entries(packet.layer(survey)), Object.entries(expected));
  assert.deepEqual(packet.with(survey, { readings: [] }).payload, hex("00 01 61"));
});

const define = (fields, rest = {}) => () => defineProtocol({ name: "slip", fields, ...rest });
const over = (...parts) => () => build(ipv6(), ...parts);
const SLIPS = [
  [() => ipv4({ dontFragment: "1" }), /^ipv4.dontFragment: expected true or false, got "1"/],
  [over(tcp({ sackPermitted: "no" })), /^tcp.sackPermitted: expected true or false/],
  [over(tcp({ sack: 5 })), /^tcp.sack: expected a list/],
  [over(tcp({ sack: [1, 2] })), /^tcp.sack\[0\]: expected two sequence numbers/],
  [over(tcp({ options: [1, 300] })), /^tcp.options\[1\]: .* to 255, got 300/],
  [over(dns({ compress: "no" })), /^dns.compress: expected true or false/],
  [over(dns({ edns: { dnssecOk: "no" } })), /^dns.edns.dnssecOk: expected true or false/],
  [over(dns({ questions: [{ name: "a", unicast: "no" }] })), /\[0\].unicast: expected true/],
  [over(http({ complete: "no" })), /^http.complete: expected true or false/],
  [over(dhcp({ options: { messageType: "discovr" } })), /did you mean discover\?/],
  [over(icmpv6({ type: 134, options: { prefixes: [{}, { length: -1 }] } })), /s\[1\].length: /],
  [over([1, 2]), /^part 2 is no layer, Uint8Array or text$/],
  [() => query.with(ipv4({ ttl: 1 })), /as in \{ ipv4: \{ ttl: 1 \} \}/],
  [() => new Packet(new ArrayBuffer(60)), /^Packet: expected a Uint8Array/],
  [
    () => surveyOf({ readings: [{ heat: 0.25 }] }),
    /^survey.readings\[0\].heat: .* multiple of 0.1/,
  ],
  [() => surveyOf({ readings: [{ haet: 1 }] }), /^survey.readings\[0\]: .* did you mean heat/],
  [() => field.bytes(4), /expected an object, got 4/],
  [() => field.list(field.u8(), 4), /expected an object, got 4/],
  [() => field.list({ a: field.u8() }), /field.record/],
  [() => field.record({ a: field.text() }), /^field.record.a: expected a field of a fixed size/],
  [() => field.named(2, { big: 9 }), /big: .* from 0 to 3, got 9/],
  [define({ a: field.bytes(), b: field.u8() }), /^slip.a: needs a `length`/],
  [define({ a: field.u8({ measures: "pakcet" }) }), /^slip.a.measures: expected one of/],
  [define({ a: field.u16({ checksum: "crc" }) }), /^slip.a.checksum: expected one of/],
  [define({ a: field.u16({ selects: "ethertype" }) }), /^slip.a.selects: expected one of/],
  [define({}, { next: "ipv4" }), /^next: expected a protocol/],
  [define({}, { size: "all" }), /^size: expected a whole number/],
  [define({}, { anyPort: "udp" }), /^anyPort: expected a list/],
];
Deno.test("a slip is refused by name", () => {
  for (const [slip, message] of SLIPS) assert.throws(slip, { name: "OptionError", message });
});

Deno.test("each refuses a change that would be lost", async () => {
  const lost = [
    (p) => p.ipv4.tll = 3,
    (p) => p.dns.questions[0].name = "b.example",
    (p) => p.layers[1].ttl = 3,
    (p) => p.dns.answers.push({}),
  ];
  for (const change of lost) await assert.rejects(from([query]).each(change).count(), TypeError);
  const [same] = await from([query]).each((p) => {
    p.dns.questions = [{ ...p.dns.questions[0], name: "b.example" }];
  }).toArray();
  assert.equal(same.dns.questions[0].name, "b.example");
});

Deno.test("each has a packet's getters", async () => {
  const tunnelled = build(ethernet(), vlan({ id: 7 }), ipv4(), udp(), vxlan(), query);
  const seen = [];
  await from([new Packet(tunnelled.bytes.slice(0, 92), { seconds: 1 })]).each((p) => {
    seen.push(p.layers.length, p.vlans[0].id, p.inner.ipv4.ttl, p.stopped.layer, +p.date);
  });
  assert.deepEqual(seen, [7, 7, 64, "udp", 1000]);
});

Deno.test("a template's flags take 0 and 1, and it says which fields cannot vary", async () => {
  const packetsOf = (words) =>
    from(streamPackets({ template: parseTemplateWords(words.split(" ")), count: 3 })).toArray();
  const flags = (await packetsOf("ipv4 dontFragment=0,1")).map((p) => p.ipv4.dontFragment);
  assert.deepEqual(flags, [false, true, false]);
  await assert.rejects(packetsOf("icmpv6 type=135 target=::1..::9"), /icmpv6.target: cannot vary/);
  await assert.rejects(packetsOf("tcp mss=1..9"), /tcp.mss: cannot vary/);
});
