// What reports and JUnit files say of blocked, damaged and inconclusive results, and of many hosts.

import assert from "node:assert/strict";
import { report, runWorkload, serveWorkload } from "../../mod.ts";
import { pathForRank } from "../../tools/core/process/cluster.ts";
import { reportText } from "../../tools/report/text.ts";
import { junitText } from "../../tools/verify/junit.ts";
import { ROOT, run, scratch } from "../support/process.ts";
import { blockedResult, doubtedResult, runResult, searchResult } from "./support.ts";

const saved = (name: string) => JSON.parse(Deno.readTextFileSync(`${ROOT}tests/fixtures/${name}`));
const count = (text: string, part: string) => text.split(part).length - 1;

Deno.test("packets that were meant to be blocked are not called lost", async () => {
  const figures = await report([blockedResult()]);
  assert.deepEqual([figures.verdict, figures.entries[0].blocked], ["pass", 100]);
  assert.match(reportText(figures), /^PASS {2}telnet: 100 of 100 packets blocked\n/);
  const unplugged = await report([{ ...blockedResult(), passed: false, problem: "no carrier" }]);
  assert.deepEqual([unplugged.verdict, unplugged.entries[0].blocked], ["inconclusive", undefined]);
});

Deno.test("several results begin with one verdict and a table", async () => {
  const good = runResult([1], { name: "good" }), bad = runResult([1], { name: "bad", lost: 1 });
  const open = await report([good, doubtedResult("no carrier")]);
  assert.deepEqual([open.verdict, open.problem], ["inconclusive", "doubted: no carrier"]);
  const lines = reportText(await report([good, doubtedResult("no carrier"), bad])).split("\n");
  assert.deepEqual(lines.slice(0, 6), [
    "FAIL  1 of 3 results passed; failed: bad; inconclusive: doubted",
    "",
    "  Result   Verdict       Found",
    "  good     PASS          1 of 1 packet arrived",
    "  doubted  INCONCLUSIVE  no carrier",
    "  bad      FAIL          1 of 2 packets arrived",
  ]);
});

Deno.test("a search or a workload that a signal stopped is inconclusive", async () => {
  for (const result of [searchResult(10), saved("0.1.0/workload.json")]) {
    const stopped = { ...result, passed: false, interrupted: true };
    assert.equal((await report([stopped])).verdict, "inconclusive");
  }
  await using server = serveWorkload({ bind: "127.0.0.1", port: 0 });
  const servers = [{ host: server.host, port: server.port }], stop = new AbortController();
  const { problem } = await runWorkload({
    ...{ servers, sizes: [[1000, 1]], loadMbps: 0, requests: 5 },
    ...{ signal: stop.signal, onStart: () => stop.abort() },
  });
  assert.match(problem, /interrupted/);
});

Deno.test("JUnit is never green for an open question, and counts each problem once", () => {
  const search = searchResult(10), twice = doubtedResult("why");
  twice.streams.push({ ...twice.streams[0], name: "second" });
  const sizes = [{ ...search.sizes[0], problem: "why" }];
  const cases = [
    [doubtedResult("why"), 'tests="1" failures="1" errors="0" skipped="0"', 0],
    [twice, 'tests="2" failures="1" errors="0" skipped="1"', 0],
    [runResult([1], { passed: false, problem: "why" }), 'tests="2" failures="1"', 1],
    [{ ...search, passed: false, problem: "why", sizes }, 'tests="1" failures="1"', 0],
    [{ ...search, passed: false, problem: "why", sizes: [] }, 'tests="1" failures="1"', 0],
    [{ ...search, passed: false, problem: "why" }, 'tests="2" failures="1"', 1],
  ];
  for (const [result, totals, green] of cases) {
    const xml = junitText(result);
    assert.ok(xml.includes(`<testsuites ${totals}`), xml);
    assert.equal(count(xml, '<failure message="inconclusive: why"'), 1);
    assert.equal(count(xml, "<system-out>"), green);
  }
  assert.match(junitText({ ...search, passed: false, interrupted: true }), /failures="1"/);
});

const ARRAY = { firstRank: 1, lastRank: 3 };
const JOBS: [present: number[], place: object, note?: string][] = [
  [[0, 1, 2], { ranks: 3 }],
  [[0, 2], {}, "No result of rank 1."],
  [[0, 1], { ranks: 4 }, "No result of rank 2, 3."],
  [[0], { ranks: 2 }, "No result of rank 1."],
  [[1, 2, 3], { ranks: 3, jobArray: ARRAY }],
  [[1, 2], { ranks: 3, jobArray: ARRAY }, "No result of rank 3."],
  [[1, 3], { ranks: 2, jobArray: ARRAY }],
  [[3], { ranks: 2, jobArray: ARRAY }, "No result of 1 of 2 ranks."],
];
Deno.test("a job of any kind does not pass while a rank is missing", async () => {
  for (const result of [runResult([1]), searchResult(10), saved("0.1.0/workload.json")]) {
    for (const [present, place, note] of JOBS) {
      const ranks = present.map((rank) => ({ ...result, ...place, rank }));
      const { passed, verdict, entries: [{ notes, figures }] } = await report(ranks);
      assert.deepEqual(
        [passed, figures.passed, verdict, notes.find((line) => line.startsWith("No "))],
        [!note, !note, note ? "inconclusive" : "pass", note],
      );
      assert.equal((await report(ranks, { separate: true })).verdict, "pass");
    }
  }
});

