// A socket to the server, of either protocol, on which no wait is longer than its timeout.

import { mayCallNative } from "../../../ffi/c.ts";
import { codeOf, reasonOf } from "../../core/files/file_error.ts";
import type { PlayOutcome } from "./types.ts";

/** Why a conversation cannot go on. */
export class Stop extends Error {
  constructor(readonly outcome: PlayOutcome, problem: string) {
    super(problem);
  }
}

export interface Endpoint {
  hostname: string;
  port: number;
}

const READ_SIZE = 64 << 10;
/** What a UDP socket holds for a conversation that is still sending. */
const MAX_UNREAD_BYTES = 16 << 20, DATAGRAM_COST = 256;
const ERRORS_EVERY_MS = 5;

const refusal = (): Stop => new Stop("refused", "nothing listens on that port");

export abstract class Line implements Disposable {
  /** Why nothing more will come. */
  ending: Stop | undefined;
  #received: Uint8Array[] = [];
  #wake: (() => void) | undefined;
  #progressAt = 0;
  #isClosed = false;

  /** Resolves when the system has taken it, or the line has ended. */
  abstract send(message: Uint8Array): Promise<void>;
  abstract closeWrite(): Promise<void>;
  protected abstract close(): void;
  /** Asks for more to be delivered. */
  protected want(): void {}

  /** The next datagram or bytes; or nothing, at the end or after this long without progress. */
  async receive(patienceMs: number): Promise<Uint8Array | undefined> {
    if (this.#received.length === 0) this.want();
    await this.until(() => this.#received.length > 0, patienceMs);
    return this.#received.shift();
  }

  /** Gives back bytes that belong to a later turn. */
  unread(bytes: Uint8Array): void {
    this.#received.unshift(bytes);
  }

  /** Waits for something that progress on the line brings about, and says whether it did. */
  async until(holds: () => boolean, patienceMs: number): Promise<boolean> {
    this.#progressAt = performance.now();
    while (!holds() && this.ending === undefined) {
      const leftMs = this.#progressAt + patienceMs - performance.now();
      if (leftMs <= 0) break;
      const { promise, resolve } = Promise.withResolvers<void>();
      // What came while the process was held up is delivered before the wait is judged.
      const timer = setTimeout(() => setImmediate(resolve), leftMs);
      this.#wake = resolve;
      await promise;
      clearTimeout(timer);
    }
    return holds();
  }

  progress(): void {
    this.#progressAt = performance.now();
    this.#wake?.();
  }

  protected deliver(bytes: Uint8Array): void {
    this.#received.push(bytes);
    this.progress();
  }

  protected end(why: Stop): void {
    this.ending ??= why;
    this.progress();
  }

  [Symbol.dispose](): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.end(new Stop("closed", "the run was stopped"));
    this.close();
  }
}

/** It reads only when asked to, so a server that floods it is held up by the window. */
class TcpLine extends Line {
  #isReading = false;
  #buffer = new Uint8Array(READ_SIZE);

  constructor(readonly socket: Deno.TcpConn) {
    super();
  }

  async send(message: Uint8Array): Promise<void> {
    try {
      for (let at = 0; at < message.length; this.progress()) {
        at += await this.socket.write(message.subarray(at, at + READ_SIZE));
      }
    } catch {
      // The server has gone. Reading finds that too, after whatever it said first.
      this.want();
      throw new Stop("closed", "the server closed the connection before it had read the request");
    }
  }

  async closeWrite(): Promise<void> {
    await this.socket.closeWrite().catch(() => {}); // The server may have closed first.
  }

  protected override want(): void {
    if (this.#isReading || this.ending !== undefined) return;
    this.#isReading = true;
    this.socket.read(this.#buffer).then((size) => {
      this.#isReading = false;
      if (size === null) this.end(new Stop("closed", "the server closed the connection"));
      else this.deliver(this.#buffer.slice(0, size));
    }, (error) => {
      const isReset = codeOf(error) === "ECONNRESET";
      this.end(new Stop("closed", isReset ? "the server reset the connection" : reasonOf(error)));
    });
  }

  protected close(): void {
    this.socket.close();
  }
}

class UdpLine extends Line {
  #socket;
  #unreadBytes = 0;
  #checkErrors: (() => void) | undefined;
  #errorTimer: ReturnType<typeof setInterval> | undefined;

