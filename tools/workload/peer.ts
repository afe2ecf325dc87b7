// A server as the client sees it: one connection, or a pool of them.

import { DeviceError } from "../../codecs/base/errors.ts";
import { setDscp } from "../../ffi/dscp.ts";
import type { ServerAddress } from "../../generators/workload/config_text.ts";
import { reasonOf } from "../core/files/file_error.ts";
import { Connection, type ConnectionEvents, type Flow } from "./connection.ts";
import { hostAndPort } from "./protocol.ts";

export interface PeerSettings {
  pool: boolean;
  /** In seconds. */
  timeout: number;
  dscp?: number;
  /** Called once, when the first flow to this server is lost. */
  onFailure(message: string): void;
}

/** A pool starts with this many connections. Past its limit, flows queue after all. */
const FIRST_POOL_SIZE = 5, MAX_POOL_SIZE = 1000;

export async function addressesOf(host: string): Promise<string[]> {
  if (globalThis.process.getBuiltinModule("node:net").isIP(host)) return [host];
  const { lookup } = globalThis.process.getBuiltinModule("node:dns/promises");
  const found = await lookup(host, { all: true }).catch((cause) => {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    throw new DeviceError("the name has no address", { cause });
  });
  return found.map(({ address }) => address);
}

export class Peer implements ConnectionEvents {
  /** How many flows had to wait behind another on their connection. */
  queued = 0;
  #server: ServerAddress;
  #settings: PeerSettings;
  #address = "";
  #connections: Connection[] = [];
  #idle: Connection[] = [];
  /** What stops each connection that is still opening. */
  #dialling = new Set<AbortController>();
  #fault: string | undefined;
  #closed = false;
  #reported = false;

  constructor(server: ServerAddress, settings: PeerSettings) {
    this.#server = server;
    this.#settings = settings;
  }

  /** After one fault it gets no more flows. */
  get isDown(): boolean {
    return this.#fault !== undefined;
  }

  get #name(): string {
    return hostAndPort(this.#server.host, this.#server.port);
  }

  /** Opens its first connections, to the first of its addresses that answers. */
  async open(): Promise<void> {
    try {
      const addresses = await addressesOf(this.#server.host);
      while (this.#idle.length < (this.#settings.pool ? FIRST_POOL_SIZE : 1)) {
        this.#address = addresses[0];
        try {
          this.#idle.push(this.#add(Promise.resolve(await this.#dial())));
        } catch (error) {
          addresses.shift();
          if (addresses.length === 0) throw error;
        }
      }
    } catch (cause) {
      if (cause instanceof Deno.errors.NotCapable) throw cause;
      throw new DeviceError(`cannot connect to ${this.#name}: ${reasonOf(cause)}`, { cause });
    }
  }

  async #dial(): Promise<Deno.TcpConn> {
    const { timeout, dscp } = this.#settings, { port } = this.#server, stop = new AbortController();
    if (this.#closed) throw new DeviceError("the run was stopped");
    const timer = setTimeout(() => stop.abort(`no answer in ${timeout} s`), timeout * 1000);
    let socket: Deno.TcpConn | undefined;
    this.#dialling.add(stop);
    try {
      socket = await Deno.connect({ hostname: this.#address, port, signal: stop.signal });
      socket.setNoDelay(true);
      if (dscp !== undefined) setDscp(socket.localAddr.port, port, dscp);
      return socket;
    } catch (error) {
      socket?.close();
      throw stop.signal.aborted ? new DeviceError(stop.signal.reason) : error;
    } finally {
      clearTimeout(timer);
      this.#dialling.delete(stop);
    }
  }

  #add(opening: Promise<Deno.TcpConn>): Connection {
    const connection = new Connection(opening, this);
    this.#connections.push(connection);
    if (this.#closed) connection.close();
    return connection;
  }

  send(flow: Flow): void {
    if (this.isDown) {
      this.#report();
      return flow.settle(undefined);
    }
    const all = this.#connections, mayGrow = this.#settings.pool && all.length < MAX_POOL_SIZE;
    // The one used last has the widest congestion window.
    const free = this.#idle.pop() ?? (mayGrow ? this.#add(this.#dial()) : undefined);
    (free ?? all[this.queued++ % all.length]).send(flow);
  }

  onIdle(connection: Connection): void {
    this.#idle.push(connection);
  }

  onFailure(connection: Connection, reason: string): void {
    this.#fault ??= reason;
    if (connection.isBusy) this.#report(); // An end after the last reply is no loss.
  }

  #report(): void {
    if (!this.#reported) this.#settings.onFailure(`server ${this.#name} failed: ${this.#fault}`);
    this.#reported = true;
  }

  /** Fails each connection that has owed a reply, in silence, for longer than the timeout. */
  checkStalls(now: number): void {
    const { timeout } = this.#settings;
    for (const connection of this.#connections) {
      if (connection.isBusy && now - connection.heardAt > timeout * 1000) {
        connection.fail(`it sent nothing for ${timeout} s`);
      }
    }
  }

  /** Any flow that is still open fails at once. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const connection of this.#connections) connection.close();
    for (const stop of this.#dialling) stop.abort("the run was stopped");
    await Promise.all(this.#connections.map(({ finished }) => finished));
  }
}
