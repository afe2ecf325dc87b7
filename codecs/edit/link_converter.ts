// Gives packets the header of another link type.

import { NO_BYTES, setU16 } from "../base/bytes.ts";
import { OptionError } from "../base/errors.ts";
import { ABSENT } from "../packets/layout.ts";
import {
  ETHER_IPV4,
  ETHER_IPV6,
  PPP_ADDRESS_CONTROL,
  PPP_IPV4,
  PPP_IPV6,
} from "../protocols/numbers.ts";
import * as link from "../links/link_types.ts";
import { ETHERNET_SIZE, ETHERNET_SRC, ETHERNET_TYPE } from "../protocols/link/ethernet.ts";
import type { Draft } from "./draft.ts";
import { copyMac } from "./ethernet_editor.ts";
import { OldLink } from "./old_link.ts";
import type { BySide, LinkKind, LinkPlan, MacPlan, Warn } from "./plan.ts";

const TYPE_OF_KIND = {
  enet: link.LINK_ETHERNET,
  hdlc: link.LINK_CISCO_HDLC,
  jnpr_ether: link.LINK_JUNIPER_ETHERNET,
  pppserial: link.LINK_PPP_SERIAL,
  raw: link.LINK_RAW,
};
const JUNIPER_HEADER = Uint8Array.of(0x4d, 0x47, 0x43, 0x80, 0, 0);
const SERIAL_SIZE = 4, COOKED_LLC = 4;
/** SLARP, CDP and OSI, whose numbers mean something else on Ethernet, or nothing. */
const CISCO_TYPES = [0x8035, 0x2000, 0xfefe];
const STAND_IN_SOURCE = Uint8Array.of(2, 0, 0, 0, 0, 1);
const STAND_IN_DESTINATION = Uint8Array.of(2, 0, 0, 0, 0, 2);

/** Works out, for each packet of one link, a header and the first old byte that follows it. */
export class LinkConverter {
  readonly outputType: number;
  /** The most bytes by which a packet grows. */
  readonly growth: number;
  /** The result of {@link LinkConverter.convert}: the first `size` bytes of `header`. */
  header: Uint8Array = new Uint8Array(JUNIPER_HEADER.length + ETHERNET_SIZE);
  size = 0;
  /** Where the bytes that stay begin. */
  resume = 0;
  /** Where `header` holds an Ethernet header, or -1. */
  ethernet = ABSENT;
  /** Whether its destination address is a stand-in. */
  lacksDestination = false;
  #old = new OldLink();
  #kind: LinkKind;
  #inputType: number;
  #plan: LinkPlan;
  #macs: MacPlan | undefined;
  #warn: Warn;

  /** A converter for packets of `inputType`, unless they stay as they are. */
  static for(
    inputType: number,
    plan: LinkPlan,
    macs: MacPlan | undefined,
    warn: Warn,
  ): LinkConverter | undefined {
    const setsHdlc = plan.hdlcAddress !== undefined || plan.hdlcControl !== undefined;
    const kind = plan.kind ?? (setsHdlc && inputType === link.LINK_CISCO_HDLC ? "hdlc" : undefined);
    if (setsHdlc && kind !== "hdlc") warn('`hdlcAddress` and `hdlcControl` need `dlt: "hdlc"`');
    if (kind === undefined) return undefined;
    if (kind !== "user" && kind !== "hdlc" && TYPE_OF_KIND[kind] === inputType) return undefined;
    return new LinkConverter(kind, inputType, plan, macs, warn);
  }

  private constructor(
    kind: LinkKind,
    inputType: number,
    plan: LinkPlan,
    macs: MacPlan | undefined,
    warn: Warn,
  ) {
    const lacksHdlc = plan.hdlcAddress === undefined || plan.hdlcControl === undefined;
    if (kind === "hdlc" && lacksHdlc && inputType !== link.LINK_CISCO_HDLC) {
      throw new OptionError("dlt", "hdlc needs both `hdlcAddress` and `hdlcControl`");
    }
    this.outputType = kind === "user" ? plan.userType ?? inputType : TYPE_OF_KIND[kind];
    this.growth = kind === "raw" ? 0 : (plan.userHeader?.[0] ?? this.header).length;
    this.#kind = kind;
    this.#inputType = inputType;
    this.#plan = plan;
    this.#macs = macs;
    this.#warn = warn;
  }

