// Templates and scenario files.

import assert from "node:assert/strict";
import { from, type Packet, type StreamOptions, streamPackets, type Template } from "../../mod.ts";
import { parseStartTime, pathForRank } from "../../tools/core/process/cluster.ts";
import { checkScenario, scenarioJsonSchema } from "../../tools/run/scenario.ts";
import { readScenario } from "../../tools/run/scenario_file.ts";
import { parseTemplateWords } from "../../tools/gen/stream/words.ts";
import { captureBytes } from "../support/packets.ts";
import { pktkit, run, scratch } from "../support/process.ts";

const packets = (template: Template, count: number, more: StreamOptions = {}) =>
  from(streamPackets({ template, count, seed: 1, ...more })).toArray();

const FIELDS: [template: Template, field: (packet: Packet) => unknown, expected: unknown[]][] = [
  [{ ipv4: { src: { range: ["10.0.0.255", "10.0.1.1"] } } }, (p) => p.ipv4?.src, [
    "10.0.0.255",
    "10.0.1.0",
    "10.0.1.1",
    "10.0.0.255",
  ]],
  [{ ipv4: { dst: { range: "200.0.0.0/23", step: 256 } } }, (p) => p.ipv4?.dst, [
    "200.0.0.0",
    "200.0.1.0",
    "200.0.0.0",
  ]],
  [{ ipv6: { dst: { cycle: ["::1", "ff02::2"] } } }, (p) => p.ipv6?.dst, ["::1", "ff02::2", "::1"]],
  [
    { ipv6: { flowLabel: { range: [0xffffe, 0xfffff] }, trafficClass: 9 } },
    (p) => [p.ipv6?.flowLabel, p.ipv6?.trafficClass],
    [[0xffffe, 9], [0xfffff, 9]],
  ],
  [{ ethernet: { dst: { range: "02:aa:00:00:00:00/47" } } }, (p) => p.ethernet?.dst, [
    "02:aa:00:00:00:00",
    "02:aa:00:00:00:01",
  ]],
  [
    { vlan: [{ id: 5 }, { id: { cycle: [1, 4095] }, priority: 7 }] },
    (p) => p.vlans.map((tag) => tag.id + tag.priority),
    [[5, 8], [5, 4102]],
  ],
  [{ tcp: { seq: { range: [4294967294, 4294967295] } } }, (p) => p.tcp?.seq, [
    4294967294,
    4294967295,
    4294967294,
  ]],
  [{ arp: { targetIp: { range: "10.0.0.0/8" } } }, (p) => p.arp?.targetIp, [
    "10.0.0.0",
    "10.0.0.1",
  ]],
  [
    { udp: { checksum: 0 }, size: { cycle: [60, 9000] } },
    (p) => [p.wireLength, p.udp?.length, p.udp?.checksum],
    [[60, 26, 0], [9000, 8966, 0]],
  ],
];
for (const [template, field, expected] of FIELDS) {
  Deno.test(`template ${JSON.stringify(template)}`, async () => {
    assert.deepEqual((await packets(template, expected.length)).map(field), expected);
  });
}

Deno.test("tcpdump finds every checksum of signed, varying packets right", async () => {
  const size = { random: [110, 1514] } as const,
    ports = { srcPort: { random: [2000, 2040] }, dstPort: 9 } as const;
  const ipv4 = {
    src: { random: "0.0.0.0/0" },
    id: { range: [0, 9] },
    options: Uint8Array.of(1),
  } as const;
  const ipv6 = { src: { random: "::/0" } };
  const templates: Template[] = [
    { ipv4, tcp: ports, size, payload: "odd" },
    { ipv4, udp: ports, size },
    { ipv6, tcp: ports, size },
    { ipv6, udp: ports, size, vlan: {} },
    { ipv6, icmpv6: { sequence: { range: [0, 99] } }, size },
    { ipv4, icmp: { id: { random: [0, 65535] } }, size },
  ];
  const made = (await Promise.all(templates.map((template) => packets(template, 1500)))).flat();
  const { out } = await run(["tcpdump", "-nvv", "-r", "-"], { stdin: captureBytes(made) });
  assert.equal(out.match(/\(correct\)|sum ok/g)?.length, 5 * 1500);
  assert.equal(/bad \w*\s?cksum|wrong|incorrect|truncated/.exec(out)?.[0], undefined);
});

Deno.test("draws are even, IMIX is 7:4:1, and a seed gives the same packets for good", async () => {
  const made = await packets({ udp: { dstPort: { random: [1, 3] } }, size: "imix" }, 12_000);
  const shares = (key: (packet: Packet) => number) =>
    Object.values(Object.groupBy(made, key)).map((group) => group!.length);
  assert.deepEqual(shares((p) => p.wireLength), [7000, 4000, 1000]);
  assert.ok(shares((p) => p.udp!.dstPort).every((count) => Math.abs(count - 4000) < 200));
  assert.equal(made.slice(0, 12).map((p) => p.udp!.dstPort).join(""), "322131321233");
});

