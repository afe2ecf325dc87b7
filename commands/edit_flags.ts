// The editor's flags, which rewrite, replay, bridge and run share.

import type { EditOptions } from "../tools/core/edit/options.ts";
import { EDIT_EXCLUDES, EDIT_NEEDS } from "../tools/core/edit/plan.ts";
import { type Command, type Flag, integer, keyOf, type Options } from "./framework/command.ts";

type Groups = Command["flags"];

// deno-fmt-ignore
const TABLE: Groups = {
  "Addresses and ports": [
    { long: "portmap", short: "r", value: "MAP", repeat: "list", help: "Map TCP and UDP ports: 80:8080,8000-8999:80,25+587:2525" },
    { long: "pnat", short: "N", value: "MAP", repeat: "list", help: "Move addresses between networks: 10.0.0.0/8:192.0.2.0/24,… with IPv6 in brackets. A second map is for the servers" },
    { long: "srcipmap", short: "S", value: "MAP", help: "Like --pnat, for source addresses only" },
    { long: "dstipmap", short: "D", value: "MAP", help: "Like --pnat, for destination addresses only" },
    { long: "endpoints", short: "e", value: "CLIENT:SERVER", help: "Put all traffic between two addresses" },
    { long: "seed", short: "s", ...integer(), help: "Scramble IP addresses, the same way for the same seed" },
    { long: "skipbroadcast", short: "b", help: "Leave multicast and broadcast IP addresses alone" },
  ],
  "IP and TCP fields": [
    { long: "ttl", value: "[+-]N", help: "Set, raise or lower the TTL or hop limit" },
    { long: "tos", ...integer(0, 255), help: "Set the IPv4 type of service byte" },
    { long: "tclass", ...integer(0, 255), help: "Set the IPv6 traffic class" },
    { long: "flowlabel", ...integer(0, 0xfffff), help: "Set the IPv6 flow label" },
    { long: "tcp-sequence", ...integer(1), help: "Shift TCP sequence numbers by an amount that this seed decides" },
    { long: "fixcsum", short: "C", help: "Compute each checksum whose data is all there" },
  ],
  "Lengths": [
    { long: "mtu", short: "m", ...integer(1, 262144), help: "The MTU for the next two flags; by default 1500" },
    { long: "mtu-trunc", help: "Cut packets down to the MTU" },
    { long: "segment", help: "Cut TCP packets above the MTU into valid segments" },
    { long: "efcs", short: "E", help: "Remove the last 4 bytes of each frame: its check sequence" },
    { long: "fixlen", short: "F", value: "HOW", choices: ["pad", "trunc", "del"], help: "Pad, shorten or drop the IP packets that the capture cut" },
    { long: "fixhdrlen", help: "Set the IP length from the frame's length" },
  ],
  "Link layer": [
    { long: "dlt", value: "TYPE", choices: ["enet", "hdlc", "jnpr_ether", "jnpr_eth", "pppserial", "user"], help: "Convert to this link type" },
    { long: "enet-dmac", aliases: ["dmac"], value: "MAC[,MAC]", help: "Set the destination MAC of primary (and secondary) packets" },
    { long: "enet-smac", aliases: ["smac"], value: "MAC[,MAC]", help: "Set the source MAC of primary (and secondary) packets" },
    { long: "skipl2broadcast", help: "Keep those two from replacing group addresses" },
    { long: "enet-subsmac", value: "OLD,NEW", repeat: "list", help: "Replace one MAC address by another" },
    { long: "enet-mac-seed", ...integer(), help: "Scramble MAC addresses, the same way for the same seed" },
    { long: "enet-mac-seed-keep-bytes", ...integer(1, 6), help: "Leave the first N bytes unscrambled" },
    { long: "enet-vlan", aliases: ["vlan"], value: "HOW", choices: ["add", "del"], help: "Add or remove the outermost VLAN tag" },
    { long: "enet-vlan-tag", aliases: ["vlan-tag"], ...integer(0, 4095), help: "The new tag's VLAN number" },
    { long: "enet-vlan-cfi", aliases: ["vlan-cfi"], ...integer(0, 1), help: "The new tag's CFI bit" },
    { long: "enet-vlan-pri", aliases: ["vlan-pri"], ...integer(0, 7), help: "The new tag's priority" },
    { long: "enet-vlan-proto", value: "KIND", choices: ["802.1q", "802.1ad"], help: "The new tag's kind" },
    { long: "hdlc-address", ...integer(0, 255), help: "The address byte for --dlt=hdlc" },
    { long: "hdlc-control", ...integer(0, 255), help: "The control byte for --dlt=hdlc" },
    { long: "user-dlink", aliases: ["dlink"], value: "HEX,HEX…", repeat: "list", help: "The header for --dlt=user. A second one is for primary packets" },
    { long: "user-dlt", ...integer(0, 0xffff), help: "The link type number for --dlt=user" },
  ],
  "Damage and evasion": [
    { long: "fuzz-seed", ...integer(0), help: "Damage, cut or drop some packets, the same way for the same seed" },
    { long: "fuzz-factor", ...integer(1), help: "Fuzz one packet in N; by default 8" },
    { long: "fragroute", value: "FILE", help: "Fragment, reorder and disguise IP packets by these directives" },
    { long: "fragdir", value: "WHICH", choices: ["c2s", "s2c", "both"], help: "The direction that --fragroute applies to" },
  ],
  "Which packets to edit": [
    { long: "only", value: "EXPR", help: "Edit only the packets that match this filter" },
    { long: "skip-soft-errors", help: "Drop the packets in which no network layer can be found" },
  ],
};

/** Only for the commands that can meet raw IP. */
export const PROTO_FLAG: Flag = {
  long: "proto",
  ...integer(0, 0xffff),
  help: "Convert raw IP to Ethernet with this EtherType",
};

function mapFlags(groups: Groups, change: (flag: Flag) => Flag): Groups {
  return Object.fromEntries(Object.entries(groups).map(([name, list]) => [name, list.map(change)]));
}

const LONG_NAMES = new Map(
  [...Object.values(TABLE).flat(), PROTO_FLAG].map((flag) => [keyOf(flag), flag.long!]),
);

/** To spread into a command's `flags`. */
export const EDIT_FLAGS: Groups = mapFlags(TABLE, (flag) => {
  const key = keyOf(flag) as keyof EditOptions;
  const [needs, excludes] = [EDIT_NEEDS, EDIT_EXCLUDES].map((rules) =>
    rules[key]?.map((other) => LONG_NAMES.get(other)!)
  );
  return { ...flag, needs, excludes };
});

/** {@link EDIT_FLAGS} with changes by long name, such as `{ endpoints: { needs: ["cachefile"] } }`. */
export function editFlagsWith(changes: Record<string, Partial<Flag>>): Groups {
  return mapFlags(EDIT_FLAGS, (flag) => ({ ...flag, ...changes[flag.long!] }));
}

/** Parts the editor's options from a command's others. */
export function splitEditOptions(
  options: Options,
): { edit: EditOptions | undefined; rest: Options } {
  const entries = Object.entries(options), edits = entries.filter(([key]) => LONG_NAMES.has(key));
  return {
    edit: edits.length > 0 ? Object.fromEntries(edits) : undefined,
    rest: Object.fromEntries(entries.filter(([key]) => !LONG_NAMES.has(key))),
  };
}