  /** Whether the new header carries MAC addresses and can take a VLAN tag. */
  get makesEthernet(): boolean {
    return this.#kind === "enet" || this.#kind === "jnpr_ether";
  }

  /** False if the new link type cannot carry the packet. */
  convert(draft: Draft): boolean {
    if (this.makesEthernet) return this.#toEthernet(draft);
    const { bytes, start, etherType } = draft, { header } = this, plan = this.#plan;
    if (etherType === 0) return false;
    this.resume = draft.network;
    this.size = SERIAL_SIZE;
    if (this.#kind === "raw") {
      this.size = 0;
      dropPadding(draft);
      return etherType === ETHER_IPV4 || etherType === ETHER_IPV6;
    } else if (this.#kind === "user") {
      this.header = plan.userHeader?.[draft.side] ?? NO_BYTES;
      this.size = this.header.length;
    } else if (this.#kind === "hdlc") {
      header[0] = plan.hdlcAddress ?? bytes[start];
      header[1] = plan.hdlcControl ?? bytes[start + 1];
      setU16(header, 2, this.#etherTypeOf(draft));
    } else {
      setU16(header, 0, PPP_ADDRESS_CONTROL);
      setU16(header, 2, etherType === ETHER_IPV4 ? PPP_IPV4 : PPP_IPV6);
      return etherType === ETHER_IPV4 || etherType === ETHER_IPV6;
    }
    return true;
  }

  #etherTypeOf(draft: Draft): number {
    const type = this.#inputType;
    const isRaw = type === link.LINK_RAW || type === link.LINK_IPV4 || type === link.LINK_IPV6;
    return (isRaw ? this.#plan.rawEtherType : undefined) ?? draft.etherType;
  }

  #toEthernet(draft: Draft): boolean {
    const { header } = this, type = this.#inputType, old = this.#old.of(draft, type);
    const at = this.size = this.#kind === "enet" ? 0 : JUNIPER_HEADER.length;
    for (let n = 0; n < at; n++) header[n] = JUNIPER_HEADER[n];
    this.ethernet = ABSENT;
    this.lacksDestination = false;
    if (old.frame !== ABSENT) {
      this.resume = old.frame;
      return true;
    }
    const etherType = this.#etherTypeOf(draft) || llcLength(draft, type);
    if (etherType === 0) return false;
    if (type === link.LINK_CISCO_HDLC && CISCO_TYPES.includes(etherType)) return false;
    const { destination, source } = this.#macs ?? {};
    this.#fillMac(draft, old.destination, at, destination);
    this.#fillMac(draft, old.source, at + ETHERNET_SRC, source);
    setU16(header, at + ETHERNET_TYPE, etherType);
    this.ethernet = at;
    this.size += ETHERNET_SIZE;
    this.resume = draft.network;
    return true;
  }

  /** Takes the packet's own address, else the one given, else a stand-in. */
  #fillMac(draft: Draft, from: number, at: number, given?: BySide<Uint8Array | undefined>): void {
    if (from !== ABSENT) return copyMac(draft.bytes, from, this.header, at);
    const isSource = at > this.size, mac = given?.[draft.side] ?? given?.[draft.side ^ 1];
    copyMac(mac ?? (isSource ? STAND_IN_SOURCE : STAND_IN_DESTINATION), 0, this.header, at);
    if (mac) return;
    if (!isSource) this.lacksDestination = true;
    this.#warn(
      isSource
        ? "the input has no source MAC: 02:00:00:00:00:01 stands in for `enetSmac`"
        : "the input has no destination MAC: 02:00:00:00:00:02 stands in for `enetDmac`",
    );
  }
}

function dropPadding(draft: Draft): void {
  if (draft.ipVersion === 0 || draft.ipEnd < draft.ipPayload) return;
  const wireEnd = Math.min(draft.wireEnd, draft.ipEnd);
  draft.end = Math.min(draft.end, wireEnd);
  draft.missing = wireEnd - draft.end;
}

/** The length field for an 802.2 frame of a Linux cooked capture; 0 for any other. */
function llcLength({ view, start, network, wireEnd }: Draft, linkType: number): number {
  const isV1 = linkType === link.LINK_LINUX_SLL;
  if (network === ABSENT || !(isV1 || linkType === link.LINK_LINUX_SLL2)) return 0;
  return view.getUint16(isV1 ? network - 2 : start) === COOKED_LLC ? wireEnd - network : 0;
}
