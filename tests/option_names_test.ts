// A script's errors and warnings name options, and the command's name flags.

import assert from "node:assert/strict";
import { build, ethernet, from, ipv4, udp } from "../mod.ts";
import { captureBytes } from "./support/packets.ts";
import { pktkit, ROOT, run } from "./support/process.ts";

const packets = [build(ethernet(), ipv4(), udp())];

Deno.test("the same fault names an option in a script and a flag in the command", async () => {
  const warnings: string[] = [];
  await from(packets).edit({ mtu: 100 }, (line) => warnings.push(line)).count();
  assert.match(warnings[0], /^`mtu` does nothing without `mtuTrunc` or `segment`$/);
  await assert.rejects(from(packets).edit({ enetVlan: "add" }).count(), /needs `enetVlanTag`$/);
  const said = (flag: string) =>
    pktkit(["rewrite", "-i-", "-o-", flag], { stdin: captureBytes(packets) });
  assert.match(
    (await said("--mtu=100")).err,
    /--mtu does nothing without --mtu-trunc or --segment\n$/,
  );
  assert.match((await said("--enet-vlan=add")).err, /--enet-vlan: add needs --enet-vlan-tag\n$/);
});

Deno.test("no message of the library names one of the command's flags", async () => {
  const flags = Deno.readTextFileSync(`${ROOT}tests/shipping/promises.txt`).match(
    /--[a-z][\w-]+/g,
  )!;
  const { out } = await run([
    "grep",
    "-rnE",
    ' --[a-z]|["`]--[a-z-]+ ',
    "codecs",
    "ffi",
    "generators",
    "tools",
  ], { cwd: ROOT });
  const offending = out.split("\n").filter((line) => {
    if (/^[^:]+:\d+:\s*(\/\/|\/?\*|--)|--help|\.css:|lab\/script/.test(line)) return false;
    const code = line.replace(/ \/\/ .*/, "");
    return code.match(/--[a-z][\w-]+/g)?.some((word) => flags.includes(word));
  });
  assert.deepEqual(offending, []);
});
