// Every edit option. The commands' flags, the schema and the rules on which options go together
// all derive from this table. It loads no zod.

/**
 * Edits to packets. The keys are the long flags of `pktkit rewrite` in camel case, and text values
 * are written as they are there. Of a pair, the first is for primary packets (client to server).
 */
export interface EditOptions {
  /** Maps TCP, UDP and SCTP ports: `"80:8080,8000-8999:80,25+587:2525"`. The last match wins. */
  portmap?: string | string[];
  /** Scrambles IP addresses, the same way for the same seed. */
  seed?: number;
  /** Moves addresses between networks: `"10.0.0.0/8:192.0.2.0/24"`. A second map is for servers. */
  pnat?: string | string[];
  /** Like `pnat`, for source addresses only. */
  srcipmap?: string;
  /** Like `pnat`, for destination addresses only. */
  dstipmap?: string;
  /** Puts all traffic between a client and a server: `"192.0.2.1:192.0.2.2"`. */
  endpoints?: string;
  /** Leaves multicast addresses and 255.255.255.255 as they are. */
  skipbroadcast?: boolean;
  /** Shifts TCP sequence and acknowledgment numbers by an amount that this seed decides. */
  tcpSequence?: number;
  /** Sets the TTL or hop limit (`64`), raises it (`"+7"`) or lowers it (`"-1"`). */
  ttl?: string | number;
  /** Sets the IPv4 type of service byte. */
  tos?: number;
  /** Sets the IPv6 traffic class. */
  tclass?: number;
  /** Sets the IPv6 flow label. */
  flowlabel?: number;
  /** Computes each checksum whose data is all there, inside tunnels too. */
  fixcsum?: boolean;
  /** Sets the IP length from the frame's length. */
  fixhdrlen?: boolean;
  /** Pads, shortens or drops the IP packets that the capture cut. */
  fixlen?: "pad" | "trunc" | "del";
  /** The MTU for `mtuTrunc` and `segment`. The default is 1500. */
  mtu?: number;
  /** Cuts packets down to the MTU. */
  mtuTrunc?: boolean;
  /** Cuts TCP packets above the MTU into valid segments. */
  segment?: boolean;
  /** Removes the last four bytes of each frame: its check sequence. */
  efcs?: boolean;
  /** Damages, cuts or drops some packets, the same way for the same seed. */
  fuzzSeed?: number;
  /** Fuzzes one packet in this many. The default is 8. */
  fuzzFactor?: number;
  /** Converts packets to this link type. */
  dlt?: "enet" | "hdlc" | "jnpr_ether" | "jnpr_eth" | "pppserial" | "raw" | "user";
  /** Takes the input to be of this link type, whatever its file says: `"raw"`, `"ieee802_11"`, `113`. */
  inputDlt?: string | number;
  /** Sets the destination MAC address: one, or a pair joined by a comma. */
  enetDmac?: string;
  /** Sets the source MAC address: one, or a pair joined by a comma. */
  enetSmac?: string;
  /** Replaces one MAC address by another: `"OLD,NEW"`. */
  enetSubsmac?: string | string[];
  /** Scrambles MAC addresses, the same way for the same seed. */
  enetMacSeed?: number;
  /** How many leading bytes `enetMacSeed` leaves as they are. */
  enetMacSeedKeepBytes?: number;
  /** Keeps `enetDmac` and `enetSmac` from replacing group addresses. */
  skipl2broadcast?: boolean;
  /** Adds or removes the outermost VLAN tag. */
  enetVlan?: "add" | "del";
  /** The new tag's VLAN number. */
  enetVlanTag?: number;
  /** The new tag's CFI bit. The default is that of the former outermost tag, or 0. */
  enetVlanCfi?: number;
  /** The new tag's priority. The default is that of the former outermost tag, or 0. */
  enetVlanPri?: number;
  /** The new tag's kind. The default is 802.1q. */
  enetVlanProto?: "802.1q" | "802.1ad";
  /** The address byte of a Cisco HDLC header. */
  hdlcAddress?: number;
  /** The control byte of a Cisco HDLC header. */
  hdlcControl?: number;
  /** The link type number for `userDlink`. The default is that of the input. */
  userDlt?: number;
  /** A link header, as hex bytes joined by commas. A second one is for primary packets. */
  userDlink?: string | string[];
  /** The EtherType that raw IP packets get in their new link header. */
  proto?: number;
  /** Drops the packets in which no network layer can be found. */
  skipSoftErrors?: boolean;
  /**
   * The path of a key file, which is made if it is missing. After all other edits, each address is
   * replaced by a keyed one, and all but the headers that are understood is removed.
   */
  anonymize?: string;
  /** The ports whose payloads `anonymize` keeps as they are: `"53,8000-8999"`. */
  keepPayload?: string | string[];
  /** The path of a file of fragroute directives, to apply after all other edits. */
  fragroute?: string;
  /** The direction that `fragroute` applies to. The default is both. */
  fragdir?: "c2s" | "s2c" | "both";
  /** Edits only the packets that match this filter expression. The rest pass as they are. */
  only?: string;
  /** Aims the edits, and `uniqueIp`, at the innermost headers of tunnels. */
  inner?: boolean;
  /** Makes the address and MAC edits follow into ARP, neighbour discovery, DHCP and DNS. */
  deep?: boolean;
  /** Keeps the packets from this time on: ISO 8601, seconds since 1970, or `"+4s"` from the first. */
  from?: string | number;
  /** Keeps the packets before this time. */
  until?: string | number;
  /** Drops each packet that repeats a recent one. */
  dedup?: boolean;
  /** What is recent: a number of packets, or a time such as `"10ms"`. The default is 5 packets. */
  dedupWindow?: string | number;
  /** Makes `dedup` overlook what a router changes: the link header, TTL, DSCP, ECN and IP checksum. */
  dedupRouted?: boolean;
  /** Puts each IP datagram in the place of its fragments. */
  defragment?: boolean;
  /** Strips tunnels down to the innermost packet, before the filter and the other edits. */
  decap?: boolean;
  /** Wraps each frame in a tunnel, after the other edits. `gre-ip` wraps only its IP packet. */
  encap?: "vxlan" | "geneve" | "gre" | "gre-ip";
  /** The tunnel's VNI, by default 1, or GRE's key. */
  encapId?: number;
  /** The tunnel's source and destination. The default is `"192.0.2.1:192.0.2.2"`. */
  encapEndpoints?: string;
  /** Their MAC addresses. The default is `"02:00:00:00:00:01,02:00:00:00:00:02"`. */
  encapMacs?: string;
  /** The tunnel's UDP port, if not the usual one. */
  encapPort?: number;
  /** Keeps only this many bytes of each packet. Its length on the wire stays. */
  snaplen?: number;
  /** Adds seconds, or a time such as `"-1h30min"`, to each timestamp. */
  timeShift?: string | number;
}

