// Captures and reacts: answers ARP and ping for a host that is not there.
// deno run --allow-ffi examples/react.ts [PORT] [ADDRESS]
// FFI is for libpcap and the packet socket. To try it, run it on lab1 inside `pktkit lab`, give
// lab0 an address with `ip address add 192.0.2.1/24 dev lab0`, and ping 192.0.2.7.

import { arp, build, capture, ethernet, icmp, ipv4, type Packet } from "../mod.ts";

const MAC = "02:00:00:00:00:07", ARP_REPLY = 2, ECHO_REPLY = 0;
const [port = "lab1", address = "192.0.2.7"] = Deno.args;

function answer(packet: Packet): Packet | null {
  const link = ethernet({ src: MAC, dst: packet.ethernet!.src });
  if (packet.arp) {
    const { senderMac: targetMac, senderIp: targetIp } = packet.arp;
    return build(
      link,
      arp({ operation: ARP_REPLY, senderMac: MAC, senderIp: address, targetMac, targetIp }),
    );
  }
  if (!packet.ipv4 || !packet.icmp) return null;
  const { id, sequence } = packet.icmp, back = ipv4({ src: address, dst: packet.ipv4.src });
  return build(link, back, icmp({ type: ECHO_REPLY, id, sequence }), packet.payload!);
}

const requests = capture(port, {
  filter: `dst host ${address} and (arp[6:2] = 1 or icmp[icmptype] = icmp-echo)`,
  direction: "in",
});
console.log(`Answering for ${address} on ${port}.`);
await requests.map((packet) => (console.log(`${packet}`), answer(packet)))
  .send(port, { topspeed: true });
