// Compiles filter expressions with libpcap.

import { DEFAULT_SNAP_LENGTH, type Link } from "../codecs/packets/batch.ts";
import type { BpfInstruction } from "../codecs/matching/bpf.ts";
import { viewOf } from "../codecs/base/bytes.ts";
import { DeviceError, OptionError, quote } from "../codecs/base/errors.ts";
import { pcapHeader } from "../codecs/files/pcap.ts";
import { bytesAt, fromCString, stringAt, toCString } from "./c.ts";
import { endAtOnceOnStop } from "./default_signals.ts";
import { libc } from "./libc.ts";
import { ERROR_SIZE, nativeDlt, pcap, pcapError } from "./libpcap.ts";

// struct bpf_program and struct bpf_insn.
const PROGRAM_SIZE = 16, PROGRAM_INSTRUCTIONS = 8, INSTRUCTION_SIZE = 8;
/** libpcap compiles a shorter expression in a moment. A longer one can take it minutes. */
const LONG_EXPRESSION = 1000;

export interface FilterOptions {
  /** Runs libpcap's optimizer. The default is true. */
  optimize?: boolean;
  /** The IPv4 netmask, which `ip broadcast` needs to find a subnet's broadcasts. */
  netmask?: number;
}

function compiled(
  handle: Deno.PointerValue,
  expression: string,
  { optimize = true, netmask = 0 }: FilterOptions,
): Uint8Array<ArrayBuffer> {
  const program = new Uint8Array(PROGRAM_SIZE), text = toCString(expression);
  using _ = expression.length > LONG_EXPRESSION ? endAtOnceOnStop() : undefined;
  if (pcap().pcap_compile(handle, program, text, Number(optimize), netmask) >= 0) return program;
  throw new OptionError("", `bad filter ${quote(expression)}: ${pcapError(handle)}`);
}

/** Compiles for an open handle, and lends `use` the `struct bpf_program`. */
export function withProgram<T>(
  handle: Deno.PointerValue,
  expression: string,
  options: FilterOptions,
  use: (program: Uint8Array<ArrayBuffer>) => T,
): T {
  const program = compiled(handle, expression, options);
  try {
    return use(program);
  } finally {
    pcap().pcap_freecode(program);
  }
}

/** Copies the instructions out of a `struct bpf_program`. */
export function instructionsOf(program: Uint8Array): BpfInstruction[] {
  const header = viewOf(program), length = header.getUint32(0, true);
  const pointer = Deno.UnsafePointer.create(header.getBigUint64(PROGRAM_INSTRUCTIONS, true))!;
  const view = viewOf(bytesAt(pointer, length * INSTRUCTION_SIZE));
  return Array.from({ length }, (_, pc) => ({
    code: view.getUint16(pc * INSTRUCTION_SIZE, true),
    jumpIfTrue: view.getUint8(pc * INSTRUCTION_SIZE + 2),
    jumpIfFalse: view.getUint8(pc * INSTRUCTION_SIZE + 3),
    k: view.getUint32(pc * INSTRUCTION_SIZE + 4, true),
  }));
}

/**
 * The program for stored packets of a link. libpcap compiles differently for a file (address
 * families, byte order), so it gets the header of one.
 */
export function compileFilter(
  expression: string,
  link: Link,
  options: FilterOptions = {},
): BpfInstruction[] {
  const library = pcap(), reason = new Uint8Array(ERROR_SIZE);
  const header = pcapHeader(
    { ...link, snapLength: link.snapLength || DEFAULT_SNAP_LENGTH },
    !link.bigEndian,
  );
  // With no buffer of ours, the C library owns the memory for as long as the stream is open.
  const stream = libc().fmemopen(null, BigInt(header.length + 1), toCString("w+"));
  libc().fwrite(header, 1n, BigInt(header.length), stream);
  libc().rewind(stream);
  const handle = library.pcap_fopen_offline!(stream, reason);
  if (handle === null) {
    libc().fclose(stream);
    throw new DeviceError(
      `cannot compile a filter for link type ${link.type}: ${fromCString(reason)}`,
    );
  }
  try {
    return withProgram(handle, expression, options, instructionsOf);
  } finally {
    library.pcap_close(handle);
  }
}

/** The program for a link type alone, with neither a file nor an interface behind it. */
export function compileForLinkType(
  expression: string,
  link: Pick<Link, "type" | "snapLength">,
  options: FilterOptions = {},
): BpfInstruction[] {
  const handle = pcap().pcap_open_dead(nativeDlt(link.type), link.snapLength);
  try {
    return withProgram(handle, expression, options, instructionsOf);
  } finally {
    pcap().pcap_close(handle);
  }
}

/** The instruction at position `pc`, in libpcap's assembly language. */
export function disassemble(instruction: BpfInstruction, pc: number): string {
  const bytes = new Uint8Array(INSTRUCTION_SIZE), view = viewOf(bytes);
  view.setUint16(0, instruction.code, true);
  bytes.set([instruction.jumpIfTrue, instruction.jumpIfFalse], 2);
  view.setUint32(4, instruction.k, true);
  return stringAt(pcap().bpf_image(bytes, pc))!;
}
