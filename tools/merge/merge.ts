// Merges capture files by time.

import { OptionError } from "../../codecs/base/errors.ts";
import { linkFcsLength } from "../../codecs/files/declared_fcs.ts";
import type { CaptureFormat } from "../../codecs/files/format.ts";
import { type Batch, DEFAULT_SNAP_LENGTH, type Link } from "../../codecs/packets/batch.ts";
import { type CaptureWriterOptions, writeCapture } from "../core/files/capture_writer.ts";
import { describePath } from "../core/files/file_error.ts";
import { formatOfName, warnOfName } from "../core/files/file_names.ts";
import { checkOutputs, checkWritable } from "../core/files/output_paths.ts";
import { secretsStage } from "../core/pipeline/secrets.ts";
import { fileSources } from "../core/pipeline/source.ts";
import { through } from "../core/pipeline/stages.ts";
import { Turns } from "../core/process/event_loop.ts";
import { MergeInput, type Preview } from "./input.ts";
import { MergedLinks } from "./interfaces.ts";
import { MergePasses } from "./pass.ts";
import { openLimits, Spills } from "./spill.ts";

/** What {@link merge} does. */
export interface MergeOptions {
  /** The captures, in any format that is read. A folder stands for its files; `-` is standard input. */
  files: readonly string[];
  /** The capture to write, which must not be an input. `-` is standard output. */
  output: string;
  /** By default what the name ends in; or else pcapng, unless the inputs all fit pcap. */
  format?: "pcap" | "pcapng";
  /** Leaves out the TLS keys and other secrets that pcapng inputs hold. */
  discardSecrets?: boolean;
  /** Stops the work with the signal's reason, and leaves the output file as it was. */
  signal?: AbortSignal;
  /** Gets each warning once. */
  onWarning?: (message: string) => void;
  /** Gets the bytes of the inputs that have been read so far, after unpacking. */
  onProgress?: (bytes: number) => void;
}

/** What was merged. */
export interface MergeResult {
  /** The files that were read. */
  files: number;
  /** The packets of the output. */
  written: number;
}

const nameOf = ({ path }: { path: string }): string => describePath(path, "input");

/** Two inputs whose first packets cannot share a pcap file, and why. */
function conflictOf(inputs: MergeInput[], previews: Preview[]): string | undefined {
  const first = previews.findIndex(({ link }) => link), model = previews[first]?.link;
  for (const [n, { link }] of previews.entries()) {
    if (!link || (link.type === model!.type && linkFcsLength(link) === linkFcsLength(model!))) {
      continue;
    }
    const what = link.type === model!.type ? "frame check sequences" : "link types";
    return `${nameOf(inputs[first])} and ${nameOf(inputs[n])} differ in their ${what}`;
  }
}

/** The finest clock and the longest packets of the links. */
function pcapLayout(links: readonly Link[]): CaptureWriterOptions {
  const snapLengths = links.map(({ snapLength }) => snapLength || DEFAULT_SNAP_LENGTH);
  return {
    format: "pcap",
    digits: links.some(({ digits }) => digits > 6) ? 9 : 6,
    snapLength: snapLengths.reduce((a, b) => Math.max(a, b), 0) || DEFAULT_SNAP_LENGTH,
  };
}

function formatOf(options: MergeOptions, inputs: MergeInput[], previews: Preview[]): CaptureFormat {
  const asked = options.format ?? formatOfName(options.output);
  const conflict = conflictOf(inputs, previews);
  if (asked === "pcap" && conflict) {
    throw new OptionError("", `${conflict}, which pcap cannot hold: write a .pcapng file`);
  }
  return asked ?? (conflict || previews.some(({ isPcapng }) => isPcapng) ? "pcapng" : "pcap");
}

/** Warns of what the inputs have shown, and throws the first damage. */
function conclude(inputs: MergeInput[], warn: (message: string) => void): void {
  const disordered = inputs.filter((input) => input.disordered > 0);
  if (disordered.length > 0) {
    const count = disordered.reduce((sum, input) => sum + input.disordered, 0);
    const others = disordered.length > 1 ? ` and ${disordered.length - 1} more` : "";
    warn(
      `time goes back at ${count} of the packets in ${nameOf(disordered[0])}${others}; ` +
        "each file's packets keep their order",
    );
  }
  const [first, ...later] = inputs.flatMap(({ damage }) => damage ?? []);
  for (const { message } of later) warn(message);
  if (first) throw first;
}

/** `merge` for options that a schema or a flag table has checked. */
export async function checkedMerge(options: MergeOptions): Promise<MergeResult> {
  const { output, signal, onProgress } = options;
  const paths = fileSources(options.files).flatMap(({ paths }) => paths!);
  if (paths.indexOf("-") !== paths.lastIndexOf("-")) {
    throw new OptionError("", "standard input can be read only once");
  }
  checkOutputs({ output }, paths);
  checkWritable(output);
  const warned = new Set<string>();
  const warn = (message: string): void => {
    if (!warned.has(message)) options.onWarning?.(message);
    warned.add(message);
  };
  warnOfName(output, warn);

  using stack = new DisposableStack();
  const merged = new MergedLinks(), previews: Preview[] = [], turns = new Turns();
  const inputs = paths.map((path, rank) => stack.use(new MergeInput(path, rank, merged)));
  for (const input of inputs) {
    previews.push(await input.preview());
    signal?.throwIfAborted();
    if (turns.due(performance.now())) await turns.take();
  }
  const isPcapng = formatOf(options, inputs, previews) === "pcapng";
  const layout = isPcapng ? { format: "pcapng" as const } : pcapLayout(merged.links);
  for (const { section } of isPcapng ? previews : []) {
    if (section && !merged.addComments(section)) warn("file comments past 1 MiB are left out");
  }

  let position = 0;
  const passes = new MergePasses(merged, isPcapng, {
    onRead(bytes): void {
      signal?.throwIfAborted();
      position += bytes;
      onProgress?.(position);
    },
    onLostBlock(input): void {
      if (isPcapng) warn(`${nameOf(input)} has blocks that cannot be merged, which are left out`);
    },
  });
  const spills = stack.use(new Spills(passes, merged));
  async function* batches(): AsyncGenerator<Batch> {
    const plainCount = previews.filter(({ isPlain }) => isPlain).length;
    yield* spills.merge(inputs, openLimits(paths, plainCount));
    if (layout.digits === 6 && pcapLayout(merged.links).digits === 9) {
      warn("times are cut to microseconds, as a finer clock came late: write a .pcapng file");
    }
    conclude(inputs, warn);
  }
  const stages = isPcapng ? [secretsStage(options)] : [];
  const written = await writeCapture(through(batches(), stages), output, layout);
  return { files: paths.length, written };
}