Deno.test("an earlier job's file does not stand in for a missing rank", async () => {
  const ranks = ["new", "old", "new"].map((job, rank) => runResult([1], { rank, ranks: 3, job }));
  const { passed, entries } = await report(ranks);
  assert.deepEqual([passed, entries[0].notes], [false, ["No result of rank 1."]]);
});

Deno.test("a rank's failure stands beside another's problem", async () => {
  const failed = runResult([1], { name: "doubted", lost: 1, rank: 0 });
  const { verdict, entries } = await report([failed, { ...doubtedResult("why"), rank: 1 }]);
  assert.deepEqual([verdict, entries[0].figures.streams[0].problem], ["fail", undefined]);
});

Deno.test("streams and devices get no rank in their names", () => {
  for (const path of ["/dev/stdout", "/dev/null", "/dev/fd/1", "/proc/self/fd/2", "/dev/zero"]) {
    assert.equal(pathForRank(path, 3), path);
  }
  assert.equal(pathForRank("/dev/shm/a.pcapng.gz", 3), "/dev/shm/a.3.pcapng.gz");
});

const TASK = { SLURM_PROCID: 0, SLURM_NTASKS: 1 };
const LAUNCHES: [variables: object, log: string, ranks?: number][] = [
  [{ OMPI_COMM_WORLD_RANK: 0, OMPI_COMM_WORLD_SIZE: 1 }, "log"],
  [TASK, "log"],
  [{ SLURM_PROCID: 0, SLURM_NTASKS: 4, ENVIRONMENT: "BATCH" }, "log"],
  [{ SLURM_PROCID: 0, SLURM_STEP_NUM_TASKS: 2, SLURM_NTASKS: 4, ENVIRONMENT: "BATCH" }, "log.0", 2],
  [{ PMI_RANK: 1, PMI_SIZE: 3 }, "log.1", 3],
  [{ JOB_COMPLETION_INDEX: 2, PKTKIT_RANKS: 8 }, "log.2", 8],
  [{ ...TASK, SLURM_ARRAY_TASK_ID: 7, SLURM_ARRAY_TASK_COUNT: 9 }, "log.7", 9],
  [{ SLURM_PROCID: 1, SLURM_NTASKS: 2, SLURM_ARRAY_TASK_ID: 7 }, "log.15"],
];
Deno.test("each launcher's tasks get names and seeds of their own, and one alone gets none", async () => {
  using files = scratch();
  // In a process of its own, since other tests share this one's environment.
  const script = `import { runWorkload, serveWorkload } from "${ROOT}mod.ts";
    await using server = serveWorkload({ bind: "127.0.0.1", port: 0 });
    const servers = [{ host: server.host, port: server.port }];
    for (const [n, [variables]] of ${JSON.stringify(LAUNCHES)}.entries()) {
      for (const name in variables) Deno.env.set(name, String(variables[name]));
      const plan = { sizes: [[100, 0], [50000, 1]], loadMbps: 0, requests: 3, seed: 1 };
      console.log(JSON.stringify(await runWorkload({ servers, ...plan, logPrefix: n + "log" })));
      for (const name in variables) Deno.env.delete(name);
    }`;
  const command = [Deno.execPath(), "run", "-A", files.write("script.ts", script)];
  const { code, out, err } = await run(command, { cwd: files.dir });
  assert.equal(code, 0, err);
  const results = out.trim().split("\n").map((line) => JSON.parse(line));
  for (const [n, [, log, ranks]] of LAUNCHES.entries()) {
    assert.ok(Deno.statSync(files.path(`${n}${log}_reqs.out`)).isFile);
    assert.equal(results[n].ranks, ranks);
  }
  assert.equal(new Set(results.map(({ bytes }) => bytes)).size, [0, 1, 2, 7, 15].length);
});

Deno.test("the first format of a suite opens whole", async () => {
  const { results } = saved("suite-1/suite.json");
  const { entries } = await report([`${ROOT}tests/fixtures/suite-1/suite.json`]);
  assert.partialDeepStrictEqual(entries.map(({ figures }) => figures), results);
  assert.deepEqual(entries.map(({ verdict }) => verdict), ["pass", "fail", "inconclusive"]);
});
