// A stage of your own: moves web traffic to port 8080, drops telnet, and counts bytes by service.
// deno run --allow-read=. --allow-write=. examples/custom_stage.ts office.pcapng moved.pcapng

import { type PacketView, read } from "../mod.ts";

const TELNET = 23, WEB = 80, PROXY = 8080;
const bytesByPort = new Float64Array(65536);

/** The view is borrowed and moves from packet to packet, so the loop allocates nothing. */
function inspect({ tcp, wireLength }: PacketView): boolean {
  if (!tcp) return true;
  const service = Math.min(tcp.srcPort, tcp.dstPort);
  bytesByPort[service] += wireLength;
  // Setting a port patches the checksum.
  if (tcp.srcPort === WEB) tcp.srcPort = PROXY;
  if (tcp.dstPort === WEB) tcp.dstPort = PROXY;
  return service !== TELNET;
}

const [input = "office.pcapng", output = "moved.pcapng"] = Deno.args;
const written = await read(input).each(inspect).write(output);
for (const [port, bytes] of bytesByPort.entries()) {
  if (bytes > 0) console.log(`port ${port}: ${bytes} bytes`);
}
console.log(`${written} packets written`);