Deno.test("signatures carry the stream, the sequence and the time", async () => {
  const made = await packets({}, 100, { stream: 7, pps: 1000, burst: 2, duration: "3ms" });
  assert.deepEqual(made.map((p) => [p.nanos, p.payload!.subarray(0, 14).toHex()]), [
    [0, "706b740700000000000000000000"],
    [0, "706b740700000001000000000000"],
    [2e6, "706b7407000000020000001e8480"],
    [2e6, "706b7407000000030000001e8480"],
  ]);
});

Deno.test("gen stream reads a template from words", async () => {
  assert.deepEqual(
    parseTemplateWords([
      "IPv4",
      "src=random:10.0.0.0/8",
      "ttl=1..9",
      "tcp",
      "dstPort=80,0x1bb",
      "flags=S",
      "payload=a=b",
    ]),
    {
      ipv4: { src: { random: "10.0.0.0/8" }, ttl: { range: [1, 9] } },
      tcp: { dstPort: { cycle: [80, 443] }, flags: "S" },
      payload: "a=b",
    },
  );
  const { bytes } = await pktkit([
    "gen",
    "stream",
    "-w",
    "-",
    "-c2",
    "--size=100",
    "--mbps=0.8",
    "udp",
    "dstPort=9000..9001",
    "srcPort=1",
  ]);
  assert.equal(
    (await run(["tcpdump", "-ntt", "-r", "-"], { stdin: bytes })).out,
    "0.000000 IP 192.0.2.1.1 > 192.0.2.2.9000: UDP, length 58\n0.001000 IP 192.0.2.1.1 > 192.0.2.2.9001: UDP, length 58\n",
  );
});

const BAD_TEMPLATES: [Template, RegExp][] = [
  [{ tcp: {}, size: 60 }, /size: 60 is too small.* 72 bytes/],
  [{ tcp: {}, udp: {} }, /udp: does not go with tcp/],
  [
    { ipv4: { src: { range: "10.0.0.0/33" } } },
    /ipv4.src: expected a first and a last value, or a network/,
  ],
  [
    { udp: { dstPort: { cycle: [70000] } } },
    /udp.dstPort: expected a whole number from 0 to 65535/,
  ],
  [{ udp: { dstport: 1 } as never }, /template.udp: unknown key "dstport"; did you mean dstPort/],
  [{ ipv4: { src: "10.0.0.0/8" } }, /ipv4.src: a network goes inside/],
  [{ ipv6: {}, icmp: {} }, /icmp: does not go with ipv6/],
];
for (const [template, message] of BAD_TEMPLATES) {
  Deno.test(`template refused: ${message.source}`, () =>
    assert.rejects(async () => await packets(template, 1), message));
}

