// What a capture holds beside its packets' bytes, and must still hold after a copy.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { concatBytes } from "../../codecs/base/bytes.ts";
import { build, ethernet, from, ipv4, Packet, read, rewrite, udp } from "../../mod.ts";
import { captureBytes, hex, readPackets, timed } from "../support/packets.ts";
import { run, scratch } from "../support/process.ts";

const FRAME = build(ethernet(), ipv4(), udp(), "hi");

/** A big-endian pcapng block. */
function block(type: number, body: string) {
  const word = (value: number) => value.toString(16).padStart(8, "0");
  const size = word(hex(body).length + 12);
  return hex(word(type) + size + body + size);
}
const SECTION = block(0x0a0d0d0a, "1a2b3c4d 00010000 ffffffffffffffff");
const named = (name: string) => block(1, `00010000 00040000 00020002 ${name}0000 00000000`);
const packetOn = (link: number, options = "") =>
  block(6, `0000000${link} 00000000 00000007 0000002c 0000002c ${FRAME.bytes.toHex()} ${options}`);
const NAMES = block(4, "00010006 c0000201 68000000 00000000");
const INTERFACES = [SECTION, named("6130"), named("6131"), named("6132")];
const PACKETS = [packetOn(2, "00010004 6e6f7465 00000000"), packetOn(0)];

Deno.test("map keeps interfaces, comments, other blocks and precision", async () => {
  using files = scratch();
  const statistics = block(5, "00000001 00000000 00000000");
  const inputs = {
    "a.pcapng": concatBytes([...INTERFACES, NAMES, ...PACKETS, statistics]),
    "a.pcap": captureBytes(timed([FRAME, FRAME])),
    "empty.pcap": captureBytes([new Packet(FRAME.bytes, { linkType: 101 })]).subarray(0, 24),
  };
  for (const [name, bytes] of Object.entries(inputs)) {
    for (const change of [() => {}, () => new Packet(FRAME.bytes)]) {
      const path = files.write(name, bytes);
      await read(path).map(change).write(path);
      assert.equal(readFileSync(path).toString("hex"), bytes.toHex());
    }
  }
});

Deno.test("map may change the link type of all packets, or of some", async () => {
  using files = scratch();
  const path = files.write("in", concatBytes([...INTERFACES, ...PACKETS]));
  const bare = ({ bytes }: Packet) => new Packet(bytes.slice(14), { linkType: 228 });
  const types = async (path: string) => (await readPackets(path)).map(({ linkType }) => linkType);
  for (const name of ["all.pcap", "all.pcapng"]) {
    await read(path).map(bare).write(files.path(name));
    const { out } = await run(["tcpdump", "-nr", "-"], { stdin: readFileSync(files.path(name)) });
    assert.equal(out.match(/ IP /g)?.length, 2);
  }
  await read(path).map((packet) => [packet, bare(packet)]).write(files.path("some.pcapng"));
  assert.deepEqual(await types(files.path("some.pcapng")), [1, 228, 1, 228]);
});

Deno.test("an array of packets keeps their interfaces, comments and precision", async () => {
  using files = scratch();
  const bytes = concatBytes([...INTERFACES, ...PACKETS]), path = files.write("a.pcapng", bytes);
  const packets = await read(path).toArray();
  await from(packets).write(path);
  assert.equal(readFileSync(path).toString("hex"), bytes.toHex());
  await from([...packets, new Packet(FRAME.bytes, { nanos: 1 })]).write(path);
  assert.deepEqual((await readPackets(path)).map(({ nanos }) => nanos), [7000, 7000, 1]);
});

const counting = (size: number) => Uint8Array.from({ length: size }, (_, n) => n + 1).toHex();
const usb = (transfer: string) => `${counting(8)} 43${transfer}8102 ${counting(20)}`;
const HOST_ORDER: [name: string, linkType: number, packet: string][] = [
  ["NFLOG", 239, `02000001 0005000a 61000000 00220009 ${FRAME.bytes.subarray(14).toHex()} 0000`],
  ["USB", 189, `${usb("02")} 00000004 00000004 ${counting(12)}`],
  ["mapped USB", 220, `${usb("00")} 00000004 00000014 ${counting(20)} 00000001 ${counting(20)}`],
  ["cooked CAN", 113, `0000 0118 0000 ${counting(8)} 000c ${counting(16)}`],
  ["cooked CAN FD, version 2", 276, `000d 0000 00000001 0118 0000 ${counting(24)}`],
  ["pflog", 117, `3d02 ${counting(62)}`],
];

for (const [name, linkType, digits] of HOST_ORDER) {
  Deno.test(`a big-endian ${name} header is written in the order of its new file`, async () => {
    using files = scratch();
    const packet = hex(digits).toHex(), size = (packet.length / 2).toString(16).padStart(8, "0");
    const type = linkType.toString(16).padStart(4, "0"),
      record = `${"0".repeat(16)} ${size} ${size}`;
    const pcap = hex(
      `a1b2c3d4 00020004 00000000 00000000 00040000 0000${type} ${record} ${packet}`,
    );
    const link = block(1, `${type}0000 00040000`);
    const pcapng = concatBytes([SECTION, link, block(6, `00000000 ${record} ${packet}`)]);
    const expected = (await run(["tcpdump", "-r", "-", "-w", "-"], { stdin: pcap })).bytes.slice(
      40,
    );
    assert.notEqual(expected.toHex(), packet);
    for (const input of [pcap, pcapng]) {
      await read(files.write("in", input)).write(files.path("out.pcap"));
      assert.equal(readFileSync(files.path("out.pcap")).toString("hex", 40), expected.toHex());
    }
    await rewrite({ infile: files.path("in"), outfile: files.path("out") });
    assert.equal(readFileSync(files.path("out")).toString("hex"), pcapng.toHex());
  });
}
