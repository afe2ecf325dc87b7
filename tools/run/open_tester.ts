// The ports of a task: two that only send and capture, or named ones that act as hosts.

import { silenceOf } from "../hosts/hosts.ts";
import { deviceMtus } from "../lab/device.ts";
import { type Route, Tester } from "../verify/tester.ts";
import type { Task, TaskHooks } from "./task.ts";
import { identitiesOf } from "./topology.ts";

export async function openTester(
  task: Task,
  routes: readonly Route[],
  { signal, onWarning }: TaskHooks,
  wantsThread = false,
): Promise<Tester> {
  const { ports = {}, streams } = task.scenario;
  const hosts = [...identitiesOf(ports)].map(([name, identity]) => ({
    name,
    port: ports[name].interface ?? name,
    identity,
  }));
  const hasStreams = streams.length > 0;
  const threads = { wantsThread, repliesOnThreads: !hasStreams };
  const options = { ...task, ...threads, signal, onWarning, hosts, hasStreams };
  // The lab's own ports take any frame, so a link's MTU is that of the device's end.
  const mtus = task.inLab && hosts.length > 0 ? await deviceMtus() : undefined;
  const tester = await Tester.open(routes, options);
  for (const host of tester.hosts?.list ?? []) host.mtu = mtus?.get(host.name) ?? host.mtu;
  return tester;
}

/** Gives the problem if a next hop does not answer. */
export async function resolveNeighbours({ hosts, options }: Tester): Promise<string | undefined> {
  const [silent] = await hosts?.resolve(options.signal) ?? [];
  return silent && !options.signal?.aborted ? silenceOf(silent) : undefined;
}
