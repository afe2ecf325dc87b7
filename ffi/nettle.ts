// The block ciphers that Deno lacks, from the system's Nettle. It is loaded on first use.

import type { SystemDecipher } from "../codecs/text/context.ts";
import { openLibrary } from "./c.ts";

const context = "buffer";
const setKey = { parameters: [context, "buffer"], result: "void" } as const;
const invertKey = { parameters: [context, context], result: "void" } as const;
const crypt = { parameters: [context, "usize", "buffer", "buffer"], result: "void" } as const;
const SYMBOLS = {
  nettle_cast5_set_key: { parameters: [context, "usize", "buffer"], result: "void" },
  nettle_cast128_decrypt: crypt,
  nettle_camellia128_set_encrypt_key: setKey,
  nettle_camellia192_set_encrypt_key: setKey,
  nettle_camellia256_set_encrypt_key: setKey,
  nettle_camellia128_invert_key: invertKey,
  nettle_camellia256_invert_key: invertKey,
  nettle_camellia128_crypt: crypt,
  nettle_camellia256_crypt: crypt,
} as const;

/** Room for the largest of these ciphers' key schedules. */
const CONTEXT_SIZE = 256;

const FILES = Deno.build.os === "darwin"
  ? ["libnettle.dylib", "/opt/homebrew/lib/libnettle.dylib", "/usr/local/lib/libnettle.dylib"]
  : ["libnettle.so.8", "libnettle.so.7", "libnettle.so.6", "libnettle.so"];

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** Loads the library. Its callers must give it keys of a size that their cipher takes. */
export function openNettle(): SystemDecipher {
  const users = "the ciphers cast128 and camellia";
  const nettle = symbols ??= openLibrary(
    FILES,
    SYMBOLS,
    `${users} need Nettle: install it (apt install libnettle8, or dnf install nettle)`,
    users,
  );
  const schedule = new Uint8Array(CONTEXT_SIZE);
  return (cipher, key, blocks) => {
    const plain = new Uint8Array(blocks.length), size = BigInt(blocks.length);
    if (cipher === "cast128") {
      nettle.nettle_cast5_set_key(schedule, BigInt(key.length), key);
      nettle.nettle_cast128_decrypt(schedule, size, plain, blocks);
      return plain;
    }
    // The two longer keys expand to the same kind of schedule (RFC 3713 §2.2).
    const kind = cipher === "camellia128" ? cipher : "camellia256";
    nettle[`nettle_${cipher}_set_encrypt_key`](schedule, key);
    nettle[`nettle_${kind}_invert_key`](schedule, schedule);
    nettle[`nettle_${kind}_crypt`](schedule, size, plain, blocks);
    return plain;
  };
}
