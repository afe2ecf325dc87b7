import "../../codecs/protocols/registry.ts";
import { addRow, type Printer, type Selectors } from "../../codecs/text/dispatch.ts";
import { type Schema, validate, z } from "../core/values/schema.ts";

/** A protocol of your own: its name, the numbers that lead to it, and its printer. */
export interface ProtocolDefinition extends Selectors {
  /** Lower-case letters, digits and `_`. A built-in protocol of this name is replaced. */
  name: string;
  /** Writes the text for a header and what it carries. */
  print: Printer;
}

const numbers = (bits: number) => z.array(z.int().min(0).max(2 ** bits - 1)).readonly().optional();

const SCHEMA: Schema<ProtocolDefinition> = z.strictObject({
  name: z.string().regex(/^[a-z][a-z\d_]*$/, "expected lower-case letters, digits and _"),
  print: z.custom<Printer>((value) => typeof value === "function", "expected a function"),
  linkType: numbers(16),
  etherType: numbers(16),
  ipProtocol: numbers(8),
  tcpPort: numbers(16),
  udpPort: numbers(16),
  udpSrcPort: numbers(16),
  udpDstPort: numbers(16),
  pppProtocol: numbers(16),
  llcSap: numbers(8),
  snap: numbers(40),
  sctpPayload: numbers(32),
});

/**
 * Teaches `dump`, and a packet's `toString`, a protocol. It takes over the numbers that it names.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { addProtocol, build, ipv4, udp } from "../../mod.ts";
 *
 * addProtocol({
 *   name: "counter",
 *   udpPort: [47000],
 *   print: (packet, out) => void out.text("COUNTER ").dec(packet.u16(0)),
 * });
 * assert.match(`${build(ipv4(), udp({ dstPort: 47000 }), Uint8Array.of(1, 0))}`, /COUNTER 256$/);
 * ```
 */
export function addProtocol(definition: ProtocolDefinition): void {
  const { print, ...row } = validate(SCHEMA, definition);
  addRow({
    ...row,
    print(packet, out): void {
      packet.protocol = row.name;
      print(packet, out);
    },
  });
}
