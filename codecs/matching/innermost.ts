// The packet inside any tunnels, which is what stays the same when a device adds or removes one.

import { Draft } from "../edit/draft.ts";
import { LINK_RAW } from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import { mayHoldTunnel, Tunnels } from "../packets/tunnels.ts";

/** Borrows a batch's buffer. Make one, and reuse it. */
export class Innermost {
  /** The packet as it was captured. */
  readonly outer: Draft = new Draft();
  /** The innermost packet, which is `outer` where there is no tunnel. */
  packet: Draft = this.outer;
  /** The link type of `packet`. */
  linkType = 0;
  #inner = new Draft();
  #tunnels = new Tunnels();

  of(batch: Batch, i: number): this {
    const { outer } = this;
    this.packet = outer;
    this.linkType = batch.linkType(i);
    outer.use(batch);
    outer.open(batch, i, this.linkType);
    if (outer.ipVersion === 0 || outer.fragment) return this;
    if (mayHoldTunnel(outer, outer.view, outer.end)) this.#enter();
    return this;
  }

  /** Whether it is a fragment, or carries one. */
  get isFragment(): boolean {
    return this.packet.ipVersion !== 0 && this.packet.fragment;
  }

  #enter(): void {
    const { first } = this.#tunnels.enter(this.outer, false), inner = this.#inner;
    if (!first) return;
    const { end, wireEnd } = first.outer!;
    this.linkType = first.format.definition.linkType?.[0] ?? LINK_RAW;
    this.packet = inner;
    inner.use(this.outer);
    inner.start = first.at;
    inner.end = end;
    inner.missing = wireEnd - end;
    inner.locate(inner.bytes, first.at, end, wireEnd, this.linkType);
  }
}
