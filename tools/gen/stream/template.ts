import type { Batch } from "../../../codecs/packets/batch.ts";
import { templatePackets } from "../../../generators/stream/packets.ts";
import { hasTrailer } from "../../../generators/stream/repairs.ts";
import type { Defaults } from "../../../generators/stream/stack.ts";
import { buildTemplate } from "../../../generators/stream/template.ts";
import { loadSizes } from "../inputs.ts";
import { validate } from "../../core/values/schema.ts";
import type { Pace, Template } from "./options.ts";
import { templateSchema } from "./schema.ts";

/** How many packets a template gives when nothing else ends it. */
const DEFAULT_COUNT = 10_000;

export function countOf({ count, duration }: Pace): number | undefined {
  return count ?? (duration === undefined ? DEFAULT_COUNT : undefined);
}

interface Context {
  /** The default addresses are swapped. */
  reverse?: boolean;
  /** Other default addresses. */
  defaults?: Defaults;
  /** Is told what may keep a receiver from finding the signature. */
  warn?: (message: string) => void;
}

/** Endless packets from a template, without times or signatures. */
export async function packetsOf(
  template: Template,
  seed: number,
  { reverse, defaults, warn }: Context = {},
): Promise<Iterable<Batch>> {
  const { size, ...layers } = validate(templateSchema, template);
  const drawn = typeof size === "object" && "distribution" in size;
  const built = buildTemplate(layers, seed, reverse, defaults), last = built.headers.at(-1)!.format;
  if (hasTrailer(built) && built.headers.some(({ format }) => format.role === "ip")) {
    warn?.(
      `${last.name} has no room for the signature, which therefore follows the IP packet: ` +
        "a router removes it, and the packet then counts as lost",
    );
  }
  return templatePackets(built, drawn ? await loadSizes(size.distribution) : size, seed);
}
