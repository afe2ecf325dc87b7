// The interfaces that libpcap can open.

import { getU32, viewOf } from "../codecs/base/bytes.ts";
import { DeviceError } from "../codecs/base/errors.ts";
import { bytesAt, fromCString, stringAt, toCString } from "./c.ts";
import { ERROR_SIZE, pcap } from "./libpcap.ts";

// struct pcap_if.
const NEXT = 0, NAME = 8, DESCRIPTION = 16, FLAGS = 32, DEVICE_SIZE = 40;
const LOOPBACK = 1, UP = 2, RUNNING = 4, WIRELESS = 8;
const CONNECTIONS = ["unknown", "connected", "disconnected", "not applicable"] as const;

/** A network interface, or another source of packets that libpcap knows. */
export interface Device {
  /** The name to capture or send with. */
  name: string;
  /** What it is, where libpcap says. */
  description?: string;
  /** Whether it is a loopback interface. */
  loopback: boolean;
  /** Whether it is switched on. */
  up: boolean;
  /** Whether it is ready for traffic. */
  running: boolean;
  /** Whether it is wireless. */
  wireless: boolean;
  /** Whether it has a link, or for a wireless one, a network. */
  connection: "unknown" | "connected" | "disconnected" | "not applicable";
}

/** The interfaces, with the best one for capturing first. */
export function listDevices(): Device[] {
  const head = new BigUint64Array(1), reason = new Uint8Array(ERROR_SIZE), devices: Device[] = [];
  if (pcap().pcap_findalldevs(head, reason) < 0) {
    throw new DeviceError(`cannot list the interfaces: ${fromCString(reason)}`);
  }
  const first = Deno.UnsafePointer.create(head[0]);
  for (let entry = first; entry !== null;) {
    const view = viewOf(bytesAt(entry, DEVICE_SIZE)), flags = view.getUint32(FLAGS, true);
    const field = (at: number): Deno.PointerValue =>
      Deno.UnsafePointer.create(view.getBigUint64(at, true));
    devices.push({
      name: stringAt(field(NAME))!,
      description: stringAt(field(DESCRIPTION)),
      loopback: (flags & LOOPBACK) !== 0,
      up: (flags & UP) !== 0,
      running: (flags & RUNNING) !== 0,
      wireless: (flags & WIRELESS) !== 0,
      connection: CONNECTIONS[flags >> 4 & 3],
    });
    entry = field(NEXT);
  }
  pcap().pcap_freealldevs(first);
  return devices;
}

/** An IPv4 network, as unsigned numbers. */
export interface Subnet {
  address: number;
  mask: number;
}

/** The IPv4 network of an interface, or libpcap's words for why it has none. */
export function subnetOf(name: string): Subnet | string {
  const [address, mask, reason] = [4, 4, ERROR_SIZE].map((size) => new Uint8Array(size));
  if (pcap().pcap_lookupnet(toCString(name), address, mask, reason) < 0) return fromCString(reason);
  return { address: getU32(address, 0), mask: getU32(mask, 0) };
}
