// The ways to tell which side sent a packet.

import { formatIpv4, formatIpv6 } from "../../codecs/base/addresses.ts";
import { type Batch, PRIMARY, SECONDARY } from "../../codecs/packets/batch.ts";
import { isSameMac } from "../../codecs/edit/ethernet_editor.ts";
import type { NetworkSet } from "../../codecs/edit/networks.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { ABSENT, Layout } from "../../codecs/packets/layout.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { ETHERNET_SRC, ETHERNET_TYPE } from "../../codecs/protocols/link/ethernet.ts";
import { IPV4_DST, IPV4_SRC } from "../../codecs/protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_SRC } from "../../codecs/protocols/network/ipv6.ts";
import { IP_ICMP, IP_TCP, IP_UDP } from "../../codecs/protocols/numbers.ts";
import { DST_PORT, SRC_PORT } from "../../codecs/protocols/transport/ports.ts";
import { ACK, SYN, TCP_FLAGS } from "../../codecs/protocols/transport/tcp.ts";
import { HostTable } from "./host_table.ts";
import type { Services } from "./services.ts";

/** The answer for a packet that a mode says nothing about, such as one that is not IP. */
export const UNDECIDED = -1;

export interface Splitter {
  /** If present, it must see every packet before any is judged. */
  study?(batch: Batch, i: number): void;
  /** `PRIMARY`, `SECONDARY` or `UNDECIDED`. */
  judge(batch: Batch, i: number): number;
}

const DNS_PORT = 53, PORT_UNREACHABLE = 0x0303;
/** A host's two counters. */
const CLIENT = 0, SERVER = 1, NEITHER = -1;
const MAX_POINTS = 0x7fffffff;

const layout = new Layout();

const sideOf = (isPrimary: boolean): number => isPrimary ? PRIMARY : SECONDARY;
const sourceAt = (): number => layout.network + (layout.ipVersion === 4 ? IPV4_SRC : IPV6_SRC);
const destinationAt = (): number => layout.network + (layout.ipVersion === 4 ? IPV4_DST : IPV6_DST);

/** Whether the packet in `layout` has this many bytes of a transport header. */
function hasTransport(batch: Batch, i: number, size: number): boolean {
  return layout.transport !== ABSENT &&
    layout.transport + size <= batch.offset[i] + batch.captured[i];
}

/** Gives the table for the IP version of the packet in `layout`. */
function hostTables(): () => HostTable {
  const ipv4 = new HostTable(4), ipv6 = new HostTable(16);
  return () => layout.ipVersion === 4 ? ipv4 : ipv6;
}

export function byNetwork(networks: NetworkSet, reverse: boolean): Splitter {
  return {
    judge(batch, i) {
      const { ipVersion } = layout.of(batch, i);
      if (ipVersion === 0) return UNDECIDED;
      return sideOf(networks.has(batch.view, sourceAt(), ipVersion) !== reverse);
    },
  };
}

/** The text of `inet_ntop`, which writes an IPv4-mapped address with its dotted quad. */
function addressText(bytes: Uint8Array, at: number): string {
  if (layout.ipVersion === 4) return formatIpv4(bytes, at);
  const text = formatIpv6(bytes, at);
  return /^::ffff:\w+:\w+$/.test(text) ? `::ffff:${formatIpv4(bytes, at + 12)}` : text;
}

export function byPattern(pattern: RegExp, reverse: boolean): Splitter {
  const tableOf = hostTables();
  return {
    judge(batch, i) {
      if (layout.of(batch, i).ipVersion === 0) return UNDECIDED;
      const table = tableOf(), host = table.find(batch.view, sourceAt()), { values } = table;
      if (values[host + CLIENT] + values[host + SERVER] === 0) {
        const matches = pattern.test(addressText(batch.bytes, sourceAt()));
        values[host + (matches !== reverse ? CLIENT : SERVER)] = 1;
      }
      return sideOf(values[host + CLIENT] > 0);
    },
  };
}

