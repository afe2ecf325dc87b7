// Describing a generated stream: its template, its rate and its extent.

import { OptionError } from "../../../codecs/base/errors.ts";
import { Random } from "../../../generators/random.ts";
import { MAX_FRAME_SIZE } from "../../../generators/stream/sizes.ts";
import {
  type LayerName,
  LAYERS,
  type TemplateLayers,
} from "../../../generators/stream/template.ts";
import type { Varying } from "../../../generators/stream/variation.ts";
import { millisOf, type Time, timeSchema } from "../../core/values/quantities.ts";
import { listOf, type Schema, z } from "../../core/values/schema.ts";
import { onlyOneOf, RATE_KEYS, rateShape, rateValue } from "../../core/ports/options.ts";
import { type Schedule, scheduleFor } from "../../core/ports/schedule.ts";

/** A packet template. Every packet ends in a signature of 18 bytes. */
export interface Template extends TemplateLayers {
  /**
   * The frame size without the frame check sequence: a number, a varying one, `"imix"`, or the path
   * of a distribution. The default is the least that fits, and at least 60.
   */
  size?: Varying<number> | "imix" | { distribution: string };
}

/** How fast a stream goes, and for how long. Give at most one of the four rates. */
export interface Pace {
  /** Packets a second. */
  pps?: number;
  /** Millions of bits a second. */
  mbps?: number;
  /** For packets that have times of their own: this many times as fast. */
  multiplier?: number;
  /** As fast as the port takes them. */
  topspeed?: boolean;
  /** With `pps` or `mbps`: even gaps, which is the default, or those of a Poisson process. */
  gaps?: "constant" | "poisson";
  /** With `pps` or `mbps`: sends this many packets back to back, at the same mean rate. */
  burst?: number;
  /** With `pps` or `mbps`, and `duration`: the rate changes evenly to this one, in the same unit. */
  rampTo?: number;
  /** Stops after this many packets. */
  count?: number;
  /** Stops after this long. */
  duration?: Time;
}

function varying<T>(value: Schema<T>, kind: string): Schema<Varying<T>> {
  const bounds = z.union([z.tuple([value, value]), z.string()]);
  return z.union([
    value,
    z.strictObject({ range: bounds, step: z.int().positive().optional() }),
    z.strictObject({ random: bounds }),
    z.strictObject({ cycle: listOf(value, 1) }),
  ], `expected ${kind}, or one of { range }, { random } and { cycle }`) as Schema<Varying<T>>;
}

const address = z.string().refine(
  (text) => !text.includes("/"),
  "a network goes inside { range } or { random }",
);
const count = z.int().min(0);
const bytes = z.union(
  [listOf(count.max(255)), z.instanceof(Uint8Array)],
  "expected a list of bytes",
)
  .transform((list) => Uint8Array.from(list));
const ICMP = { checksum: count };

/** The fields of each layer that cannot vary. */
const CONSTANT_FIELDS: Record<LayerName, Record<string, Schema<unknown>>> = {
  ethernet: { type: count },
  vlan: { dropEligible: z.boolean(), type: count },
  arp: {},
  ipv4: {
    length: count,
    dontFragment: z.boolean(),
    moreFragments: z.boolean(),
    fragmentOffset: count,
    protocol: count,
    checksum: count,
    options: bytes,
  },
  ipv6: { payloadLength: count, nextHeader: count },
  tcp: { flags: z.string(), checksum: count, urgent: count, options: bytes },
  udp: { length: count, checksum: count },
  icmp: ICMP,
  icmpv6: ICMP,
};

function layerSchema(name: LayerName): Schema<unknown> {
  const changing = Object.entries(LAYERS[name][1]).map(([field, [, , kind]]) =>
    [
      field,
      kind
        ? varying(address, `a ${kind} address`.replace("a IP", "an IP"))
        : varying(count, "a whole number"),
    ] as const
  );
  const layer = z.strictObject({ ...Object.fromEntries(changing), ...CONSTANT_FIELDS[name] })
    .partial();
  return name === "vlan"
    ? z.union([layer, listOf(layer, 0, 16)], "expected a tag, or a list of up to 16")
    : layer;
}

export const templateSchema = z.strictObject({
  ...Object.fromEntries(Object.keys(LAYERS).map((name) => [name, layerSchema(name as LayerName)])),
  payload: z.union([z.string(), bytes], "expected text, or a list of bytes"),
  size: z.union(
    [
      z.literal("imix"),
      z.strictObject({ distribution: z.string().min(1) }),
      varying(count.max(MAX_FRAME_SIZE), "a size"),
    ],
    `expected a size up to ${MAX_FRAME_SIZE}, "imix", or one of { range }, { random }, { cycle } and { distribution }`,
  ),
}).partial() as Schema<Template>;

export const paceShape = {
  ...rateShape,
  gaps: z.enum(["constant", "poisson"]).optional(),
  burst: z.int().positive().optional(),
  rampTo: rateValue.optional(),
  count: z.int().positive().optional(),
  duration: timeSchema.optional(),
};

/** Refuses options that do not go together. `prefix` is the path to them. */
export function checkPace(pace: Pace, prefix = ""): void {
  const rate = onlyOneOf(pace, RATE_KEYS, prefix);
  for (const key of ["gaps", "burst", "rampTo"] as const) {
    if (pace[key] && rate !== "pps" && rate !== "mbps") {
      throw new OptionError(prefix + key, "needs pps or mbps");
    }
  }
  if (pace.rampTo && !pace.duration) throw new OptionError(`${prefix}rampTo`, "needs a duration");
}

/** The stream of a seed that draws the gaps, clear of those that templates use. */
const GAP_STREAM = 1 << 20;

/** With no rate given, packets keep their own times if `timed`, and otherwise go at top speed. */
export function scheduleOf(pace: Pace, seed: number, timed = false): Schedule {
  const { pps, mbps, multiplier, rampTo } = pace;
  const topspeed = pace.topspeed || !(pps || mbps || multiplier || timed);
  return scheduleFor({ pps, mbps, multiplier, topspeed, ppsMulti: pace.burst }, {
    random: pace.gaps === "poisson" ? new Random(seed, GAP_STREAM) : undefined,
    ramp: rampTo
      ? { factor: rampTo / (pps ?? mbps!), overMs: millisOf(pace.duration!) }
      : undefined,
  });
}

/** Whether the gaps, or a field or the size of the template, depend on the seed. */
export function drawsAtRandom({ template = {}, gaps }: Pace & { template?: Template }): boolean {
  return gaps === "poisson" || /"(random|distribution)":/.test(JSON.stringify(template));
}
