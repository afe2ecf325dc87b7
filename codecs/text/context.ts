/** @internal The ciphers of `-E` that only a system library has. */
export type SystemCipher = "cast128" | "camellia128" | "camellia192" | "camellia256";
/** @internal Deciphers whole blocks, each by itself, into a new buffer. */
export type SystemDecipher = (
  cipher: SystemCipher,
  key: Uint8Array,
  blocks: Uint8Array,
) => Uint8Array;

/** What changes the text of a packet. Each field notes the tcpdump flag that sets it. */
export interface TextOptions {
  /** `-v`, `-vv`, `-vvv`: 0 to 3 and beyond. */
  verbosity: number;
  /** `-q` */
  quiet: boolean;
  /** `-e` */
  linkHeader: boolean;
  /** `-n` */
  numeric: boolean;
  /** `-S` */
  absoluteSequence: boolean;
  /** Off with `-K`. */
  verifyChecksums: boolean;
  /** `-b` */
  asDot: boolean;
  /** `-H` */
  meshHeaders: boolean;
  /** `-u` */
  rawNfsHandles: boolean;
  /** `-R` */
  oldIpsec: boolean;
  /** `-T`: the protocol to read TCP, UDP or IP payloads as. */
  forcedType: string | undefined;
  /** `-E`: the text of the ESP secrets, with any file's content in place. */
  espSecrets: string | undefined;
  /** @internal Set when one of those secrets needs it. */
  systemDecipher?: SystemDecipher;
  /** `-M` */
  md5Secret: string | undefined;
  /** `-m`: the text of each MIB module. */
  mibModules: readonly string[];
  /** The name of this machine's interface with an index, for Linux cooked v2 headers. */
  interfaceName: ((index: number) => string | undefined) | undefined;
  /** `-#` */
  numbered: boolean;
  /** @internal The number of the first packet printed, and how far each next one is from it. */
  numbering?: { first: number; step: number };
  /** `--lengths` */
  lengths?: boolean;
  /** `-g` */
  ipOneLine?: boolean;
  /** `-t` to `-ttttt`: 0 to 5. */
  timeStyle: number;
  /** `--nano` */
  nano: boolean;
  /** `-x`, `-xx`: 0 to 2. */
  hex: number;
  /** `-X`, `-XX`: 0 to 2. */
  hexAscii: number;
  /** `-A`, `-AA`: 0 to 2. */
  ascii: number;
}

export const DEFAULT_TEXT_OPTIONS: Readonly<TextOptions> = {
  verbosity: 0,
  quiet: false,
  linkHeader: false,
  numeric: true,
  absoluteSequence: false,
  verifyChecksums: true,
  asDot: false,
  meshHeaders: false,
  rawNfsHandles: false,
  oldIpsec: false,
  forcedType: undefined,
  espSecrets: undefined,
  md5Secret: undefined,
  mibModules: [],
  interfaceName: undefined,
  numbered: false,
  lengths: false,
  ipOneLine: false,
  timeStyle: 0,
  nano: false,
  hex: 0,
  hexAscii: 0,
  ascii: 0,
};

/**
 * What the outer layers of a packet leave for the inner ones, and what outlasts a packet.
 *
 * @internal
 */
export class PrintContext {
  /** The name to print in ` [|name]` if the capture ends here. */
  protocol = "";
  /** How many protocols are open around the current one. */
  depth = 0;
  /**
   * Counts the packets printed. A packet is printed again from its start after a protocol has
   * loaded, so state that it changes must come out the same when this number repeats.
   */
  serial = 0;
  /** The link type of the packet. */
  linkType = 0;
  /** Where in the buffer the packet starts. */
  packetAt = 0;
  /** The bytes that `-x`, `-X` and `-A` leave out. The link's printer sets it. */
  linkHeaderSize = 0;
  /** Set by `Reader.truncatedAsExpected`. */
  cutWasExpected = false;
  /** Where in the buffer the nearest MAC addresses are, or -1. */
  srcMacAt = -1;
  dstMacAt = -1;
  /** The nearest IP header: 4, 6, or 0 for none; and where in the buffer it starts. */
  ipVersion = 0;
  ipAt = 0;
  /** Where the destination that checksums cover is: the last of a source route, if there is one. */
  finalDstAt = 0;
  /** Whether that header is the first fragment of several. */
  fragmented = false;
  /** The nearest ports. */
  srcPort = 0;
  dstPort = 0;
  /** The value by which a dispatch table chose the current printer, such as an EtherType. */
  selector = 0;
  /** Is told each protocol that a table or a name leads to, with the bytes that it gets. */
  onLayer: ((name: string, bytes: Uint8Array, at: number, end: number) => void) | undefined =
    undefined;
  #state = new Map<() => unknown, unknown>();
  #lastMake: unknown = undefined;
  #lastState: unknown = undefined;

  /** A protocol's memory between packets: `make` runs once. It must bound its own size. */
  state<T>(make: () => T): T {
    if (make !== this.#lastMake) {
      if (!this.#state.has(make)) this.#state.set(make, make());
      this.#lastState = this.#state.get(make);
      this.#lastMake = make;
    }
    return this.#lastState as T;
  }
}
