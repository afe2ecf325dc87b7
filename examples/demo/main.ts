// deno task demo: sends a capture through the lab, cleanly and then through a firewall.

import { fileURLToPath } from "node:url";
import { from, report, run, type Scenario, verdictText } from "../../mod.ts";
import { officeTraffic } from "./office.ts";
import { installMissing, LAB_NEEDS } from "./system_packages.ts";

await installMissing(LAB_NEEDS);
const folder = Deno.makeTempDirSync({ prefix: "pktkit-demo-" }),
  capture = `${folder}/office.pcapng`;
const rules = `${folder}/no_telnet.nft`;
Deno.copyFileSync(fileURLToPath(new URL("no_telnet.nft", import.meta.url)), rules);
console.log(`Built ${capture}, with ${await from(officeTraffic()).write(capture)} packets.`);
const scenario: Scenario = {
  version: 1,
  streams: [{ name: "office.pcapng", capture, pps: 10_000 }],
};

console.log("\n1. Over a bare wire:\n   pktkit run office.pcapng --pps 10000\n");
const clean = await run(scenario);
console.log(verdictText(clean));

console.log("2. Through a firewall that drops telnet, where the verdict should be FAIL:");
console.log("   pktkit run office.pcapng --pps 10000 --dut 'nft -f no_telnet.nft'\n");
const filtered = await run(scenario, { dut: `nft -f '${rules}'` });
console.log(verdictText(filtered));

const page = `${folder}/report.html`;
const inputs = [{ ...clean, name: "Bare wire" }, { ...filtered, name: "Firewall" }];
await report(inputs, { output: page });
console.log(`The report shows both runs side by side. Open it in a browser:\n   ${page}`);

Deno.exit(clean.passed && filtered.lost > 0 ? 0 : 1);
