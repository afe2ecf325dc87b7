// The flags that show something and end the run. Each goes to the stream that tcpdump uses.

import { DeviceError } from "../../codecs/base/errors.ts";
import { linkTypeName } from "../../codecs/links/link_type_names.ts";
import { chosenLinkType } from "../../tools/dump/interfaces.ts";
import * as listings from "../../tools/dump/listings.ts";
import { writeStdout } from "../../tools/core/files/output.ts";
import { printVersion } from "../framework/execute.ts";
import { say } from "../framework/terminal.ts";
import { type DumpFlags, tell } from "./report.ts";

const printLines = (lines: string[]): void =>
  writeStdout(lines.map((line) => `${line}\n`).join(""));
const sayLines = (lines: string[]): void => lines.forEach((line) => say(line));

function showVersions(): void {
  printVersion();
  try {
    printLines([listings.libpcapVersion()]);
  } catch (error) {
    if (!(error instanceof DeviceError)) throw error;
    printLines(["libpcap is not available"]);
  }
}

async function showProgram(options: DumpFlags, style: number): Promise<void> {
  const { read, interfaces } = options, linkType = read ? undefined : chosenLinkType(options);
  if (!read && !interfaces && linkType === undefined) say("Warning: assuming Ethernet");
  const lines = await listings.programLines(options, style);
  if (interfaces && linkType !== undefined) tell(`data link type ${linkTypeName(linkType)}`);
  printLines(lines);
}

export async function showListing(options: DumpFlags): Promise<number> {
  if (options.version) showVersions();
  else if (options.listInterfaces) printLines(listings.interfaceLines());
  else if (options.programStyle) await showProgram(options, options.programStyle);
  else if (options.listClocks) sayLines(listings.timestampTypeLines(options));
  else sayLines(listings.linkTypeLines(options));
  return 0;
}
