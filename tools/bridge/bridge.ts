// Forwards frames between two ports. It takes only what comes in, so it never sees its own output.

import { parseMac } from "../../codecs/base/addresses.ts";
import type { Batch, Stage } from "../../codecs/packets/batch.ts";
import { DeviceError, OptionError, quote } from "../../codecs/base/errors.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import type { Packet } from "../../codecs/packets/packet.ts";
import type { Capture } from "../../ffi/capture.ts";
import { NetworkInterface } from "../../ffi/linux.ts";
import { batchesUntil, CaptureEnd } from "../core/pipeline/drain.ts";
import { type EditOptions, editSchema } from "../core/edit/options.ts";
import { ruleTest } from "../core/edit/rules.ts";
import { checkedEditStage } from "../core/edit/stage.ts";
import { type PacketFunction, packetStage } from "../core/pipeline/packet_stage.ts";
import { type SendStats, sendStats } from "../core/ports/stats.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import { systemClock } from "../core/ports/clock.ts";
import { senderShape } from "../core/ports/options.ts";
import { Port, RETRY_PAUSE_MS } from "../core/ports/port.ts";
import { openSender, type SenderOptions } from "../core/ports/senders.ts";
import { openInlet, wireStages } from "./inlet.ts";
import { Stations } from "./stations.ts";

/** How to bridge two Ethernet ports. */
export interface BridgeOptions extends SenderOptions {
  /** What comes in here is primary, and leaves by `intf2`. */
  intf1: string;
  /** What comes in here is secondary, and leaves by `intf1`. */
  intf2: string;
  /** Forwards only from `intf1` to `intf2`. */
  unidir?: boolean;
  /** Stops after forwarding this many frames. */
  limit?: number;
  /** Stand for the two ports' own MAC addresses, whose frames are not forwarded. */
  mac?: string[];
  /** Forwards only what matches a rule: `S:`, `D:`, `B:`, `E:`, `P:` or `F:`. */
  include?: string;
  /** Forwards only what does not. */
  exclude?: string;
  /** Edits each frame. */
  edit?: EditOptions;
  /** Sees each frame after the edits, with the port that it came from, and may change or drop it. */
  each?: (packet: Packet, from: string) => ReturnType<PacketFunction>;
  /** Stops the bridge, after the frames that had come. The result is still returned. */
  signal?: AbortSignal;
  /** Called once both ports are open. */
  onReady?: () => void;
  /** Gets each warning once. */
  onWarning?: (message: string) => void;
  /** Gets the statistics so far, many times a second. */
  onProgress?: (stats: BridgeStats) => void;
}

/** What a bridge forwarded. */
export interface BridgeStats extends SendStats {
  /** Frames that came in faster than the bridge could take them. */
  captureDrops: number;
}

const text = z.string().min(1);
const bridgeSchema = z.strictObject({
  ...senderShape,
  unidir: z.boolean(),
  limit: z.int().positive(),
  mac: z.array(text).max(2),
  include: text,
  exclude: text,
  edit: editSchema,
  each: callback() as Schema<BridgeOptions["each"]>,
  signal: abortSignal,
  onReady: callback<void>(),
  onWarning: callback<string>(),
  onProgress: callback<BridgeStats>(),
}).partial().extend({ intf1: text, intf2: text }) satisfies Schema<BridgeOptions>;

/** After a stop, the frames that had come get this long to leave by a slow port. */
const LAST_FRAMES_MS = 1000;
const PROGRESS_EVERY_MS = 100;

function ownMac(name: string, given: string | undefined): Uint8Array[] {
  if (given !== undefined) {
    const mac = parseMac(given);
    if (!mac) throw new OptionError("mac", `${quote(given)} is not a MAC address`);
    return [mac];
  }
  using port = new NetworkInterface(name);
  return [port.mac];
}

export class Bridge {
  #options: BridgeOptions;
  #show: ((batch: Batch) => Promise<void>) | undefined;
  #clock = systemClock();
  #ports: Port[] = [];
  #captures: Capture[] = [];
  /** Frames for which there was no time left after a stop. */
  #abandoned = 0;
  #bytes = 0n;
  #left: number;
  #startedAt = NaN;
  #suspended = false;

  /** `show` gets the frames that are forwarded. */
  constructor(options: BridgeOptions, show?: (batch: Batch) => Promise<void>) {
    this.#options = validate(bridgeSchema, options);
    if (options.intf1 === options.intf2) {
      throw new OptionError("intf2", "must be another port than the first");
    }
    this.#show = show;
    this.#left = options.limit ?? Infinity;
  }

  /** Frames that come in meanwhile wait in the kernel, as far as there is room. */
  suspend(): void {
    this.#suspended = true;
  }

  resume(): void {
    this.#suspended = false;
  }

