// Takes each packet of each call through its next hop, its turn, its tries and its answer.

import { DeviceError, quote } from "../../../codecs/base/errors.ts";
import type { Draft } from "../../../codecs/edit/draft.ts";
import type { Packet } from "../../../codecs/packets/packet.ts";
import { ETHERNET_DST } from "../../../codecs/protocols/link/ethernet.ts";
import { Fifo } from "../../core/values/fifo.ts";
import type { Host, Neighbour } from "../../hosts/host.ts";
import { type Hosts, silenceOf } from "../../hosts/hosts.ts";
import { readNeighbourMessage } from "../../hosts/neighbour_messages.ts";
import { formatIp } from "../../hosts/options.ts";
import type { Call } from "./call.ts";
import type { Deadline, Deadlines } from "./deadlines.ts";
import { Framer } from "./framing.ts";
import { answerOf, questionOf } from "./matching.ts";
import { PendingRequests, type Request } from "./pending.ts";

/** Half of what the loop reads in a round, so that answers cannot pile up. */
const STEPS_PER_ROUND = 128;
/** As Linux asks. */
const ASKINGS = 3, ASK_EVERY_MS = 1000;

interface Exchange extends Request {
  readonly call: Call;
  readonly index: number;
  tries: number;
  deadline?: Deadline;
}

/** Is told when a next hop has answered, or has been given up. */
type HopWaiter = (hop: Neighbour) => void;

export class Dispatcher {
  #framer: Framer;
  #pending = new PendingRequests<Exchange>();
  #queued = new Fifo<Call>();
  #awaitedHops = new Map<Neighbour, HopWaiter[]>();
  /** Awaited hops that have spoken in this batch. */
  #heardHops: Neighbour[] = [];
  /** What was given to the loop in the last round. A packet that awaits no answer has its index. */
  #leaving: { call: Call; index?: number }[] = [];
  #failed = 0;

  constructor(readonly hosts: Hosts, readonly host: Host, readonly deadlines: Deadlines) {
    this.#framer = new Framer(host);
  }

  /** Gives a call its turns to send, for as long as it has anything. */
  enqueue(call: Call): void {
    if (call.isQueued) return;
    call.isQueued = true;
    this.#queued.push(call);
    this.hosts.loop.actor = this.#act;
  }

  /** Sees a packet before the host does, and says whether it was an answer. */
  hear(packet: Draft, copy: () => Packet): boolean {
    if (this.#awaitedHops.size > 0) {
      const message = readNeighbourMessage(packet);
      const hop = message && this.host.neighbours.get(formatIp(message.address));
      if (hop) this.#heardHops.push(hop);
    }
    const answer = this.#pending.isEmpty ? undefined : answerOf(packet);
    const exchange = answer && this.#pending.find(answer);
    if (exchange) this.#finish(exchange, copy());
    return exchange !== undefined;
  }

  /** Once the host has seen the batch too. */
  releaseHops(): void {
    for (const hop of this.#heardHops.splice(0)) if (hop.isKnown) this.#release(hop);
  }

  #act = (): number => {
    this.#settleLeaving();
    const now = performance.now();
    let room = STEPS_PER_ROUND, waitMs = Infinity;
    for (let turns = this.#queued.size; turns > 0 && room > 0; turns--) {
      const call = this.#queued.shift()!;
      for (; room > 0 && call.hasWork && call.waitMs(now) === 0; room--) {
        if (call.steps.size === 0) this.#takeFrom(call);
        if (call.steps.size > 0 && call.waitMs(now) === 0) call.sendNext(now);
      }
      call.isQueued = call.hasWork;
      if (!call.isQueued) continue;
      this.#queued.push(call);
      waitMs = Math.min(waitMs, call.waitMs(now));
    }
    if (room === 0 || this.#leaving.length > 0) return 0;
    // With an actor, the loop wakes every millisecond.
    if (this.#queued.size === 0) this.hosts.loop.actor = undefined;
    return waitMs;
  };

  /** The loop acts again only when it has dealt with all that it was given. */
  #settleLeaving(): void {
    const { sender, stats } = this.host.port.sender!, hasFailed = stats.failed > this.#failed;
    this.#failed = stats.failed;
    for (const { call, index } of this.#leaving.splice(0)) {
      if (hasFailed) {
        const cause = sender.hasCarrier() && sender.reason || "it is down, or has no carrier";
        call.fail(new DeviceError(`cannot send on ${quote(sender.name)}: ${cause}`));
      } else if (index !== undefined) call.settle(index);
    }
  }

  #later(call: Call, step: () => void): void {
    call.steps.push(step);
    this.enqueue(call);
  }

