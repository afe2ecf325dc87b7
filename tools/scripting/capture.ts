import type { Batch } from "../../codecs/packets/batch.ts";
import { DeviceError } from "../../codecs/base/errors.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { batchesUntil, CaptureEnd } from "../core/pipeline/drain.ts";
import { CAPTURE_BUFFER_SIZE } from "../core/pipeline/live.ts";
import { abortSignal, type Schema, validate, z } from "../core/values/schema.ts";
import { firstPackets } from "../core/pipeline/stages.ts";
import { Pipeline } from "./pipeline.ts";

/** What to capture, and for how long. */
export interface CaptureOptions {
  /** A pcap-filter expression, which runs in the kernel. */
  filter?: string;
  /** Ends after this many packets. */
  count?: number;
  /** Ends after this many seconds. */
  duration?: number;
  /** Which packets to take. The default is both. */
  direction?: "in" | "out" | "inout";
  /** The most bytes to keep of each packet. */
  snapLength?: number;
  /** False takes only what is meant for this host. */
  promiscuous?: boolean;
  /** The kernel's buffer in bytes. The default is 32 MiB. */
  bufferSize?: number;
  /** Ends the capture. The packets that came before it, or within `duration`, are still given. */
  signal?: AbortSignal;
}

/** A live capture. It closes when its packets end, when a loop over them stops, or when disposed of. */
export interface CapturePipeline extends Pipeline, Disposable {
  /** Packets lost so far because the script did not keep up. */
  dropped(): number;
}

const captureSchema = z.strictObject({
  filter: z.string(),
  count: z.int().positive(),
  duration: z.number().positive(),
  direction: z.enum(["in", "out", "inout"]),
  snapLength: z.int().min(1).max(262144),
  promiscuous: z.boolean(),
  bufferSize: z.int().min(1 << 16).max(2 ** 31 - 1),
  signal: abortSignal,
}).partial() satisfies Schema<CaptureOptions>;

/** The kernel holds packets back for at most this long. */
const DELAY_MS = 2;

/**
 * Starts capturing on a port at once, so that nothing sent after the call is missed.
 *
 * @example
 * ```ts ignore
 * const arrivals = capture("lab1", { filter: "udp", count: 1 });
 * await from([build(ethernet(), ipv4(), udp())]).send("lab0");
 * for await (const packet of arrivals) console.log(`${packet}`);
 * ```
 */
export function capture(port: string, options: CaptureOptions = {}): CapturePipeline {
  const { count = Infinity, duration, signal, ...given } = validate(captureSchema, options);
  const settings = { bufferSize: CAPTURE_BUFFER_SIZE, delayMs: DELAY_MS, ...given };
  const live = new LiveCapture(port, settings);
  const end = new CaptureEnd(signal, duration);
  const closed = new AbortController();
  let dropped = 0, started = false;
  const close = (): void => {
    if (closed.signal.aborted) return;
    closed.abort();
    using _live = live, _end = end;
    dropped = live.counts().dropped;
  };
  async function* batches(): AsyncGenerator<Batch> {
    if (started) throw new DeviceError("a live capture can be read only once");
    started = true;
    try {
      yield* batchesUntil([live], end, { abandon: closed.signal });
    } finally {
      close();
    }
  }
  const source = { open: () => firstPackets(batches(), count), rereadable: false, isLive: true };
  return Object.assign(new Pipeline(source), {
    dropped: () => closed.signal.aborted ? dropped : live.counts().dropped,
    [Symbol.dispose]: close,
  });
}
