import type { Batch } from "../../../codecs/packets/batch.ts";
import { templatePackets } from "../../../generators/stream/packets.ts";
import { loadSizes } from "../inputs.ts";
import { validate } from "../../core/values/schema.ts";
import { type Pace, type Template, templateSchema } from "./options.ts";

/** How many packets a template gives when nothing else ends it. */
const DEFAULT_COUNT = 10_000;

export function countOf({ count, duration }: Pace): number | undefined {
  return count ?? (duration === undefined ? DEFAULT_COUNT : undefined);
}

/** Endless packets from a template, without times or signatures. */
export async function packetsOf(template: Template, seed: number): Promise<Iterable<Batch>> {
  const { size, ...layers } = validate(templateSchema, template);
  const drawn = typeof size === "object" && "distribution" in size;
  return templatePackets(layers, drawn ? await loadSizes(size.distribution) : size, seed);
}
