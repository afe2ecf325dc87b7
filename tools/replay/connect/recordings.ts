// The TCP and UDP conversations of a capture, as turns to play.

import { getU16 } from "../../../codecs/base/bytes.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import { InnerPacket } from "../../../codecs/flows/inner_packet.ts";
import { TcpSegment } from "../../../codecs/flows/tcp_segment.ts";
import type { FlowEnding, FlowListener } from "../../../codecs/flows/tracker.ts";
import type { Batch } from "../../../codecs/packets/batch.ts";
import { ABSENT } from "../../../codecs/packets/layout.ts";
import { IP_TCP, IP_UDP } from "../../../codecs/protocols/numbers.ts";
import { ACK, FIN, RST, SYN } from "../../../codecs/protocols/transport/tcp.ts";
import { udp, UDP_SIZE } from "../../../codecs/protocols/transport/udp.ts";
import { MAX_CAPTURED_BYTES, MAX_CAPTURED_PACKETS } from "../../conversations/captured_scripts.ts";
import { counted, whole } from "../../core/values/figures.ts";
import { FlowInput } from "../../flows/input.ts";
import { Survey } from "../../flows/survey.ts";
import type { FlowEnds } from "../../flows/types.ts";
import { CLIENT, Half, SERVER, tcpTurns, type Turn } from "./turns.ts";
import type { ServerReplayOptions } from "./types.ts";

const SIDE_NAMES = ["client", "server"];

export interface Recording {
  ends: FlowEnds;
  turns: Turn[];
  /** What the capture lacks after these turns. */
  gap?: string;
  /** The capture ends before the server could reply to the last turn. */
  isOpenEnded?: boolean;
}

/** A flow that is being read. It is recorded from its first payload on. */
interface Draft {
  halves: Half[];
  recording?: Recording;
  /** The datagram whose header has been seen, and whose payload should follow. */
  owed?: { side: number; size: number };
}

const gapText = (side: number, size: number): string =>
  `the capture lacks ${counted(size, "byte")} from the ${SIDE_NAMES[side]}`;

class Recorder implements FlowListener {
  /** In the order of their first payloads. */
  readonly recordings: Recording[] = [];
  readonly counts = { otherPackets: 0, empty: 0, midStream: 0 };
  #drafts = new Map<number, Draft>();
  #packet = new InnerPacket();
  #segment = new TcpSegment();
  #packets = 0;
  #bytes = 0;

  constructor(readonly survey: Survey, readonly limit: number) {}

  onStart(slot: number): void {
    if (this.recordings.length < this.limit && this.#isPlayable(slot)) {
      this.#drafts.set(slot, { halves: [new Half(), new Half()] });
    }
  }