const stream = { name: "a", template: {} };
const BAD_SCENARIOS: [object, RegExp][] = [
  [{ version: 2 }, /version: expected 1/],
  [{ stream: [] }, /unknown key "stream"/],
  [{ tx: "eth0" }, /tx: needs rx/],
  [{ streams: [{ ...stream, dut: "true" }] }, /dut is for the whole scenario/],
  [{ streams: [{ name: "a", template: { ip: {} } }] }, /did you mean ipv4/],
  [{ streams: [{ ...stream, expect: { latencyBelow: "2ms" } }] }, /such as \{ p99 = /],
  [{ streams: [stream, stream] }, /streams\[1\].name: "a" is used twice/],
  [{ streams: [{ name: "a" }] }, /streams\[0\]: expected one of capture/],
  [{ streams: [{ ...stream, pps: "fast" }] }, /streams\[0\].pps: expected number/],
  [{ streams: [{ ...stream, pps: 1, mbps: 1 }] }, /streams\[0\].mbps: does not go with pps/],
  [{ streams: [{ ...stream, pps: 1, rampTo: 5 }] }, /streams\[0\].rampTo: needs a duration/],
  [
    { streams: [{ ...stream, expect: { lossbelow: "1%" } }] },
    /streams\[0\].expect: unknown key "lossbelow"/,
  ],
  [
    { streams: [{ ...stream, expect: { latencyBelow: { p99: "5 parsecs" } } }] },
    /streams\[0\].expect.latencyBelow.p99: expected seconds/,
  ],
  [
    { streams: [{ ...stream, expect: { lossBelow: true } }] },
    /streams\[0\].expect.lossBelow: expected a fraction/,
  ],
  [
    { streams: [{ name: "a", template: { vlan: { id: { rnage: [1, 2] } } } }] },
    /streams\[0\].template.vlan.id: unknown key "rnage"/,
  ],
];
for (const [changes, message] of BAD_SCENARIOS) {
  Deno.test(`scenario refused: ${message.source}`, () => {
    assert.throws(() => checkScenario({ version: 1, streams: [stream], ...changes }), message);
  });
}

Deno.test("a scenario reads the same from TOML, YAML and JSON, as people save them", async () => {
  using files = scratch();
  const utf16 = (text: string) =>
    new Uint8Array(Uint16Array.from(`\ufeff${text}`, (c) => c.charCodeAt(0)).buffer);
  const paths = [
    files.write(
      "s.TOML",
      utf16('# Notes\r\nversion = 1\r\n\r\n[[streams]]\r\n\tname = "é"\r\ncapture = "in.pcap"\r\n'),
    ),
    files.write(
      "s.yml",
      "\ufeffversion: 1\r\nstreams:\r\n  - name: é # note\r\n    capture: in.pcap\r\n",
    ),
    files.write(
      "s.json",
      '\ufeff{"version": 1, "streams": [{"name": "é", "capture": ["in.pcap"]}]}',
    ),
  ];
  for (const path of paths) {
    assert.deepEqual((await readScenario(path)).scenario, {
      version: 1,
      name: "s",
      streams: [{ name: "é", capture: [files.path("in.pcap")] }],
    });
  }
  await assert.rejects(
    readScenario(files.write("bad.toml", "version = 1\nname = oops\n")),
    /bad.toml", line 2/,
  );
  await assert.rejects(
    readScenario(files.write("bad.yaml", "version: 1\n\tname: x\n")),
    /bad.yaml".*line 2/,
  );
});

// deno-fmt-ignore
const BAD_JSON: [text: string, fault: string][] = [
  ['{\n"version": 1,\n}', 'line 3: expected a key in double quotes, found "}"'],
  ['{"streams": [\n{},\n]}', 'line 3: expected a value, found "]"'],
  ['{\r\n"name": oops}', 'line 2: expected a value, found "oops"'],
  ["{\n\"name\": 'a'}", `line 2: expected a value, found "'"`],
  ['{"a": -1.5e3,\n"b": 010}', 'line 2: expected a value, found "010"'],
  ['{"a": [true, null]\n"b": 1}', 'line 2: expected "," or "}", found """'],
  ['// Notes\n{}', 'line 1: expected a value, found "/"'],
  ['{"a": "\\u00e9\\"",\n"b": "C:\\data"}', 'line 2: expected an escape such as \\\\ for a backslash, found "\\"'],
  ['{\n"a": "b\n}', "line 2: expected a closing quote, found the end of the line"],
  ['{\n"a":\n\n', "line 2: expected a value, found the end of the file"],
  ["{}\n}", 'line 2: expected the end of the file, found "}"'],
];

Deno.test("every fault in a scenario's JSON has its line", async () => {
  using files = scratch();
  for (const [text, fault] of BAD_JSON) {
    const path = files.write("bad.json", text);
    await assert.rejects(readScenario(path), { message: `"${path}", ${fault}` });
  }
});

Deno.test("marks in TOML's strings and comments count towards no limit", async () => {
  using files = scratch();
  const marks = "[{".repeat(50);
  const { scenario } = await readScenario(files.write(
    "marks.toml",
    `# It's ${marks}\nversion = 1\nname = "\\"${marks}"\ndut = '''\n'${marks}\\''''\n` +
      `streams = [{ name = '${marks}', template = {} }]`,
  ));
  assert.equal(scenario.dut, `'${marks}\\'`);
});

Deno.test("the JSON Schema forbids unknown keys", () => {
  const schema = JSON.parse(JSON.stringify(scenarioJsonSchema()));
  assert.deepEqual([schema.required, schema.additionalProperties], [["version"], false]);
  assert.ok(
    schema.properties.streams.items.properties.template.properties.ipv4.properties.src.anyOf,
  );
});

Deno.test("ranks get files of their own, and start times are read in three forms", () => {
  assert.deepEqual(
    [["a.json", undefined], ["a.json", 3], ["d.x/a", 3], ["{rank}/a.json", 3]].map(([path, rank]) =>
      pathForRank(path as string, rank as number)
    ),
    ["a.json", "a.3.json", "d.x/a.3", "3/a.json"],
  );
  assert.deepEqual(["4102444800", "2100-01-01 00:00:00z"].map(parseStartTime), [
    4102444800000,
    4102444800000,
  ]);
  assert.throws(() => parseStartTime("00:00"), /has passed/);
  assert.throws(() => parseStartTime("soon"), /expected seconds since 1970/);
});
