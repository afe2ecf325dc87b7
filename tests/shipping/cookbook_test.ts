// Runs the recipes of docs/from-scapy.md and their Scapy twins, in a lab that holds sample.pcap.
//
// To add one, edit the page alone. A recipe is a `###` heading, a `python` block and a `ts` block,
// both without imports, and a `text` block with what both print. If the twin writes out.pcap, the
// recipe must write the same bytes and times; or the same text by a line `<!-- tcpdump FLAGS -->`.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import * as pktkit from "../../mod.ts";
import { router } from "../live/routers.ts";
import { testLab } from "../support/lab.ts";
import { ROOT, run } from "../support/process.ts";

const MORE_LINES = 2, LINE_WIDTH = 100;

const RECIPES = Deno.readTextFileSync(`${ROOT}docs/from-scapy.md`).split(/^### /m).slice(1)
  .map((section) => {
    const block = (kind: string) => section.split(`\n\`\`\`${kind}\n`)[1]?.split("```")[0] ?? "";
    const flags = /<!-- tcpdump (.*) -->/.exec(section)?.[1] ?? "-ntt -xx";
    const [python, ts, text] = ["python", "ts", "text"].map(block);
    return { title: section.split("\n")[0], python, ts, text, flags: flags.split(" ") };
  });

// Each runner takes all recipes in one process, in folders 0, 1, …, and ends each output with \0.

const PYTHON = `
import collections, os, traceback
from scapy.all import *
from scapy.layers.http import *
from scapy.layers.tls.all import *
for n in range(${RECIPES.length}):
    os.chdir(f"../{n}")
    try: exec(open("recipe.py").read(), dict(globals()))
    except Exception: print(traceback.format_exc())
    if os.path.exists("out.pcap"): os.rename("out.pcap", "twin.pcap")
    print(end="\\0")`;

const TYPESCRIPT = `
for (let n = 0; n < ${RECIPES.length}; n++) {
  Deno.chdir(\`../\${n}\`);
  await import(\`./\${n}/recipe.ts\`).catch((error) => console.log(error.stack));
  Deno.stdout.writeSync(Uint8Array.of(0));
}`;

const IMPORTS = `import { ${Object.keys(pktkit)} } from "${pathToFileURL(`${ROOT}mod.ts`)}";`;

Deno.test("no recipe is longer than its twin by more than two lines", () => {
  assert.ok(RECIPES.length >= 15);
  for (const { title, python, ts } of RECIPES) {
    const [theirs, ours] = [python, ts].map((code) => code.match(/.*\S.*/g) ?? []);
    assert.ok(ours.length > 0 && theirs.length > 0, `${title}: a block is missing`);
    assert.ok(ours.length <= theirs.length + MORE_LINES, title);
    for (const line of [...ours, ...theirs]) assert.ok(line.length <= LINE_WIDTH, line);
  }
});

/** A router, and behind it a second kernel with the address 10.3.0.1. */
const NETWORK = router(
  ["lan", "wan"],
  "unshare --net sleep 1000 >/dev/null 2>&1 &",
  "while [ /proc/$!/ns/net -ef /proc/self/ns/net ]; do sleep 0.01; done",
  "ip link add dmz up type veth peer name eth0 netns $!; ip address add 10.3.0.254/24 dev dmz",
  `nsenter --net --target $! sh -ec 'ip link set eth0 up; ip address add 10.3.0.1/24 dev eth0
    ip route add default via 10.3.0.254'`,
);

Deno.test("each recipe does what its twin does", async (t) => {
  await using lab = await testLab({ ports: ["lan", "wan"], dut: NETWORK });
  await lab.sh("ip link add lab0 up type veth peer name lab1; ip link set lab1 up");
  // The lock file spares Deno the questions to the registry that a lab cannot carry.
  const deno = [Deno.execPath(), "run", "-A", "--config", `${ROOT}deno.json`];
  await lab.run(["env", "-C", lab.dir, ...deno, `${ROOT}examples/sample_capture.ts`]);
  for (const [n, { python, ts }] of RECIPES.entries()) {
    Deno.mkdirSync(lab.path(`${n}`));
    Deno.copyFileSync(lab.path("sample.pcap"), lab.path(`${n}/sample.pcap`));
    lab.write(`${n}/recipe.py`, python);
    lab.write(`${n}/recipe.ts`, `${IMPORTS}\n{\n${ts}}`);
  }
  const inFirst = (...command: string[]) =>
    lab.run(["env", "-C", lab.path("0"), "NO_COLOR=1", ...command]);
  // Scapy takes its address and routes from the kernel, and pktkit needs none there.
  await lab.sh("ip address add 10.1.0.1/24 dev lan; ip route add default via 10.1.0.254");
  const theirs = await inFirst("/usr/bin/python3", "-c", PYTHON);
  await lab.sh("ip address flush dev lan");
  const ours = await inFirst(...deno, lab.write("all.ts", TYPESCRIPT));
  for (const [n, { title, text, flags }] of RECIPES.entries()) {
    await t.step(title, async () => {
      for (const { out, err } of [theirs, ours]) assert.equal(out.split("\0")[n] ?? err, text);
      const paths = ["twin", "out"].map((name) => lab.path(`${n}/${name}.pcap`));
      if (!paths.some(existsSync)) return assert.ok(text, "it neither prints nor writes");
      const [twin, own] = await Promise.all(paths.map((path) => {
        return run(["tcpdump", "-n", ...flags, "-r", "-"], { stdin: Deno.readFileSync(path) });
      }));
      assert.ok(twin.out, twin.err);
      assert.equal(own.out, twin.out);
    });
  }
});
