// Hex dumps as programs print them, as routers do, and as people paste them.

import assert from "node:assert/strict";
import { build, ipv4, ipv6, Packet, udp } from "../../mod.ts";
import { captureBytes, hex, timed } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import { FRAMES, hexOfAll, outcome, sh, timesOf } from "./support.ts";

const PCAP = captureBytes(FRAMES);
const bytesOf = (text: string) => new TextEncoder().encode(text);
const printed = async (line: string, stdin = PCAP) =>
  new TextDecoder().decode(await sh(line, stdin));

async function assertReads(text: string | Uint8Array, expected: Packet[], name = "") {
  const { packets, fault } = await outcome(typeof text === "string" ? bytesOf(text) : text);
  assert.equal(fault, "", name);
  assert.deepEqual(hexOfAll(packets), hexOfAll(expected), name);
  return packets;
}

Deno.test("the dumps of tcpdump and tshark give the packets and their times", async () => {
  const exact = [
    "tcpdump -nttxxr -",
    "tcpdump -#evvttttXXnr - 2>&1",
    "tshark -nr - -xP -t e",
    "tshark -nr - -xV --hexdump delimit",
  ];
  for (const line of exact) {
    const packets = await assertReads(await printed(line), FRAMES, line);
    assert.deepEqual(timesOf(packets), timesOf(FRAMES), line);
  }
  const ofDay = (packets: Packet[]) => packets.map((p) => [p.seconds % 86400, p.nanos]);
  assert.deepEqual(
    ofDay(await assertReads(await printed("tcpdump -nXXr -"), FRAMES)),
    ofDay(FRAMES),
  );
});

const DUMPERS = [
  "od -Ax -tx1 -v",
  "od -Ax -tx1z",
  "od -tx1",
  "od -Ad -tx1",
  "od -x",
  "od -Ax -tx2",
  "od -tx4",
  "od -An -tx1 -v",
  "xxd",
  "xxd -a",
  "xxd -g1 -u",
  "xxd -g4 -c32",
  "xxd -c8",
  "xxd -e",
  "xxd -p",
  "xxd -p -c0",
  "xxd -i",
  "hexdump",
  "hexdump -x",
  "hexdump -C",
  "hexdump -Cv",
];

Deno.test("the dumps of od, xxd and hexdump give the packets", async (t) => {
  using files = scratch();
  const paths = FRAMES.map(({ bytes }, n) => files.write(`${n}`, bytes));
  for (const dumper of DUMPERS) {
    await t.step(dumper, async () => {
      const text = await printed(paths.map((path) => `${dumper} < ${path}`).join("; echo; "));
      await assertReads(text, FRAMES);
    });
  }
});

const PASTES: Record<string, (text: string) => string | Uint8Array> = {
  "CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "UTF-16": (text) =>
    new Uint8Array(Uint16Array.from(`\ufeff${text}`, (c) => c.charCodeAt(0)).buffer),
  "quoted in a mail": (text) => `Hello,\n\n${text.replace(/^/gm, "> > ")}\n-- \nA. Tester`,
  "spaces collapsed": (text) => text.replace(/[ \t]+/g, " "),
  "no-break spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "trimmed": (text) => text.replace(/^[ \t]+|[ \t]+$/gm, "").trimEnd(),
  "double spaced": (text) => text.replaceAll("\n", "\n\n"),
  "upper case": (text) => text.toUpperCase(),
  "in a code block": (text) => `$ cat dump\n\`\`\`\n${text}\`\`\`\n4 packets captured\n`,
  "paged": (text) => text.replace(/^(?=\s*(0x)?0*20)/gm, " --More-- \b\b\b   \b\b\b"),
};

