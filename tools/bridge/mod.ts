// The bridge for scripts. It loads when it is first needed.

import type { BridgeOptions, BridgeStats } from "./bridge.ts";

/**
 * Forwards frames between two ports until `limit` or `signal`, as `pktkit bridge` does.
 *
 * @example
 * ```ts ignore
 * await bridge({
 *   intf1: "lab0",
 *   intf2: "lab1",
 *   each: (packet) => packet.udp?.dstPort === 53 ? null : packet,
 *   signal: AbortSignal.timeout(200),
 * });
 * ```
 */
export async function bridge(options: BridgeOptions): Promise<BridgeStats> {
  const { Bridge } = await import("./bridge.ts");
  return await new Bridge(options).run();
}
