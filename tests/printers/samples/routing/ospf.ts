import {
  ascii,
  BANDWIDTH,
  counting,
  IPV6_ADDRESS,
  overIpv4,
  overIpv6,
  range,
  sizeOf,
  u16,
  u8,
  wideTlv,
} from "./fields.ts";

const ID = "0a000001", MASK = "ffffff00", NO_AUTH = "0000" + "00".repeat(8);
const MD5 = "0002 0000 01 10 00000007";

const v2 = (type: number, body: string, auth = NO_AUTH, trailer = "") =>
  overIpv4(
    89,
    `02 ${u8(type)} ${u16(24 + sizeOf(body))} ${ID} 00000000 0000 ${auth + body + trailer}`,
  );
const v3 = (type: number, body: string, trailer = "") =>
  overIpv6(
    89,
    `03 ${u8(type)} ${u16(16 + sizeOf(body))} ${ID} 00000001 0000 0100 ${body + trailer}`,
  );
const lsa = (type: number, body = "", id = "c0000200") =>
  `0005 ${u16(type)} ${id} ${ID} 80000001 0000 ${u16(20 + sizeOf(body))} ${body}`;
const list = (lsas: string[]) => "0000" + u16(lsas.length) + lsas.join("");
const update2 = (...lsas: string[]) => v2(4, list(lsas));
const update3 = (...lsas: string[]) => v3(4, list(lsas));
const teLink = (properties: string) => lsa(10, wideTlv(2, properties), "01000002");

const HELLO2 = `${MASK} 000a 12 01 00000028 ${ID} 0a000002 0a000003`;
const HELLO3 = `00000005 01 000413 000a 0028 ${ID} 0a000002 0a000003`;
const PREFIX = "40 02 000a 20010db8 00000001";

export const OSPF2 = [
  v2(1, HELLO2, "0001" + ascii("secret\0\0"), "fff6 0003" + wideTlv(1, "00000001")),
  v2(
    1,
    HELLO2,
    MD5,
    counting(16) + "0000 0009" + wideTlv(1, "00000003") + wideTlv(2, counting(20)),
  ),
  v2(2, "05dc 52 07 00000001" + lsa(0x2201) + lsa(0x220a, "", "01000005"), MD5, counting(16)),
  v2(3, `00000001 ${ID} ${ID} 0000000a 01000002 ${ID}`),
  v2(5, lsa(0x0205)),
  update2(
    lsa(1, `0300 0002 ${ID} ${ID} 01 01 000a 01 00 0014 ${ID} ${MASK} 03 00 0001`),
    lsa(2, MASK + ID + ID),
    lsa(3, MASK + "0000000a"),
    lsa(4, "00000000 0000000a"),
  ),
  update2(
    lsa(5, `${MASK} 80000014 ${ID} 00000007`),
    lsa(7, `${MASK} 00ffffff 00000000 00000000`),
    lsa(6, `00000001 ${ID} 00000002 ${ID}`),
  ),
  update2(
    lsa(9, wideTlv(1, "00000078") + wideTlv(2, "01") + wideTlv(3, ID), "03000000"),
    lsa(10, wideTlv(1, "000003f0") + wideTlv(7, ascii("r1")), "04000000"),
    lsa(10, wideTlv(1, ID) + wideTlv(9, "01"), "01000000"),
    lsa(11, wideTlv(1, ID), "07000001"),
  ),
  update2(teLink(
    wideTlv(1, "01") + wideTlv(2, ID) + wideTlv(3, ID) + wideTlv(5, "0000000a") +
      wideTlv(6, BANDWIDTH) + wideTlv(8, BANDWIDTH.repeat(8)) + wideTlv(9, "00000001") +
      wideTlv(11, counting(8)) + wideTlv(14, "02000000") +
      wideTlv(15, "0101 0000" + BANDWIDTH.repeat(8)) + wideTlv(17, "01000000" + BANDWIDTH) +
      wideTlv(99, "01"),
  )),
  update2(teLink(wideTlv(16, counting(8))), teLink(wideTlv(1, "02")), lsa(2, MASK)),
];

export const OSPF3 = [
  v3(1, HELLO3, "0001 0024 0000 0001 00000000 00000007" + counting(20)),
  v3(2, "00000013 05dc 00 07 00000001" + lsa(0x2001)),
  v3(3, `0000 2001 ${ID} ${ID}`),
  v3(5, lsa(0xa00c)),
  update3(
    lsa(0x2001, `01 000013 01 00 000a 00000005 00000006 ${ID}`),
    lsa(0x2002, `00 000013 ${ID} ${ID}`),
    lsa(0x2003, "0000000a" + PREFIX),
    lsa(0x2004, `00000013 0000000a ${ID}`),
  ),
  update3(
    lsa(0x4005, `80 000014 ${PREFIX}`),
    lsa(0x4005, `07 000014 ${PREFIX} ${IPV6_ADDRESS} 00000007`),
    lsa(0x0008, `01 000013 ${IPV6_ADDRESS} 00000001 ${PREFIX}`),
    lsa(0x2009, `0002 2001 00000000 ${ID} ${PREFIX} 00 00 0001`),
  ),
];

export const OSPF_VARIETY = [
  ...range(7).flatMap((type) => [v2(type, "00".repeat(20)), v3(type, "00".repeat(20))]),
  ...range(13).map((type) => update2(lsa(0xff00 + type, `${MASK} 8000000a ${ID} 00000005`))),
  ...range(6).map((type) => update2(lsa(1, `ff00 0001 ${ID} ${ID} ${u8(type)} 00 0001`))),
  ...range(19).map((type) => update2(teLink(wideTlv(type, counting(type === 8 ? 32 : 4))))),
  ...range(5).map((type) => update2(lsa(9, wideTlv(2, u8(type)), "03000000"))),
  ...range(16).map((type) => v3(5, lsa(type << 13 & 0xffff | type))),
  ...range(5).map((type) => update3(lsa(0x2001, `ff ffffff ${u8(type)} ${counting(15)}`))),
  update3(lsa(0x2003, "0000000a 20 ff 0000 20010db8")),
  v3(1, HELLO3.replace("000413", "000213"), "0000 0003" + wideTlv(1, "00000001")),
  v2(1, HELLO2, "0003" + counting(8)),
];
