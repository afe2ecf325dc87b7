// Every edit flag of replay and bridge, as tcpdump sees its packets arrive.

import assert from "node:assert/strict";
import { PRIMARY, SECONDARY, SKIP } from "../../codecs/packets/batch.ts";
import { Cache } from "../../codecs/files/cache.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { EDIT_FLAGS, PROTO_FLAG } from "../../commands/edit_flags.ts";
import { build, type EditOptions, ethernet, ipv4, type Packet, tcp } from "../../mod.ts";
import { A, B, KEY, VECTORS } from "../anonymize/support.ts";
import {
  AFTER,
  BEFORE,
  MAC_A,
  MAC_B,
  NAT_AND_PORTS,
  PLAIN,
  ROWS,
  SHAPES,
} from "../support/edit_cases.ts";
import { filler, flagsOf, frame, header } from "../support/editing.ts";
import { SNAP_LENGTH, testLab, until } from "../support/lab.ts";
import { captureBytes, readPackets } from "../support/packets.ts";
import { PKTKIT, ROOT } from "../support/process.ts";
import { WIRE_CASES } from "../support/wire_edit_cases.ts";
import { hexOf, numbered, range, SECOND_WIRE } from "./support.ts";

type Lab = Awaited<ReturnType<typeof testLab>>;
interface Case {
  options: EditOptions;
  side: number;
  inputs: Packet[];
  outputs: Packet[];
}

const isEthernet = ({ linkType }: Packet) => linkType === LINK_ETHERNET;
const isWholeFrame = (packet: Packet) =>
  isEthernet(packet) && packet.bytes.length === packet.wireLength;

function cacheFor(lab: Lab, { inputs, side }: Pick<Case, "inputs" | "side">, name = "cache") {
  const cache = new Cache();
  for (const _ of inputs) cache.push(side);
  return lab.write(name, cache.encode());
}

/** For the flags that the editor's own cases leave out, tcprewrite says what is right. */
async function casesOfOriginal(lab: Lab): Promise<Case[]> {
  const numbers = range(1, 40).map((n) => numbered(n, { mac: MAC_A }));
  const fragroute = lab.write("rules", "ip_frag 32\n");
  const edits: [EditOptions, Packet[]][] = [
    [{ enetSubsmac: `${MAC_A},${MAC_B}` }, numbers],
    [{ enetMacSeed: 9, enetMacSeedKeepBytes: 3 }, numbers],
    [
      { enetVlan: "add", enetVlanTag: 9, enetVlanPri: 6, enetVlanCfi: 1, enetVlanProto: "802.1ad" },
      numbers,
    ],
    [{ fuzzSeed: 5, fuzzFactor: 4 }, numbers],
    [{ fragroute, fragdir: "both" }, [frame(ipv4(), tcp(), filler(60))]],
  ];
  const cases = [];
  for (const [options, inputs] of edits) {
    const files = ["-i", lab.write("in", captureBytes(inputs)), "-o", lab.path("out")];
    const cachefile = cacheFor(lab, { inputs, side: PRIMARY });
    const { code, err } = await lab.run([
      "tcprewrite",
      ...flagsOf({ ...options, cachefile }),
      ...files,
    ]);
    assert.equal(code, 0, err);
    // Fuzzing drops a packet by leaving none of its bytes, and no port sends less than a header.
    const outputs = (await readPackets(lab.path("out"))).filter(({ bytes }) => bytes.length >= 14);
    cases.push({ options, side: PRIMARY, inputs, outputs });
  }
  return cases;
}

/** A payload that is not kept arrives as zeros. MACs that name no host stay. */
function anonymizedCase(lab: Lab): Case {
  const link = ethernet({ src: "00:00:00:00:00:00", dst: "ff:ff:ff:ff:ff:ff" });
  const packet = (src, dst, dstPort, payload) =>
    build(link, ipv4({ src, dst }), tcp({ dstPort }), payload);
  return {
    options: { anonymize: lab.write("key", KEY.toHex()), keepPayload: "7" },
    side: PRIMARY,
    inputs: [packet(A, B, 7, filler(20)), packet(A, B, 21, filler(20))],
    outputs: [
      packet(VECTORS[A], VECTORS[B], 7, filler(20)),
      packet(VECTORS[A], VECTORS[B], 21, new Uint8Array(20)),
    ],
  };
}

/** Cases that can share a command are joined. */
async function casesFor(lab: Lab, canTake: (input: Packet) => boolean): Promise<Case[]> {
  const single: Case[] = [
    ...Object.values(SHAPES).filter((shape) => isEthernet(shape(BEFORE))).map((shape) => (
      { options: NAT_AND_PORTS, side: PRIMARY, inputs: [shape(BEFORE)], outputs: [shape(AFTER)] }
    )),
    ...ROWS.map(([, options, input, output, side = PRIMARY]) => (
      { options, side, inputs: [input], outputs: [output].flat() }
    )),
    {
      options: { skipSoftErrors: true },
      side: PRIMARY,
      inputs: [frame(header("4500", { etherType: 0x0800 })), PLAIN],
      outputs: [PLAIN],
    },
    anonymizedCase(lab),
    ...await casesOfOriginal(lab),
    ...WIRE_CASES,
  ].filter(({ side, inputs }) =>
    side !== SKIP && inputs.every((input) => canTake(input) && input.bytes.length <= SNAP_LENGTH)
  );
  const commandOf = ({ options, side, inputs }: Case) =>
    JSON.stringify([options, side, inputs[0].linkType]);
  return [...Map.groupBy(single, commandOf).values()].map((group) => ({
    ...group[0],
    inputs: group.flatMap(({ inputs }) => inputs),
    outputs: group.flatMap(({ outputs }) => outputs),
  }));
}

