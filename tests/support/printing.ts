// Holds printers to the installed tcpdump. A protocol's test is a list of built packets.

import assert from "node:assert/strict";
import { batchOf, Packet } from "../../codecs/packets/packet.ts";
import type { TextOptions } from "../../codecs/text/context.ts";
import { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";
import { captureBytes, seededRandom, snapped, timed } from "./packets.ts";
import { run } from "./process.ts";

const FLAG_OPTIONS: Record<string, Partial<TextOptions>> = {
  "": {},
  "-v": { verbosity: 1 },
  "-vv": { verbosity: 2 },
  "-vvv": { verbosity: 3 },
  "-e": { linkHeader: true },
  "-ev": { linkHeader: true, verbosity: 1 },
  "-q": { quiet: true },
  "-X": { hexAscii: 1 },
};

export interface PrinterCheck {
  /** More flags for tcpdump, and the options that mean the same. */
  flags?: string[];
  options?: Partial<TextOptions>;
  /** The styles in which every cut of every packet must match too. */
  cutStyles?: string[];
}

const byPacket = (text: string) => text.split(/^(?= *\d+ {2}(?:\d\d:\d\d:\d\d\.|\[Invalid))/m);

/** pktkit's text for the packets, and any error that a printer threw. */
export async function render(packets: Packet[], options: Partial<TextOptions> = {}) {
  const printer = new PacketPrinter(options), decoder = new TextDecoder("latin1");
  let text = "";
  await printer.printBatch(batchOf(packets), (bytes) => text += decoder.decode(bytes));
  return { text, fault: printer.fault };
}

/** Asserts that both programs print the same for packets of one link type. */
export async function assertLikeTcpdump(packets: Packet[], style = "", check: PrinterCheck = {}) {
  const stamped = timed(packets), flags = [...style ? [style] : [], ...check.flags ?? []];
  const theirs = await run(["tcpdump", "-n", "-#", ...flags, "-r", "-"], {
    stdin: captureBytes(stamped),
  });
  assert.equal(theirs.code, 0, theirs.err);
  const ours = await render(stamped, { numbered: true, ...FLAG_OPTIONS[style], ...check.options });
  if (ours.fault) throw ours.fault;
  const expected = byPacket(new TextDecoder("latin1").decode(theirs.bytes)),
    actual = byPacket(ours.text);
  const wrong = stamped.flatMap((_, i) => expected[i] === actual[i] ? [] : [i]);
  const shown = wrong.slice(0, 3).map((i) =>
    `${stamped[i].bytes.length} of ${stamped[i].wireLength} bytes\n` +
    `tcpdump: ${expected[i]}pktkit:  ${actual[i]}`
  );
  assert.ok(
    wrong.length === 0,
    `${wrong.length} differ with -n ${flags.join(" ")}\n${shown.join("\n")}`,
  );
}

/** Copies of the packets with a few bytes changed, the same on every run. */
export function mutations(packets: Packet[], count: number, seed = 1): Packet[] {
  const random = seededRandom(seed), edges = [0, 1, 2, 4, 0x7f, 0x80, 0xff];
  return Array.from({ length: count }, () => {
    const packet = packets[random(packets.length)], bytes = packet.bytes.slice();
    for (let n = 1 + random(4); n > 0; n--) {
      bytes[random(bytes.length)] = random(2) ? edges[random(edges.length)] : random(256);
    }
    return new Packet(bytes, packet);
  });
}

/** Asserts that damaged packets throw nothing, end, and put no control character out. */
export async function assertSurvivesMutation(
  packets: Packet[],
  options: Partial<TextOptions> = {},
) {
  for (const verbosity of [0, 3]) {
    const { text, fault } = await render(mutations(packets, 1500, verbosity), {
      ...options,
      verbosity,
    });
    if (fault) throw fault;
    assert.doesNotMatch(text, /[^\t\n -~]/);
    assert.ok(text.length < 32 << 20, "a printer ran on without end");
  }
}

/** The tests of a protocol: whole packets in every style, cut at every length, and mutated. */
export function testPrinter(name: string, packets: Packet[], check: PrinterCheck = {}): void {
  Deno.test(`${name} prints as tcpdump prints it`, async () => {
    await Promise.all(
      Object.keys(FLAG_OPTIONS).map((style) => assertLikeTcpdump(packets, style, check)),
    );
  });
  Deno.test(`${name} cut at every length prints as tcpdump prints it`, async () => {
    const cuts = packets.flatMap((packet) =>
      Array.from({ length: packet.bytes.length - 1 }, (_, i) => snapped(packet, i + 1))
    );
    for (const style of check.cutStyles ?? ["", "-vv"]) await assertLikeTcpdump(cuts, style, check);
  });
  Deno.test(`${name} survives mutation`, () => assertSurvivesMutation(packets, check.options));
}
