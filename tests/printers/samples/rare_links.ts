import {
  ascii,
  ETHER_IP,
  IP,
  IP6,
  MAC_A,
  MAC_B,
  MACS,
  onEthernet,
  onLink,
  sized,
  SNAP_IP,
} from "./link_frames.ts";

const zeros = (size) => "00".repeat(size);
const LONG_A = "0102030405060708", LONG_B = "1112131415161718";
const command = (body) => `6388 07 3412 0000 0100 ${body}`;
const continuity = (flags, names, tlvs) =>
  `a001 ${flags}46 00000007 0005 ${names.replaceAll(" ", "").padEnd(128, "0")} ${tlvs}`;
const JUNIPER = "4d4743",
  EXTENSIONS = sized(2, "030101 06010e 01024a00 020165 0404 01000000 0905 0102030405");
const pflog = (fields, subrule) =>
  `3d ${fields} ${ascii("em0").padEnd(32, "0")} ${
    ascii("set").padEnd(32, "0")
  } 00000005 ${subrule} ${zeros(16)} 01000000`;

/** An alarm, a loopback request, a report, and an empty cell, whose check is right. */
const OAM_CELLS = [
  ...["30 10", "40 18", "58 21", "58 12"].map((start) =>
    `010000${start} 01 ${LONG_A.repeat(5)} 6a6a6a6a 012e`
  ),
  `0100005a ${zeros(48)}`,
];

/** After the cookie of an adaptive services card: IPv4, IPv6, MPLS, OSI, and an unknown type. */
const ADAPTIVE_FRAMES = [IP, IP6, `00010140 ${IP}`, `cc ${IP}`, `0021 ${IP}`].map((frame, type) =>
  `${JUNIPER} 00 47050607 08${type}9 0a0b ${frame}`
);

const TIPC_FIELDS =
  "2005 0006 0007 0008 01001002 00000009 0000000a 01001003 01002004 0000000b 000c 05dc";