Deno.test("a pasted dump gives what the clean one does", async (t) => {
  using files = scratch();
  const paths = FRAMES.map(({ bytes }, n) => files.write(`${n}`, bytes));
  const each = (dumper: string) => paths.map((path) => `${dumper} ${path}`).join(";");
  const lines = ["tcpdump -nxxr -", "tcpdump -nXXr -", each("xxd -g1"), each("hexdump -C")];
  const texts = await Promise.all([...lines, each("xxd -p")].map((line) => printed(line)));
  for (const [name, paste] of Object.entries(PASTES)) {
    await t.step(name, async () => {
      for (const text of texts) await assertReads(paste(text), FRAMES, text);
    });
  }
});

Deno.test("a last word that is not whole keeps its bytes", async () => {
  for (const size of [29, 30, 31, 33, 34, 35]) {
    const packet = build(ipv4(), udp(), "\x01".repeat(size));
    for (const dumper of ["xxd -e", "od -Ax -tx4 -v"]) {
      await assertReads(await printed(dumper, packet.bytes), [packet], `${dumper}, ${size}`);
    }
  }
});

Deno.test("line numbers are not taken for bytes or offsets", async () => {
  const numbered = ["cat -n", "grep -n ''", "nl -v95"].map((tool) => `tcpdump -nxxr - | ${tool}`);
  for (const line of [...numbered, "tshark -nr - -x | cat -n"]) {
    await assertReads(await printed(line), FRAMES, line);
  }
  for (const { bytes } of FRAMES) {
    await assertReads(await printed("hexdump -C | cat -n", bytes), [new Packet(bytes)]);
  }
});

/** Rows of 16 bytes, of which `skip` are left out of the first. */
function rowsOf(bytes: Uint8Array, group: number, write: (...parts) => string, skip = 0): string {
  const rows = [];
  for (let at = -skip; at < bytes.length; at += 16) {
    const part = bytes.subarray(Math.max(at, 0), at + 16);
    const digits = ("  ".repeat(at < 0 ? skip : 0) + part.toHex()).padEnd(32);
    const text = String.fromCharCode(...part).replace(/[^ -~]/g, ".");
    rows.push(write(at + skip, digits.match(new RegExp(`.{${2 * group}}`, "g"))!.join(" "), text));
  }
  return rows.join("\n");
}

const pad = (offset: number, digits: number) => offset.toString(16).padStart(digits, "0");
const ROUTERS: Record<string, (bytes: Uint8Array, n: number) => string> = {
  "Cisco IOS": (bytes, n) =>
    `09:12:37.22${n} UTC Mar 1 2002 : IPv4 LES CEF    : Fa0/0 None\n\n` +
    rowsOf(bytes, 4, (at, hex, text) => `${pad(0x65a4c3d0 + at, 8)}: ${hex}  ${text}`, 4),
  "Cisco IOS XE": (bytes, n) =>
    `${n}\n` +
    rowsOf(bytes, 4, (at, hex, text) => `  ${pad(at, 4)}:  ${hex.toUpperCase()}   ${text}`),
  "Cisco ASA": (bytes, n) =>
    `   ${n + 1}: 10:32:11.12345${n}       192.0.2.1.5 > 192.0.2.2.9:  udp 4\n` +
    rowsOf(bytes, 2, (at, hex, text) => `0x${pad(at, 4)}\t ${hex}\t${text}`),
  "FortiGate": (bytes, n) =>
    `${n}.123456 port1 in 192.0.2.1.5 -> 192.0.2.2.9: udp 4\n` +
    rowsOf(bytes, 2, (at, hex, text) => `0x${pad(at, 4)}   ${hex}        ${text}`),
  "no offsets": (bytes, n) => `Packet: ${n}\n-------\n${rowsOf(bytes, 1, (_, hex) => `  ${hex}`)}`,
  "a kernel log": (bytes) =>
    rowsOf(bytes, 1, (at, hex) => `[  12.345678] skb data: ${pad(at, 8)}: ${hex}`),
  "an escaped string": (bytes) => `"${bytes.toHex().replace(/../g, "\\x$&")}"`,
};

