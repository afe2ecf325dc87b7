// Builds each packet anew from the headers that are understood. All else is left out.

import { getU16, NO_BYTES } from "../base/bytes.ts";
import { LinkList } from "../edit/link_list.ts";
import { LINK_NFLOG } from "../links/link_types.ts";
import { Batch, type Link, type Section } from "../packets/batch.ts";
import { LayerStack, type Place } from "../packets/layer_stack.ts";
import { sctp } from "../protocols/transport/sctp_codec.ts";
import { tcp } from "../protocols/transport/tcp.ts";
import { udp } from "../protocols/transport/udp.ts";
import { writeChecksum } from "./checksums.ts";
import { Copy } from "./copy.ts";
import { believed } from "./guesses.ts";
import { IP_RULES } from "./ip_rules.ts";
import { LINK_RULES } from "./link_rules.ts";
import { MESSAGE_RULES } from "./message_rules.ts";
import { PlainCopier } from "./plain_copier.ts";
import { Pseudonyms } from "./pseudonyms.ts";
import type { Rule } from "./rule.ts";
import { Tally } from "./tally.ts";
import { TUNNEL_RULES } from "./tunnel_rules.ts";
import { WIFI_RULES } from "./wifi_rules.ts";

/** A protocol without a rule is payload, whatever codecs a script has loaded or defined. */
const RULES = new Map(
  [...LINK_RULES, ...WIFI_RULES, ...IP_RULES, ...MESSAGE_RULES, ...TUNNEL_RULES]
    .map((rule) => [rule.format, rule]),
);
const WITH_PORTS = [tcp.format, udp.format, sctp.format];
const BARE_SECTION: Section = { littleEndian: true, options: NO_BYTES };

/** An interface without its name, description, addresses, filter and comments. */
function bareLink({ type, snapLength, digits, bigEndian, timeOffset, section }: Link): Link {
  return { type, snapLength, digits, bigEndian, timeOffset, section: section && BARE_SECTION };
}

export class Anonymizer {
  /** Whether zeros take the place of what is removed, so that the packets can be sent. */
  fills = false;
  #payloadPorts: Uint8Array | undefined;
  #tally = new Tally();
  #copy: Copy;
  #plain: PlainCopier;
  #out = new Batch();
  /** So much of its buffer may not be zeros. */
  #used = 0;
  #links = new LinkList(bareLink);
  #stack = new LayerStack();
  /** The rule for each layer of the packet that is kept. */
  #rules: Rule[] = [];

  /** `payloadPorts` has a 1 for each port whose payloads stay. */
  constructor(key: Uint8Array, payloadPorts?: Uint8Array) {
    this.#payloadPorts = payloadPorts;
    this.#copy = new Copy(new Pseudonyms(key));
    const tunnelPorts = [...RULES.keys()].flatMap(({ definition }) => definition.udpPort ?? []);
    this.#plain = new PlainCopier(tunnelPorts, payloadPorts);
  }

  /** What has been kept and removed so far. */
  summary(): string[] {
    for (const format of this.#plain.protocols()) this.#tally.protocols.add(format);
    return this.#tally.lines();
  }

  /** Gives a batch that it owns. Every packet is in it, whatever its direction. */
  anonymize(batch: Batch, takesShortCut = true): Batch {
    const out = this.#out;
    out.bytes.fill(0, 0, this.#used);
    out.clear();
    out.links = this.#links.of(batch.links);
    this.#tally.packets += batch.count;
    this.#tally.blocks += batch.otherBlocks.length;
    for (let i = 0; i < batch.count; i++) {
      const end = takesShortCut ? this.#plain.headersEnd(batch, i) : 0;
      if (end > 0) this.#plainPacket(batch, i, end);
      else this.#packet(batch, i);
    }
    this.#used = this.#copy.outEnd;
    return out;
  }

  #plainPacket(batch: Batch, i: number, headersEnd: number): void {
    const { end } = this.#plain;
    this.#startCopy(batch, i, end);
    this.#plain.copy(this.#copy, headersEnd);
    this.#count(batch, i, headersEnd - batch.offset[i], end - headersEnd);
  }

  #startCopy(batch: Batch, i: number, end: number): void {
    const captured = batch.captured[i];
    // Wireshark cannot read an NFLOG record that is cut.
    const fills = this.fills || batch.linkType(i) === LINK_NFLOG;
    const out = this.#out, n = out.addLike(batch, i, fills ? captured : end - batch.offset[i]);
    out.wire[n] = Math.max(batch.wire[i], captured);
    out.note[n] = 0;
    this.#copy.start(batch, i, end, out, n);
  }

  #packet(batch: Batch, i: number): void {
    const { bytes } = batch, start = batch.offset[i], stack = this.#stack, { places } = stack;
    const capturedEnd = start + batch.captured[i], wireEnd = start + batch.wire[i];
    stack.start(bytes, start, capturedEnd, wireEnd, batch.linkType(i));
    const count = believed(stack, this.#walk(), capturedEnd, wireEnd);
    const last = count > 0 ? places[count - 1] : undefined;
    const headersEnd = last ? Math.min(last.end, last.at + this.#sizeKept(count - 1)) : start;
    const partEnd = count === stack.count ? this.#partialTcpEnd(headersEnd) : headersEnd;
    const end = last && this.#keepsPayload(last) ? last.end : partEnd;

    const copy = this.#copy;
    this.#startCopy(batch, i, end);
    for (let layer = 0; layer < count; layer++) {
      this.#rules[layer].copy(copy, places[layer]);
      this.#tally.protocols.add(places[layer].format);
    }
    copy.keepRest(headersEnd);
    for (let layer = count - 1; layer >= 0; layer--) writeChecksum(copy, places[layer]);
    this.#count(batch, i, partEnd - start, end - partEnd);
  }

  /** Walks as far as the layers are understood, and gives their number. */
  #walk(): number {
    const stack = this.#stack;
    for (let count = 0;; count++) {
      const place = stack.at(count), rule = place && RULES.get(place.format);
      if (!rule) return count;
      this.#rules[count] = rule;
      if (this.#sizeKept(count) < place.size) return count + 1;
    }
  }

  #sizeKept(layer: number): number {
    const place = this.#stack.places[layer];
    return Math.min(place.size, this.#rules[layer].size?.(this.#stack.bytes, place) ?? place.size);
  }

  /** An error may quote only the start of TCP's header. Up to its checksum, that holds numbers. */
  #partialTcpEnd(headersEnd: number): number {
    const { failed, cursor } = this.#stack;
    if (failed !== tcp.format || cursor.at !== headersEnd || cursor.has(0, tcp.size)) {
      return headersEnd;
    }
    return Math.max(headersEnd, Math.min(cursor.end, headersEnd + tcp.offsets.checksum));
  }

  #keepsPayload({ format, at, quoted }: Place): boolean {
    const ports = this.#payloadPorts, { bytes } = this.#stack;
    if (!ports || quoted || !WITH_PORTS.includes(format)) return false;
    return (ports[getU16(bytes, at)] | ports[getU16(bytes, at + 2)]) !== 0;
  }

  #count(batch: Batch, i: number, headerSize: number, payloadSize: number): void {
    const tally = this.#tally;
    tally.bytes += batch.captured[i];
    tally.headerBytes += headerSize;
    tally.payloadBytes += payloadSize;
    if (payloadSize > 0) tally.payloads++;
    if (headerSize === 0 && batch.captured[i] > 0) tally.emptied++;
    if (batch.note[i] !== 0) tally.notes++;
  }
}
