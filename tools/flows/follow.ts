// The content of one flow as harmless text. Each line starts with the side that sent it.

import type { FlowListener } from "../../codecs/flows/tracker.ts";
import { Utf8Sink } from "../../codecs/text/utf8_sink.ts";
import { counted } from "../core/values/figures.ts";
import type { Survey } from "./survey.ts";
import { endText } from "./text.ts";

const MARKS = ["> ", "< "];
const TAB = 9, LINE_FEED = 10, RETURN = 13, SPACE = 32, TILDE = 126;
/** The most text for a byte: a mark and an escape. */
const MAX_TEXT = 6, NOBODY = -1;

export class Follower implements FlowListener {
  #text = new Utf8Sink(64 << 10);
  #slot = NOBODY;
  /** The side whose line is unfinished. */
  #speaker = NOBODY;
  /** A carriage return is shown only once it turns out to end no line. */
  #owesReturn = false;

  constructor(
    readonly survey: Survey,
    readonly number: number,
    readonly write: (text: Uint8Array) => void,
  ) {}

  onStart(slot: number): void {
    if (this.survey.tracker.tallies.number(slot) !== this.number) return;
    this.#slot = slot;
    const { protocol, client, clientPort, server, serverPort } = this.survey.ends(slot);
    const from = endText(client, clientPort), to = endText(server, serverPort);
    this.#note(`flow ${this.number}, ${protocol}: > is from ${from}, < is from ${to}`);
    if (protocol !== "tcp" && protocol !== "udp") {
      this.#note("only TCP and UDP have content to show");
    }
  }

  onData(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    if (slot !== this.#slot) return;
    if (side !== this.#speaker) this.#endLine();
    const text = this.#text.reserve(MAX_TEXT * (end - at));
    for (; at < end; at++) {
      const byte = bytes[at];
      if (this.#speaker === NOBODY) text.text(MARKS[side]);
      if (this.#owesReturn && byte !== LINE_FEED) text.text("\\x0d");
      this.#speaker = byte === LINE_FEED ? NOBODY : side;
      this.#owesReturn = byte === RETURN;
      const isPlain = (byte >= SPACE && byte <= TILDE) || byte === TAB || byte === LINE_FEED;
      if (isPlain) text.byte(byte);
      else if (byte !== RETURN) text.text("\\x").hex(byte, 2);
    }
  }

  onDatagram(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    if (slot !== this.#slot) return;
    this.onData(slot, side, bytes, at, end);
    this.#endLine();
  }

  onGap(slot: number, side: number, size: number, isBeforeStart: boolean): void {
    if (slot !== this.#slot) return;
    const place = isBeforeStart ? "at the start" : "here", who = side === 0 ? "client" : "server";
    this.#note(`gap: ${counted(size, "byte")} from the ${who} missing ${place}`);
  }

  onEnd(slot: number): void {
    if (slot !== this.#slot) return;
    this.#endLine();
    this.#slot = NOBODY;
  }

  flush(): void {
    if (this.#text.length > 0) this.write(this.#text.take());
  }

  #note(line: string): void {
    this.#endLine();
    this.#text.utf8(`# ${line}\n`);
  }

  #endLine(): void {
    if (this.#speaker !== NOBODY) this.#text.utf8(this.#owesReturn ? "\\x0d\n" : "\n");
    this.#speaker = NOBODY;
    this.#owesReturn = false;
  }
}
