// Connections that stop for want of a way through the device. They show nothing about its rules.

import { deadEndOf, type Entrance, entranceFrom, type Router } from "../lab/device.ts";
import type { Group } from "./group.ts";
import type { Route } from "./route.ts";

/** A rule can say "no route" too, so the lab's own tables count for more. */
function deadEndOn(
  route: Route,
  router: Router | undefined,
  isActive: boolean,
): string | undefined {
  const { target, complaint, to } = route;
  if (complaint === "time exceeded") {
    return `packets for ${target} ran out of hops, so no rule was tested: look for a routing loop`;
  }
  // A real server may be the device itself, which then need not forward.
  if (router) return deadEndOf(router, target, isActive || !to);
  return complaint && `the device said that it has no route to ${target}, so no rule may have ` +
      "been tested: add a route, or a conversation that gets there";
}

/** Gives a `deadEnd` to the routes that have one. Any connection that got to a target clears it. */
export async function markDeadEnds(groups: readonly Group[]): Promise<void> {
  const reached = new Set<string>();
  const blocked = new Set<Route>();
  let isActive = false;
  for (const { arrivals, counts, plan: { route } } of groups) {
    if (arrivals + counts.completed > 0) reached.add(route.target);
    if (counts.dropped + counts.rejected > 0) blocked.add(route);
    isActive ||= arrivals + counts.rejected > 0;
  }
  const entrances = new Map<string, Promise<Entrance | undefined>>();
  for (const route of blocked) {
    if (reached.has(route.target)) continue;
    const entrance = await entrances.getOrInsertComputed(route.from.port.name, entranceFrom);
    route.deadEnd = deadEndOn(route, entrance?.router, isActive);
  }
}
