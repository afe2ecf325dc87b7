# A router with NAT between three zones. One of its rules is too wide.
ip address add 10.1.0.254/24 dev lan
ip address add 10.2.0.254/24 dev dmz
ip address add 203.0.113.254/24 dev wan
echo 1 > /proc/sys/net/ipv4/ip_forward
nft -f - <<END
table ip firewall {
  chain forward {
    type filter hook forward priority filter; policy drop;
    ct state established,related accept
    iifname "lan" accept
    iifname "wan" oifname "dmz" tcp dport { 80, 443 } accept
    iifname "dmz" oifname "lan" tcp dport 5432 accept
    iifname "dmz" udp dport 53 accept
    iifname "dmz" reject
  }
  chain inbound {
    type nat hook prerouting priority dstnat;
    ip daddr 203.0.113.254 tcp dport { 80, 443 } dnat to 10.2.0.1
  }
  chain outbound {
    type nat hook postrouting priority srcnat;
    oifname "wan" masquerade
  }
}
END
