// Packets as a host with checksum offload hands them over: the checksum field holds only the sum
// of the pseudo-header, and the network card is to do the rest.

import type { Batch } from "../packets/batch.ts";
import { checksumOf, sumBytes } from "../base/checksum.ts";
import { ABSENT, Layout } from "../packets/layout.ts";
import { IPV4_SIZE, IPV4_SRC } from "../protocols/network/ipv4.ts";
import { IPV6_SIZE, IPV6_SRC } from "../protocols/network/ipv6.ts";
import { IP_TCP, IP_UDP } from "../protocols/numbers.ts";
import { TCP_CHECKSUM } from "../protocols/transport/tcp.ts";
import { nonZero, UDP_CHECKSUM } from "../protocols/transport/udp.ts";

const layout = new Layout();

/** A stage that does the card's part. Any other wrong checksum stays wrong. */
export function finishChecksums(batch: Batch): Batch {
  const { bytes, view } = batch;
  for (let i = 0; i < batch.count; i++) {
    const { ipVersion, network, transport, protocol, fragment, ipEnd } = layout.of(batch, i);
    if (ipVersion === 0 || fragment || transport === ABSENT) continue;
    if (protocol !== IP_TCP && protocol !== IP_UDP) continue;
    const field = transport + (protocol === IP_TCP ? TCP_CHECKSUM : UDP_CHECKSUM);
    if (field + 2 > ipEnd || ipEnd > batch.offset[i] + batch.captured[i]) continue;
    const pseudo = ipVersion === 4
      ? sumBytes(bytes, network + IPV4_SRC, network + IPV4_SIZE, protocol + ipEnd - transport)
      : sumBytes(bytes, network + IPV6_SRC, network + IPV6_SIZE, protocol + ipEnd - transport);
    if (view.getUint16(field) !== pseudo) continue;
    const checksum = checksumOf(sumBytes(bytes, transport, ipEnd));
    view.setUint16(field, protocol === IP_UDP ? nonZero(checksum) : checksum);
  }
  return batch;
}
