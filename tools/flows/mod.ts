// Flows for scripts. The options are checked at once, and the engine loads when it is first needed.

import { MAX_CAPACITY } from "../../codecs/flows/table.ts";
import type { Batches } from "../core/pipeline/stages.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import {
  type Flow,
  type FlowsOptions,
  type FlowsResult,
  MAX_SORTED,
  SORT_KEYS,
  type TcpStream,
  type TrackingOptions,
} from "./types.ts";

const text = z.string().min(1);

const trackingSchema = z.strictObject({
  idle: z.int().positive(),
  maxFlows: z.int().positive().max(MAX_CAPACITY),
  ignoreVlan: z.boolean(),
}).partial() satisfies Schema<TrackingOptions>;

const flowsSchema = trackingSchema.extend({
  read: z.union([text, z.array(text).min(1).readonly()], "expected a path, or a list of paths"),
  interface: text,
  filter: z.string(),
  count: z.int().positive(),
  duration: z.number().positive(),
  numbers: z.array(z.int().positive()).readonly(),
  name: text,
  sort: z.enum(SORT_KEYS),
  top: z.int().positive().max(MAX_SORTED),
  extract: text,
  write: text,
  onFlow: callback<Flow>(),
  signal: abortSignal,
}).partial() satisfies Schema<FlowsOptions>;

/**
 * Lists, ranks and saves the flows of capture files or of a port, as `pktkit flows` does. To loop
 * over all flows, use a pipeline's `flows()`.
 *
 * @example
 * ```ts ignore
 * await flows({ read: "office.pcap", top: 3, write: "largest.pcap", onFlow: console.log });
 * ```
 */
export async function flows(options: FlowsOptions): Promise<FlowsResult> {
  const checked = validate(flowsSchema, options);
  return await (await import("./run.ts")).runFlows(checked);
}

export function flowsIn(
  batches: Batches,
  options: TrackingOptions,
  isLive?: boolean,
): AsyncGenerator<Flow> {
  const checked = validate(trackingSchema, options);
  return (async function* () {
    const { Survey } = await import("./survey.ts");
    yield* new Survey(checked, isLive).flows(batches);
  })();
}

export function tcpStreamsIn(
  batches: Batches,
  options: TrackingOptions,
  isLive?: boolean,
): AsyncGenerator<TcpStream> {
  const checked = validate(trackingSchema, options);
  return (async function* () {
    const { StreamHub } = await import("./streams.ts");
    yield* new StreamHub(batches, checked, isLive).streams();
  })();
}
