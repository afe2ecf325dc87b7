// Packets for every codec, and all that a script can do with one. Both follow from the codecs' own
// declarations and test rows, so a new protocol needs nothing here.

import assert from "node:assert/strict";
import { Anonymizer } from "../../../codecs/anonymize/anonymizer.ts";
import { FieldPrinter } from "../../../codecs/fields/field_printer.ts";
import { BUILT_IN } from "../../../codecs/packets/known_layers.ts";
import { hasLayout } from "../../../codecs/packets/layout.ts";
import { batchOf } from "../../../codecs/packets/packet.ts";
import { eachStage } from "../../../codecs/packets/packet_view.ts";
import { wiresharkFields } from "../../../codecs/define/wireshark.ts";
import * as lib from "../../../mod.ts";
import { applyStages, flushed } from "../../../tools/core/pipeline/stages.ts";
import { stagesOf } from "../../../tools/core/pipeline/stages_of.ts";
import { ALL_ROWS, samplesOf } from "../../support/codec_properties.ts";
import { ROOT } from "../../support/process.ts";

const { build, OptionError, Packet } = lib;
const SAMPLES_PER_ROW = 4, HEAD_SIZE = 4;

// Outside `deno test`, importing a test file runs none of its tests.
for (const name of Array.from(Deno.readDirSync(`${ROOT}tests/codecs`), ({ name }) => name).sort()) {
  const path = `${ROOT}tests/codecs/${name}`;
  if (Deno.readTextFileSync(path).includes("testCodecs(")) await import(path);
}

export const GOOD_PACKETS = ALL_ROWS.flatMap((row) => samplesOf(row).slice(0, SAMPLES_PER_ROW))
  .map(({ packet }) => packet);
/** For each protocol, values to put in the place of damaged ones. */
const VALUES = new Map(
  GOOD_PACKETS.flatMap(({ layers }) => layers).map(({ name, ...all }) => [name, all]),
);
assert.deepEqual(BUILT_IN.map(({ name }) => name).filter((name) => !VALUES.has(name)), []);

/** An input is a link type, the number of bytes that were not captured, and then the packet. */
export const PACKET_SAMPLES = GOOD_PACKETS.map(({ linkType, bytes }) => {
  return Uint8Array.of(linkType >> 8, linkType, 0, 0, ...bytes);
});

const FIELD_PRINTERS = new Map(BUILT_IN.map((format) => {
  const theirs = [...wiresharkFields()].filter(([, readers]) => readers.has(format));
  const own = [...format.slots.values()].filter(({ spec }) => !spec.hidden).map(({ path }) => path);
  return [format.name, new FieldPrinter([...theirs.map(([name]) => name), ...own])];
}));

/** A change may be refused. */
function attempt(change: () => unknown): void {
  try {
    change();
  } catch (error) {
    if (!(error instanceof OptionError)) throw error;
  }
}

function readAll(packet: lib.Packet): void {
  JSON.stringify([packet, packet.show(), `${packet}`, BUILT_IN.map(({ name }) => !packet[name])]);
  const batch = batchOf([packet]), { payload, inner } = packet;
  for (const { name } of packet.layers) FIELD_PRINTERS.get(name)!.printBatch(batch, () => {});
  assert.deepEqual(packet.with({}).bytes, packet.bytes);
  if (payload) {
    for (const parse of [lib.parseDns, lib.parseHttpHead, lib.parseClientHello]) parse(payload);
    lib.parseQuicClientHello(lib.quicCryptoFragments(payload) ?? []);
  }
  inner?.toJSON();
}

function changeAll(packet: lib.Packet): void {
  attempt(() => packet.with({ payload: "new" }).toJSON());
  attempt(() => packet.with({ inner: GOOD_PACKETS[0] }).toJSON());
  for (const { name, ...fields } of packet.layers) {
    const codec = lib[name];
    assert.deepEqual(packet.with(codec, packet.layer(codec)).bytes, packet.bytes, name);
    attempt(() => build(codec(fields)));
    for (const [key, value] of Object.entries(VALUES.get(name)!)) {
      attempt(() => packet.with(codec, { [key]: value }));
    }
  }
}

