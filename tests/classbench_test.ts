import assert from "node:assert/strict";
import { syntheticFilters } from "../bench/filter_sets.ts";
import { Packet } from "../codecs/packets/packet.ts";
import { FilterSet } from "../generators/classbench/filter_set.ts";
import { classbenchPackets, classbenchTrace, readFilterSet } from "../tools/gen/classbench.ts";
import { classifyTrace } from "../tools/gen/classify.ts";
import { between, near, savedForms, share } from "./support/generators.ts";
import { seededRandom } from "./support/packets.ts";
import { pktkit, ROOT, run, scratch } from "./support/process.ts";

const OFFICE = `${ROOT}examples/generators/office.filters`;
const TWO = `@10.0.0.0/8 192.0.2.80/32 1024 : 65535 443 : 443 0x06/0xFF
@0.0.0.0/0 192.0.2.0/24 0 : 65535 0 : 65535 0x00/0x00
`;
const LARGE = syntheticFilters(916);

async function traceText(filters: string, options = {}) {
  using dir = scratch();
  const output = dir.path("trace");
  await classbenchTrace({ filters: new FilterSet(filters), seed: 1, ...options, output });
  return Deno.readTextFileSync(output);
}
const traceLines = async (filters: string, options = {}) =>
  (await traceText(filters, options)).trimEnd().split("\n");
const traceRows = async (filters: string, options = {}) =>
  (await traceLines(filters, options)).map((line) => line.split("\t").map(Number));

async function classify(trace: string | Uint8Array, filters: string, options = {}) {
  using dir = scratch();
  const files = { trace: dir.write("trace", trace), output: dir.path("answers") };
  await classifyTrace({ ...files, filters: new FilterSet(filters), ...options });
  return Deno.readTextFileSync(files.output).trimEnd().split("\n").map(Number);
}

/** The ends of each field of plain IPv4 filters, worked out without the product's parser. */
function boxesOf(filters: string) {
  return filters.trimEnd().split("\n").map((line) => {
    const n = line.match(/0x\w+|\d+/g)!.map(Number);
    const prefix = (at: number) => {
      const size = 2 ** (32 - n[at + 4]),
        address = n.slice(at, at + 4).reduce((a, b) => a * 256 + b);
      return [address - address % size, address - address % size + size - 1];
    };
    return [
      prefix(0),
      prefix(5),
      [n[10], n[11]],
      [n[12], n[13]],
      n[15] ? [n[14], n[14]] : [0, 255],
    ];
  });
}
const scan = (boxes: number[][][], header: number[]) =>
  1 +
  boxes.findIndex((box) => box.every(([low, high], i) => header[i] >= low && header[i] <= high));

// From a second implementation of the algorithm. It never changes.
const PINNED = `4294967295 3221225984 65535 0 0 1
4294967295 3221225984 65535 0 0 1
4294967295 3221225984 65535 0 0 1
4294967295 3221225984 65535 0 0 1
4294967295 3221225984 65535 0 0 1
4294967295 3221225984 65535 0 0 1
184549375 3221226064 65535 443 6 0
4294967295 3221225984 65535 65535 0 1
`;
Deno.test("a seed gives the same trace for ever", async () => {
  const text = await traceText(TWO, { a: 2, b: 0.5, scale: 4, seed: 5 });
  assert.equal(text, PINNED.replaceAll(" ", "\t"));
});

const CORNERS: [filter: string, columns: string][] = [
  [
    "@10.1.2.3/24 192.168.0.1/32 0 : 65535 80 : 80 0x06/0xFF 0x1000/0x1000",
    "167838208|167838463 3232235521 0|65535 80 6 268439552 0",
  ],
  [
    "@9.9.9.9/0\t200.0.0.0/1\t1:2\t3 :3\t0x06/0x00\t0x0200/0x0000\t0\t7\t",
    "0|4294967295 2147483648|4294967295 1|2 3 0|255 0|4294967295 0|4294967295 7 0",
  ],
  ["@0.0.0.1/32 0.0.0.2/32 1 : 1 2 : 2 0X00/0Xff", "1 2 1 2 0 0"],
  ["R0.0.0.1/32 0.0.0.2/32 1 : 1 2 : 2 6/0xfe 3", "1 2 1 2 6|7 0"],
  [
    "@2001:DB8::1/36 ::1/128 1 : 1 2 : 2 17/255",
    "2001:0db8:0000:0000:0000:0000:0000:0000|2001:0db8:0fff:ffff:ffff:ffff:ffff:ffff " +
    "0000:0000:0000:0000:0000:0000:0000:0001 1 2 17 0",
  ],
];
Deno.test("each field takes its two ends and nothing else", async () => {
  for (const [filter, expected] of CORNERS) {
    const rows = (await traceLines(filter, { count: 200 })).map((line) => line.split("\t"));
    const seen = rows[0].map((_, i) => [...new Set(rows.map((row) => row[i]))].sort().join("|"));
    assert.equal(seen.join(" "), expected);
  }
});