function flagsLeftOut(cases: Case[]) {
  const used = cases.flatMap(({ options }) => flagsOf(options).map((flag) => flag.split("=")[0]));
  return [...Object.values(EDIT_FLAGS).flat(), PROTO_FLAG].map(({ long }) => `--${long}`)
    .filter((flag) => !used.includes(flag));
}

function assertArrivals(arrived: Packet[], cases: Case[]) {
  for (const { options, outputs } of cases) {
    const message = flagsOf(options).join(" ");
    assert.deepEqual(hexOf(arrived.splice(0, outputs.length)), hexOf(outputs), message);
  }
  assert.deepEqual(arrived, []);
}

const countOf = (cases: Case[]) => cases.flatMap(({ outputs }) => outputs).length;

/** Runs command lines in turn, up to the first that fails. One process spares a start for each. */
function startAll(lab: Lab, lines: string[][]) {
  const script = `import { main } from "${ROOT}commands/main.ts";
    for (const words of ${JSON.stringify(lines)}) {
      const code = await main(words);
      if (code === 0) continue;
      console.error(words.join(" "));
      Deno.exit(code);
    }
    Deno.exit();`;
  const deno = [Deno.execPath(), "run", "-A", "--config", `${ROOT}deno.json`];
  return lab.start(["timeout", "120", ...deno, lab.write("lines.js", script)]);
}

Deno.test("every edit flag of replay changes what arrives", async () => {
  await using lab = await testLab();
  const cases = await casesFor(lab, () => true), heard = await lab.listen();
  // It is for files.
  assert.deepEqual(flagsLeftOut(cases), ["--time-shift"]);
  // The port would refuse another link type, so those go to a file.
  const sent = cases.filter(({ outputs }) => outputs.every(isEthernet));
  const lines = cases.map((each, n) => [
    ...["replay", ...flagsOf(each.options), ...[["-t"], ["-t", "-K"], ["--pps=10000"]][n % 3]],
    ...sent.includes(each)
      ? ["-i", "lab0", "-I", "lab0", "-c", cacheFor(lab, each, `cache${n}`)]
      : ["-w", lab.path(`out${n}`)],
    lab.write(`in${n}`, captureBytes(each.inputs)),
  ]);
  const { code, err } = await startAll(lab, lines).ended;
  assert.equal(code, 0, err);
  for (const [n, each] of cases.entries()) {
    if (!sent.includes(each)) assertArrivals(await readPackets(lab.path(`out${n}`)), [each]);
  }
  assertArrivals(await heard.packets(countOf(sent)), sent);
});

Deno.test("every edit flag of bridge changes what arrives", async () => {
  await using lab = await testLab();
  await lab.sh(`${SECOND_WIRE}; ip link set far0 mtu 65535; ip link set far1 mtu 65535`);
  const cases = (await casesFor(lab, isWholeFrame)).filter(({ outputs }) => outputs.length > 0);
  // These are for cut packets, timestamps and raw IP, and none of those comes over a wire.
  assert.deepEqual(flagsLeftOut(cases), ["--fixlen", "--time-shift", "--proto"]);
  const heard = await lab.listen("far1");
  const lines = cases.map(({ options, side, outputs }) => {
    const [intf1, intf2] = side === SECONDARY ? ["far0", "lab1"] : ["lab1", "far0"];
    return ["bridge", ...flagsOf({ ...options, intf1, intf2, limit: outputs.length, pid: true })];
  });
  const bridges = startAll(lab, lines);
  for (const [n, { inputs }] of cases.entries()) {
    const isListening = () => (bridges.out + bridges.err).split("PID").length > n + 1;
    await until(isListening, `${lines[n].join(" ")}, after ${lines[n - 1]?.join(" ")}`);
    await lab.run(["tcpreplay", "-t", "-i", "lab0", lab.write("in", captureBytes(inputs))]);
  }
  assert.equal((await bridges.ended).code, 0, bridges.err);
  assertArrivals(await heard.packets(countOf(cases)), cases);
});

Deno.test("bridge says that --fixlen has nothing to do", async () => {
  await using lab = await testLab();
  const bridge = lab.start([...PKTKIT, "bridge", "-i", "lab0", "-I", "lab1", "-P", "--fixlen=pad"]);
  await bridge.says(/PID/);
  assert.match((await bridge.stop()).err, /warning: --fixlen does nothing/);
});
