// Runs every TypeScript sample in the docs, and the JSDoc examples that need ports or files.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { officeTraffic } from "../../examples/demo/office.ts";
import * as pktkit from "../../mod.ts";
import { testLab } from "../support/lab.ts";
import { ROOT } from "../support/process.ts";

const MODULE = JSON.stringify(pathToFileURL(`${ROOT}mod.ts`).href);

function filesIn(folder: string, ending: string) {
  return readdirSync(ROOT + folder, { recursive: true }).map((name) => `${folder}/${name}`)
    .filter((name) => name.endsWith(ending));
}

function blocksIn(file: string, pattern: RegExp) {
  const text = Deno.readTextFileSync(ROOT + file);
  return [...text.matchAll(pattern)].map(({ 1: code, index }) => ({
    place: `${file}:${text.slice(0, index).split("\n").length}`,
    code,
  }));
}

const inDocs = ["README.md", ...filesIn("docs", ".md")]
  .filter((file) => file !== "docs/from-scapy.md") // It has a test of its own.
  .flatMap((file) => blocksIn(file, /^ *```(?:ts|typescript)\n([^]*?)^ *```/gm));

// `deno test --doc` has no lab, so it leaves out those that are marked `ignore`.
const inComments = filesIn("tools", ".ts")
  .flatMap((file) => blocksIn(file, /```ts ignore\n([^]*?)```/g))
  .map(({ place, code }) => ({
    place,
    code: `import { ${Object.keys(pktkit)} } from ${MODULE};\n{${code.replace(/^ *\*/gm, "")}}`,
  }));

Deno.test("every code sample runs", async (t) => {
  await using lab = await testLab();
  for (const name of ["office.pcapng", "office.pcap", "in.pcap"]) {
    await pktkit.from(officeTraffic()).write(lab.path(name));
  }
  Deno.copyFileSync(`${ROOT}examples/generators/office.filters`, lab.path("office.filters"));
  for (const name of ["before.json", "after.json"]) {
    Deno.copyFileSync(`${ROOT}tests/fixtures/0.1.0/run.json`, lab.path(name));
  }
  const samples = [...inDocs, ...inComments];
  assert.ok(inDocs.length > 10 && inComments.length > 0);
  for (const [i, { code }] of samples.entries()) {
    lab.write(`${i}.ts`, code.replace(/"[^"]*\/mod\.ts"/g, MODULE));
  }
  // One process for all, since importing the module takes longer than most of them.
  const script = lab.write(
    "all.ts",
    `for (let i = 0; i < ${samples.length}; i++) {
      const fault = await import(\`./\${i}.ts\`).then(() => "", (error) => error.stack);
      console.log("\\0" + fault + "\\0");
    }`,
  );
  // The lock file spares Deno the questions to the registry that a lab cannot carry.
  const deno = [Deno.execPath(), "run", "-A", "--config", `${ROOT}deno.json`];
  const { out, err } = await lab.run(["env", "-C", lab.dir, ...deno, script]);
  const parts = out.split("\0");
  for (const [i, { place }] of samples.entries()) {
    await t.step(place, () => assert.equal(parts[2 * i + 1] ?? `did not end: ${err}`, ""));
  }
});
