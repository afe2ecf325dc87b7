import { hostAndPort } from "../tools/workload/protocol.ts";
import type { Command } from "./framework/command.ts";
import { say, stopSignal } from "./framework/terminal.ts";
import { DSCP } from "./gen_flags.ts";

export const command: Command = {
  name: "workload server",
  summary: "Answer each request of a workload client with a flow of its size",
  exitCodes: { usage: 2, failure: 1 },
  flags: {
    Server: [
      {
        long: "port",
        short: "p",
        value: "PORT",
        type: "integer",
        min: 0,
        max: 65535,
        help: "Listen on this TCP port (5000); 0 takes a free one",
      },
      { long: "bind", value: "ADDRESS", help: "Listen on this address, not on every interface" },
      { long: "allow", value: "CIDR", repeat: "list", help: "Serve only this network; repeatable" },
      DSCP,
    ],
  },
  examples: ["pktkit workload server -p 5050 --allow 10.0.0.0/8"],
  async run(options): Promise<number> {
    const { serveWorkload } = await import("../tools/workload/server.ts");
    const server = serveWorkload({ ...options, signal: stopSignal(), onWarning: say });
    const isEverywhere = ["::", "0.0.0.0"].includes(server.host);
    const place = isEverywhere
      ? `port ${server.port} of every interface`
      : hostAndPort(server.host, server.port);
    const isOpen = isEverywhere && !options.allow;
    say(`Listening on ${place}${isOpen ? ", for anyone; --bind and --allow narrow that" : ""}`);
    await server.finished;
    return 0;
  },
};
