// deno task demo: sends a capture over a wire, and then finds and mends a hole in a firewall.

import { from, report, run, verdictText } from "../../mod.ts";
import { officeTraffic } from "./office.ts";
import { installMissing, LAB_NEEDS } from "./system_packages.ts";

const WIDE_RULE = 'iifname "dmz" udp', RIGHT_RULE = 'iifname "dmz" oifname "wan" udp';

await installMissing(LAB_NEEDS);
const folder = Deno.makeTempDirSync({ prefix: "pktkit-demo-" });
const capture = `${folder}/office.pcapng`, scenario = `${folder}/zones.toml`;
const example = (name: string): string =>
  Deno.readTextFileSync(new URL(`../scenarios/${name}`, import.meta.url));
await from(officeTraffic()).write(capture);
Deno.writeTextFileSync(scenario, example("zones.toml"));
Deno.writeTextFileSync(`${folder}/zones.sh`, example("zones.sh"));
Deno.writeTextFileSync(`${folder}/mended.sh`, example("zones.sh").replace(WIDE_RULE, RIGHT_RULE));
console.log(`The files of this demo are in ${folder}.`);

console.log("\n1. A capture over a bare wire:\n   pktkit run office.pcapng --pps 10000\n");
const wire = await run({ version: 1, streams: [{ name: "office.pcapng", capture, pps: 10_000 }] });
console.log(verdictText(wire));

console.log("2. A stateful firewall with NAT, three zones and a hole. The verdict should be FAIL:");
console.log("   pktkit run zones.toml\n");
const holed = await run(scenario);
console.log(verdictText(holed));

console.log("3. The same, with the DMZ's DNS allowed only towards the WAN:");
console.log("   pktkit run zones.toml --dut 'sh -e mended.sh'\n");
Deno.chdir(folder);
const mended = await run(scenario, { dut: "sh -e mended.sh" });
console.log(verdictText(mended));

const page = `${folder}/report.html`;
await report([{ ...holed, name: "With the hole" }, { ...mended, name: "Mended" }], {
  output: page,
});
console.log(`The report shows both firewalls side by side. Open it in a browser:\n   ${page}`);

const foundHole = !holed.passed && !holed.problem;
Deno.exit(wire.passed && foundHole && mended.passed ? 0 : 1);
