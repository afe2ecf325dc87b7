// Known answers, written by hand from the RFCs, and messages that are cut short or hostile.

import assert from "node:assert/strict";
import { build, dhcp, dhcpv6, dns, ntp, type Packet, parseDns, tcp, udp } from "../../mod.ts";
import { OVER_IPV4 } from "../support/codec_properties.ts";
import { hex, snapped } from "../support/packets.ts";

const datagram = (...parts) => build(...OVER_IPV4, udp(), ...parts);
const toPort = (dstPort: number, bytes: Uint8Array) => build(...OVER_IPV4, udp({ dstPort }), bytes);
const segment = (...parts) => build(...OVER_IPV4, tcp({ dstPort: 53, flags: "A" }), ...parts);
const names = (packet: Packet) => packet.layers.slice(3).map(({ name }) => name);
const ascii = (text: string) => new TextEncoder().encode(text).toHex();
const header = (questions: number, answers = 0) =>
  `0000 0000 ${
    [questions, answers].map((n) => n.toString(16).padStart(4, "0")).join("")
  } 0000 0000`;

// The names of RFC 1035 §4.1.4.
const COMPRESSED = hex(`0001 8100 0001 0002 0000 0000  01 46 03 495349 04 41525041 00 0005 0001
  03 464f4f c00c 0005 0001 0000003c 0002 c012  00 0001 0001 0000003c 0004 c0000201`);
const MESSAGE = {
  id: 1,
  questions: [{ name: "F.ISI.ARPA", type: "CNAME" }],
  answers: [
    { name: "FOO.F.ISI.ARPA", type: "CNAME", ttl: 60, data: "ARPA" },
    { name: ".", type: "A", ttl: 60, data: "192.0.2.1" },
  ],
};

Deno.test("DNS names are compressed and read as in the RFC", () => {
  assert.deepEqual(datagram(dns(MESSAGE)).payload, COMPRESSED);
  assert.deepEqual(parseDns(COMPRESSED).answers, MESSAGE.answers);
  assert.deepEqual(toPort(53, COMPRESSED).dns.questions, MESSAGE.questions);
  assert.equal(
    datagram(dns({ ...MESSAGE, compress: false })).payload.length,
    COMPRESSED.length + 14,
  );
  assert.equal(parseDns(COMPRESSED.subarray(0, 11)), undefined);
});

Deno.test("a new DNS question leaves the names that pointed into the old one", () => {
  const questions = [{ name: "example.org", type: "A" }];
  const changed = toPort(53, COMPRESSED).with({ dns: { questions } });
  assert.deepEqual([changed.dns.questions, changed.dns.answers], [questions, MESSAGE.answers]);
});

Deno.test("every byte of a label or a text comes back, and no control reaches a string", () => {
  for (let byte = 0; byte < 256; byte++) {
    const odd = `06 ${Uint8Array.of(byte).toHex()} 313233 e280`;
    const bytes = hex(`${header(0, 1)} ${odd} 00 0010 0001 00000000 0007 ${odd}`);
    const message = parseDns(bytes), [{ name, data }] = message.answers;
    assert.doesNotMatch(name + data, /\p{C}/u);
    assert.deepEqual(datagram(dns(message)).payload, bytes);
  }
  const [{ name }] = parseDns(hex(`${header(1)} 06 612e5c00c3a9 0162 00 0001 0001`)).questions;
  assert.equal(name, String.raw`a\.\\\000é.b`);
});

const RECORD_DATA: [type: string, data: unknown, stored: string][] = [
  // RFC 4034 §4.3.
  [
    "NSEC",
    { next: "host.example.com", types: ["A", "MX", "RRSIG", "NSEC", 1234] },
    `04${ascii("host")} 07${ascii("example")} 03${ascii("com")} 00
     0006 400100000003 041b ${"00".repeat(26)} 20`,
  ],
  // RFC 9460 §D.2, with its keys out of order.
  [
    "SVCB",
    {
      priority: 16,
      target: ".",
      params: { ipv4Hint: ["192.0.2.1"], mandatory: [4], alpn: ["h2"] },
    },
    "0010 00 0000 0002 0004 0001 0003 026832 0004 0004 c0000201",
  ],
  ["TXT", ["", "a"], "00 0161"],
  ["LOC", hex("0012"), "0012"],
];
for (const [type, data, stored] of RECORD_DATA) {
  Deno.test(`${type} data is stored as its RFC says`, () => {
    const packet = datagram(dns({ answers: [{ name: ".", type, data }] }));
    assert.deepEqual(packet.payload.subarray(23), hex(stored));
    assert.deepEqual(packet.dns.answers[0].data, data);
  });
}

