import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import type { MergeOptions, MergeResult } from "./merge.ts";

const schema = z.strictObject({
  files: z.array(z.string().min(1)).min(1).readonly(),
  output: z.string().min(1),
  format: z.enum(["pcap", "pcapng"]).optional(),
  discardSecrets: z.boolean().optional(),
  signal: abortSignal.optional(),
  onWarning: callback<string>().optional(),
  onProgress: callback<number>().optional(),
}) satisfies Schema<MergeOptions>;

/**
 * Merges any number of capture files by time, in bounded memory. If an input is damaged, all whole
 * packets are written, unless they would replace an existing file, and then the error is thrown.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { build, ethernet, from, ipv4, merge, udp } from "../../mod.ts";
 *
 * const folder = await Deno.makeTempDir();
 * const files = [`${folder}/left.pcap`, `${folder}/right.pcap`];
 * for (const file of files) await from([build(ethernet(), ipv4(), udp())]).write(file);
 *
 * const { written } = await merge({ files, output: `${folder}/both.pcapng` });
 * assert.equal(written, 2);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function merge(options: MergeOptions): Promise<MergeResult> {
  const checked = validate(schema, options);
  const { checkedMerge } = await import("./merge.ts");
  return await checkedMerge(checked);
}
