// Helpers for the tests of the traffic generators.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createServer, type Socket } from "node:net";

export function near(actual: number, expected: number, tolerance: number) {
  assert.ok(
    Math.abs(actual - expected) <= tolerance,
    `${actual} is not ${expected} ± ${tolerance}`,
  );
}

export function between(actual: number, low: number, high: number) {
  assert.ok(actual >= low && actual <= high, `${actual} is not in ${low}..${high}`);
}

/** The share of `items` that pass `test`. */
export function share<T>(items: T[], test: (item: T) => boolean) {
  return items.filter(test).length / items.length;
}

/** A table with spaces between its cells, as editors and spreadsheets save it. */
export function savedForms(text: string): Uint8Array[] {
  const texts = [
    `\ufeff${text}`,
    text.replaceAll("\n", "\r\n"),
    text.replaceAll("\n", "\r"),
    text.trimEnd(),
    text.replaceAll(" ", "\t").replaceAll("\n", "\t\n"),
    text.replaceAll(" ", ","),
    text.replaceAll(" ", "\u00a0"),
    text.replaceAll("\n", "\n\n  "),
    `# A comment of five or more words\n${text.replaceAll("\n", " # why\n")}`,
    `My own data\n\n${text}`,
  ];
  const wide = Buffer.from(`\ufeff${text}`, "utf16le");
  return [...texts.map((form) => Buffer.from(form)), wide, Buffer.from(wide).swap16()];
}

export interface MockRequest {
  id: number;
  size: number;
  header: Buffer;
  socket: Socket;
}

/** The reply that the protocol asks for. */
export function reply({ header, size, socket }: MockRequest) {
  socket.write(Buffer.concat([header, Buffer.alloc(size)]));
}

/** A workload server on loopback that shares no code with the product's. */
export async function mockServer(onRequest = reply) {
  const requests: MockRequest[] = [], sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    let held = Buffer.alloc(0);
    sockets.push(socket);
    socket.on("error", () => {}).on("data", (data) => {
      for (held = Buffer.concat([held, data]); held.length >= 8; held = held.subarray(8)) {
        const header = held.subarray(0, 8);
        requests.push({ id: held.readUInt32LE(0), size: held.readUInt32LE(4), header, socket });
        onRequest(requests.at(-1)!);
      }
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    address: { host: "127.0.0.1", port: server.address().port },
    requests,
    sockets,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
