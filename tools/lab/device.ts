// What the lab's device does with a frame before any rule sees it, as its own kernel tells.

import { DUT_DESCRIPTOR } from "./script.ts";

const DEVICE_PORTS: Record<string, string> = { lab0: "dut0", lab1: "dut1" };

/** An interface, as `ip -json address` lists it. */
interface Listed {
  ifname: string;
  address?: string;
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
  /** If it routes, the MAC addresses for which it takes frames. */
  routingMacs?: string[];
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

async function listInterfaces(namespace: string): Promise<Listed[]> {
  const args = [`--net=${namespace}`, "ip", "-json", "address"];
  const { success, stdout } = await new Deno.Command("nsenter", { args }).output();
  return success ? JSON.parse(new TextDecoder().decode(stdout)) : [];
}

/** Missing outside a lab with a device. */
export async function entranceFrom(labPort: string): Promise<Entrance | undefined> {
  const namespace = Object.hasOwn(DEVICE_PORTS, labPort) && deviceNamespace();
  if (!namespace) return undefined;
  const all = await listInterfaces(namespace);
  const port = all.find(({ ifname }) => ifname === DEVICE_PORTS[labPort]);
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
  return { name, isBridged, routingMacs: stack.flatMap(({ address }) => address ?? []) };
}
