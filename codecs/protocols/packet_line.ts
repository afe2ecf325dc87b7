// Importing this module makes a packet's `toString` give tcpdump's text.

import { tcpdumpText } from "../packets/packet_text.ts";
import { PacketPrinter } from "./packet_printer.ts";

let printer: PacketPrinter | undefined;

tcpdumpText.of = (batch) => {
  printer ??= new PacketPrinter({ timeStyle: 1, absoluteSequence: true });
  if (printer.tryPrint(batch, 0)) return `[${batch.wire[0]} bytes]`;
  return new TextDecoder().decode(printer.take()).trimEnd();
};
