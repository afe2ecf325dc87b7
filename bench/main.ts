// deno task bench [--dir FOLDER] [--earlier REVISION] [SUITE…]: peers and pktkit in turn, as ratios.

import { parseArgs } from "node:util";
import { hasProgram, installMissing, LAB_NEEDS } from "../examples/demo/system_packages.ts";
import type { Suite } from "./measure.ts";

const SUITES: Record<string, () => Promise<{ suite: Suite }>> = {
  // Printing.
  dump: () => import("./dump.ts"),
  capture: () => import("./capture.ts"),
  report: () => import("./report.ts"),
  flows: () => import("./flows.ts"),
  // Scripting.
  script: () => import("./script.ts"),
  // Editing.
  edit: () => import("./edit.ts"),
  merge: () => import("./merge.ts"),
  anonymize: () => import("./anonymize.ts"),
  // Sending.
  send: () => import("./send.ts"),
  pace: () => import("./pace.ts"),
  interrupt: () => import("./interrupt.ts"),
  bridge: () => import("./bridge.ts"),
  connections: () => import("./connections.ts"),
  // Generating.
  generators: () => import("./generators.ts"),
  // pktkit itself, at an earlier revision.
  earlier: () => import("./earlier.ts"),
};

const { values, positionals } = parseArgs({
  options: { dir: { type: "string" }, earlier: { type: "string" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !(name in SUITES));
if (unknown) {
  console.error(`No suite is named ${unknown}. There are: ${Object.keys(SUITES).join(", ")}`);
  Deno.exit(2);
}
const names = positionals.length > 0 ? positionals : Object.keys(SUITES);
if (values.earlier !== undefined && !names.includes("earlier")) {
  console.error("--earlier is for the suite named earlier");
  Deno.exit(2);
}
await installMissing({
  ...LAB_NEEDS,
  "tcpdump": hasProgram("tcpdump"),
  "tshark": hasProgram("tshark"),
  "tcpreplay": hasProgram("tcpreplay"),
  "wireshark-common": `${hasProgram("mergecap")} && ${hasProgram("editcap")}`,
  "libtrace-tools": hasProgram("traceanon"),
  "netsniff-ng": hasProgram("trafgen"),
  "iperf3": hasProgram("iperf3"),
  "gcc": hasProgram("gcc"),
  "g++": hasProgram("g++"),
  "libtins-dev": "test -f /usr/include/tins/tins.h",
  "time": "test -x /usr/bin/time",
});

// With --dir, the generated captures stay there for the next run.
const dir = values.dir ?? Deno.makeTempDirSync({ prefix: "pktkit-bench-" });
const line = (...cells: string[]): void =>
  console.log(cells.map((cell, i) => cell.padEnd(i === 0 ? 52 : 14)).join(" ").trimEnd());
try {
  Deno.mkdirSync(dir, { recursive: true });
  line("Work", "Original", "pktkit", "Result", "Target");
  for (const name of names) {
    for await (const row of (await SUITES[name]()).suite(dir, values)) {
      line(row.work, row.original, row.ours, row.result, row.target, row.met ? "" : "MISSED");
    }
  }
} finally {
  if (!values.dir) Deno.removeSync(dir, { recursive: true });
}
