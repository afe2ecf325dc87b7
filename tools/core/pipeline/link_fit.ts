// The last stages before a port.

import { copyBytes } from "../../../codecs/base/bytes.ts";
import { MAX_PACKET_SIZE } from "../../../codecs/files/format.ts";
import { Batch, type Link, SECONDARY, type Stage } from "../../../codecs/packets/batch.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import { Layout } from "../../../codecs/packets/layout.ts";
import * as link from "../../../codecs/links/link_types.ts";

const BARE_IP = [link.LINK_RAW, link.LINK_IPV4, link.LINK_IPV6];
const NAMES: Record<number, string> = {
  [link.LINK_NULL]: "BSD loopback",
  [link.LINK_ETHERNET]: "Ethernet",
  [link.LINK_RAW]: "raw IP",
  [link.LINK_IEEE802_11]: "802.11",
  [link.LINK_LINUX_SLL]: "Linux cooked",
  [link.LINK_RADIOTAP]: "802.11 with radiotap",
  [link.LINK_NFLOG]: "NFLOG",
  [link.LINK_LINUX_SLL2]: "Linux cooked v2",
};

const nameOf = (type: number): string => NAMES[type] ?? `link type ${type}`;

function fits(type: number, portType: number): boolean {
  return type === portType || (BARE_IP.includes(type) && BARE_IP.includes(portType));
}

function misfit(type: number, portType: number): FormatError {
  const remedy = portType === link.LINK_ETHERNET
    ? '`dlt: "enet"`, with `enetDmac` and `enetSmac`'
    : '`dlt: "user"`, with `userDlink`';
  return new FormatError(
    `the packets are ${nameOf(type)} and the port takes ${nameOf(portType)}: add ${remedy}`,
  );
}

/**
 * A stage that makes packets fit the ports of these link types. A port
 * for bare IP, such as tun, gets the IP packet inside any frame. Every other misfit is an error.
 */
export function linkFitStage(
  portTypes: readonly number[],
  warn?: (message: string) => void,
): Stage {
  const layout = new Layout(), fitted = new WeakMap<readonly Link[], Link[]>();
  let warned = false;
  return (batch) => {
    const { links } = batch;
    if (links.every(({ type }) => portTypes.every((portType) => fits(type, portType)))) {
      return batch;
    }
    // Link 0 is bare IP, and the input's own follow.
    const own = fitted.get(links) ?? [{ ...links[0], type: link.LINK_RAW }];
    fitted.set(links, own);
    own.push(...links.slice(own.length - 1));
    batch.keep((_, i) => {
      const type = batch.linkType(i);
      const portType = portTypes[portTypes.length > 1 ? batch.port[i] : 0];
      if (fits(type, portType)) {
        batch.link[i]++;
        return true;
      }
      if (portType !== link.LINK_RAW) throw misfit(type, portType);
      const { ipVersion, network } = layout.of(batch, i), header = network - batch.offset[i];
      if (ipVersion === 0) {
        const packets = `packet ${batch.number[i]} and others like it`;
        if (!warned) warn?.(`the port takes only IP, so ${packets} are left out`);
        warned = true;
        return false;
      }
      batch.offset[i] = network;
      batch.captured[i] -= header;
      batch.wire[i] -= header;
      batch.link[i] = 0;
      return true;
    });
    batch.links = own;
    return batch;
  };
}

/** A stage that sends secondary packets to the second port. */
export function byDirection(batch: Batch): Batch {
  for (let i = 0; i < batch.count; i++) batch.port[i] = batch.direction[i] === SECONDARY ? 1 : 0;
  return batch;
}

/** A stage that fills packets up to their length on the wire. */
export function padding(): Stage {
  const out = new Batch();
  return (batch) => {
    out.clear(batch);
    for (let from = 0; from < batch.count; from++) {
      const captured = batch.captured[from];
      const size = Math.min(batch.wire[from], MAX_PACKET_SIZE);
      const i = out.addLike(batch, from, size);
      const at = out.offset[i];
      copyBytes(batch.view, batch.offset[from], Math.min(captured, size), out.view, out.bytes, at);
      if (size > captured) out.bytes.fill(0, at + captured, at + size);
    }
    return out;
  };
}
