import assert from "node:assert/strict";
import * as lib from "../../mod.ts";
import { hex, snapped } from "../support/packets.ts";

const { build, erspan, erspan3, ethernet, geneve, gre, gtp, ipv4, ipv6, mpls, ppp, tcp, udp } = lib;
const names = (packet) => packet.layers.map(({ name }) => name).join(" ");
const checked = gre({ hasChecksum: true, key: 7 });
const option = { class: 0x102, type: 0x80, data: hex("00010002") };

/** The layers of each tunnel, and those of the inner packet that come before its IP header. */
const TUNNELS = {
  "IP in IPv4": [[ipv4()], []],
  "IP in IPv6": [[ipv6()], []],
  "Ethernet in Geneve": [[ipv4(), udp(), geneve({ options: [option] })], [ethernet()]],
  "IP in Geneve": [[ipv6(), udp(), geneve()], []],
  "Ethernet in GRE": [[ipv6(), checked], [ethernet()]],
  "IP in GRE": [[ipv4(), checked], []],
  "IP in GRE in UDP": [[ipv4(), udp(), checked], []],
  "MPLS in GRE": [[ipv4(), checked, mpls()], []],
  "PPTP": [[ipv4(), gre({ callId: 3, ack: 4 })], [ppp()]],
  "ERSPAN type I": [[ipv4(), gre({ protocol: 0x88be })], [ethernet()]],
  "ERSPAN type II": [[ipv4(), checked, erspan()], [ethernet()]],
  "ERSPAN type III": [[ipv4(), gre(), erspan3({ platform: new Uint8Array(8) })], [ethernet()]],
  "IP in ERSPAN type III": [[ipv4(), gre(), erspan3()], []],
  "IP in GTP-U": [[ipv4(), udp(), gtp({ teid: 1, qfi: 9 })], []],
  "Ethernet in GTP-U": [[ipv4(), udp(), gtp()], [ethernet()]],
};

for (const [title, [outside, link]] of Object.entries(TUNNELS)) {
  Deno.test(`${title}: the inner packet is found, and a change to it is as if built so`, async () => {
    for (const [ip, src] of [[ipv4, "198.51.100.7"], [ipv6, "2001:db8::77"]]) {
      const around = (inner) => build(ethernet(), ...outside, inner);
      const inner = build(...link, ip(), tcp(), "odd"), packet = around(inner);
      assert.equal(packet.stopped, undefined);
      assert.deepEqual(packet.inner.bytes, inner.bytes);
      assert.equal(names(packet.inner), names(inner));

      const longer = build(...link, ip({ src }), tcp({ mss: 9 }), "longer");
      const changes = { [ip.name]: { src }, tcp: { mss: 9 }, payload: "longer" };
      assert.deepEqual(packet.with({ inner: changes }).bytes, around(longer).bytes);
      assert.deepEqual(packet.with({ inner: longer }).bytes, around(longer).bytes);

      const stage = lib.from([packet]).each((view) => void (view.layer(tcp).dstPort = 81));
      const [viewed] = await Array.fromAsync(stage);
      assert.deepEqual(
        viewed.bytes,
        around(build(...link, ip(), tcp({ dstPort: 81 }), "odd")).bytes,
      );
    }
  });
}

Deno.test("a tunnel names a new inner packet of another protocol", () => {
  const inner = build(ipv6(), udp());
  for (const outside of [[ipv4()], [ipv4(), checked], [ipv4(), udp(), geneve()]]) {
    const changed = build(...outside, ipv4(), udp()).with({ inner });
    assert.deepEqual(changed.bytes, build(...outside, inner).bytes);
  }
});