export type EditKey = keyof EditOptions;

/** The options whose stages are in intake.ts. */
// deno-fmt-ignore
export const INTAKE_KEYS: readonly EditKey[] = [
  "from", "until", "dedup", "dedupWindow", "dedupRouted", "defragment", "decap",
];

/** Whether some options are given, and all of them are among `keys`. */
export function hasOnly(options: EditOptions, keys: readonly EditKey[]): boolean {
  const given = (Object.keys(options) as EditKey[]).filter((key) => options[key] !== undefined);
  return given.length > 0 && given.every((key) => keys.includes(key));
}

type IntegerValue = { type: "integer"; min?: number; max?: number };
/** `value` is what the help calls it. `texts` is one text or a list, and its flag may be repeated. */
type TextValue<Type> = { type: Type; value: string };
type ChoiceValue<Choice> = { type: "choice"; value: string; choices: readonly Choice[] };

/** How a row must describe an option of type `T`. */
type ValueFor<T> = [T] extends [boolean] ? { type: "switch" }
  : [T] extends [number] ? IntegerValue
  : string[] extends T ? TextValue<"texts">
  : number extends T ? TextValue<"textOrInteger">
  : string extends T ? TextValue<"text">
  : ChoiceValue<T>;

interface Usage {
  /** Where the help lists the flag. Without it, only the commands that ask for the flag have it. */
  heading?: string;
  /** It names other options in backticks, as messages do. */
  help: string;
  short?: string;
  /** Older long flags. Today's is the key in kebab case. */
  aliases?: readonly string[];
  needs?: readonly EditKey[];
  excludes?: readonly EditKey[];
}

type EditTable = { readonly [Key in EditKey]-?: Usage & ValueFor<Required<EditOptions>[Key]> };

export type EditRow = EditTable[EditKey];

const integer = (min?: number, max?: number): IntegerValue => ({ type: "integer", min, max });

const ADDRESSES = "Addresses and ports";
const FIELDS = "IP and TCP fields";
const LENGTHS = "Lengths";
const LINK = "Link layer";
const TUNNELS = "Tunnels";
const CAPTURE = "Times, duplicates and fragments";
const SHARING = "Sharing a capture";
const DAMAGE = "Damage and evasion";
const CHOICE = "Which packets to edit";