Deno.test("filters and corners are drawn evenly, and first matches are a scan's", async () => {
  const rows = await traceRows(LARGE, { scale: 100, firstMatch: true }), boxes = boxesOf(LARGE);
  assert.equal(rows.length, 91_600);
  const counts = boxes.map(() => 0);
  for (const row of rows) counts[row[5]]++;
  between(counts.reduce((sum, count) => sum + (count - 100) ** 2 / 100, 0), 740, 1090);
  assert.ok(rows.every((row) => boxes[row[5]].every((ends, i) => ends.includes(row[i]))));
  assert.ok(rows.every((row) => row[6] >= 1 && row[6] - 1 <= row[5]));
  for (const row of rows.slice(0, 3000)) assert.equal(row[6], scan(boxes, row));
  const isRange = (row: number[], i: number) => boxes[row[5]][i][0] < boxes[row[5]][i][1];
  const isHigh = (row: number[], i: number) => row[i] === boxes[row[5]][i][1];
  near(share(rows.filter((row) => isRange(row, 2)), (row) => isHigh(row, 2)), 0.5, 0.01);
  const ranged = rows.filter((row) => isRange(row, 2) && isRange(row, 3));
  near(share(ranged, (row) => isHigh(row, 2) && isHigh(row, 3)), 0.25, 0.012);
});

Deno.test("bursts have a Pareto tail", async () => {
  for (const [a, b, ks] of [[1, 0.1, [1, 10]], [1, 1, [2, 10]], [0.5, 0.25, [4]]] as const) {
    const lines = await traceLines(LARGE, { a, b, count: 91_600 }), runs = [1];
    assert.equal(lines.length, 91_600);
    lines.slice(1).forEach((line, i) => line === lines[i] ? runs[runs.length - 1]++ : runs.push(1));
    runs.pop();
    assert.ok(runs.length >= 100);
    for (const k of ks) {
      const p = (b / k) ** a;
      near(share(runs, (run) => run > k), p, 4 * Math.sqrt(p * (1 - p) / runs.length) + 0.002);
    }
  }
});

Deno.test("the last burst is whole, up to a bound", async () => {
  const options = { filters: new FilterSet(TWO), scale: 1, seed: 1, output: "/dev/null" };
  const whole = await classbenchTrace({ ...options, a: 1e9, b: 49.5 });
  assert.deepEqual(whole, { headers: 50, seed: 1, burstCut: false });
  const cut = await classbenchTrace({ ...options, b: 1e30 });
  assert.deepEqual(cut, { headers: 1_000_002, seed: 1, burstCut: true });
});

Deno.test("the classifier agrees with a scan where filters overlap densely", async () => {
  const random = seededRandom(7), address = () => (random(16) * 2 ** 28) + random(2);
  const prefix = () => `${random(16) * 16}.0.0.${random(2)}/${[0, 1, 2, 3, 4, 4, 32][random(7)]}`;
  const range = (low = random(30)) => `${low} : ${low + random(12)}`;
  for (const count of [1, 7, 60, 1500]) {
    const filters = Array.from(
      { length: count },
      () => `@${prefix()} ${prefix()} ${range()} ${range()} ${random(3)}/${random(2) * 255}\n`,
    ).join("");
    const headers = Array.from(
      { length: 1500 },
      () => [address(), address(), random(40), random(40), random(3)],
    );
    const boxes = boxesOf(filters), trace = headers.map((header) => header.join(" ")).join("\n");
    assert.deepEqual(await classify(trace, filters), headers.map((header) => scan(boxes, header)));
  }
});

Deno.test("classifying heeds protocol masks, IP versions, flags and extras", async () => {
  const filters = `@0.0.0.0/0 0.0.0.0/0 0 : 9 0 : 9 0x01/0x05
@2001:db8:0:8000::/49 ::/0 0 : 9 0 : 9 0/0
@0.0.0.0/0 0.0.0.0/0 0 : 9 0 : 9 6/255 0x0002/0x0012 5
@0.0.0.0/0 0.0.0.0/0 0 : 9 0 : 9 6/255`;
  const plain = "1 1 1 1 11\n1 1 1 1 5\n2001:db8:0:8001::1 ::2 1 1 1\n2001:db8:0:7fff:: ::2 1 1 1";
  assert.deepEqual(await classify(`${plain}\n1 1 1.0 1 6`, filters), [1, 0, 2, 0, 3]);
  const tailed = "0x1 0.0.0.1 1 1 6 131090 5 0\n1 1 1 1 6 131090 4 0\n1 1 1 1 6 0 5 0";
  assert.deepEqual(await classify(tailed, filters), [3, 4, 4]);
  assert.deepEqual(await classify(tailed, filters, { fiveTuple: true }), [3, 3, 3]);
  assert.deepEqual(await classify("::1 ::1 1 1 6", TWO), [0]);
  assert.deepEqual(await classify(`${2n ** 127n} 1 1 1 6`, "@8000::/1 ::1/128 1:1 1:1 0/0"), [1]);
  const own = await traceText(filters, { count: 500, firstMatch: true });
  assert.deepEqual(await classify(own, filters), own.match(/\d+$/gm)!.map(Number));
});

