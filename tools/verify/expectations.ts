// What should become of a stream, and whether it did.

import { counted, duration, percent, rounded, whole } from "../figures.ts";
import type { Histogram } from "../histogram.ts";
import {
  fractionOf,
  millisOf,
  type Share,
  shareSchema,
  type Time,
  timeSchema,
} from "../quantities.ts";
import { type Schema, z } from "../schema.ts";
import type { Check, Measurement, SamplePacket } from "./results.ts";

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
}

/** `"all"` and `"none"` are short for `{ arrives }`. */
export type Expectation = "all" | "none" | Expectations;

const PERCENTILES = { p50: 50, p90: 90, p95: 95, p99: 99, p999: 99.9, p9999: 99.99, max: 100 };

const arrives = z.enum(["all", "none"]);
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
  }).partial().refine(isFilled, "expected at least one expectation"),
], 'expected "all", "none", or a table of expectations') as Schema<Expectation>;

function check(
  expectation: string,
  passed: boolean,
  found: string,
  offenders: SamplePacket[] = [],
): Check {
  return { expectation, passed, found, offenders: passed ? [] : offenders };
}

export function expectationsOf(expectation: Expectation = "all"): Expectations {
  return typeof expectation === "string" ? { arrives: expectation } : expectation;
}

/** The checks of a stream. One that sent nothing, or could not send everything, fails. */
export function checksOf(
  expectation: Expectation | undefined,
  measured: Measurement,
  latency: Histogram,
): Check[] {
  const expected = expectationsOf(expectation);
  const { sent, failed, received, lost, firstLost, receivedPps, receivedMbps } = measured,
    checks: Check[] = [];
  if (failed > 0) {
    checks.push(check("all is sent", false, `the port refused ${counted(failed, "packet")}`));
  } else if (sent === 0) {
    checks.push(check("something is sent", false, "there was no packet to send"));
  }
  if (sent === 0) return checks;

  const loss = `${whole(lost)} of ${whole(sent)} lost (${percent(lost / sent)})`;
  if (expected.arrives === "all") checks.push(check("all arrives", lost === 0, loss, firstLost));
  if (expected.arrives === "none") {
    const found = `${whole(received)} of ${whole(sent)} arrived`;
    checks.push(check("none arrives", received === 0, found, measured.firstReceived));
  }
  if (expected.lossBelow) {
    const limit = fractionOf(expected.lossBelow);
    checks.push(check(`loss below ${percent(limit)}`, lost / sent < limit, loss, firstLost));
  }
  for (const [key, time] of Object.entries(expected.latencyBelow ?? {})) {
    const limit = millisOf(time) * 1000,
      micros = latency.percentile(PERCENTILES[key as keyof typeof PERCENTILES]) / 1000;
    const found = received === 0 ? "nothing arrived" : `it is ${duration(micros)}`;
    checks.push(
      check(
        `${key} latency below ${duration(limit)}`,
        received > 0 && micros < limit,
        found,
        measured.slowest,
      ),
    );
  }
  for (
    const [unit, least, rate] of [["pps", expected.ppsAbove, receivedPps], [
      "Mbps",
      expected.mbpsAbove,
      receivedMbps,
    ]] as const
  ) {
    if (least) {
      checks.push(
        check(
          `rate above ${rounded(least)} ${unit}`,
          rate > least,
          received === 1
            ? "one packet arrived, and a rate needs two"
            : `${rounded(rate)} ${unit} arrived`,
          firstLost,
        ),
      );
    }
  }
  return checks;
}
