// The wire protocol. A request is an id and a size; its reply is those again, and `size` zeros.

export const HEADER_SIZE = 8;
/** Both are unsigned and little-endian. */
export const ID = 0, SIZE = 4;
export const MAX_FLOW_SIZE = 0xffffffff;
export const DEFAULT_PORT = 5000;

export async function writeAll(socket: Deno.Conn, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) done += await socket.write(bytes.subarray(done));
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
