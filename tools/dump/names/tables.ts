// The system's lists of names, in /etc. A list that cannot be read is empty.

import { formatMac, parseIp, parseMac } from "../../../codecs/base/addresses.ts";
import { getI32 } from "../../../codecs/base/bytes.ts";
import { contentLines } from "../../../codecs/typed/text_input.ts";
import { MAX_TEXT_SIZE, readFreeText } from "../../core/files/text_file.ts";

/** A name from outside, fit for a terminal. */
export function harmless(name: string): string {
  return name.replace(/[^!-~]/gu, "?");
}

/** Each line's first two words make an entry, or none. The first entry for a key holds. */
async function readTable<Key>(
  name: string,
  entry: (first: string, second: string) => [key: Key | undefined, name: string],
): Promise<Map<Key, string>> {
  const table = new Map<Key, string>(), path = `/etc/${name}`;
  if (Deno.permissions.querySync({ name: "read", path }).state !== "granted") return table;
  for (const { text } of contentLines(await readFreeText(path, MAX_TEXT_SIZE).catch(() => ""))) {
    const [first, second] = text.replace(/#.*/, "").split(/\s+/);
    if (!second) continue;
    const [key, value] = entry(first, second);
    if (key !== undefined && !table.has(key)) table.set(key, harmless(value));
  }
  return table;
}

/** Names by port, for one transport. */
export function readServices(transport: "tcp" | "udp"): Promise<Map<number, string>> {
  return readTable("services", (name, port) => [
    port.endsWith(`/${transport}`) ? parseInt(port) : undefined,
    name,
  ]);
}

/** Names by MAC address, as text. */
export function readEthers(): Promise<Map<string, string>> {
  return readTable("ethers", (address, name) => {
    const bytes = parseMac(address);
    return [bytes && formatMac(bytes), name];
  });
}

/** Names by {@link addressKey}. */
export function readHosts(): Promise<Map<AddressKey, string>> {
  return readTable("hosts", (address, name) => {
    const bytes = parseIp(address);
    return [bytes && addressKey(bytes, 0, bytes.length), name];
  });
}

export type AddressKey = number | string;

/** A value that stands for the 4 or 16 bytes at `at` in a `Map`. */
export function addressKey(bytes: Uint8Array, at: number, size: number): AddressKey {
  return size === 4 ? getI32(bytes, at) : bytes.subarray(at, at + size).toHex();
}
