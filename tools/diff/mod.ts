import type { DiffOptions, DiffSource } from "./options.ts";
import type { DiffResult } from "./result.ts";

export type { DiffOptions, DiffSource };
export type { DiffExamples, DiffInput, DiffResult, NatEnds, NatMapping } from "./result.ts";

/**
 * Compares two captures, taken on either side of a device or before and after an edit.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { build, ethernet, ipv4, udp } from "../../mod.ts";
 * const sent = build(ethernet(), ipv4(), udp(), "hello");
 * const { fields } = await diff([sent], [sent.with({ ipv4: { ttl: 63 } })]);
 * assert.deepEqual(fields, { "ipv4.ttl": 1, "ipv4.checksum": 1 });
 * ```
 */
export async function diff(
  before: DiffSource,
  after: DiffSource,
  options: DiffOptions = {},
): Promise<DiffResult> {
  const { compare } = await import("./diff.ts");
  return await compare(before, after, options);
}
