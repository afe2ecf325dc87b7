// Files that people take for captures and that pktkit does not read, with what converts each.

export const EDITCAP_REMEDY = "convert it with editcap -F pcapng IN OUT.pcapng";

type Row = [what: string, remedy: string, magic: string, offset?: number];

const UNREAD: readonly Row[] = [
  ["a Network Monitor 1 capture", EDITCAP_REMEDY, "RTSS"],
  ["a Sniffer (DOS) capture", EDITCAP_REMEDY, "TRSNIFF data"],
  ["a NetXray or Sniffer (Windows) capture", EDITCAP_REMEDY, "XCP\0"],
  ["a LANalyzer capture", EDITCAP_REMEDY, "Trace Display", 6],
  ["an Observer capture", EDITCAP_REMEDY, "ObserverPktBuffer"],
  ["a 5View capture", EDITCAP_REMEDY, "\xaa\xaa\xaa\xaa"],
  ["a Visual Networks capture", EDITCAP_REMEDY, "\x05VNF"],
  ["an HP-UX nettl trace", EDITCAP_REMEDY, "TR\0d\0"],
  ["an AIX iptrace capture", EDITCAP_REMEDY, "iptrace "],
  ["an OmniPeek capture", EDITCAP_REMEDY, "\x7fver"],
  ["a Capsa capture", EDITCAP_REMEDY, "cpse"],
  ["a Bluetooth snoop log", EDITCAP_REMEDY, "btsnoop\0"],
  ["a Tektronix K12 text file", EDITCAP_REMEDY, "+---------+---------------+----------+"],
  ["a Windows event trace", "convert it with etl2pcapng IN OUT.pcapng", "\x02\0\x02\xc0", 72],
  ["a zip archive", "unpack it with unzip IN", "PK\x03\x04"],
  ["a 7z archive", "unpack it with 7z x IN", "7z\xbc\xaf\x27\x1c"],
  ["a RAR archive", "unpack it with unrar x IN", "Rar!\x1a\x07"],
  ["a tar archive", "unpack it with tar xf IN", "ustar", 257],
  ["packed with lzip", "unpack it with lzip -d IN", "LZIP"],
  ["packed with lzop", "unpack it with lzop -d IN", "\x89LZO"],
  ["packed with lzma", "unpack it with xz -d IN", "\x5d\0\0"],
  ["packed with compress", "unpack it with gzip -d IN", "\x1f\x9d"],
];

/** Such as "is a zip archive, which pktkit does not read: unpack it with unzip IN". */
export function describeUnread(start: Uint8Array): string | undefined {
  const row = UNREAD.find(([, , magic, offset = 0]) =>
    [...magic].every((character, n) => start[offset + n] === character.charCodeAt(0))
  );
  return row && `is ${row[0]}, which pktkit does not read: ${row[1]}`;
}
