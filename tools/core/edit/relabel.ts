// For captures whose file names the wrong link type.

import { OptionError, quote } from "../../../codecs/base/errors.ts";
import { LinkList } from "../../../codecs/edit/link_list.ts";
import { linkTypeNamed } from "../../../codecs/links/link_type_names.ts";
import * as link from "../../../codecs/links/link_types.ts";
import type { Stage } from "../../../codecs/packets/batch.ts";

const MAX_LINK_TYPE = 0xffff;
/** The names that `dlt` takes, and two that people know better than libpcap's. */
const OWN_NAMES = new Map([
  ["enet", link.LINK_ETHERNET],
  ["hdlc", link.LINK_CISCO_HDLC],
  ["jnpr_ether", link.LINK_JUNIPER_ETHERNET],
  ["pppserial", link.LINK_PPP_SERIAL],
  ["802.11", link.LINK_IEEE802_11],
  ["radiotap", link.LINK_RADIOTAP],
]);

function parseLinkType(text: string): number {
  const name = text.trim().toLowerCase().replace(/^dlt_/, "");
  const type = /^\d+$/.test(name)
    ? link.linkTypeOfDlt(Number(name))
    : OWN_NAMES.get(name) ?? linkTypeNamed(name);
  if (type !== undefined && type <= MAX_LINK_TYPE) return type;
  throw new OptionError(
    "inputDlt",
    `expected a link type's number, or a name such as enet, raw or ieee802_11, got ${quote(text)}`,
  );
}

/** A stage that takes every packet to be of this link type, and changes no byte. */
export function relabelStage(name: string | number): Stage {
  const type = parseLinkType(String(name));
  const links = new LinkList((old) => old.type === type ? old : { ...old, type });
  return (batch) => links.apply(batch);
}
