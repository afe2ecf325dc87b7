#!/bin/sh -e
# Turns the lab's device into a router between 10.1.0.0/24 and 10.2.0.0/24, with NAT on the way out.
ip link set dut0 nomaster address 02:00:00:00:00:02
ip link set dut1 nomaster
ip address add 10.1.0.254/24 dev dut0
ip address add 10.2.0.254/24 dev dut1
echo 1 > /proc/sys/net/ipv4/ip_forward
# pktkit answers no ARP, so the router is told where the far host is. Any MAC address will do.
ip neighbour add 10.2.0.1 lladdr 02:00:00:00:00:09 dev dut1
nft -f - <<END
table ip nat {
  chain out {
    type nat hook postrouting priority srcnat;
    masquerade
  }
}
END
