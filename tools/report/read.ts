// Reads an input once, as whatever its content shows it to be.

import { FormatError, quote } from "../../codecs/base/errors.ts";
import { CaptureFile, DamagedCaptureError, identify } from "../core/files/capture_file.ts";
import { describePath } from "../core/files/file_error.ts";
import { openInput, overLimit, peekMagic, sizeOnDisk } from "../core/files/input.ts";
import { wholeLines } from "../core/files/text_file.ts";
import type { SuiteResult } from "../run/suite.ts";
import { PacketCensus } from "./census.ts";
import { MAX_RESULT_SIZE } from "./limits.ts";
import { TrafficMeter } from "./meter.ts";
import type { SavedResult, Traffic } from "./types.ts";

type Input = Traffic | SavedResult | SuiteResult;

const OPEN_BRACE = 0x7b;
const MAX_TRACE_SECONDS = 1e12, MAX_TRACE_SIZE = 2 ** 32;
/** Kramer's generator and ours end with totals, which a redirection may have put in the file. */
const SUMMARY_LINE = /^(total \w+|link load|hurst|seed):/i;
const TRACE_LINE = /^((?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)(?:\s+|\s*[,;]\s*)(\d+)\s*(?:#.*)?$/i;
const KINDS = "a capture, a trace of times and sizes, or a saved result";

async function readCapture(file: CaptureFile): Promise<Traffic> {
  const meter = new TrafficMeter(), census = new PacketCensus();
  let damage: string | undefined;
  try {
    for await (const batch of file) {
      meter.addBatch(batch);
      census.addBatch(batch);
    }
  } catch (error) {
    if (!(error instanceof DamagedCaptureError)) throw error;
    damage = error.message;
  }
  return { kind: "capture", ...meter.result(), ...census.result(), damage };
}

class TraceReader {
  #meter = new TrafficMeter(0);
  #line = 0;
  #title = "";

  constructor(readonly name: string) {}

  /** Takes whole lines. */
  add(text: string): void {
    const lines = text.split("\n");
    if (lines.at(-1) === "") lines.pop();
    for (const line of lines) this.#addLine(line.trim());
  }

  #addLine(line: string): void {
    this.#line++;
    const match = TRACE_LINE.exec(line);
    if (match && +match[1] < MAX_TRACE_SECONDS && +match[2] < MAX_TRACE_SIZE) {
      return this.#meter.add(+match[1], +match[2]);
    }
    if (line === "" || line.startsWith("#") || SUMMARY_LINE.test(line)) return;
    if (this.#meter.packets === 0 && !/^[-\d.]/.test(line)) {
      if (this.#title) throw this.#notTrace();
      this.#title = line;
      return;
    }
    throw new FormatError(
      `${this.name}, line ${this.#line}: expected a time in seconds and a size, got ${quote(line)}`,
    );
  }

  #notTrace(): FormatError {
    return new FormatError(`${this.name} is not ${KINDS}`);
  }

  result(): Traffic {
    if (this.#meter.packets === 0) throw this.#notTrace();
    return { kind: "trace", ...this.#meter.result(), protocols: [], topFlows: [] };
  }
}

async function readText(
  pieces: AsyncIterable<string>,
  name: string,
): Promise<Input> {
  const trace = new TraceReader(name);
  let isJson: boolean | undefined, json = "";
  try {
    for await (const text of pieces) {
      if (isJson === undefined && /\S/.test(text)) isJson = /^\s*\{/.test(text);
      if (!isJson) trace.add(text);
      else if ((json += text).length > MAX_RESULT_SIZE) {
        throw overLimit(name, MAX_RESULT_SIZE);
      }
    }
  } catch (cause) {
    if (isJson !== undefined || !(cause instanceof FormatError)) throw cause;
    throw new FormatError(`${cause.message}: expected ${KINDS}`, { cause });
  }
  if (isJson === undefined) throw new FormatError(`${name} is empty`);
  return isJson ? (await import("./saved.ts")).parseResult(json, name) : trace.result();
}

export async function readInput(path: string): Promise<Input> {
  const name = describePath(path, "input");
  const found = await identify(await openInput(path), name);
  if (found.decoder) return readCapture(new CaptureFile(found, name));
  const { magic, input } = await peekMagic(found.input);
  // A result is one line, which would otherwise be read up to the limit.
  if (magic[0] === OPEN_BRACE && await sizeOnDisk(path) > MAX_RESULT_SIZE) {
    input.close();
    throw overLimit(name, MAX_RESULT_SIZE);
  }
  return readText(wholeLines(input, name, MAX_RESULT_SIZE), name);
}
