import { ascii, join, overUdp, type Piece, range, tlv8 } from "./application_parts.ts";

const element = (tag: number, ...content: Piece[]) => tlv8(tag, join(...content));
const sequence = (...content: Piece[]) => element(0x30, ...content);
const integer = (value: number) => element(2, value);
const string = (text: string) => element(4, ascii(text));
const NULL = "0500", SYSTEM_NAME = element(6, "2b06010201010500");

const pdu = (type: number, status: number, index: number, ...bindings: Piece[]) =>
  element(0xa0 + type, integer(7), integer(status), integer(index), sequence(...bindings));
const message = (version: number, community: string, body: Piece) =>
  overUdp(161, sequence(integer(version), string(community), body));
const response = (...values: Piece[]) =>
  message(1, "public", pdu(2, 0, 0, ...values.map((value) => sequence(element(6, "2b06"), value))));
const trap = (generic: number) =>
  element(0xa4, SYSTEM_NAME, "4004c0000201", integer(generic), integer(3), "430109", sequence());
const version3 = (flags: string, model: number, scoped: Piece) =>
  overUdp(
    161,
    sequence(
      integer(3),
      sequence(integer(1), integer(99), element(4, flags), integer(model)),
      element(
        4,
        sequence(string("e"), integer(1), integer(2), string("user"), string(""), string("")),
      ),
      scoped,
    ),
  );

/** A request for the objects with these encoded identifiers. */
export const snmpGet = (...ids: string[]) =>
  message(0, "public", pdu(0, 0, 0, ...ids.map((id) => sequence(element(6, id), NULL))));

export const SNMP = [
  snmpGet("2b06010201010500", "2b060104018f6501", "8837", "00"),
  ...range(0, 9).map((type) =>
    message(1, "private", pdu(type, 2, 1, sequence(SYSTEM_NAME, "020101")))
  ),
  message(0, "\x01", pdu(5, 0, 0)),
  message(0, "", pdu(2, 99, 0)),
  message(0, "", pdu(2, 0, 1)),
  message(2, "public", NULL),
  ...[0, 6, 9].map((generic) => message(0, "public", trap(generic))),
  response("0202ff01", string("text"), "04020001", NULL, SYSTEM_NAME, "4004c0000201", "400101"),
  response("410500ffffffff", "460900ffffffffffffffff", "44026162", "8000", "8100", "8200", "8300"),
  response("010101", "3000", "2200", "a000", "c00101", "6000", "4700"),
  response("0200"),
  version3("04", 3, sequence(string("\x80e"), string("context"), pdu(8, 0, 0))),
  version3("07", 3, string("\x01\x02")),
  version3("02", 3, NULL),
  version3("", 3, NULL),
  version3("00", 2, NULL),
  ...["", "30", "3005", "308400", "3f810100", "0500", "30810302010000"].map((bytes) =>
    overUdp(162, bytes)
  ),
];
