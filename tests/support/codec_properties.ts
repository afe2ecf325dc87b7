// The properties that every codec must have. One row gives a protocol all of them.

import assert from "node:assert/strict";
import { formatIpv4, formatIpv6, formatMac } from "../../codecs/base/addresses.ts";
import { wiresharkFields } from "../../codecs/define/wireshark.ts";
import { fieldValues } from "../../codecs/packets/field_values.ts";
import { Layout } from "../../codecs/packets/layout.ts";
import { batchOf } from "../../codecs/packets/packet.ts";
import { type AnyCodec, build, ethernet, ipv4, ipv6, Packet, type Part } from "../../mod.ts";
import { captureBytes, seededRandom, snapped } from "./packets.ts";
import { run } from "./process.ts";

const SAMPLES = 12, MUTATIONS = 150;

/** Seeded values. `random(n)` is a whole number below `n`. */
export function draws(seed: number) {
  const random = seededRandom(seed);
  const bytes = (size: number) => Uint8Array.from({ length: size }, () => random(256));
  return Object.assign(random, {
    bytes,
    bits: (width: number) => random(2 ** width),
    flag: () => random(2) === 1,
    pick: <T>(choices: readonly T[]) => choices[random(choices.length)],
    mac: () => formatMac(Uint8Array.of(2, ...bytes(5))),
    ipv4: () => formatIpv4(bytes(4)),
    ipv6: () => formatIpv6(Uint8Array.of(0x20, ...bytes(15))),
  });
}
export type Draws = ReturnType<typeof draws>;

export interface CodecRow {
  codec: AnyCodec;
  /** Tells several rows of one codec apart. */
  title?: string;
  /** Values to build with, which must come back. Objects within may come back with more keys. */
  fields(random: Draws): object;
  /** The parts around it. */
  outside?: Part[];
  inside?: Part[];
  /** For a read-only codec: the whole packet that holds these values. */
  packet?(fields): Packet;
  /** What tshark must print for these values, by its names. `fieldValues` must give the same. */
  tshark(fields): Record<string, unknown>;
  /** How many checksums tshark must find right, in the whole packet. */
  checksums: number;
  /** The codec's Wireshark names that are not compared with tshark's, each for a stated reason. */
  except?: string[];
}

/** Ethernet and IP, for `outside`. */
export const OVER_IPV4 = [ethernet(), ipv4()], OVER_IPV6 = [ethernet(), ipv6()];

const CHECKSUMS = ["ip", "tcp", "udp", "icmp", "icmpv6", "igmp", "sctp", "gre"]
  .map((name) => `${name}.checksum.status`);
const PREFERENCES = [
  ...["ip", "tcp", "udp"].map((name) => `${name}.check_checksum:TRUE`),
  ...[
    "ip.defragment",
    "ipv6.defragment",
    "tcp.desegment_tcp_streams",
    "tcp.analyze_sequence_numbers",
  ]
    .map((name) => `${name}:FALSE`),
  "sctp.checksum:CRC-32C",
].map((setting) => `-o${setting}`);
/** tshark knows Cisco's time tag, but by no number. */
export const TIME_TAG = "-dethertype==0x8905,ttag";

function packetOf({ codec, outside = [], inside = [], packet }: CodecRow, fields: object): Packet {
  return packet?.(fields) ?? build(...outside, (codec as typeof ipv4)(fields), ...inside);
}

export function samplesOf(row: CodecRow, seed = 1) {
  const random = draws(seed);
  return Array.from({ length: SAMPLES }, () => {
    const fields = row.fields(random);
    return { fields, packet: packetOf(row, fields) };
  });
}

/** How many layers of the row's own codec stand before it. */
function skipOf({ codec, outside = [] }: CodecRow): number {
  return outside.filter((part) => part.name === codec.name).length;
}

/** `actual` with only the keys that `expected` has, at any depth. */
function narrowed(actual, expected) {
  if (Array.isArray(actual) && Array.isArray(expected)) {
    return actual.map((item, n) => narrowed(item, expected[n]));
  }
  if (actual?.constructor !== Object || expected?.constructor !== Object) return actual;
  return Object.fromEntries(
    Object.keys(expected).map((key) => [key, narrowed(actual[key], expected[key])]),
  );
}

function assertHolds(row: CodecRow, packet: Packet, fields: object): void {
  assert.deepEqual(narrowed(packet.layer(row.codec, skipOf(row)), fields), fields);
  assert.equal(packet.stopped?.reason === "fragment" ? undefined : packet.stopped, undefined);
}

/** Each sample, changed to the values of another. */
function changedSamples(row: CodecRow) {
  if (row.packet) return [];
  const others = samplesOf(row, 2);
  return samplesOf(row).map(({ packet }, n) => {
    const { fields } = others[n];
    return { fields, packet: packet.with(row.codec, fields, skipOf(row)) };
  });
}

