// The name that each flow asks for, read from the start of what its client sends.

import { concatBytes, getU16 } from "../base/bytes.ts";
import { longer } from "../matching/growth.ts";
import { parseDns } from "../protocols/application/dns/dns_codec.ts";
import { LENGTH_PREFIX_SIZE } from "../protocols/application/dns/wire.ts";
import { parseHttpHead } from "../protocols/application/http/head.ts";
import { readClientHello } from "../protocols/security/tls/hello.ts";
import * as tls from "../protocols/security/tls/records.ts";
import * as quic from "../protocols/transport/quic/packets.ts";
import { HARMFUL } from "../text/utf8_sink.ts";
import { FlowKey } from "./key.ts";
import { PIECE_COST } from "./pieces.ts";
import type { FlowListener } from "./tracker.ts";
import type { FlowTable } from "./table.ts";

/** The most of a client's first message that is gathered, and the most memory for all such. */
const MAX_OPENING = 64 << 10, MAX_OPENINGS = 32 << 20;
const MAX_NAME = 255;
/** A hello may follow this many other messages, as after STARTTLS. */
const TRIES = 8;
/** A message is parsed after each of its first packets, and then only as it doubles, to stay linear. */
const EAGER_PARSES = 6;
const DNS_PORTS = new Set([53, 5353, 5355]);
const LINE_FEED = 0x0a, EMPTY_LINE = Uint8Array.of(LINE_FEED);

const SOURCES = ["tls", "quic", "http", "dns"] as const;
/** The protocol in which a flow asked for its name. */
export type NameSource = typeof SOURCES[number];

/** A name, or the lack of one, or that more bytes may tell. */
type Finding = readonly [NameSource, string | undefined] | "incomplete" | "unrecognized";

/** A first message that is not yet whole. */
class Opening {
  readonly parts: quic.CryptoFragment[] = [];
  size = 0;
  cost = PIECE_COST;
  parses = 0;
  parsedSize = 0;
  isAnswered = false;

  constructor(readonly isQuic: boolean) {}
}

function dnsName(message: Uint8Array): Finding {
  const name = parseDns(message)?.questions[0]?.name;
  return name === undefined ? "unrecognized" : ["dns", name];
}

/** With `isAll`, it takes what it can from a message that will never be whole. */
function dnsStreamName(bytes: Uint8Array, isAll: boolean): Finding {
  const end = bytes.length < LENGTH_PREFIX_SIZE ? Infinity : LENGTH_PREFIX_SIZE + getU16(bytes, 0);
  if (bytes.length < end && !isAll) return "incomplete";
  return dnsName(bytes.subarray(LENGTH_PREFIX_SIZE, end));
}

function tlsName(bytes: Uint8Array, isAll: boolean): Finding {
  const result = tls.parseClientHello(bytes);
  if (typeof result === "object") return ["tls", result.value.serverName];
  if (result === "unrecognized" || !isAll) return result;
  const records = tls.handshakeRun(tls.recordsIn(bytes, 0, bytes.length));
  return ["tls", readClientHello(tls.joinedContents(bytes, records))?.hello.serverName];
}

function httpName(bytes: Uint8Array, isAll: boolean): Finding {
  let result = parseHttpHead(bytes);
  if (result === "incomplete" && isAll) {
    const wholeLines = bytes.subarray(0, bytes.lastIndexOf(LINE_FEED) + 1);
    result = parseHttpHead(concatBytes([wholeLines, EMPTY_LINE]));
  }
  return typeof result === "string" ? result : ["http", result.value.host?.replace(/:\d*$/, "")];
}

function quicName(fragments: readonly quic.CryptoFragment[], isAll: boolean): Finding {
  const result = quic.parseQuicClientHello(fragments);
  if (typeof result === "object") return ["quic", result.value.serverName];
  if (result === "unrecognized" || !isAll) return result;
  return ["quic", readClientHello(quic.joinedFragments(fragments), "q")?.hello.serverName];
}

