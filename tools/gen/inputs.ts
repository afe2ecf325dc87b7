// What the generators' options have in common.

import { type CdfPoint, Distribution, parseDistribution } from "../../generators/distribution.ts";
import { MAX_SEED } from "../../generators/random.ts";
import { describePath } from "../core/files/file_error.ts";
import { readTextFile } from "../core/files/text_file.ts";
import { type Schema, z } from "../core/values/schema.ts";

/** A size distribution: the path of its file, its points, or the thing itself. */
export type Sizes = string | readonly CdfPoint[] | Distribution;

/** Distributions, configurations and source lists are far smaller than this. */
export const MAX_SETTINGS_SIZE = 16 << 20;

export const seedSchema: Schema<number> = z.int().min(0).max(MAX_SEED);

export const sizesSchema: Schema<Sizes> = z.union([
  z.string().min(1),
  z.array(z.tuple([z.number(), z.number()])),
  z.instanceof(Distribution),
], "expected a file's path, a list of [size, probability] or a Distribution");

export async function loadSizes(sizes: Sizes): Promise<Distribution> {
  if (sizes instanceof Distribution) return sizes;
  if (typeof sizes !== "string") return new Distribution(sizes);
  const text = await readTextFile(sizes, MAX_SETTINGS_SIZE);
  return parseDistribution(text, describePath(sizes, "input"));
}
