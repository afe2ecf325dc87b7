// Each direction of each TCP stream as a file, named from its ends and never from its content.

import { concatBytes } from "../../codecs/base/bytes.ts";
import { OptionError, quote } from "../../codecs/base/errors.ts";
import type { FlowListener } from "../../codecs/flows/tracker.ts";
import { fileError } from "../core/files/file_error.ts";
import { infoOf } from "../core/files/paths.ts";
import { CHUNK_COST } from "./spool.ts";
import type { Survey } from "./survey.ts";

/** Bytes wait in memory up to this size, so that no file stays open and few are opened twice. */
const MAX_WAITING = 32 << 20;
const OWN_FILE = /^\d{6,}_[\da-f.-]+_[\da-f.-]+\.(bin|gaps)$/;
const GAPS_HEAD =
  "# pktkit gaps, version 1: the offset in the .bin file, and the bytes missing there\n";

const encoder = new TextEncoder();

/** A file that is added to now and then. */
class Appended {
  parts: Uint8Array[] = [];
  size = 0;
  /** Of a stream that has gaps, the file that lists them. */
  gaps: Appended | undefined;
  #exists = false;

  constructor(readonly path: string) {}

  write(): void {
    const how = { append: true, createNew: !this.#exists };
    try {
      Deno.writeFileSync(this.path, concatBytes(this.parts), how);
    } catch (error) {
      throw fileError("write", this.path, error);
    }
    this.#exists = true;
    this.parts = [];
  }
}

/** Makes the folder, and refuses one whose files might be replaced or be taken for this run's. */
export function prepareFolder(folder: string): void {
  if (infoOf(folder)?.isFile) {
    throw new OptionError("extract", `${quote(folder)} is a file: name a folder`);
  }
  try {
    Deno.mkdirSync(folder, { recursive: true });
    if (![...Deno.readDirSync(folder)].some(({ name }) => OWN_FILE.test(name))) return;
  } catch (error) {
    throw fileError("write", folder, error);
  }
  throw new OptionError("extract", `${quote(folder)} already holds streams: name another folder`);
}

export class Extractor implements FlowListener {
  files = 0;
  filesWithGaps = 0;
  /** By direction. */
  #streams = new Map<number, Appended>();
  #waiting = new Set<Appended>();
  #cost = 0;

  constructor(
    readonly survey: Survey,
    readonly folder: string,
    readonly isChosen: (slot: number) => boolean,
  ) {}

  onData(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    if (!this.isChosen(slot)) return;
    this.#append(this.#streamOf(slot, side), new Uint8Array(bytes.subarray(at, end)));
  }

  onGap(slot: number, side: number, size: number, isBeforeStart: boolean): void {
    if (!this.isChosen(slot)) return;
    const stream = this.#streamOf(slot, side);
    if (!stream.gaps) {
      stream.gaps = new Appended(stream.path.replace(/bin$/, "gaps"));
      this.filesWithGaps++;
      this.#append(stream.gaps, encoder.encode(GAPS_HEAD));
    }
    this.#append(stream.gaps, encoder.encode(`${isBeforeStart ? 0 : stream.size} ${size}\n`));
  }

  onEnd(slot: number): void {
    this.#streams.delete(2 * slot);
    this.#streams.delete(2 * slot + 1);
  }

  flush(): void {
    for (const file of this.#waiting) file.write();
    this.#waiting.clear();
    this.#cost = 0;
  }

  #streamOf(slot: number, side: number): Appended {
    const known = this.#streams.get(2 * slot + side);
    if (known) return known;
    const { number, client, clientPort, server, serverPort } = this.survey.ends(slot);
    const ends = [`${client}.${clientPort}`, `${server}.${serverPort}`];
    const name = `${String(number).padStart(6, "0")}_${ends[side]}_${ends[1 - side]}.bin`;
    // Windows takes no colon in a name.
    const stream = new Appended(`${this.folder}/${name.replaceAll(":", "-")}`);
    this.#streams.set(2 * slot + side, stream);
    this.#waiting.add(stream);
    this.files++;
    return stream;
  }

  #append(file: Appended, bytes: Uint8Array): void {
    file.parts.push(bytes);
    file.size += bytes.length;
    this.#waiting.add(file);
    this.#cost += bytes.length + CHUNK_COST;
    if (this.#cost > MAX_WAITING) this.flush();
  }
}
