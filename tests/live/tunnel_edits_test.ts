// Check sequences and tunnels, through each way of sending, as tcpdump sees the packets arrive.

import assert from "node:assert/strict";
import { ethernet, ipv4, Packet, tcp, udp, vxlan } from "../../mod.ts";
import { AFTER, BEFORE, NAT } from "../support/edit_cases.ts";
import { flagsOf, frame } from "../support/editing.ts";
import { withFcs } from "../support/framings.ts";
import { testLab } from "../support/lab.ts";
import { captureBytes, readPackets } from "../support/packets.ts";
import { PKTKIT, ROOT } from "../support/process.ts";
import { hexOf, SECOND_WIRE } from "./support.ts";

const tunnelled = ({ src }) =>
  frame(ipv4({ src: BEFORE.src }), udp(), vxlan(), ethernet(), ipv4({ src }), tcp(), "hello");
const UNKNOWN = frame(
  ipv4({ src: BEFORE.src }),
  udp(),
  vxlan(),
  ethernet({ type: 0x88e5 }),
  "text",
);
const INPUT = captureBytes([new Packet(withFcs(tunnelled(BEFORE).bytes)), UNKNOWN]);
const EDIT = { inner: true, ...NAT }, EXPECTED = hexOf([tunnelled(AFTER), UNKNOWN]);
const WARNING = /passed over 1 packet: 1 of the unknown EtherType 0x88e5/g;

Deno.test("replay, run, bridge and a script edit inside, send no FCS, and warn once", async (t) => {
  await using lab = await testLab();
  await lab.sh(SECOND_WIRE);
  const file = lab.write("in", INPUT), flags = flagsOf(EDIT);
  const edit = JSON.stringify(EDIT);
  const script = `
    import { read } from "${ROOT}mod.ts";
    await read("${file}").edit(${edit}, console.error).send("lab0");`;
  const senders = {
    replay: [...PKTKIT, "replay", "-i", "lab0", "-t", ...flags, file],
    script: [Deno.execPath(), "eval", script],
  };
  for (const [name, command] of Object.entries(senders)) {
    await t.step(name, async () => {
      const heard = await lab.listen();
      const { code, err } = await lab.run(command);
      assert.deepEqual([code, err.match(WARNING)?.length], [0, 1], err);
      assert.deepEqual(hexOf(await heard.packets(2)), EXPECTED);
    });
  }
  await t.step("run", async () => {
    const ports = ["--tx=lab0", "--rx=lab1", "-w", lab.path("arrived")];
    const { code, err } = await lab.pktkit(["run", file, ...ports, ...flags]);
    assert.deepEqual([code, err.match(WARNING)?.length], [0, 1], err);
    assert.deepEqual(hexOf(await readPackets(lab.path("arrived"))), EXPECTED);
  });
  await t.step("bridge", async () => {
    const far = await lab.listen("far1"), ports = ["-i", "lab1", "-I", "far0", "-P", "--limit=2"];
    const bridge = lab.start(["timeout", "20", ...PKTKIT, "bridge", ...ports, ...flags]);
    await bridge.says(/PID/);
    await lab.run(["tcpreplay", "-t", "-i", "lab0", file]);
    const { code, err } = await bridge.ended;
    assert.deepEqual([code, err.match(WARNING)?.length], [0, 1], err);
    assert.deepEqual(hexOf(await far.packets(2)), EXPECTED);
  });
});
