import type { EditOptions } from "../core/edit/options.ts";
import type { Rate } from "../core/ports/schedule.ts";
import type { SenderOptions } from "../core/ports/senders.ts";
import type { SendStats } from "../core/ports/stats.ts";

/** How to send packets. With no rate, they keep their recorded gaps. */
export interface SendOptions extends Rate, SenderOptions {
  /** `gtod`, the default, and `ioport` spin for the last moments; `nano` and `select` only sleep. */
  timer?: "gtod" | "ioport" | "nano" | "select";
  /** How many passes; 0 is for ever. */
  loop?: number;
  /** A pause between passes, in milliseconds. */
  loopdelayMs?: number;
  /** Stops after this many packets. */
  limit?: number;
  /** Stops after this many seconds. */
  duration?: number;
  /** Reads and edits everything before the first packet leaves. */
  preload?: boolean;
  /** Pads packets that the capture cut, with zeros, to their length on the wire. */
  pktlen?: boolean;
  /** Changes the IP addresses with each pass, to make new flows. */
  uniqueIp?: boolean;
  /** With `uniqueIp`: changes them only every so many passes. */
  uniqueIpLoops?: number;
  /** Leaves out each packet with this chance, in per cent. */
  loss?: number;
  /** Makes `loss` leave out the same packets each time. */
  lossSeed?: number;
  /** False leaves flows uncounted. */
  flowStats?: boolean;
  /** A flow that is silent for more than this many recorded seconds counts again. */
  flowExpiry?: number;
  /** Seconds to wait after opening a netmap port, which resets its link. The default is 10. */
  nmDelay?: number;
  /** Stops the sending. The result is still returned. */
  signal?: AbortSignal;
  /** Gets each warning once, such as why packets failed. */
  onWarning?: (message: string) => void;
  /** Gets the statistics so far, many times a second. */
  onProgress?: (stats: SendStats) => void;
}

/** Which files to send, and where. */
export interface ReplayOptions extends SendOptions {
  /** Captures, folders of them, or `-` for standard input. */
  files: string[];
  /** The port for primary packets. */
  intf1?: string;
  /** The port for secondary packets. */
  intf2?: string;
  /** A capture file to write in place of `intf1`. Its timestamps are the sending times. */
  write?: string;
  /** A cache from `prep`, which gives each packet its port. */
  cachefile?: string;
  /** Takes the files in pairs, one for each port, merged by time. */
  dualfile?: boolean;
  /** Sends only these packets of each file: `"1-5,9,72-"`. */
  include?: string;
  /** Sends all but these. */
  exclude?: string;
  /** Edits each packet first. */
  edit?: EditOptions;
  /** Sends from this many threads. Each conversation stays on one, and keeps its order. */
  workers?: number;
}
