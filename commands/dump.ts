import { DEFAULT_SNAP_LENGTH } from "../codecs/packets/batch.ts";
import { FORCED_TYPES, MAX_BUFFER_KIB } from "../tools/dump/options.ts";
import { type Command, type Flag, integer } from "./framework/command.ts";
import { DISCARD_SECRETS } from "./secrets_flag.ts";

/** The flags that change a packet's text. Their keys are those of `PrintOptions`. */
export const TEXT_FLAGS: readonly Flag[] = [
  { short: "n", key: "numeric", help: "Show hosts, ports and protocols as numbers" },
  { short: "N", key: "shortNames", help: "Show host names without their domain" },
  { short: "v", key: "verbosity", repeat: "count", help: "Show more; up to -vvv" },
  { short: "q", key: "quiet", help: "Show less" },
  { short: "e", key: "linkHeader", help: "Show the link header" },
  {
    short: "t",
    key: "timeStyle",
    repeat: "count",
    help:
      "Show no time; -tt Unix time, -ttt the time since the last packet, -tttt the date too, -ttttt the time since the first packet",
  },
  { long: "nano", help: "Show and save times in nanoseconds" },
  { long: "micro", key: "nano", sets: false, help: "Show and save times in microseconds" },
  { short: "#", long: "number", key: "numbered", help: "Number the packets" },
  { long: "lengths", help: "Show the captured and the original length of each packet" },
  {
    short: "g",
    long: "ip-oneline",
    key: "ipOneLine",
    help: "With -v, keep an IPv4 header and its payload on one line",
  },
  {
    short: "S",
    long: "absolute-tcp-sequence-numbers",
    key: "absoluteSequence",
    help: "Show TCP sequence numbers as they are",
  },
  {
    short: "K",
    long: "dont-verify-checksums",
    key: "verifyChecksums",
    sets: false,
    help: "Do not verify checksums",
  },
  {
    short: "x",
    key: "hex",
    repeat: "count",
    help: "Show the bytes in hex; -xx with the link header",
  },
  {
    short: "X",
    key: "hexAscii",
    repeat: "count",
    help: "Show the bytes in hex and ASCII; -XX with the link header",
  },
  { short: "A", key: "ascii", repeat: "count", help: "Show the bytes in ASCII" },
  { short: "b", key: "asDot", help: "Show AS numbers in ASDOT notation" },
  { short: "H", key: "meshHeaders", help: "Look for 802.11s mesh headers" },
  { short: "R", key: "oldIpsec", help: "Show ESP and AH without sequence numbers" },
  { short: "u", key: "rawNfsHandles", help: "Show NFS handles undecoded" },
  {
    short: "T",
    key: "forcedType",
    value: "TYPE",
    choices: FORCED_TYPES,
    help: "Read payloads as this protocol",
  },
  {
    short: "E",
    key: "espSecrets",
    value: "SECRETS",
    help: 'Decrypt ESP: "SPI@ADDRESS ALGORITHM:SECRET" or "file NAME", joined by commas',
  },
  { short: "M", key: "md5Secret", value: "SECRET", help: "Verify TCP, RSVP and IS-IS digests" },
  {
    short: "m",
    key: "mibModules",
    value: "FILE",
    repeat: "list",
    help: "Name SNMP objects from a MIB module; may be repeated",
  },
];

const INPUT_FLAGS: readonly Flag[] = [
  {
    short: "r",
    key: "read",
    value: "FILE",
    repeat: "list",
    help: "Read a capture; - is standard input",
  },
  { short: "V", key: "fileList", value: "FILE", help: "Read the captures that this file lists" },
  { short: "c", key: "limit", ...integer(1), help: "Stop after N packets" },
  { long: "skip", ...integer(0), help: "Pass over the first N packets; -c counts from there" },
  { long: "duration", value: "SECONDS", type: "number", min: 0.001, help: "Stop after this long" },
  { short: "F", key: "filterFile", value: "FILE", help: "Read the filter from a file" },
  {
    short: "O",
    long: "no-optimize",
    key: "optimize",
    sets: false,
    help: "Do not optimize the filter",
  },
];

const LIVE_FLAGS: readonly Flag[] = [
  {
    short: "i",
    long: "interface",
    key: "interfaces",
    value: "IF",
    repeat: "list",
    help: "Capture here: a name, a number from -D, or any; may be repeated",
  },
  {
    short: "s",
    long: "snapshot-length",
    key: "snapLength",
    value: "BYTES",
    type: "integer",
    min: 0,
    max: DEFAULT_SNAP_LENGTH,
    help: "Keep this much of each packet; 0 is the default, 262144",
  },
  {
    short: "B",
    long: "buffer-size",
    key: "bufferKib",
    value: "KIB",
    type: "integer",
    min: 1,
    max: MAX_BUFFER_KIB,
    help: "Size the kernel's buffer; the default is 32768",
  },
  {
    short: "p",
    long: "no-promiscuous-mode",
    key: "promiscuous",
    sets: false,
    help: "Do not turn on promiscuous mode",
  },
  {
    short: "I",
    long: "monitor-mode",
    key: "monitor",
    help: "Put a wireless interface into monitor mode",
  },
  {
    short: "Q",
    long: "direction",
    value: "WAY",
    choices: ["in", "out", "inout"],
    help: "Take the packets that go this way",
  },
  {
    short: "y",
    long: "linktype",
    key: "linkType",
    value: "TYPE",
    help: "Capture with a link type from -L",
  },
  {
    short: "j",
    long: "time-stamp-type",
    key: "timestampType",
    value: "TYPE",
    help: "Stamp packets with a clock from -J",
  },
  {
    long: "immediate-mode",
    key: "immediate",
    help: "Take each packet from the kernel as it comes",
  },
  {
    short: "f",
    key: "localNamesOnly",
    help: "Look up only the IPv4 addresses of the interface's subnet",
  },
];

