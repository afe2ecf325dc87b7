// The flags that the commands which send have in common.

import { writeStdout } from "../tools/core/files/output.ts";
import { type Flag, integer } from "./framework/command.ts";

const RATES = ["pps", "mbps", "multiplier", "topspeed", "oneatatime"];
const otherRates = (long: string): Pick<Flag, "long" | "excludes"> => ({
  long,
  excludes: RATES.filter((name) => name !== long),
});
const rate = { type: "number", min: 1e-9, max: 1e12 } as const;

// deno-fmt-ignore
export const RATE_FLAGS: readonly Flag[] = [
  { ...otherRates("pps"), short: "p", value: "RATE", ...rate, help: "Packets a second" },
  { ...otherRates("mbps"), short: "M", value: "RATE", ...rate, help: "Millions of bits a second" },
  { ...otherRates("multiplier"), short: "x", value: "TIMES", ...rate, help: "Keep the recorded gaps, this many times as fast" },
  { ...otherRates("topspeed"), short: "t", help: "As fast as the port takes them" },
];

// deno-fmt-ignore
export const SENDER_FLAGS: readonly Flag[] = [
  { long: "sender", value: "WAY", choices: ["socket", "pcap"], excludes: ["xdp", "netmap"], help: "Batched calls on a packet socket (the default on Linux), or libpcap" },
  { long: "xdp", excludes: ["netmap"], help: "Send through AF_XDP: the fastest, but unseen by tc and by captures on that port" },
  { long: "xdp-batch-size", ...integer(1, 4096), needs: ["xdp"], help: "Frames for each AF_XDP call; by default 1024" },
];

export const LISTNICS_FLAG: Flag = { long: "listnics", help: "List the interfaces, and exit" };

export async function listNics(): Promise<number> {
  const { listDevices } = await import("../tools/core/ports/devices.ts");
  const names = listDevices().filter(({ loopback }) => !loopback).map(({ name }) => `${name}\n`);
  writeStdout(`Available network interfaces:\n${names.join("")}`);
  return 0;
}
