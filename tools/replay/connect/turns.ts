// Who speaks when. In TCP the acknowledgments say so, whatever order the capture has its packets in.

import { concatBytes } from "../../../codecs/base/bytes.ts";

export const CLIENT = 0, SERVER = 1;

/** All that one side says before the other speaks. */
export interface Turn {
  side: number;
  /** The datagrams, or the one run of a stream. */
  messages: Uint8Array[];
  /** The client then closes its half of the connection. */
  closes?: boolean;
}

/** Whether the client only closes in it. Such a last turn is not counted. */
export function isBareClose(turn: Turn | undefined): boolean {
  return turn?.closes === true && turn.messages[0].length === 0;
}

/** A segment with data, or the client's FIN, which counts as one more byte. */
export interface Mark {
  sequence: number;
  size: number;
  acknowledgment: number | undefined;
  /** How many of the other side's marks the capture has before it. */
  peerMarks: number;
}

/** One direction of a connection. */
export class Half {
  /** The stream up to its first gap. */
  readonly chunks: Uint8Array[] = [];
  readonly marks: Mark[] = [];
  /** The size of its first gap, if it has one. */
  missing: number | undefined;
  /** The sequence number of its first byte, if its SYN was captured. */
  start: number | undefined;
  isSeen = false;
  hasFin = false;
}

/** The bytes from `from` up to the next piece's were sent once `after` of the other side's had come. */
interface Piece {
  from: number;
  after: number;
}

function startOf({ start, marks }: Half): number {
  const earlier = (least: number, { sequence }: Mark): number =>
    (sequence - least | 0) < 0 ? sequence : least;
  return start ?? marks.reduce(earlier, marks[0]?.sequence ?? 0);
}

/** For each count of marks, how far into the stream they reach. */
function reachesOf(half: Half): number[] {
  const start = startOf(half), reaches = [0];
  for (const { sequence, size } of half.marks) {
    reaches.push(Math.max(reaches.at(-1)!, (sequence - start | 0) + size));
  }
  return reaches;
}

/** A segment without a sound acknowledgment comes after all that the capture has before it. */
function piecesOf(own: Half, peer: Half): Piece[] {
  const start = startOf(own), peerStart = startOf(peer), reaches = reachesOf(peer);
  const most = peer.missing === undefined ? reaches.at(-1)! + 1 : Infinity;
  const offsetOf = ({ sequence }: Mark): number => sequence - start | 0;
  const pieces: Piece[] = [];
  let covered = 0;
  for (const mark of own.marks.toSorted((a, b) => offsetOf(a) - offsetOf(b))) {
    const from = Math.max(covered, offsetOf(mark)), to = offsetOf(mark) + mark.size;
    if (to <= covered) continue;
    covered = to;
    const acked = mark.acknowledgment === undefined ? -1 : mark.acknowledgment - peerStart | 0;
    const isSound = acked >= 0 && acked <= most;
    pieces.push({ from, after: isSound ? acked : reaches[mark.peerMarks] });
  }
  // A retransmission acknowledges more than its lost original did, which later bytes still show.
  for (let n = pieces.length - 2; n >= 0; n--) {
    pieces[n].after = Math.min(pieces[n].after, pieces[n + 1].after);
  }
  return pieces;
}

class Speaker {
  /** How much it has said. */
  position = 0;
  readonly bytes: Uint8Array;
  readonly end: number;
  #pieces: Piece[];
  #next = 0;

  constructor(readonly side: number, readonly own: Half, peer: Half) {
    this.bytes = concatBytes(own.chunks);
    const closes = side === CLIENT && own.hasFin && own.missing === undefined;
    this.end = this.bytes.length + (closes ? 1 : 0);
    this.#pieces = piecesOf(own, peer).filter(({ from }) => from < this.end);
  }

  get isDone(): boolean {
    return this.#next === this.#pieces.length;
  }

  /** Whether what it waits for is not lost in a gap of the other side's. */
  mayGoOn(peer: Speaker): boolean {
    return !this.isDone && (peer.own.missing === undefined || this.needs <= peer.end);
  }

  get needs(): number {
    return this.#pieces[this.#next].after;
  }

  /** Says all that needs no more than this much of the other side's. */
  speak(heard: number): boolean {
    const first = this.#next;
    while (!this.isDone && this.needs <= heard) this.#next++;
    if (this.#next === first) return false;
    this.position = this.#pieces[this.#next]?.from ?? this.end;
    return true;
  }
}

/** The turns before any gap. */
export function tcpTurns(halves: readonly Half[]): Turn[] {
  const client = new Speaker(CLIENT, halves[CLIENT], halves[SERVER]);
  const server = new Speaker(SERVER, halves[SERVER], halves[CLIENT]);
  const spans: { speaker: Speaker; from: number; to: number }[] = [];
  function speak(speaker: Speaker, heard: number): boolean {
    const from = speaker.position, last = spans.at(-1);
    if (!speaker.speak(heard)) return false;
    if (last?.speaker === speaker) last.to = speaker.position;
    else spans.push({ speaker, from, to: speaker.position });
    return true;
  }
  for (;;) {
    if (speak(client, server.position) || speak(server, client.position)) continue;
    // Each waits for the other, or for a FIN that is not played.
    if (client.mayGoOn(server)) speak(client, client.needs);
    else if (server.mayGoOn(client)) speak(server, server.needs);
    else break;
  }
  // Half a request may be another request.
  const last = spans.at(-1), hasGap = client.own.missing !== undefined;
  if (hasGap && last?.speaker === client && last.to === client.end) spans.pop();
  return spans.map(({ speaker: { side, bytes }, from, to }) => (
    { side, messages: [bytes.subarray(from, to)], closes: to > bytes.length }
  ));
}
