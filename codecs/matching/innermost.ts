// The packet inside any tunnels, which is what stays the same when a device adds or removes one.

import * as access from "../base/bytes.ts";
import * as codec from "../define/codec.ts";
import { Draft } from "../edit/draft.ts";
import { isIcmp } from "../flows/key.ts";
import { LINK_RAW } from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import type { Place } from "../packets/layer_stack.ts";
import * as numbers from "../protocols/numbers.ts";

// As constants of this module, V8 folds these into the code.
const { LISTED_UDP_PORTS } = codec, { IP_TCP, IP_UDP } = numbers, { getU16 } = access;

/** Borrows a batch's buffer. Make one, and reuse it. */
export class Innermost {
  /** The packet as it was captured. */
  readonly outer: Draft = new Draft();
  /** The innermost packet, which is `outer` where there is no tunnel. */
  packet: Draft = this.outer;
  /** The link type of `packet`. */
  linkType = 0;
  #inner = new Draft();

  of(batch: Batch, i: number): this {
    const { outer } = this;
    this.packet = outer;
    this.linkType = batch.linkType(i);
    outer.use(batch);
    outer.open(batch, i, this.linkType);
    if (this.#mayBeTunnel()) this.#enter();
    return this;
  }

  /** Whether it is a fragment, or carries one. */
  get isFragment(): boolean {
    return this.packet.ipVersion !== 0 && this.packet.fragment;
  }

  #mayBeTunnel(): boolean {
    const { ipVersion, fragment, protocol, bytes, transport } = this.outer;
    if (ipVersion === 0 || protocol === IP_TCP || fragment) return false;
    if (protocol !== IP_UDP) return !isIcmp(protocol);
    return LISTED_UDP_PORTS[getU16(bytes, transport)] === 1 ||
      LISTED_UDP_PORTS[getU16(bytes, transport + 2)] === 1;
  }

  #enter(): void {
    const { layers } = this.outer, inner = this.#inner;
    let first: Place | undefined;
    for (let n = 0, place; (place = layers.at(n)) && !place.quoted && !place.fragment; n++) {
      if (place.level > (first?.level ?? 0)) first = place;
    }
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
