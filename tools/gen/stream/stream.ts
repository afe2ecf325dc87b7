// Template streams on their own: for a file, a port or a pipeline.

import type { Batch } from "../../../codecs/packets/batch.ts";
import { OptionError } from "../../../codecs/base/errors.ts";
import { NANOS_PER_SECOND } from "../../../codecs/files/format.ts";
import { markOf, signPackets } from "../../../codecs/matching/signature.ts";
import { passingSource } from "../../core/pipeline/source.ts";
import { Turns } from "../../core/process/event_loop.ts";
import { seedSchema } from "../inputs.ts";
import { millisOf } from "../../core/values/quantities.ts";
import type { SendStats } from "../../core/ports/stats.ts";
import { type Schema, validate, z } from "../../core/values/schema.ts";
import { pickSeed } from "../../core/values/seed.ts";
import type { SenderOptions } from "../../core/ports/senders.ts";
import type { SendOptions } from "../../replay/options.ts";
import { checkPace, type Pace, paceShape, scheduleOf, type Template } from "./options.ts";
import { templateSchema } from "./schema.ts";
import { countOf, packetsOf } from "./template.ts";

/** A stream of packets from a template. Without `count` or `duration`, there are 10,000. */
export interface StreamOptions extends Omit<Pace, "multiplier"> {
  /** What the packets look like. The default is 60-byte UDP. */
  template?: Template;
  /** The stream's number in each signature, 0 to 255. */
  stream?: number;
  /** Without it, one is picked. */
  seed?: number;
}

const streamSchema = z.strictObject({
  ...paceShape,
  template: templateSchema.default({}),
  stream: z.int().min(0).max(255).default(0),
  seed: seedSchema.default(() => pickSeed()),
}).omit({ multiplier: true }) satisfies Schema<StreamOptions, unknown>;

/** The mark of packets that no run is waiting for: "pkt". */
const NO_RUN = 0x706b74;
/** The rate that timestamps show when none is given. */
const DEFAULT_PPS = 100_000;
/** What a sender takes in one call, so that no packet is signed twice. */
const PACKETS_PER_SEND = 256;

/**
 * Packets from a template, for any sink. Their timestamps start at 0 and follow the rate, by default
 * 100,000 a second. Each pass over them gives the same ones, in one reused batch.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const template = { ipv4: { src: { random: "10.0.0.0/8" } }, size: "imix" } as const;
 * for await (const batch of streamPackets({ template, count: 12 })) assert.equal(batch.count, 12);
 * ```
 */
export function streamPackets(
  options: StreamOptions = {},
): AsyncIterable<Batch> & { seed: number } {
  const settings = validate(streamSchema, options), { template, seed, duration } = settings;
  if (settings.topspeed) {
    throw new OptionError("topspeed", "gives packets no times: use pps or mbps");
  }
  if (!settings.mbps) settings.pps ??= DEFAULT_PPS;
  checkPace(settings);
  return {
    seed,
    async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
      const schedule = scheduleOf(settings, seed);
      const endMs = duration ? millisOf(duration) : Infinity;
      const turns = new Turns();
      let due = new Float64Array(0), made = 0;
      for (const batch of await packetsOf(template, seed)) {
        const full = batch.count;
        if (due.length < full) due = new Float64Array(full);
        schedule.plan(batch, due);
        batch.count = Math.min(full, (countOf(settings) ?? Infinity) - made);
        while (batch.count > 0 && due[batch.count - 1] >= endMs) batch.count--;
        const { count } = batch;
        setTimes(batch, due, markOf(NO_RUN, settings.stream), made);
        made += count;
        if (count > 0) yield batch;
        if (count < full) return;
        if (turns.due(performance.now())) await turns.take();
      }
    },
  };
}

function setTimes(batch: Batch, dueMs: Float64Array, mark: number, sequence: number): void {
  for (let i = 0; i < batch.count; i++) {
    const nanos = Math.round(dueMs[i] * 1e6);
    const seconds = Math.floor(nanos / NANOS_PER_SECOND);
    batch.seconds[i] = seconds;
    batch.nanos[i] = nanos - seconds * NANOS_PER_SECOND;
    signPackets(batch, i, i + 1, mark, sequence + i, nanos, false);
  }
}

/** Sends a stream on a port, by default at top speed. Signatures carry the true sending times. */
export async function sendStream(
  name: string,
  options: StreamOptions,
  sending: SenderOptions & Pick<SendOptions, "signal" | "onWarning" | "onProgress">,
): Promise<SendStats> {
  const settings = validate(streamSchema, options);
  const { template, seed, duration } = settings;
  checkPace(settings);
  const { runJob } = await import("../../replay/job_for.ts");
  return await runJob({
    ...sending,
    files: [],
    intf1: name,
    sources: [passingSource(await packetsOf(template, seed))],
    schedule: scheduleOf(settings, seed),
    limit: countOf(settings),
    duration: duration ? millisOf(duration) / 1000 : undefined,
    flowStats: false,
    signing: { mark: markOf(NO_RUN, settings.stream), checked: false },
    runLimit: PACKETS_PER_SEND,
  });
}