Deno.test("there is no cap at 130,000 filters", () => {
  const filters = new FilterSet(TWO.split("\n")[0].concat("\n").repeat(130_000) + TWO);
  const header = { src: "1.1.1.1", dst: "192.0.2.1", srcPort: 1, dstPort: 1, protocol: 1 };
  assert.equal(filters.firstMatch(header), 130_002);
});

Deno.test("filter sets and traces read alike however they were saved", async () => {
  using dir = scratch();
  const expected = [
    { src: "10.0.0.0/8", dst: "192.0.2.80/32", srcPorts: [1024, 65535], dstPorts: [443, 443] },
    { src: "0.0.0.0/0", dst: "192.0.2.0/24", srcPorts: [0, 65535], dstPorts: [0, 65535] },
  ].map((filter, i) => ({ ...filter, protocol: [6, 0][i], protocolMask: [255, 0][i] }));
  for (const form of [...savedForms(TWO), TWO.toUpperCase(), `Rules 1/2\n${TWO}`]) {
    assert.deepEqual([...await readFilterSet(dir.write("filters", form))], expected);
  }
  const trace = "1 3221226064 1024 443 6 0\n167772160 3221226064 1024 443 6 0\n1 1 1 1 1 0\n";
  for (const form of savedForms(trace)) assert.deepEqual(await classify(form, TWO), [2, 1, 0]);
  for (const ending of ["\r", "\r\n"]) {
    const long = `${"1 1 1 1 1 0000000000000000000000000\n".repeat(40_000)}x`;
    await assert.rejects(classify(long.replaceAll("\n", ending), TWO), /line 40001:/);
  }
});

const BAD_FILTERS: [line: string, message: RegExp][] = [
  ["@10.0.0.256/8 1.1.1.1/8 0 : 1 0 : 1 6/255", /source "10.0.0.256" is not an IP/],
  ["@10.0.0.0/33 1.1.1.1/8 0 : 1 0 : 1 6/255", /prefix length "33"/],
  ["@10.0.0.0 1.1.1.1/8 0 : 1 0 : 1 6/255", /ADDRESS\/LENGTH/],
  ["@10.0.0.0/8 ::/0 0 : 1 0 : 1 6/255", /IPv4 and the other IPv6/],
  ["@10.0.0.0/8 1.1.1.1/8 2 : 1 0 : 1 6/255", /source ports run backwards/],
  ["@10.0.0.0/8 1.1.1.1/8 0 : 1 0 : 65536 6/255", /destination port "65536"/],
  ["@10.0.0.0/8 1.1.1.1/8 0 : 1 0 : 1 0x100/0xFF", /protocol "0x100"/],
  ["@10.0.0.0/8 1.1.1.1/8 0 : 1 0 : 1", /expected source, destination/],
  ["@10.0.0.0/8 1.1.1.1/8 0 : 1 0 : 1 6/255 drop", /extra field "drop"/],
  ["R10.0.0.0/8 1.1.1.1/8 0 : 1 0 : 1 6/255", /output port/],
];
Deno.test("a bad line is refused with its number", async () => {
  for (const [line, message] of BAD_FILTERS) {
    assert.throws(() => new FilterSet(`${TWO}\n${line}`), message);
    assert.throws(() => new FilterSet(`${line}\n${TWO}`, "rules"), /^FormatError: rules line 1: /);
  }
  assert.throws(() => new FilterSet("# none\n"), /holds no filter/);
  await assert.rejects(classify("1 1 1 1 1\n1 1 70000 1 1", TWO), /line 2: the source port/);
  await assert.rejects(classify("4294967296 1 1 1 1", TWO), /line 1: .* not an address/);
  await assert.rejects(classify("1 1 1 1 1 0\n1 1  1 1 0", TWO), /line 2: it has 5 columns/);
  await assert.rejects(classify("1 1 1", TWO), /line 1: expected two addresses/);
});