  #takeFrom(call: Call): void {
    try {
      const packet = call.take();
      if (packet) this.#route(call, packet, call.answers.length - 1);
    } catch (error) {
      call.fail(error);
    }
  }

  #route(call: Call, packet: Packet, index: number): void {
    const outgoing = this.#framer.frame(packet), { frame } = outgoing;
    const question = call.settings.timeoutMs === undefined ? undefined : questionOf(outgoing);
    const goOn = (): void => {
      call.routed++;
      if (!question) return this.#later(call, () => call.isOver || this.#put(call, frame, index));
      const start = (): void => this.#later(call, () => this.#try(exchange));
      const state = { tries: 0, isOut: false, isOver: false };
      const exchange: Exchange = { call, index, frame, question, start, ...state };
      this.#pending.add(exchange);
    };
    if (!outgoing.hop) return goOn();
    this.#await(this.host.neighbour(outgoing.hop), call, (hop) => {
      if (!hop.isKnown) return this.#giveUp(call, index, hop);
      frame.set(hop.mac, ETHERNET_DST);
      goOn();
    });
  }

  #put(call: Call, frame: Uint8Array, index?: number): void {
    this.hosts.loop.replies.add(this.host.port.index, frame);
    this.#leaving.push({ call, index });
  }

  #try(exchange: Exchange): void {
    const { call, frame } = exchange, { timeoutMs, retries = 0 } = call.settings;
    if (exchange.isOver) return;
    if (call.isOver) return this.#finish(exchange);
    this.#put(call, frame);
    exchange.isOut = true;
    exchange.deadline = this.deadlines.set(timeoutMs!, () => {
      if (exchange.tries++ < retries) exchange.start();
      else this.#finish(exchange);
    });
  }

  #finish(exchange: Exchange, answer?: Packet): void {
    if (exchange.deadline) exchange.deadline.action = undefined;
    this.#pending.remove(exchange);
    exchange.call.settle(exchange.index, answer);
  }

  #await(hop: Neighbour, call: Call, waiter: HopWaiter): void {
    if (hop.isKnown) return waiter(hop);
    const waiters = this.#awaitedHops.get(hop);
    if (waiters) return void waiters.push(waiter);
    this.#awaitedHops.set(hop, [waiter]);
    this.#ask(hop, call, ASKINGS);
  }

  #ask(hop: Neighbour, call: Call, left: number): void {
    if (hop.isKnown || left === 0) return this.#release(hop);
    this.#later(call, () => {
      if (hop.isKnown) return;
      this.hosts.ask(hop);
      this.#leaving.push({ call });
      this.deadlines.set(ASK_EVERY_MS, () => this.#ask(hop, call, left - 1));
    });
  }

  #release(hop: Neighbour): void {
    const waiters = this.#awaitedHops.get(hop) ?? [];
    this.#awaitedHops.delete(hop);
    if (!hop.isKnown && !this.#isGateway(hop)) this.host.neighbours.delete(formatIp(hop.address));
    for (const waiter of waiters) waiter(hop);
  }

  #isGateway({ address }: Neighbour): boolean {
    return this.host.identity.gateways.includes(address);
  }

  #giveUp(call: Call, index: number, hop: Neighbour): void {
    if (call.isOver) return;
    call.silence ||= silenceOf(hop);
    if (this.#isGateway(hop)) return call.fail(new DeviceError(silenceOf(hop)));
    call.silentHops.add(formatIp(hop.address));
    call.settle(index);
  }
}
