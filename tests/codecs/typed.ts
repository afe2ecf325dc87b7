// Checked and never run: what the compiler makes of declarations.

import { build, defineProtocol, field, ipv4, type PacketView } from "../../codecs/mod.ts";

const sensor = defineProtocol({
  name: "sensor",
  fields: { kind: field.named(8, { heat: 1 }), has: field.flag(), key: field.u8().when("has") },
});
const packet = build(sensor({ kind: "heat" }));
export const kind: "heat" | number | undefined = packet.layer(sensor)?.kind;
export const vni: number | undefined = packet.with({ vxlan: { vni: 1 } }).vxlan?.vni;
export const sources: string[] = packet.layers.flatMap((l) => l.name === "ipv6" ? l.src : []);
export const lower = (view: PacketView): unknown => view.ipv4 && view.ipv4.ttl--;

// @ts-expect-error: no such name
sensor({ kind: "light" });
// @ts-expect-error: it may be missing
export const key: number = packet.layer(sensor)!.key;
// @ts-expect-error: not a number
ipv4({ ttl: "1" });
// @ts-expect-error: hidden from plain values
packet.ipv4?.version;
// @ts-expect-error: no such field
packet.with({ udp: { port: 1 } });
