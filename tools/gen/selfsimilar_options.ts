// The options of self-similar traffic, and the model that they describe.

import { OptionError } from "../../codecs/base/errors.ts";
import { MAX_FRAME } from "../../generators/packet_maker.ts";
import type { Periods, TrafficModel } from "../../generators/selfsimilar/link.ts";
import { equalSources } from "../../generators/selfsimilar/load.ts";
import { secondsPerByte } from "../../generators/selfsimilar/output.ts";
import { listOf, type Parsed, z } from "../core/values/schema.ts";
import { pickSeed } from "../core/values/seed.ts";
import { loadSizes, seedSchema, type Sizes, sizesSchema } from "./inputs.ts";

/** One source that differs from the others. What it leaves out is as in the options. */
export interface OnOffSource {
  /** The bytes in each of its packets. */
  size: number;
  /** Its shortest gap between bursts, in byte times. */
  minGap: number;
  /** The byte times between the packets of a burst. */
  preamble?: number;
  /** The shape of its bursts. */
  onShape?: number;
  /** The shape of its gaps. */
  offShape?: number;
}

/** ON/OFF sources on one link. */
export interface SelfSimilarOptions {
  /** The link's rate in Mbit/s. The default is 100. */
  linkMbps?: number;
  /** The share of that rate to fill. The default is 0.3, or for a list of sources what they give. */
  load?: number;
  /** How many equal sources, by default 40, or a list of them. */
  sources?: number | readonly OnOffSource[];
  /** The most packets. The default is a million; none with `duration`; 10⁸ with `untilLoad`. */
  packets?: number;
  /** The most seconds. */
  duration?: number;
  /** Stops once the load is this near to `load`, with the gaps as for `rawLoad`. */
  untilLoad?: number;
  /** Keeps the gaps of the original's formula, which misses the load by 10% or more. */
  rawLoad?: boolean;
  /** How bursts and gaps are drawn. The default is `"pareto"`. */
  periods?: Periods;
  /** The shape of the bursts, between 1 and 2. The default is 1.7. */
  onShape?: number;
  /** The shape of the gaps, between 1 and 2. The default is 1.2. */
  offShape?: number;
  /** Sets both shapes to 3 − 2 × this, for a Hurst exponent between 0.5 and 1 in the limit. */
  hurst?: number;
  /** The byte times between packets. The default is 8. */
  preamble?: number;
  /** Draws each packet's size. By default a source keeps one size, from 64 to 1518. */
  sizes?: Sizes;
  /** Without it, one is picked. */
  seed?: number;
}

export const MAX_SOURCES = 100_000;
const DEFAULT_PACKETS = 1e6, UNTIL_LOAD_PACKETS = 1e8, DEFAULT_LOAD = 0.3;

const shape = z.number().gt(1).lt(2).optional(), preamble = z.int().min(0).max(1e9);

export const sourceSchema = z.strictObject({
  size: z.int().min(1).max(MAX_FRAME),
  minGap: z.number().min(0).max(1e15),
  preamble: preamble.optional(),
  onShape: shape,
  offShape: shape,
});

export const selfSimilarSchema = z.strictObject({
  linkMbps: z.number().min(0.001).max(1e7).default(100),
  load: z.number().min(1e-6).max(1).optional(),
  sources: z.union([
    z.int().min(1).max(MAX_SOURCES),
    listOf(sourceSchema, 1, MAX_SOURCES),
  ], "expected a number of sources, or a list of { size, minGap }").default(40),
  packets: z.int().positive().optional(),
  duration: z.number().positive().optional(),
  untilLoad: z.number().positive().optional(),
  rawLoad: z.boolean().default(false),
  periods: z.enum(["pareto", "exponential", "constant"]).default("pareto"),
  onShape: shape,
  offShape: shape,
  hurst: z.number().gt(0.5).lt(1).optional(),
  preamble: preamble.default(8),
  sizes: sizesSchema.optional(),
  seed: seedSchema.default(() => pickSeed()),
});
export type Settings = Parsed<typeof selfSimilarSchema>;

/** Refuses options that another one would make pointless. */
export function checkCompany(settings: Settings): void {
  const { hurst, periods, onShape, offShape, sources, load } = settings;
  const listed = typeof sources !== "number";
  const clashes: [option: keyof Settings, clashes: unknown, reason: string][] = [
    ["hurst", hurst && (onShape ?? offShape), "it sets both shapes, so give it alone"],
    ["hurst", hurst && periods !== "pareto", "it needs Pareto periods"],
    ["periods", periods === "constant" && (onShape ?? offShape), "constant ones have no shape"],
    ["sizes", listed && settings.sizes, "listed sources have their own sizes"],
    ["untilLoad", listed && settings.untilLoad && !load, "listed sources need a load to reach"],
    [
      "rawLoad",
      listed && settings.rawLoad && load && !settings.untilLoad,
      "listed sources keep their gaps, so leave out the load",
    ],
  ];
  for (const [option, clash, reason] of clashes) if (clash) throw new OptionError(option, reason);
}

/** The load that was asked for, if any. */
export function loadOf({ load, sources }: Settings): number | undefined {
  return typeof sources === "number" ? load ?? DEFAULT_LOAD : load;
}

export async function modelOf(settings: Settings): Promise<TrafficModel> {
  const { sources, periods, preamble, seed, hurst, duration, untilLoad: delta } = settings;
  const both = hurst && 3 - 2 * hurst, load = loadOf(settings)!;
  const onShape = both ?? settings.onShape ?? 1.7, offShape = both ?? settings.offShape ?? 1.2;
  const sizes = settings.sizes === undefined ? undefined : await loadSizes(settings.sizes);
  if (sizes && (sizes.max > MAX_FRAME || sizes.mean < 1)) {
    const range = `its mean is ${sizes.mean} and its largest size ${sizes.max}`;
    throw new OptionError("sizes", `packets have 1 to ${MAX_FRAME} bytes, but ${range}`);
  }
  return {
    sources: typeof sources === "number"
      ? equalSources({ count: sources, load, sizes, periods, preamble, onShape, offShape, seed })
      : sources.map((source) => ({
        size: source.size,
        minGap: source.minGap,
        preamble: source.preamble ?? preamble,
        onShape: source.onShape ?? onShape,
        offShape: source.offShape ?? offShape,
      })),
    periods,
    preamble,
    seed,
    packets: settings.packets ??
      (duration ? Infinity : delta ? UNTIL_LOAD_PACKETS : DEFAULT_PACKETS),
    endTime: (duration ?? Infinity) / secondsPerByte(settings.linkMbps),
    untilLoad: delta === undefined ? undefined : { load, delta },
  };
}