  onPacket(slot: number, batch: Batch, i: number, side: number): void {
    if (!this.#isPlayable(slot)) this.counts.otherPackets++;
    const draft = this.#drafts.get(slot), packet = this.#packet;
    if (!draft || !packet.of(batch, i)) return;
    const { protocol, transport } = packet.layout;
    if (protocol === IP_TCP && this.#segment.of(packet)) this.#mark(slot, draft, side);
    if (protocol !== IP_UDP || transport === ABSENT || transport + UDP_SIZE > packet.end) return;
    const size = Math.max(0, getU16(packet.bytes, transport + udp.offsets.length) - UDP_SIZE);
    if (!this.#record(slot, draft)) return;
    this.#missOwed(draft);
    draft.owed = { side, size };
    if (size === 0) this.onDatagram(slot, side, packet.bytes, 0, 0);
  }

  onDatagram(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    const draft = this.#drafts.get(slot);
    if (!draft || !this.#record(slot, draft)) return;
    const { size } = draft.owed ?? { size: end - at }, recording = draft.recording!;
    draft.owed = undefined;
    if (end - at < size) recording.gap ??= gapText(side, size - (end - at));
    if (recording.gap) return;
    if (recording.turns.at(-1)?.side !== side) recording.turns.push({ side, messages: [] });
    recording.turns.at(-1)!.messages.push(bytes.slice(at, at + size));
    this.#charge(1, size);
  }

  onData(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    const draft = this.#drafts.get(slot);
    if (!draft || !this.#record(slot, draft) || draft.halves[side].missing !== undefined) return;
    draft.halves[side].chunks.push(bytes.slice(at, end));
    this.#charge(0, end - at);
  }

  onGap(slot: number, side: number, size: number, isBeforeStart: boolean): void {
    const draft = this.#drafts.get(slot);
    if (!draft || !this.#record(slot, draft)) return;
    draft.halves[side].missing ??= size;
    if (isBeforeStart) draft.halves[side].chunks.length = 0;
  }

  onEnd(slot: number, ending: FlowEnding): void {
    const draft = this.#drafts.get(slot);
    this.#drafts.delete(slot);
    if (!draft) return;
    const { recording, halves } = draft;
    if (!recording) return void this.counts.empty++;
    if (recording.ends.protocol === "udp") return this.#missOwed(draft);
    recording.turns = tcpTurns(halves);
    const side = halves.findIndex(({ missing }) => missing !== undefined);
    if (side >= 0) recording.gap = gapText(side, halves[side].missing!);
    const unseen = halves.findIndex(({ isSeen }) => !isSeen);
    if (unseen >= 0) recording.gap = `the capture has no packet from the ${SIDE_NAMES[unseen]}`;
    if (halves[CLIENT].start === undefined) this.counts.midStream++;
    const isEnded = halves[SERVER].hasFin || ending === "reset";
    recording.isOpenEnded = !isEnded && recording.turns.at(-1)?.side === CLIENT;
  }

  #isPlayable(slot: number): boolean {
    const protocol = this.survey.tracker.table.protocolOf(slot);
    return protocol === IP_TCP || protocol === IP_UDP;
  }

  /** False if the flow is past the limit. */
  #record(slot: number, draft: Draft): boolean {
    if (draft.recording) return true;
    if (this.recordings.length === this.limit) {
      this.#drafts.delete(slot);
      return false;
    }
    draft.recording = { ends: this.survey.ends(slot), turns: [] };
    this.recordings.push(draft.recording);
    return true;
  }

  #mark(slot: number, draft: Draft, side: number): void {
    const { flags, size, acknowledgment } = this.#segment;
    const own = draft.halves[side], peer = draft.halves[1 - side];
    const sequence = this.#segment.sequence + (flags & SYN ? 1 : 0) | 0;
    own.isSeen = true;
    if (flags & RST) return;
    if (flags & SYN) own.start ??= sequence;
    if (flags & SYN && flags & ACK) peer.start ??= acknowledgment;
    if (size > 0 && !this.#record(slot, draft)) return;
    const mark = {
      acknowledgment: flags & ACK ? acknowledgment : undefined,
      peerMarks: peer.marks.length,
    };
    if (size > 0) own.marks.push({ ...mark, sequence, size });
    if (size > 0) this.#charge(1, 0);
    if ((flags & FIN) === 0 || own.hasFin) return;
    own.hasFin = true;
    if (side === CLIENT) own.marks.push({ ...mark, sequence: sequence + size | 0, size: 1 });
  }

  #missOwed({ owed, recording }: Draft): void {
    if (owed) recording!.gap ??= gapText(owed.side, owed.size);
  }

  #charge(packets: number, bytes: number): void {
    this.#packets += packets;
    this.#bytes += bytes;
    if (this.#packets <= MAX_CAPTURED_PACKETS && this.#bytes <= MAX_CAPTURED_BYTES) return;
    const most = `${whole(MAX_CAPTURED_PACKETS)} packets or 1 GiB of payload`;
    throw new FormatError(`the conversations hold over ${most}: give \`filter\` or \`limit\``);
  }
}

export async function readRecordings(options: ServerReplayOptions): Promise<Recording[]> {
  const { files, filter, limit = Infinity, signal, onWarning } = options;
  const survey = new Survey({}), recorder = new Recorder(survey, limit);
  survey.tracker.listen(recorder);
  for await (const _ of survey.steps(new FlowInput({ read: files, filter, signal }).open()));
  if (signal?.aborted) return [];
  const { recordings, counts: { otherPackets, empty, midStream } } = recorder;
  const others = otherPackets + survey.tracker.counts.otherPackets;
  const leftOut = [
    ...others > 0 ? [`${counted(others, "packet")} of other protocols`] : [],
    ...empty > 0 ? [`${counted(empty, "flow")} without data`] : [],
  ].join(" and ");
  if (recordings.length === 0) {
    const subject = filter === undefined ? "the capture holds" : "the filter leaves";
    throw new FormatError(`${subject} no TCP or UDP conversation${leftOut && `, only ${leftOut}`}`);
  }
  if (leftOut) onWarning?.(`left out ${leftOut}`);
  if (midStream > 0) {
    onWarning?.(`${counted(midStream, "connection")} without a handshake may lack the first bytes`);
  }
  const ports = new Set(recordings.map(({ ends }) => ends.serverPort));
  if (ports.size > 1) {
    onWarning?.(
      `conversations with ${ports.size} different ports all go to one: \`filter\` chooses`,
    );
  }
  return recordings;
}
