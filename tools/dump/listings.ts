// What `dump` can tell in place of capturing, in tcpdump's text: -D, -L, -J and -d.

import { DEFAULT_SNAP_LENGTH } from "../../codecs/packets/batch.ts";
import type { BpfInstruction } from "../../codecs/matching/bpf.ts";
import { FormatError } from "../../codecs/base/errors.ts";
import { describeLinkType } from "../../codecs/links/link_type_names.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import "../../codecs/protocols/registry.ts";
import { TABLES } from "../../codecs/text/dispatch.ts";
import { type Device, listDevices } from "../../ffi/devices.ts";
import { compileFilter, compileForLinkType, disassemble } from "../../ffi/filter.ts";
import { PcapHandle, timestampTypes } from "../../ffi/pcap_handle.ts";
import { readBatches } from "../core/files/capture_file.ts";
import { describePath } from "../core/files/file_error.ts";
import { withSnapLength } from "./file_source.ts";
import { chosenLinkType, handleOptions, interfaceNames } from "./interfaces.ts";
import type { DumpOptions } from "./options.ts";

export { libpcapVersion } from "../../ffi/libpcap.ts";

const CONNECTION_WORDS: Record<Device["connection"], [wired?: string, wireless?: string]> = {
  "unknown": ["Connection status unknown", "Association status unknown"],
  "connected": ["Connected", "Associated"],
  "disconnected": ["Disconnected", "Not associated"],
  "not applicable": [],
};

function statusOf(device: Device): string {
  const flags = [
    device.up && "Up",
    device.running && "Running",
    device.loopback && "Loopback",
    device.wireless && "Wireless",
  ].filter(Boolean);
  if (flags.length === 0 && device.connection === "unknown") return "";
  const connection = CONNECTION_WORDS[device.connection][Number(device.wireless)];
  return ` [${flags.join(", ") || "none"}${connection ? `, ${connection}` : ""}]`;
}

export function interfaceLines(): string[] {
  return listDevices().map((device, i) => {
    const description = device.description ? ` (${device.description})` : "";
    return `${i + 1}.${device.name}${description}${statusOf(device)}`;
  });
}

export function linkTypeLines(options: DumpOptions): string[] {
  return interfaceNames(options).flatMap((name) => {
    using handle = new PcapHandle(name, { ...handleOptions(name, options), bufferSize: 0 });
    const mode = options.monitor ? " when in monitor mode" : "";
    return [
      `Data link types for ${name}${mode} (use option -y to set):`,
      ...handle.linkTypes().map((type) =>
        `  ${describeLinkType(type)}${TABLES.linkType.get(type) ? "" : " (printing not supported)"}`
      ),
    ];
  });
}

export function timestampTypeLines(options: DumpOptions): string[] {
  return interfaceNames(options).flatMap((name) => {
    const lines = timestampTypes(name).map((type) => `  ${type.name} (${type.description})`);
    return lines.length === 0
      ? [`Time stamp type cannot be set for ${name}`]
      : [`Time stamp types for ${name} (use option -j to set):`, ...lines];
  });
}

/** The filter's program for the first file or interface; with neither, for a link type alone. */
async function programOf(options: DumpOptions): Promise<BpfInstruction[]> {
  const { filter = "", optimize } = options, [path] = [options.read ?? []].flat();
  if (path !== undefined) {
    for await (const { links: [link] } of readBatches(path)) {
      if (!link) continue;
      options.onFile?.(path, withSnapLength(link));
      return compileFilter(filter, link, { optimize });
    }
    throw new FormatError(`${describePath(path, "input")} describes no interface`);
  }
  if (options.interfaces) {
    const [name] = interfaceNames(options), settings = handleOptions(name, options);
    using handle = new PcapHandle(name, { ...settings, bufferSize: 0 });
    return handle.compile(filter, settings);
  }
  const type = chosenLinkType(options) ?? LINK_ETHERNET;
  const snapLength = options.snapLength || DEFAULT_SNAP_LENGTH;
  return compileForLinkType(filter, { type, snapLength }, { optimize });
}

/** The filter's program. `style` is the number of -d flags: assembly, C, or decimal numbers. */
export async function programLines(options: DumpOptions, style: number): Promise<string[]> {
  const program = await programOf(options);
  if (style === 1) return program.map(disassemble);
  const lines = program.map(({ code, jumpIfTrue, jumpIfFalse, k }) =>
    style === 2
      ? `{ 0x${code.toString(16)}, ${jumpIfTrue}, ${jumpIfFalse}, 0x${
        k.toString(16).padStart(8, "0")
      } },`
      : `${code} ${jumpIfTrue} ${jumpIfFalse} ${k}`
  );
  return style === 2 ? lines : [String(program.length), ...lines];
}
