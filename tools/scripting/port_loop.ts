// The port loop for scripts: any ports, pipelines to send on them, and a handler for what arrives.

import { OptionError } from "../../codecs/base/errors.ts";
import type { Handler } from "../core/ports/listener.ts";
import {
  onlyOneOf,
  RATE_KEYS,
  rateShape,
  SENDER_KEYS,
  senderShape,
} from "../core/ports/options.ts";
import type { SendStats } from "../core/ports/stats.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import { Pipeline } from "./pipeline.ts";
import type { PortLoopOptions } from "./port_loop_run.ts";

const MAX_PORTS = 256;

const name = z.string().min(1);
const laneSchema = z.strictObject({
  ...rateShape,
  port: name,
  packets: z.instanceof(Pipeline),
  loop: z.int().min(0).optional(),
});
const schema = z.strictObject({
  ...senderShape,
  lanes: z.array(laneSchema),
  handler: callback() as Schema<Handler>,
  duration: z.number().positive(),
  signal: abortSignal,
  onReady: callback<void>(),
  onWarning: callback<string>(),
}).partial().extend({
  ports: z.array(name).min(1).max(MAX_PORTS)
    .refine((names) => new Set(names).size === names.length, "a port is named twice"),
});

/**
 * Sends on several ports at once, and answers what comes in at them. The result counts the lanes'
 * packets and the replies together.
 *
 * @example
 * ```ts ignore
 * await portLoop({
 *   ports: ["lab0", "lab1"],
 *   lanes: [{ port: "lab0", packets: read("office.pcap"), pps: 1000 }],
 *   handler(arrived, replies) {
 *     for (let i = 0; i < arrived.count; i++) {
 *       if (arrived.port[i] === 1) replies.add(1, arrived.bytesOf(i));
 *     }
 *   },
 *   duration: 1,
 * });
 * ```
 */
export async function portLoop(
  given: PortLoopOptions,
): Promise<SendStats & { captureDrops: number }> {
  const options = validate(schema, given);
  const { ports, lanes = [] } = options;
  onlyOneOf(options, SENDER_KEYS);
  for (const [n, lane] of lanes.entries()) {
    onlyOneOf(lane, RATE_KEYS, `lanes[${n}].`);
    if (!ports.includes(lane.port)) throw new OptionError(`lanes[${n}].port`, "is not in `ports`");
  }
  const { runPortLoop } = await import("./port_loop_run.ts");
  return await runPortLoop(options);
}
