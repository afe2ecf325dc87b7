#!/bin/sh
# Turns a ClassBench filter set into nftables rules: odd filters drop, and even ones accept.
# Ports are read as raw bits, since a classifier looks at them whatever the protocol.
echo 'table bridge classifier { chain forward { type filter hook forward priority 0;'
tr -d '@' < "$1" | awk '!/^#/ && NF {
  ip = $1 ~ /:/ ? "ip6" : "ip"
  rule = ip " saddr " $1 " " ip " daddr " $2
  if (split($9, protocol, "/") && protocol[2] != "0x00") rule = rule " meta l4proto " protocol[1]
  if ($3 > 0 || $5 < 65535) rule = rule " @th,0,16 " $3 "-" $5
  if ($6 > 0 || $8 < 65535) rule = rule " @th,16,16 " $6 "-" $8
  print rule, (++n % 2 ? "drop" : "accept")
}'
echo '}'
echo '}'
