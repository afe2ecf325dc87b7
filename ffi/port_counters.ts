// What the kernel has counted for an interface: the evidence of the tester's own losses.

import { viewOf } from "../codecs/base/bytes.ts";
import { fromCString } from "./c.ts";
import { refreshStatistics } from "./driver.ts";
import { interfaceIndex } from "./linux.ts";
import { askKernel, attributesOf } from "./netlink.ts";

const RTM_GETLINK = 18, RTM_GETQDISC = 38;
// struct ifinfomsg and struct tcmsg, which both have the interface's index at 4.
const INDEX = 4, LINK_SIZE = 16, LINK_FLAGS = 8, QDISC_SIZE = 20, QDISC_PARENT = 12;
const IFF_LOWER_UP = 0x10000, TC_H_ROOT = 0xffffffff;
const IFLA_STATS64 = 23, IFLA_CARRIER_CHANGES = 35;
const IFLA_XDP = 43, IFLA_XDP_ATTACHED = 2, XDP_ATTACHED_DRV = 1;
const TCA_KIND = 1, TCA_STATS2 = 7, TCA_STATS_BASIC = 1, TCA_STATS_QUEUE = 3, TCA_STATS_PKT64 = 8;
// struct rtnl_link_stats64, struct gnet_stats_basic and struct gnet_stats_queue.
const TX_DROPPED = 56, RX_OVER_ERRORS = 88, RX_FIFO_ERRORS = 112, RX_MISSED_ERRORS = 120;
const BASIC_PACKETS = 8, QUEUE_LENGTH = 0, QUEUE_DROPS = 8;

/** Totals since the interface, or its queueing discipline, was made. */
export interface PortCounters {
  /** Packets that the queue dropped, refused ones too, and those that the driver dropped behind it. */
  queueDrops: number;
  /** Packets that wait in the queue. */
  queued: number;
  /** Frames for which the card had no room. */
  overruns: number;
  carrierChanges: number;
  carrier: boolean;
}

/** A queueing discipline. Its counts include those of the ones below it. */
export interface Qdisc {
  kind: string;
  isRoot: boolean;
  /** Packets that it has handed on. */
  passed: number;
  drops: number;
  queued: number;
}

/** The way out of an interface. */
export interface Queues {
  qdiscs: Qdisc[];
  /** Missing where packets go straight to the driver. */
  root: Qdisc | undefined;
  /** Drops by the driver that no sender hears of, since a queue lies between them. */
  driverDrops: number;
}

function u32(bytes: Uint8Array | undefined, at = 0): number {
  return bytes && at + 4 <= bytes.length ? viewOf(bytes).getUint32(at, true) : 0;
}

function u64(bytes: Uint8Array | undefined, at = 0): number {
  return u32(bytes, at) + u32(bytes, at + 4) * 2 ** 32;
}

function requestFor(index: number, size: number): Uint8Array {
  const request = new Uint8Array(size);
  viewOf(request).setInt32(INDEX, index, true);
  return request;
}

interface LinkCounters extends Pick<PortCounters, "overruns" | "carrierChanges" | "carrier"> {
  txDropped: number;
}

function linkOf(index: number | undefined): Uint8Array | undefined {
  return index ? askKernel(RTM_GETLINK, requestFor(index, LINK_SIZE), "one")[0] : undefined;
}

/** Whether an XDP program runs in the interface's driver. */
export function hasXdpProgram(name: string): boolean {
  const attributes = attributesOf(linkOf(interfaceIndex(name))?.subarray(LINK_SIZE));
  return attributesOf(attributes.get(IFLA_XDP)).get(IFLA_XDP_ATTACHED)?.[0] === XDP_ATTACHED_DRV;
}

function linkCounters(index: number | undefined): LinkCounters {
  const link = linkOf(index);
  const attributes = attributesOf(link?.subarray(LINK_SIZE)), stats = attributes.get(IFLA_STATS64);
  // Some drivers give one counter under two names, and others have a counter for each.
  const overruns = new Set(
    [RX_MISSED_ERRORS, RX_FIFO_ERRORS, RX_OVER_ERRORS].map((at) => u64(stats, at)),
  );
  return {
    txDropped: u64(stats, TX_DROPPED),
    overruns: overruns.values().reduce((sum, count) => sum + count),
    carrierChanges: u32(attributes.get(IFLA_CARRIER_CHANGES)),
    carrier: !link || (u32(link, LINK_FLAGS) & IFF_LOWER_UP) !== 0,
  };
}

function qdiscOf(message: Uint8Array): Qdisc {
  const attributes = attributesOf(message.subarray(QDISC_SIZE));
  const stats = attributesOf(attributes.get(TCA_STATS2));
  return {
    kind: fromCString(attributes.get(TCA_KIND) ?? new Uint8Array(0)),
    isRoot: u32(message, QDISC_PARENT) === TC_H_ROOT,
    passed: u64(stats.get(TCA_STATS_PKT64)) || u32(stats.get(TCA_STATS_BASIC), BASIC_PACKETS),
    drops: u32(stats.get(TCA_STATS_QUEUE), QUEUE_DROPS),
    queued: u32(stats.get(TCA_STATS_QUEUE), QUEUE_LENGTH),
  };
}

/** The queues of an interface: none, where the system cannot tell. */
export function queuesOf(name: string): Queues {
  const index = interfaceIndex(name);
  const messages = index ? askKernel(RTM_GETQDISC, requestFor(index, QDISC_SIZE), "all") : [];
  const qdiscs = messages.filter((message) => u32(message, INDEX) === index).map(qdiscOf);
  const root = qdiscs.find(({ isRoot, kind }) => isRoot && kind !== "noqueue");
  return { qdiscs, root, driverDrops: root ? linkCounters(index).txDropped : 0 };
}

/**
 * The counters as they are now: zeros and a carrier, where the system cannot tell. A card may take
 * milliseconds to answer, so this is for before and after sending.
 */
export function portCounters(name: string): PortCounters {
  const index = interfaceIndex(name);
  if (index) refreshStatistics(name);
  const { overruns, carrierChanges, carrier } = linkCounters(index);
  const { root, driverDrops } = queuesOf(name);
  const queueDrops = (root?.drops ?? 0) + driverDrops;
  return { queueDrops, queued: root?.queued ?? 0, overruns, carrierChanges, carrier };
}
