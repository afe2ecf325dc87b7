import { editSchema } from "../core/edit/options.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import type { RewriteOptions, RewriteResult } from "./rewrite.ts";

const schema = editSchema.extend({
  infile: z.string(),
  outfile: z.string(),
  cachefile: z.string().optional(),
  filter: z.string().optional(),
  discardSecrets: z.boolean().optional(),
  signal: abortSignal.optional(),
  onWarning: callback<string>().optional(),
  onText: callback<string>().optional(),
  onProgress: callback<number>().optional(),
}) satisfies Schema<RewriteOptions>;

/**
 * Edits the packets of a capture file. The output keeps the input's format, and a failure leaves
 * an existing output file as it was.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { build, ethernet, ipv4, rewrite, udp } from "../../mod.ts";
 * import { captureBytes, readPackets } from "../../tests/support/packets.ts";
 *
 * const path = await Deno.makeTempFile();
 * await Deno.writeFile(path, captureBytes([build(ethernet(), ipv4({ src: "10.1.2.3" }), udp())]));
 *
 * await rewrite({ infile: path, outfile: path, pnat: "10.0.0.0/8:198.51.100.0/24", ttl: "-1" });
 * assert.equal((await readPackets(path))[0].ipv4?.src, "198.51.100.3");
 * await Deno.remove(path);
 * ```
 */
export async function rewrite(options: RewriteOptions): Promise<RewriteResult> {
  const checked = validate(schema, options);
  const { checkedRewrite } = await import("./rewrite.ts");
  return await checkedRewrite(checked);
}
