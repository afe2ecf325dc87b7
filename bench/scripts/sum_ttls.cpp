// The peer of sum_ttls.ts: sums the TTLs of TCP packets to port 443, with libtins.

#include <iostream>
#include <tins/tins.h>

int main(int, char **argv) {
  unsigned long sum = 0;
  Tins::FileSniffer sniffer(argv[1]);
  sniffer.sniff_loop([&](Tins::PDU &packet) {
    const auto *tcp = packet.find_pdu<Tins::TCP>();
    if (!tcp || tcp->dport() != 443) return true;
    if (const auto *ip = packet.find_pdu<Tins::IP>()) sum += ip->ttl();
    return true;
  });
  std::cout << sum << "\n";
}
