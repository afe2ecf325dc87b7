// Describing a generated stream: its template, its rate and its extent.

import { OptionError } from "../../../codecs/base/errors.ts";
import { jsonOf } from "../../../codecs/define/values.ts";
import { Random } from "../../../generators/random.ts";
import type { TemplateLayers } from "../../../generators/stream/template.ts";
import type { Varying } from "../../../generators/stream/variation.ts";
import { millisOf, type Time, timeSchema } from "../../core/values/quantities.ts";
import { z } from "../../core/values/schema.ts";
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
  return gaps === "poisson" || /"(random|distribution)":/.test(JSON.stringify(jsonOf(template)));
}
