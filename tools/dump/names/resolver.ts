// Names for hosts, ports and MAC addresses, as tcpdump gives them without -n.

import { formatMac } from "../../../codecs/base/addresses.ts";
import type { Batch } from "../../../codecs/packets/batch.ts";
import { getU16, getU32 } from "../../../codecs/base/bytes.ts";
import { Layout } from "../../../codecs/packets/layout.ts";
import { OUI_NAMES } from "../../../codecs/protocols/common/oui.ts";
import { IPV4_DST, IPV4_SRC } from "../../../codecs/protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_SRC } from "../../../codecs/protocols/network/ipv6.ts";
import { Pending } from "../../../codecs/text/dispatch.ts";
import type { Resolver } from "../../../codecs/text/sink.ts";
import { type Subnet, subnetOf } from "../../../ffi/devices.ts";
import { canAskSystem, hostName } from "../../../ffi/system_names.ts";
import { interfaceNames } from "../interfaces.ts";
import type { DumpOptions } from "../options.ts";
import { HostCache } from "./host_cache.ts";
import * as tables from "./tables.ts";

/**
 * A live capture waits for names only while the link is quiet, which shows in small batches, and
 * then no longer than the kernel's buffer can cover: so long at once, and so much of its time.
 */
const QUIET_BATCH = 256, MAX_WAIT_MS = 100, WAIT_SHARE = 0.05;

async function readLists() {
  const [tcp, udp, ethers] = await Promise.all([
    tables.readServices("tcp"),
    tables.readServices("udp"),
    tables.readEthers(),
  ]);
  return { tcp, udp, ethers };
}

export class SystemResolver implements Resolver {
  #lists: Awaited<ReturnType<typeof readLists>>;
  /** Names that need no look-up. */
  #listedHosts = new Map<tables.AddressKey, string>();
  #cache: HostCache | undefined;
  /** Where there are any, IPv4 addresses outside them stay numbers. */
  #subnets: Subnet[] = [];
  #live: boolean;
  #short: boolean;
  #signal: AbortSignal;
  #batch: Batch | undefined;
  /** How long a live capture may still wait, and when that was last worked out. */
  #patienceMs = MAX_WAIT_MS;
  #patienceAt = performance.now();
  #quiet = true;

  private constructor(
    options: DumpOptions,
    signal: AbortSignal,
    lists: Awaited<ReturnType<typeof readLists>>,
  ) {
    this.#lists = lists;
    this.#signal = signal;
    this.#live = !options.read;
    this.#short = options.shortNames ?? false;
  }

  /** Once `signal` aborts, no look-up starts and none is waited for. */
  static async open(options: DumpOptions, signal: AbortSignal): Promise<SystemResolver> {
    const resolver = new SystemResolver(options, signal, await readLists());
    if (canAskSystem()) {
      resolver.#cache = new HostCache(async (address) => {
        const name = signal.aborted ? undefined : await hostName(address);
        return name && tables.harmless(name);
      });
    } else options.onWarning?.("without --allow-ffi, host names come from /etc/hosts alone");
    if (resolver.#live || !resolver.#cache) resolver.#listedHosts = await tables.readHosts();
    if (options.localNamesOnly) {
      resolver.#subnets = interfaceNames(options).map(subnetOf).filter((s) =>
        typeof s !== "string"
      );
    }
    return resolver;
  }

  /** Call it before printing each batch. */
  prepare(batch: Batch): void {
    const now = performance.now(), earned = (now - this.#patienceAt) * WAIT_SHARE;
    this.#patienceMs = Math.min(MAX_WAIT_MS, this.#patienceMs + earned);
    this.#patienceAt = now;
    this.#quiet = batch.count <= QUIET_BATCH;
    this.#batch = batch;
  }

  host(bytes: Uint8Array, at: number, size: number): string | undefined {
    if (this.#isForeign(bytes, at, size)) return undefined;
    const key = tables.addressKey(bytes, at, size), cache = this.#cache;
    const name = this.#listedHosts.get(key) ?? cache?.get(key);
    if (name) return this.#short ? name.split(".", 1)[0] : name;
    if (name === null || !cache || this.#signal.aborted) return undefined;
    if (this.#live && cache.busy) return undefined;
    const answer = cache.request(key, bytes, at, size);
    if (this.#live && (!this.#quiet || this.#patienceMs < 1)) return undefined;
    this.#lookAhead(cache);
    throw new Pending(this.#waitFor(answer));
  }

  mac(bytes: Uint8Array, at: number): string {
    const address = formatMac(bytes, at), name = this.#lists.ethers.get(address);
    if (name !== undefined) return name;
    if (address === "ff:ff:ff:ff:ff:ff") return "Broadcast";
    const maker = OUI_NAMES.byValue.get(getU16(bytes, at) << 8 | bytes[at + 2]);
    return `${address} (oui ${maker ?? "Unknown"})`;
  }

  port(port: number, protocol: "tcp" | "udp"): string | undefined {
    return this.#lists[protocol].get(port);
  }

  #isForeign(bytes: Uint8Array, at: number, size: number): boolean {
    return size === 4 && this.#subnets.length > 0 &&
      !this.#subnets.some(({ address, mask }) => (getU32(bytes, at) & mask) >>> 0 === address);
  }

  /** Asks for the addresses of the whole batch, so that the waits for them overlap. */
  #lookAhead(cache: HostCache): void {
    const batch = this.#batch, layout = new Layout();
    this.#batch = undefined;
    for (let i = 0; batch && i < batch.count && !cache.busy; i++) {
      const { ipVersion, network } = layout.of(batch, i), size = ipVersion === 4 ? 4 : 16;
      if (ipVersion === 0) continue;
      for (const field of ipVersion === 4 ? [IPV4_SRC, IPV4_DST] : [IPV6_SRC, IPV6_DST]) {
        const at = network + field, key = tables.addressKey(batch.bytes, at, size);
        if (this.#listedHosts.has(key) || this.#isForeign(batch.bytes, at, size)) continue;
        if (cache.get(key) === undefined) cache.request(key, batch.bytes, at, size);
      }
    }
  }

  async #waitFor(answer: Promise<void>): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>(), end = (): void => resolve();
    const start = performance.now();
    const timer = this.#live ? setTimeout(end, this.#patienceMs) : undefined;
    this.#signal.addEventListener("abort", end);
    answer.then(end);
    await promise;
    this.#signal.removeEventListener("abort", end);
    clearTimeout(timer);
    this.#patienceMs -= performance.now() - start;
  }
}
