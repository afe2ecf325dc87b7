// The fields whose changes do not count.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import { FORMATS } from "../../codecs/define/codec.ts";
import {
  IP_CHECKSUM,
  SOUNDNESS_BITS,
  TRANSPORT_CHECKSUM,
} from "../../codecs/matching/checksums.ts";
import { type Difference, differenceNames } from "../../codecs/matching/differences.ts";
import { OUTER, PAYLOAD, PAYLOAD_CHECKSUM, QUOTED } from "../../codecs/matching/differences.ts";
import { didYouMean } from "../../codecs/typed/suggest.ts";

const PREFIX = new RegExp(`^(${OUTER}|${QUOTED})\\.`);

/** Wireshark's names for a layer, and for both of its ends. */
const ALIASES = new Map([
  ["eth", ["ethernet"]],
  ["ip", ["ipv4"]],
  ["eth.addr", ["ethernet.src", "ethernet.dst"]],
  ["ip.addr", ["ipv4.src", "ipv4.dst"]],
  ["ipv6.addr", ["ipv6.src", "ipv6.dst"]],
  ["tcp.port", ["tcp.srcPort", "tcp.dstPort"]],
  ["udp.port", ["udp.srcPort", "udp.dstPort"]],
  ["sctp.port", ["sctp.srcPort", "sctp.dstPort"]],
]);
const MOST_HINTS = 4, COMMON_LAYER = /^(ethernet|ipv[46]|tcp|udp)\./;

/** Our name for each name that may be typed, in lower case. Wireshark's are among them. */
function spellings(): Map<string, string> {
  const slots = FORMATS.values().flatMap((format) => format.stored);
  const wireshark = slots.flatMap(({ spec, path }) =>
    spec.wireshark ? [[spec.wireshark, path]] : []
  );
  const own = differenceNames().map((name) => [name.toLowerCase(), name]);
  return new Map([...wireshark, ...own] as [string, string][]);
}

function commonFirst(one: string, other: string): number {
  return Number(COMMON_LAYER.test(other)) - Number(COMMON_LAYER.test(one));
}

function resolved(typed: readonly string[]): string[] {
  const words = typed.flatMap((text) => text.split(/[\s,]+/)).filter((word) => word !== "");
  if (typed.length === 0) return [];
  if (words.length === 0) throw new OptionError("ignore", "name a field, such as ipv4.ttl");
  const known = spellings();
  return words.flatMap((word) => {
    const lowered = word.toLowerCase(), meant = known.get(lowered) ?? ALIASES.get(lowered);
    if (meant) return meant;
    const names = [...new Set(known.values())];
    const inLayers = names.filter((name) =>
      !PREFIX.test(name) && name.toLowerCase().endsWith(`.${lowered}`)
    );
    const choices = inLayers.sort(commonFirst).slice(0, MOST_HINTS).join(" or ");
    const hint = choices ? `; did you mean ${choices}?` : didYouMean(word, names);
    throw new OptionError("ignore", `unknown field ${quote(word)}${hint}`);
  });
}

export class Ignored {
  readonly names: string[];
  #verdicts = new Map<Difference, boolean>();
  #counted: Difference[] = [];

  constructor(typed: readonly string[] = []) {
    this.names = [...new Set(resolved(typed))];
  }

  /** A layer's name covers its fields, and a name without a prefix covers tunnels and quotes. */
  has(name: string): boolean {
    const bare = name.replace(PREFIX, "");
    return this.names.some((ignored) =>
      [name, bare].some((one) => one === ignored || one.startsWith(`${ignored}.`))
    );
  }

  #covers(difference: Difference): boolean {
    let verdict = this.#verdicts.get(difference);
    if (verdict !== undefined) return verdict;
    const { name, source = name, isInPayload } = difference;
    verdict = this.has(name) || this.has(source) || (isInPayload === true && this.has(PAYLOAD));
    this.#verdicts.set(difference, verdict);
    return verdict;
  }

  /** Those that count, as a borrowed list. What only follows from an ignored field does not. */
  filter(differences: Difference[]): Difference[] {
    if (this.names.length === 0) return differences;
    const counted = this.#counted;
    let hasOwnCause = false;
    counted.length = 0;
    for (const difference of differences) {
      if (this.#covers(difference)) continue;
      if (this.#isSourceOfIgnored(difference, differences)) continue;
      counted.push(difference);
      hasOwnCause ||= !difference.isDerived;
    }
    if (!hasOwnCause && counted.length < differences.length) counted.length = 0;
    return counted;
  }

  /** As `tcp.options` is of `tcp.mss`. */
  #isSourceOfIgnored({ name }: Difference, differences: readonly Difference[]): boolean {
    let isSource = false;
    for (const difference of differences) {
      if (difference.source !== name) continue;
      if (!this.#covers(difference)) return false;
      isSource = true;
    }
    return isSource;
  }

  /** The bits of `soundnessOf` that count, in a packet with this transport protocol. */
  soundnessMask(transport: string): number {
    const bitsAt = (prefix: string, name: string): number =>
      (this.has(`${prefix}ipv4.checksum`) ? IP_CHECKSUM : 0) |
      (this.has(`${prefix}${name}.checksum`) ? TRANSPORT_CHECKSUM : 0);
    const inPayload = this.names.includes(PAYLOAD_CHECKSUM) ? TRANSPORT_CHECKSUM : 0;
    const inner = bitsAt("", transport) | (FORMATS.has(transport) ? 0 : inPayload);
    return ~(inner | (inner | bitsAt(`${OUTER}.`, "udp")) << SOUNDNESS_BITS);
  }
}
