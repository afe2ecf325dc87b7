// Claims that the processes of one network namespace see. Each is an abstract Unix socket
// (unix(7)), so it needs no file, and ends with its process however that ends.

import { viewOf } from "../codecs/base/bytes.ts";
import { block } from "./block.ts";
import { AF_UNIX, linux, SOCK_CLOEXEC } from "./linux.ts";

const SOCK_STREAM = 1, SOCK_NONBLOCK = 0x800, SOL_SOCKET = 1, SO_PEERCRED = 17;
/** struct sockaddr_un has the family, and then a zero before an abstract name. */
const ADDRESS_NAME = 3;
const BACKLOG = 4096, MOST_SHARERS = 64;
const LOCK_PATIENCE_MS = 15_000, LOCK_RETRY_MS = 5;

function addressFor(name: string): Uint8Array<ArrayBuffer> {
  const address = new TextEncoder().encode(`${"\0".repeat(ADDRESS_NAME)}pktkit/${name}`);
  viewOf(address).setUint16(0, AF_UNIX, true);
  return address;
}

function openSocket(owner: DisposableStack): number {
  const socket = linux().socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  return owner.adopt(socket, linux().close);
}

function claim(name: string): Disposable | undefined {
  using owner = new DisposableStack();
  const socket = openSocket(owner), address = addressFor(name);
  if (linux().bind(socket, address, address.length) < 0) return undefined;
  linux().listen(socket, BACKLOG);
  return owner.move();
}

/** Anyone can take a name, so only root's claims and this user's count. */
function isClaimed(name: string): boolean {
  using owner = new DisposableStack();
  const socket = openSocket(owner), address = addressFor(name);
  if (linux().connect(socket, address, address.length) < 0) return false;
  const credentials = new Uint32Array(3), size = Uint32Array.of(credentials.byteLength);
  if (linux().getsockopt(socket, SOL_SOCKET, SO_PEERCRED, credentials, size) < 0) return false;
  const [, user] = credentials;
  return user === 0 || user === linux().geteuid();
}

/** Waits to be the only holder of `name`. One that never lets go is passed over. */
export function lock(name: string): Disposable | undefined {
  for (const deadline = performance.now() + LOCK_PATIENCE_MS; performance.now() < deadline;) {
    const held = claim(name);
    if (held) return held;
    block(LOCK_RETRY_MS);
  }
}

/** Becomes one of the holders of `name`, if there is room. */
export function share(name: string): Disposable | undefined {
  for (let seat = 0; seat < MOST_SHARERS; seat++) {
    const held = claim(`${name}/${seat}`);
    if (held) return held;
  }
}

export function isShared(name: string): boolean {
  for (let seat = 0; seat < MOST_SHARERS; seat++) if (isClaimed(`${name}/${seat}`)) return true;
  return false;
}
