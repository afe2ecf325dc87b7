// From the options of `dump` to libpcap's.

import { DeviceError, OptionError, quote } from "../../codecs/base/errors.ts";
import { linkTypeNamed } from "../../codecs/links/link_type_names.ts";
import { LINK_LINUX_SLL2 } from "../../codecs/links/link_types.ts";
import { listDevices, subnetOf } from "../../ffi/devices.ts";
import type { HandleOptions } from "../../ffi/pcap_handle.ts";
import { CAPTURE_BUFFER_SIZE } from "../core/pipeline/live.ts";
import type { DumpOptions } from "./options.ts";

/**
 * How long the kernel holds packets back. Each such time uses up a block of the buffer however few
 * packets came, so a longer one lets a slow link outlast a longer stall of the output.
 */
const DELAY_MS = 50, PROMPT_DELAY_MS = 10;

/** The names of the interfaces to use. */
export function interfaceNames({ interfaces }: DumpOptions): string[] {
  if (interfaces) return [...new Set(interfaces.map(nameOf))];
  const [first] = listDevices();
  if (first) return [first.name];
  throw new DeviceError("there is no interface to capture on");
}

function nameOf(given: string): string {
  if (!/^\d+$/.test(given)) return given;
  const devices = listDevices();
  const device = devices.find(({ name }) => name === given) ?? devices[Number(given) - 1];
  if (device) return device.name;
  throw new OptionError("interfaces", `there is no number ${given}; pktkit dump -D lists them`);
}

export function chosenLinkType({ linkType }: DumpOptions): number | undefined {
  if (linkType === undefined) return undefined;
  const type = linkTypeNamed(linkType);
  if (type !== undefined) return type;
  throw new OptionError("linkType", `unknown type ${quote(linkType)}; pktkit dump -L lists them`);
}

/** How to open an interface, but for the filter's expression. */
export function handleOptions(name: string, options: DumpOptions): HandleOptions {
  const subnet = options.localNamesOnly ? subnetOf(name) : undefined;
  if (typeof subnet === "string") options.onWarning?.(`foreign (-f) flag used but: ${subnet}`);
  const cooked = name === "any" && Deno.build.os === "linux" ? LINK_LINUX_SLL2 : undefined;
  return {
    optimize: options.optimize,
    netmask: typeof subnet === "object" ? subnet.mask : undefined,
    snapLength: options.snapLength,
    promiscuous: name !== "any" && options.promiscuous,
    bufferSize: options.bufferKib ? options.bufferKib * 1024 : CAPTURE_BUFFER_SIZE,
    delayMs: delayMs(options),
    immediate: options.immediate,
    direction: options.direction,
    monitor: options.monitor,
    linkType: chosenLinkType(options) ?? cooked,
    timestampType: options.timestampType,
    onWarning: options.onWarning,
  };
}

export function delayMs({ prompt }: DumpOptions): number {
  return prompt ? PROMPT_DELAY_MS : DELAY_MS;
}
