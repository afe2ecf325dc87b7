// The device under test: running a command in it, and what it does with a frame before any rule.

import { parseIp } from "../../codecs/base/addresses.ts";
import { viewOf } from "../../codecs/base/bytes.ts";
import { quote } from "../../codecs/base/errors.ts";
import { contains, type Network, parseNetwork } from "../../codecs/edit/networks.ts";
import { DUT_DESCRIPTOR, IN_FOLDER, WITH_OWN_SYSFS } from "./script.ts";

/** A named port has the same name on both sides. */
const DEVICE_PORTS = new Map([["lab0", "dut0"], ["lab1", "dut1"]]);
const LONGEST_COMMAND_MS = 120_000;

/** An interface, as `ip -json address` lists it. */
interface Listed {
  ifname: string;
  address?: string;
  mtu: number;
  /** The bridge that it is a port of. */
  master?: string;
  /** The interface that it lies on, as a VLAN does. */
  link?: string;
  addr_info?: { scope?: string }[];
}

/** The way into the device from one of the lab's ports. */
export interface Entrance {
  /** The device's port. */
  name: string;
  /** Whether it is on a bridge with other ports. */
  isBridged: boolean;
  router?: Router;
}

/** A port of the device that has an address, and is on no bridge. */
export interface Router {
  /** The MAC addresses for which it takes frames. */
  macs: string[];
  /** The destinations of all routes in all tables, with those that reject. */
  routes: Network[];
  /** Whether it has dropped any packet for want of one. NAT may lead elsewhere before it looks. */
  hasMissedRoute: boolean;
  /** The families, `inet` and `inet6`, that any interface forwards. */
  forwards: string[];
}

function linkOf(path: string): string | undefined {
  try {
    return Deno.readLinkSync(path);
  } catch {
    return undefined; // The process has ended, or is another user's.
  }
}

/** The lab's holder shares our network namespace, and keeps the device's open. */
function deviceNamespace(): string | undefined {
  const mayLook = (["read", "run"] as const)
    .every((name) => Deno.permissions.querySync({ name }).state === "granted");
  const own = mayLook && linkOf("/proc/self/ns/net");
  if (!own) return undefined;
  for (const { name } of Deno.readDirSync("/proc")) {
    const path = `/proc/${name}/fd/${DUT_DESCRIPTOR}`;
    if (linkOf(`/proc/${name}/ns/net`) === own && linkOf(path)?.startsWith("net:")) return path;
  }
}

/** What one of iproute2's programs prints as JSON. */
async function ask<Answer>(namespace: string, ...command: string[]): Promise<Answer | undefined> {
  const args = [`--net=${namespace}`, ...command];
  const { success, stdout } = await new Deno.Command("nsenter", { args }).output();
  return success && stdout.length > 0 ? JSON.parse(new TextDecoder().decode(stdout)) : undefined;
}

async function list<Row>(namespace: string, ...words: string[]): Promise<Row[]> {
  return await ask<Row[]>(namespace, "ip", "-json", ...words) ?? [];
}

async function routesOf(namespace: string, flag: string, everywhere: string): Promise<Network[]> {
  const rows = await list<{ dst: string }>(namespace, flag, "route", "show", "table", "all");
  return rows.map(({ dst }) => parseNetwork("route", dst === "default" ? everywhere : dst));
}

async function routerOf(namespace: string, macs: string[]): Promise<Router> {
  const [ipv4, ipv6, settings, counters] = await Promise.all([
    routesOf(namespace, "-4", "0.0.0.0/0"),
    routesOf(namespace, "-6", "::/0"),
    list<{ family: string; forwarding?: boolean }>(namespace, "netconf"),
    ask<{ kernel: Record<string, number> }>(namespace, "nstat", "-asj", "*InNoRoutes"),
  ]);
  const forwards = settings.filter(({ forwarding }) => forwarding).map(({ family }) => family);
  const hasMissedRoute = Object.values(counters?.kernel ?? {}).some((count) => count > 0);
  return { macs, routes: [...ipv4, ...ipv6], hasMissedRoute, forwards };
}

/**
 * Why a packet for this address would not get through, whatever the rules. A device that `isActive`
 * has passed or refused something, and may be a proxy, which needs no forwarding.
 */
export function deadEndOf(router: Router, address: string, isActive: boolean): string | undefined {
  const bytes = parseIp(address)!, isV4 = bytes.length === 4;
  const hasRoute = router.routes.some((route) =>
    4 * route.mask.length === bytes.length && contains(route, viewOf(bytes), 0)
  );
  if (!hasRoute && router.hasMissedRoute) {
    return `the device has no route to ${address}, so no rule was tested: add one`;
  }
  if (isActive || router.forwards.includes(isV4 ? "inet" : "inet6")) return undefined;
  const setting = isV4 ? "net.ipv4.ip_forward" : "net.ipv6.conf.all.forwarding";
  return `the device does not forward, so no rule was tested: set ${setting} to 1`;
}

/** The MTU of each of the device's interfaces, by its name. */
export async function deviceMtus(): Promise<Map<string, number>> {
  const namespace = deviceNamespace();
  const all = namespace ? await list<Listed>(namespace, "address") : [];
  return new Map(all.map(({ ifname, mtu }) => [ifname, mtu]));
}

/** Missing outside a lab with a device. */
export async function entranceFrom(labPort: string): Promise<Entrance | undefined> {
  const namespace = Deno.build.os === "linux" && deviceNamespace();
  if (!namespace) return undefined;
  const all = await list<Listed>(namespace, "address");
  const port = all.find(({ ifname }) => ifname === (DEVICE_PORTS.get(labPort) ?? labPort));
  if (!port) return undefined;
  const { ifname: name, master } = port;
  const isBridged = master !== undefined && all.some((o) => o !== port && o.master === master);
  const lower = [name, master ?? name];
  const stack = all.filter(({ ifname, link = "" }) =>
    lower.includes(ifname) || lower.includes(link)
  );
  const hasAddress = stack.some(({ addr_info }) =>
    addr_info?.some(({ scope }) => scope !== "link")
  );
  if (isBridged || !hasAddress) return { name, isBridged };
  const macs = stack.flatMap(({ address }) => address ?? []);
  return { name, isBridged, router: await routerOf(namespace, macs) };
}

/** Where a command for the device runs: in the lab's device, or else on this host. */
export interface DevicePlace {
  inLab: boolean;
  folder?: string;
  signal?: AbortSignal;
}

/** Runs a shell command, with its output on standard error. Gives the problem if it fails. */
export async function commandDevice(
  command: string,
  { inLab, folder = ".", signal }: DevicePlace,
): Promise<string | undefined> {
  const entry = inLab ? ["nsenter", `--net=${deviceNamespace()}`, "unshare", "--mount"] : [];
  const script = `exec >&2; ${inLab ? WITH_OWN_SYSFS : ""} ${IN_FOLDER}`;
  const [program, ...args] = [...entry, "sh", "-c", script, command, folder];
  const timeout = AbortSignal.timeout(LONGEST_COMMAND_MS);
  const stop = AbortSignal.any(signal ? [signal, timeout] : [timeout]);
  try {
    const options = { args, stdin: "null", stdout: "null", signal: stop } as const;
    const { success, code } = await new Deno.Command(program, options).spawn().status;
    if (success) return undefined;
    const how = timeout.aborted ? "did not end in two minutes" : `failed with exit code ${code}`;
    return `the command ${quote(command)} ${how}`;
  } catch (error) {
    return `the command ${quote(command)} could not start: ${(error as Error).message}`;
  }
}