  /** `onEnd` gets the statistics however it ends, once the ports have opened. */
  async run(onEnd?: (stats: BridgeStats) => void): Promise<BridgeStats> {
    const { intf1, intf2, unidir, signal, onWarning, onProgress } = this.#options;
    if (Deno.build.os === "darwin" && this.#options.mac?.length !== 2) {
      throw new OptionError("mac", "give one for each port: on macOS their own are not known");
    }
    using resources = new DisposableStack();
    for (const name of [intf1, intf2]) {
      const sender = await openSender(name, this.#options);
      this.#ports.push(resources.use(new Port(sender, onWarning)));
      if (sender.linkType !== LINK_ETHERNET) {
        throw new DeviceError(`${quote(name)} is not an Ethernet port`);
      }
    }
    const paths = await this.#stages();
    for (const name of unidir ? [intf1] : [intf1, intf2]) {
      this.#captures.push(resources.use(openInlet(name, onWarning)));
    }
    const end = resources.use(new CaptureEnd(signal));
    this.#startedAt = this.#clock.now();
    this.#options.onReady?.();
    let nextProgress = 0, received = 0;
    try {
      for await (const [arrived, side] of batchesUntil(this.#captures, end)) {
        while (this.#suspended && !signal?.aborted) await this.#clock.sleep(10);
        for (let i = 0; i < arrived.count; i++) arrived.number[i] = ++received;
        arrived.direction.fill(side, 0, arrived.count);
        const batch = paths[side].reduce((batch, stage) => stage(batch), arrived);
        await this.#forward(batch, this.#ports[1 - side], end);
        if (this.#show) await this.#show(batch);
        if (this.#left === 0) break;
        if (this.#clock.now() < nextProgress) continue;
        nextProgress = this.#clock.now() + PROGRESS_EVERY_MS;
        onProgress?.(this.#stats());
      }
    } finally {
      for (const port of this.#ports) {
        port.drain(this.#clock, PROGRESS_EVERY_MS);
        this.#bytes -= BigInt(port.sender.queuedBytes?.() ?? 0);
      }
      onEnd?.(this.#stats());
    }
    return this.#stats();
  }

  /** The stages for frames from each side. */
  async #stages(): Promise<Stage[][]> {
    const { mac = [], edit, each, onWarning } = this.#options,
      names = this.#ports.map(({ sender }) => sender.name);
    const stations = new Stations(names.flatMap((name, side) => ownMac(name, mac[side])));
    const rule = await ruleTest(this.#options),
      editor = edit && await checkedEditStage(edit, onWarning);
    return names.map((name, side) =>
      [
        (batch: Batch) => batch.keep(stations.admits),
        rule && ((batch: Batch) => batch.keep(rule)),
        ...wireStages(name, this.#ports[1 - side].sender.mtu),
        editor,
        each && packetStage((packet) => each(packet, name)),
      ].filter((stage) => stage !== undefined)
    );
  }

  /** Sends the batch, and cuts it to the frames that were dealt with. */
  async #forward(batch: Batch, port: Port, end: CaptureEnd): Promise<void> {
    const clock = this.#clock;
    let next = 0, bytes = 0;
    while (next < batch.count && this.#left > 0) {
      if (performance.now() > end.at + LAST_FRAMES_MS) {
        this.#abandoned += batch.count - next;
        break;
      }
      const dealtWith = port.offer(
        batch,
        next,
        Math.min(batch.count, next + this.#left),
        { now: clock.now() },
      );
      for (let i = next; i < next + port.lastSent; i++) bytes += batch.captured[i];
      this.#left -= port.lastSent;
      next += dealtWith;
      if (dealtWith > 0) continue;
      clock.block(RETRY_PAUSE_MS);
      if (clock.turns.due(clock.now())) await clock.turns.take();
    }
    batch.count = next;
    this.#bytes += BigInt(bytes);
  }

  #stats(): BridgeStats {
    const ports = this.#ports.map(({ stats }) => ({ ...stats })),
      seconds = (this.#clock.now() - this.#startedAt) / 1000;
    const dropped = this.#captures.reduce((sum, capture) => sum + capture.counts().dropped, 0);
    return {
      ...sendStats(ports, this.#bytes, seconds, this.#options.signal?.aborted ?? false),
      captureDrops: dropped + this.#abandoned,
    };
  }
}

/**
 * Forwards frames between two ports until `limit` or `signal`, as `pktkit bridge` does.
 *
 * @example
 * ```ts ignore
 * await bridge({
 *   intf1: "lab0",
 *   intf2: "lab1",
 *   each: (packet) => packet.udp?.dstPort === 53 ? null : packet,
 *   signal: AbortSignal.timeout(200),
 * });
 * ```
 */
export async function bridge(options: BridgeOptions): Promise<BridgeStats> {
  return await new Bridge(options).run();
}
