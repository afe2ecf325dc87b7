// What is left of a packet, as tshark reads it and byte by byte.

import assert from "node:assert/strict";
import { Memo } from "../../codecs/anonymize/memo.ts";
import { Random } from "../../generators/random.ts";
import * as p from "../../mod.ts";
import { assertSamePackets } from "../support/editing.ts";
import { A, anonymized, CASES, eth, EUI_64, HEX, KEY, MAC, v4, v6, VECTORS } from "./support.ts";

const PACKETS = Object.values(CASES).map(([packet]) => packet);
const ALL_PORTS = new Uint8Array(0x10000).fill(1);
const ORIGINALS = [...Object.values(HEX), "20010db8", "3c9df8", "7d7b030b"];

/** For each packet, these fields by name. */
async function shown(packets, fields) {
  const path = Deno.makeTempFileSync({ suffix: ".pcapng" });
  await p.from(packets).write(path);
  const checks = ["ip", "tcp", "udp"].flatMap((name) => ["-o", `${name}.check_checksum:TRUE`]);
  const args = ["-n", "-r", path, ...checks, "-T", "fields", ...fields.flatMap((f) => ["-e", f])];
  const { stdout } = await new Deno.Command("tshark", { args }).output();
  Deno.removeSync(path);
  const lines = new TextDecoder().decode(stdout).split("\n").slice(0, -1);
  assert.equal(lines.length, packets.length);
  return lines.map((line) => Object.fromEntries(line.split("\t").map((v, n) => [fields[n], v])));
}

Deno.test("addresses map to Crypto-PAn's published values", () => {
  const packets = Object.keys(VECTORS).map((src) =>
    p.build((src.includes(":") ? v6 : v4)({ src }))
  );
  const sources = anonymized(packets).map(({ ipv4, ipv6 }) => (ipv4 ?? ipv6).src);
  assert.deepEqual(sources, Object.values(VECTORS));
});

Deno.test("tshark finds the pseudonyms in every kind of header, and right checksums", async () => {
  const sums = ["ip", "tcp", "udp", "icmp", "icmpv6", "igmp", "gre"]
    .map((name) => `${name}.checksum.status`);
  const fields = [...new Set(Object.values(CASES).map(([, field]) => field))];
  const packets = [...anonymized(PACKETS), ...anonymized(PACKETS, { fills: true })];
  const rows = await shown(packets, [...fields, ...sums, "frame.len"]);
  for (const [n, [name, [packet, field, value]]] of Object.entries(CASES).entries()) {
    assert.equal(rows[n][field], value, name);
    assert.equal(rows[n]["frame.len"], String(packet.wireLength), name);
    const filled = rows[PACKETS.length + n];
    assert.equal(filled["frame.cap_len"], String(packet.bytes.length), name);
    assert.deepEqual(sums.filter((sum) => filled[sum].includes("0")), [], name);
  }
  assert.equal(rows[PACKETS.length]["tcp.checksum.status"], "1");
});

Deno.test("no original is left in a packet, wherever the capture cut it", () => {
  for (const [name, [{ bytes, linkType }]] of Object.entries(CASES)) {
    const cuts = [...bytes.keys()].map((n) =>
      new p.Packet(bytes.slice(0, n + 1), { linkType, wireLength: bytes.length })
    );
    for (const packet of anonymized(cuts, { fills: true })) {
      const digits = packet.bytes.toHex();
      assert.deepEqual(ORIGINALS.filter((one) => digits.includes(one)), [], name);
    }
  }
});

Deno.test("neither a payload nor an original checksum shows in the result", () => {
  for (const transport of [p.tcp, p.udp, p.icmp, p.sctp]) {
    const [first, ...others] = anonymized([
      p.build(eth(), v4(), transport(), "one!"),
      p.build(eth(), v4(), transport(), "two!"),
      p.build(eth(), v4({ checksum: 7 }), transport({ checksum: 7 }), "one!"),
    ]);
    assertSamePackets(others, [first, first]);
  }
});

Deno.test("addresses that name no host stay", () => {
  const packets = [
    p.build(eth({ dst: "ff:ff:ff:ff:ff:ff" }), v4({ src: "0.0.0.0", dst: "255.255.255.255" })),
    p.build(eth({ dst: "01:00:5e:00:00:fb" }), v4({ src: "0.0.0.0", dst: "224.0.0.251" })),
    p.build(eth({ dst: "33:33:00:00:00:01" }), v6({ src: "::", dst: "ff02::1" })),
  ];
  const ends = ({ ethernet, ipv4, ipv6 }) => [ethernet.dst, (ipv4 ?? ipv6).src, (ipv4 ?? ipv6).dst];
  assert.deepEqual(anonymized(packets).map(ends), packets.map(ends));
});

Deno.test("a MAC becomes a local one, the same in every header, which the key decides", () => {
  const request = p.build(eth(), p.arp({ senderMac: MAC, senderIp: A }));
  const [{ ethernet, arp }] = anonymized([request]);
  assert.match(ethernet.src, /^.[26ae]:/);
  assert.equal(arp.senderMac, ethernet.src);
  assert.equal(arp.targetMac, "00:00:00:00:00:00");
  assert.notEqual(ethernet.dst, ethernet.src);
  assert.notEqual(anonymized([request], { key: KEY.toReversed() })[0].ethernet.src, ethernet.src);
});

Deno.test("a solicitation goes to the group and the MAC of its new target", () => {
  const solicit = (target, tail, group) =>
    p.build(eth({ dst: `33:33:ff:${tail}` }), v6({ dst: group }), p.icmpv6({ type: 135, target }));
  const [known, own] = anonymized([
    solicit("2001:db8::1", "00:00:01", "ff02::1:ff00:1"),
    solicit(EUI_64, "3c:9d:f8", "ff02::1:ff3c:9df8"),
  ]);
  assert.deepEqual([known.ipv6.dst, known.ethernet.dst], [
    "ff02::1:fff1:dc1e",
    "33:33:ff:f1:dc:1e",
  ]);
  assert.ok(!own.bytes.toHex().includes("3c9df8"));
});

Deno.test("the short cut gives the bytes that the rules give, for damaged packets too", () => {
  const random = new Random(1), below = (bound) => random.below(bound);
  const stamped = p.build(eth(), v6(), p.tcp({ options: Uint8Array.fromHex("0101080a") }), "odd");
  const packets = [...PACKETS, stamped].flatMap(({ bytes, linkType }, index) =>
    Array.from({ length: index < 4 ? 1000 : 40 }, (_, round) => {
      const changed = bytes.slice(0, round % 4 === 3 ? 1 + below(bytes.length) : bytes.length);
      for (let n = 0; n < round % 3; n++) changed[below(changed.length)] = below(2 << below(8));
      return new p.Packet(changed, { linkType, wireLength: bytes.length });
    })
  );
  for (const options of [{}, { ports: ALL_PORTS, fills: true }]) {
    const byRules = anonymized(packets, { ...options, shortCut: false });
    assertSamePackets(anonymized(packets, options), byRules);
  }
});

Deno.test("the memory of addresses stays right as it grows and starts afresh", () => {
  const memo = new Memo(2, 13, (words) => words.reverse());
  for (let n = 1; n < 40_000; n++) {
    const words = Int32Array.of(n % 9000 >> 1, 7);
    memo.map(words);
    assert.ok(words[0] === 7 && words[1] === n % 9000 >> 1);
  }
});
