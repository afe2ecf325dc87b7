// What the editor is to do, with all text already read. tools/core/edit/plan.ts makes one from options.

import type { Network } from "./networks.ts";

/** A value for primary packets, and one for secondary packets. */
export type BySide<T> = readonly [T, T];

/** Addresses in `from` move into `to`. */
export interface NetworkPair {
  from: Network;
  to: Network;
}

export interface AddressPlan {
  sourceMap: readonly NetworkPair[];
  destinationMap: readonly NetworkPair[];
  /** For the hosts that send primary packets, and for those that send secondary ones. */
  nat: BySide<readonly NetworkPair[]>;
  seed?: number;
  skipBroadcast: boolean;
}

export interface HeaderPlan {
  addresses?: AddressPlan;
  /** The new value of each TTL, and of each port. */
  ttls?: Uint8Array;
  ports?: Uint16Array;
  tos?: number;
  trafficClass?: number;
  flowLabel?: number;
  sequenceSeed?: number;
}

export interface MacPlan {
  destination: BySide<Uint8Array | undefined>;
  source: BySide<Uint8Array | undefined>;
  skipGroups: boolean;
  substitutions: readonly (readonly [from: Uint8Array, to: Uint8Array])[];
  seed?: number;
  keepBytes: number;
}

export interface NewTag {
  etherType: number;
  id: number;
  priority?: number;
  cfi?: number;
}

export type LinkKind = "enet" | "hdlc" | "jnpr_ether" | "pppserial" | "raw" | "user";

export interface LinkPlan {
  kind?: LinkKind;
  hdlcAddress?: number;
  hdlcControl?: number;
  userType?: number;
  userHeader?: BySide<Uint8Array>;
  /** The EtherType to give packets of a raw IP link. */
  rawEtherType?: number;
}

export interface EditPlan {
  link: LinkPlan;
  macs?: MacPlan;
  vlan?: NewTag | "del";
  headers?: HeaderPlan;
  fuzz?: { seed: number; factor: number };
  fixLength?: "pad" | "trunc" | "del";
  /** The MTU that longer packets are cut to. */
  cutToMtu?: number;
  removeFcs: boolean;
  fixHeaderLength: boolean;
  fixChecksums: boolean;
  dropSoftErrors: boolean;
}

/** Takes a line about something that the user should know. The same line may come many times. */
export type Warn = (message: string) => void;
