// sum_ttls.ts loop|each FILE: sums the TTLs of TCP packets to port 443.

import { read } from "../../mod.ts";

const [way, file] = Deno.args;
let sum = 0;
if (way === "each") {
  await read(file).each((packet) => {
    if (packet.tcp?.dstPort === 443) sum += packet.ipv4?.ttl ?? 0;
  });
} else {
  for await (const packet of read(file)) {
    if (packet.tcp?.dstPort === 443) sum += packet.ipv4?.ttl ?? 0;
  }
}
console.log(sum);
