// IPv4 and IPv6 networks, as options name them.

import { parseIp } from "../base/addresses.ts";
import { getI32 } from "../base/bytes.ts";
import { OptionError, quote } from "../base/errors.ts";

/** One 32-bit word for IPv4, four for IPv6. The address has no bits outside the mask. */
export interface Network {
  address: Int32Array;
  mask: Int32Array;
}

const NETWORK = /^(?:\[([^\]/]*)(?:\/(\d+))?\]|([^[\]/]*))(?:\/(\d+))?$/;

/** Reads `10.0.0.0/8` or `[2001:db8::/32]`. Without a prefix length it is one host. */
export function parseNetwork(option: string, text: string): Network {
  const [, bracketed, innerLength, bare, outerLength] = NETWORK.exec(text.trim()) ?? [];
  const bytes = parseIp((bracketed ?? bare ?? "").trim());
  const length = Number(innerLength ?? outerLength ?? (bytes?.length ?? 0) * 8);
  if (!bytes || length > bytes.length * 8 || (innerLength && outerLength)) {
    const reason = `${quote(text)} is not a network such as 10.0.0.0/8 or [2001:db8::/32]`;
    throw new OptionError(option, reason);
  }
  const mask = Int32Array.from({ length: bytes.length / 4 }, (_, word) => {
    const bits = length - 32 * word;
    return bits <= 0 ? 0 : -1 << 32 - Math.min(bits, 32);
  });
  return { address: mask.map((bits, word) => getI32(bytes, 4 * word) & bits), mask };
}

/** Whether the address at `at`, which is of the network's version, is in it. */
export function contains({ address, mask }: Network, view: DataView, at: number): boolean {
  for (let word = 0; word < mask.length; word++) {
    if ((view.getInt32(at + 4 * word) & mask[word]) !== address[word]) return false;
  }
  return true;
}

export const isIpv4Network = (network: Network): boolean => network.mask.length === 1;

/** A list of networks of both versions. */
export class NetworkSet {
  #ipv4: Network[];
  #ipv6: Network[];

  /** Reads networks joined by commas. */
  constructor(option: string, text: string) {
    const networks = text.split(",").map((part) => parseNetwork(option, part));
    this.#ipv4 = networks.filter(isIpv4Network);
    this.#ipv6 = networks.filter((network) => !isIpv4Network(network));
  }

  has(view: DataView, at: number, ipVersion: number): boolean {
    const networks = ipVersion === 4 ? this.#ipv4 : this.#ipv6;
    for (let n = 0; n < networks.length; n++) if (contains(networks[n], view, at)) return true;
    return false;
  }
}
