// From options to the editor's plan, with the rules on which options go together.

import type * as plans from "../../../codecs/edit/plan.ts";
import { OptionError } from "../../../codecs/base/errors.ts";
import { linkTypeOfDlt } from "../../../codecs/links/link_types.ts";
import { ETHER_PROVIDER_VLAN, ETHER_VLAN } from "../../../codecs/protocols/numbers.ts";
import { EDIT_TABLE, type EditKey, type EditOptions } from "./table.ts";
import * as values from "./values.ts";

export const DEFAULT_MTU = 1500;
const DEFAULT_FUZZ_FACTOR = 8;
const ADDRESS_EDITS: EditKey[] = ["seed", "pnat", "srcipmap", "dstipmap", "endpoints"];
const MAC_EDITS: EditKey[] = ["enetDmac", "enetSmac", "enetSubsmac", "enetMacSeed"];

const listOf = (value: string | string[] | undefined): string[] => [value ?? []].flat();

const anyOf = (options: EditOptions, ...keys: EditKey[]): boolean =>
  keys.some((key) => options[key] !== undefined);

export function checkCompany(options: EditOptions): void {
  for (const key of Object.keys(options) as EditKey[]) {
    if (!anyOf(options, key)) continue;
    const missing = EDIT_TABLE[key]?.needs?.find((other) => !anyOf(options, other));
    if (missing) throw new OptionError(key, `needs ${missing}`);
    const clashing = EDIT_TABLE[key]?.excludes?.find((other) => anyOf(options, other));
    if (clashing) throw new OptionError(key, `does not go with ${clashing}`);
  }
}

function atMostTwo(options: EditOptions, key: "pnat" | "userDlink"): string[] {
  const list = listOf(options[key]);
  if (list.length > 2) throw new OptionError(key, "may be given at most twice");
  return list;
}

function natOf(options: EditOptions, warn: plans.Warn): plans.AddressPlan["nat"] {
  const [clients = [], servers = clients] = atMostTwo(options, "pnat").map((text) =>
    values.parseNetworkMap("pnat", text)
  );
  if (options.endpoints === undefined) return [clients, servers];
  if (clients.length > 0) warn("`endpoints` takes the place of `pnat`");
  const [client, server] = values.parseNetworkPair("endpoints", options.endpoints);
  const zeros = new Int32Array(client.mask.length), from = { address: zeros, mask: zeros };
  return [[{ from, to: client }], [{ from, to: server }]];
}

function headerPlan(options: EditOptions, warn: plans.Warn): plans.HeaderPlan | undefined {
  const { ttl, portmap } = options;
  const plan: plans.HeaderPlan = {
    addresses: anyOf(options, ...ADDRESS_EDITS)
      ? {
        sourceMap: values.parseNetworkMap("srcipmap", options.srcipmap),
        destinationMap: values.parseNetworkMap("dstipmap", options.dstipmap),
        nat: natOf(options, warn),
        seed: options.seed,
        skipBroadcast: options.skipbroadcast ?? false,
      }
      : undefined,
    ttls: ttl === undefined ? undefined : values.parseTtl("ttl", String(ttl)),
    ports: portmap === undefined ? undefined : values.parsePortMap("portmap", listOf(portmap)),
    tos: options.tos,
    trafficClass: options.tclass,
    flowLabel: options.flowlabel,
    sequenceSeed: options.tcpSequence,
  };
  return Object.values(plan).some((value) => value !== undefined) ? plan : undefined;
}

function macPlan(options: EditOptions): plans.MacPlan | undefined {
  if (!anyOf(options, ...MAC_EDITS)) return undefined;
  return {
    destination: values.parseMacsBySide("enetDmac", options.enetDmac),
    source: values.parseMacsBySide("enetSmac", options.enetSmac),
    skipGroups: options.skipl2broadcast ?? false,
    substitutions: listOf(options.enetSubsmac).map((t) => values.parseMacPair("enetSubsmac", t)),
    seed: options.enetMacSeed,
    keepBytes: options.enetMacSeedKeepBytes ?? 0,
  };
}

function vlanPlan(options: EditOptions, warn: plans.Warn): plans.EditPlan["vlan"] {
  const { enetVlan, enetVlanTag: id, enetVlanPri: priority, enetVlanCfi: cfi } = options;
  if (enetVlan !== "add") {
    if (anyOf(options, "enetVlanTag", "enetVlanPri", "enetVlanCfi", "enetVlanProto")) {
      warn('the options that describe a VLAN tag do nothing without `enetVlan: "add"`');
    }
    return enetVlan;
  }
  if (id === undefined) throw new OptionError("enetVlan", "add needs `enetVlanTag`");
  const etherType = options.enetVlanProto === "802.1ad" ? ETHER_PROVIDER_VLAN : ETHER_VLAN;
  return { etherType, id, priority, cfi };
}

function linkPlan(options: EditOptions, warn: plans.Warn): plans.LinkPlan {
  const { dlt, userDlt, hdlcAddress, hdlcControl, proto: rawEtherType } = options;
  const [first, second = first] = atMostTwo(options, "userDlink").map((text) =>
    values.parseHexBytes("userDlink", text)
  );
  const implied = first ? "user" : rawEtherType === undefined ? undefined : "enet";
  const kind = dlt === "jnpr_eth" ? "jnpr_ether" : dlt ?? implied;
  if (kind !== "user") {
    if (anyOf(options, "userDlt", "userDlink")) {
      warn('`userDlt` and `userDlink` need `dlt: "user"`');
    }
    return { kind, hdlcAddress, hdlcControl, rawEtherType };
  }
  if (!first) throw new OptionError("dlt", "user needs `userDlink`");
  if (first.length !== second.length) {
    throw new OptionError("userDlink", "the two headers must be of the same length");
  }
  const userType = userDlt === undefined ? undefined : linkTypeOfDlt(userDlt);
  return { kind, hdlcAddress, hdlcControl, userType, userHeader: [second, first] };
}

/** Reads the options' text. Their types and ranges must have been checked. */
export function planOf(options: EditOptions, warn: plans.Warn): plans.EditPlan {
  checkCompany(options);
  const { fuzzSeed: seed, fuzzFactor: factor = DEFAULT_FUZZ_FACTOR, mtu, mtuTrunc } = options;
  if (mtu !== undefined && !mtuTrunc && !options.segment) {
    warn("`mtu` does nothing without `mtuTrunc` or `segment`");
  }
  if (options.deep && !anyOf(options, ...ADDRESS_EDITS, ...MAC_EDITS)) {
    throw new OptionError("deep", "needs an edit of addresses, such as `pnat` or `enetSubsmac`");
  }
  if (options.fragdir && !options.fragroute) warn("`fragdir` does nothing without `fragroute`");
  return {
    link: linkPlan(options, warn),
    macs: macPlan(options),
    vlan: vlanPlan(options, warn),
    headers: headerPlan(options, warn),
    fuzz: seed === undefined ? undefined : { seed, factor },
    fixLength: options.fixlen,
    cutToMtu: mtuTrunc ? mtu ?? DEFAULT_MTU : undefined,
    removeFcs: options.efcs ?? false,
    fixHeaderLength: options.fixhdrlen ?? false,
    fixChecksums: options.fixcsum ?? false,
    dropSoftErrors: options.skipSoftErrors ?? false,
  };
}
