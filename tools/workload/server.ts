// The workload server: it answers each request with as many bytes as that asks for.

import type { BlockList } from "node:net";
import { getU32le } from "../../codecs/base/bytes.ts";
import { DeviceError, OptionError, quote } from "../../codecs/base/errors.ts";
import { setDscp } from "../../ffi/dscp.ts";
import { nextTurn, sleep } from "../core/process/event_loop.ts";
import { reasonOf } from "../core/files/file_error.ts";
import { abortSignal, callback, validate, z } from "../core/values/schema.ts";
import { DEFAULT_PORT, HEADER_SIZE, hostAndPort, SIZE, writeAll } from "./protocol.ts";

/** Where a workload server listens, and for whom. */
export interface WorkloadServerOptions {
  /** The TCP port. The default is 5000, and 0 takes a free one. */
  port?: number;
  /** The address to listen on. The default is every interface, IPv4 and IPv6. */
  bind?: string;
  /** The only networks to serve, such as `10.0.0.0/8`. The default is anyone. */
  allow?: readonly string[];
  /** The DSCP of the replies, 0 to 63. */
  dscp?: number;
  /** Closes the server. */
  signal?: AbortSignal;
  /** Called, at most once a second, with a line about a client that was turned away. */
  onWarning?: (message: string) => void;
}

