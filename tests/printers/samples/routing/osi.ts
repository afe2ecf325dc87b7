import { build, ethernet } from "../../../../mod.ts";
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

const frame = (pdu: string) => build(ethernet({ type: 3 + sizeOf(pdu) }), hex("fefe03" + pdu));

const SYSTEM = "192168001003", NODE = SYSTEM + "00", LSP = NODE + "01", ADDRESS = "0a000001";
const NET = counted("490001" + SYSTEM + "00");

/** The PDU's length goes between `before` and `after`. */
function isis(type: number, before: string, after: string, tlvs = "") {
  const size = 10 + sizeOf(before + after);
  return `83 ${u8(size)} 01 00 ${u8(type)} 01 00 00 ${
    before + u16(size + sizeOf(tlvs)) + after + tlvs
  }`;
}
const hello = (tlvs: string) => isis(17, `03 ${SYSTEM} 001e`, "01", tlvs);
const lsp = (tlvs: string, flags = 3) =>
  isis(20, "", `04b0 ${LSP} 00000002 1234 ${u8(flags)}`, tlvs);
const neighbor = (properties: string) => tlv(22, NODE + "00000a" + counted(properties));

export const ISIS = [
  isis(
    15,
    `01 ${SYSTEM} 001e`,
    "40" + NODE,
    tlv(129, "cc8e") + tlv(1, counted("490001")) +
      tlv(6, SYSTEM) + tlv(132, ADDRESS) + tlv(232, IPV6_ADDRESS) + tlv(8, "0000"),
  ),
  hello(
    tlv(240, "00 00000001" + SYSTEM + "00000002") + tlv(211, "02 001e" + SYSTEM) +
      tlv(229, "0000 c002") + tlv(7, "0001 0002 0003") + tlv(12, "1234") + tlv(241, "00000001"),
  ),
  hello(
    tlv(240, "02 00000001") + tlv(10, "01" + ascii("secret")) + tlv(10, "36" + counting(16)) +
      tlv(10, "03 0001" + counting(4)),
  ),
  isis(24, "", NODE + LSP + LSP, tlv(9, `04b0 ${LSP} 00000002 1234`)),
  isis(27, "", NODE),
  lsp(
    tlv(137, ascii("r1")) + tlv(134, ADDRESS) + tlv(14, "05d4") + tlv(13, "02" + SYSTEM + SYSTEM) +
      tlv(2, "00 0a808080" + NODE) + tlv(3, "0a010203" + SYSTEM) + tlv(5, "0a808080 06 490001") +
      tlv(128, `ca018080 ${ADDRESS} ffffff00`) + tlv(131, "02 fde8") + tlv(250, "00000c 01"),
    0xff,
  ),
  lsp(
    neighbor(
      tlv(3, "00000001") + tlv(6, ADDRESS) + tlv(9, BANDWIDTH) + tlv(18, "00000a") +
        tlv(19, "0001") +
        tlv(20, "0200") + tlv(22, "01" + BANDWIDTH) + tlv(29, counting(6)) +
        tlv(31, "3000 000010") +
        tlv(32, `3000 ${SYSTEM} 000010`),
    ) + tlv(222, `0002 ${NODE} 00000a 00`) + tlv(24, NODE + "00"),
  ),
  lsp(
    neighbor(tlv(11, BANDWIDTH.repeat(8)) + tlv(21, `0101 0000 ${BANDWIDTH.repeat(9)} 05dc`)) +
      tlv(138, NODE + "01" + ADDRESS + ADDRESS + "00000007"),
  ),
  lsp(
    tlv(
      135,
      "0000000a 18 c00002 0000000a e0" + ADDRESS + counted(
        tlv(3, "4000 00000028") +
          tlv(1, "00000007") + tlv(2, counting(8)),
      ),
    ) + tlv(235, "0002 0000000a 00") +
      tlv(236, "0000000a 60 20 20010db8" + counted(tlv(3, "0c00 003e80"))) +
      tlv(237, "0002 0000000a 80 20 20010db8") +
      tlv(242, ADDRESS + "01" + tlv(2, "c0 001f40 0103 003e80") + tlv(19, "00")),
  ),
  hello(
    tlv(143, "0000" + tlv(5, counting(33)) + tlv(6, counting(6))) +
      tlv(144, "8000" + tlv(1, counting(18) + "01" + counting(8)) + tlv(3, counting(12))),
  ),
].map(frame);

const esis = (type: number, body: string) =>
  `82 ${u8(9 + sizeOf(body))} 01 00 ${u8(type)} 001e 1234 ${body}`;

function clnp(type: number, options = "", data = "") {
  const size = 9 + sizeOf(NET + NET + options);
  return `81 ${u8(size)} 01 21 ${u8(type)} ${u16(size + sizeOf(data))} 0000 ${
    NET + NET + options + data
  }`;
}

export const ESIS_AND_CLNP = [
  esis(2, "02" + NET + NET),
  esis(4, NET + tlv(198, "003c") + tlv(129, "81cc") + tlv(205, "01")),
  esis(6, NET + counted(SYSTEM) + NET),
  clnp(0xbc, "0001 0000 0040" + tlv(0xc3, "c5") + tlv(0xcd, "05") + tlv(0xc5, "4001"), "0102"),
  clnp(1, tlv(0xc1, "8100"), clnp(28, tlv(0xcc, "00"))),
  clnp(30, tlv(0xcb, "0003" + NET) + tlv(1, "01")),
].map(frame).concat(build(ethernet({ type: 0xfefe }), hex("00" + esis(4, NET))));

export const OSI_VARIETY = [
  ...range(256).map((type) => lsp(tlv(type) + tlv(129, u8(type)))),
  ...range(256).map((type) => lsp(neighbor(tlv(type, "00".repeat(type === 32 ? 12 : 8))))),
  ...range(12).map((code) => lsp(neighbor(tlv(21, u8(code) + u8(code) + "00".repeat(34))))),
  ...range(32).map((type) => `831b0100 ${u8(type)} 010000 001b ${counting(7)} 001b ${counting(8)}`),
  ...range(8).map((bit) => lsp(tlv(229, u16(bit)) + tlv(211, u8(1 << bit)), 1 << bit)),
  ...range(0xc2).map((reason) => clnp(1, tlv(0xc1, u8(reason) + "00"), "00")),
  hello(tlv(143, "0000" + tlv(4, counting(102)))),
  esis(9, NET),
  ...["00", "81", "82", "83", "99"].map((id) => id + counting(8)),
].map(frame);
