// Sorts a capture's packets into two sides, and writes the result as a cache.

import { type Batch, PRIMARY, SECONDARY, SKIP } from "../../codecs/packets/batch.ts";
import { NetworkSet } from "../../codecs/edit/networks.ts";
import { FormatError, OptionError } from "../../codecs/base/errors.ts";
import { Cache } from "../../codecs/files/cache.ts";
import { hasLayout } from "../../codecs/packets/layout.ts";
import { type PacketTest, ruleTest } from "../core/edit/rules.ts";
import { parseMacs } from "../core/edit/values.ts";
import { CaptureFile, DamagedCaptureError } from "../core/files/capture_file.ts";
import { keepsExistingFile } from "../core/files/capture_writer.ts";
import { writeWhole } from "../core/files/output.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { posixPattern } from "./posix_pattern.ts";
import { RereadableInput } from "./rereadable.ts";
import { loadServices } from "./services.ts";
import * as splitters from "./splitters.ts";

/** What {@link prep} does. Give exactly one of `auto`, `cidr`, `regex`, `port` and `mac`. */
export interface PrepOptions {
  /** The capture to read; `-` is standard input. */
  pcap: string;
  /** The cache to write; `-` is standard output. */
  cachefile: string;
  /** Splits by how hosts behave. The word says what a host that shows no role is taken for. */
  auto?: "bridge" | "router" | "client" | "server" | "first";
  /** Packets from these networks are primary: `"10.0.0.0/8,[2001:db8::/32]"`. */
  cidr?: string;
  /** Packets whose source address matches this POSIX extended expression are primary. */
  regex?: string;
  /** Packets to a service's port are primary. */
  port?: boolean;
  /** Frames from these MAC addresses, joined by commas, are primary. */
  mac?: string;
  /** For `port`: a file like /etc/services, in place of the ports 0 to 1023. */
  services?: string;
  /** Swaps the result of `cidr`, `regex` or `mac`. */
  reverse?: boolean;
  /** Makes packets other than IP primary. */
  nonip?: boolean;
  /** For `auto`: a server acts as one at least this many times as often as a client. Default 2. */
  ratio?: number;
  /** Marks the packets that fail this rule as skipped: `"S:10.0.0.0/8"`, `"P:1-5"`, `"F:tcp"`. */
  include?: string;
  /** Marks the packets that match this rule as skipped. */
  exclude?: string;
  /** Text to store in the cache. */
  comment?: string;
  /** Stops the work with the signal's reason, and leaves the cache file as it was. */
  signal?: AbortSignal;
  /** Gets each warning. */
  onWarning?: (message: string) => void;
  /** Gets the bytes read so far. Every `auto` mode but `first` reads the capture twice. */
  onProgress?: (bytes: number) => void;
}

/** How many packets went to each side. */
export interface PrepResult {
  /** Packets from clients. */
  primary: number;
  /** Packets from servers. */
  secondary: number;
  /** Packets that a rule left out. */
  skipped: number;
}

const MODES = ["auto", "cidr", "regex", "port", "mac"] as const;
const DEFAULT_RATIO = 2;

async function splitterOf(options: PrepOptions): Promise<splitters.Splitter> {
  const { auto, cidr, regex, port, mac, reverse = false, ratio, onWarning } = options;
  if (MODES.filter((mode) => (options[mode] ?? false) !== false).length !== 1) {
    throw new OptionError("", `exactly one mode is needed: ${MODES.join(", ")}`);
  }
  if (options.services !== undefined && !port) throw new OptionError("services", "needs port");
  if (ratio !== undefined && !auto) throw new OptionError("ratio", "needs auto");
  if (cidr !== undefined) return splitters.byNetwork(new NetworkSet("cidr", cidr), reverse);
  if (regex !== undefined) return splitters.byPattern(posixPattern("regex", regex), reverse);
  if (mac !== undefined) return splitters.byMac(parseMacs("mac", mac), reverse);
  if (reverse) onWarning?.("`reverse` does nothing without `cidr`, `regex` or `mac`");
  if (port) return splitters.byPort(await loadServices(options.services));
  if (auto === "first") {
    if (ratio !== undefined) onWarning?.('`ratio` does nothing with `auto: "first"`');
    return splitters.byFirstSight();
  }
  const asClient = auto === "client" || (auto === "router" && !options.nonip);
  return splitters.byBehaviour(ratio ?? DEFAULT_RATIO, asClient ? PRIMARY : SECONDARY);
}

async function ruleOf(options: PrepOptions): Promise<PacketTest | undefined> {
  const passes = await ruleTest(options), rule = options.include ?? options.exclude ?? "";
  if (options.mac === undefined || !/^\s*[sdbe]/i.test(rule)) return passes;
  options.onWarning?.("as in tcpprep, `mac` ignores rules on addresses; an F: rule applies");
}

function checkLinks({ count, links }: Batch): void {
  if (count === 0 || links.some(({ type }) => hasLayout(type))) return;
  throw new FormatError(`packets of link type ${links[0].type} cannot be split`);
}

function study(batch: Batch, splitter: splitters.Splitter, passes?: PacketTest): void {
  for (let i = 0; i < batch.count; i++) if (!passes || passes(batch, i)) splitter.study!(batch, i);
}

/** `prep` for options that a schema or a flag table has checked. `print` borrows each batch. */
export async function checkedPrep(
  options: PrepOptions,
  print?: (batch: Batch) => Promise<void>,
): Promise<PrepResult> {
  checkOutputs({ cachefile: options.cachefile }, [options.pcap, options.services]);
  const splitter = await splitterOf(options), passes = await ruleOf(options);
  const cache = new Cache(), counts = [0, 0, 0], undecided = options.nonip ? PRIMARY : SECONDARY;
  cache.comment = options.comment ?? "";
  let bytesBefore = 0, damage: DamagedCaptureError | undefined;

  async function pass(path: string, visit: (batch: Batch) => void | Promise<void>): Promise<void> {
    using file = await CaptureFile.open(path);
    try {
      for await (const batch of file) {
        options.signal?.throwIfAborted();
        checkLinks(batch);
        await visit(batch);
        options.onProgress?.(bytesBefore + file.position);
      }
    } catch (error) {
      if (!(error instanceof DamagedCaptureError)) throw error;
      damage = error;
    }
    bytesBefore += file.position;
  }

  function judge(batch: Batch): void {
    for (let i = 0; i < batch.count; i++) {
      const side = !passes || passes(batch, i) ? splitter.judge(batch, i) : SKIP;
      const direction = batch.direction[i] = side === splitters.UNDECIDED ? undecided : side;
      cache.push(direction);
      counts[direction]++;
    }
  }

  using input = new RereadableInput(options.pcap, splitter.study !== undefined);
  if (splitter.study) {
    await pass(options.pcap, (batch) => (study(batch, splitter, passes), input.remember(batch)));
  }
  await pass(input.again(), (batch) => {
    judge(batch);
    return print?.(batch.keep((_, i) => batch.direction[i] !== SKIP));
  });
  if (!damage || !await keepsExistingFile(options.cachefile, damage)) {
    writeWhole(options.cachefile, cache.encode());
  }
  if (damage) throw damage;
  return { primary: counts[PRIMARY], secondary: counts[SECONDARY], skipped: counts[SKIP] };
}
