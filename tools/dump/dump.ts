import type { TextOptions } from "../../codecs/text/context.ts";
import { PacketPrinter } from "../../codecs/text/packet_printer.ts";
import { filterStage } from "../filter.ts";
import { readBatches } from "../io/capture_file.ts";
import { firstPackets, through } from "../stages.ts";

export interface DumpOptions extends Partial<TextOptions> {
  read: string;
  filter?: string;
  limit?: number;
}

/** Prints the packets of a capture file. */
export async function dump(options: DumpOptions, write: (text: Uint8Array) => void): Promise<void> {
  const { read, filter, limit = Infinity, ...text } = options;
  const printer = new PacketPrinter(text);
  const batches = through(readBatches(read), filter ? filterStage(filter) : undefined);
  for await (const batch of firstPackets(batches, limit)) await printer.printBatch(batch, write);
}
