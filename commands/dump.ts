import { dump, type DumpOptions } from "../tools/dump/dump.ts";
import { writeStdout } from "../tools/io/output.ts";
import { type Command, UsageError } from "./framework/command.ts";

export const command: Command = {
  name: "dump",
  summary: "Capture, print and save packets, as tcpdump does",
  operands: "[FILTER]",
  repeats: true,
  exitCodes: { usage: 1, failure: 1 },
  flags: {
    Input: [
      { short: "r", key: "read", value: "FILE", help: "Read a capture; - is standard input" },
      {
        short: "c",
        key: "limit",
        value: "N",
        type: "integer",
        min: 1,
        help: "Stop after N packets",
      },
    ],
    Text: [
      { short: "n", key: "numeric", help: "Show addresses and ports as numbers" },
      { short: "#", long: "number", key: "numbered", help: "Number the packets" },
      { short: "v", key: "verbosity", repeat: "count", help: "Show more; up to -vvv" },
      { short: "q", key: "quiet", help: "Show less" },
      { short: "e", key: "linkHeader", help: "Show the link header" },
      { short: "t", key: "timeStyle", repeat: "count", help: "Choose how times look" },
      { short: "S", key: "absoluteSequence", help: "Show absolute TCP sequence numbers" },
      { short: "K", key: "verifyChecksums", sets: false, help: "Do not verify checksums" },
      { short: "b", key: "asDot", help: "Show AS numbers in ASDOT notation" },
      { short: "H", key: "meshHeaders", help: "Look for 802.11s mesh headers" },
      { short: "u", key: "rawNfsHandles", help: "Show NFS handles undecoded" },
      { short: "T", key: "forcedType", value: "TYPE", help: "Read payloads as this protocol" },
      { short: "E", key: "espSecrets", value: "SECRETS", help: "Decrypt ESP" },
      { short: "M", key: "md5Secret", value: "SECRET", help: "Verify TCP-MD5 signatures" },
      { short: "x", key: "hex", repeat: "count", help: "Show the bytes in hex" },
      { short: "X", key: "hexAscii", repeat: "count", help: "Show the bytes in hex and ASCII" },
      { short: "A", key: "ascii", repeat: "count", help: "Show the bytes in ASCII" },
    ],
  },
  examples: ["pktkit dump -nr office.pcap tcp port 80"],
  async run(options, operands): Promise<number> {
    if (!options.read) throw new UsageError("-r names the capture to read");
    await dump({ ...options, filter: operands.join(" ") } as DumpOptions, writeStdout);
    return 0;
  },
};
