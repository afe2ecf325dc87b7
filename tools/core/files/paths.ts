// Where a path leads.

import { STANDARD_STREAM } from "./file_error.ts";

/** As many as Linux follows. */
const MAX_LINKS = 40;
const STREAM_NAMES = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];

/** What there is at a path, if anything is and it can be seen. Whoever opens it says what is wrong. */
export function infoOf(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}

/** What is the same for all names of one file, pipe or device, if it exists. */
export function identityOf(path: string): string | undefined {
  const info = infoOf(path);
  if (!info) return undefined;
  return info.ino ? `${info.dev}:${info.ino}` : Deno.realPathSync(path);
}

/** The path up to and with its last slash, which is "" for a bare name. */
export function folderOf(path: string): string {
  return path.replace(Deno.build.os === "windows" ? /[^/\\]*$/ : /[^/]*$/, "");
}

/** The number in a name such as `/dev/fd/3`, which stands for something that is already open. */
export function descriptorOfName(path: string): number | undefined {
  if (path === STANDARD_STREAM) return 1;
  const plain = path.replace(/\/(\.?\/)+/g, "/");
  if (STREAM_NAMES.includes(plain)) return STREAM_NAMES.indexOf(plain);
  const match = /^\/(?:dev|proc\/self|proc\/thread-self)\/fd\/(\d+)$/.exec(plain);
  return match ? Number(match[1]) : undefined;
}

function linkTarget(path: string): string | undefined {
  try {
    const target = Deno.readLinkSync(path);
    return /^(\/|[a-z]:\\|\\\\)/i.test(target) ? target : folderOf(path) + target;
  } catch {
    return undefined; // It is no link.
  }
}

/** The name at the end of any symbolic links, which need not exist. It stops at a descriptor's. */
export function followLinks(path: string): string {
  for (let n = 0; n < MAX_LINKS && descriptorOfName(path) === undefined; n++) {
    const target = linkTarget(path);
    if (target === undefined) break;
    path = target;
  }
  return path;
}

/** Whether an output goes to something that is already open, and so is added to, not replaced. */
export function isOpenStream(path: string): boolean {
  return descriptorOfName(followLinks(path)) !== undefined;
}

/** Whether writing to `path` writes where standard output goes. `/dev/null` does not count. */
export function isStandardOutput(path: string): boolean {
  if (descriptorOfName(path) === 1) return true;
  const identity = identityOf(path);
  if (identity === undefined || identity === identityOf("/dev/null")) return false;
  return identity === identityOf("/dev/stdout");
}
