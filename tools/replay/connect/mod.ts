// Plays the clients of a capture against a real server.

import { parseIp } from "../../../codecs/base/addresses.ts";
import { DeviceError, OptionError, quote } from "../../../codecs/base/errors.ts";
import { reasonOf } from "../../core/files/file_error.ts";
import { timeSchema } from "../../core/values/quantities.ts";
import { abortSignal, callback, type Schema, validate, z } from "../../core/values/schema.ts";
import { addressesOf } from "../../workload/peer.ts";
import type { Server } from "./run.ts";
import {
  MAX_WAIT_MS,
  type PlayedConversation,
  type ServerReplayOptions,
  type ServerReplayResult,
} from "./types.ts";

const MAX_CONNECTIONS = 256;
const HOST_AND_PORT = /^(?:\[([\w:.%-]+)\]|([\p{L}\w.-]+)):(\d{1,5})$/u;

const schema = z.strictObject({
  filter: z.string(),
  timeout: timeSchema,
  connections: z.int().min(1).max(MAX_CONNECTIONS),
  loop: z.int().min(0),
  loopdelayMs: z.number().min(0).max(MAX_WAIT_MS),
  limit: z.int().positive(),
  duration: z.number().positive(),
  signal: abortSignal,
  onWarning: callback<string>(),
  onConversation: callback<PlayedConversation>(),
}).partial().extend({
  files: z.array(z.string().min(1)).min(1),
  connect: z.string().trim(),
}) satisfies Schema<ServerReplayOptions>;

async function serverOf(connect: string): Promise<Server> {
  const [, bracketed, name, digits] = HOST_AND_PORT.exec(connect) ?? [];
  const port = Number(digits), host = bracketed ?? name;
  const isSound = !bracketed || parseIp(bracketed.replace(/%.*/, ""));
  if (!(port >= 1 && port <= 0xffff && isSound)) {
    const forms = "expected HOST:PORT, such as localhost:8080 or [::1]:8080";
    throw new OptionError("connect", `${forms}, got ${quote(connect)}`);
  }
  const addresses = await addressesOf(host).catch((cause) => {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    throw new DeviceError(`cannot connect to ${quote(host)}: ${reasonOf(cause)}`, { cause });
  });
  // UDP cannot try one address after another, and a server is likelier to have IPv4.
  const isV6 = (address: string): number => Number(address.includes(":"));
  return { addresses: addresses.sort((a, b) => isV6(a) - isV6(b)), port };
}

/**
 * Plays the client's side of a capture's TCP and UDP conversations over the system's sockets, and
 * compares the server's replies with the captured ones, as `pktkit replay --connect` does. A server
 * that fails is a result, and not an error.
 *
 * @example
 * ```ts ignore
 * const { outcomes } = await replayToServer({
 *   files: ["office.pcap"],
 *   filter: "tcp port 80",
 *   connect: "127.0.0.1:8080",
 * });
 * console.log(outcomes.matches, outcomes.differs, outcomes.refused);
 * ```
 */
export async function replayToServer(given: ServerReplayOptions): Promise<ServerReplayResult> {
  const options = validate(schema, given), server = await serverOf(options.connect);
  const { readRecordings } = await import("./recordings.ts");
  const { Run } = await import("./run.ts");
  const recordings = await readRecordings(options), run = new Run(options, server);
  await run.playAll(recordings);
  const { result } = run, interrupted = options.signal?.aborted ?? false;
  const passed = !interrupted && result.played > 0 && result.failures.length === 0;
  return { ...result, passed, interrupted };
}
