// What programs may rely on, one thing to a line. `deno task promise` adds what is new to the record.

import { allFlags, longNames } from "../../commands/framework/command.ts";
import { allCommands } from "../../commands/main.ts";
import * as lib from "../../mod.ts";
import { ROOT, scratch } from "../support/process.ts";
import { fieldLines } from "./derived_types.ts";
import { exportedTypes } from "./exports.ts";

const RECORD = `${ROOT}tests/shipping/promises.txt`;

async function* commandLines() {
  for (const command of await allCommands()) {
    const { name, exitCodes } = command;
    for (const [cause, code] of Object.entries(exitCodes)) yield `exit ${name} ${cause} ${code}`;
    for (const flag of allFlags(command).filter(({ refused }) => !refused)) {
      const names = longNames(flag).map((long) => `--${long}`);
      if (flag.short) names.push(`-${flag.short}`);
      const values = flag.value ? flag.choices ?? ["VALUE"] : [];
      for (const word of names) {
        if (!flag.value || flag.optional) yield `flag ${name} ${word}`;
        for (const value of values) yield `flag ${name} ${word} ${value}`;
      }
    }
  }
}

/** Every other JSON output is an exported type, so its fields are among the types. */
async function* dumpFields() {
  const { arp, build, ethernet, icmp, icmpv6, ipv4, ipv6, tcp, udp, vlan } = lib;
  const stacks = [[vlan(), arp()], [ipv4(), tcp()], [ipv4(), icmp()], [ipv6(), udp()]];
  const packets = [...stacks, [ipv6(), icmpv6()]].map((layers) => build(ethernet(), ...layers));
  using files = scratch();
  await lib.from(packets).write(files.path("in.pcap"));
  let text = "";
  const onText = (bytes) => text += new TextDecoder().decode(bytes);
  for (const read of [files.path("in.pcap"), `${ROOT}tests/fixtures/0.1.0/packets.pcapng`]) {
    await lib.dump({ read, json: true, numeric: true, onText });
  }
  const fields = (path, record) =>
    Object.entries(record).map(([key, value]) => `json ${path}.${key}: ${typeof value}`);
  for (const record of text.trim().split("\n").map((line) => JSON.parse(line))) {
    yield* fields("dump", record);
    for (const layer of record.layers) yield* fields(`dump.layers[${layer.name}]`, layer);
  }
}

export async function offered(): Promise<Set<string>> {
  return new Set([
    ...Object.keys(lib).map((name) => `export ${name}`),
    ...(await exportedTypes()).map((line) => `type ${line}`),
    ...fieldLines(),
    ...await Array.fromAsync(commandLines()),
    ...await Array.fromAsync(dumpFields()),
  ]);
}

export function promised(): string[] {
  return Deno.readTextFileSync(RECORD).split("\n").filter(Boolean);
}

if (import.meta.main) {
  const all = new Set([...promised(), ...await offered()]);
  Deno.writeTextFileSync(RECORD, `${[...all].sort().join("\n")}\n`);
}
