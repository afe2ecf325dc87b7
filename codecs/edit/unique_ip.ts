// New flows from old packets: one address goes up as far as the other goes down, so that no
// checksum changes.

import type { Batch } from "../packets/batch.ts";
import { Layout } from "../packets/layout.ts";
import { IPV4_DST, IPV4_SRC } from "../protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_SRC } from "../protocols/network/ipv6.ts";

const WORD = 2 ** 32;
const layout = new Layout();

/** Moves the addresses of each IP packet apart by `distance` each; in IPv6, their last 4 bytes. */
export function spreadAddresses(batch: Batch, distance: number): void {
  const { view } = batch, step = distance % WORD;
  for (let i = 0; i < batch.count; i++) {
    const { ipVersion, network } = layout.of(batch, i);
    if (ipVersion === 0) continue;
    const src = network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC + 12);
    const dst = network + (ipVersion === 4 ? IPV4_DST : IPV6_DST + 12);
    const falling = view.getUint32(dst) > view.getUint32(src) ? src : dst,
      rising = src + dst - falling;
    let low = view.getUint32(falling) - step, high = view.getUint32(rising) + step;
    // In one's complement arithmetic, a lone wrap-around carries.
    if (low < 0 && high < WORD) low--;
    else if (high >= WORD && low >= 0) high++;
    view.setUint32(falling, low);
    view.setUint32(rising, high);
  }
}
