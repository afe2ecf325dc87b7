import { build } from "../../../codecs/packets/packet.ts";
import { ipv4 } from "../../../codecs/protocols/network/ipv4.ts";
import { tcp } from "../../../codecs/protocols/transport/tcp.ts";
import { hex } from "../../support/packets.ts";
import {
  ascii,
  ETHER_IP,
  IP,
  IP6,
  MAC_A,
  MAC_B,
  MAC_C,
  MACS,
  on8023,
  onEthernet,
  onLink,
  sized,
  SNAP_IP,
  uint,
} from "./link_frames.ts";

const zeros = (size) => "00".repeat(size);
const wifi = (control, body) => `${control} 2c00 ${MACS} ${MAC_C} 1000 ${body}`;
const radiotap = (fields, frame = `d400 0000 ${MAC_A}`) =>
  `0000 ${uint(hex(fields).length + 4, 1)}00 ${fields} ${frame}`;
const tlvs = (...items) =>
  items.map((item) => `00${item.slice(0, 2)}${sized(2, item.slice(2), 4)}`).join("");
const vtp = (type, body) => `02 ${type} 01 03 ${ascii("lab").padEnd(64, "0")} ${body}`;
const vsock = (operation, rest) =>
  `0300000000000000 0200000000000000 00040000 d2040000 ${operation} ${rest}`;
const ELEMENTS = `0003 ${ascii("lab")} 0103 828b0c 030106 0504 00010000 dd02 0102`,
  BEACON = `${zeros(8)} 6400 1104 ${ELEMENTS}`;
const SEGMENT = build(ipv4(), tcp({ srcPort: 40000, dstPort: 40001 }), "hi").bytes.toHex();
const ICV = "5a".repeat(16);

