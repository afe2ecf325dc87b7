import type { Batch } from "../../codecs/batch.ts";
import { ABSENT, type Layout } from "../../codecs/layout.ts";
import { LINK_ETHERNET } from "../../codecs/link_types.ts";
import { IP_ICMP, IP_ICMPV6, IP_TCP } from "../../codecs/protocols/numbers.ts";
import { RST, TCP_FLAGS } from "../../codecs/protocols/transport/tcp.ts";

const ICMP_ECHOES = [0, 8], ICMPV6_ECHOES = [128, 129];

/**
 * Whether an unknown IP packet could be one of ours that the device translated. What a link says by
 * itself goes to a group, and what a firewall says is a reset or an ICMP error.
 */
export function looksForwarded(batch: Batch, i: number, { protocol, transport }: Layout): boolean {
  const { bytes } = batch;
  if (batch.linkType(i) === LINK_ETHERNET && bytes[batch.offset[i]] & 1) return false;
  if (transport === ABSENT) return true;
  if (protocol === IP_TCP) return (bytes[transport + TCP_FLAGS] & RST) === 0;
  if (protocol === IP_ICMP) return ICMP_ECHOES.includes(bytes[transport]);
  return protocol !== IP_ICMPV6 || ICMPV6_ECHOES.includes(bytes[transport]);
}
