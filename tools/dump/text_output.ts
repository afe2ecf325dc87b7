// Sets up the printing of packets, as text or as JSON.

import type { Batch } from "../../codecs/packets/batch.ts";
import { lazy } from "../../codecs/text/dispatch.ts";
import { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";
import type { DumpOptions } from "./options.ts";
import { numberingOf } from "./sampling.ts";
import { textOptionsOf } from "./text_options.ts";

const systemNames = lazy(() => import("../../ffi/system_names.ts"));

/** Gives the function that prints a batch to `options.onText`. After `signal`, it waits for nothing. */
export async function openTextOutput(
  options: DumpOptions,
  signal: AbortSignal,
): Promise<(batch: Batch) => Promise<void>> {
  const interfaces = new Map<number, string | undefined>();
  function interfaceName(index: number): string | undefined {
    if (!interfaces.has(index)) {
      const system = systemNames();
      interfaces.set(index, system.canAskSystem() ? system.interfaceName(index) : undefined);
    }
    return interfaces.get(index);
  }

  const text = new PacketPrinter({
    ...await textOptionsOf(options),
    interfaceName,
    numbering: numberingOf(options),
    // Relative numbers need the packets that are not printed.
    absoluteSequence: options.absoluteSequence || options.printSampling !== undefined,
  });
  const names = options.numeric === false
    ? await (await import("./names/resolver.ts")).SystemResolver.open(options, signal)
    : undefined;
  text.out.resolver = names;
  const printer = options.json ? new (await import("./json.ts")).JsonPrinter(text) : text;
  let warned = false;
  return async (batch) => {
    interfaces.clear(); // Interfaces come and go.
    names?.prepare(batch);
    await printer.printBatch(batch, options.onText!);
    if (warned || text.fault === undefined) return;
    warned = true;
    options.onWarning?.(`a printer failed, and its packet is shown as cut short: ${text.fault}`);
  };
}