export function byMac(macs: readonly Uint8Array[], reverse: boolean): Splitter {
  return {
    judge(batch, i) {
      if (batch.linkType(i) !== LINK_ETHERNET) {
        throw new OptionError("mac", `needs Ethernet, and the link type is ${batch.linkType(i)}`);
      }
      if (batch.captured[i] < ETHERNET_TYPE) return UNDECIDED;
      let n = 0;
      while (n < macs.length && !isSameMac(macs[n], batch.bytes, batch.offset[i] + ETHERNET_SRC)) {
        n++;
      }
      return sideOf(n < macs.length !== reverse);
    },
  };
}

export function byPort({ tcp, udp }: Services): Splitter {
  return {
    judge(batch, i) {
      const { ipVersion, protocol, transport } = layout.of(batch, i);
      if (ipVersion === 0 || !hasTransport(batch, i, DST_PORT + 2)) return UNDECIDED;
      if (protocol !== IP_TCP && protocol !== IP_UDP) return UNDECIDED;
      const port = batch.view.getUint16(transport + DST_PORT);
      return sideOf((protocol === IP_TCP ? tcp : udp)[port] === 1);
    },
  };
}

/** A host that is first seen sending is a client, and one first seen receiving is a server. */
export function byFirstSight(): Splitter {
  const tableOf = hostTables();
  /** Gives a new host the role, and says whether the host is a client. */
  function meet(view: DataView, at: number, role: number): boolean {
    const table = tableOf(), host = table.find(view, at), { values } = table;
    if (values[host + CLIENT] + values[host + SERVER] === 0) values[host + role] = 1;
    return values[host + CLIENT] > 0;
  }
  return {
    judge(batch, i) {
      if (layout.of(batch, i).ipVersion === 0) return UNDECIDED;
      const isClient = meet(batch.view, sourceAt(), CLIENT);
      meet(batch.view, destinationAt(), SERVER);
      return sideOf(isClient);
    },
  };
}

/** The role in which the sender of the packet in `layout` acts. */
function roleShown(batch: Batch, i: number): number {
  const { protocol, transport } = layout, { view } = batch;
  if (protocol === IP_TCP && hasTransport(batch, i, TCP_FLAGS + 1)) {
    const flags = view.getUint8(transport + TCP_FLAGS);
    return flags === SYN ? CLIENT : flags === (SYN | ACK) ? SERVER : NEITHER;
  }
  if (protocol === IP_UDP && hasTransport(batch, i, DST_PORT + 2)) {
    if (view.getUint16(transport + DST_PORT) === DNS_PORT) return CLIENT;
    return view.getUint16(transport + SRC_PORT) === DNS_PORT ? SERVER : NEITHER;
  }
  const refuses = protocol === IP_ICMP && hasTransport(batch, i, 2) &&
    view.getUint16(transport) === PORT_UNREACHABLE;
  return refuses ? SERVER : NEITHER;
}

/** Counts how often each host acts in each role. `otherwise` is the side of those that never do. */
export function byBehaviour(ratio: number, otherwise: number): Splitter {
  const tableOf = hostTables();
  return {
    study(batch, i) {
      const role = layout.of(batch, i).ipVersion === 0 ? NEITHER : roleShown(batch, i);
      if (role === NEITHER) return;
      const table = tableOf(), counter = table.find(batch.view, sourceAt()) + role;
      if (table.values[counter] < MAX_POINTS) table.values[counter]++;
    },
    judge(batch, i) {
      if (layout.of(batch, i).ipVersion === 0) return UNDECIDED;
      const table = tableOf(), host = table.find(batch.view, sourceAt());
      const asClient = table.values[host + CLIENT], asServer = table.values[host + SERVER];
      return asClient === 0 && asServer === 0 ? otherwise : sideOf(asServer < ratio * asClient);
    },
  };
}
