// New flows from old packets: one address goes up as far as the other goes down, so that no
// checksum changes.

import type { Batch } from "../packets/batch.ts";
import { IPV4_DST, IPV4_SRC } from "../protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_SRC } from "../protocols/network/ipv6.ts";
import { Draft } from "./draft.ts";
import type { InnerAim } from "./inner_aim.ts";

const WORD = 2 ** 32;
const draft = new Draft();

function spread({ view, ipVersion, network }: Draft, step: number): void {
  if (ipVersion === 0) return;
  const src = network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC + 12);
  const dst = network + (ipVersion === 4 ? IPV4_DST : IPV6_DST + 12);
  const falling = view.getUint32(dst) > view.getUint32(src) ? src : dst;
  const rising = src + dst - falling;
  let low = view.getUint32(falling) - step, high = view.getUint32(rising) + step;
  // In one's complement arithmetic, a lone wrap-around carries.
  if (low < 0 && high < WORD) low--;
  else if (high >= WORD && low >= 0) high++;
  view.setUint32(falling, low);
  view.setUint32(rising, high);
}

/**
 * Moves the addresses of each IP packet apart by `distance` each; in IPv6, their last 4 bytes.
 * With `aim`, those are the innermost addresses.
 */
export function spreadAddresses(batch: Batch, distance: number, aim?: InnerAim): void {
  const step = distance % WORD;
  draft.use(batch);
  for (let i = 0; i < batch.count; i++) {
    draft.open(batch, i, batch.linkType(i));
    aim?.enter(draft);
    if (!aim?.isHollow) spread(aim?.packet ?? draft, step);
    aim?.leave();
  }
}