Deno.test("a long TXT string is cut into pieces, and EDNS stays before a signature", () => {
  const { dns: message, payload } = datagram(dns({
    answers: [{ name: "a", type: "TXT", data: "x".repeat(300) }],
    additionals: [{ name: "key", type: "TSIG", class: "ANY", data: { algorithm: "hmac-sha256" } }],
    edns: {},
  }));
  assert.deepEqual(message.answers[0].data, ["x".repeat(255), "x".repeat(45)]);
  assert.match(payload.toHex(), /00002904d000000000000003.*00fa00ff/);
});

const CHAIN = Array.from({ length: 200 }, (_, n) => (0xc000 | (n ? 22 + 2 * n : 12)).toString(16));
const HOSTILE: [name: string, message: string, detail: RegExp][] = [
  ["a pointer to itself", `${header(1)} c00c 0001 0001`, /does not lead back/],
  ["a pointer to its own label", `${header(1)} 0161 c00c 0001 0001`, /does not lead back/],
  ["two pointers to each other", `${header(2)} c012 00010001 c00c 00010001`, /does not lead back/],
  ["a pointer past the end", `${header(1)} ffff 0001 0001`, /does not lead back/],
  ["a loop in a record's data", `${header(0, 1)} 00 0005 0001 00000000 0002 c017`, /lead back/],
  [
    "a long chain of pointers",
    `${header(0, 2)} 00 000a 0001 00000000 0191 00 ${CHAIN.join("")} c1a6 000a 0001 00000000 0000`,
    /over 127 pointers/,
  ],
  ["a long name", `${header(1)} ${"0161".repeat(128)} 00 0001 0001`, /over 255 bytes/],
  ["a reserved label", `${header(1)} 8000 0001 0001`, /unknown kind/],
  ["a short address", `${header(0, 1)} 00 0001 0001 00000000 0003 010203`, /data of A/],
  ["counts with no entries", header(0xffff, 0xffff), /longer than the length/],
];
for (const [name, message, detail] of HOSTILE) {
  Deno.test(`DNS with ${name} is malformed`, () => {
    const { stopped } = toPort(53, hex(message));
    assert.equal(stopped.reason, "malformed");
    assert.match(stopped.message, detail);
  });
}

Deno.test("a cut DNS message gives its whole entries, and only its header can change", () => {
  const whole = toPort(53, COMPRESSED);
  for (let size = 12; size < COMPRESSED.length; size++) {
    const cut = snapped(whole, 42 + size);
    assert.equal(cut.stopped.reason, "truncated");
    assert.deepEqual(cut.dns.questions, size < 28 ? [] : MESSAGE.questions);
    assert.deepEqual(cut.dns.answers, MESSAGE.answers.slice(0, size < 46 ? 0 : 1));
    assert.equal(cut.with({ dns: { id: 7 } }).dns.id, 7);
    assert.throws(
      () => cut.with({ dns: { questions: [{ name: "a" }], answers: [] } }),
      /cut short/,
    );
  }
  const short = toPort(53, COMPRESSED.subarray(0, 50));
  assert.throws(() => short.with({ dns: { questions: [] } }), /answers .* would be lost/);
});

Deno.test("over TCP, each message is a layer, and the middle of one is none", () => {
  const framed = hex(`003d ${COMPRESSED.toHex()}`);
  assert.deepEqual(segment(dns(MESSAGE)).payload, framed);
  const two = segment(framed, framed.subarray(0, 40));
  assert.deepEqual(names(two), ["dnsTcp", "dns", "dnsTcp", "dns"]);
  assert.deepEqual([two.layer(dns, 1).questions, two.stopped.reason], [
    MESSAGE.questions,
    "truncated",
  ]);
  assert.deepEqual(names(segment("the rest of a long TXT record")), []);
});

Deno.test("DHCP joins the pieces of an option, through both names, and cuts a long one up", () => {
  const packet = datagram(dhcp({
    vendorArea: hex("63825363 340103 00 0c0161 ff"),
    fileArea: hex("0c0162 350105 ff"),
    serverNameArea: hex("0c026300 ff"),
  }));
  const options = { overload: 3, hostname: "abc", messageType: "ack" };
  assert.deepEqual([packet.dhcp.options, packet.dhcp.file], [options, ""]);
  const longer = { ...options, hostname: "x".repeat(300) };
  const changed = packet.with({ dhcp: { options: longer } });
  assert.deepEqual(changed.dhcp.options, longer);
  assert.match(changed.payload.toHex(), /0cff(78){255}0c2d(78){45}350105ff$/);
  assert.throws(() => packet.with({ dhcp: { file: "a" } }), /does not go with options.overload/);
  const plain = packet.with({ dhcp: { options: { hostname: "a" }, file: "b" } }).dhcp;
  assert.deepEqual([plain.options, plain.file, plain.serverName], [{ hostname: "a" }, "b", ""]);
});

