// tcprewrite's fuzzing, choice for choice.

import { sumBytes } from "../base/checksum.ts";
import { IP_TCP, IP_UDP } from "../protocols/numbers.ts";
import { TCP_SIZE } from "../protocols/transport/tcp.ts";
import { UDP_SIZE } from "../protocols/transport/udp.ts";
import { ABSENT } from "../packets/layout.ts";
import { changeOf, patchTransportChecksum } from "./checksums.ts";
import type { Draft } from "./draft.ts";
import { SeededDraws } from "./seeded.ts";

/** After these two come three fills at each of three places. */
const DROP = 0, CUT = 1, FIRST_FILL = 2, ACTIONS = 11;
const ZEROS = 0, FLIPS = 1, MIDDLE = 1, TAIL = 2;

export class Fuzzer {
  #draws: SeededDraws;
  #factor: number;

  constructor({ seed, factor }: { seed: number; factor: number }) {
    this.#draws = new SeededDraws(seed);
    this.#draws.warmUp();
    this.#factor = factor;
  }

  /** tcprewrite takes an LLC frame that starts like IP for IP, and spends a draw on it. */
  passOver({ bytes, ethernet, network, end, etherType }: Draft): void {
    if (ethernet === ABSENT || network === ABSENT || network >= end || etherType !== 0) return;
    if (bytes[network] >> 4 === 4 || bytes[network] >> 4 === 6) this.#draws.draw();
  }

  /** Fuzzes a packet that has a network layer, or leaves it. False means: drop it. */
  fuzz(draft: Draft): boolean {
    const draw = this.#draws.draw();
    if (draw % this.#factor !== 0) return true;
    let start = draft.network, size = draft.end - start;
    if (draft.ipVersion !== 0) {
      const protocol = draft.transport === ABSENT ? 0 : draft.protocol;
      const header = protocol === IP_TCP ? TCP_SIZE : protocol === IP_UDP ? UDP_SIZE : 0;
      start = draft.ipPayload + header;
      size = draft.ipPayload - draft.start - header; // tcprewrite's quirk: not the payload's size.
    }
    if (size <= 1 || start > draft.end) return true;
    const choice = draw ^ draw >> 16, action = choice % ACTIONS;
    if (action === CUT) {
      draft.end = draft.start + 1 + choice % (size - 1);
      draft.missing = 0;
      draft.refresh();
    } else if (action !== DROP) overwrite(draft, start, size, choice);
    return action !== DROP;
  }
}

function overwrite(draft: Draft, start: number, size: number, choice: number): void {
  const action = choice % ACTIONS - FIRST_FILL, fill = action % 3, place = action / 3 | 0;
  if (place === MIDDLE && fill !== FLIPS && size <= 2) return;
  const skipped = place === MIDDLE ? 1 + (choice >> 16) % (size - 1) : 0;
  const count = size - skipped <= 16 ? 1 : 1 + choice % 15;
  const from = start + (place === TAIL ? size - count : skipped);
  const { bytes, ipPayload, dataEnd } = draft, isIp = draft.ipVersion !== 0;
  // The sums take in the checksum itself, since in ICMP it may be among the bytes overwritten.
  const before = isIp ? sumBytes(bytes, ipPayload, dataEnd) : 0;
  for (let at = from; at < from + count && at < draft.end; at++) {
    bytes[at] = fill === ZEROS ? 0 : fill === FLIPS ? bytes[at] ^ choice >> 4 : 0xff;
  }
  if (isIp) patchTransportChecksum(draft, changeOf(before, sumBytes(bytes, ipPayload, dataEnd)));
}