function harmless(name: string): string {
  const escape = (character: string): string =>
    `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  const shown = name.slice(0, MAX_NAME).replace(HARMFUL, escape);
  // A copy, since a part of a string keeps all of it alive.
  return JSON.parse(JSON.stringify(shown));
}

/** Add it before any listener that asks for names in its `onEnd`. */
export class FlowNames implements FlowListener {
  #key = new FlowKey();
  /** By slot, up to the last that has had a name. */
  #names: (string | undefined)[] = [];
  #sources = new Uint8Array(0);
  #triesLeft = new Uint8Array(0);
  #openings = new Map<number, Opening>();
  #cost = 0;

  constructor(readonly table: FlowTable) {}

  /** With control characters as escapes. */
  name(slot: number): string | undefined {
    return this.#names[slot];
  }

  source(slot: number): NameSource | undefined {
    return this.#names[slot] ? SOURCES[this.#sources[slot]] : undefined;
  }

  onStart(slot: number): void {
    if (slot >= this.#triesLeft.length) {
      this.#sources = longer(this.#sources, this.table.rows);
      this.#triesLeft = longer(this.#triesLeft, this.table.rows);
    }
    if (slot < this.#names.length) this.#names[slot] = undefined;
    this.#triesLeft[slot] = TRIES;
  }

  onDatagram(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    if (this.#triesLeft[slot] === 0) return;
    // A response repeats the question.
    if (this.#isDns(slot)) return this.#conclude(slot, dnsName(bytes.subarray(at, end)));
    if (side !== 0) return;
    const isLong = quic.startsLongHeader(bytes, at, end);
    const fragments = isLong ? quic.quicCryptoFragments(bytes.subarray(at, end)) : undefined;
    if (fragments) this.#gather(slot, fragments, true);
    else if (!this.#openings.has(slot)) this.#triesLeft[slot]--;
  }

  onData(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    if (this.#triesLeft[slot] === 0) return;
    const opening = this.#openings.get(slot);
    if (side !== 0) {
      // A first answer says that the client's message is probably over.
      if (!opening || opening.isAnswered) return;
      opening.isAnswered = true;
      return this.#parse(slot, opening, false);
    }
    const data = bytes.subarray(at, end);
    if (!opening) {
      const isFull = this.#cost + data.length + 2 * PIECE_COST > MAX_OPENINGS;
      const finding = this.#streamName(slot, data, isFull);
      if (isFull || finding !== "incomplete") return this.#conclude(slot, finding);
    }
    this.#gather(slot, [{ offset: opening?.size ?? 0, bytes: new Uint8Array(data) }], false);
  }

  onGap(slot: number, side: number, _size: number, isBeforeStart: boolean): void {
    if (side === 0 && !isBeforeStart) this.onEnd(slot);
  }

  onEnd(slot: number): void {
    const opening = this.#openings.get(slot);
    if (opening) this.#parse(slot, opening, true);
  }

  #isDns(slot: number): boolean {
    const { srcPort, dstPort } = this.table.keyOf(slot, this.#key);
    return DNS_PORTS.has(dstPort) || DNS_PORTS.has(srcPort);
  }

  #streamName(slot: number, bytes: Uint8Array, isAll: boolean): Finding {
    const finding = bytes[0] === tls.RECORD_TYPES.handshake
      ? tlsName(bytes, isAll)
      : httpName(bytes, isAll);
    return finding === "unrecognized" && this.#isDns(slot) ? dnsStreamName(bytes, isAll) : finding;
  }

  #gather(slot: number, parts: readonly quic.CryptoFragment[], isQuic: boolean): void {
    let opening = this.#openings.get(slot);
    if (!opening) {
      opening = new Opening(isQuic);
      this.#openings.set(slot, opening);
      this.#cost += opening.cost;
    }
    for (const part of parts) {
      opening.parts.push(part);
      opening.size += part.bytes.length;
      opening.cost += part.bytes.length + PIECE_COST;
      this.#cost += part.bytes.length + PIECE_COST;
    }
    const isAll = opening.size >= MAX_OPENING || opening.parts.length >= MAX_OPENING ||
      this.#cost > MAX_OPENINGS;
    const isDue = opening.parses < EAGER_PARSES || opening.size >= 2 * opening.parsedSize;
    if (isAll || isDue) this.#parse(slot, opening, isAll);
  }

  #parse(slot: number, opening: Opening, isAll: boolean): void {
    const finding = opening.isQuic
      ? quicName(opening.parts, isAll)
      : this.#streamName(slot, concatBytes(opening.parts.map(({ bytes }) => bytes)), isAll);
    opening.parses++;
    opening.parsedSize = opening.size;
    if (finding === "incomplete" && !isAll) return;
    this.#openings.delete(slot);
    this.#cost -= opening.cost;
    this.#conclude(slot, finding);
  }

  #conclude(slot: number, finding: Finding): void {
    this.#triesLeft[slot]--;
    if (typeof finding === "string") return;
    const [source, name] = finding;
    this.#triesLeft[slot] = 0;
    if (!name) return;
    // An array with a hole would become a slow dictionary.
    while (this.#names.length < slot) this.#names.push(undefined);
    this.#names[slot] = harmless(name);
    this.#sources[slot] = SOURCES.indexOf(source);
  }
}