Deno.test("DHCP keeps odd options as bytes, and their bytes when a name changes", () => {
  const vendorArea = hex("63825363 00 330201ff e000 ff 99");
  const packet = datagram(dhcp({ vendorArea }));
  assert.deepEqual(packet.dhcp.options, { option51: hex("01ff"), option224: hex("") });
  assert.deepEqual(packet.with({ dhcp: { file: "a" } }).payload.subarray(236), vendorArea);
  const discover = datagram(dhcp());
  assert.equal(discover.payload.length, 300);
  assert.match(`${discover}`, /BOOTP\/DHCP, Request/);
  assert.equal(snapped(discover, 42 + 242).stopped.reason, "truncated");
});

Deno.test("DHCP reads the search list of RFC 3397 §3", () => {
  const list = `7709 03${ascii("eng")}05${ascii("appl")} 7709 ${ascii("e")}03${ascii("com")}0009${
    ascii("ma")
  }
    7709 ${ascii("rketing")}c004`;
  const { options } = datagram(dhcp({ vendorArea: hex(`63825363 ${list}`) })).dhcp;
  assert.deepEqual(options.domainSearch, ["eng.apple.com", "marketing.apple.com"]);
});

Deno.test("DHCPv6 keeps repeated options, and bounds how deep relays nest", () => {
  const bytes = hex("01 000007 0007 0001 05 0007 0001 06 0100 0000 0100 0001 09");
  const message = toPort(547, bytes).dhcpv6;
  const options = { preference: 5, option7: hex("06"), option256: [hex(""), hex("09")] };
  assert.deepEqual(message, { type: "solicit", xid: 7, options });
  assert.deepEqual(datagram(dhcpv6(message)).payload, bytes);
  assert.equal(snapped(toPort(547, bytes), 42 + 8).stopped.reason, "truncated");
  const relayed = (depth: number) =>
    depth === 0 ? message : { type: "relayForward", options: { relayMessage: relayed(depth - 1) } };
  assert.equal(datagram(dhcpv6(relayed(32))).stopped, undefined);
  assert.match(datagram(dhcpv6(relayed(200))).stopped.message, /nested over 40 deep/);
});

const TIMES = [
  ["83aa7e80 80000000", "1970-01-01T00:00:00.500Z"],
  ["ffffffff ffffffff", "2036-02-07T06:28:15.9999999998Z"],
  ["00000000 00000001", "2036-02-07T06:28:16.0000000002Z"],
  ["00000000 00000000", ""],
];
Deno.test("NTP times lose no bit, in either era", () => {
  for (const [stored, transmitTime] of TIMES) {
    const packet = datagram(ntp({ transmitTime }));
    assert.deepEqual(packet.payload, hex(`23 ${"00".repeat(39)} ${stored}`));
    assert.equal(packet.ntp.transmitTime, transmitTime);
  }
  assert.equal(datagram(ntp({ originTime: new Date(500) })).ntp.originTime, TIMES[0][1]);
});

const answer = (record: object) => () => dns({ answers: [{ name: "a", ...record }] });
const REFUSED: [() => unknown, RegExp][] = [
  [answer({ name: "a..b", type: "A" }), /dns.answers\[0\].name: "a..b" has an empty label/],
  [answer({ name: "a".repeat(64) }), /label over 63 bytes/],
  [answer({ name: "a.".repeat(128) }), /over 255 bytes/],
  [answer({ name: "a\\256" }), /bad escape/],
  [answer({ type: "AAA" }), /type: "AAA" is no known name/],
  [answer({ type: "A", data: "::1" }), /data: expected an IPv4 address, got "::1"/],
  [answer({ type: "A", ttl: -1 }), /ttl: expected a whole number/],
  [answer({ type: "MX", data: { exchang: "a" } }), /exchange/],
  [answer({ type: "TXT", data: ["x".repeat(256)] }), /data\[0\]: expected at most 255 bytes/],
  [() => dns({ questions: "a.example" }), /dns.questions: expected a list/],
  [() => dhcp({ options: { hostName: "a" } }), /hostname/],
  [() => dhcp({ options: { routers: "192.0.2.1" } }), /routers: expected a list/],
  [() => dhcp({ options: { option255: hex("") } }), /code from 1 to 254/],
  [() => dhcp({ file: "x".repeat(129) }), /dhcp.file: expected at most 128 bytes/],
  [() => dhcpv6({ hopCount: 1 }), /hopCount: a message of type solicit has none/],
  [() => ntp({ originTime: "2105-01-01T00:00:00Z" }), /from 1968 to 2104/],
  [() => ntp({ referenceId: "LOCAL" }), /at most 4 bytes/],
];
Deno.test("a bad value is refused by its path", () => {
  for (const [layer, message] of REFUSED) assert.throws(() => datagram(layer()), message);
});
