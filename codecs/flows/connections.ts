// The life of each TCP connection: its handshake, its close, and what went wrong between them.

import { longer } from "../matching/growth.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import type { InnerPacket } from "./inner_packet.ts";
import { CONFLICT, FRESH } from "./pieces.ts";
import { FILLS_HOLE, Reassembler, type StreamReceiver } from "./reassembler.ts";
import type { TcpSegment } from "./tcp_segment.ts";

const { ACK, FIN, RST, SYN } = tcp;

const RETRANSMISSIONS = 0, OUT_OF_ORDER = 1, GAPS = 2, MISSING = 3, CONFLICTS = 4, WORDS = 5;
/** The first is shifted by the side. `BEGUN`: there has been more than SYNs and resets. */
const SENT_SYN = 1, SERVER_SYN = 2, BOTH_SYNS = SENT_SYN | SERVER_SYN;
const TIMED = 4, BEGUN = 8, RESET = 16, REFUSED = 32, CLIENT_BEGUN = 64;
/** Where the round trip is not known, a hole that is filled sooner than this was a reordering. */
const REORDERING_NANOS = 3e6;

/** What is known of a TCP connection beside its packets. */
export interface TcpFigures {
  /** Whether the SYNs of both sides were captured. If not, a stream's start may be missing. */
  handshake: boolean;
  /** From the client's SYN to its acknowledgment of the server's, in microseconds. */
  rttMicros?: number;
  /** Segments that repeat earlier ones, or that fill a hole a round trip or more after it opened. */
  retransmissions: number;
  /** Segments that fill a hole sooner. */
  outOfOrder: number;
  /** Runs of bytes that were sent and are not in the capture. */
  gaps: number;
  /** The bytes in those gaps. */
  missingBytes: number;
  /** Segments that contradict an earlier copy of their bytes, or have data after the FIN. */
  conflicts: number;
}

export class Connections {
  readonly streams: Reassembler;
  #flags = new Uint8Array(0);
  /** That of the client's last SYN, and once `TIMED` the round trip's. In nanoseconds. */
  #times = new Float64Array(0);
  /** Written only where there is something to count, so that most of its pages take no memory. */
  #counts = new Float64Array(0);

  constructor(receiver: StreamReceiver) {
    this.streams = new Reassembler({
      ...receiver,
      onGap: (direction, size, isBeforeStart) => {
        this.#counts[(direction >> 1) * WORDS + GAPS]++;
        this.#counts[(direction >> 1) * WORDS + MISSING] += size;
        receiver.onGap(direction, size, isBeforeStart);
      },
    });
  }

  resize(rows: number): void {
    this.#counts = longer(this.#counts, rows * WORDS);
    this.#flags = longer(this.#flags, rows);
    this.#times = longer(this.#times, rows);
    this.streams.resize(2 * rows);
  }

  begin(slot: number): void {
    const counts = this.#counts;
    for (let at = slot * WORDS; at < (slot + 1) * WORDS; at++) if (counts[at] !== 0) counts[at] = 0;
    this.#flags[slot] = 0;
  }

  /** Whether the segment belongs to a new connection between the same ports. */
  isReused(slot: number, side: number, { flags, sequence, size }: TcpSegment): boolean {
    const { streams } = this, direction = 2 * slot + side;
    if (flags & RST) return false;
    if ((flags & SYN) === 0) {
      return size > 0 && this.closure(slot) !== undefined && streams.isFar(direction, sequence);
    }
    if (!streams.mayStartAt(direction, sequence + 1 | 0)) return true;
    if (!streams.isKnown(direction)) return this.closure(slot) === "reset";
    // The very same SYN, as in a capture that was replayed twice.
    const state = this.#flags[slot];
    if (flags & ACK || (state & SENT_SYN << side) === 0 || (state & BEGUN) === 0) return false;
    return (state & RESET) !== 0 ||
      (streams.isFinished(direction) && streams.isFinished(direction ^ 1));
  }

