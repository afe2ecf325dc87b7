// --fields, --csv and --list-fields.

import assert from "node:assert/strict";
import {
  build,
  defineProtocol,
  dns,
  dump,
  ethernet,
  field,
  icmp,
  ipv4,
  ipv6,
  listFields,
  tcp,
  udp,
  vlan,
  vxlan,
} from "../../mod.ts";
import { testLab } from "../support/lab.ts";
import { captureBytes, snapped, timed } from "../support/packets.ts";
import { run, scratch } from "../support/process.ts";
import { datagrams, DUMP, textOf } from "./support.ts";

async function fieldsOf(packets, fields, options = {}) {
  using files = scratch();
  const read = files.write("in", captureBytes(packets, "nano"));
  return await textOf({ read, fields: fields.split(" "), ...options });
}

const QUESTIONS = [{ name: "a.example", type: "A" }, { name: "b.example", type: "AAAA" }];
const QUERY = build(ethernet(), ipv4({ id: 0xabc }), udp(), dns({ id: 7, questions: QUESTIONS }));
const SEGMENT = build(ethernet(), vlan({ id: 9 }), ipv6(), tcp({ seq: 4e9, mss: 1400 }), "data");

const note = defineProtocol({
  name: "note",
  udpPort: [47010],
  fields: {
    level: field.named(8, { low: 1, high: 2 }),
    change: field.i8({ wireshark: "note.delta" }),
    words: field.text(),
  },
});
const noteOf = (fields) => build(ethernet(), ipv4(), udp(), note(fields));

Deno.test("--fields prints what tshark prints, in tunnels, quotes and cut packets", async () => {
  const quote = build(ipv4({ src: "10.0.0.9" }), tcp()).bytes.subarray(0, 28);
  const packets = timed([
    QUERY,
    SEGMENT,
    build(ethernet(), ipv4({ ttl: 3 }), udp(), vxlan({ vni: 42 }), QUERY),
    build(ethernet(), ipv4(), icmp({ type: 3, code: 3 }), quote),
    snapped(QUERY, 38),
  ], 400_000_123);
  // The clock goes back once.
  packets.push(packets[1]);
  const fields = listFields().map(({ name }) => name)
    .filter((name) => name.startsWith("frame.") && name !== "frame.layers")
    .concat("eth.src eth.type vlan.id ip.src ip.id ip.ttl ipv6.dst ipv6.flow".split(" "))
    .concat("tcp.srcport tcp.seq_raw tcp.options.mss_val tcp.payload udp.dstport".split(" "))
    .concat("icmp.type vxlan.vni dns.id dns.qry.name".split(" "));
  const stdin = captureBytes(packets, "nano");
  const [ours, theirs] = await Promise.all([
    run([...DUMP, "-r-", "--fields", fields[0], "--fields", fields.slice(1).join(", ")], { stdin }),
    run(["tshark", "-nr-", "-Tfields", ...fields.map((name) => `-e${name}`)], { stdin }),
  ]);
  assert.equal(theirs.out.split("\n").length, packets.length + 1);
  assert.equal(ours.out, theirs.out);
});

for (
  const [packet, fields, line] of [
    [
      QUERY,
      "ipv4.id ipv4.dontFragment udp.dstPort frame.layers",
      "2748|0|53|ethernet:ipv4:udp:dns",
    ],
    [QUERY, "dns.questions.name dns.questions.type", "a.example,b.example|A,AAAA"],
    [QUERY, "IP.SRC tcp.dstPort", "192.0.2.1|"],
    [SEGMENT, "tcp.mss tcp.options", "1400|02040578"],
    [noteOf({ level: "high", change: -5 }), "note.level note.change note.delta", "high|-5|-5"],
    [noteOf({ words: "é\t\n\x1b[2J\x9b\u202e" }), "note.words", "é\\t\\n\\x1b[2J\\x9b\\u202e"],
  ]
) {
  Deno.test(`--fields ${fields}`, async () => {
    assert.equal(await fieldsOf([packet], fields), `${line.replaceAll("|", "\t")}\n`);
  });
}

