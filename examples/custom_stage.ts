// A stage of your own: moves web traffic to port 8080, drops telnet, and counts bytes by service.
// deno run --allow-read=. --allow-write=. examples/custom_stage.ts office.pcapng moved.pcapng

import { type Batch, Layout, read, TcpView } from "../mod.ts";

const IP_TCP = 6, TELNET = 23, WEB = 80, PROXY = 8080;

// Made once and moved from packet to packet, so that the loop allocates nothing.
const layout = new Layout(), tcp = new TcpView();
const bytesByPort = new Float64Array(65536);

function inspect(batch: Batch, i: number): boolean {
  const { ipVersion, protocol, transport } = layout.of(batch, i);
  if (ipVersion === 0 || protocol !== IP_TCP) return true;
  if (!tcp.moveTo(batch.bytes, transport, batch.offset[i] + batch.captured[i])) return true;
  const service = Math.min(tcp.srcPort, tcp.dstPort);
  bytesByPort[service] += batch.wire[i];
  // Setting a port patches the checksum.
  if (tcp.srcPort === WEB) tcp.srcPort = PROXY;
  if (tcp.dstPort === WEB) tcp.dstPort = PROXY;
  return service !== TELNET;
}

const [input = "office.pcapng", output = "moved.pcapng"] = Deno.args;
const written = await read(input).stage((batch) => batch.keep(inspect)).write(output);
for (const [port, bytes] of bytesByPort.entries()) {
  if (bytes > 0) console.log(`port ${port}: ${bytes} bytes`);
}
console.log(`${written} packets written`);
