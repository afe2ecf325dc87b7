// Many hosts, under real mpirun. It runs in a lab, and each rank in a network namespace of its own.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { report, type RunResult, type WorkloadResult } from "../../mod.ts";
import { testLab, until } from "../support/lab.ts";
import { readPackets } from "../support/packets.ts";
import { PKTKIT, pktkit } from "../support/process.ts";

const MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n", "2"];
const RANKS = [0, 1];

Deno.test("ranks of a run draw their own packets, and their results add up", async () => {
  await using lab = await testLab();
  const template = { udp: { srcPort: { random: [1, 65535] } } };
  const streams = [{ name: "probe", template, count: 200, pps: 5000 }];
  const scenario = lab.write("job.json", JSON.stringify({ version: 1, seed: 5, streams }));
  const flags = ["-o", "out.json", "-w", "got.pcap", "--report", "page.html"];
  const { code, err } = await lab.run([
    ...MPIRUN,
    "--wdir",
    lab.dir,
    ...PKTKIT,
    "run",
    scenario,
    ...flags,
  ]);
  assert.equal(code, 0, err);
  const [first, second] = await Promise.all(
    RANKS.map(async (rank) =>
      (await readPackets(lab.path(`got.${rank}.pcap`))).map(({ bytes }) =>
        bytes.slice(34, 36).toHex()
      )
    ),
  );
  assert.notDeepEqual(first, second);
  assert.match(Deno.readTextFileSync(lab.path("page.1.html")), /rank 1/);
  const paths = RANKS.map((rank) => lab.path(`out.${rank}.json`));
  const merged = (await report(paths)).entries[0].figures as RunResult;
  assert.deepEqual([merged.received, merged.streams[0].latency.count], [400, 400]);
  assert.match(
    (await pktkit(["report", ...paths])).out,
    /^PASS[^]*\n +0 +PASS +200 .*\n +1 +PASS +200 /,
  );
});

Deno.test("ranks of a workload wait for their start, and draw their own requests", async () => {
  await using lab = await testLab();
  lab.write("sizes.cdf", "100 0\n200000 1\n");
  lab.write(
    "job.conf",
    "server 127.0.0.1 5050\nreq_size_dist sizes.cdf\nfanout 1 100\nload 200Mbps\nnum_reqs 20\n",
  );
  const host = lab.write(
    "host.sh",
    `
    ip link set lo up
    rank=$OMPI_COMM_WORLD_RANK
    "$@" workload server --bind 127.0.0.1 -p 5050 2>server.$rank &
    trap "kill $!" EXIT
    until grep -qs Listening server.$rank; do sleep 0.05; done
    touch ready.$rank
    until test -f start; do sleep 0.05; done
    "$@" workload client -c job.conf -s 5 -o out.json --report page.html --start-at $(cat start)`,
  );
  const job = lab.start([
    ...MPIRUN,
    "--wdir",
    lab.dir,
    "unshare",
    "-n",
    "sh",
    "-e",
    host,
    ...PKTKIT,
  ]);
  await until(() => RANKS.every((rank) => existsSync(lab.path(`ready.${rank}`))), "the servers");
  const start = Date.now() + 5000;
  Deno.renameSync(lab.write("time", new Date(start).toISOString()), lab.path("start"));
  const { code, err } = await job.ended;
  assert.equal(code, 0, err);
  const { entries: [entry] } = await report(RANKS.map((rank) => lab.path(`out.${rank}.json`)));
  const [first, second] = entry.ranks as WorkloadResult[], merged = entry.figures as WorkloadResult;
  assert.ok(
    [first, second].every(({ startedAt, seed }) => Date.parse(startedAt) >= start && seed === 5),
  );
  assert.notEqual(first.bytes, second.bytes);
  const logs = RANKS.map((rank) => Deno.readTextFileSync(lab.path(`log.${rank}_reqs.out`))).join(
    "",
  );
  const sizes = [...logs.matchAll(/Size:(\d+)/g)].map(([, size]) => Number(size));
  assert.deepEqual([merged.requests.count, merged.bytes], [40, sizes.reduce((a, b) => a + b)]);
  assert.equal(
    merged.sizeClasses[0].requests.count,
    sizes.filter((size) => size < 100 << 10).length,
  );
  assert.match(Deno.readTextFileSync(lab.path("page.0.html")), /Completion times of requests/);
});