Deno.test("the dumps of routers and logs give the packets", async (t) => {
  for (const [name, write] of Object.entries(ROUTERS)) {
    await t.step(name, async () => {
      await assertReads(FRAMES.map(({ bytes }, n) => write(bytes, n)).join("\n\n"), FRAMES);
    });
  }
});

Deno.test("text2pcap reads a dump as pktkit does", async () => {
  const text = `2024-02-29T23:59:59.25Z
${await printed("od -Ax -tx1 -v", FRAMES[0].bytes)}`;
  const { packets } = await outcome(await sh("text2pcap -qt ISO - -", bytesOf(text)));
  assert.deepEqual(timesOf(await assertReads(text, packets)), timesOf(packets));
});

Deno.test("the link type comes from the packets, or from tcpdump's first line", async () => {
  const bare = timed([build(ipv4(), udp(), "a"), build(ipv6(), udp(), "b")]);
  const inside = bare[0].bytes.toHex();
  const cases: [text: string, types: number[]][] = [
    [await printed("tcpdump -nxr - 2>&1"), [101, 101, 101, 101]],
    [bare.map(({ bytes }) => bytes.toHex()).join("\n\n"), [101, 101]],
    [`0000 00 04 00 01 00 06 02 00 00 00 00 01 00 00 08 00\n0010 45 00`, [113]],
    [`08000000000000020001000602000000000100 00 ${inside}`, [276]],
    [`02000000${inside}`, [0]],
    [`listening on w0, link-type IEEE802_11 (802.11)\n0x0000: d400 0000 0200 0000 0001`, [105]],
  ];
  for (const [text, types] of cases) {
    const { packets, fault } = await outcome(bytesOf(text));
    assert.deepEqual([fault, packets.map(({ linkType }) => linkType)], ["", types], text);
  }
});

Deno.test("dumps of fields and of reassembled data are not packets", async () => {
  const lldp = new Packet(hex(
    "0180c200000e 020000000001 88cc 020704020000000001 04020731 06020078" +
      "fe14 00000009 457468657200060708090a0b0c0d0e0f fe06 00000009 4574 0000",
  ));
  const packets = timed([lldp, lldp]);
  await assertReads(await printed("tcpdump -nvvvxxr -", captureBytes(packets)), packets);
  const dump = rowsOf(FRAMES[0].bytes, 1, (at, hex, text) => `${pad(at, 4)}  ${hex}   ${text}`);
  const text = `Frame (57 bytes):\n${dump}\nReassembled TCP (57 bytes):\n${dump}\n\n${dump}`;
  await assertReads(text, [FRAMES[0], FRAMES[0]]);
});

Deno.test("a spoilt or ambiguous dump gives the line and the cause", async () => {
  const text = await printed("tcpdump -nxxr -"), lines = text.split("\n");
  const cases: [string, RegExp][] = [
    [lines.toSpliced(2, 1).join("\n"), /line 3: offset 0020 does not follow/],
    [lines.toSpliced(1, 1).join("\n"), /line 2: a packet starts at offset 0010/],
    [lines.toSpliced(2, 0, lines[2]).join("\n"), /line 4: offset 0010 does not follow/],
    [lines.with(4, lines[4].replace(/.$/, "g")).join("\n"), /line 5: expected pairs of hex/],
    [lines.with(4, "\t0x0030:  zz").join("\n"), /line 5: expected pairs of hex/],
    [await printed("xxd"), /dump of a capture file.*xxd -r/],
    [await printed("od", FRAMES[0].bytes), /od has written octal/],
    [`0x0000: 0001 0800 0604 0001 0200 0000 0001 c000`, /with -xx, not -x/],
    [`000000 00 00 00 00 00 00 00 00\n*\n200000`, /line 1: a packet is over 1048576 bytes/],
    ["1700000000123456 1500\n".repeat(3), /is not a capture/],
  ];
  for (const [text, cause] of cases) {
    assert.match((await outcome(bytesOf(text))).fault, cause, text);
  }
});
