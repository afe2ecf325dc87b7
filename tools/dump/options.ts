// What `dump` takes and gives. It loads nothing, so that the command can start quickly.

import type { Link } from "../../codecs/packets/batch.ts";

/** How packets print. Each field notes the flag that sets it. */
export interface PrintOptions {
  /** `-n`: hosts, ports and protocols stay numbers. The library's default is true. */
  numeric?: boolean;
  /** `-N`: host names lose their domain. */
  shortNames?: boolean;
  /** `-v`, `-vv`, `-vvv`: 0 to 3. */
  verbosity?: number;
  /** `-q`: shorter lines. */
  quiet?: boolean;
  /** `-e`: shows the link header. */
  linkHeader?: boolean;
  /** `-t` to `-ttttt`: none, Unix time, since the last packet, with the date, since the first. */
  timeStyle?: number;
  /** `--nano` is true and `--micro` false. It sets the precision of a saved file too. */
  nano?: boolean;
  /** `-#`: numbers the packets. */
  numbered?: boolean;
  /** `--lengths`: shows the captured and the original length of each packet. */
  lengths?: boolean;
  /** `-g`: with `-v`, no line break follows an IPv4 header. */
  ipOneLine?: boolean;
  /** `-S`: absolute TCP sequence numbers. */
  absoluteSequence?: boolean;
  /** `-K` is false. */
  verifyChecksums?: boolean;
  /** `-x` is 1, and `-xx`, which includes the link header, 2. */
  hex?: number;
  /** `-X` is 1 and `-XX` 2. */
  hexAscii?: number;
  /** `-A` is 1 and `-AA` 2. */
  ascii?: number;
  /** `-b`: AS numbers in ASDOT notation. */
  asDot?: boolean;
  /** `-H`: looks for 802.11s mesh headers. */
  meshHeaders?: boolean;
  /** `-u`: NFS handles undecoded. */
  rawNfsHandles?: boolean;
  /** `-R`: ESP and AH without their sequence numbers, which RFC 1825 to 1829 lack. */
  oldIpsec?: boolean;
  /** `-T`: the protocol to read payloads as. */
  forcedType?: string;
  /** `-E`: ESP secrets, `spi@address algorithm:secret` or `file NAME`, joined by commas. */
  espSecrets?: string;
  /** `-M`: the secret of the MD5 digests in TCP, RSVP and IS-IS. */
  md5Secret?: string;
  /** `-m`: files of MIB modules, which give SNMP objects their names. */
  mibModules?: readonly string[];
}

/** What to read or capture, and what to do with it. Each field notes the flag that sets it. */
export interface DumpOptions extends PrintOptions {
  /** `-r`, or for a list `-V`: capture files; `-` is standard input. Without it, captures live. */
  read?: string | readonly string[];
  /** `-i`: interfaces, by name or number. The default is libpcap's first. */
  interfaces?: readonly string[];
  /** A pcap-filter expression. */
  filter?: string;
  /** `-O` is false. */
  optimize?: boolean;
  /** `-c`: stops after this many packets; with several files, of each. */
  limit?: number;
  /** `--skip`: passes over this many packets first. `limit` counts from there. */
  skip?: number;
  /** `--print-sampling`: prints only every so many packets, with absolute TCP sequence numbers. */
  printSampling?: number;
  /** `--duration`: stops after this many seconds. */
  duration?: number;
  /** Stops when it aborts. That is no failure: what came so far is saved. */
  signal?: AbortSignal;

  /** `-s`: the most bytes to capture of a packet. 0 means the default, 262144. */
  snapLength?: number;
  /** `-B`: the kernel's buffer, in KiB. The default is 32768. */
  bufferKib?: number;
  /** `-p` is false. */
  promiscuous?: boolean;
  /** `-I`: monitor mode, on a wireless interface. */
  monitor?: boolean;
  /** `-Q`: which packets of an interface to take. */
  direction?: "in" | "out" | "inout";
  /** `-y`: the link type to capture with, by libpcap's name, such as `LINUX_SLL`. */
  linkType?: string;
  /** `-j`: the clock that stamps packets. */
  timestampType?: string;
  /** `--immediate-mode`: the kernel hands over each packet as it comes. */
  immediate?: boolean;
  /** `-l`, `-U`: packets come out within 10 ms, and a file grows under its final name. */
  prompt?: boolean;
  /** `-f`: IPv4 addresses outside the interface's subnet stay numbers. */
  localNamesOnly?: boolean;

  /** `-w`: the file to save to: pcapng if its name ends in `.pcapng`; `-` is standard output. */
  write?: string;
  /** `-C`: starts a new file once this one is over so many millions of bytes. */
  rotateMegabytes?: number;
  /** `-G`: starts a new file every so many seconds. `write` is then a strftime format. */
  rotateSeconds?: number;
  /** `-W`: the most files. With `rotateMegabytes` they form a ring; without, the run ends there. */
  fileLimit?: number;
  /** `-z`: a program to run on each file once it is closed. */
  afterClose?: string;
  /** `--discard-secrets`: leaves out the TLS keys and other secrets that a pcapng input holds. */
  discardSecrets?: boolean;
  /** `-Z`: the user that the whole process becomes, for good, before any file is created. */
  user?: string;

  /** `--json`: the text is JSON Lines. */
  json?: boolean;
  /** `--fields`: the text is these fields of each packet, by Wireshark's names or pktkit's own. */
  fields?: readonly string[];
  /** `--csv`: the fields are CSV with a header, in place of lines with tabs. */
  csv?: boolean;
  /** Borrows the text of one or more packets. Without it, nothing is decoded. */
  onText?: (text: Uint8Array) => void;
  /** Is told each file as it opens. */
  onFile?: (path: string, link: Link) => void;
  /** Is told when a live capture has begun. `counts` may be called at any time from then on. */
  onListening?: (links: readonly Link[], counts: () => DumpCounts) => void;
  /** Is told the last counts, also when the run has failed. */
  onEnd?: (counts: DumpCounts) => void;
  /** Is told what went wrong without ending the run. */
  onWarning?: (message: string) => void;
}

/** How many packets went where. For files, only `packets` counts. */
export interface DumpCounts {
  /** Packets that were printed, saved or counted. */
  packets: number;
  /** Packets that the kernel says passed the filter. */
  received: number;
  /** Of those, the ones that found its buffer full. */
  dropped: number;
  /** Packets that the interface or its driver dropped. */
  droppedByInterface: number;
}

/** The counts at the end of a run, and what ended it. */
export interface DumpResult extends DumpCounts {
  /** `end` stands for the end of the input, and for `limit`. The others are options. */
  stoppedBy: "end" | "signal" | "duration" | "fileLimit";
}

/** The values of `forcedType`. */
export const FORCED_TYPES: readonly string[] = (
  "aodv carp cnfp domain lmp pgm pgm_zmtp1 ptp radius resp rpc rtcp rtp smb snmp someip tftp vat " +
  "vxlan wb zmtp1"
).split(" ");

export const MAX_TIME_STYLE = 5;
/** libpcap takes the buffer's size in bytes, as an `int`. */
export const MAX_BUFFER_KIB = 2 ** 21 - 1;
