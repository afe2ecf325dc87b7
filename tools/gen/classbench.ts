// ClassBench header traces, as text and as packets.

import type { Batch } from "../../codecs/packets/batch.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { FilterSet, tableOf } from "../../generators/classbench/filter_set.ts";
import { Headers } from "../../generators/classbench/headers.ts";
import { TraceFormatter } from "../../generators/classbench/trace_text.ts";
import { MAX_FRAME, MIN_FRAME, PacketMaker } from "../../generators/packet_maker.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import { describePath } from "../core/files/file_error.ts";
import { openOutput } from "../core/files/output.ts";
import { MAX_TEXT_SIZE, readTextFile } from "../core/files/text_file.ts";
import { callback, type Parsed, type Schema, validate, z } from "../core/values/schema.ts";
import { pickSeed } from "../core/values/seed.ts";
import { seedSchema } from "./inputs.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { steps } from "./steps.ts";

const MAX_FILTER_LINES = 2_000_000;

/** What to draw from a filter set. */
export interface ClassbenchOptions {
  /** The path of a filter file, or a set that is already read. */
  filters: string | FilterSet;
  /** The Pareto shape of the bursts, above 0. The default is 1. */
  a?: number;
  /** Their Pareto scale. The default, 0, repeats no header. */
  b?: number;
  /** The trace ends with the burst that reaches this many headers per filter. The default is 10. */
  scale?: number;
  /** Exactly this many headers, whatever `scale` is. */
  count?: number;
  /** Without it, one is picked. */
  seed?: number;
  /** The bytes in each frame, 60 to 65535. By default it has headers and no payload. */
  size?: number;
  /** The packets per second that the timestamps show. The default is 100,000. */
  pps?: number;
}

/** Where a trace goes: to `output`, to `write`, or to both. */
export interface ClassbenchTraceOptions extends ClassbenchOptions {
  /** The file for the text, or `-` for standard output. */
  output?: string;
  /** The capture file for the packets. */
  write?: string;
  /** Adds a last column with the first matching filter, from 1. */
  firstMatch?: boolean;
  /** First matches leave out flags and extra fields. With `write` they always do. */
  fiveTuple?: boolean;
  /** Called once the filters are read and the outputs are open. */
  onStart?: (plan: { threshold: number; seed: number }) => void;
}

/** What was written. */
export interface ClassbenchResult {
  /** The number of headers. */
  headers: number;
  /** The seed that gives them again. */
  seed: number;
  /** Whether the last burst ran so far past the threshold that it was cut. */
  burstCut: boolean;
}

/** ClassBench packets. Each pass over them gives the same ones, in one reused batch. */
export interface ClassbenchPackets extends AsyncIterable<Batch> {
  /** The seed that gives them again. */
  readonly seed: number;
  /** The first filter, from 1, that matches a packet of the latest batch, by its `number`. */
  firstMatch(packetNumber: number): number;
}

/** A burst has no mean, so the last one may pass the threshold by this much, or by the threshold. */
const OVERSHOOT = 1_000_000;

export const filtersSchema: Schema<string | FilterSet> = z.union(
  [z.string().min(1), z.instanceof(FilterSet)],
  "expected a file's path or a FilterSet",
);

const drawSchema = z.strictObject({
  filters: filtersSchema,
  a: z.number().positive().default(1),
  b: z.number().min(0).default(0),
  scale: z.int().positive().default(10),
  count: z.int().positive().optional(),
  seed: seedSchema.default(() => pickSeed()),
  size: z.int().min(MIN_FRAME).max(MAX_FRAME).default(0),
  pps: z.number().min(0.001).default(100_000),
});
type Draw = Parsed<typeof drawSchema>;

const traceSchema = drawSchema.extend({
  output: z.string().min(1).optional(),
  write: z.string().min(1).optional(),
  firstMatch: z.boolean().default(false),
  fiveTuple: z.boolean().default(false),
  onStart: callback<{ threshold: number; seed: number }>().optional(),
});

/**
 * Reads a filter file as people save it, or standard input for `-`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * assert.equal((await readFilterSet("examples/generators/office.filters")).count, 8);
 * ```
 */
