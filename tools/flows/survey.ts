// One reading of a capture through the flow tracker, and its flows as plain objects.

import { colonHex, dottedQuad } from "../../codecs/base/addresses.ts";
import { withMemoryNamed } from "../../codecs/base/memory.ts";
import { communityId } from "../../codecs/flows/community_id.ts";
import { FlowKey, isIcmp, VLANS } from "../../codecs/flows/key.ts";
import { FlowNames } from "../../codecs/flows/names.ts";
import { FlowTracker } from "../../codecs/flows/tracker.ts";
import { vlanIds } from "../../codecs/flows/vlans.ts";
import { ipProtocolKeyword } from "../../codecs/protocols/network/ip_keywords.ts";
import { IP_ICMPV6, IP_TCP } from "../../codecs/protocols/numbers.ts";
import type { Batches } from "../core/pipeline/stages.ts";
import type { Flow, FlowEnding, FlowEnds, FlowTotals, TrackingOptions } from "./types.ts";

/** Somebody is waiting to hear that a connection has closed. */
const LIVE_LINGER_SECONDS = 2;
/** The latest second that a `Date` holds. */
const MAX_SECONDS = 8.64e12;

export class Survey {
  readonly tracker: FlowTracker;
  readonly names: FlowNames;
  #key = new FlowKey();
  #address = new Uint8Array(16);
  #second = NaN;
  #secondText = "";

  constructor(options: TrackingOptions, readonly isLive = false) {
    this.tracker = new FlowTracker(options, isLive ? LIVE_LINGER_SECONDS : undefined);
    this.names = new FlowNames(this.tracker.table);
    this.tracker.listen(this.names);
  }

  /**
   * Reads the batches and ends all flows, and yields after each bounded part of that. If the source
   * fails, the flows so far are ended before its error is thrown.
   */
  async *steps(batches: Batches): AsyncGenerator<void> {
    const { tracker } = this;
    let isReading = true;
    try {
      for await (const batch of batches) {
        isReading = false;
        yield* tracker.add(batch);
        // On a silent link, time goes by the clock that stamps the packets.
        if (this.isLive && batch.count === 0) {
          yield* tracker.advance(Math.floor(Date.now() / 1000));
        }
        isReading = true;
      }
    } catch (error) {
      if (isReading) yield* tracker.finish();
      throw withMemoryNamed(error);
    }
    yield* tracker.finish();
  }

  /** The flows of the batches, each when it has ended. */
  async *flows(batches: Batches): AsyncGenerator<Flow> {
    const ended: Flow[] = [];
    this.tracker.listen({ onEnd: (slot, ending) => ended.push(this.flow(slot, ending)) });
    for await (const _ of this.steps(batches)) yield* ended.splice(0);
  }

  ends(slot: number): FlowEnds {
    const key = this.tracker.table.keyOf(slot, this.#key), { protocol, hasPorts } = key;
    const showsPorts = hasPorts && !isIcmp(protocol), vlans = key.words[VLANS];
    return {
      number: this.tracker.tallies.number(slot),
      protocol: protocol === IP_ICMPV6 ? "icmpv6" : ipProtocolKeyword(protocol) ?? String(protocol),
      client: this.#addressOf(key, 0),
      clientPort: showsPorts ? key.srcPort : undefined,
      server: this.#addressOf(key, 1),
      serverPort: showsPorts ? key.dstPort : undefined,
      icmpType: hasPorts && !showsPorts ? key.srcPort : undefined,
      vlans: vlans === 0 ? undefined : vlanIds(vlans),
    };
  }

  /** For a listener's `onEnd`. Its fields are written out, so that all flows have one shape. */
  flow(slot: number, ending: FlowEnding): Flow {
    const { tallies, connections } = this.tracker, ends = this.ends(slot), key = this.#key;
    const tcp = key.protocol === IP_TCP && key.hasPorts ? connections.figures(slot) : undefined;
    return {
      number: ends.number,
      protocol: ends.protocol,
      client: ends.client,
      clientPort: ends.clientPort,
      server: ends.server,
      serverPort: ends.serverPort,
      icmpType: ends.icmpType,
      vlans: ends.vlans,
      start: this.#timeText(tallies.seconds(slot), tallies.nanos(slot)),
      duration: tallies.durationNanos(slot) / 1e9,
      packets: tallies.packets(slot, 0) + tallies.packets(slot, 1),
      bytes: tallies.bytes(slot, 0) + tallies.bytes(slot, 1),
      packetsToServer: tallies.packets(slot, 0),
      bytesToServer: tallies.bytes(slot, 0),
      packetsToClient: tallies.packets(slot, 1),
      bytesToClient: tallies.bytes(slot, 1),
      ending,
      handshake: tcp?.handshake,
      rttMicros: tcp?.rttMicros,
      retransmissions: tcp?.retransmissions,
      outOfOrder: tcp?.outOfOrder,
      gaps: tcp?.gaps,
      missingBytes: tcp?.missingBytes,
      conflicts: tcp?.conflicts,
      serverName: this.names.name(slot),
      nameSource: this.names.source(slot),
      communityId: communityId(key),
    };
  }

  totals(): FlowTotals {
    const { counts, table, connections, fragments } = this.tracker;
    const { overflows } = connections.streams;
    return { ...counts, evicted: table.evicted, overflows, fragments: { ...fragments.counts } };
  }

  /** Past the cache of recent addresses, whose churn would fill the old heap. */
  #addressOf(key: FlowKey, side: number): string {
    const size = key.copyAddress(side, this.#address);
    return size === 4 ? dottedQuad(this.#address, 0) : colonHex(this.#address, 0);
  }

  /** A damaged record may have any number of nanoseconds, and a time that no calendar has. */
  #timeText(seconds: number, nanos: number): string {
    const carry = Math.floor(nanos / 1e9);
    const second = Math.max(-MAX_SECONDS, Math.min(seconds + carry, MAX_SECONDS));
    if (second !== this.#second) {
      this.#second = second;
      this.#secondText = new Date(second * 1000).toISOString().slice(0, -"000Z".length);
    }
    return `${this.#secondText}${String(nanos - carry * 1e9).padStart(9, "0")}Z`;
  }
}
