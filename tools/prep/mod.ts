import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import type { PrepOptions, PrepResult } from "./prep.ts";

const text = z.string(), flag = z.boolean();

const schema = z.strictObject({
  auto: z.enum(["bridge", "router", "client", "server", "first"]),
  cidr: text,
  regex: text,
  port: flag,
  mac: text,
  services: text,
  reverse: flag,
  nonip: flag,
  ratio: z.number().min(0),
  include: text,
  exclude: text,
  comment: text,
  signal: abortSignal,
  onWarning: callback<string>(),
  onProgress: callback<number>(),
}).partial().extend({ pcap: text, cachefile: text }) satisfies Schema<PrepOptions>;

/**
 * Decides which side sent each packet of a capture, and writes that as a cache in tcpprep's format.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { build, ethernet, ipv4, prep, tcp } from "../../mod.ts";
 * import { captureBytes } from "../../tests/support/packets.ts";
 *
 * const pcap = await Deno.makeTempFile(), cachefile = await Deno.makeTempFile();
 * await Deno.writeFile(pcap, captureBytes([build(ethernet(), ipv4(), tcp({ flags: "S" }))]));
 *
 * const sides = await prep({ pcap, cachefile, auto: "bridge" });
 * assert.deepEqual(sides, { primary: 1, secondary: 0, skipped: 0 });
 * await Promise.all([Deno.remove(pcap), Deno.remove(cachefile)]);
 * ```
 */
export async function prep(options: PrepOptions): Promise<PrepResult> {
  const checked = validate(schema, options);
  const { checkedPrep } = await import("./prep.ts");
  return await checkedPrep(checked);
}
