// Saved conversations, matrices and searches on connections. tests/fixtures/firewall-1 has the device.

import assert from "node:assert/strict";
import { report } from "../../mod.ts";
import { parsePermit } from "../../tools/conversations/policy.ts";
import { reportText } from "../../tools/report/text.ts";
import { checkScenario } from "../../tools/run/scenario.ts";
import { readScenario } from "../../tools/run/scenario_file.ts";
import { scratch } from "../support/process.ts";
import { FIREWALL, matrixResult, stored } from "./support.ts";

const asJson = (value: unknown) => JSON.parse(JSON.stringify(value));
const merged = async (...results) =>
  (await report(results.map((result, rank) => ({ ...result, rank })))).entries[0];

Deno.test("the stored results and their scenario open whole", async () => {
  for (const name of ["run", "survey", "rate", "capacity"]) {
    const { entries } = await report([`${FIREWALL}/${name}.json`]);
    assert.partialDeepStrictEqual(asJson(entries[0].figures), stored(name));
  }
  const { scenario } = await readScenario(`${FIREWALL}/scenario.toml`);
  assert.deepEqual(asJson(scenario.ports), stored("run").ports);
  assert.partialDeepStrictEqual(scenario, {
    reset: "true",
    events: [{ at: "50ms" }],
    conversations: [{ service: "tcp/443", reply: 3000 }, { service: "tcp/25" }],
    matrix: { allow: ["lan>*"] },
  });
});

Deno.test("a scenario's words may be in any letter case, and its names keep theirs", () => {
  const ports = { Lan: { address: "fd00::1/64" }, wan: { address: "fd00::2/64" } };
  const ends = { from: "Lan", to: "wan" };
  const written = (word: (text: string) => string) => ({
    version: 1,
    ports,
    streams: [
      { name: "A", ...ends, template: {}, pps: 1, gaps: word("poisson"), expect: word("none") },
      { name: "B", ...ends, template: {}, expect: { arrives: word("all") } },
    ],
    conversations: [
      { name: "C", ...ends, service: "ping", family: word("ipv6"), expect: word("blocked") },
      { name: "D", ...ends, service: "ping", request: "Hi", expect: { outcome: word("dropped") } },
    ],
  });
  assert.deepEqual(checkScenario(written((text) => text.toUpperCase())), written((text) => text));
});

Deno.test("an allow entry may be copied from the grid, and an event be at 0s", async () => {
  const { scenario } = await readScenario(`${FIREWALL}/scenario.toml`);
  const events = [{ at: "0s", dut: "true" }];
  assert.deepEqual(checkScenario({ ...scenario, events }).events, events);
  const permit = parsePermit("", "lan → wan:ping", ["lan", "wan"]);
  assert.partialDeepStrictEqual(permit, { from: "lan", to: "wan" });
});

Deno.test("a suite's table and text tell of every part", async () => {
  const { startedAt } = stored("run"), results = [stored("run"), matrixResult(4)];
  const suite = {
    version: 1,
    kind: "suite",
    startedAt,
    passed: false,
    interrupted: false,
    results,
  };
  const text = reportText(await report([suite, stored("capacity")]));
  for (
    const line of [
      /scenario +FAIL +1 of the matrix's 8 cells wrong; 1 of 2 conversations failed: mail; 1 stream/,
      /zones +PASS +0 of the matrix's 8 cells open, and none wrong\n/,
      /search +PASS +50 connections at once/,
      /wan → lan +open ✗ +dropped +rejected +dropped/,
      /✗──────│ SYN, ACK/,
    ]
  ) assert.match(text, line);
});

Deno.test("a doubt on a conversation does not spread to the streams beside it", async () => {
  const run = { ...stored("run"), matrix: undefined, problem: "no neighbour" };
  run.conversations[1].problem = run.problem;
  Object.assign(run.streams[0], { expectsNone: true, lost: 20 });
  assert.equal((await report([run])).entries[0].blocked, 20);
});