  constructor(readonly server: Endpoint) {
    super();
    const { createSocket } = globalThis.process.getBuiltinModule("node:dgram");
    const { SocketAddress } = globalThis.process.getBuiltinModule("node:net");
    const isV6 = server.hostname.includes(":");
    // Deno's datagram sockets are never really connected, so strangers are kept out here.
    const { address } = new SocketAddress({
      address: server.hostname.replace(/%.*/, ""),
      family: isV6 ? "ipv6" : "ipv4",
    });
    this.#socket = createSocket(isV6 ? "udp6" : "udp4");
    this.#socket.on("error", (error) => this.end(new Stop("unreachable", reasonOf(error))));
    this.#socket.on("message", (bytes, sender) => {
      if (sender.port !== server.port || sender.address.replace(/%.*/, "") !== address) return;
      this.#unreadBytes += bytes.length + DATAGRAM_COST;
      if (this.#unreadBytes <= MAX_UNREAD_BYTES) this.deliver(new Uint8Array(bytes));
      else this.end(new Stop("unreachable", "the server sent over 16 MiB unasked"));
    });
  }

  /** Ends the line when an ICMP error comes. Nothing wakes the socket for one, so it is polled. */
  async watchErrors(): Promise<void> {
    const { ECONNREFUSED, watchUdpErrors } = await import("../../../ffi/udp_errors.ts");
    await new Promise<void>((resolve) =>
      this.#socket.once("error", () => resolve()).bind(0, resolve)
    );
    if (this.ending) return;
    const takeError = watchUdpErrors(this.#socket.address().port);
    this.#checkErrors = () => {
      if (takeError?.() === ECONNREFUSED) this.end(refusal());
    };
    this.#errorTimer = setInterval(this.#checkErrors, ERRORS_EVERY_MS);
  }

  override async receive(patienceMs: number): Promise<Uint8Array | undefined> {
    const datagram = await super.receive(patienceMs);
    if (datagram) this.#unreadBytes -= datagram.length + DATAGRAM_COST;
    return datagram;
  }

  send(message: Uint8Array): Promise<void> {
    // Sending would take the error, and Deno would lose its number.
    this.#checkErrors?.();
    if (this.ending) return Promise.reject(this.ending);
    return new Promise((resolve, reject) => {
      this.#socket.send(message, this.server.port, this.server.hostname, (error) => {
        this.progress();
        if (!error) return resolve();
        this.end(new Stop("unreachable", `cannot send: ${reasonOf(error)}`));
        reject(this.ending);
      });
    });
  }

  async closeWrite(): Promise<void> {}

  protected close(): void {
    clearInterval(this.#errorTimer);
    this.#socket.close();
  }
}

export async function openUdp(server: Endpoint): Promise<Line> {
  const line = new UdpLine(server);
  if (Deno.build.os === "linux" && mayCallNative()) await line.watchErrors();
  return line;
}

export async function openTcp(
  server: Endpoint,
  timeoutMs: number,
  stop?: AbortSignal,
): Promise<Line> {
  const giveUp = new AbortController(), abort = (): void => giveUp.abort();
  const timer = setTimeout(abort, timeoutMs);
  stop?.addEventListener("abort", abort);
  try {
    const socket = await Deno.connect({ ...server, signal: giveUp.signal });
    socket.setNoDelay(true);
    return new TcpLine(socket);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    if (giveUp.signal.aborted) throw new Stop("silent", "the server did not answer the handshake");
    if (codeOf(error) === "ECONNREFUSED") throw refusal();
    throw new Stop("unreachable", `cannot connect: ${reasonOf(error)}`);
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener("abort", abort);
  }
}