export const RARE_LINK_SAMPLES = {
  TIPC: onEthernet(
    "88ca",
    ...["40c0", "4340", "4f40", "5b40", "4940"].map((kind) => `${kind} 0028 ${TIPC_FIELDS}`),
  ),
  "load balancing": onEthernet("886f", "bf01dec0 04020000 02000000 c0000264 c0000201"),
  "Q.933 over LLC": onLink(
    1,
    MACS + sized(2, "fefe03 08 0075 5101 01 5302 0100"),
    MACS + sized(2, "fefe03 08 0075 5101 01 0000"),
  ),
  "MACsec after a VLAN tag": onEthernet("8100", "0005 88e5 0c00 00000006 0102030405"),
  "tags under SNAP": onLink(
    1,
    ...["88e5", "d28b"].map((type) => MACS + sized(2, `aaaa03 000000 ${type} 0001 0010 00000001`)),
  ),
  "PPP endpoints": onEthernet(
    "8864",
    "1100 0001 000d c021 0107 000b 1307 04 01020304",
    "1100 0001 0011 c021 0107 000f 1307 03 01020304 0104 05dc",
    "1100 0001 0012 8021 0107 0010 0206 0061 000f 0306 c0000201",
  ),
  "DCBX with faults": onEthernet(
    "88cc",
    "fe05 001b21 03 00 0000",
    "fe0a 001b21 02 1201 01 0606 00 0000",
    "fe0a 001b21 02 0404 00000000 0000",
    "fe0f 001b21 02 1201 01 0606 00008000 1808 0000",
  ),
  "CFM with a reserved chassis type": onEthernet(
    "8902",
    "0003 0004 00000001 01 0004 02 00 4142 00",
  ),
  "802.15.4": onLink(
    230,
    "4188 07 3412 ffff 0100 4142",
    `61cc 07 3412 ${LONG_A} ${LONG_B} 41`,
    "1200 07",
    "4ba8 07 3412 0100 0200 05 01000000 04 a1a2a3a4",
    "2d14 0100 41",
    "0200 6a e479",
    "0080 07 3412 0100 ffcf 00 00 4142",
    `0080 07 3412 0100 46cf 82 01 0200 21 0300 42 11 0400 ${LONG_A} 41`,
    "0308 07 ffff ffff 07",
    command("01 8e"),
    command("02 0100 00"),
    command("03 02"),
    command("08 3412 0000 0b 0200 00"),
    command("09 31"),
    command("13 0102"),
    "6998 07 3412 0000 0100 11 01000000 01020304 05 4142 01020304",
    `6998 07 3412 0000 0100 1d 01000000 ${LONG_A} 05 4142 01020304`,
    "41a9 3412 0000 0100 41",
    `01ec 07 3412 ${LONG_A} ${LONG_B} 41`,
    "0222 07 020f 0180 803f 41",
    `40ea 07 3412 ffff ${LONG_A} 003f 0388 011c00 00f8 41`,
    "0400 07 00",
    "a5 07 0100 0200 41",
    "ad01 07 3412 0100 0200 41",
    "2d4f 3412 0100 00 01000000 41",
    "8d80 07 3412 003f 0388 011c00 00f8 41",
    "0222 07 0140 41 0040 803f",
    "4104 07 3412 0100",
  ),
  "802.15.4 TAP": onLink(283, "0000 0c00 0000 0100 01000000 4188 07 3412 ffff 0100 4142"),
  "Frame Relay": onLink(
    107,
    `1841 03cc ${IP}`,
    `1841 86dd ${IP6}`,
    `1841 0300 80 000000 0800 ${IP}`,
    "1841 0300 80 000000 88b5 01",
    "1a4b 03cf c021 0501 0004",
    `1840 0001 03cc ${IP}`,
    "1841 03b1 c005 0102",
    "1841 1234 0102",
    "fcf1 0309 0075",
    "0001 0308 00 75 95 010100 03020504",
    "0001 0308 00 7d 510101 53020504 570306a082 600101",
    "0001 0308 00 7d 5704 062080 82 5705 06200084 82 5703 86a082 5703 062082",
    "0001 0308 01 05 05 0403 8890a1",
  ),
  "Multilink Frame Relay": onLink(
    182,
    "e100 01 0104 4100 0306 01020304 0703 01",
    `c005 1841 03cc ${IP}`,
    "4005 0102",
    "e100 01 0104 4100 0703",
  ),
  "Juniper Ethernet": onLink(
    178,
    `${JUNIPER} 81 ${EXTENSIONS} ${ETHER_IP}`,
    `${JUNIPER} 02 02000000 ${IP}`,
    `${JUNIPER} 81 0004 0305 0102 ${ETHER_IP}`,
    "01020304",
  ),
  "Juniper PPP": onLink(179, `${JUNIPER} 44 ff03 0021 ${IP}`),
  "Juniper Frame Relay": onLink(180, `${JUNIPER} 00 1841 03cc ${IP}`),
  "Juniper HDLC": onLink(181, `${JUNIPER} 00 0f00 0800 ${IP}`),
  "Juniper PPPoE": onLink(167, `${JUNIPER} 00 ${MACS} 8863 1109 0000 0000`),
  "Juniper MLPPP": onLink(
    130,
    `${JUNIPER} 00 0102 0021 ${IP}`,
    `${JUNIPER} 00 54030102 0021 ${IP}`,
    ...ADAPTIVE_FRAMES,
    `${JUNIPER} 00 47050607 0c00 0a0b 0021 ${IP}`,
    `${JUNIPER} 01 47050607 0c10 0a0b ${IP6}`,
    `${JUNIPER} 00 0102 0020 0140 ${IP}`,
  ),
  "Juniper MLFR": onLink(131, `${JUNIPER} 00 0102 03cc ${IP}`, `${JUNIPER} 00 0102 1234 01`),
  "Juniper MFR": onLink(
    134,
    ...ADAPTIVE_FRAMES,
    ...[
      "e100 01 0104 4100",
      `c005 1841 03cc ${IP}`,
      `54050607 0809 03cc ${IP}`,
      `54050607 0809 fefe 03cc ${IP}`,
      "01050607 fefe 01",
      "01050607 1234 01",
    ].map((frame) => `${JUNIPER} 00 ${frame}`),
  ),
  "Juniper ATM1": onLink(
    137,
    `${JUNIPER} 00 01020304 aaaa03 000000 d600 0102`,
    `${JUNIPER} 00 01020304 ${SNAP_IP}`,
    `${JUNIPER} 00 01020304 ${IP}`,
    ...OAM_CELLS.map((cell) => `${JUNIPER} 00 80000000 ${cell}`),
  ),
  "Juniper ATM2": onLink(
    135,
    `${JUNIPER} 00 ${LONG_A} ${SNAP_IP}`,
    `${JUNIPER} 00 ${LONG_A} ${ETHER_IP}`,
    `${JUNIPER} 00 ${LONG_A} aaaa03 000029 d600 ${IP}`,
    ...[IP, `0021 ${IP}`, `03cc ${IP}`].map((frame) => `${JUNIPER} 01 ${LONG_A} ${frame}`),
    `${JUNIPER} 01 ${zeros(7)}10 00000000 ${OAM_CELLS[0]}`,
  ),
  "Juniper encryption": onLink(
    132,
    ...[0, 1, 3, 5].map((type) => `${JUNIPER} 00 0102 030${type} 00000009 ${LONG_A} ${IP}`),
  ),
  "Juniper GGSN": onLink(
    133,
    ...[1, 2, 3].map((type) => `${JUNIPER} 00 0102 0${type}04 05060708 ${IP}`),
  ),
  "Juniper services": onLink(136, `${JUNIPER} 00 ${LONG_A} ${IP}`),
  "Juniper monitor": onLink(164, `${JUNIPER} 00 ${LONG_A} ${IP}`),
  "Juniper PPPoE over ATM": onLink(
    168,
    `${JUNIPER} 00 8863 1109 0000 0000`,
    `${JUNIPER} 00 1234 01`,
  ),
  CFM: onEthernet(
    "8902",
    continuity(
      "84",
      `04 03 ${ascii("lab")} 02 02 ${ascii("ma")}`,
      "02 0001 02 03 0001 07 1f 0005 00000c0102 00",
    ),
    continuity(
      "01",
      "01 03 02 0005",
      `01 ${
        sized(2, `06 04 ${MAC_A} 02 2b06 04 c0000201`)
      } 01 0007 05 05 01c0000201 01 0005 02 07 4142 00 00`,
    ),
    "0003 0004 00000009 04 0001 01 00",
    `0005 8011 00000009 40 ${MACS} 00`,
    "0004 e006 00000009 3f 01 00",
    "0004 e004 00000009 3f 01 00",
    `0005 8004 00000009 40 ${MACS} 00`,
    "0003 0004 00000009 01 0004 00 00 4142 00",
  ),
  "MAC control": onEthernet(
    "8808",
    "0001 ffff 0000",
    "0002 00000001 1a 00000010 0020 00000011 0021 0030",
    "0003 00000001 02 81 0001 0002 00",
    "0004 00000001 01 04",
    "0005 00000001 0007 03 0020 04",
    "0006 00000001 01 0007 0020",
    "0101 0003 ffff0000",
  ),
  Realtek: onEthernet(
    "8899",
    "01 00 2379",
    "01 81 2379 0102 03040506 0708090a 0b0c0d0e",
    `01 80 2379 01 02 ${MAC_B} 0304 05060708`,
    "02 00",
    "23 00",
  ),
  "ATM with LLC": onLink(100, SNAP_IP, `03cc ${IP}`, zeros(20) + SNAP_IP),
  "Classical IP": onLink(106, IP, SNAP_IP),
  "Sun ATM": onLink(
    123,
    `02010020 ${SNAP_IP}`,
    "80000005 0903000001 0580 0000",
    `81000020 0001 ${ETHER_IP}`,
    "01000020 ff00 0101 0106",
    "00000002 01",
    `00000003 00 ${OAM_CELLS[1]}`,
  ),
  ARCNET: onLink(
    7,
    `0102 d4 00 0001 ${IP}`,
    `0102 f0 ${IP}`,
    `0102 d4 03 0001 ${IP}`,
    "0102 d4 02 0001 01",
    `0102 c4 ff ffff c4 00 0002 ${IP6}`,
    "0102 99 00 0001 01",
    `0102 fa 00 0001 ffff 001e 0004 ${LONG_A.repeat(3)}`,
  ),
  "Linux ARCNET": onLink(129, `0102 0000 d4 00 0001 ${IP}`),
  PPI: onLink(
    192,
    `00000800 01000000 ${ETHER_IP}`,
    `00000c00 69000000 01020304 d400 0000 ${MAC_A}`,
    "00000800 93000000 01",
    "00000c00 93000000 01020304 01",
  ),
  PKTAP: onLink(
    258,
    ...["01000000 01", "00000000 01", "02000000 01", "01000000 93"].map((kind) =>
      `6c000000 ${kind}000000 ${zeros(96)} ${ETHER_IP}`
    ),
  ),
  "BSD/OS PPP": onLink(103, `ff03 0021 ${IP}`),
  USB: onLink(
    189,
    ...["530280", "430381", "450100", "430002"].map((fields) =>
      `${LONG_A} ${fields} 05 0100 ${zeros(34)} 01`
    ),
  ),
  Bluetooth: onLink(201, "00000001 040e00", "00000000 01030c00"),
  pflog: onLink(
    117,
    pflog("02 00 00", "ffffffff") + IP,
    pflog("18 01 02", "00000002") + IP6,
    pflog("09 00 00", "ffffffff") + "01",
  ),
};
