// What should become of a stream.

import { Batch, type Link } from "../../codecs/packets/batch.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { Filter } from "../core/pipeline/filter.ts";
import { type Share, shareSchema, type Time, timeSchema } from "../core/values/quantities.ts";
import { type Schema, z } from "../core/values/schema.ts";

/** Everything given must hold. */
export interface Expectations {
  /** Every packet arrives, or none does. */
  arrives?: "all" | "none";
  /** Less than this share is lost. */
  lossBelow?: Share;
  /** Each percentile of the one-way delay is below its time. `p999` is the 99.9th. */
  latencyBelow?: Partial<Record<"p50" | "p90" | "p95" | "p99" | "p999" | "p9999" | "max", Time>>;
  /** More packets than this arrive a second. */
  ppsAbove?: number;
  /** More millions of bits than this arrive a second. */
  mbpsAbove?: number;
  /** At most this many packets arrive again: a count, or a share of those sent, such as `"1%"`. */
  duplicatedAtMost?: number | string;
  /** At most this many are overtaken by a later one. */
  reorderedAtMost?: number | string;
  /** At most this many differ in any way from what was sent. */
  changedAtMost?: number | string;
  /** At most this many are damaged. Without it, a damaged packet is as bad as a lost one. */
  damagedAtMost?: number | string;
  /** A filter expression that every arrival matches, such as `"src host 10.2.0.254"` behind a NAT. */
  matching?: string;
  /** Packets never cease to arrive for this long, as in a failover. */
  outageBelow?: Time;
}

/** `"all"` and `"none"` are short for `{ arrives }`. */
export type Expectation = "all" | "none" | Expectations;

export const PERCENTILES = {
  p50: 50,
  p90: 90,
  p95: 95,
  p99: 99,
  p999: 99.9,
  p9999: 99.99,
  max: 100,
};

const arrives = z.enum(["all", "none"]);
const ALLOWANCE_FORMS = 'expected a number of packets, or a share such as "0.1%"';
const allowance = z.union([
  z.int(ALLOWANCE_FORMS).min(0, ALLOWANCE_FORMS),
  z.string().regex(/^(100|\d?\d(\.\d+)?|\.\d+) ?%$/, ALLOWANCE_FORMS),
], ALLOWANCE_FORMS);
const isFilled = (value: object): boolean => Object.keys(value).length > 0;

export const expectationSchema = z.union([
  arrives,
  z.strictObject({
    arrives,
    lossBelow: shareSchema,
    latencyBelow: z.strictObject(
      Object.fromEntries(Object.keys(PERCENTILES).map((key) => [key, timeSchema])),
      {
        error: ({ code }) =>
          code === "invalid_type" ? 'expected a table, such as { p99 = "2ms" }' : undefined,
      },
    )
      .partial().refine(isFilled, "expected a percentile, such as p99"),
    ppsAbove: z.number().positive(),
    mbpsAbove: z.number().positive(),
    duplicatedAtMost: allowance,
    reorderedAtMost: allowance,
    changedAtMost: allowance,
    damagedAtMost: allowance,
    outageBelow: timeSchema,
    matching: z.string().trim().min(1, "expected a filter expression"),
  }).partial().refine(isFilled, "expected at least one expectation"),
], 'expected "all", "none", or a table of expectations') as Schema<Expectation>;

export function expectationsOf(expectation: Expectation = "all"): Expectations {
  return typeof expectation === "string" ? { arrives: expectation } : expectation;
}

/** The filter of `matching`, compiled now so that a bad one is refused before anything is sent. */
export function matchingFilter(
  expectation: Expectation | undefined,
  link: Link,
  prefix = "",
): Filter | undefined {
  const { matching } = expectationsOf(expectation);
  return matching === undefined ? undefined : filterOf(matching, link, prefix);
}

export function filterOf(matching: string, link: Link, prefix: string): Filter {
  const filter = new Filter(matching);
  try {
    filter.prepare(new Batch([link]));
  } catch (error) {
    throw error instanceof OptionError
      ? new OptionError(`${prefix}expect.matching`, error.reason)
      : error;
  }
  return filter;
}
