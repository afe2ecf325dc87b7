// Installs the programs that the tests compare with.

import { hasProgram, installMissing, LAB_NEEDS } from "../../examples/demo/system_packages.ts";

await installMissing({
  ...LAB_NEEDS,
  tcpdump: hasProgram("tcpdump"),
  tcpreplay: hasProgram("tcprewrite"),
  tshark: hasProgram("tshark"),
  strace: hasProgram("strace"),
  zstd: hasProgram("zstd"),
  "xz-utils": hasProgram("xz"),
  bzip2: hasProgram("bzip2"),
  lz4: hasProgram("lz4"),
  xxd: hasProgram("xxd"),
  bsdextrautils: hasProgram("hexdump"),
  ethtool: hasProgram("ethtool"),
  conntrack: hasProgram("conntrack"),
  "busybox-static": hasProgram("busybox"),
  "python3-scapy": "/usr/bin/python3 -c 'import scapy'",
  chromium: hasProgram("chromium"),
  "openmpi-bin": hasProgram("mpirun"),
  gcc: hasProgram("gcc"),
  "libpcap-dev": "test -f /usr/include/pcap.h",
  "nettle-dev": "test -f /usr/include/nettle/cast128.h",
  "libc6-dev": "test -f /usr/include/stdio.h",
  "linux-libc-dev": "test -f /usr/include/linux/if_xdp.h",
  git: hasProgram("git"),
  npm: hasProgram("npm"),
  netbase: "test -f /etc/services",
});