Deno.test("the ranks' conversations add up, and one rank's failure stands", async () => {
  const good = { ...stored("run"), passed: true, matrix: undefined }, bad = stored("run");
  good.conversations[1] = { ...good.conversations[0], name: "mail" };
  bad.ports.wan.vlan = 7;
  Object.assign(bad.streams[0], { leaked: 2, longestGapMicros: 9e6 });
  const { figures, verdict } = await merged(good, bad), [browsing, mail] = figures.conversations;
  assert.equal(verdict, "fail");
  assert.partialDeepStrictEqual(browsing, { passed: true, completed: 40, setup: { count: 40 } });
  assert.partialDeepStrictEqual(mail, { passed: false, started: 21, completed: 20, broken: 1 });
  assert.equal(mail.checks[0].found, "rank 1: of 1, 1 broken");
  assert.match(mail.ladder.ending, /on rank 1$/);
  assert.partialDeepStrictEqual(figures.streams, [{ to: "wan", leaked: 2, longestGapMicros: 9e6 }]);
  assert.deepEqual(Object.keys(figures.ports), ["lan", "wan (rank 0)", "wan (rank 1)"]);
  assert.equal(figures.matrix.length, 8);
});

Deno.test("a cell shows the worst that any rank found, even where their services differ", async () => {
  const wrong = { outcome: "completes", passed: false },
    doubted = { passed: false, problem: "why" };
  const entry = await merged(
    matrixResult(2, (n) => n < 2 ? doubted : {}),
    matrixResult(3, (n) => n === 0 ? wrong : {}),
  );
  assert.equal(entry.verdict, "fail");
  assert.partialDeepStrictEqual(entry.figures.matrix, [wrong, { problem: "rank 0: why" }]);
  assert.match(entry.figures.notes[0], /differ on 1 cell /);
  assert.match(reportText({ entries: [entry] }), /lan → wan +open ✗ +dropped \? +dropped\n/);
  assert.equal((await merged(matrixResult(2), matrixResult(2))).verdict, "pass");
});

Deno.test("a merged allow list has what was open on any rank", async () => {
  const [first, second] = [0, 1].map((open) => ({
    ...matrixResult(3, (n) => n === open ? { outcome: "completes" } : {}),
    allow: [`lan>wan:tcp/${open + 1}`],
  }));
  assert.deepEqual((await merged(first, second)).figures.allow, ["lan>wan:tcp/1-2"]);
});

Deno.test("the ranks' searches add up, but a rate and a capacity stay apart", async () => {
  const { figures, notes } = await merged(stored("capacity"), stored("capacity"));
  assert.partialDeepStrictEqual(figures, { passed: true, connections: 100, limit: "ceiling" });
  assert.match(notes[0], /searched by itself/);
  const { entries } = await report([{ ...stored("rate"), rank: 0 }, {
    ...stored("capacity"),
    rank: 1,
  }]);
  assert.equal(entries.length, 2);
});

Deno.test("a matrix of over a million values opens, and its page is small", async () => {
  using files = scratch();
  const output = files.path("page.html"), open = { outcome: "completes", expected: "completes" };
  // No two neighbours are alike, and the one wrong cell is the last.
  const changeOf = (n: number) => n === 131_069 ? { passed: false } : n % 2 ? open : {};
  const result = matrixResult(65_535, changeOf);
  result.matrix = [
    ...result.matrix,
    ...result.matrix.slice(0, 65_535).map((cell) => ({ ...cell, to: "dmz" })),
  ];
  const { entries } = await report([files.write("big.json", JSON.stringify(result))], { output });
  assert.equal(entries[0].figures.matrix.length, 3 * 65_535);
  const page = Deno.readTextFileSync(output);
  assert.ok(page.length < 150_000);
  assert.match(page, /64 of 65,535 columns[^]*>tcp\/65535<[^]*dropped ✗/);
});

Deno.test("a damaged matrix is refused", async () => {
  const cases = [
    [() => ({ service: "tcp/65536" }), /matrix\[0\].service: expected a service/],
    [(n) => ({ from: `port${n}` }), /matrix: its cells do not form a grid/],
  ];
  for (const [change, message] of cases) {
    await assert.rejects(report([matrixResult(600, change)]), message);
  }
});