export const OTHER_LINK_SAMPLES = {
  "802.11": onLink(
    105,
    wifi("8000", BEACON),
    wifi("5008", BEACON),
    wifi("4000", ELEMENTS),
    wifi("0000", `0100 0a00 ${ELEMENTS}`),
    wifi("1000", "1100 1100 05c0"),
    wifi("2000", `0100 0a00 ${MAC_C} ${ELEMENTS}`),
    wifi("9000", ""),
    wifi("a000", "0800"),
    wifi("b000", "0100 0300 0f00 1002 0102"),
    wifi("b000", "0000 0200 0000"),
    wifi("c000", "0700"),
    wifi("c040", "01020360 00"),
    wifi("d000", "0301"),
    wifi("d000", "0409"),
    wifi("e000", "01"),
    `8400 0000 ${MACS} 0400 1000`,
    `9400 0000 ${MACS}`,
    `a410 01c0 ${MACS}`,
    `b400 0000 ${MACS}`,
    `c400 0000 ${MAC_A}`,
    `e400 0000 ${MACS}`,
    "0400 00",
    "0c00 00",
    wifi("0801", SNAP_IP),
    wifi("8802", `0000 ${SNAP_IP}`),
    wifi("0803", `${MAC_A} 1020 03 41`),
    wifi("0841", "01020320 00"),
    wifi("4811", ""),
    wifi("b824", "0000 aaaa03 000000 88b5"),
  ),
  Radiotap: onLink(
    127,
    radiotap(
      "ff7f0000 0102030405060000 02 0b 6c09a000 0102 d8 a6 6400 0300 02 14 01 28 0a 00 0000",
    ),
    radiotap("08000c00 3c144001 40010200 3c14 24 11 3f 35 0f"),
    radiotap("08003000 3c144041 01000000 0000 0000 4400 04 04 92130000 01 00 0000"),
    radiotap("200000a0 200800c0 01000000 d8 d6 01 00 001122 00 0200 ffff"),
    radiotap("04800000 85 00 0000"),
    radiotap("02000000 30", wifi("8801", `0000 0000 ${SNAP_IP} 01020304`)),
  ),
  Prism: onLink(
    119,
    `44000000 90000000 ${zeros(136)} d400 0000 ${MAC_A}`,
    `80211001 00000010 ${zeros(8)} d400 0000 ${MAC_A}`,
  ),
  AVS: onLink(163, `80211001 00000010 ${zeros(8)} ${wifi("0801", SNAP_IP)}`),
  MACsec: onEthernet(
    "88e5",
    `2d00 00000006 ${MAC_A}0001 0102030405 ${ICV}`,
    `201e 00000007 ${MAC_A}0001 0800 ${IP} ${ICV}`,
    `4000 00000008 8100 0005 0800 ${IP} ${ICV}`,
    `4000 00000008 ${sized(2, SNAP_IP)} ${ICV}`,
    `8000 00000001 ${ICV}`,
  ),
  Arista: onEthernet(
    "d28b",
    `0001 0010 6553f100 075bcd15 0800 ${IP}`,
    `0001 0121 f100 075bcd15 8100 0005 0800 ${IP}`,
    "0002 0102",
    "0001 0030 0102",
  ),
  DSA: onLink(
    284,
    ...["c0080000", "e20c6005", "41100000", "020b1005", "a30c0001"].map((tag) =>
      `${MACS} ${tag} 0800 ${IP}`
    ),
    `${MACS} c0080000 88b5 01`,
  ),
  EDSA: onLink(285, `${MACS} dada0000 c0080000 0800 ${IP}`),
  "Broadcom tag": onLink(281, `${MACS} 20850080 0800 ${IP}`, `${MACS} 00012045 0800 ${IP}`),
  "Broadcom prepended tag": onLink(282, `20000001 ${ETHER_IP}`),
  netANALYZER: onLink(240, `00000000 ${ETHER_IP}`),
  "netANALYZER transparent": onLink(241, `00000000 55555555555555d5 ${ETHER_IP}`),
  DTP: on8023(
    "aaaa03 00000c 2004",
    `01 ${tlvs(`01${ascii("lab")}00`, "0204", "03a5", `04${MAC_A}`, "0901")}`,
  ),
  UDLD: on8023(
    "aaaa03 00000c 0111",
    `2103 1234 ${tlvs("0141", "0242", "0300000000", "0407", "0505", "0643", "0700000001", "0901")}`,
    "2201 0000",
  ),
  VTP: on8023(
    "aaaa03 00000c 2003",
    vtp("01", `0000001a c0000201 ${ascii("930301000102")} ${ICV}`),
    vtp("03", "00000001"),
    vtp("04", "0000"),
    vtp(
      "02",
      `0000001a ${
        sized(
          1,
          `000103 0005 05dc 000186a5 ${
            ascii("red")
          }00 0101 0001 0301 0002 0601 0001 0701 0002 0801 0007 0901 0007 0a01 0001`,
          1,
        )
      }`,
    ),
  ),
  "Ethernet loopback": onEthernet(
    "9000",
    `0000 0200 ${MAC_C} 0100 0700 0102`,
    `0800 0200 ${MAC_C} 0100 0700 0102`,
    "0000 0300 01",
  ),
  vsock: onLink(
    271,
    vsock("0400", `0200 2c00 0000 ${zeros(24)} 02000000 0100 0500 00000000 00000400 07000000 4142`),
    vsock("0100", "0100 0000 0000"),
  ),
  FDDI: onLink(
    10,
    `50 ${MACS} ${SNAP_IP}`,
    `57 ${MACS} 102003 41`,
    `41 ${MACS} 01`,
    `c3 ${MACS} 01`,
    `d2 ${MACS} 01`,
  ),
  "Token Ring": onLink(
    6,
    `1040 ${MACS} ${SNAP_IP}`,
    `1040 ${MAC_B} 820000000001 c6b0 0011 0020 ${SNAP_IP}`,
    `1040 ${MAC_B} 820000000001 8230 102003 41`,
    `1005 ${MACS} 0102`,
  ),
  "Fibre Channel": onLink(122, `1000${MAC_B} 1000${MAC_A} ${SNAP_IP}`),
  SLIP: onLink(
    8,
    ...[
      `0045`,
      "0210",
      `0175 00002a 0000 0000 40 03`,
      `01cf 03 1234`,
      "018b 1234",
      "00ae 1234 00fffe 05 000100 02",
      "0081 1234 07",
    ].map((header) => header.replaceAll(" ", "").padEnd(32, "0") + SEGMENT),
  ),
  "BSD/OS SLIP": onLink(102, zeros(16) + IP),
  InfiniBand: onLink(242, `${zeros(40)} 0800 0000 ${IP}`, `${zeros(40)} 88b5 0000 01`),
  FireWire: onLink(
    138,
    `${MAC_B}0001 ${MAC_A}0002 0800 ${IP}`,
    `${MAC_B}0001 ${MAC_A}0002 88b5 01`,
  ),
  Symantec: onLink(99, `${zeros(6)} 0800 ${zeros(36)} ${IP}`, `${zeros(6)} 0010 ${zeros(36)} 01`),
  ipnet: onLink(
    226,
    `0102 ${zeros(14)} ffffffff 00000001 ${IP}`,
    `011a ${zeros(22)} ${IP6}`,
    `0109 ${zeros(22)} 01`,
  ),
  enc: onLink(109, `02000000 00001234 000c0000 ${IP}`, `00000018 00001234 00000000 ${IP6}`),
};

export const MESH_SAMPLES = onLink(
  105,
  wifi("8803", `${MAC_A} 0001 01 1f 07000000 ${MAC_B} ${SNAP_IP}`),
  wifi("8802", `0000 ${SNAP_IP}`),
);
