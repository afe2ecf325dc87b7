// An NFS file handle is opaque. tcpdump guesses the server's system from which bytes are zero, to
// show a device and an inode; the guesses here give the same text.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { isPrintable, printUpperHex } from "../../common/characters.ts";
import { skipWords, WORD, word } from "./xdr.ts";

const VERSION_2_WORDS = 8, VOLUME_LABEL_END = 14;
/** No known layout is shorter. */
const MIN_WORDS = 4;

function printInode(out: Sink, major: number, minor: number, inode: number): true {
  out.text(" fh ").dec(major).text(",").dec(minor).text("/").dec(inode);
  return true;
}

/** Whether the handle starts with a volume's label, padded with zeros, as on VMS. */
function hasVolumeLabel(handle: Reader): boolean {
  for (let i = 1, ended = false; i < VOLUME_LABEL_END; i++) {
    const code = handle.u8(i);
    if (code === 0) ended = true;
    else if (ended || !isPrintable(code)) return false;
  }
  return true;
}

function printKnownLayout(handle: Reader, out: Sink, words: number): boolean {
  if (words < MIN_WORDS) return false;
  const device = handle.u32(0), littleDevice = handle.u32le(0), idSize = handle.u16(8);
  const wide = () => printInode(out, littleDevice >>> 20, littleDevice & 0xfffff, handle.u32le(12));
  if (device === 0) return printInode(out, handle.u8(6), handle.u8(7), handle.u32(12));
  if (device <= 0xffff) {
    if (handle.u8(4) !== 0 && handle.u8(5) === 0 && idSize === 0x0c00) return wide();
    return printInode(out, device >> 8, device & 0xff, handle.u32(12));
  }
  if (littleDevice <= 0xffff) {
    const major = littleDevice >> 8, minor = littleDevice & 0xff;
    if (handle.u16(6) === 0) return printInode(out, major, minor, handle.u32le(12));
    if (words >= 6 && handle.u8(21) === 0 && handle.u8(23) === 0) {
      return printInode(out, major, minor, handle.u32le(4));
    }
    if (handle.u8(9) === 10) {
      return printInode(out, device >>> 18, device & 0x3ffff, handle.u32(12));
    }
    return false;
  }
  if (idSize === 10 && handle.u32(4) === 0) {
    return printInode(out, device >>> 24, device & 0xffffff, handle.u32(12));
  }
  if (idSize === 10) return printInode(out, device >>> 18, device & 0x3ffff, handle.u32(12));
  if (idSize === 0x0c00) return wide();
  if (!hasVolumeLabel(handle)) return false;
  const inode = (handle.u16le(26) << 16 | handle.u16le(22)) >>> 0;
  let end = 1;
  while (end < VOLUME_LABEL_END && handle.u8(end) > 0x20) end++;
  out.text(" fh ").printable(handle, 1, Math.min(end - 1, words)).text("/").dec(inode);
  return true;
}

/** Prints ` fh 8,1/53`, or the handle's bytes, and moves past it. */
export function printHandle(packet: Reader, out: Sink, version3: boolean): void {
  const words = version3 ? word(packet) >>> 2 : VERSION_2_WORDS;
  packet.expect(0, words * WORD);
  if (packet.options.rawNfsHandles) {
    out.text(" fh[");
    for (let i = 0; i < words; i++) out.text(i > 0 ? ":" : "").hex(packet.u32(i * WORD));
    out.text("]");
  } else if (!printKnownLayout(packet, out, words)) {
    // A tcpdump quirk: the word is cut to one letter for each word of the handle.
    out.text(" fh ").text("Unknown".slice(0, words)).text("/");
    printUpperHex(packet, out, 0, Math.min(words, VERSION_2_WORDS) * WORD);
  }
  skipWords(packet, words);
}
