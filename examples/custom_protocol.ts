// Declares a protocol once, and then builds, prints, reads and changes it.
// deno run examples/custom_protocol.ts

import { build, defineProtocol, field, ipv4, udp } from "../mod.ts";

const sensor = defineProtocol({
  name: "sensor",
  udpPort: [47808],
  fields: {
    kind: field.named(8, { temperature: 1, humidity: 2 }),
    batteryLow: field.flag(),
    channel: field.bits(7),
    // The builder computes both, and they stay out of plain values.
    count: field.u8().hidden(),
    labelSize: field.u8().hidden(),
    tenths: field.list(field.i16(), { count: "count" }),
    label: field.text({ length: "labelSize" }),
  },
});

const fields = sensor({ kind: "humidity", batteryLow: true, tenths: [215, 220], label: "attic" });
const packet = build(ipv4(), udp(), fields);
console.log(`${packet}`);

const { label, tenths, batteryLow } = packet.layer(sensor)!;
console.log(`${label} ${tenths[0] / 10} ${batteryLow}`);

// The label's size, and the lengths and checksums of UDP and IP, follow.
console.log(`${packet.with(sensor, { label: "cellar" })}`);