Deno.test("tshark finds the trace's headers in the packets, with good checksums", async () => {
  using dir = scratch();
  const filters = new FilterSet(`${Deno.readTextFileSync(OFFICE)}
@2001:db8::/32 ff00::/8 7 : 9 7 : 9 17/255\n@::/0 ::/0 32768 : 32768 0 : 65535 58/255`);
  const [capture, output] = [dir.path("p.pcap"), dir.path("trace")];
  await classbenchTrace({
    filters,
    count: 400,
    size: 201,
    pps: 3,
    seed: 2,
    write: capture,
    output,
  });
  const fields = ["frame.len", "frame.time_epoch", "_ws.col.Source", "ip.proto", "ipv6.nxt"]
    .concat(["tcp", "udp"].flatMap((p) => [`${p}.srcport`, `${p}.dstport`]))
    .concat(["ip", "tcp", "udp", "icmp", "icmpv6"].map((p) => `${p}.checksum.status`));
  const { out } = await run([
    ...["tshark", "-n", "-r", capture, "-T", "fields", "-E", "occurrence=f"],
    ...["ip", "tcp", "udp"].flatMap((p) => ["-o", `${p}.check_checksum:TRUE`]),
    ...fields.flatMap((field) => ["-e", field]),
  ]);
  const packets = out.trimEnd().split("\n").map((line) => line.split("\t").filter(Boolean));
  assert.equal(packets.length, 400);
  Deno.readTextFileSync(output).trimEnd().split("\n").forEach((line, i) => {
    const [src, , srcPort, dstPort, protocol] = line.split("\t"), isIpv4 = !src.includes(":");
    const [size, time, shownSrc, ...rest] = packets[i], hasPorts = ["6", "17"].includes(protocol);
    assert.equal(size, "201");
    near(Number(time), i / 3, 1e-9);
    if (isIpv4) assert.equal(shownSrc.split(".").reduce((a, b) => a * 256 + +b, 0), +src);
    const good = Array(+isIpv4 + +(hasPorts || ["1", "58"].includes(protocol))).fill("1");
    assert.deepEqual(rest, [protocol, ...hasPorts ? [srcPort, dstPort] : [], ...good]);
  });
});

Deno.test("without a size, a frame holds only headers and padding", async () => {
  for await (const batch of classbenchPackets({ filters: OFFICE, count: 100, seed: 1 })) {
    for (let i = 0; i < batch.count; i++) {
      const { bytes, ipv6, payload } = Packet.from(batch, i);
      assert.deepEqual([bytes.length, payload?.length ?? 0], [ipv6 ? 74 : 60, 0]);
    }
  }
});

Deno.test("the packet source numbers its packets, knows their matches, and repeats", async () => {
  const packets = classbenchPackets({ filters: OFFICE, count: 5000, size: 1000, b: 0.1, seed: 3 });
  const rows = await traceRows(Deno.readTextFileSync(OFFICE), {
    ...{ count: 5000, b: 0.1, seed: 3, firstMatch: true },
  });
  for (let pass = 0; pass < 2; pass++) {
    let count = 0;
    for await (const batch of packets) {
      for (let i = 0; i < batch.count; i++) {
        assert.equal(packets.firstMatch(batch.number[i]), rows[count++][6]);
      }
      assert.ok(Packet.from(batch, 0).bytes.subarray(74).every((byte) => byte === 0));
      batch.bytes.fill(0xff); // As an edit may.
    }
    assert.equal(count, 5000);
  }
  assert.throws(() => packets.firstMatch(1), /not in the latest batch/);
});

Deno.test("gen classbench writes FILTERS_trace, shows its seed, and classifies", async () => {
  using dir = scratch();
  const filters = dir.write("two", TWO), trace = dir.write("two_trace", "old");
  const gen = (...args: string[]) => pktkit(["gen", "classbench", ...args]);
  const bad = await gen("0", "0", "10", filters);
  assert.match(bad.err, /^pktkit gen classbench: A: .*>0.*\n$/);
  assert.deepEqual([bad.code, Deno.readTextFileSync(trace)], [2, "old"]);
  const { out, err } = await gen("1", "0", "10", filters, "--first-match");
  assert.equal(
    out,
    "Generating a trace using a threshold of 20\nGenerated a trace containing 20 headers\n",
  );
  const seed = Number(/^Seed: (\d+)\nReplacing /.exec(err)![1]),
    text = Deno.readTextFileSync(trace);
  assert.equal(text, await traceText(TWO, { seed, firstMatch: true }));
  assert.equal((await gen("--classify", trace, filters)).out, text.replace(/.*\t/g, ""));
  await assert.rejects(classbenchTrace({ filters, output: filters }), /is an input/);
});
