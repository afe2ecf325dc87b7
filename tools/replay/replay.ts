// Replaying from a script.

import { OptionError } from "../../codecs/base/errors.ts";
import { editSchema } from "../core/edit/options.ts";
import { seedSchema } from "../gen/inputs.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import {
  onlyOneOf,
  RATE_KEYS,
  rateShape,
  SENDER_KEYS,
  senderShape,
} from "../core/ports/options.ts";
import type { JobOptions } from "./job.ts";
import type { ReplayOptions, SendOptions } from "./options.ts";
import type { SendStats } from "../core/ports/stats.ts";

const text = z.string().min(1), positive = z.int().positive();

const sendSchema = z.strictObject({
  ...rateShape,
  ...senderShape,
  ppsMulti: positive,
  maxsleep: z.number().min(0),
  timer: z.enum(["gtod", "ioport", "nano", "select"]),
  loop: z.int().min(0),
  loopdelayMs: z.number().min(0),
  limit: positive,
  duration: z.number().positive(),
  preload: z.boolean(),
  pktlen: z.boolean(),
  uniqueIp: z.boolean(),
  uniqueIpLoops: positive,
  loss: z.number().min(0).max(100),
  lossSeed: seedSchema,
  flowStats: z.boolean(),
  flowExpiry: z.int().min(0),
  nmDelay: z.number().min(0),
  signal: abortSignal,
  onWarning: callback<string>(),
  onProgress: callback<SendStats>(),
}).partial() satisfies Schema<SendOptions>;

const replaySchema = sendSchema.extend({
  intf1: text,
  intf2: text,
  write: text,
  cachefile: text,
  dualfile: z.boolean(),
  include: text,
  exclude: text,
  edit: editSchema,
  workers: positive.max(64),
}).partial().extend({ files: z.array(text).min(1) });

const EXCLUSIVE = [RATE_KEYS, SENDER_KEYS, ["intf1", "write"], ["cachefile", "dualfile"]] as const;
const NEEDS: Partial<Record<keyof ReplayOptions, keyof ReplayOptions>> = {
  ppsMulti: "pps",
  uniqueIpLoops: "uniqueIp",
  lossSeed: "loss",
  xdpBatchSize: "xdp",
  nmDelay: "netmap",
  cachefile: "intf2",
  dualfile: "intf2",
  intf2: "intf1",
};

async function finish(options: JobOptions): Promise<SendStats> {
  for (const keys of EXCLUSIVE) onlyOneOf<keyof ReplayOptions>(options, keys);
  for (const [key, needed] of Object.entries(NEEDS)) {
    if (options[key as keyof ReplayOptions] && !options[needed]) {
      throw new OptionError(key, `needs ${needed}`);
    }
  }
  const { runJob } = await import("./job_for.ts");
  return await runJob(options);
}

/**
 * Sends capture files, as `pktkit replay` does.
 *
 * @example
 * ```ts ignore
 * await replay({ files: ["office.pcap"], intf1: "lab0", pps: 100_000, loop: 10 });
 * ```
 */
export async function replay(options: ReplayOptions): Promise<SendStats> {
  return await finish(validate(replaySchema, options));
}

/** Sends the packets of a pipeline. */
export async function send(
  packets: Pick<JobOptions, "sources" | "beforeEdit">,
  port: string,
  options: SendOptions,
): Promise<SendStats> {
  return await finish({ ...validate(sendSchema, options), ...packets, files: [], intf1: port });
}
