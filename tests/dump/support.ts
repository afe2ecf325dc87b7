// What the tests of `pktkit dump` share.

import assert from "node:assert/strict";
import { build, type Packet } from "../../codecs/packets/packet.ts";
import { ethernet } from "../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { dump } from "../../tools/dump/dump.ts";
import type { DumpOptions } from "../../tools/dump/options.ts";
import { readPackets, timed } from "../support/packets.ts";
import { PKTKIT, run, type RunOptions } from "../support/process.ts";
import { TCPDUMP } from "../support/tcpdump.ts";

export const DUMP = [...PKTKIT, "dump"];
/** Debian's tcpdump would otherwise become a user that cannot write to the scratch folder. */
export { TCPDUMP };

/** UDP packets that their source port tells apart, from 10000 up. */
export function datagrams(count: number, size = 5): Packet[] {
  return timed(Array.from(
    { length: count },
    (_, i) => build(ethernet(), ipv4(), udp({ srcPort: 10000 + i }), new Uint8Array(size)),
  ));
}

export const portsOf = (packets: Packet[]) => packets.map((packet) => packet.udp?.srcPort);

export function filesIn(dir: string): string[] {
  return Array.from(Deno.readDirSync(dir), ({ name }) => name).sort();
}

export async function packetsIn(dir: string, names = filesIn(dir)): Promise<Packet[]> {
  return (await Promise.all(names.map((name) => readPackets(`${dir}/${name}`)))).flat();
}

/** What the library prints. */
export async function textOf(options: DumpOptions): Promise<string> {
  let text = "";
  await dump({ ...options, onText: (bytes) => text += new TextDecoder().decode(bytes) });
  return text;
}

type Result = { code: number; out: string; err: string };

/** Compares both streams and the exit code. Each program calls itself by its own name. */
export function assertSame(ours: Result, theirs: Result): void {
  assert.deepEqual(
    { code: ours.code, out: ours.out, err: ours.err },
    { code: theirs.code, out: theirs.out, err: theirs.err.replaceAll("tcpdump:", "pktkit dump:") },
  );
}

/** Runs both programs with the same arguments, compares them, and gives pktkit's result. */
export async function likeTcpdump(args: string[], options?: RunOptions, runner = run) {
  const [ours, theirs] = await Promise.all(
    [DUMP, TCPDUMP].map((program) => runner([...program, ...args], options)),
  );
  assertSame(ours, theirs);
  return ours;
}
