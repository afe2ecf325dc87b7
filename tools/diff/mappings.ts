// The list of what NAT did to each flow.

import { formatIpv4, formatIpv6 } from "../../codecs/base/addresses.ts";
import { BY_NUMBER } from "../../codecs/define/codec.ts";
import { isIcmp } from "../../codecs/flows/key.ts";
import { Innermost } from "../../codecs/matching/innermost.ts";
import type { Matcher } from "../../codecs/matching/matcher.ts";
import * as print from "../../codecs/matching/print.ts";
import { IPV4_DST, IPV4_SRC } from "../../codecs/protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_SRC } from "../../codecs/protocols/network/ipv6.ts";
import type { NatEnds, NatMapping } from "./result.ts";
import type { Row } from "./side.ts";

const MOST_LISTED = 10_000;

/** The name of the codec for the protocol in a print, or else its number. */
export function protocolOf({ words, at }: print.Print): string {
  const number = words[at + print.PROTOCOL] & 0xff;
  return BY_NUMBER.ipProtocol.get(number)?.[0]?.name ?? String(number);
}

export class Mappings {
  unlisted = 0;
  #bySerial = new Map<number, NatMapping>();
  #nextSerial = 0;
  #innermost = new Innermost();

  get list(): NatMapping[] {
    return [...this.#bySerial.values()];
  }

  /** Notes the pair that `matcher` has just claimed. */
  add(matcher: Matcher, before: Row, after: Row, arrival: print.Print): void {
    const { translation } = matcher;
    if (translation < 0) return;
    if (translation >= this.#nextSerial) {
      this.#nextSerial = translation + 1;
      this.#addNew(matcher, before, after, arrival);
    }
    const mapping = this.#bySerial.get(translation);
    if (!mapping) return;
    mapping.packets++;
    mapping.certain ||= !matcher.isGuess;
  }

  #addNew({ sent, translation }: Matcher, before: Row, after: Row, arrival: print.Print): void {
    const seqShift = arrival.words[arrival.at + print.SEQ] - sent.words[sent.at + print.SEQ] >>> 0;
    // An error only repeats the mapping of the flow that it quotes.
    if (arrival.traits & print.IS_ICMP_ERROR) return;
    if (seqShift === 0 && print.agree(sent, arrival, 0, print.FLOW_WORDS)) return;
    if (this.#bySerial.size === MOST_LISTED) {
      this.unlisted++;
      return;
    }
    this.#bySerial.set(translation, {
      protocol: protocolOf(sent),
      before: this.#endsOf(before, sent),
      after: this.#endsOf(after, arrival),
      ...seqShift !== 0 && { seqShift },
      packets: 0,
      certain: false,
    });
  }

  #endsOf({ batch, i }: Row, { words, at, traits }: print.Print): NatEnds {
    const { bytes, network, ipVersion, protocol } = this.#innermost.of(batch, i).packet;
    const format = ipVersion === 4 ? formatIpv4 : formatIpv6;
    const src = format(bytes, network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC));
    const dst = format(bytes, network + (ipVersion === 4 ? IPV4_DST : IPV6_DST));
    if ((traits & print.HAS_PORTS) === 0) return { src, dst };
    const srcPort = words[at + print.SRC_PORT], dstPort = words[at + print.DST_PORT];
    if (!isIcmp(protocol)) return { src, srcPort, dst, dstPort };
    return dstPort === 0 ? { src, srcPort, dst } : { src, dst, dstPort };
  }
}