const HEADERS = [
  [geneve({ vni: 0xabcdef, options: [option] }), "0240 0800 abcdef00 0102 8001 00010002"],
  [gre(), "0000 0800"],
  [gre({ key: 1, sequence: 2 }), "3000 0800 00000001 00000002"],
  [gre({ callId: 5, ack: 6 }), "3081 0800 0014 0005 00000000 00000006"],
  // It carries only frames, so an Ethernet header follows.
  [
    erspan({ vlan: 5, priority: 7, session: 3, index: 9 }),
    "1005 e003 00000009 020000000002 020000000001 0800",
  ],
  [gtp({ teid: 1 }), "30ff 0014 00000001"],
  [gtp({ sequence: 2, qfi: 9 }), "36ff 001c 00000000 0002 00 85 01 0009 00"],
];
Deno.test("tunnel headers are as their specifications draw them", () => {
  for (const [layer, bytes] of HEADERS) {
    assert.deepEqual(build(layer, ipv4()).bytes.slice(0, -20), hex(bytes), layer.name);
  }
});

const ODD_GRE = [
  ["a reserved bit where version 1 has its ack flag", "0080 0800"],
  ["source routes", "4000 0800 0000 0000 0800 0004 c0000209 0000 0000"],
  ["WCCP", "0000 883e"],
  ["WCCP's redirect header", "0000 883e 00000001"],
];
for (const [title, header] of ODD_GRE) {
  Deno.test(`GRE is entered past ${title}`, () => {
    const packet = build(ipv4({ protocol: 47 }), hex(header), ipv4(), udp());
    assert.equal(names(packet), "ipv4 gre ipv4 udp");
    assert.equal(names(packet.with({ gre: { key: 1 } })), "ipv4 gre ipv4 udp");
  });
}

Deno.test("a PPTP acknowledgment has no payload", () => {
  const packet = build(ipv4(), gre({ protocol: 0x880b, callId: 1, ack: 2 }));
  assert.deepEqual([names(packet), packet.stopped], ["ipv4 gre", undefined]);
});

Deno.test("deep tunnels are entered up to 64 layers", () => {
  const levels = (count) => Array(count).fill([ipv4(), checked]).flat();
  const nested = (count, payload) => build(...levels(count), ipv4(), udp(), payload);
  const deep = nested(30, "a");
  assert.deepEqual([deep.layers.length, deep.stopped], [62, undefined]);
  let changes = { payload: "longer" };
  for (let n = 0; n < 30; n++) changes = { inner: changes };
  assert.deepEqual(deep.with(changes).bytes, nested(30, "longer").bytes);
  assert.equal(nested(500, "a").stopped.reason, "nesting");
});

Deno.test("a cut tunnel takes a change as the whole one does", () => {
  const whole = build(ethernet(), ipv4(), udp(), gtp(), ipv4(), checked, ipv4(), udp(), "payload");
  const change = (packet) => packet.with({ gtp: { qfi: 1 }, gre: { sequence: 5 } });
  const cut = change(snapped(whole, whole.bytes.length - 4));
  assert.deepEqual(cut.bytes, change(whole).bytes.slice(0, -4));
  assert.equal(cut.wireLength, change(whole).wireLength);
});

const FAULTS = [
  [6081, "4000 6558 00000000", "geneve at byte 28: its version is not 0"],
  [6081, "0100 88b5 00000000 0000 0001 00000000", "one of geneve.options has a wrong length"],
  [4754, "0002 0800", "its version is not 0 or 1"],
  [2152, "34ff 0008 00000000 000000 85 00000000", "an extension header has no length"],
  [2152, "34ff 0008 00000000 000000 85 02000000", "it is longer than the length given for it"],
];
Deno.test("a malformed tunnel says what is wrong", () => {
  for (const [dstPort, bytes, message] of FAULTS) {
    const { stopped } = build(ipv4(), udp({ dstPort }), hex(bytes));
    assert.equal(stopped.reason, "malformed");
    assert.ok(stopped.message.endsWith(message), stopped.message);
  }
});

Deno.test("a wrong option is refused by its name", () => {
  assert.throws(() => build(geneve({ options: [{ typ: 1 }] })), /geneve.options.*typ/);
  assert.throws(() => build(geneve({ options: [{ type: 256 }] })), /geneve.options\[0\].type.*255/);
  assert.throws(() => build(geneve({ options: option })), /geneve.options: expected a list/);
  assert.throws(() => build(gtp({ qfi: 64 })), /gtp.qfi.*63/);
});