  /** Takes a segment that came `time` nanoseconds into its flow. */
  add(slot: number, side: number, segment: TcpSegment, packet: InnerPacket, time: number): void {
    const { streams } = this, counts = this.#counts, at = slot * WORDS, direction = 2 * slot + side;
    const { flags, size } = segment, before = this.#flags[slot];
    if (flags & RST) {
      const isRefusal = side === 1 && (before & (BOTH_SYNS | BEGUN)) === SENT_SYN;
      this.#flags[slot] |= isRefusal ? REFUSED : RESET;
      return;
    }
    let sequence = segment.sequence, outcome = FRESH, isRepeat = false;
    if (flags & SYN) {
      isRepeat = (before & SENT_SYN << side) !== 0;
      sequence = sequence + 1 | 0;
      this.#synchronize(slot, side, segment, time);
    } else if ((before & CLIENT_BEGUN) === 0) this.#establish(slot, side, flags, time);
    if (flags & ACK) streams.acknowledge(direction ^ 1, segment.acknowledgment, size > 0);
    if (size === 0) streams.sent(direction, sequence, 0);
    else {
      const { bytes, view, end } = packet;
      outcome = streams.add(direction, sequence, size, bytes, view, segment.data, end, time);
    }
    if (flags & FIN) {
      isRepeat ||= size === 0 && streams.hasFin(direction);
      streams.close(direction, sequence + size | 0);
    }
    if (outcome === FRESH && !isRepeat) return;
    if (outcome === CONFLICT) counts[at + CONFLICTS]++;
    const patience = before & TIMED ? this.#times[slot] : REORDERING_NANOS;
    const isReordered = outcome === FILLS_HOLE && time - streams.holeSince < patience;
    counts[at + (isReordered ? OUT_OF_ORDER : RETRANSMISSIONS)]++;
  }

  /** Whether the connection has got past its SYNs. */
  hasBegun(slot: number): boolean {
    return (this.#flags[slot] & BEGUN) !== 0;
  }

  /** How the connection was ended, if it was. */
  closure(slot: number): "closed" | "reset" | "refused" | undefined {
    const state = this.#flags[slot];
    if (this.streams.hasFin(2 * slot) && this.streams.hasFin(2 * slot + 1)) return "closed";
    if (state & RESET) return "reset";
    return (state & (REFUSED | SERVER_SYN)) === REFUSED ? "refused" : undefined;
  }

  /** Passes on what both directions still hold. */
  end(slot: number): void {
    this.streams.end(2 * slot);
    this.streams.end(2 * slot + 1);
  }

  figures(slot: number): TcpFigures {
    const counts = this.#counts, at = slot * WORDS, state = this.#flags[slot];
    return {
      handshake: (state & BOTH_SYNS) === BOTH_SYNS,
      rttMicros: state & TIMED ? this.#times[slot] / 1e3 : undefined,
      retransmissions: counts[at + RETRANSMISSIONS],
      outOfOrder: counts[at + OUT_OF_ORDER],
      gaps: counts[at + GAPS],
      missingBytes: counts[at + MISSING],
      conflicts: counts[at + CONFLICTS],
    };
  }

  #synchronize(slot: number, side: number, segment: TcpSegment, time: number): void {
    const { streams } = this, direction = 2 * slot + side, state = this.#flags[slot];
    streams.open(direction, segment.sequence + 1 | 0);
    const other = direction ^ 1, { acknowledgment } = segment;
    if (segment.flags & ACK && streams.mayStartAt(other, acknowledgment)) {
      streams.open(other, acknowledgment);
    }
    if (side === 0 && (state & BEGUN) === 0) this.#times[slot] = time;
    this.#flags[slot] = state | SENT_SYN << side;
  }

  #establish(slot: number, side: number, flags: number, time: number): void {
    const state = this.#flags[slot];
    const isThirdStep = side === 0 && flags & ACK && (state & BOTH_SYNS) === BOTH_SYNS;
    const isTimed = isThirdStep && time >= this.#times[slot];
    if (isTimed) this.#times[slot] = time - this.#times[slot];
    this.#flags[slot] = state | BEGUN | (side === 0 ? CLIENT_BEGUN : 0) | (isTimed ? TIMED : 0);
  }
}
