// Organizationally specific TLVs (IEEE 802.1AB §8.6): an OUI, a subtype and a body.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";

const SUBTYPE = 3, BODY = 4;

export interface SubtypeRule {
  name: string;
  /** A shorter body is not printed. */
  size?: number;
  /** The body is all captured. Without a printer, or on `false`, it is dumped. */
  print?(body: Reader, out: Sink): unknown;
}

/** An organization's rules, by subtype. */
export type Organization = Readonly<Record<number, SubtypeRule> & { other?: SubtypeRule }>;

export function textRule(name: string, label: string): SubtypeRule {
  return {
    name,
    size: 0,
    print: (body, out) => out.text(label).printableToZero(body, 0, body.wireLength),
  };
}

/** Prints a value from its subtype on, and says whether it was understood. */
export function printOrganization(rules: Organization, value: Reader, out: Sink): boolean {
  if (value.wireLength < BODY) return true;
  const subtype = value.u8(SUBTYPE), rule = rules[subtype] ?? rules.other;
  out.text("\n\t  ").text(rule?.name ?? "unknown").text(" Subtype (").dec(subtype).text(")");
  if (!rule?.print) return false;
  return value.wireLength < BODY + (rule.size ?? 0) || rule.print(value.from(BODY), out) !== false;
}

/** The `width` bits of `value` from bit `lowest` up. */
export function bitField(value: number, lowest: number, width: number): number {
  return value >>> lowest & (1 << width) - 1;
}
