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
  const { out } = await run([Deno.execPath(), "run", "-A", `${ROOT}examples/custom_protocol.ts`]);
  assert.match(out, /SENSOR temperature 21\.5, flags \[battery low, calibrated\], from attic\n$/);
});
