// What a packet's link headers hold that an Ethernet header can take over.

import { cookedSourceAt, wifiDestinationAt, wifiSourceAt } from "../links/link_headers.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import type { Place } from "../packets/layer_stack.ts";
import { ABSENT } from "../packets/layout.ts";
import { ethernet, ETHERNET_SIZE, ETHERNET_SRC } from "../protocols/link/ethernet.ts";
import { sll, sll2, wifi } from "../protocols/link/link_codecs.ts";
import * as logged from "../protocols/link/nflog_codec.ts";
import { mpls } from "../protocols/link/shims.ts";
import { dsa, edsa } from "../protocols/link/tag_codecs.ts";
import type { Draft } from "./draft.ts";
import { MAC_SIZE } from "./ethernet_editor.ts";

/** NFLOG's hardware address follows its size and two bytes of padding. */
const LOGGED_ADDRESS = 4;

/** Make one, and move it. Each position may be -1. */
export class OldLink {
  /** A whole Ethernet frame that the link carries. */
  frame = ABSENT;
  source = ABSENT;
  destination = ABSENT;

  of(draft: Draft, linkType: number): this {
    this.source = this.destination = ABSENT;
    this.frame = linkType === LINK_ETHERNET ? draft.start : ABSENT;
    if (linkType === LINK_ETHERNET || draft.network === ABSENT) return this;
    const { bytes, layers } = draft;
    for (let n = 0, place; (place = layers.at(n)) && place.format.role === "link"; n++) {
      const { format, at } = place;
      if (format === ethernet.format) this.frame = at;
      else if (format === wifi.format) {
        this.source = wifiSourceAt(bytes, at);
        this.destination = wifiDestinationAt(bytes, at);
      } else if (format === dsa.format || format === edsa.format) {
        this.destination = at;
        this.source = at + ETHERNET_SRC;
      } else if (format === sll.format || format === sll2.format) {
        this.source = cookedSourceAt(bytes, at, format === sll2.format);
      } else if (format === logged.nflog.format) this.#readLogged(bytes, place);
      else if (format !== mpls.format) continue;
      break;
    }
    return this;
  }

  #readLogged(bytes: Uint8Array, { at, size }: Place): void {
    const header = logged.findAttribute(bytes, at, at + size, logged.LINK_HEADER);
    const address = logged.findAttribute(bytes, at, at + size, logged.HARDWARE_ADDRESS);
    if (valueSize(bytes, header) === ETHERNET_SIZE) {
      this.destination = header + logged.ATTRIBUTE_SIZE;
      this.source = this.destination + ETHERNET_SRC;
    } else if (valueSize(bytes, address) >= LOGGED_ADDRESS + MAC_SIZE) {
      const value = address + logged.ATTRIBUTE_SIZE;
      if (bytes[value + 1] === MAC_SIZE) this.source = value + LOGGED_ADDRESS;
    }
  }
}

function valueSize(bytes: Uint8Array, attribute: number): number {
  return attribute < 0 ? 0 : logged.attributeSize(bytes, attribute) - logged.ATTRIBUTE_SIZE;
}
