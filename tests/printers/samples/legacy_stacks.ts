// IPX, AppleTalk and DECnet.

import { Packet } from "../../../codecs/packets/packet.ts";
import {
  ascii,
  bytes,
  type Field,
  le16,
  overEthernet,
  ramp,
  range,
  u16,
  u8,
} from "./service_parts.ts";

const ipx = (socket: number, ...data: Field[]) =>
  overEthernet(
    0x8137,
    "ffff",
    u16(30 + bytes(data).length),
    "0004",
    ramp(10),
    u16(socket),
    ramp(10, 11),
    "4000",
    data,
  );
const service = (name: string) => ["0004", ascii(name, 48), ramp(12), "0001"];

export const IPX_PACKETS = [
  ipx(0x451, ramp(8)),
  ipx(0x452, "0003 0004"),
  ipx(0x452, "0002", service("FILES"), service("PRINT")),
  ipx(0x452, "0009"),
  ipx(0x453, "0001", -1, "ffff ffff"),
  ipx(0x453, "0002", 0xa1, "0001 0002", 0xa2, "0003 0004"),
  ipx(0x453, "0001"),
  ipx(0x453, "0007"),
  ...[0x455, 0x456, 0x553, 0x4001].map((socket) => ipx(socket, ramp(4))),
  overEthernet(0x8137, "ffff 0010 0004", ramp(24)),
];

const ddpHeader = (type: number, data: Field[]) =>
  bytes(u16(13 + bytes(data).length), "0000 0102 0304 05 06 07 08", u8(type), data);
const ddp = (type: number, ...data: Field[]) => overEthernet(0x809b, ddpHeader(type, data));
const localTalk = (...fields: Field[]) => new Packet(bytes(fields), { linkType: 114 });
const counted = (text: string) => [u8(text.length), ascii(text)];
const tuple = (address: string) => [address, ["Laser", "LaserWriter", "*"].map(counted)];
const aarp = (operation: number, protocol = "809b") =>
  overEthernet(
    0x80f3,
    "0001",
    protocol,
    "0604",
    u16(operation),
    ramp(6),
    "00010203",
    ramp(6, 9),
    "00040506",
  );

export const APPLETALK_PACKETS = [
  ...[1, 4, 6, 22].map((type) => ddp(type, ramp(6))),
  ddp(2, "11 2a", tuple("0304 06 08 00")),
  ddp(2, "22 2a", tuple("0305 07 09 01")),
  ddp(2, "32 2a", tuple("0304 06 08 00"), tuple("0305 07 09 01")),
  ddp(2, "41 2a", tuple("0304 06 08 00")),
  ddp(2, "21 2a 0304 06 08 00 21", ramp(40, 65)),
  ddp(2, "21"),
  ...[0x40, 0x60, 0x58, 0x80, 0x90, 0xb8, 0xc0, 0xf8, 0x10].map((control) =>
    ddp(3, u8(control), "03 1234", 0)
  ),
  ...["00", "01", "07", "ff", "55", "6e"].map((map) => ddp(3, "60", map, "1234", 0xae030001, "00")),
  ddp(3, "90 02 1234", 7, ramp(9)),
  ddp(3, "c0 ff 1234", 7, ramp(2)),
  ddp(3, "40 01"),
  overEthernet(0x809b, "000d 0000 0000 ffff ff 06 80 fe 04"),
  overEthernet(0x809b, "000d 0000 00"),
  ...range(1, 4).map((operation) => aarp(operation)),
  aarp(1, "0800"),
];

export const LOCALTALK_PACKETS = [
  localTalk("01 02 01 0009 04 05 04", ramp(4)),
  localTalk("01 02 01 000d 04 05 03 40 01 1234", 0),
  localTalk("01 02 02", ddpHeader(4, [ramp(4)])),
  localTalk("01 02 81"),
  localTalk("01 02 01 00"),
  localTalk("01 02 02 00"),
];

const decnet = (...data: Field[]) => overEthernet(0x6003, le16(bytes(data).length), data);
const station = (node: number) => ["aa000400", le16(node)];
const shortData = (...nsp: Field[]) => decnet("02", le16(0x0401), le16(0x0802), "03", nsp);
const LINK = "0102 0304";

export const DECNET_PACKETS = [
  decnet("01", le16(0x0401), "06 4002 020001 0f00 00"),
  decnet("01", le16(0x0401), "09 4002 020001 0f00 00"),
  decnet("03", le16(0x0401), "02 4142"),
  decnet("05", le16(0x0401), "02 aaaa"),
  decnet("07", le16(0x0401), "00 0200 0100 0304 0508 0000"),
  decnet("09", le16(0x0401), "00 0200 0100 0304 0508 0000"),
  decnet(
    "0b 020001",
    station(0x0401),
    "02 da05 40 00 0f00 00 0f",
    ramp(7),
    "07",
    station(0x0402),
    "c0",
  ),
  decnet("0d 020001", station(0x0401), "03 da05 00", ramp(8), station(0x0402), "0f00 00 02 aaaa"),
  decnet("0f", ramp(8)),
  decnet("81 2e 0000", station(0x0401), "0000", station(0x0802), "00 02 00 00", "04", LINK, "0580"),
  decnet("1e 0000", station(0x0401), "0000", station(0x0802), "00 02 00 00", "24 0102"),
  decnet("04", ramp(8)),
  ...[0x00, 0x20, 0x40, 0x60, 0x30].flatMap((flags) => [
    shortData(u8(flags), LINK, "0700 4142"),
    shortData(u8(flags), LINK, "0580 06b0 0700 4142"),
  ]),
  ...["00 05", "01 05", "06 fb", "03 00", "08 01"].map((flow) =>
    shortData("10", LINK, "0590 0700", flow)
  ),
  shortData("04", LINK, "0590 06a0"),
  shortData("14", LINK, "0580 06b0"),
  shortData("14", LINK, "0580"),
  shortData("24 0102"),
  shortData("34", LINK),
  shortData("08"),
  ...[0x18, 0x68, 0x28].flatMap((flags) =>
    ["01 00", "05 01", "09 02", "0d 03"].map((options) =>
      shortData(u8(flags), LINK, options, "b505 00")
    )
  ),
  ...[0x38, 0x48].map((flags) => shortData(u8(flags), LINK, "2a00 00")),
  shortData("58", LINK),
  shortData("0c", LINK),
  shortData("70", LINK),
];
