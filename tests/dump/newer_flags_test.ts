// Flags that the installed tcpdump lacks: its lines, picked and changed as the newer manual says.

import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { build, dump, ethernet, ipv4, tcp, udp } from "../../mod.ts";
import { captureBytes, readPackets, snapped, timed } from "../support/packets.ts";
import { pktkit, run, scratch } from "../support/process.ts";

/** Every other one is TCP. Each is 500 bytes as a record. */
const PACKETS = timed(Array.from({ length: 20 }, (_, n) => {
  const transport = n % 2 ? udp() : tcp({ flags: "A", seq: 1000 + 600 * n });
  return snapped(build(ethernet(), ipv4(), transport, new Uint8Array(600)), 484);
}));

async function ours(options): Promise<string> {
  let text = "";
  await dump({ ...options, onText: (bytes) => text += new TextDecoder().decode(bytes) });
  return text;
}

Deno.test("--skip, --print-sampling, --lengths and -g", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(PACKETS)), write = files.path("out");
  const theirs = async (flags: string) => (await run(["tcpdump", flags, read, "tcp"])).out;
  const lines = (await theirs("-#Snr")).split(/(?<=\n)/);
  const picked = (...numbers: number[]) => numbers.map((number) => lines[number - 1]).join("");
  const common = { read, filter: "tcp", numbered: true };
  const cases = [
    [{ skip: 3, limit: 2, absoluteSequence: true }, picked(4, 5)],
    [{ skip: 10 }, ""],
    [{ printSampling: 3 }, picked(3, 6, 9)],
    [{ printSampling: 3, skip: 4, write }, picked(6, 9)],
    [
      { lengths: true, limit: 1, absoluteSequence: true },
      picked(1).replace("1  ", "$&caplen 484 len 654 "),
    ],
    [{ ipOneLine: true, verbosity: 1 }, (await theirs("-#vnr")).replaceAll(")\n    ", ") ")],
  ] as const;
  for (const [options, text] of cases) assert.equal(await ours({ ...common, ...options }), text);
  assert.equal((await readPackets(write)).length, 6);
  assert.equal(JSON.parse(await ours({ read, json: true, skip: 19 })).number, 20);
});

Deno.test("-C 1k is 1,024 bytes, and a second -r points to merge", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(PACKETS.slice(0, 4)));
  const { code, err } = await pktkit([
    "dump",
    "-r",
    "none",
    "-r",
    read,
    "-C1K",
    "-w",
    files.path("x"),
  ]);
  assert.equal(code, 0);
  assert.match(err, /only the last -r is read; pktkit merge/);
  // Two packets fill the file to the byte, which is not yet over the limit.
  const sizes = readdirSync(files.dir).sort().map((name) => statSync(files.path(name)).size);
  assert.deepEqual(sizes, [2024, 1524, 524]);
});
