import { listOf, type Schema, z } from "../values/schema.ts";

/**
 * Edits to packets. The keys are the long flags of `pktkit rewrite` in camel case, and text values
 * are written as they are there. Of a pair, the first is for primary packets (client to server).
 */
export interface EditOptions {
  /** Maps TCP and UDP ports: `"80:8080,8000-8999:80,25+587:2525"`. The last match wins. */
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
  /** Computes each checksum whose data is all there. */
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
  dlt?: "enet" | "hdlc" | "jnpr_ether" | "jnpr_eth" | "pppserial" | "user";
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
  /** The path of a file of fragroute directives, to apply after all other edits. */
  fragroute?: string;
  /** The direction that `fragroute` applies to. The default is both. */
  fragdir?: "c2s" | "s2c" | "both";
  /** Edits only the packets that match this filter expression. The rest pass as they are. */
  only?: string;
}

const text = z.string(), flag = z.boolean(), texts = z.union([text, listOf(text)]);
const upTo = (max: number, min = 0) => z.int().min(min).max(max);

export const editSchema = z.strictObject({
  portmap: texts,
  seed: z.int(),
  pnat: texts,
  srcipmap: text,
  dstipmap: text,
  endpoints: text,
  skipbroadcast: flag,
  tcpSequence: z.int().min(1),
  ttl: z.union([text, z.int()]),
  tos: upTo(255),
  tclass: upTo(255),
  flowlabel: upTo(0xfffff),
  fixcsum: flag,
  fixhdrlen: flag,
  fixlen: z.enum(["pad", "trunc", "del"]),
  mtu: upTo(262144, 1),
  mtuTrunc: flag,
  segment: flag,
  efcs: flag,
  fuzzSeed: z.int().min(0),
  fuzzFactor: z.int().min(1),
  dlt: z.enum(["enet", "hdlc", "jnpr_ether", "jnpr_eth", "pppserial", "user"]),
  enetDmac: text,
  enetSmac: text,
  enetSubsmac: texts,
  enetMacSeed: z.int(),
  enetMacSeedKeepBytes: upTo(6, 1),
  skipl2broadcast: flag,
  enetVlan: z.enum(["add", "del"]),
  enetVlanTag: upTo(4095),
  enetVlanCfi: upTo(1),
  enetVlanPri: upTo(7),
  enetVlanProto: z.enum(["802.1q", "802.1ad"]),
  hdlcAddress: upTo(255),
  hdlcControl: upTo(255),
  userDlt: upTo(0xffff),
  userDlink: texts,
  proto: upTo(0xffff),
  skipSoftErrors: flag,
  fragroute: text,
  fragdir: z.enum(["c2s", "s2c", "both"]),
  only: text,
}).partial() satisfies Schema<EditOptions>;
