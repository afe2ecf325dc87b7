// Edits as the module runs them: with all of their stages, up to the end of the input.

import { type EditOptions, from, type Packet } from "../../mod.ts";
import { assertSamePackets } from "./editing.ts";

export async function staged(options: EditOptions, inputs: Packet[]) {
  const warnings: string[] = [], packets: Packet[] = [];
  for await (const packet of from(inputs).edit(options, (line) => warnings.push(line))) {
    packets.push(packet);
  }
  return { packets, warnings };
}

/** Gives the warnings. */
export async function assertStaged(options: EditOptions, inputs: Packet[], outputs: Packet[]) {
  const { packets, warnings } = await staged(options, inputs);
  assertSamePackets(packets, outputs, JSON.stringify(options));
  return warnings;
}
