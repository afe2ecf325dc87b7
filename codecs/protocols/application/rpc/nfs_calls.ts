// The arguments of NFS calls (RFC 1094 §2.2, RFC 1813 §3.3).

import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printNumber, printU64 } from "../../common/labelled.ts";
import { printHandle } from "./file_handle.ts";
import { FILE_TYPES, printName, printTime, WRITE_MODES } from "./nfs_fields.ts";
import { skipWords, WORD, word } from "./xdr.ts";

const ACCESS_BITS = bitNames({
  0x01: "NFS_ACCESS_READ",
  0x02: "NFS_ACCESS_LOOKUP",
  0x04: "NFS_ACCESS_MODIFY",
  0x08: "NFS_ACCESS_EXTEND",
  0x10: "NFS_ACCESS_DELETE",
  0x20: "NFS_ACCESS_EXECUTE",
});
const FULL_ACCESS = 0x3f, BLOCK_DEVICE = 3, CHARACTER_DEVICE = 4, CLIENT_TIME = 2;

export { printHandle as handle };

export function entry(packet: Reader, out: Sink, version3: boolean): void {
  printHandle(packet, out, version3);
  printName(packet, out.text(" "));
}

export function access(packet: Reader, out: Sink, version3: boolean): void {
  printHandle(packet, out, version3);
  const wanted = word(packet);
  if (wanted > FULL_ACCESS) out.text(" ").hex(wanted, 4);
  else if (wanted === FULL_ACCESS) out.text(" NFS_ACCESS_FULL");
  else if (wanted !== 0) out.text(" ").bits(ACCESS_BITS, wanted, "|");
}

/** Prints ` 4096 bytes @ 512`, from a 64-bit offset and the count after it. */
function printExtent(packet: Reader, out: Sink): void {
  const count = packet.u32(8);
  printU64(packet, out.text(" ").dec(count), " bytes @ ", 0);
}

export function extent(packet: Reader, out: Sink, version3: boolean): void {
  printHandle(packet, out, version3);
  if (version3) return printExtent(packet, out);
  printNumber(out, " ", packet.u32(WORD)).text(" bytes @ ").dec(packet.u32(0));
}

export function write(packet: Reader, out: Sink, version3: boolean): void {
  printHandle(packet, out, version3);
  printNumber(out, " ", packet.u32(version3 ? 16 : 12)).text(" (").dec(packet.u32(8)).text(
    ") bytes @ ",
  );
  if (!version3) return void out.dec(packet.u32(4)).text(" (").dec(packet.u32(0)).text(")");
  printU64(packet, out, "", 0);
  if (packet.options.verbosity > 0) out.text(" <").name(WRITE_MODES, packet.u32(12)).text(">");
}

/** Moves past the attributes to set (sattr3), and prints them if there is a sink. */
function walkNewAttributes(packet: Reader, out?: Sink): void {
  if (word(packet) !== 0) {
    const mode = word(packet);
    out?.text(" mode ").octal(mode);
  }
  for (const label of [" uid ", " gid "]) {
    if (word(packet) === 0) continue;
    const id = word(packet);
    out?.text(label).dec(id);
  }
  // A tcpdump quirk: it takes the 64-bit size for one word.
  if (word(packet) !== 0) skipWords(packet, 1);
  for (const label of [" atime ", " mtime "]) {
    if (word(packet) !== CLIENT_TIME) continue;
    if (out && packet.options.verbosity > 1) printTime(packet, out, label, 0);
    skipWords(packet, 2);
  }
}

export function symlink(packet: Reader, out: Sink, version3: boolean): void {
  entry(packet, out, version3);
  out.text(" ->");
  const attributes = packet.from(0);
  if (version3) walkNewAttributes(packet);
  printName(packet, out);
  if (version3 && packet.options.verbosity > 0) walkNewAttributes(attributes, out);
}

export function mknod(packet: Reader, out: Sink, version3: boolean): void {
  entry(packet, out, version3);
  const type = word(packet), attributes = packet.from(0);
  walkNewAttributes(packet);
  out.text(" ").name(FILE_TYPES, type);
  if (packet.options.verbosity === 0) return;
  if (type === BLOCK_DEVICE || type === CHARACTER_DEVICE) {
    const minor = packet.u32(WORD);
    out.text(" ").dec(packet.u32(0)).text("/").dec(minor);
  }
  walkNewAttributes(attributes, out);
}

export function rename(packet: Reader, out: Sink, version3: boolean): void {
  entry(packet, out, version3);
  entry(packet, out.text(" ->"), version3);
}

export function link(packet: Reader, out: Sink, version3: boolean): void {
  printHandle(packet, out, version3);
  entry(packet, out.text(" ->"), version3);
}

/** Where a listing goes on, which tcpdump takes for a signed number, and how much is wanted. */
function printCookie(packet: Reader, out: Sink): void {
  printNumber(out, " ", packet.u32(16)).text(" bytes @ ").big(BigInt.asIntN(64, packet.u64(0)));
}

export function readdir(packet: Reader, out: Sink, version3: boolean): void {
  if (!version3) return extent(packet, out, false);
  printHandle(packet, out, true);
  printCookie(packet, out);
  if (packet.options.verbosity > 0) out.text(" verf ").hexBytes(packet, 8, 8);
}

export function readdirPlus(packet: Reader, out: Sink, version3: boolean): void {
  printHandle(packet, out, version3);
  printCookie(packet, out);
  if (packet.options.verbosity === 0) return;
  printNumber(out, " max ", packet.u32(20)).text(" verf ").hexBytes(packet, 8, 8);
}