/** Reads and sets each field in place, which must leave the packets around it alone. */
function changeInPlace(packet: lib.Packet): void {
  const batch = batchOf([packet, GOOD_PACKETS[0]]);
  eachStage((view) => {
    for (const { name } of view.number === 1 ? packet.layers : []) {
      for (const [key, value] of Object.entries(VALUES.get(name)!)) {
        const header = view.layer(lib[name]);
        if (header?.[key] !== undefined) attempt(() => header[key] = value);
      }
    }
  })(batch);
  const after = batch.offset[0] + batch.captured[0];
  assert.ok(batch.bytes.subarray(after, batch.offset[1]).every((byte) => byte === 0));
  assert.deepEqual(batch.bytesOf(1), GOOD_PACKETS[0].bytes);
}

const EDITS: lib.EditOptions[] = [
  { pnat: "0.0.0.0/0:10.0.0.0/8", portmap: "1-65535:4789", fixcsum: true, fixlen: "trunc" },
  { inner: true, seed: 1, enetVlan: "add", enetVlanTag: 1, fixhdrlen: true, fixlen: "pad" },
  { inner: true, enetVlan: "del", mtuTrunc: true, mtu: 24, fuzzSeed: 1, fuzzFactor: 2 },
  { inner: true, segment: true, mtu: 41, efcs: true },
  { segment: true, mtu: 91, mtuTrunc: true, dlt: "enet" },
  { dlt: "raw", ttl: 1 },
  { deep: true, inner: true, seed: 1, enetMacSeed: 1 },
  { decap: true, snaplen: 5000, timeShift: 1 },
  { dedup: true, dedupRouted: true, defragment: true, decap: true, dlt: "enet" },
  { dlt: "enet", encap: "geneve", encapEndpoints: "[::1]:[::2]" },
  { dlt: "enet", encap: "gre-ip", encapEndpoints: "[::1]:[::2]" },
];
const EDIT_STAGES = await Promise.all(EDITS.map((edit) => stagesOf({ edit })));

/** The packet after it must come out as it would after a good one. */
function editAll(packet: lib.Packet): void {
  if (!hasLayout(packet.linkType)) return;
  for (const [n, stages] of EDIT_STAGES.entries()) {
    const [edited, beside] = [packet, GOOD_PACKETS[0]].map((first) => {
      const batch = applyStages(stages, batchOf([first, GOOD_PACKETS[0]]));
      for (let i = 0; i < batch.count; i++) {
        assert.ok(batch.captured[i] >= 0 && batch.captured[i] <= batch.wire[i]);
      }
      const last = batch.count > 0 ? batch.bytesOf(batch.count - 1).toHex() : "";
      Array.from(flushed(stages));
      return last;
    });
    if ((EDITS[n].fuzzSeed ?? EDITS[n].dedup) === undefined) assert.equal(edited, beside);
  }
}

const ANONYMIZER = new Anonymizer(new Uint8Array(32), new Uint8Array(0x10000).fill(1, 0, 100));

/** With or without the short cut, and whatever lies beside it, a packet must give the same. */
function anonymize(packet: lib.Packet): void {
  const others = [0, 0xff].map((byte) => new Packet(new Uint8Array(64).fill(byte)));
  const [first, second] = others.map((other, n) => {
    const input = batchOf([packet, other]), end = input.offset[0] + input.captured[0];
    input.bytes.fill(other.bytes[0], end, input.offset[1]);
    const batch = ANONYMIZER.anonymize(input, n === 0);
    assert.ok(batch.captured[0] <= packet.bytes.length);
    const gap = batch.bytes.subarray(batch.offset[0] + batch.captured[0], batch.offset[1]);
    assert.ok(gap.every((byte) => byte === 0));
    return batch.bytesOf(0).toHex();
  });
  assert.equal(first, second);
}

export function usePacket(input: Uint8Array): void {
  const bytes = input.slice(HEAD_SIZE), linkType = input[0] << 8 | input[1];
  const packet = new Packet(bytes, { linkType, wireLength: bytes.length + (input[3] ?? 0) });
  try {
    readAll(packet);
    changeAll(packet);
    changeInPlace(packet);
    editAll(packet);
    anonymize(packet);
  } catch (error) {
    // Not even one of pktkit's own errors may come of a bad packet.
    throw new Error((error as Error).stack);
  }
}
