// snoop, ERF and Network Monitor files, written by editcap or judged by tshark.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { concatBytes, viewOf } from "../../codecs/base/bytes.ts";
import { clearPacketFcs, packetFcsLength } from "../../codecs/files/declared_fcs.ts";
import { report, rewrite } from "../../mod.ts";
import { readBatches } from "../../tools/core/files/capture_file.ts";
import { captureBytes, hex, snapped } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import { linkBlock, option, packetBlock, sectionBlock } from "./pcapng.ts";
import { FRAMES, hexOfAll, outcome, sh, timesOf } from "./support.ts";

const PCAP = captureBytes(FRAMES);

async function converted(files, format: string, input = PCAP): Promise<string> {
  const [from, to] = [files.write("in", input), files.path(format)];
  // editcap 4.0 lists ERF, but fails to write it.
  await sh(
    format === "erf" ? `mergecap -F erf -w ${to} ${from}` : `editcap -F ${format} ${from} ${to}`,
  );
  return files.path(format);
}

async function fcsLengths(path: string): Promise<number[]> {
  const lengths = [];
  for await (const batch of readBatches(path)) {
    for (let i = 0; i < batch.count; i++) lengths.push(packetFcsLength(batch, i));
  }
  return lengths;
}

for (const format of ["snoop", "netmon2", "erf"]) {
  Deno.test(`${format} is read from a file, from memory and packed, and a cut is reported`, async () => {
    using files = scratch();
    const path = await converted(files, format), bytes = new Uint8Array(readFileSync(path));
    const fcs = format === "erf" ? 8 : 0;
    for (const input of [path, bytes, await sh("gzip", bytes)]) {
      const { packets, fault } = await outcome(input);
      assert.equal(fault, "");
      const frames = hexOfAll(packets).map((text) => text.slice(0, text.length - fcs));
      assert.deepEqual(frames, hexOfAll(FRAMES));
      assert.deepEqual(timesOf(packets), timesOf(FRAMES));
    }
    const cut = await outcome(
      files.write("cut", bytes.subarray(0, readFileSync(path).lastIndexOf("\x003333"))),
    );
    assert.match(cut.fault, /cut short/);
    assert.equal(cut.packets.length, FRAMES.length - 1);
    assert.match(JSON.stringify(await report([path])), /"kind":"capture"/);
  });
}

Deno.test("a cut packet keeps its length on the wire", async () => {
  using files = scratch();
  for (const format of ["snoop", "netmon2"]) {
    const path = await converted(files, format, captureBytes([snapped(FRAMES[1], 41)]));
    const [packet] = (await outcome(path)).packets;
    assert.deepEqual([packet.bytes.length, packet.wireLength], [41, FRAMES[1].bytes.length]);
  }
});

Deno.test("Network Monitor 2.3: the table's order, gaps, media and times in UTC", async () => {
  using files = scratch();
  const frame = (medium: number, data: Uint8Array, ticks: bigint) => {
    const bytes = concatBytes([new Uint8Array(16), data, new Uint8Array(15 + 5)]);
    const view = viewOf(bytes);
    view.setUint32(8, data.length, true);
    view.setUint32(12, data.length, true);
    view.setUint16(16 + data.length, medium, true);
    view.setBigUint64(22 + data.length, 133_000_000_000_000_000n + ticks, true);
    return bytes;
  };
  const frames = [
    frame(9, FRAMES[0].bytes.subarray(14), 20_000_001n),
    frame(0xe001, FRAMES[1].bytes, 7n),
  ];
  const header = new Uint8Array(128), table = Uint32Array.of(128 + frames[0].length, 128);
  header.set(hex("474d4255 0302 0100 e607 0600 0600 1200"));
  viewOf(header).setUint32(24, 128 + frames[0].length + frames[1].length, true);
  viewOf(header).setUint32(28, table.byteLength, true);
  viewOf(header).setUint32(56, 72, true);
  const path = files.write("in", concatBytes([header, ...frames, new Uint8Array(table.buffer)]));
  const outfile = files.path("out.pcapng");
  await rewrite({ infile: path, outfile });
  const shown = (name: string) =>
    sh(`tshark -nr ${name} -T fields -e frame.time_epoch -e frame.len -e ip.proto`);
  const [theirs, ours] = await Promise.all([shown(path), shown(outfile)]);
  assert.equal(new TextDecoder().decode(ours), new TextDecoder().decode(theirs));
});

Deno.test("a declared check sequence passes between the formats, until it is taken off", async () => {
  using files = scratch();
  const [pcapng, pcap, bare] = ["a.pcapng", "a.pcap.gz", "bare.pcapng"].map((n) => files.path(n));
  await rewrite({ infile: await converted(files, "erf"), outfile: pcapng });
  const verdicts = await sh(
    `tshark -nr ${pcapng} -o eth.check_fcs:true -T fields -e eth.fcs.status`,
  );
  assert.equal(new TextDecoder().decode(verdicts), "1\n".repeat(FRAMES.length));
  await rewrite({ infile: pcapng, outfile: pcap });
  assert.equal((await sh(`gzip -dc ${pcap}`)).subarray(20, 24).toHex(), "01000024");
  await rewrite({ infile: pcapng, outfile: bare, efcs: true });
  assert.deepEqual(await fcsLengths(pcap), [4, 4, 4, 4]);
  assert.deepEqual(await fcsLengths(bare), [0, 0, 0, 0]);
});

Deno.test("a packet's own flags declare a check sequence, in either byte order", async () => {
  using files = scratch();
  for (const little of [true, false]) {
    const flags = option(2, hex(little ? "81010000" : "00000181"), little);
    const link = linkBlock(1, [], little);
    const blocks = [sectionBlock(little), link, packetBlock(FRAMES[0], 0, [flags], little)];
    const path = files.write("in", concatBytes(blocks));
    assert.deepEqual(await fcsLengths(path), [12]);
    for await (const batch of readBatches(path)) {
      if (batch.count === 0) continue;
      clearPacketFcs(batch, 0);
      assert.equal(batch.notes[0].subarray(4, 8).toHex(), little ? "01000000" : "00000001");
    }
  }
});

Deno.test("a format that is not read is named, with its converter", async () => {
  using files = scratch();
  const names = {
    "netmon1": "Network Monitor 1",
    "ngsniffer": "Sniffer",
    "ngwsniffer_2_0": "NetXray",
    "lanalyzer": "LANalyzer",
    "observer": "Observer",
    "5views": "5View",
    "visual": "Visual Networks",
    "nettl": "nettl",
    "k12text": "K12",
  };
  for (const [format, name] of Object.entries(names)) {
    const { fault } = await outcome(await converted(files, format));
    assert.match(fault, new RegExp(`${name}.*editcap -F pcapng`));
  }
  const { fault } = await outcome(await sh(`tar czf - -C ${files.path("")} in`));
  assert.match(fault, /is a tar archive.*tar xf/);
});
