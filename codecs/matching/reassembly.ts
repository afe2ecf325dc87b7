// Makes packets whole for matching, whether they were fragmented before a tunnel, after it, or both.

import { type Datagram, Defragmenter } from "../flows/defragmenter.ts";
import type { HeldPacket } from "../flows/held_packet.ts";
import { vlansOf } from "../flows/vlans.ts";
import { Batch, type Link } from "../packets/batch.ts";
import { Innermost } from "./innermost.ts";

/** The index of a link of this type, which is added if there is none. */
export function linkOf(links: Link[], type: number): number {
  for (let n = 0; n < links.length; n++) if (links[n].type === type) return n;
  return links.push({ type, snapLength: 0, digits: 9 }) - 1;
}

/** Takes the fragments of one source. */
export class Reassembly {
  /** Holds the datagram that `add` has just completed, as its only packet. */
  readonly whole: Batch;
  #defragmenter: Defragmenter;
  #innermost = new Innermost();
  #links: Link[] = [];
  /** One row, for a fragment without its tunnels. */
  #bare = new Batch(this.#links);

  /** `onIncomplete` gets each fragment that is given up, with its tag as its number. */
  constructor(onIncomplete?: (batch: Batch, i: number) => void) {
    const left = new Batch(this.#links);
    const passOn = ({ packets }: Datagram): void => {
      for (const packet of packets) {
        left.clear();
        onIncomplete!(left, packet.addTo(left));
      }
    };
    this.#defragmenter = new Defragmenter({ onIncomplete: onIncomplete && passOn });
    this.whole = this.#defragmenter.whole;
  }

  isFragment(batch: Batch, i: number): boolean {
    return this.#innermost.of(batch, i).isFragment;
  }

  /**
   * Takes a packet that is a fragment. If its datagram is now in `whole`, gives the fragments of
   * that, each with its `tag` as its number.
   */
  add(batch: Batch, i: number, tag: number): readonly HeldPacket[] | undefined {
    const bare = this.#bare;
    let fragments: readonly HeldPacket[] | undefined;
    for (let source = batch, row = i; this.isFragment(source, row); source = this.whole, row = 0) {
      const { packet, linkType } = this.#innermost, size = packet.end - packet.start;
      bare.borrow(source.bytes);
      bare.point(packet.start, size, size + packet.missing, batch.seconds[i], batch.nanos[i]);
      bare.link[0] = linkOf(this.#links, linkType);
      bare.number[0] = tag;
      bare.port[0] = batch.port[i];
      // Copies of one datagram may come in at several ports.
      const vlans = vlansOf(packet, packet.bytes) ^ batch.port[i] << 24;
      fragments = this.#defragmenter.add(bare, 0, packet, vlans, fragments)?.packets;
      if (!fragments) break;
    }
    return fragments;
  }

  /** How many datagrams wait for a fragment. */
  get waiting(): number {
    return this.#defragmenter.waiting;
  }

  /** Gives up the datagrams that have waited too long by this second. */
  expire(seconds: number): void {
    this.#defragmenter.expire(seconds);
  }

  /** Gives up the datagrams that still wait. */
  finish(): void {
    this.#defragmenter.finish();
  }
}