Deno.test("--csv quotes, and no cell starts a formula", async () => {
  const rows = [
    ["plain text", "plain text"],
    ['a,"b"', '"a,""b"""'],
    ["=1+1", "'=1+1"],
    [" @SUM(A1)", "' @SUM(A1)"],
    ["-1+1", "'-1+1"],
    ["-1", "-1"],
    ["a;+b", `"a;'+b"`],
    ["\r=1", "\\r=1"],
    ["", '""'],
    ["é".repeat(700), "é".repeat(700)],
  ];
  const text = await fieldsOf(rows.map(([words]) => noteOf({ words })), "note.words", {
    csv: true,
  });
  assert.deepEqual(text.split("\n"), ["note.words", ...rows.map(([, cell]) => cell), ""]);
});

Deno.test("a filter keeps the file's numbers, and CSV without packets has its header", async () => {
  const packets = datagrams(5), filter = "src port 10001 or 10003 or 10004";
  assert.equal(await fieldsOf(packets, "frame.number", { filter, limit: 2 }), "2\n4\n");
  assert.equal(await fieldsOf([], "ip.src ip.dst", { csv: true }), "ip.src,ip.dst\n");
});

Deno.test("a line may be longer than the buffer", async () => {
  const packet = build(ipv4(), udp(), new Uint8Array(60_000).fill(0xab));
  const text = await fieldsOf([packet], "udp.payload ip.ttl ".repeat(5).trim());
  assert.equal(text, `${Array(5).fill(`${"ab".repeat(60_000)}\t64`).join("\t")}\n`);
});

Deno.test("a key within a value that no packet had gets a warning", async () => {
  const warnings = [], onWarning = (message) => warnings.push(message);
  await fieldsOf([QUERY], "dns.questions.nmae dns.questions.name", { onWarning });
  assert.deepEqual(warnings, [
    'no packet had "dns.questions.nmae"; did you mean dns.questions.name?',
  ]);
});

for (
  const [options, message] of [
    [{ fields: ["dns.qry.nmae"] }, /no field is named "dns.qry.nmae"; did you mean dns.qry.name\?/],
    [{ fields: ["constructor"] }, /`listFields` lists them/],
    [{ fields: [] }, /expected 1 to 10000 names/],
    [{ fields: ["ip.src"], json: true }, /json: does not go with a list of fields/],
    [{ fields: ["ip.src"], hex: 1 }, /hex: does not go with a list of fields/],
    [{ fields: ["ip.src"], onText: undefined }, /needs onText/],
    [{ csv: true }, /csv: needs a list of fields/],
  ]
) {
  Deno.test(`dump() refuses ${JSON.stringify(options)}`, async () => {
    await assert.rejects(dump({ read: "none", onText() {}, ...options }), message);
  });
}

Deno.test("--list-fields has both kinds of name, and listFields() a script's own", async () => {
  const { out } = await run([...DUMP, "--list-fields"]);
  assert.match(out, /^ip\.src\twireshark\tipv4\n[^]*^ipv4\.src\tpktkit\tipv4\n/m);
  assert.ok(listFields().some(({ name }) => name === "note.words"));
});

Deno.test("--fields numbers a live capture of two interfaces as one", async () => {
  await using lab = await testLab();
  const flags = "-i lab0 -i lab1 -c 4 --csv --fields frame.number,udp.srcport udp".split(" ");
  const child = lab.start([...DUMP, ...flags]);
  await child.says(/listening on lab1.*\n/);
  await lab.sh(`tcpreplay -q --pps 100 -i lab0 ${lab.write("sent", captureBytes(datagrams(2)))}`);
  const { out } = await child.ended;
  assert.equal(out, "frame.number,udp.srcport\n1,10000\n2,10000\n3,10001\n4,10001\n");
});