function readEverything(packet: Packet, readers): void {
  JSON.stringify(packet);
  packet.show();
  packet.inner?.layers;
  assert.deepEqual(packet.with({}).bytes, packet.bytes);
  const { layers } = new Layout().of(batchOf([packet]), 0);
  for (const byFormat of readers) fieldValues(layers, byFormat);
}

function testRow(row: CodecRow): void {
  const { codec } = row, title = row.title ?? codec.name;
  Deno.test(`${title}: what is built or changed is read back`, () => {
    for (const { fields, packet } of [...samplesOf(row), ...changedSamples(row)]) {
      assertHolds(row, packet, fields);
      const same = packet.layer(codec, skipOf(row))!;
      assert.deepEqual(packet.with({}).bytes, packet.bytes);
      assert.deepEqual(packet.with(codec, same, skipOf(row)).bytes, packet.bytes);
    }
  });
  Deno.test(`${title}: no cut or mutated packet throws`, () => {
    const random = draws(3), packets = samplesOf(row).map(({ packet }) => packet);
    const readers = [...wiresharkFields().values()].filter((map) => map.has(codec.format));
    const [whole] = packets, names = (packet: Packet) => packet.layers.map(({ name }) => name);
    for (let size = 0; size < whole.bytes.length; size += 1 + (size >> 7)) {
      const cut = snapped(whole, size);
      readEverything(cut, readers);
      assert.deepEqual(names(cut), names(whole).slice(0, cut.layers.length));
    }
    for (let n = 0; n < MUTATIONS; n++) {
      const packet = new Packet(packets[n % SAMPLES].bytes.slice(), packets[n % SAMPLES]);
      for (let left = 1 + random(3); left > 0; left--) {
        packet.bytes[random(packet.bytes.length)] = random.pick([0, 0xff, 0xc0, random(256)]);
      }
      readEverything(packet, readers);
    }
  });
}

async function compareWithTshark(rows: CodecRow[]): Promise<void> {
  const known = wiresharkFields();
  const cases = rows.flatMap((row) => {
    const own = [...known].filter(([name, map]) => {
      return map.has(row.codec.format) && !row.except?.includes(name);
    }).map(([name]) => name);
    return [...samplesOf(row), ...changedSamples(row)].map(({ fields, packet }) => {
      return { row, packet, own, expected: row.tshark(fields) };
    });
  });
  const asked = cases.flatMap(({ own, expected }) => [...own, ...Object.keys(expected)]);
  const names = [...new Set([...CHECKSUMS, "_ws.malformed", ...asked])];
  const stdin = captureBytes(cases.map(({ packet }) => packet), "pcapng");
  const flags = [...PREFERENCES, TIME_TAG, "-Tfields", ...names.map((name) => `-e${name}`)];
  const { out, err } = await run(["tshark", "-n", "-r-", ...flags], { stdin });
  const lines = out.split("\n").slice(0, -1);
  assert.equal(lines.length, cases.length, err);
  for (const [n, { row, packet, own, expected }] of cases.entries()) {
    const theirs = new Map(lines[n].split("\t").map((text, column) => [names[column], text]));
    const where = (name: string) =>
      `${row.title ?? row.codec.name}, ${name}, ${packet.bytes.toHex()}`;
    const same = (name: string, ours: string, text = theirs.get(name)) =>
      assert.equal(ours, text, `${where(name)}: ${ours}, but tshark has ${text}`);
    same("_ws.malformed", "");
    for (const [name, value] of Object.entries(expected)) {
      // A number may be shown in hexadecimal.
      const isNumber = typeof value === "number" || typeof value === "boolean";
      if (isNumber) same(name, String(+value), theirs.get(name) && String(+theirs.get(name)!));
      else same(name, String(value ?? ""));
    }
    const { layers } = new Layout().of(batchOf([packet]), 0);
    for (const name of own) same(name, fieldValues(layers, known.get(name)!).join());
    // 0 is bad and 1 is good. The others mean that there is none, or that it was not checked.
    const verdicts = CHECKSUMS.flatMap((name) => theirs.get(name)!.match(/[01]/g) ?? []);
    same("checksums", "1".repeat(row.checksums), verdicts.join(""));
  }
}

/** The rows of every test file that has been imported, for the fuzzer. */
export const ALL_ROWS: CodecRow[] = [];

/** Tests each row by itself, and all of them in one run of tshark. */
export function testCodecs(family: string, rows: CodecRow[]): void {
  ALL_ROWS.push(...rows);
  rows.forEach(testRow);
  Deno.test(`${family}: tshark agrees, and finds every checksum right`, () => {
    return compareWithTshark(rows);
  });
}
