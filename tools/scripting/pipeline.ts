// The pipeline that scripts use: a source, some stages, and a sink.

import { Batch, type Link, type Stage } from "../../codecs/packets/batch.ts";
import { OptionError, quote } from "../../codecs/base/errors.ts";
import { CaptureBytes, type WriteOptions } from "../../codecs/packets/capture_bytes.ts";
import { batchOf, Packet } from "../../codecs/packets/packet.ts";
import { batchesOfList, PACKETS_PER_BATCH } from "../../codecs/packets/packet_batches.ts";
import { PacketIterator } from "../../codecs/packets/packet_iterator.ts";
import { eachStage, type PacketView } from "../../codecs/packets/packet_view.ts";
import { type EditOptions, editSchema } from "../core/edit/options.ts";
import { writeCapture } from "../core/files/capture_writer.ts";
import { stopLending } from "../core/files/loans.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { isOpenStream } from "../core/files/paths.ts";
import {
  type AsyncPacketFunction,
  mappedInTurn,
  type PacketFunction,
} from "../core/pipeline/packet_stage.ts";
import type { SendOptions } from "../replay/options.ts";
import type { SendStats } from "../core/ports/stats.ts";
import { callback, validate, z } from "../core/values/schema.ts";
import { fileSource, type Source } from "../core/pipeline/source.ts";
import { type Batches, firstPackets, through } from "../core/pipeline/stages.ts";
import { type StageOptions, stagesOf } from "../core/pipeline/stages_of.ts";
import { flowsIn, tcpStreamsIn } from "../flows/mod.ts";
import type { Flow, TcpStream, TrackingOptions } from "../flows/types.ts";
import type { RunResult } from "../verify/results.ts";
import { memorySource, writeStream } from "./streams.ts";
import type { VerifyOptions } from "./verify.ts";

export type { VerifyOptions };

type Paths = readonly (string | undefined)[];

const text = z.string().min(1);
const writeSchema = z.strictObject({ format: z.enum(["pcap", "pcapng"]).optional() });

/** A file URL may come as text, which is how `import.meta.resolve` gives it. */
function pathOf(place: string | URL): string {
  if (!(place instanceof URL) && !/^file:\/\//.test(place)) {
    return validate(z.object({ path: text }), { path: place }).path;
  }
  try {
    return globalThis.process.getBuiltinModule("node:url").fileURLToPath(place);
  } catch {
    const remedy = "pass the body of a `fetch` for a capture on the web";
    throw new OptionError("path", `${quote(String(place))} is no local file: ${remedy}`);
  }
}

/**
 * Packets on their way from a source to a sink. Each stage gives a new pipeline, and nothing is
 * read until a sink or a loop asks. Iterating gives {@link Packet}s that may be kept.
 */
export class Pipeline implements AsyncIterable<Packet> {
  /** @internal Where its packets come from. */
  readonly source: Source;
  #steps: readonly StageOptions[];
  /** The files of its edits, which no output may replace. */
  #scripts: Paths;

  /** @internal Use {@link read}, {@link capture} or {@link from}. */
  constructor(source: Source, steps: readonly StageOptions[] = [], scripts: Paths = []) {
    this.source = source;
    this.#steps = steps;
    this.#scripts = scripts;
  }

  /** @internal New stages, for one reading or for all the passes of one. */
  async stages(): Promise<Stage[]> {
    const stages: Stage[] = [];
    for (const step of this.#steps) stages.push(...await stagesOf(step));
    return stages;
  }

  async *#open(): AsyncGenerator<Batch> {
    const stages = await this.stages();
    yield* through(this.source.open(), stages);
  }