/** A running server. It works with `await using`. */
export interface WorkloadServer extends AsyncDisposable {
  /** The address that it listens on. */
  readonly host: string;
  /** The port that it listens on. */
  readonly port: number;
  /** Resolves once it is closed. */
  readonly finished: Promise<void>;
  /** Stops listening, and ends every connection. */
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 10_000;
/** All the memory of a connection: its requests, and the start of its replies. */
const INBOX_SIZE = 2 << 10, OUTBOX_SIZE = 16 << 10;
const ZEROS = new Uint8Array(1 << 20);
const RETRY_MS = 50, WARNING_MS = 1000;

const schema = z.strictObject({
  port: z.int().min(0).max(0xffff).default(DEFAULT_PORT),
  bind: z.string().min(1).optional(),
  allow: z.array(z.string()).min(1).optional(),
  dscp: z.int().min(0).max(63).optional(),
  signal: abortSignal.optional(),
  onWarning: callback<string>().optional(),
});

/** Loaded on first use, since that takes a twentieth of the time that importing pktkit does. */
const net = () => globalThis.process.getBuiltinModule("node:net");
const isIP = (address: string): number => net().isIP(address);
const familyOf = (address: string): "ipv4" | "ipv6" => isIP(address) === 4 ? "ipv4" : "ipv6";

function networksOf(allow: readonly string[]): BlockList {
  const networks = new (net().BlockList)();
  for (const text of allow.flatMap((list) => list.split(","))) {
    const [, address = "", length] = /^([^/]+)(?:\/(\d+))?$/.exec(text.trim()) ?? [];
    const bits = isIP(address) === 4 ? 32 : 128;
    if (!isIP(address) || Number(length) > bits) {
      throw new OptionError("allow", `${quote(text)} is not a network such as 10.0.0.0/8`);
    }
    networks.addSubnet(address, Number(length ?? bits), familyOf(address));
  }
  return networks;
}

function listen(bind: string | undefined, port: number): Deno.TcpListener {
  const hostname = bind?.replace(/^\[|\]$/g, "") ?? "::";
  try {
    return Deno.listen({ hostname, port, tcpBacklog: MAX_CONNECTIONS });
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    if (bind === undefined) return listen("0.0.0.0", port); // The host may have no IPv6.
    const place = hostAndPort(hostname, port);
    throw new DeviceError(`cannot listen on ${place}: ${reasonOf(cause)}`, { cause });
  }
}

/** Whether `accept` failed for a client that had left, which is no reason to keep the next waiting. */
function isClientGone(error: unknown): boolean {
  const { ConnectionAborted, ConnectionReset, NotConnected } = Deno.errors;
  return [ConnectionAborted, ConnectionReset, NotConnected].some((kind) => error instanceof kind);
}

/** Answers until the input ends. Small replies that are due together go out together. */
async function answer(socket: Deno.TcpConn): Promise<void> {
  const inbox = new Uint8Array(INBOX_SIZE), outbox = new Uint8Array(OUTBOX_SIZE);
  socket.setNoDelay(true);
  socket.setKeepAlive(true);
  for (let held = 0, got; (got = await socket.read(inbox.subarray(held))) !== null;) {
    let at = 0, used = 0;
    for (held += got; at + HEADER_SIZE <= held; at += HEADER_SIZE) {
      outbox.set(inbox.subarray(at, at + HEADER_SIZE), used);
      let left = HEADER_SIZE + getU32le(inbox, at + SIZE);
      const fitting = Math.min(left, OUTBOX_SIZE - used);
      used += fitting;
      if (used + HEADER_SIZE <= OUTBOX_SIZE && at + 2 * HEADER_SIZE <= held) continue;
      await writeAll(socket, outbox.subarray(0, used));
      outbox.fill(0, 0, used);
      used = 0;
      for (left -= fitting; left > 0; await nextTurn()) {
        left -= await socket.write(ZEROS.subarray(0, left));
      }
    }
    inbox.copyWithin(0, at, held);
    held -= at;
    if (at > HEADER_SIZE) await nextTurn();
  }
}

/**
 * Starts a server for `runWorkload`, or for the client of empirical-traffic-gen.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * await using server = serveWorkload({ bind: "127.0.0.1", port: 0 });
 * assert.ok(server.port > 0);
 * ```
 */
export function serveWorkload(options: WorkloadServerOptions = {}): WorkloadServer {
  const { port, bind, allow, dscp, signal, onWarning } = validate(schema, options);
  const networks = allow && networksOf(allow), listener = listen(bind, port);
  const clients = new Map<Deno.TcpConn, Promise<void>>();
  let closed = false, warnedAt = -Infinity;

  function warn(message: string): void {
    if (performance.now() - warnedAt < WARNING_MS) return;
    warnedAt = performance.now();
    onWarning?.(message);
  }

  function admit(socket: Deno.TcpConn): void {
    const peer = socket.remoteAddr.hostname.replace(/^::ffff:(?=.*\.)|%.*/g, "");
    const isAllowed = networks?.check(peer, familyOf(peer)) ?? true;
    if (!isAllowed || clients.size >= MAX_CONNECTIONS || closed) {
      socket.close();
      const reason = isAllowed ? "there is no room" : "it is in no allowed network";
      return closed ? undefined : warn(`turned away ${peer}: ${reason}`);
    }
    const drop = (): void => {
      clients.delete(socket);
      socket[Symbol.dispose]();
    };
    clients.set(socket, answer(socket).then(drop, drop)); // A client may vanish at any time.
  }

  async function acceptAll(): Promise<void> {
    while (!closed) {
      try {
        admit(await listener.accept());
      } catch (error) {
        if (closed) break;
        if (isClientGone(error)) continue;
        warn(`cannot take a connection: ${reasonOf(error)}`);
        await sleep(RETRY_MS);
      }
    }
    for (const socket of clients.keys()) socket[Symbol.dispose]();
    await Promise.all(clients.values());
  }

  function close(): Promise<void> {
    signal?.removeEventListener("abort", close);
    if (!closed) listener.close();
    closed = true;
    return finished;
  }

  try {
    if (dscp !== undefined) setDscp(listener.addr.port, 0, dscp); // Connections inherit it.
  } catch (error) {
    listener.close();
    throw error;
  }
  const finished = acceptAll(), { hostname: host, port: boundPort } = listener.addr;
  signal?.addEventListener("abort", close);
  if (signal?.aborted) close();
  return { host, port: boundPort, finished, close, [Symbol.asyncDispose]: close };
}
