import { build, ethernet, ipv4, tcp } from "../../../../mod.ts";
import { hex } from "../../../support/packets.ts";
import {
  ascii,
  BANDWIDTH,
  counted,
  counting,
  IPV6_ADDRESS,
  range,
  sizeOf,
  tlv,
  u16,
  u8,
} from "./fields.ts";

const segment = (payload: string) =>
  build(ethernet(), ipv4(), tcp({ srcPort: 49152, dstPort: 179 }), hex(payload));
const message = (type: number, body = "") =>
  "ff".repeat(16) + u16(19 + sizeOf(body)) + u8(type) + body;
const open = (options: string) => message(1, "04 fde8 00b4 0a000001" + counted(options));
const update = (attributes: string, routes = "", withdrawn = "") =>
  message(2, u16(sizeOf(withdrawn)) + withdrawn + u16(sizeOf(attributes)) + attributes + routes);
const attribute = (type: number, value = "") => "c0" + tlv(type, value);
const reach = (family: string, hop: string, routes: string) =>
  update(attribute(14, family + counted(hop) + "00" + routes) + attribute(5, "00000064"));

const RD = "0000 fde8 00000001", NO_RD = "00".repeat(8), HOP = "0a000001";
const FLOW = "20 0a000001 20 e8000001";

export const BGP = [
  message(4) + message(5, "0002 00 01") + message(9, "0102"),
  open(
    tlv(2, tlv(1, "0001 00 80") + tlv(2) + tlv(64, "8078 0001 01 80") + tlv(65, "00010002")) +
      tlv(2, tlv(69, "0001 01 03") + tlv(8, "0001 04 02") + tlv(73, "0161 00")) + tlv(1, "00"),
  ),
  update(
    attribute(1, "00") + attribute(2, "0202 fde8 fde9 0101 0001") + attribute(3, HOP) +
      attribute(4, "0000000a") + attribute(6) + attribute(7, "fde8" + HOP) +
      attribute(8, "fde80001 ffffff01") + attribute(9, HOP) + attribute(10, HOP + HOP),
    "18 c00002 00 11 0a8080",
    "10 ac10",
  ),
  update(
    "5002 0006 0201 00010002" + attribute(17, "0301 00010002") + attribute(18, "00010002" + HOP) +
      attribute(32, counting(24)) + attribute(26, "01 000b 0000000000000064 02 0004 00") +
      attribute(22, "01 06 000640" + HOP) + attribute(128, "00010002" + attribute(1, "02")),
    "00000001 18 c00002 00000002 18 c00002",
  ),
  update(attribute(16, "0002 fde8 00000001 0202 00010002 0003 4004 fde8" + BANDWIDTH)),
  update("") + update(attribute(15, "0002 01")) + update(attribute(15, "0001 01 18 c00002")),
  reach("0002 01", IPV6_ADDRESS + IPV6_ADDRESS, "20 20010db8 30 20010db80001"),
  reach("0002 01", IPV6_ADDRESS, "00000001 20 20010db8"),
  reach("0001 04", HOP, "30 000641 c00002"),
  reach("0001 80", NO_RD + HOP, `70 000641 ${RD} c00002 60 000640 0002 00010002 0003 0a`),
  reach("0002 80", NO_RD + IPV6_ADDRESS, `78 000641 0001 ${HOP} 0001 20010db8`),
  reach("0003 80", NO_RD + "47000601" + HOP, `70 000641 ${RD} 490001`),
  reach("0001 84", HOP, "00 20 0000fde8 60 0000fde8 0002fde800000001 50 00010002 0102" + HOP),
  reach("0001 42", HOP, `80 ${RD} ${HOP} e8000001`),
  reach("0001 05", HOP, tlv(1, RD + HOP) + tlv(3, RD + FLOW + HOP) + tlv(7, RD + HOP + FLOW)),
  reach("0019 41", HOP, `000c ${RD} ${HOP} 0011 ${RD} 0001 0001 0008 000641`),
  reach("0019 46", HOP, "0102"),
  message(3, "0602" + counted(ascii("Back at 5\x1b"))) + message(3, "0601 0001 01 00000064"),
  message(3, "0604 09 4142") + message(3, "0604 00 01") + message(3, "0400"),
  "0102" + message(4) + message(2, "0000 0000").slice(0, 40),
].map(segment);

/** Every name of the tables, and faults that have words of their own. */
export const BGP_VARIETY = [
  ...range(8, 1).flatMap((code) => range(13).map((sub) => message(3, u8(code) + u8(sub)))),
  ...range(130).map((type) => open(tlv(2, tlv(type, "00010103")))),
  ...range(34).map((type) => update(attribute(type, "0000 0001") + attribute(255, counting(9)))),
  ...range(9).map((type) => update(attribute(22, "00" + u8(type) + counting(15)))),
  ...range(20).map((type) => update(attribute(16, "030c 00000000" + u16(type)))),
  ...range(46).map((type) => update(attribute(16, "800a" + u8(type) + counting(5)))),
  ...range(9).map((type) => update(attribute(16, `0306 ${HOP} ${u8(type)} 01`))),
  ...[0x00, 0x01, 0x02, 0x40, 0x80, 0x88, 0xf1].flatMap((high) =>
    range(13).map((low) => update(attribute(16, u8(high) + u8(low) + counting(6))))
  ),
  ...range(27).map((afi) => message(5, u16(afi) + "0001")),
  ...range(134).map((safi) => update(attribute(15, "0001" + u8(safi)))),
  ...range(9).map((type) =>
    reach("0001 05", HOP, tlv(type, RD + (type === 5 ? FLOW : HOP + FLOW)))
  ),
  reach("0001 84", HOP, "28 00000001 ff 40 00000001 00030102 10 0001"),
  reach("0001 05", HOP, tlv(7, RD + HOP + `80 ${"20010db8".repeat(4)}`.repeat(2))),
  ...["010008ff", "020008ff", "010008ff 020008aa", "010018ffffff"].map((circuits) =>
    reach("0019 41", HOP, u16(15 + sizeOf(circuits)) + RD + "0001 0002 000641" + circuits)
  ),
  reach("0001 80", HOP, "10 0102"),
  reach("0003 01", "490001", "18 490002"),
  update("4001 09 00"),
  update("", "21"),
  open("0209 0000"),
  "ff".repeat(16) + "0010 04",
].map(segment);
