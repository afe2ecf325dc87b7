// The header of GTP version 1, as user data has it (3GPP TS 29.281 §5).

import { alignUp, concatBytes, NO_BYTES } from "../../base/bytes.ts";
import { OptionError } from "../../base/errors.ts";
import { checkList } from "../../define/checks.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import { RecordFormat } from "../../define/record.ts";
import { hexText } from "../../define/values.ts";
import { selectIp } from "../link/shims.ts";
import { ETHER_ARP, ETHER_IPV4, ETHER_IPV6, VLAN_TYPES } from "../numbers.ts";

const SIZE = 8, USER_DATA = 0xff, VERSION_AND_TYPE = 3, HAS_EXTENSIONS = 4, UNIT = 4;
const PDU_SESSION = 0x85, QFI = 0x3f; // TS 38.415 §5.5.2
const ETHERNET_TYPE = 12, FRAME_TYPES = [ETHER_IPV4, ETHER_IPV6, ETHER_ARP, ...VLAN_TYPES];

/** An extension header of GTP. */
export interface GtpExtension {
  /** Its type, which the header before it holds. */
  type: number;
  /** Its content. The builder pads it with zeros, to 2 bytes less than a multiple of 4. */
  data: Uint8Array;
}

/** It checks an extension. On the wire, each type stands before the length, in the header before. */
const EXTENSION = new RecordFormat("gtp.extensions", { type: field.u8(), data: field.bytes() });

/** Gives the offset past the extension headers, and adds them to a list if there is one. */
function walkExtensions(cursor: Cursor, into?: GtpExtension[]): number {
  let at = cursor.size;
  if (!(cursor.u8(0) & HAS_EXTENSIONS)) return at;
  for (let type; (type = cursor.u8(at - 1)) !== 0;) {
    const size = UNIT * cursor.u8(at);
    if (size === 0) cursor.malformed("an extension header has no length");
    into?.push({ type, data: cursor.copy(at + 1, size - 2) });
    at += size;
  }
  return at;
}

/** The chain of extensions, from the first type to the zero that ends it. */
function chainOf(extensions: readonly GtpExtension[]): Uint8Array {
  const links = extensions.map((extension) => {
    const record = EXTENSION.write(extension), size = alignUp(record.length + 1, UNIT);
    if (record[0] === 0 || size > 0xff * UNIT) {
      throw new OptionError(EXTENSION.path, "each needs a type above 0, and at most 1018 bytes");
    }
    const link = new Uint8Array(size);
    link.set([record[0], size / UNIT]);
    link.set(record.subarray(1), 2);
    return link;
  });
  return concatBytes([...links, Uint8Array.of(0)]);
}

function sessionOf(extensions: readonly GtpExtension[]): GtpExtension | undefined {
  return extensions.find(({ type }) => type === PDU_SESSION);
}

function withQfi(extensions: readonly GtpExtension[], qfi: number): GtpExtension[] {
  const old = sessionOf(extensions), [first = 0, second = 0, ...rest] = old?.data ?? [];
  const session = { type: PDU_SESSION, data: Uint8Array.of(first, second & ~QFI | qfi, ...rest) };
  return old ? extensions.map((one) => one === old ? session : one) : [...extensions, session];
}

/** Nothing in the header says what a session carries, so this goes by the look of it. */
function selectUserData(cursor: Cursor): void {
  selectIp(cursor);
  if (cursor.selector !== 0 || !cursor.has(cursor.size + ETHERNET_TYPE, 2)) return;
  if (FRAME_TYPES.includes(cursor.u16(cursor.size + ETHERNET_TYPE))) cursor.follow("ethernet");
}

/** GTP-U, which carries a mobile user's packets. Of other GTPv1 messages, it is the header. */
export const gtp = defineCodec({
  name: "gtp",
  udpPort: [2152, 2123],
  fields: {
    /** The version. */
    version: field.bits(3, { default: 1, wireshark: "gtp.flags.version" }).hidden(),
    /** It is clear in GTP', the charging protocol. */
    protocolType: field.flag({ default: true, wireshark: "gtp.flags.payload" }).hidden(),
    /** The bit that must be clear. */
    reserved: field.flag().hidden(),
    /** The E flag, which follows `extensions`. */
    hasExtensions: field.flag({ wireshark: "gtp.flags.e" }).hidden(),
    /** Whether `sequence` counts. */
    hasSequence: field.flag({ wireshark: "gtp.flags.s" }),
    /** Whether `npdu` counts. */
    hasNpdu: field.flag({ wireshark: "gtp.flags.pn" }),
    /** The kind of message: 255 for user data, 1 and 2 for an echo. */
    type: field.u8({ default: USER_DATA, hex: true, wireshark: "gtp.message" }),
    /** The size of header and payload, which is 8 more than the number on the wire. */
    packetSize: field.u16({ measures: "packet", bias: SIZE }).hidden(),
    /** The tunnel endpoint identifier. */
    teid: field.u32({ hex: true, wireshark: "gtp.teid" }),
    /** The sequence number. */
    sequence: field.u16().when("hasSequence", "hasNpdu", "hasExtensions"),
    /** The N-PDU number. */
    npdu: field.u8().when("hasNpdu", "hasSequence", "hasExtensions"),
    /** The type of the first extension. */
    nextExtension: field.u8().when("hasExtensions", "hasSequence", "hasNpdu").hidden(),
    /** The extension headers. */
    extensions: field.parsed<GtpExtension[], readonly GtpExtension[]>(),
    /** In 5G, the QoS flow identifier of the PDU session container among them. */
    qfi: field.parsed<number | undefined>(),
  },
  recognize: (cursor) => cursor.has(0, 1) && cursor.u8(0) >> 4 === VERSION_AND_TYPE,
  step(cursor, { type }): void {
    cursor.size = walkExtensions(cursor);
    if (type === USER_DATA) selectUserData(cursor);
  },
  parse(value, cursor): void {
    value.extensions = [];
    walkExtensions(cursor, value.extensions);
    const session = sessionOf(value.extensions);
    if (session) value.qfi = session.data[1] & QFI;
  },
  emit(value, frame, old): Uint8Array {
    let extensions = checkList(value.extensions ?? [], EXTENSION.path);
    if (value.qfi !== old?.qfi) extensions = withQfi(extensions, frame.fit("qfi", value.qfi!, 6));
    if (!old && extensions.length === 0) return NO_BYTES;
    const chain = chainOf(extensions);
    if (value.hasExtensions === old?.hasExtensions) value.hasExtensions = extensions.length > 0;
    if (value.nextExtension === old?.nextExtension) value.nextExtension = chain[0];
    return chain.subarray(1);
  },
  wireshark: {
    "gtp.flags": (_, cursor) => hexText(cursor.u8(0), 2),
    "gtp.length": (_, cursor) => cursor.u16(2),
    "gtp.seq_number": ({ hasSequence, sequence }) => hasSequence ? hexText(sequence, 4) : undefined,
    "gtp.npdu_number": ({ hasNpdu, npdu }) => hasNpdu ? hexText(npdu, 2) : undefined,
    "gtp.ext_hdr.length": ({ extensions }) => extensions.map(({ data }) => data.length + 2 >> 2),
    "gtp.ext_hdr.pdu_ses_con.pdu_type": ({ extensions }) => {
      const session = sessionOf(extensions);
      return session && session.data[0] >> 4;
    },
    "gtp.ext_hdr.pdu_ses_con.qos_flow_id": ({ qfi }) => qfi,
  },
});

/** A GTP header. */
export type Gtp = ValueOf<typeof gtp>;
