import { DEFAULT_SNAP_LENGTH } from "../../codecs/packets/batch.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import {
  type DumpOptions,
  type DumpResult,
  FORCED_TYPES,
  MAX_BUFFER_KIB,
  MAX_TIME_STYLE,
} from "./options.ts";

const flag = z.boolean(), name = z.string().min(1), level = z.int().min(0);

const SCHEMA: Schema<DumpOptions> = z.strictObject({
  numeric: flag,
  shortNames: flag,
  verbosity: level,
  quiet: flag,
  linkHeader: flag,
  timeStyle: level.max(MAX_TIME_STYLE),
  nano: flag,
  numbered: flag,
  lengths: flag,
  ipOneLine: flag,
  absoluteSequence: flag,
  verifyChecksums: flag,
  hex: level,
  hexAscii: level,
  ascii: level,
  asDot: flag,
  meshHeaders: flag,
  rawNfsHandles: flag,
  oldIpsec: flag,
  forcedType: z.enum(FORCED_TYPES),
  espSecrets: z.string(),
  md5Secret: z.string(),
  mibModules: z.array(name).readonly(),

  read: z.union([name, z.array(name).min(1).readonly()], "expected a path or a list of paths"),
  interfaces: z.array(name).min(1).readonly(),
  filter: z.string(),
  optimize: flag,
  limit: z.int().positive(),
  skip: level,
  printSampling: z.int().positive(),
  duration: z.number().positive(),
  signal: abortSignal,

  snapLength: level.max(DEFAULT_SNAP_LENGTH),
  bufferKib: z.int().positive().max(MAX_BUFFER_KIB),
  promiscuous: flag,
  monitor: flag,
  direction: z.enum(["in", "out", "inout"]),
  linkType: name,
  timestampType: name,
  immediate: flag,
  prompt: flag,
  localNamesOnly: flag,

  write: name,
  rotateMegabytes: z.number().positive(),
  rotateSeconds: level,
  fileLimit: z.int().positive(),
  afterClose: name,
  discardSecrets: flag,
  user: name,

  json: flag,
  fields: z.array(z.string()).readonly(),
  csv: flag,
  onText: callback(),
  onFile: callback(),
  onListening: callback(),
  onEnd: callback(),
  onWarning: callback(),
}).partial();

/**
 * Reads or captures packets, and prints, saves or counts them, as `pktkit dump` does.
 *
 * @example
 * ```ts
 * import { build, dump, ethernet, ipv4, udp } from "../../mod.ts";
 * import { batchOf } from "../../codecs/packets/packet.ts";
 * import { writeCapture } from "../core/files/capture_writer.ts";
 *
 * const read = await Deno.makeTempFile();
 * await writeCapture([batchOf([build(ethernet(), ipv4(), udp(), "hello")])], read);
 *
 * const { packets } = await dump({
 *   read,
 *   filter: "udp",
 *   verbosity: 1,
 *   onText: (text) => Deno.stdout.writeSync(text),
 * });
 * console.log(`${packets} matched`);
 * await Deno.remove(read);
 * ```
 */
export async function dump(options: DumpOptions): Promise<DumpResult> {
  const checked = validate(SCHEMA, options);
  const { runDump } = await import("./run.ts");
  return await runDump(checked);
}
