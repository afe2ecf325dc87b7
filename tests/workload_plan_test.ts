import assert from "node:assert/strict";
import { parseConfig } from "../generators/workload/config_text.ts";
import { planWorkload, readWorkloadConfig } from "../tools/workload/options.ts";
import { near, savedForms, share } from "./support/generators.ts";
import { scratch } from "./support/process.ts";

// Nothing here connects to a server.
const PLAN = {
  servers: [1, 2, 3, 4].map((port) => ({ host: "localhost", port })),
  sizes: [[0, 0], [1000, 0.5], [9000, 1]],
  fanouts: [{ fanout: 1, weight: 5 }, { fanout: 2, weight: 3 }, { fanout: 4, weight: 2 }],
  loadMbps: 22,
  seed: 5,
};

// From a second implementation of the algorithm. It never changes.
const PINNED = [
  [430321, 5544, [1]],
  [1177191, 4536, [2]],
  [3644077, 1977, [1, 0]],
  [4575198, 1789, [2, 0, 1, 3]],
  [5420178, 994, [1]],
  [7291476, 7788, [3]],
];
Deno.test("a seed gives the same plan for ever", async () => {
  const plan = [...await planWorkload({ ...PLAN, requests: 6 })];
  assert.deepEqual(plan.map((r) => [Math.round(r.seconds * 1e9), r.flowSize, r.servers]), PINNED);
});

Deno.test("gaps are exponential, and fan-outs pick distinct servers by weight", async () => {
  const plan = await planWorkload({ ...PLAN, requests: 200_000 }), requests = [...plan];
  assert.deepEqual([plan.meanSize, plan.meanGapMicros], [2750, 1000]);
  const gaps = requests.map(({ seconds }, i) => seconds - (requests[i - 1]?.seconds ?? 0));
  near(requests.at(-1)!.seconds, 200, 2.4);
  near(share(gaps, (gap) => gap > 0.001), 0.368, 0.005);
  for (const { fanout, weight } of PLAN.fanouts) {
    near(share(requests, ({ servers }) => servers.length === fanout), weight / 10, 0.005);
  }
  assert.ok(requests.every(({ servers }) => new Set(servers).size === servers.length));
  for (const server of [0, 1, 2, 3]) {
    near(share(requests, ({ servers }) => servers.includes(server)), 1.9 / 4, 0.005);
  }
  const timed = [...await planWorkload({ ...PLAN, duration: 1 })];
  assert.deepEqual(timed, requests.filter(({ seconds }) => seconds <= 1));
});

Deno.test("a plan that cannot be run is refused", async () => {
  const cases: [object, RegExp][] = [
    [{ requests: undefined }, /duration: it is needed/],
    [{ fanouts: [{ fanout: 5, weight: 1 }] }, /fan-out of 5 needs as many servers, not 4/],
    [{ fanouts: [{ fanout: 1, weight: 0 }] }, /weight above 0/],
    [{ sizes: [[2 ** 32, 1]] }, /at most 4294967295 bytes/],
    [{ sizes: [[0, 1]] }, /no load/],
    [{ sizes: [[5, 0.5]] }, /point 1 .* must be 1/],
  ];
  for (const [options, message] of cases) {
    await assert.rejects(planWorkload({ ...PLAN, requests: 1, ...options }), message);
  }
});

const CONFIG = `server localhost 5000
server ::1 5001
req_size_dist my_CDF
fanout 2 30
load 1.5Gbps
num_reqs 1500
`;

Deno.test("a configuration reads alike however it was saved, and finds its sizes", async () => {
  using dir = scratch();
  const expected = {
    servers: [{ host: "localhost", port: 5000 }, { host: "::1", port: 5001 }],
    sizes: dir.write("my_CDF", "1 1"),
    fanouts: [{ fanout: 2, weight: 30 }],
    loadMbps: 1500,
    requests: 1500,
  };
  const typed = "SERVER localhost:5000\nServer: [::1]:5001\nnum-reqs = 1.5e3\nLoad 1500\n" +
    'Fanout 2, 30\nreq_size_dist "C:\\my data\\my_CDF"';
  for (const form of [...savedForms(CONFIG), typed]) {
    assert.deepEqual(await readWorkloadConfig(dir.write("config", form)), expected);
  }
  await assert.rejects(
    readWorkloadConfig(dir.write("config", CONFIG.replace("my_", "no_"))),
    /"no_CDF" is neither here nor beside/,
  );
  const loads = {
    "0": 0,
    "250 Kbps": 0.25,
    "10MBPS": 10,
    "2g": 2000,
    "8 Mbit/s": 8,
    "5e5bps": 0.5,
  };
  for (const [text, mbps] of Object.entries(loads)) {
    assert.equal(parseConfig(CONFIG.replace("1.5Gbps", text), "c").loadMbps, mbps);
  }
});

const BAD_CONFIGS: [from: string, to: string, message: RegExp][] = [
  ["server localhost", "sever localhost", /line 1: unknown key "sever"/],
  ["5001", "70000", /line 2: the port "70000"/],
  [" 5001", "", /line 2: expected server HOST PORT/],
  ["fanout 2", "fanout 3", /line 4: a fan-out of 3 needs as many servers, not 2/],
  ["1.5Gbps", "1,5Gbps", /line 5: expected a load/],
  ["1.5Gbps", "100MBps", /line 5: .* could be bytes/],
  ["1500", "1.000", /line 6: num_reqs "1.000"/],
  ["num_reqs", "load", /line 6: load is already on line 5/],
  ["load 1.5Gbps", "", /has no load line/],
];
Deno.test("a bad configuration is refused with its line", () => {
  for (const [from, to, message] of BAD_CONFIGS) {
    assert.throws(() => parseConfig(CONFIG.replace(from, to), "c"), message);
  }
});
