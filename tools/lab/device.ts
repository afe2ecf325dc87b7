// The device under test: running a command in it, and what it does with a frame before any rule.

import { quote } from "../../codecs/base/errors.ts";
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

/** The MTU of each of the device's interfaces, by its name. */
export async function deviceMtus(): Promise<Map<string, number>> {
  const namespace = deviceNamespace(), all = namespace ? await listInterfaces(namespace) : [];
  return new Map(all.map(({ ifname, mtu }) => [ifname, mtu]));
}

/** Missing outside a lab with a device. */
export async function entranceFrom(labPort: string): Promise<Entrance | undefined> {
  const namespace = Deno.build.os === "linux" && deviceNamespace();
  if (!namespace) return undefined;
  const all = await listInterfaces(namespace);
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
  return { name, isBridged, routingMacs: stack.flatMap(({ address }) => address ?? []) };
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
