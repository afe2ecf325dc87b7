import { MAX_CAPACITY } from "../codecs/flows/table.ts";
import { MAX_SORTED, SORT_KEYS } from "../tools/flows/types.ts";
import { type Command, integer } from "./framework/command.ts";

export const command: Command = {
  name: "flows",
  summary: "List the connections in a capture or on a port; follow, extract or save them",
  operands: "FILE… [FILTER]",
  exitCodes: { usage: 2, failure: 1 },
  // deno-fmt-ignore
  flags: {
    "Packets": [
      { long: "interface", short: "i", value: "PORT", help: "Capture on this port until Ctrl-C, in place of reading files" },
      { long: "filter", short: "f", value: "FILTER", help: "Take only the packets that match; it may also follow the files" },
      { long: "count", short: "c", ...integer(1), help: "Stop after N packets" },
      { long: "duration", value: "SECONDS", type: "number", min: 0.001, needs: ["interface"], help: "Stop capturing after this long" },
    ],
    "Choosing flows (by default, all)": [
      { long: "flow", key: "numbers", value: "N,…", repeat: "list", help: "Those with these numbers" },
      { long: "name", value: "NAME", help: "Those that ask for this name, or for one below it" },
      { long: "top", ...integer(1, MAX_SORTED), help: "The first N by --sort" },
      { long: "sort", value: "KEY", choices: SORT_KEYS, help: "The order; by default bytes, but --json and --csv give flows as they end" },
    ],
    "Output (by default, a table of the top 20)": [
      { long: "json", excludes: ["csv"], help: "Print each flow as a line of JSON" },
      { long: "csv", help: "Print each flow as a row of CSV" },
      { long: "follow", ...integer(1), excludes: ["json", "csv", "flow", "name", "top", "sort"], help: "Choose flow N, and print its content" },
      { long: "extract", value: "DIR", help: "Write each direction of each chosen TCP stream to a file there" },
      { long: "write", short: "w", value: "FILE", help: "Save the packets of the chosen flows" },
    ],
    "What a flow is": [
      { long: "idle", ...integer(1), value: "SECONDS", help: "The silence that ends one; by default 3600 for an open TCP connection, else 60" },
      { long: "max-flows", ...integer(1, MAX_CAPACITY), help: "The most at once, past which the oldest end early; by default 1048576" },
      { long: "ignore-vlan", help: "Join packets that differ only in their VLAN" },
    ],
  },
  examples: [
    "pktkit flows office.pcap",
    "pktkit flows office.pcap --sort retransmissions --top 5 tcp port 443",
    "pktkit flows office.pcap --follow 7",
    "pktkit flows office.pcap --name example.com -w example.pcap --extract streams",
    "pktkit flows -i eth0 --json",
  ],
  async run(options, operands): Promise<number> {
    return await (await import("./flows/run.ts")).runCommand(options, operands);
  },
};
