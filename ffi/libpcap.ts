// libpcap's symbols. It is loaded on first use, so that work on files needs none of it.

import { dltOfLinkType, linkTypeOfDlt } from "../codecs/links/link_types.ts";
import { openLibrary, stringAt } from "./c.ts";

const handle = "pointer";
const SYMBOLS = {
  pcap_lib_version: { parameters: [], result: "pointer" },
  pcap_geterr: { parameters: [handle], result: "pointer" },
  pcap_statustostr: { parameters: ["i32"], result: "pointer" },
  pcap_close: { parameters: [handle], result: "void" },

  pcap_findalldevs: { parameters: ["buffer", "buffer"], result: "i32" },
  pcap_freealldevs: { parameters: ["pointer"], result: "void" },
  pcap_lookupnet: { parameters: ["buffer", "buffer", "buffer", "buffer"], result: "i32" },

  pcap_fopen_offline: { parameters: ["pointer", "buffer"], result: "pointer", optional: true },
  pcap_compile: { parameters: [handle, "buffer", "buffer", "i32", "u32"], result: "i32" },
  pcap_open_dead: { parameters: ["i32", "i32"], result: "pointer" },
  bpf_image: { parameters: ["buffer", "i32"], result: "pointer" },
  pcap_freecode: { parameters: ["buffer"], result: "void" },
  pcap_setfilter: { parameters: [handle, "buffer"], result: "i32" },

  pcap_create: { parameters: ["buffer", "buffer"], result: "pointer" },
  pcap_set_snaplen: { parameters: [handle, "i32"], result: "i32" },
  pcap_set_promisc: { parameters: [handle, "i32"], result: "i32" },
  pcap_set_timeout: { parameters: [handle, "i32"], result: "i32" },
  pcap_set_buffer_size: { parameters: [handle, "i32"], result: "i32" },
  pcap_set_immediate_mode: { parameters: [handle, "i32"], result: "i32" },
  pcap_set_tstamp_precision: { parameters: [handle, "i32"], result: "i32" },
  pcap_set_rfmon: { parameters: [handle, "i32"], result: "i32" },
  pcap_set_tstamp_type: { parameters: [handle, "i32"], result: "i32" },
  pcap_list_tstamp_types: { parameters: [handle, "buffer"], result: "i32" },
  pcap_free_tstamp_types: { parameters: ["pointer"], result: "void" },
  pcap_tstamp_type_name_to_val: { parameters: ["buffer"], result: "i32" },
  pcap_tstamp_type_val_to_name: { parameters: ["i32"], result: "pointer" },
  pcap_tstamp_type_val_to_description: { parameters: ["i32"], result: "pointer" },
  pcap_activate: { parameters: [handle], result: "i32" },
  pcap_get_tstamp_precision: { parameters: [handle], result: "i32" },
  pcap_setdirection: { parameters: [handle, "i32"], result: "i32" },
  pcap_setnonblock: { parameters: [handle, "i32", "buffer"], result: "i32" },
  pcap_get_selectable_fd: { parameters: [handle], result: "i32", optional: true },
  pcap_datalink: { parameters: [handle], result: "i32" },
  pcap_set_datalink: { parameters: [handle, "i32"], result: "i32" },
  pcap_list_datalinks: { parameters: [handle, "buffer"], result: "i32" },
  pcap_free_datalinks: { parameters: ["pointer"], result: "void" },
  pcap_snapshot: { parameters: [handle], result: "i32" },
  pcap_stats: { parameters: [handle, "buffer"], result: "i32" },

  pcap_dispatch: { parameters: [handle, "i32", "pointer", "pointer"], result: "i32" },
  pcap_dump: { type: "pointer" },
  pcap_dump_fopen: { parameters: [handle, "pointer"], result: "pointer" },
  pcap_dump_close: { parameters: ["pointer"], result: "void" },
  pcap_inject: { parameters: [handle, "buffer", "usize"], result: "i32" },
} as const;

/** The size of the buffer into which libpcap writes an error: `PCAP_ERRBUF_SIZE`. */
export const ERROR_SIZE = 256;

const APPLE = Deno.build.os === "darwin";
const FILES = APPLE
  ? ["/usr/lib/libpcap.A.dylib"]
  : ["libpcap.so.0.8", "libpcap.so.1", "libpcap.so"];
const INSTALL = APPLE ? "brew install libpcap" : "apt install libpcap0.8, or dnf install libpcap";

/** The two types that libpcap numbers differently on macOS, and their numbers in files. */
const DLT_PFSYNC = APPLE ? 18 : 246, DLT_PKTAP = APPLE ? 149 : 258;
const LINK_PFSYNC = 246, LINK_PKTAP = 258;

/** libpcap's number for a link type, on this system. */
export function nativeDlt(linkType: number): number {
  if (linkType === LINK_PFSYNC) return DLT_PFSYNC;
  return linkType === LINK_PKTAP ? DLT_PKTAP : dltOfLinkType(linkType);
}

export function linkTypeOfNative(dlt: number): number {
  if (dlt === DLT_PFSYNC) return LINK_PFSYNC;
  return dlt === DLT_PKTAP ? LINK_PKTAP : linkTypeOfDlt(dlt);
}

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** The library that `PKTKIT_LIBPCAP` names, where the variable may be read. */
function chosenFile(): string | undefined {
  const variable = "PKTKIT_LIBPCAP";
  const allowed = Deno.permissions.querySync({ name: "env", variable }).state === "granted";
  return allowed ? Deno.env.get(variable) : undefined;
}

export function pcap(): NonNullable<typeof symbols> {
  if (symbols) return symbols;
  const chosen = chosenFile();
  return symbols = openLibrary(
    chosen ? [chosen] : FILES,
    SYMBOLS,
    `filters and live capture need libpcap: install it (${INSTALL}), or set PKTKIT_LIBPCAP to its file`,
  );
}

/** libpcap's words for the last failure on a handle. */
export function pcapError(handle: Deno.PointerValue): string {
  return stringAt(pcap().pcap_geterr(handle)) ?? "";
}

export function libpcapVersion(): string {
  return stringAt(pcap().pcap_lib_version())!;
}
