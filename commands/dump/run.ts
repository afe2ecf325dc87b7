// Joins the flags of `dump` to the tool.

import type { Link } from "../../codecs/packets/batch.ts";
import { LINK_LINUX_SLL2 } from "../../codecs/links/link_types.ts";
import { runDump } from "../../tools/dump/run.ts";
import { isStandardOutput } from "../../tools/core/files/paths.ts";
import { DamagedCaptureError } from "../../tools/core/files/capture_file.ts";
import { ClosedPipeError } from "../../tools/core/files/file_error.ts";
import { discardOutputs } from "../../tools/core/files/unfinished.ts";
import { type Flag, keyOf, labelOf, type Options, UsageError } from "../framework/command.ts";
import { say, stopSignal } from "../framework/terminal.ts";
import {
  describeLink,
  type DumpFlags,
  hasUserSignals,
  packetCount,
  print,
  PrintError,
  reportStop,
  tell,
  warn,
} from "./report.ts";

/** The flags that mean something only in a live capture, and those that go with -w. */
interface FlagGroups {
  live: readonly Flag[];
  saving: readonly Flag[];
}

/** tcpdump's exit code when it cannot print. */
const PRINT_FAILED = 14;

const USER_SIGNAL_EXIT = 138, USER_SIGNAL_DELAY_MS = 50;

function announceFile(path: string, link: Link): void {
  say(`reading from file ${path}, ${describeLink(link)}`);
  if (link.type === LINK_LINUX_SLL2) say("Warning: interface names might be incorrect");
}

export async function runCommand(
  given: Options,
  operands: string[],
  groups: FlagGroups,
): Promise<number> {
  const flags = await withInputs(withLastFile(given), operands.join(" "));
  warnOfIdleFlags(flags, groups);
  const printing = flags.print || flags.printSampling || flags.json || flags.fields ||
    !(flags.write || flags.count);
  const options: DumpFlags = {
    ...flags,
    numeric: flags.numeric ?? false,
    nano: flags.precision ? flags.precision === "nano" : flags.nano,
    fields: flags.fields?.flatMap((names) => names.split(/[,\s]+/)).filter((name) => name !== ""),
    onText: printing ? print : undefined,
    onFile: announceFile,
    onWarning: warn,
  };
  const { version, listInterfaces, listLinkTypes, listClocks, programStyle } = options;
  if (options.listFields) return (await import("./list_fields.ts")).showFields();
  if (
    version || listInterfaces || (!options.read && (listLinkTypes || listClocks)) || programStyle
  ) {
    return await (await import("./listings.ts")).showListing(options);
  }
  if (printing && options.write && isStandardOutput(options.write)) {
    throw new UsageError("-w - and the packets' text cannot share standard output");
  }
  options.signal = stopSignal();
  // It asks for a flush, and nothing is ever held back.
  if (hasUserSignals()) Deno.addSignalListener("SIGUSR2", () => {});
  try {
    return await (options.read ? dumpFiles : (await import("./live.ts")).dumpLive)(options);
  } catch (error) {
    if (error instanceof ClosedPipeError) return 0; // The reader of `-w -` has had enough.
    if (!(error instanceof PrintError)) throw error;
    tell(error.message);
    return PRINT_FAILED;
  }
}

/** As in tcpdump, the last -r wins. */
function withLastFile(flags: DumpFlags): DumpFlags {
  const paths = [flags.read ?? []].flat();
  if (paths.length > 1) {
    warn(
      "only the last -r is read; pktkit merge joins captures by time, and -V reads them in turn",
    );
  }
  return { ...flags, read: paths.at(-1) };
}

/** Puts in what -V and -F stand for. */
async function withInputs(flags: DumpFlags, expression: string): Promise<DumpFlags> {
  const { fileList, filterFile } = flags;
  for (const [label, path] of [["-r", flags.read], ["-w", flags.write], ["-V", fileList]]) {
    if (path === "") throw new UsageError(`${label} needs a file's name`);
  }
  if (fileList === undefined && filterFile === undefined) return { ...flags, filter: expression };
  if (fileList && flags.read) throw new UsageError("-V does not go with -r");
  if (filterFile && expression) warn("-F takes the place of the filter on the command line");
  const { readFileList, readFilterFile } = await import("../../tools/dump/option_files.ts");
  return {
    ...flags,
    read: fileList ? await readFileList(fileList) : flags.read,
    filter: filterFile === undefined ? expression : await readFilterFile(filterFile),
  };
}

/** tcpdump takes these without a word, so scripts have them, and they cannot be refused. */
function warnOfIdleFlags(flags: DumpFlags, groups: FlagGroups): void {
  const warnOf = (idle: readonly Flag[], except: string, when: string): void => {
    for (const flag of idle) {
      const value = (flags as Options)[keyOf(flag)];
      if (value === undefined || value === 0 || keyOf(flag) === except) continue;
      warn(`${labelOf(flag)} has no effect ${when}`);
    }
  };
  if (flags.read) warnOf(groups.live, "localNamesOnly", "on a file");
  if (flags.read && (flags.listLinkTypes || flags.listClocks)) {
    warn("-L and -J have no effect on a file");
  }
  if (!flags.write) warnOf(groups.saving, "user", "without -w");
  else if (flags.fileLimit && !flags.rotateMegabytes && !flags.rotateSeconds) {
    warn("-W has no effect without -C or -G");
  }
}

async function dumpFiles(options: DumpFlags): Promise<number> {
  let packets = 0;
  const reportCount = (): void => void (options.count && print(`${packetCount(packets)}\n`));
  // Most runs are over before anybody can signal them, and need not load the means.
  Deno.unrefTimer(setTimeout(endOnUserSignal, USER_SIGNAL_DELAY_MS));
  try {
    const result = await runDump({ ...options, onEnd: (counts) => packets = counts.packets });
    reportStop(options, result);
  } catch (error) {
    if (error instanceof DamagedCaptureError) reportCount();
    throw error;
  }
  reportCount();
  return 0;
}

/** SIGUSR1 ends tcpdump while it reads a file. Without native code, it ends every command. */
async function endOnUserSignal(): Promise<void> {
  if (!hasUserSignals() || Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return;
  // After -Z the module may be out of reach.
  const signals = await import("../../tools/core/process/signals.ts").catch(() => undefined);
  signals?.onUserSignal(() => {
    discardOutputs();
    Deno.exit(USER_SIGNAL_EXIT);
  });
}
