// What the schemas of saved results share.

import { Histogram } from "../core/values/histogram.ts";
import { listOf, type Schema, z } from "../core/values/schema.ts";

export const MAX_ITEMS = 100_000;
const MAX_HISTOGRAM_TEXT = 1 << 20;

export const figure = z.number().min(0).max(1e30), text = z.string(), flag = z.boolean();
export const list = <Item>(item: Schema<Item>) => listOf(item, 0, MAX_ITEMS);
export const figures = <Key extends string>(...keys: Key[]) =>
  Object.fromEntries(keys.map((key) => [key, figure])) as Record<Key, typeof figure>;

export const durations = z.object({
  ...figures("count", "minMicros", "meanMicros", "p50Micros", "p99Micros", "p999Micros"),
  maxMicros: figure,
  histogram: text.max(MAX_HISTOGRAM_TEXT),
}).refine((saved) => {
  try {
    return Histogram.merge([saved]).count === saved.count;
  } catch {
    return false;
  }
}, "its histogram cannot be read, or disagrees with its count");

export const sample = z.object({ number: figure, text }), samples = list(sample);
export const verdict = { passed: flag, problem: text.optional() };
export const checks = list(
  z.object({ expectation: text, ...verdict, found: text, offenders: samples }),
);
export const limit = z.enum(["device", "port", "tester", "ceiling"]);
