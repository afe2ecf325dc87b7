// Gives up root for good.

import { viewOf } from "../codecs/base/bytes.ts";
import { OptionError, quote } from "../codecs/base/errors.ts";
import { bytesAt, openLibrary, toCString } from "./c.ts";
import { libc, LIBC_FILES, systemError } from "./libc.ts";

const SYMBOLS = {
  getpwnam: { parameters: ["buffer"], result: "pointer" },
  geteuid: { parameters: [], result: "u32" },
  initgroups: { parameters: ["buffer", "u32"], result: "i32" },
  setgid: { parameters: ["u32"], result: "i32" },
  setuid: { parameters: ["u32"], result: "i32" },
} as const;

// struct passwd.
const USER_ID = 16, GROUP_ID = 20, IDS_END = 24;

/**
 * Takes on a user's ID and groups. The C library's calls change every thread, where the bare
 * system calls would change one. False if the process is not root, and so cannot.
 */
export function becomeUser(name: string): boolean {
  libc();
  const c = openLibrary(LIBC_FILES, SYMBOLS, "changing the user needs Linux or macOS");
  const entry = c.getpwnam(toCString(name));
  if (entry === null) throw new OptionError("user", `there is no user ${quote(name)}`);
  const ids = viewOf(bytesAt(entry, IDS_END));
  const user = ids.getUint32(USER_ID, true), group = ids.getUint32(GROUP_ID, true);
  if (user === c.geteuid()) return true;
  if (c.geteuid() !== 0) return false;
  if (c.initgroups(toCString(name), group) < 0 || c.setgid(group) < 0 || c.setuid(user) < 0) {
    throw systemError(`change to user ${quote(name)}`);
  }
  return true;
}
