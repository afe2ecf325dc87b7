// The addresses of a port that acts as a host.

import { formatIpv4, formatIpv6, parseIp, parseMac } from "../../codecs/base/addresses.ts";
import { getU32, setU32 } from "../../codecs/base/bytes.ts";
import { OptionError, quote } from "../../codecs/base/errors.ts";
import { type Network, parseNetwork } from "../../codecs/edit/networks.ts";
import { listOf, z } from "../core/values/schema.ts";

/** What makes a port a host. */
export interface HostOptions {
  /** `"10.1.0.1/24"`, `"2001:db8::1/64"`, a range such as `"10.1.0.1..10.1.0.16/24"`, or a list. */
  address?: string | readonly string[];
  /** The router for other networks, or one for IPv4 and one for IPv6. */
  gateway?: string | readonly string[];
  /** The default is `02:70:` and the last four bytes of the first address. */
  mac?: string;
  /** Its frames carry this 802.1Q tag. */
  vlan?: number;
}

/** A port of the tester, which acts as a host. */
export interface PortSetup extends HostOptions {
  /** A real interface. Ports on different VLANs may share one. Without it, the port is the lab's. */
  interface?: string;
}

/** A host's options, read. */
export interface Identity {
  addresses: Uint8Array[];
  networks: Network[];
  gateways: Uint8Array[];
  mac: Uint8Array;
  vlan: number | undefined;
}

export const MAX_ADDRESSES = 4096;
export const IP_VERSIONS = [4, 6] as const;
const LOCAL_MAC_PREFIX = [0x02, 0x70];
const ADDRESS = /^([^/]+?)(?:\.\.([^/]+))?(?:\/(\d{1,3}))?$/;

const text = z.string().trim().min(1);
const oneOrMore = (max: number, what: string) =>
  z.union([text, listOf(text, 1, max)], `expected ${what}, or a list of them`);

export const hostShape = {
  address: oneOrMore(MAX_ADDRESSES, 'an address such as "10.1.0.1/24"').optional(),
  gateway: oneOrMore(2, "an address").optional(),
  mac: text.optional(),
  vlan: z.int().min(1).max(4094).optional(),
};

export function formatIp(address: Uint8Array): string {
  return address.length === 4 ? formatIpv4(address) : formatIpv6(address);
}

export function versionOf(address: Uint8Array): 4 | 6 {
  return address.length === 4 ? 4 : 6;
}

/** Whether `bytes` has this address, or any other run of bytes, at `at`. */
export function holds(bytes: Uint8Array, at: number, expected: Uint8Array): boolean {
  for (let n = 0; n < expected.length; n++) if (bytes[at + n] !== expected[n]) return false;
  return true;
}

export function parseHostAddress(option: string, given: string): Uint8Array {
  const address = parseIp(given.trim());
  if (address) return address;
  throw new OptionError(option, `${quote(given)} is not an IPv4 or IPv6 address`);
}

/** The address that comes `distance` after this one. */
export function addressAfter(address: Uint8Array, distance: number): Uint8Array {
  const next = address.slice(), lastWord = address.length - 4;
  setU32(next, lastWord, getU32(address, lastWord) + distance);
  return next;
}

function rangeOf(option: string, first: Uint8Array, last: Uint8Array): Uint8Array[] {
  const distance = BigInt(`0x${last.toHex()}`) - BigInt(`0x${first.toHex()}`);
  if (first.length !== last.length || distance < 0n || distance >= MAX_ADDRESSES) {
    throw new OptionError(option, `a range runs upwards, over at most ${MAX_ADDRESSES} addresses`);
  }
  return Array.from({ length: Number(distance) + 1 }, (_, n) => addressAfter(first, n));
}

/** A /31 has neither of the two (RFC 3021). */
function isReserved(address: Uint8Array, { mask }: Network): boolean {
  const hostBits = ~mask[0], own = getU32(address, 0) & hostBits;
  return address.length === 4 && hostBits >>> 0 > 1 && (own === 0 || own === hostBits);
}

function addAddresses(identity: Identity, option: string, given: string): void {
  const [, first = given, last = first, prefix] = ADDRESS.exec(given.trim()) ?? [];
  const range = rangeOf(option, parseHostAddress(option, first), parseHostAddress(option, last));
  const network = parseNetwork(option, prefix ? `${first}/${prefix}` : first);
  const reserved = range.find((address) => isReserved(address, network));
  if (reserved) {
    const reason = "is its network's own address or its broadcast address, and no host's";
    throw new OptionError(option, `${formatIp(reserved)} ${reason}`);
  }
  identity.addresses.push(...range);
  identity.networks.push(network);
  if (identity.addresses.length <= MAX_ADDRESSES) return;
  throw new OptionError(option, `a port has at most ${MAX_ADDRESSES} addresses`);
}

function addGateway({ addresses, gateways }: Identity, option: string, given: string): void {
  const gateway = parseHostAddress(option, given), family = `IPv${versionOf(gateway)}`;
  const isOfFamily = ({ length }: Uint8Array): boolean => length === gateway.length;
  if (!addresses.some(isOfFamily)) {
    throw new OptionError(option, `${quote(given)} needs an ${family} address on the port`);
  }
  if (gateways.some(isOfFamily)) throw new OptionError(option, `has two ${family} addresses`);
  if (addresses.some((own) => own.toHex() === gateway.toHex())) {
    throw new OptionError(option, `${quote(given)} is the port's own address`);
  }
  gateways.push(gateway);
}

function macOf(option: string, given: string): Uint8Array {
  const mac = parseMac(given.trim());
  if (mac && (mac[0] & 1) === 0 && mac.some(Boolean)) return mac;
  throw new OptionError(option, `${quote(given)} is not a host's MAC, such as 02:00:00:00:00:01`);
}

/** `number` tells apart the default MACs of ports without an address. */
export function identityOf(options: HostOptions, prefix = "", number = 1): Identity {
  const { address = [], gateway = [], mac, vlan } = options;
  const identity: Identity = {
    addresses: [],
    networks: [],
    gateways: [],
    mac: new Uint8Array(),
    vlan,
  };
  for (const given of [address].flat()) addAddresses(identity, `${prefix}address`, given);
  for (const given of [gateway].flat()) addGateway(identity, `${prefix}gateway`, given);
  const ending = identity.addresses[0]?.subarray(-4) ?? [0, 0, 0, number];
  identity.mac = mac ? macOf(`${prefix}mac`, mac) : Uint8Array.of(...LOCAL_MAC_PREFIX, ...ending);
  return identity;
}
