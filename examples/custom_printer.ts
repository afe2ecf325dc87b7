// Prints a protocol in words of your own.
// deno run examples/custom_printer.ts [FILE]
// With a file, add --allow-read=FILE.

import {
  addProtocol,
  bitNames,
  build,
  dump,
  ipv4,
  names,
  type Reader,
  type Sink,
  udp,
} from "../mod.ts";

const PORT = 47808;
const KIND = 0, FLAGS = 1, VALUE = 2, LABEL = 4;
const KINDS = names({ 1: "temperature", 2: "humidity" }, "kind-%u");
const FLAG_NAMES = bitNames({ 0x01: "battery low", 0x02: "calibrated" });

/** A read past the captured bytes ends the line with ` [|sensor]`, so nothing here checks. */
function printSensor(packet: Reader, out: Sink): void {
  out.text("SENSOR ").name(KINDS, packet.u8(KIND));
  const value = packet.i16(VALUE);
  out.text(" ").fixed(value / 10, 1).text(", flags [").bits(FLAG_NAMES, packet.u8(FLAGS)).text("]");
  out.text(", from ").printable(packet, LABEL, packet.wireLength - LABEL);
}

addProtocol({ name: "sensor", udpPort: [PORT], print: printSensor });

const [read] = Deno.args;
if (read) {
  await dump({
    read,
    onText: (text) => console.log(new TextDecoder().decode(text).trimEnd()),
  });
} else {
  const sample = build(ipv4(), udp({ dstPort: PORT }), Uint8Array.of(1, 3, 0, 215), "attic");
  console.log(`${sample}`);
}