  #then(step: StageOptions): Pipeline {
    const scripts = [...this.#scripts, step.edit?.fragroute, step.edit?.anonymize];
    return new Pipeline(this.source, [...this.#steps, step], scripts);
  }

  /** A pipeline whose source is made of this one's batches, for what a stage cannot do. */
  #derive(change: (batches: Batches) => Batches): Pipeline {
    const open = (): Batches => change(this.#open());
    return new Pipeline({ ...this.source, open }, [], this.#scripts);
  }

  /** Keeps the packets that match a pcap-filter expression, or that pass a (much slower) function. */
  filter(test: string | ((packet: Packet) => unknown)): Pipeline {
    if (typeof test === "function") {
      return this.stage((batch) =>
        batch.keep((_, i) => {
          const verdict = test(Packet.from(batch, i));
          if (verdict instanceof Promise) throw new OptionError("filter", "cannot be async");
          return Boolean(verdict);
        })
      );
    }
    return this.#then(validate(z.object({ filter: z.string() }), { filter: test }));
  }

  /** Edits the packets, as `pktkit rewrite` does. */
  edit(options: EditOptions, onWarning?: (message: string) => void): Pipeline {
    return this.#then({ edit: validate(editSchema, options), onWarning });
  }

  /** Calls a function for each packet, which may change, replace, multiply or drop it. */
  map(change: PacketFunction): Pipeline {
    validate(z.object({ map: callback() }), { map: change });
    return this.#then({ each: change });
  }

  /** Like `map`, for a function that is awaited. The calls take turns, in the packets' order. */
  mapAsync(change: AsyncPacketFunction): Pipeline {
    validate(z.object({ mapAsync: callback() }), { mapAsync: change });
    return this.#derive((batches) => mappedInTurn(batches, change));
  }

  /**
   * Calls a function with a borrowed, writable view of each packet, which is the fast way to read or
   * change fields. Returning false drops the packet. Awaiting the result runs it, and gives the count.
   */
  each(visit: (packet: PacketView) => unknown): Pipeline & PromiseLike<number> {
    validate(z.object({ each: callback() }), { each: visit });
    const next = this.#then({ beforeEdit: [eachStage(visit)] });
    const then: PromiseLike<number>["then"] = (done, failed) => next.count().then(done, failed);
    return Object.assign(next, { then });
  }

  /** Adds a stage that works on whole batches, which is how to keep up with millions of packets. */
  stage(stage: Stage): Pipeline {
    validate(z.object({ stage: callback() }), { stage });
    const checked: Stage = (batch) => {
      const result = stage(batch);
      if (result instanceof Batch) return result;
      throw new OptionError("stage", "must return a batch, and cannot be async");
    };
    return this.#then({ beforeEdit: [Object.assign(checked, stage)] });
  }

  /**
   * Puts each IP datagram in the place of its fragments. Those of one that never becomes whole pass
   * unchanged, but late, and `onWarning` is told how many there were.
   */
  defragment(onWarning?: (message: string) => void): Pipeline {
    validate(z.object({ onWarning: callback().optional() }), { onWarning });
    return this.#then({ defragment: true, onWarning });
  }

  /** Each flow, once it has ended. */
  flows(options: TrackingOptions = {}): AsyncGenerator<Flow> {
    return flowsIn(this.#open(), options, this.source.isLive);
  }

  /** Each TCP connection as it begins, with its reassembled bytes as a stream for each direction. */
  tcpStreams(options: TrackingOptions = {}): AsyncGenerator<TcpStream> {
    return tcpStreamsIn(this.#open(), options, this.source.isLive);
  }

  /** Ends after this many packets. */
  take(count: number): Pipeline {
    validate(z.object({ count: z.int().min(0) }), { count });
    return this.#derive((batches) => firstPackets(batches, count));
  }

  /** The batches. Each is borrowed until the next is asked for. */
  batches(): AsyncIterable<Batch> {
    return this.#open();
  }

  /** A copy of each packet. */
  [Symbol.asyncIterator](): AsyncGenerator<Packet> {
    return new PacketIterator(() => this.batches());
  }

  /** All of the packets. */
  async toArray(): Promise<Packet[]> {
    const packets: Packet[] = [];
    for await (const batch of this.batches()) {
      for (let i = 0; i < batch.count; i++) packets.push(Packet.from(batch, i));
    }
    return packets;
  }

  /** How many packets there are. */
  async count(): Promise<number> {
    let count = 0;
    for await (const batch of this.#open()) count += batch.count;
    return count;
  }

  /** The bytes of a capture that holds the packets. */
  async toBytes(options: WriteOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
    const capture = new CaptureBytes(validate(writeSchema, options));
    for await (const batch of this.#open()) capture.add(batch);
    return capture.whole();
  }

  /**
   * Writes a capture, and gives the packet count. A failure leaves an existing file as it was. A
   * stream is closed at the end.
   */
  async write(
    output: string | URL | WritableStream<Uint8Array>,
    options: WriteOptions = {},
  ): Promise<number> {
    if (output instanceof WritableStream) {
      return await writeStream(this.#open(), output, validate(writeSchema, options));
    }
    const path = pathOf(output);
    // The capture may be replaced, which happens once it is read, but not added to.
    checkOutputs({ path }, [...this.#scripts, isOpenStream(path) && this.source.paths?.[0]]);
    return await writeCapture(this.#open(), path, validate(writeSchema, options));
  }

  /** Sends the packets on a port: by default with their recorded gaps. */
  async send(port: string, options: SendOptions = {}): Promise<SendStats> {
    const { send } = await import("../replay/replay.ts");
    return await send({ sources: [this.source], beforeEdit: await this.stages() }, port, options);
  }

  /** Sends the packets on one port, by default at top speed, and says what arrived at another. */
  async verify(options: VerifyOptions): Promise<RunResult> {
    const write = options?.write;
    if (typeof write === "string") {
      checkOutputs({ write }, [this.source.paths?.[0], ...this.#scripts]);
    }
    const { verify } = await import("./verify.ts");
    return await verify(this.source, await this.stages(), options);
  }
}

/**
 * The packets of a capture in any known format, compressed or not. `-` is standard input. Bytes are
 * borrowed and never changed, and a stream can be read once.
 *
 * @example
 * ```ts ignore
 * await read("office.pcapng").filter("tcp port 80").edit({ ttl: "-1" }).write("web.pcap");
 * ```
 */
export function read(
  input: string | URL | Uint8Array | ArrayBuffer | Blob | ReadableStream<Uint8Array>,
): Pipeline {
  const isFile = typeof input === "string" || input instanceof URL;
  return new Pipeline(isFile ? fileSource(pathOf(input)) : memorySource(input));
}

async function* batched(
  source: Iterable<Packet | Batch> | AsyncIterable<Packet | Batch>,
): AsyncGenerator<Batch> {
  const isList = Array.isArray(source) && source.every((item) => item instanceof Packet);
  if (isList) return yield* batchesOfList(source);
  // A packet from an asynchronous source must not wait for the next.
  const links: Link[] = [], size = Symbol.asyncIterator in source ? 1 : PACKETS_PER_BATCH;
  let waiting: Packet[] = [], number = 1;
  const flush = (): Batch => {
    const batch = batchOf(waiting, links, number);
    number += batch.count;
    waiting = [];
    return batch;
  };
  for await (const item of source) {
    if (item instanceof Packet) waiting.push(item);
    else if (!(item instanceof Batch)) {
      throw new OptionError("source", "expected packets or batches");
    }
    if (waiting.length >= (item instanceof Batch ? 1 : size)) yield flush();
    if (!(item instanceof Batch)) continue;
    stopLending(item.bytes);
    yield item;
  }
  if (waiting.length > 0) yield flush();
}

/**
 * A pipeline of built packets, or of a generator's batches.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { build, ethernet, ipv4, udp } from "../../mod.ts";
 * const [packet] = await from([build(ethernet(), ipv4(), udp())]).edit({ ttl: 9 }).toArray();
 * assert.equal(packet.ipv4?.ttl, 9);
 * ```
 */
export function from(source: Iterable<Packet | Batch> | AsyncIterable<Packet | Batch>): Pipeline {
  if (!(Symbol.iterator in Object(source) || Symbol.asyncIterator in Object(source))) {
    const reason = "expected a list of packets, or an iterable of packets or batches";
    throw new OptionError("source", reason);
  }
  // An iterator, unlike a list, gives its items only once.
  const rereadable = !("next" in source);
  const isBrief = Array.isArray(source) && source.length <= PACKETS_PER_BATCH;
  return new Pipeline({ open: () => batched(source), rereadable, isBrief });
}
