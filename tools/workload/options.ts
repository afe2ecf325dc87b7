// What a workload is: from a script or from a configuration file, and as a plan.

import { FileError, OptionError, quote } from "../../codecs/base/errors.ts";
import {
  MAX_SERVERS,
  MAX_WEIGHT,
  parseConfig,
  type ServerAddress,
  type WorkloadConfig,
} from "../../generators/workload/config_text.ts";
import {
  drawRequests,
  type Fanout,
  meanGapMicros,
  type PlannedRequest,
  type RequestModel,
} from "../../generators/workload/plan.ts";
import {
  loadSizes,
  MAX_SETTINGS_SIZE,
  seedSchema,
  type Sizes,
  sizesSchema,
} from "../gen/inputs.ts";
import { describePath } from "../core/files/file_error.ts";
import { readTextFile } from "../core/files/text_file.ts";
import { type Parsed, validate, z } from "../core/values/schema.ts";
import { pickSeed } from "../core/values/seed.ts";
import { MAX_FLOW_SIZE } from "./protocol.ts";

/** The requests of a workload. It needs `requests`, `duration`, or both. */
export interface WorkloadPlanOptions {
  /** The servers. One that is listed twice counts as two. */
  servers: readonly ServerAddress[];
  /** The sizes of the requests. */
  sizes: Sizes;
  /** Over how many servers a request is spread. The default is always one. */
  fanouts?: readonly Fanout[];
  /** The mean rate of the replies in Mbit/s. With 0, each request waits for the one before. */
  loadMbps: number;
  /** The most requests. */
  requests?: number;
  /** The seconds within which requests are due. */
  duration?: number;
  /** Without it, one is picked. */
  seed?: number;
}

/** The requests of a workload. Each pass over them gives the same ones. */
export interface WorkloadPlan extends Iterable<PlannedRequest> {
  /** The seed that gives them again. */
  readonly seed: number;
  /** The mean size of a request, in bytes. */
  readonly meanSize: number;
  /** The mean time between requests, in microseconds; 0 for a closed loop. */
  readonly meanGapMicros: number;
}

export const planSchema = z.strictObject({
  servers: z.array(z.strictObject({ host: z.string().min(1), port: z.int().min(1).max(0xffff) }))
    .min(1).max(MAX_SERVERS),
  sizes: sizesSchema,
  fanouts: z.array(
    z.strictObject({ fanout: z.int().min(1), weight: z.int().min(0).max(MAX_WEIGHT) }),
  ).max(MAX_SERVERS).default([{ fanout: 1, weight: 1 }]),
  loadMbps: z.number().min(0),
  requests: z.int().positive().optional(),
  duration: z.number().positive().optional(),
  seed: seedSchema.default(() => pickSeed()),
});

export async function planOf(settings: Parsed<typeof planSchema>): Promise<WorkloadPlan> {
  const { servers, fanouts, loadMbps, seed, requests = Infinity, duration = Infinity } = settings;
  const used = fanouts.filter(({ weight }) => weight > 0).map(({ fanout }) => fanout);
  if (requests === duration && requests === Infinity) {
    throw new OptionError("duration", "it is needed where no number of requests is given");
  }
  if (used.length === 0) throw new OptionError("fanouts", "one needs a weight above 0");
  if (Math.max(...used) > servers.length) {
    const reason = `a fan-out of ${Math.max(...used)} needs as many servers, not ${servers.length}`;
    throw new OptionError("fanouts", reason);
  }
  const sizes = await loadSizes(settings.sizes);
  if (Math.floor(sizes.max / Math.min(...used)) > MAX_FLOW_SIZE) {
    throw new OptionError("sizes", `a flow has at most ${MAX_FLOW_SIZE} bytes, not ${sizes.max}`);
  }
  if (sizes.mean === 0 && loadMbps > 0) {
    throw new OptionError("sizes", "all are 0, which is no load");
  }
  const model: RequestModel = { serverCount: servers.length, sizes, fanouts, loadMbps, seed };
  return {
    seed,
    meanSize: sizes.mean,
    meanGapMicros: meanGapMicros(model),
    [Symbol.iterator]: () => drawRequests(model, requests, duration),
  };
}

/**
 * The requests that `runWorkload` would send, without sending them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const servers = [{ host: "127.0.0.1", port: 5000 }];
 * const plan = await planWorkload({ servers, sizes: [[1000, 1]], loadMbps: 8, requests: 3 });
 * assert.equal(plan.meanGapMicros, 1000);
 * assert.deepEqual([...plan].map((request) => request.flowSize), [1000, 1000, 1000]);
 * ```
 */
export async function planWorkload(options: WorkloadPlanOptions): Promise<WorkloadPlan> {
  return await planOf(validate(planSchema, options));
}

/**
 * Reads a configuration of empirical-traffic-gen. Its distribution is looked for from the working
 * directory, and then beside the configuration.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const config = await readWorkloadConfig("examples/generators/incast.conf");
 * assert.equal(config.loadMbps, 200);
 * ```
 */
export async function readWorkloadConfig(path: string): Promise<WorkloadConfig> {
  const { basename, dirname, join, resolve } = globalThis.process.getBuiltinModule("node:path");
  const name = describePath(path, "input"), folder = dirname(path);
  const config = parseConfig(await readTextFile(path, MAX_SETTINGS_SIZE), name), { sizes } = config;
  const forward = sizes.replaceAll("\\", "/");
  for (const place of [sizes, resolve(folder, forward), join(folder, basename(forward))]) {
    if (await Deno.stat(place).then(() => true, () => false)) return { ...config, sizes: place };
  }
  throw new FileError(
    `${name}: req_size_dist ${quote(sizes)} is neither here nor beside that file`,
  );
}
