// The short cut for plain TCP lines, checked against the general printers and against tcpdump.

import assert from "node:assert/strict";
import { batchOf, Packet } from "../../codecs/packets/packet.ts";
import { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";
import { findPlainSegment } from "../../codecs/protocols/plain_printer.ts";
import { DEFAULT_TEXT_OPTIONS, PrintContext } from "../../codecs/text/context.ts";
import { protocolNamed } from "../../codecs/text/dispatch.ts";
import { Reader } from "../../codecs/text/reader.ts";
import { build, defineProtocol, ethernet, field, ipv4, ipv6, tcp } from "../../mod.ts";
import { seededRandom, snapped, timed } from "../support/packets.ts";
import { assertLikeTcpdump, render } from "../support/printing.ts";

function randomSegment(random) {
  const pick = (...choices) => choices[random(choices.length)];
  // Numbers of every length, and those at which the length changes.
  const below = (bound) => pick(random(bound), 10 ** random(10) - random(2), bound - 1) % bound;
  const ends = (...hosts) => ({ src: pick(...hosts), dst: pick(...hosts) });
  const ip = random(3)
    ? ipv4(ends("10.0.99.100", "255.9.1.200"))
    : ipv6(ends("2001:db8::1", "2001:db8:0:12:345:6789:0:1", "::ffff:1.2.3.4"));
  const stamps = new DataView(new ArrayBuffer(12));
  [0x0101080a, below(2 ** 32), below(2 ** 32)].forEach((word, n) => stamps.setUint32(4 * n, word));
  const header = tcp({
    srcPort: pick(9, 21, 53, 80, 443, 9999, 10000, 65535),
    dstPort: pick(0, 443, 10000),
    seq: below(2 ** 32),
    ack: below(2 ** 32),
    window: below(2 ** 16),
    flags: pick("A", "A", "A", "PA", "PA", "PA", "AE", "SA", "FA", "P"),
    options: new Uint8Array(stamps.buffer, 0, pick(0, 12, 12)),
  });
  return build(ethernet(), ip, header, new Uint8Array(pick(0, 0, 1, 10, 1000)));
}

function damaged(packet, random) {
  const { bytes } = packet;
  if (random(2)) bytes[12 + random(bytes.length > 90 ? 78 : 42)] = random(random(2) ? 256 : 32);
  if (random(8) === 0) return new Packet(bytes.slice(0, random(90)));
  return random(4) ? packet : snapped(packet, random(90));
}

function isPlain(packet) {
  const reader = new Reader(DEFAULT_TEXT_OPTIONS, new PrintContext());
  const bytes = packet.bytes.slice();
  reader.moveTo(bytes, 0, bytes.length, packet.wireLength);
  return findPlainSegment(reader, new DataView(bytes.buffer));
}

/** Printed one by one, packets never take the short cut. */
async function printedInFull(packets, options) {
  const printer = new PacketPrinter(options), batch = batchOf(packets);
  for (let i = 0; i < batch.count; i++) await printer.print(batch, i);
  return new TextDecoder("latin1").decode(printer.take());
}

Deno.test("the short cut prints what tcpdump prints", async () => {
  const random = seededRandom(1);
  const packets = Array.from({ length: 2000 }, () => randomSegment(random));
  assert.ok(packets.filter(isPlain).length > 1000);
  await assertLikeTcpdump(packets);
});

const STYLES = [
  {},
  { absoluteSequence: true, numbered: true },
  { timeStyle: 3, nano: true },
  { timeStyle: 5 },
  { verbosity: 1 },
  { quiet: true },
  { linkHeader: true },
  { hex: 1 },
  { hexAscii: 1 },
  { ascii: 1 },
  { forcedType: "resp" },
];
for (const [n, options] of STYLES.entries()) {
  Deno.test(`the short cut changes no text of ${JSON.stringify(options)}`, async () => {
    const random = seededRandom(n + 2), length = n === 0 ? 20_000 : 300;
    const packets = timed(Array.from({ length }, () => damaged(randomSegment(random), random)));
    const { text } = await render(packets, options);
    assert.deepEqual(text.split("\n"), (await printedInFull(packets, options)).split("\n"));
  });
}

Deno.test("the short cut finds a script's protocol by the looks of a payload", async () => {
  const stamp = defineProtocol({
    name: "stamp",
    anyPort: ["tcp"],
    recognize: (cursor) => cursor.has(0, 4) && cursor.u32(0) === 0xfeedf00d,
    fields: { mark: field.u32({ default: 0xfeedf00d }).hidden(), step: field.u8() },
  });
  const header = tcp({ srcPort: 40000, dstPort: 40001, flags: "PA" });
  const { text } = await render([build(ethernet(), ipv4(), header, stamp({ step: 3 }))]);
  assert.match(text, /length 5: stamp step 3\n$/);
});

for (const name of ["ethernet", "ipv4", "ipv6", "tcp"]) {
  Deno.test(`a script's printer for ${name} is not cut short`, async () => {
    const protocol = protocolNamed(name), { printer } = protocol;
    protocol.printer = (_, out) => void out.text("mine");
    try {
      const packet = build(ethernet(), name === "ipv6" ? ipv6() : ipv4(), tcp({ flags: "A" }));
      assert.match((await render([packet])).text, /mine\n$/);
    } finally {
      protocol.printer = printer;
    }
  });
}