// deno-fmt-ignore
export const EDIT_TABLE: EditTable = {
  portmap: { heading: ADDRESSES, type: "texts", value: "MAP", short: "r", help: "Map TCP, UDP and SCTP ports: 80:8080,8000-8999:80,25+587:2525" },
  pnat: { heading: ADDRESSES, type: "texts", value: "MAP", short: "N", excludes: ["srcipmap", "dstipmap"], help: "Move addresses between networks: 10.0.0.0/8:192.0.2.0/24,… with IPv6 in brackets. A second map is for the servers" },
  srcipmap: { heading: ADDRESSES, type: "text", value: "MAP", short: "S", help: "Like `pnat`, for source addresses only" },
  dstipmap: { heading: ADDRESSES, type: "text", value: "MAP", short: "D", help: "Like `pnat`, for destination addresses only" },
  endpoints: { heading: ADDRESSES, type: "text", value: "CLIENT:SERVER", short: "e", help: "Put all traffic between two addresses" },
  seed: { heading: ADDRESSES, ...integer(), short: "s", excludes: ["fuzzSeed"], help: "Scramble IP addresses, the same way for the same seed" },
  skipbroadcast: { heading: ADDRESSES, type: "switch", short: "b", help: "Leave multicast and broadcast IP addresses alone" },
  deep: { heading: ADDRESSES, type: "switch", help: "Make address and MAC edits follow into ARP, neighbour discovery, DHCP and DNS" },

  ttl: { heading: FIELDS, type: "textOrInteger", value: "[+-]N", help: "Set, raise or lower the TTL or hop limit" },
  tos: { heading: FIELDS, ...integer(0, 255), help: "Set the IPv4 type of service byte" },
  tclass: { heading: FIELDS, ...integer(0, 255), help: "Set the IPv6 traffic class" },
  flowlabel: { heading: FIELDS, ...integer(0, 0xfffff), help: "Set the IPv6 flow label" },
  tcpSequence: { heading: FIELDS, ...integer(1), help: "Shift TCP sequence numbers by an amount that this seed decides" },
  fixcsum: { heading: FIELDS, type: "switch", short: "C", help: "Compute each checksum whose data is all there" },

  mtu: { heading: LENGTHS, ...integer(1, 262144), short: "m", help: "The MTU for the next two flags; by default 1500" },
  mtuTrunc: { heading: LENGTHS, type: "switch", help: "Cut packets down to the MTU" },
  segment: { heading: LENGTHS, type: "switch", help: "Cut TCP packets above the MTU into valid segments" },
  efcs: { heading: LENGTHS, type: "switch", short: "E", help: "Remove the last 4 bytes of each frame: its check sequence" },
  fixlen: { heading: LENGTHS, type: "choice", value: "HOW", choices: ["pad", "trunc", "del"], short: "F", help: "Pad, shorten or drop the IP packets that the capture cut" },
  fixhdrlen: { heading: LENGTHS, type: "switch", help: "Set the IP length from the frame's length" },
  snaplen: { heading: LENGTHS, ...integer(1, 262144), help: "Keep only the first N bytes of each packet" },

  dlt: { heading: LINK, type: "choice", value: "TYPE", choices: ["enet", "hdlc", "jnpr_ether", "jnpr_eth", "pppserial", "raw", "user"], help: "Convert to this link type" },
  inputDlt: { heading: LINK, type: "textOrInteger", value: "TYPE", help: "Take the input to be of this link type, whatever its file says: raw, ieee802_11, 113…" },
  enetDmac: { heading: LINK, type: "text", value: "MAC[,MAC]", aliases: ["dmac"], help: "Set the destination MAC of primary (and secondary) packets" },
  enetSmac: { heading: LINK, type: "text", value: "MAC[,MAC]", aliases: ["smac"], help: "Set the source MAC of primary (and secondary) packets" },
  skipl2broadcast: { heading: LINK, type: "switch", help: "Keep those two from replacing group addresses" },
  enetSubsmac: { heading: LINK, type: "texts", value: "OLD,NEW", help: "Replace one MAC address by another" },
  enetMacSeed: { heading: LINK, ...integer(), excludes: ["enetSmac", "enetDmac", "enetSubsmac"], help: "Scramble MAC addresses, the same way for the same seed" },
  enetMacSeedKeepBytes: { heading: LINK, ...integer(1, 6), needs: ["enetMacSeed"], help: "Leave the first N bytes unscrambled" },
  enetVlan: { heading: LINK, type: "choice", value: "HOW", choices: ["add", "del"], aliases: ["vlan"], help: "Add or remove the outermost VLAN tag" },
  enetVlanTag: { heading: LINK, ...integer(0, 4095), aliases: ["vlan-tag"], needs: ["enetVlan"], help: "The new tag's VLAN number" },
  enetVlanCfi: { heading: LINK, ...integer(0, 1), aliases: ["vlan-cfi"], needs: ["enetVlan"], help: "The new tag's CFI bit" },
  enetVlanPri: { heading: LINK, ...integer(0, 7), aliases: ["vlan-pri"], needs: ["enetVlan"], help: "The new tag's priority" },
  enetVlanProto: { heading: LINK, type: "choice", value: "KIND", choices: ["802.1q", "802.1ad"], help: "The new tag's kind" },
  hdlcAddress: { heading: LINK, ...integer(0, 255), help: "The address byte for `dlt: hdlc`" },
  hdlcControl: { heading: LINK, ...integer(0, 255), help: "The control byte for `dlt: hdlc`" },
  userDlink: { heading: LINK, type: "texts", value: "HEX,HEX…", aliases: ["dlink"], help: "The header for `dlt: user`. A second one is for primary packets" },
  userDlt: { heading: LINK, ...integer(0, 0xffff), help: "The link type number for `dlt: user`" },

  decap: { heading: TUNNELS, type: "switch", excludes: ["inner"], help: "Strip VXLAN, Geneve, GRE, ERSPAN, GTP-U and IP in IP down to the innermost packet" },
  encap: { heading: TUNNELS, type: "choice", value: "KIND", choices: ["vxlan", "geneve", "gre", "gre-ip"], help: "Wrap each frame in a tunnel" },
  encapId: { heading: TUNNELS, ...integer(0, 0xffffffff), needs: ["encap"], help: "Its VNI, by default 1, or GRE's key" },
  encapEndpoints: { heading: TUNNELS, type: "text", value: "SRC:DST", needs: ["encap"], help: "Its addresses; by default 192.0.2.1:192.0.2.2" },
  encapMacs: { heading: TUNNELS, type: "text", value: "SRC,DST", needs: ["encap"], help: "Their MAC addresses" },
  encapPort: { heading: TUNNELS, ...integer(1, 0xffff), needs: ["encap"], help: "Its UDP port, if not the usual one" },

  from: { heading: CAPTURE, type: "textOrInteger", value: "TIME", help: "Keep the packets from this time on: 2023-11-14T22:13:21Z, or +4s from the first" },
  until: { heading: CAPTURE, type: "textOrInteger", value: "TIME", help: "Keep the packets before this time" },
  timeShift: { heading: CAPTURE, type: "textOrInteger", value: "TIME", help: "Add this to each timestamp: 0.5, -1h30min" },
  dedup: { heading: CAPTURE, type: "switch", help: "Drop each packet that repeats a recent one" },
  dedupWindow: { heading: CAPTURE, type: "textOrInteger", value: "N|TIME", needs: ["dedup"], help: "What is recent: N packets, or a time such as 10ms; by default 5" },
  dedupRouted: { heading: CAPTURE, type: "switch", needs: ["dedup"], help: "Overlook what a router changes: link header, TTL, DSCP and ECN" },
  defragment: { heading: CAPTURE, type: "switch", help: "Put each IP datagram in the place of its fragments" },

  anonymize: { heading: SHARING, type: "text", value: "KEYFILE", excludes: ["only"], help: "Replace addresses by keyed ones, and remove all but known headers. A missing key file is made" },
  keepPayload: { heading: SHARING, type: "texts", value: "PORTS", needs: ["anonymize"], help: "Keep the payloads of these ports as they are: 53,8000-8999" },

  fuzzSeed: { heading: DAMAGE, ...integer(0), help: "Damage, cut or drop some packets, the same way for the same seed" },
  fuzzFactor: { heading: DAMAGE, ...integer(1), needs: ["fuzzSeed"], help: "Fuzz one packet in N; by default 8" },
  fragroute: { heading: DAMAGE, type: "text", value: "FILE", help: "Fragment, reorder and disguise IP packets by these directives" },
  fragdir: { heading: DAMAGE, type: "choice", value: "WHICH", choices: ["c2s", "s2c", "both"], help: "The direction that `fragroute` applies to" },

  only: { heading: CHOICE, type: "text", value: "EXPR", help: "Edit only the packets that match this filter" },
  inner: { heading: CHOICE, type: "switch", help: "Edit the innermost headers of tunnels, and make the outer ones follow" },
  skipSoftErrors: { heading: CHOICE, type: "switch", help: "Drop the packets in which no network layer can be found" },

  proto: { ...integer(0, 0xffff), help: "Convert raw IP to Ethernet with this EtherType" },
};

/** Whether the change of link type, and `efcs` with it, comes before `decap`. */
export function convertsEarly({ decap, dlt }: EditOptions): boolean {
  return decap === true && dlt === "enet";
}