const OUTPUT_FLAGS: readonly Flag[] = [
  { long: "json", excludes: ["count"], help: "Print a line of JSON for each packet" },
  {
    long: "fields",
    value: "NAMES",
    repeat: "list",
    excludes: ["count"],
    help: "Print these fields of each packet, as tshark -T fields does: ip.src,dns.qry.name",
  },
  { long: "csv", help: "Print the fields as CSV, with a header" },
  { long: "count", help: "Print only how many packets there were" },
  { long: "print", help: "Print the packets while saving them" },
  {
    long: "print-sampling",
    ...integer(1),
    help: "Print only every Nth packet; implies --print and -S",
  },
  {
    long: "time-stamp-precision",
    key: "precision",
    value: "UNIT",
    choices: ["micro", "nano"],
    help: "The same as the flag of that name",
  },
  { short: "l", key: "prompt", help: "Print each packet within 10 ms" },
  {
    short: "U",
    long: "packet-buffered",
    key: "prompt",
    help: "Print and save each packet within 10 ms",
  },
  {
    short: "a",
    key: "broadcastNames",
    help: "Name network and broadcast addresses too, as is always done without -n",
  },
];

const SAVING_FLAGS: readonly Flag[] = [
  {
    short: "w",
    key: "write",
    value: "FILE",
    help: "Save the packets, as pcapng if the name ends in .pcapng; - is standard output",
  },
  {
    short: "C",
    key: "rotateMegabytes",
    value: "MB",
    type: "number",
    suffixes: { k: 2 ** 10 / 1e6, m: 2 ** 20 / 1e6, g: 2 ** 30 / 1e6 },
    min: 0.000001,
    help:
      "Start a new file after this many millions of bytes; with k, m or g, so many KiB, MiB or GiB",
  },
  {
    short: "G",
    key: "rotateSeconds",
    value: "SECONDS",
    type: "integer",
    min: 0,
    help: "Start a new file this often; the name is a strftime format",
  },
  {
    short: "W",
    key: "fileLimit",
    value: "N",
    type: "integer",
    min: 1,
    help: "With -C, keep a ring of N files; with -G alone, stop after N",
  },
  {
    short: "z",
    key: "afterClose",
    value: "PROGRAM",
    help: "Run this on each file once it is closed",
  },
  DISCARD_SECRETS,
  {
    short: "Z",
    long: "relinquish-privileges",
    key: "user",
    value: "USER",
    help: "Become this user before any file is created",
  },
];

const LISTING_FLAGS: readonly Flag[] = [
  { short: "D", long: "list-interfaces", help: "List the interfaces" },
  {
    short: "L",
    long: "list-data-link-types",
    key: "listLinkTypes",
    help: "List the interface's link types",
  },
  {
    short: "J",
    long: "list-time-stamp-types",
    key: "listClocks",
    help: "List the interface's clocks",
  },
  { long: "list-fields", help: "List the names that --fields takes" },
  {
    short: "d",
    key: "programStyle",
    repeat: "count",
    help: "Show the filter's program; -dd as C, -ddd as numbers",
  },
  { long: "version", help: "Show the versions of pktkit and libpcap" },
];

export const command: Command = {
  name: "dump",
  summary: "Capture, print and save packets, as tcpdump does",
  operands: "[FILTER]",
  repeats: true,
  exitCodes: { usage: 1, failure: 1 },
  flags: {
    "Input": INPUT_FLAGS,
    "Live capture": LIVE_FLAGS,
    "Output": OUTPUT_FLAGS,
    "Text": TEXT_FLAGS,
    "Saving": SAVING_FLAGS,
    "Listings": LISTING_FLAGS,
  },
  examples: [
    "pktkit dump -nr office.pcap tcp port 80",
    "pktkit dump -i eth0 -i eth1 --duration 60 -w both.pcapng",
    "pktkit dump -i eth0 -G 3600 -z gzip -w 'trace-%F-%H.pcap'",
    "pktkit dump -nr office.pcap --json udp",
    "pktkit dump -r office.pcap --fields ip.src,dns.qry.name --csv port 53",
  ],
  async run(options, operands): Promise<number> {
    const { runCommand } = await import("./dump/run.ts");
    return await runCommand(options, operands, { live: LIVE_FLAGS, saving: SAVING_FLAGS });
  },
};
