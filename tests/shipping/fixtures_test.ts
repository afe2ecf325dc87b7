// What a release stored opens in every later one. tests/fixtures/make.sh says what each file holds.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import * as lib from "../../mod.ts";
import { testLab } from "../support/lab.ts";
import { pktkit, ROOT, run, scratch } from "../support/process.ts";

const FIXTURES = `${ROOT}tests/fixtures`;
const SOURCES = ["10.0.0.0", "10.0.0.1", "10.0.0.2", "10.0.0.3"];

const releases = readdirSync(FIXTURES).filter((name) => /^\d/.test(name));
assert.ok(releases.length > 0);

for (const release of releases) {
  const path = (name: string) => `${FIXTURES}/${release}/${name}`;
  const text = (name: string) => Deno.readTextFileSync(path(name));

  Deno.test(`the captures of ${release} open`, async () => {
    for (const name of ["packets.pcap", "packets.pcapng"]) {
      const packets = await lib.read(path(name)).toArray();
      const { out } = await run(["tcpdump", "-ntr", path(name)]);
      assert.deepEqual(packets.map((packet) => packet.ipv4.src), SOURCES);
      assert.equal(packets.map((packet) => `${packet}\n`).join(""), out);
    }
  });

  Deno.test(`the cache and the saved options of ${release} steer a rewrite`, async () => {
    using files = scratch();
    const { err } = await pktkit([
      ...["rewrite", "-i", path("packets.pcap"), "-o", files.path("out.pcap")],
      ...["-c", path("packets.cache"), "--endpoints=1.1.1.1:2.2.2.2"],
      `--load-opts=${path("rewrite.options")}`,
    ]);
    assert.equal(err, "");
    const packets = await lib.read(files.path("out.pcap")).toArray();
    assert.deepEqual(
      packets.map(({ ipv4, udp }) => `${ipv4.src} ${ipv4.ttl} ${udp.dstPort}`),
      ["1.1.1.1", "1.1.1.1", "2.2.2.2", "2.2.2.2"].map((source) => `${source} 7 5353`),
    );
  });

  Deno.test(`the results of ${release} open whole`, async () => {
    for (const name of ["run.json", "throughput.json", "workload.json"]) {
      const { entries } = await lib.report([path(name)]);
      assert.partialDeepStrictEqual(entries[0].figures, JSON.parse(text(name)));
    }
  });

  Deno.test(`the scenarios of ${release} run`, async () => {
    await using lab = await testLab();
    for (const name of ["scenario.toml", "scenario.yaml", "scenario.json"]) {
      const ports = ["--tx", "lab0", "--rx", "lab1"];
      const { code, out, err } = await lab.pktkit(["run", path(name), ...ports, "--json"]);
      assert.equal(code, 0, err);
      assert.equal(JSON.parse(out).received, 4);
    }
  });

  Deno.test(`the traces of ${release} open, and their seeds give them again`, async () => {
    using files = scratch();
    const { entries } = await lib.report([path("selfsimilar.trace")]);
    assert.partialDeepStrictEqual(entries[0].figures, { kind: "trace", packets: 4, bytes: 256 });
    const output = files.path("trace"), again = () => Deno.readTextFileSync(output);
    const sources = await lib.readSourceList(path("sources.toml"));
    await lib.selfSimilarTrace({ sources, packets: 4, seed: 1, output });
    assert.equal(again(), text("selfsimilar.trace"));

    const filters = path("filters");
    await lib.classbenchTrace({ filters, a: 1, b: 0, scale: 4, seed: 1, output });
    assert.equal(again(), text("classbench.trace"));
    await lib.classifyTrace({ filters, trace: path("classbench.trace"), output });
    assert.equal(again(), "1\n".repeat(4));
  });

  Deno.test(`the workload configuration of ${release} opens`, async () => {
    const config = await lib.readWorkloadConfig(path("workload.conf"));
    const requests = await lib.planWorkload({ ...config, seed: 1 });
    assert.deepEqual([...requests].map(({ flowSize }) => flowSize), Array(4).fill(1000));
  });
}
