// Suites, in the lab.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { report, runSuite } from "../../mod.ts";
import { readPackets } from "../support/packets.ts";
import { pktkit, scratch } from "../support/process.ts";

const PROBE = { name: "probe", template: {}, count: 20 };
const scenario = (rest = {}) => ({ version: 1 as const, wait: 0.05, streams: [PROBE], ...rest });
const DROP = "nft 'table bridge t { chain c { type filter hook forward priority 0; drop; }; }'";

Deno.test("a suite has one verdict and one of each file, and a scenario that cannot run costs nothing", async () => {
  using files = scratch();
  const scenarios = { "broken": { dut: "false" }, "drops": { dut: DROP }, "wire": {} };
  const names = Object.entries(scenarios).map(([name, rest]) =>
    files.write(`${name}.json`, JSON.stringify(scenario(rest)))
  );
  const flags = ["--junit", "j.xml", "--report", "p.html", "-o", "o.json", "-w", "got.pcap"];
  const { code, out, err } = await pktkit(["run", ...names, ...flags], { cwd: files.dir });
  assert.equal(code, 1, err);
  assert.match(out, /^FAIL {2}1 of 3 results passed; failed: drops; inconclusive: broken\n/);
  assert.match(err, /^pktkit run: broken: it could not run: .*"false" failed/);
  const junit = Deno.readTextFileSync(files.path("j.xml"));
  assert.match(junit, /<testsuites tests="3" failures="2"/);
  assert.equal(junit.match(/<testsuite /g).length, 3);
  assert.match(Deno.readTextFileSync(files.path("p.html")), /FAIL<\/strong> <span>Overall/);
  const { entries } = await report([files.path("o.json")]);
  assert.deepEqual(entries.map(({ verdict }) => verdict), ["inconclusive", "fail", "pass"]);
  assert.equal((await readPackets(files.path("got.wire.pcap"))).length, 20);
});

Deno.test("a fault in any scenario or option stops a suite before it begins", async () => {
  using files = scratch();
  const first = scenario({ dut: `touch ${files.path("began")}` });
  const capture = files.write("got.b.pcap", "kept");
  const reader = scenario({ name: "b", streams: [{ name: "b", capture }] });
  const cases = [
    [files.write("bad.toml", "version = 2"), {}, /bad.toml": version: /],
    [scenario({ streams: [] }), {}, /scenarios\[1\]\.streams: /],
    [reader, { write: files.path("got.pcap") }, /write: that file is an input/],
    [first, { write: files.path("none/got.pcap") }, /cannot write/],
    [first, { wait: "soon" }, /wait: /],
    [first, { sead: 1 }, /unknown key "sead"/],
  ];
  for (const [second, options, message] of cases) {
    await assert.rejects(runSuite([first, second], options), message);
  }
  const searchable = { ...first, streams: [{ ...PROBE, count: undefined }] };
  const search = runSuite([searchable, searchable], { throughput: { sizes: [1] } });
  await assert.rejects(search, /sizes\[0\]: /);
  assert.ok(!existsSync(files.path("began")));
  const { code, err } = await pktkit([
    ...["run", files.write("b.json", JSON.stringify(reader)), "-o", capture],
  ]);
  assert.deepEqual([code, err], [2, "pktkit run: --output: that file is an input\n"]);
});

Deno.test("a signal leaves the rest of a suite inconclusive, and like names are told apart", async () => {
  const stop = new AbortController();
  const long = scenario({ streams: [{ ...PROBE, count: 3000, pps: 100 }] });
  const { passed, problem, interrupted, results } = await runSuite([long, scenario()], {
    signal: stop.signal,
    onProgress: ({ sent }) => sent > 0 && stop.abort(),
  });
  assert.deepEqual([passed, interrupted, results[0].sent > 0], [false, true, true]);
  assert.match(problem, /^probe: .*interrupted/);
  assert.partialDeepStrictEqual(results[1], {
    name: "probe (2)",
    sent: 0,
    problem: "the suite was interrupted before it",
  });
});

Deno.test("a rank's suite of searches is saved with the job's size, and its own page passes", async () => {
  using files = scratch();
  const streams = [{ name: "probe", template: {}, pps: 500 }];
  const names = ["a", "b"].map((name) =>
    files.write(`${name}.json`, JSON.stringify(scenario({ streams })))
  );
  const search = ["--throughput", "--sizes=64", "--trial=0.1"];
  const { code, out, err } = await pktkit(
    ["run", ...names, ...search, "--json", "-o", "o.json", "--report", "p.html"],
    { cwd: files.dir, env: { OMPI_COMM_WORLD_RANK: "0", OMPI_COMM_WORLD_SIZE: "2" } },
  );
  assert.equal(code, 0, err);
  assert.partialDeepStrictEqual(JSON.parse(out), { version: 1, kind: "suite", rank: 0, ranks: 2 });
  assert.match(Deno.readTextFileSync(files.path("p.0.html")), /PASS<\/strong> <span>Overall/);
  const { entries } = await report([files.path("o.0.json")]);
  assert.deepEqual(entries.map(({ notes }) => notes), Array(2).fill(["No result of rank 1."]));
});
