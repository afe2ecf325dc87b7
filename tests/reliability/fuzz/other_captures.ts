// Good captures in the formats that pktkit only reads, from the programs that write them.

import { execSync } from "node:child_process";
import { scratch } from "../../support/process.ts";
import { PCAP } from "./samples.ts";

function outputs(lines: string[]): Uint8Array[] {
  using files = scratch();
  files.write("in", PCAP);
  return lines.map((line) => new Uint8Array(execSync(line, { cwd: files.dir, stdio: "pipe" })));
}

export const PACKED_CAPTURES = outputs([
  "xz -0 < in; xz -0 < /dev/null",
  "bzip2 -1 < in",
  "lz4 -B4 -BD --no-frame-crc < in",
  "lz4 -l < in",
]);

export const OTHER_CAPTURES = outputs(
  ["snoop", "netmon2", "erf"].map((format) => `mergecap -F ${format} -w out in && cat out`),
);

const firstPacket = (dumper: string) => `tail -c +41 in | ${dumper}`;
export const HEX_DUMPS = outputs([
  "tcpdump -nXXr - < in",
  "tcpdump -nvttttxr - < in 2>&1",
  ...["od -tx1", "hexdump", "hexdump -C", "xxd", "xxd -p", "xxd -i"].map(firstPacket),
]).map((bytes) => new TextDecoder().decode(bytes));
