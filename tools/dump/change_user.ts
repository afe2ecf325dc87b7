import { quote } from "../../codecs/base/errors.ts";
import { becomeUser } from "../../ffi/privileges.ts";
import type { DumpOptions } from "./options.ts";

/** Gives up root for `options.user`. */
export async function changeUser({ user, onText, onWarning }: DumpOptions): Promise<void> {
  // The new user may have no right to read pktkit's own files.
  if (onText) {
    const { loadAllProtocols } = await import("../../codecs/protocols/registry.ts");
    await loadAllProtocols({ ciphers: true });
  }
  if (!becomeUser(user!)) onWarning?.(`only root can change to user ${quote(user!)}`);
}
