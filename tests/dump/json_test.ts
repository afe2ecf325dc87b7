// --json, and protocols that a script adds.

import assert from "node:assert/strict";
import { OptionError } from "../../codecs/base/errors.ts";
import { build, type Packet } from "../../codecs/packets/packet.ts";
import { ethernet, vlan } from "../../codecs/protocols/link/ethernet.ts";
import { icmp } from "../../codecs/protocols/network/icmp_header.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { ipv6 } from "../../codecs/protocols/network/ipv6.ts";
import { tcp } from "../../codecs/protocols/transport/tcp.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { defineProtocol, dns, field, sll, vxlan } from "../../mod.ts";
import { addProtocol } from "../../tools/dump/add_protocol.ts";
import { captureBytes, hex, snapped, timed } from "../support/packets.ts";
import { ROOT, run, scratch } from "../support/process.ts";
import { DUMP, TCPDUMP, textOf } from "./support.ts";

const parse = (lines: string) => lines.trimEnd().split("\n").map((line) => JSON.parse(line));

async function recordsOf(packets: Packet[]) {
  using files = scratch();
  return parse(
    await textOf({ read: files.write("in", captureBytes(packets, "pcapng")), json: true }),
  );
}

Deno.test("--json gives the time, the lengths, each layer's fields and tcpdump's text", async () => {
  using files = scratch();
  const segment = build(
    ethernet(),
    vlan({ id: 7 }),
    ipv4({ src: "10.1.2.3", ttl: 9 }),
    tcp({ dstPort: 8443, seq: 4e9, flags: "S", options: hex("020405b4") }),
    'a "quote"\x1b',
  );
  const read = files.write("in", captureBytes(timed([segment, snapped(segment, 40)], 123), "nano"));
  const [whole, cut] = parse((await run([...DUMP, "--json", "-nvr", read])).out);
  assert.equal(`${whole.text}\n${cut.text}\n`, (await run([...TCPDUMP, "-nvr", read])).out);
  assert.partialDeepStrictEqual(whole, {
    version: 1,
    number: 1,
    layers: [
      { name: "ethernet", offset: 0, type: 0x8100 },
      { name: "vlan", offset: 14, id: 7 },
      { name: "ipv4", offset: 18, src: "10.1.2.3", ttl: 9, protocol: 6 },
      { name: "tcp", offset: 38, dstPort: 8443, seq: 4e9, flags: "S", options: "020405b4" },
    ],
  });
  assert.partialDeepStrictEqual(cut, {
    time: "2023-11-14T22:13:20.000000123Z",
    seconds: 1_700_000_000,
    nanos: 123,
    linkType: 1,
    capturedLength: 40,
    wireLength: 72,
  });
  assert.deepEqual(cut.layers.at(-1), { name: "tcp", offset: 38 });
});

Deno.test("--json follows tunnels, also through protocols that load late", async () => {
  const [{ layers }] = await recordsOf([
    build(ipv6({ nextHeader: 4 }), build(ipv4({ dst: "10.9.9.9" }), icmp({ sequence: 5 })).bytes),
  ]);
  assert.deepEqual(layers.map(({ name }: { name: string }) => name), ["ipv6", "ipv4", "icmp"]);
  assert.deepEqual([layers[1].dst, layers[2].sequence], ["10.9.9.9", 5]);
});