export async function readFilterSet(path: string): Promise<FilterSet> {
  const text = await readTextFile(path, MAX_TEXT_SIZE, MAX_FILTER_LINES);
  return new FilterSet(text, describePath(path, "input"));
}

export async function loadFilters(filters: string | FilterSet): Promise<FilterSet> {
  return typeof filters === "string" ? await readFilterSet(filters) : filters;
}

function startHeaders(filters: FilterSet, draw: Draw, fiveTuple: boolean): Headers {
  const threshold = draw.count ?? filters.count * draw.scale;
  const limit = draw.count ?? threshold + Math.max(threshold, OVERSHOOT);
  return new Headers(tableOf(filters), { ...draw, threshold, limit, fiveTuple });
}

/** Adds the chunk's packets from `next` on, as far as they fit, and returns where it stopped. */
function fill(maker: PacketMaker, headers: Headers, next: number, { size, pps }: Draw): number {
  const { rows, table: { width } } = headers, step = 1e9 / pps;
  for (maker.clear(); next < headers.size && maker.isRoomFor(size); next++) {
    maker.add(rows, next * width, headers.isIpv6(next), size, Math.floor(maker.count * step + 0.5));
  }
  return next;
}

function* batchesOf(maker: PacketMaker, headers: Headers, draw: Draw): Generator<Batch> {
  for (let next = 0; next < headers.size;) {
    next = fill(maker, headers, next, draw);
    yield maker.batch;
  }
}

/**
 * Ethernet packets at random corners of random filters, for any sink.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const packets = classbenchPackets({ filters: "examples/generators/office.filters", count: 5 });
 * for await (const batch of packets) {
 *   assert.equal(batch.count, 5);
 *   assert.ok(packets.firstMatch(batch.number[0]) >= 1);
 * }
 * ```
 */
export function classbenchPackets(options: ClassbenchOptions): ClassbenchPackets {
  const draw = validate(drawSchema, options);
  let filters: Promise<FilterSet> | undefined, latest: Headers | undefined;
  return {
    seed: draw.seed,
    async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
      filters ??= loadFilters(draw.filters);
      const headers = startHeaders(await filters, draw, true);
      latest = headers;
      const maker = new PacketMaker();
      for await (const _ of steps(() => headers.next())) yield* batchesOf(maker, headers, draw);
    },
    firstMatch(packetNumber): number {
      const i = latest ? packetNumber - 1 - (latest.total - latest.size) : -1;
      if (i >= 0 && i < latest!.size) return latest!.firstMatch(i);
      throw new OptionError("packetNumber", `${packetNumber} is not in the latest batch`);
    },
  };
}

/**
 * Writes a header trace in the format of ClassBench's `trace_generator`, its packets, or both.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const output = Deno.makeTempFileSync();
 * const filters = "examples/generators/office.filters";
 * assert.equal((await classbenchTrace({ filters, scale: 3, output })).headers, 24);
 * Deno.removeSync(output);
 * ```
 */
export async function classbenchTrace(options: ClassbenchTraceOptions): Promise<ClassbenchResult> {
  const draw = validate(traceSchema, options), { output, write, seed } = draw;
  if (!output && !write) throw new OptionError("", "give output, write or both");
  checkOutputs({ output, write }, [draw.filters]);
  if (draw.firstMatch && !output) throw new OptionError("firstMatch", "it needs an output");
  const filters = await loadFilters(draw.filters);
  const headers = startHeaders(filters, draw, draw.fiveTuple || write !== undefined);
  using text = output === undefined ? undefined : openOutput(output);
  using packets = write === undefined ? undefined : new CaptureWriter(write);
  const formatter = new TraceFormatter(headers, draw.firstMatch), maker = new PacketMaker();
  draw.onStart?.({ threshold: headers.threshold, seed });
  for await (const _ of steps(() => headers.next())) {
    text?.write(formatter.format());
    if (packets) { for (const batch of batchesOf(maker, headers, draw)) packets.write(batch); }
  }
  packets?.commit();
  text?.commit();
  return { headers: headers.total, seed, burstCut: headers.wasCut && draw.count === undefined };
}
