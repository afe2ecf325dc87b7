// An open port: the loop that runs behind a script's back, and the calls that are under way on it.

import { DeviceError, quote } from "../../../codecs/base/errors.ts";
import { Draft } from "../../../codecs/edit/draft.ts";
import { Defragmenter } from "../../../codecs/flows/defragmenter.ts";
import { LINK_ETHERNET } from "../../../codecs/links/link_types.ts";
import type { Batch } from "../../../codecs/packets/batch.ts";
import { Packet } from "../../../codecs/packets/packet.ts";
import { Turns } from "../../core/process/event_loop.ts";
import { counted } from "../../core/values/figures.ts";
import type { Host } from "../../hosts/host.ts";
import { NO_HOST } from "../../hosts/hosts.ts";
import type { Tester } from "../../verify/tester.ts";
import { type Answers, Call, type CallSettings, ClosedPortError } from "./call.ts";
import { Deadlines } from "./deadlines.ts";
import { Dispatcher } from "./dispatcher.ts";
import { Inbox, type PacketTest } from "./inbox.ts";

/** On a silent link, timeouts are looked at this often. */
const IDLE_MS = 10;

export class Session {
  readonly host: Host;
  readonly inbox: Inbox;
  #tester: Tester;
  #deadlines = new Deadlines();
  #dispatcher: Dispatcher;
  #calls = new Set<Call>();
  /** Why the port is closed. */
  #end: unknown;
  #captureDrops = 0;
  #isWaking = false;
  #turns = new Turns();
  /** Where the answers are in the batch at hand. */
  #answerOffsets = new Set<number>();
  #packet = new Draft();
  #defragmenter = new Defragmenter();

  /** Takes over a tester with one host. */
  constructor(tester: Tester) {
    this.#tester = tester;
    [this.host] = tester.hosts!.list;
    this.inbox = new Inbox(this.#deadlines);
    this.#dispatcher = new Dispatcher(tester.hosts!, this.host, this.#deadlines);
    // The host keeps some ARP to itself, which may be just what a script has asked for.
    this.host.port.handlers.unshift((arrived) => this.#findAnswers(arrived));
    this.host.port.handlers.push((arrived) => this.#keepOthers(arrived));
    // The loop may be in mid-round when the script closes the port, so it frees the handles itself.
    tester.loop.listen(() => this.#goesOn(), IDLE_MS)
      .catch((fault) => this.close(fault))
      .finally(() => tester[Symbol.dispose]());
  }

  get captureDrops(): number {
    if (!this.#end) this.#captureDrops = this.host.port.capture!.counts().dropped;
    return this.#captureDrops;
  }

  call(packets: Iterable<Packet>, settings: CallSettings): Promise<Answers> {
    if (this.#end) throw this.#end;
    const { promise, resolve, reject } = Promise.withResolvers<Answers>();
    const call = new Call(packets, settings, ({ answers, routed, silentHops, silence }, fault) => {
      this.#calls.delete(call);
      if (fault) return reject(fault.error);
      if (routed === 0 && silentHops.size === 1) return reject(new DeviceError(silence));
      resolve(answers);
      if (silentHops.size === 0) return;
      const hosts = counted(silentHops.size, "silent neighbour");
      this.#tester.options.onWarning?.(`nothing was sent to ${hosts}; ${silence}`);
    });
    this.#calls.add(call);
    this.#dispatcher.enqueue(call);
    if (!this.#isWaking) this.#wake().catch((fault) => this.close(fault));
    return promise;
  }

  next(test: PacketTest, timeoutMs?: number): Promise<Packet | undefined> {
    if (this.#end instanceof ClosedPortError) return Promise.resolve(undefined);
    if (this.#end) throw this.#end;
    return this.inbox.next(test, timeoutMs);
  }

  close(fault?: unknown): void {
    if (this.#end) return;
    if (!fault) this.#captureDrops = this.captureDrops;
    this.#end = fault ?? new ClosedPortError(`the port ${quote(this.host.name)} has been closed`);
    for (const call of this.#calls) call.fail(this.#end);
    this.inbox.close(fault);
  }

  /** The loop may be asleep. One round sends what is new, and a second sees that it has left. */
  async #wake(): Promise<void> {
    this.#isWaking = true;
    // A script that only ever awaits `send` would starve its timers, and its other ports.
    await (this.#turns.due(performance.now()) ? this.#turns.take() : undefined);
    this.#isWaking = false;
    for (let round = 0; round < 2 && !this.#end; round++) this.#tester.loop.serve();
  }

  #goesOn(): boolean {
    if (this.#end) return false;
    const { heardUntil, capture } = this.host.port, now = performance.now();
    const lagMs = Math.max(0, this.#tester.loop.clock.at(now) - heardUntil) / 1e6;
    this.#deadlines.expire(now - lagMs - capture!.delayMs);
    return true;
  }

  #findAnswers(arrived: Batch): void {
    this.#answerOffsets.clear();
    for (let i = 0; i < arrived.count; i++) {
      if (this.#isAnswer(arrived, i)) this.#answerOffsets.add(arrived.offset[i]);
    }
  }

  #isAnswer(batch: Batch, i: number): boolean {
    const packet = this.#packet, defragmenter = this.#defragmenter;
    packet.use(batch);
    packet.open(batch, i, LINK_ETHERNET);
    if (packet.ipVersion === 0 || !packet.fragment) {
      return this.#dispatcher.hear(packet, () => Packet.from(batch, i));
    }
    defragmenter.expire(batch.seconds[i]);
    const isWhole = batch !== defragmenter.whole && defragmenter.add(batch, i, packet, 0);
    if (isWhole) this.#isAnswer(defragmenter.whole, 0);
    return false;
  }

  #keepOthers(arrived: Batch): void {
    this.#dispatcher.releaseHops();
    for (let i = 0; i < arrived.count; i++) {
      if (arrived.port[i] === NO_HOST || this.#answerOffsets.has(arrived.offset[i])) continue;
      this.inbox.add(Packet.from(arrived, i));
    }
  }
}
