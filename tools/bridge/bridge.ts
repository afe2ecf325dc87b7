// Forwards frames between two ports. It takes only what comes in, so it never sees its own output.

import { fcsRemover } from "../../codecs/edit/fcs.ts";
import { parseMac } from "../../codecs/base/addresses.ts";
import { DeviceError, OptionError, quote } from "../../codecs/base/errors.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import type { Batch, Stage } from "../../codecs/packets/batch.ts";
import type { Packet } from "../../codecs/packets/packet.ts";
import { NetworkInterface } from "../../ffi/linux.ts";
import { type EditOptions, editSchema } from "../core/edit/options.ts";
import { timeShiftError } from "../core/edit/warnings.ts";
import { CaptureEnd } from "../core/pipeline/drain.ts";
import type { PacketFunction } from "../core/pipeline/packet_stage.ts";
import { applyStages, flushed } from "../core/pipeline/stages.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import type { Handler } from "../core/ports/listener.ts";
import { senderShape } from "../core/ports/options.ts";
import { PortLoop } from "../core/ports/port_loop.ts";
import type { SenderOptions } from "../core/ports/senders.ts";
import { Shown } from "../core/ports/shown.ts";
import type { SendStats } from "../core/ports/stats.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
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

function ownMac(name: string, given: string | undefined): Uint8Array {
  if (given !== undefined) {
    const mac = parseMac(given);
    if (!mac) throw new OptionError("mac", `${quote(given)} is not a MAC address`);
    return mac;
  }
  using port = new NetworkInterface(name);
  return port.mac;
}

/** Each frame goes by its own direction, since fragments that were held may be from either side. */
function crossed(batch: Batch): Batch {
  for (let i = 0; i < batch.count; i++) batch.port[i] = 1 - batch.direction[i];
  return batch;
}

/** A port loop with no lane, whose handler sends what comes in at one port out of the other. */
export class Bridge {
  readonly loop: PortLoop;
  #options: BridgeOptions;
  #shown: Shown | undefined;
  /** Frames for which there was no time left after a stop. */
  #abandoned = 0;
  #startedAt = NaN;

  /** `show` gets the frames that are forwarded. */
  constructor(given: BridgeOptions, show?: (batch: Batch) => Promise<void>) {
    const options = validate(bridgeSchema, given);
    if (options.intf1 === options.intf2) {
      throw new OptionError("intf2", "must be another port than the first");
    }
    if (options.edit?.timeShift !== undefined) throw timeShiftError();
    this.#options = options;
    this.#shown = show && new Shown(show);
    const onReplied = this.#shown?.add.bind(this.#shown);
    this.loop = new PortLoop({ ...options, replyLimit: options.limit, onReplied });
  }

  /** `onEnd` gets the statistics however it ends, once the ports have opened. */
  async run(onEnd?: (stats: BridgeStats) => void): Promise<BridgeStats> {
    const { intf1, intf2, unidir, mac, signal, onWarning } = this.#options;
    if (Deno.build.os === "darwin" && mac?.length !== 2) {
      throw new OptionError("mac", "give one for each port: on macOS their own are not known");
    }
    using loop = this.loop;
    using end = new CaptureEnd(signal);
    for (const name of [intf1, intf2]) {
      const { sender } = await loop.sendOn(name);
      if (sender.linkType === LINK_ETHERNET) continue;
      throw new DeviceError(`${quote(name)} is not an Ethernet port`);
    }
    const { forward, stages } = await this.#forwarder();
    for (const name of unidir ? [intf1] : [intf1, intf2]) {
      loop.listenUntil(end, name, openInlet(name, onWarning), forward);
    }
    this.#startedAt = performance.now();
    this.#options.onReady?.();
    try {
      await this.#listen(end);
      for (const held of flushed(stages)) {
        loop.replies.forward(crossed(held));
        await this.#listen(end);
      }
    } finally {
      loop.drainReplies();
      onEnd?.(this.#stats());
    }
    return this.#stats();
  }

  async #forwarder(): Promise<{ forward: Handler; stages: Stage[] }> {
    const { mac = [], each } = this.#options;
    const { ports } = this.loop;
    const stations = new Stations(ports.map(({ name, index }) => ownMac(name, mac[index])));
    const wires = ports.map(({ name, index }) =>
      wireStages(name, ports[1 - index].sender!.sender.mtu)
    );
    let side = 0, received = 0;
    const forWire: Stage = (batch) => applyStages(wires[side], batch);
    const stages = await stagesOf({
      ...this.#options,
      beforeIntake: [forWire, fcsRemover()],
      each: each && ((packet) => each(packet, ports[side].name)),
    });
    for (const stage of stages) stage.prepareToSend?.();
    const forward: Handler = (arrived, replies) => {
      side = arrived.port[0];
      for (let i = 0; i < arrived.count; i++) arrived.number[i] = ++received;
      arrived.direction.fill(side, 0, arrived.count);
      replies.forward(crossed(applyStages(stages, arrived.keep(stations.admits))));
    };
    return { forward, stages };
  }

  #listen(end: CaptureEnd): Promise<void> {
    const { loop } = this;
    let nextProgress = 0;
    return loop.listen(async () => {
      await this.#shown?.flush();
      const now = performance.now();
      if (now >= nextProgress) {
        nextProgress = now + PROGRESS_EVERY_MS;
        this.#options.onProgress?.(this.#stats());
      }
      if (loop.hasReachedReplyLimit) return false;
      if (now > end.at + LAST_FRAMES_MS) this.#abandoned += loop.replies.abandon();
      return loop.isUnfinished;
    });
  }

  #stats(): BridgeStats {
    const stats = this.loop.stats((performance.now() - this.#startedAt) / 1000);
    return { ...stats, captureDrops: this.loop.captureDrops + this.#abandoned };
  }
}
