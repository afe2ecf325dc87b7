// Runs classic BPF programs, by turning each into a JavaScript function for V8 to compile.

import { FormatError } from "../base/errors.ts";

/** One instruction, as in `struct bpf_insn`. */
export interface BpfInstruction {
  code: number;
  jumpIfTrue: number;
  jumpIfFalse: number;
  k: number;
}

/** Whether the packet at `at`, of `captured` bytes and `wire` on the wire, passes. */
export type BpfMatcher = (view: DataView, at: number, captured: number, wire: number) => boolean;

const LD = 0, LDX = 1, ST = 2, STX = 3, ALU = 4, JMP = 5, RET = 6;
const IMM = 0x00, ABS = 0x20, IND = 0x40, MEM = 0x60, LEN = 0x80, MSH = 0xa0;
const USES_X = 0x08, RETURNS_A = 0x10, X_TO_A = 0x80, MEMORY_WORDS = 16;

const LOADS: Record<number, [size: number, getter: string]> = {
  0x00: [4, "getInt32"],
  0x08: [2, "getUint16"],
  0x10: [1, "getUint8"],
};

// Registers hold signed 32-bit values, which V8 keeps unboxed; `>>> 0` gives the unsigned ones.
const OPERATIONS: Record<number, (operand: string) => string> = {
  0x00: (v) => `a = a + ${v} | 0;`,
  0x10: (v) => `a = a - ${v} | 0;`,
  0x20: (v) => `a = Math.imul(a, ${v});`,
  0x30: (v) => `if (${v} === 0) return false; a = (a >>> 0) / (${v} >>> 0) | 0;`,
  0x40: (v) => `a |= ${v};`,
  0x50: (v) => `a &= ${v};`,
  0x60: (v) => `a = ${v} >>> 0 < 32 ? a << ${v} : 0;`,
  0x70: (v) => `a = ${v} >>> 0 < 32 ? a >>> ${v} | 0 : 0;`,
  0x80: () => `a = -a | 0;`,
  0x90: (v) => `if (${v} === 0) return false; a = (a >>> 0) % (${v} >>> 0) | 0;`,
  0xa0: (v) => `a ^= ${v};`,
};

const CONDITIONS: Record<number, (operand: string) => string> = {
  0x10: (v) => `a === ${v}`,
  0x20: (v) => `a >>> 0 > ${v} >>> 0`,
  0x30: (v) => `a >>> 0 >= ${v} >>> 0`,
  0x40: (v) => `(a & ${v}) !== 0`,
};

function load(code: number, k: number, register: string): string | undefined {
  const mode = code & 0xe0, [size, getter] = LOADS[code & 0x18] ?? [];
  if (mode === IMM) return `${register} = ${k};`;
  if (mode === LEN) return `${register} = wire | 0;`;
  if (mode === MEM) return `${register} = m${k & MEMORY_WORDS - 1};`;
  if (!getter || (mode !== ABS && mode !== IND && mode !== MSH)) return undefined;
  const offset = mode === IND ? `(x >>> 0) + ${k >>> 0}` : `${k >>> 0}`;
  const value = `view.${getter}(at + ${offset})`;
  return `if (${offset} + ${size} > captured) return false; ` +
    `${register} = ${mode === MSH ? `(${value} & 15) << 2` : value};`;
}

function statement(instruction: BpfInstruction, pc: number): string | undefined {
  const { code, jumpIfTrue, jumpIfFalse } = instruction, k = instruction.k | 0;
  const operand = code & USES_X ? "x" : `(${k})`;
  // Only `protochain` jumps backwards; a packet that keeps it going round does not pass.
  const guard = (by: number): string => by < 0 ? "if (++turns > captured) return false;" : "";
  const jump = (by: number): string =>
    by === 0 ? "{}" : `{ pc = ${pc + 1 + by}; ${guard(by)} continue; }`;
  switch (code & 7) {
    case LD:
      return load(code, k, "a");
    case LDX:
      return load(code, k, "x");
    case ST:
      return `m${k & MEMORY_WORDS - 1} = a;`;
    case STX:
      return `m${k & MEMORY_WORDS - 1} = x;`;
    case ALU:
      return OPERATIONS[code & 0xf0]?.(operand);
    case JMP: {
      if ((code & 0xf0) === 0) return jump(k);
      const condition = CONDITIONS[code & 0xf0]?.(operand);
      return condition && `if (${condition}) ${jump(jumpIfTrue | 0)} else ${jump(jumpIfFalse | 0)}`;
    }
    case RET:
      return `return ${code & RETURNS_A ? "a" : k} !== 0;`;
    default:
      return code & X_TO_A ? "a = x;" : "x = a;";
  }
}

/** The function for a program. Only numbers from the program reach its source text. */
export function compileBpf(program: readonly BpfInstruction[]): BpfMatcher {
  const cases = program.map((instruction, pc) => {
    const text = statement(instruction, pc);
    if (!text) {
      throw new FormatError(`BPF instruction ${pc} has the unknown code ${instruction.code}`);
    }
    return `case ${pc}: ${text}`;
  });
  const memory = Array.from({ length: MEMORY_WORDS }, (_, i) => `m${i} = 0`).join(", ");
  const body = `let a = 0, x = 0, pc = 0, turns = 0, ${memory};
    for (;;) switch (pc) { ${cases.join("\n")} default: return false; }`;
  return new Function("view", "at", "captured", "wire", body) as BpfMatcher;
}