Deno.test("--json has every codec's fields, in tunnels and quotes, whatever is printed", async () => {
  using files = scratch();
  const query = build(ipv4({ ttl: 7 }), udp(), dns({ questions: [{ name: "a.b", type: "MX" }] }));
  const read = files.write(
    "in",
    captureBytes([
      build(sll(), ipv4(), udp(), vxlan({ vni: 42 }), ethernet(), query),
      build(sll(), ipv4(), icmp({ type: 3, code: 3 }), query),
    ]),
  );
  const [plain, ...others] = await Promise.all(
    [{}, { quiet: true }, { verbosity: 2 }].map(async (options) => {
      return parse(await textOf({ read, json: true, ...options })).map(({ layers }) => layers);
    }),
  );
  const withFields = (packets) => packets.flat().filter((layer) => Object.keys(layer).length > 2);
  for (const other of others) assert.deepEqual(withFields(other), withFields(plain));
  assert.partialDeepStrictEqual(plain, [
    [
      { name: "linux_sll", offset: 0, type: 0x800 },
      { name: "vxlan", offset: 44, vni: 42 },
      { name: "ipv4", offset: 66, ttl: 7 },
      { name: "domain", offset: 94 },
      { name: "dns", offset: 94, questions: [{ name: "a.b", type: "MX" }] },
    ],
    [{ name: "icmp", type: 3 }, { name: "ipv4", offset: 44, ttl: 7, quoted: true }],
  ]);
});

Deno.test("--json finds fields behind a protocol that only has a printer", async () => {
  const otv = hex("0800000100000100"), inner = build(ethernet(), ipv4(), udp(), dns({ id: 5 }));
  const gpe = hex("0c00000300002a00");
  for (const [dstPort, header] of [[4790, gpe], [8472, otv]]) {
    const [{ layers }] = await recordsOf([build(ipv4(), udp({ dstPort }), header, inner.bytes)]);
    assert.partialDeepStrictEqual(layers.at(-1), { name: "dns", offset: 78, id: 5 });
  }
});

Deno.test("--json has a script's fields, with no control character and no clash", async () => {
  const memo = defineProtocol({
    name: "memo",
    udpPort: [47003],
    fields: { offset: field.u8(), big: field.u64(), words: field.text() },
  });
  using files = scratch();
  const words = `é"\\\x1b\x7f\x9b\u202e${"\x01".repeat(60_000)}`;
  const packet = build(ipv4(), udp(), memo({ offset: 3, big: 2n ** 63n, words }));
  const line = await textOf({ read: files.write("in", captureBytes([packet])), json: true });
  assert.doesNotMatch(line.trimEnd(), /[\p{Cc}\u202e]/u);
  const expected = { name: "memo", offset: 28, memoOffset: 3, big: "9223372036854775808", words };
  assert.deepEqual(JSON.parse(line).layers.at(-1), expected);
});

Deno.test("an added protocol prints, is marked when cut, and is a layer", async () => {
  addProtocol({
    name: "probe",
    udpPort: [47001],
    print: (packet, out) => void out.text("PROBE ").dec(packet.u16(0)),
  });
  const packet = build(ipv4(), udp({ srcPort: 53, dstPort: 47001 }), hex("0102"));
  const [whole, cut] = await recordsOf([packet, snapped(packet, 29)]);
  assert.match(whole.text, /\.47001: PROBE 258$/);
  assert.match(cut.text, /: PROBE {2}\[\|probe\]$/);
  assert.deepEqual(whole.layers.at(-1), { name: "probe", offset: 28 });
});

Deno.test("a printer that fails is reported once, and the run goes on", async () => {
  addProtocol({ name: "faulty", udpPort: [47002], print: () => assert.fail("no good") });
  using files = scratch();
  const packet = build(ipv4(), udp({ dstPort: 47002 }), "x"), warnings: string[] = [];
  const read = files.write("in", captureBytes([packet, packet]));
  const text = await textOf({ read, onWarning: (message) => warnings.push(message) });
  assert.match(text, /^(.*\[\|faulty\]\n){2}$/);
  assert.match(warnings.join("\n"), /^a printer failed.*no good$/);
});

Deno.test("addProtocol() checks its definition", () => {
  for (const wrong of [{ name: "A b" }, { udpPort: [65536] }, { udpPorts: [1] }, { print: 1 }]) {
    assert.throws(() => addProtocol({ name: "probe", print() {}, ...wrong }), OptionError);
  }
});

Deno.test("the example of a protocol runs", async () => {
  const { out } = await run([Deno.execPath(), "run", "-A", `${ROOT}examples/custom_printer.ts`]);
  assert.match(out, /SENSOR temperature 21\.5, flags \[battery low, calibrated\], from attic\n$/);
});
