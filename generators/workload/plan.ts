// Which requests go where, and when. Each is drawn as it is needed, and depends on the seed alone.

import type { Distribution } from "../distribution.ts";
import { Random } from "../random.ts";

/** How often a request is spread over so many servers. */
export interface Fanout {
  /** The number of servers. */
  fanout: number;
  /** Its share of the requests is this over the sum of the weights. */
  weight: number;
}

/** One request of a workload. */
export interface PlannedRequest {
  /** When it is due, in seconds from the start. In a closed loop, 0. */
  seconds: number;
  /** The bytes that it asks of each of its servers. */
  flowSize: number;
  /** The positions of those servers in the list. */
  servers: number[];
}

export interface RequestModel {
  serverCount: number;
  sizes: Distribution;
  fanouts: readonly Fanout[];
  loadMbps: number;
  seed: number;
}

/** With a stream for each, another load or fan-out keeps the same sizes. */
const SIZE_STREAM = 0, SERVER_STREAM = 1, GAP_STREAM = 2;

export function meanGapMicros({ sizes, loadMbps }: RequestModel): number {
  return loadMbps === 0 ? 0 : 8 * sizes.mean / loadMbps;
}

/** Up to `count` requests, as long as they are due within `duration` seconds. */
export function* drawRequests(
  model: RequestModel,
  count: number,
  duration: number,
): Generator<PlannedRequest> {
  const [sizeDraws, serverDraws, gapDraws] = [SIZE_STREAM, SERVER_STREAM, GAP_STREAM]
    .map((stream) => new Random(model.seed, stream));
  const { fanouts, serverCount } = model, meanGap = meanGapMicros(model) / 1e6;
  const totalWeight = fanouts.reduce((sum, { weight }) => sum + weight, 0);
  const deck = Array.from({ length: serverCount }, (_, server) => server);
  for (let index = 0, seconds = 0; index < count; index++) {
    if ((seconds += meanGap * gapDraws.exponential()) > duration) return;
    let ticket = serverDraws.below(totalWeight);
    const { fanout } = fanouts.find(({ weight }) => (ticket -= weight) < 0)!;
    for (let i = 0; i < fanout; i++) {
      const other = i + serverDraws.below(serverCount - i);
      [deck[i], deck[other]] = [deck[other], deck[i]];
    }
    const flowSize = Math.floor(model.sizes.quantile(sizeDraws.uniform()) / fanout);
    yield { seconds, flowSize, servers: deck.slice(0, fanout) };
  }
}
