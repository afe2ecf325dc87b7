// NTP (RFC 5905), with its control messages (RFC 9327) and ntpd's private ones.

import { formatIpv4, parseIpv4 } from "../../../base/addresses.ts";
import { alignUp } from "../../../base/bytes.ts";
import { checkKeys, checkList, refuse } from "../../../define/checks.ts";
import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import type { Cursor } from "../../../define/cursor.ts";
import { field } from "../../../define/field.ts";
import { hexText } from "../../../define/values.ts";
import { bytesOfText, textOfBytes } from "../../shapes/escapes.ts";
import * as shape from "../../shapes/shape.ts";
import { duration, shownTime, timestamp } from "./timestamps.ts";
import * as wire from "./wire.ts";

const { CONTROL_MODE, HEADER_SIZE, KEY_ID_SIZE, PRIVATE_MODE, REFERENCE_ID, STRATUM } = wire;
const NTP_PORT = 123, ID_SIZE = 4, EXTENSION_HEADER_SIZE = 4, LEAST_EXTENSION = 16;
/** What is no longer than this is a key and its digest, and no extension (RFC 7822 §7.5). */
const LONGEST_MAC = KEY_ID_SIZE + wire.SHA1_SIZE;
const MODES = { symmetricActive: 1, symmetricPassive: 2, client: 3, server: 4, broadcast: 5 };

/** An extension field (RFC 7822 §3). */
export interface NtpExtension {
  /** Its type. */
  type: number;
  /** Its value. The builder pads it with zeros. */
  data: Uint8Array;
}

const modeAt = (cursor: Cursor) => cursor.u8(0) & wire.MODE_MASK;
const leap = field.bits(2, { wireshark: "ntp.flags.li" });
const version = (usual: number) => field.bits(3, { default: usual, wireshark: "ntp.flags.vn" });
const firstByte = { "ntp.flags": (_: unknown, cursor: Cursor) => hexText(cursor.u8(0), 2) };

const referenceId = field.custom(ID_SIZE, {
  fromBytes(bytes, at, end): string {
    if (bytes[at - REFERENCE_ID + STRATUM] > 1) return formatIpv4(bytes, at);
    while (end > at && bytes[end - 1] === 0) end--;
    return textOfBytes(bytes, at, end);
  },
  toBytes: (id: string, path) =>
    typeof id === "string"
      ? parseIpv4(id) ?? Uint8Array.from(bytesOfText(id))
      : refuse(path, id, "an IPv4 address or up to four letters"),
}, { at: REFERENCE_ID });

function writeExtension(
  target: shape.Target,
  extension: NtpExtension,
  least: number,
  path: string,
): void {
  checkKeys(extension, ["type", "data"], path);
  const value = new shape.Target();
  shape.bytes.write(value, extension.data, `${path}.data`);
  const used = EXTENSION_HEADER_SIZE + value.bytes.length, size = Math.max(least, alignUp(used, 4));
  target.number(2, extension.type, `${path}.type`);
  target.number(2, size, `${path}.data`);
  target.add(value.bytes);
  target.add(new Uint8Array(size - used));
}

/** An NTP time message. By default a client's request in version 4. */
export const ntp = defineCodec({
  name: "ntp",
  udpPort: [NTP_PORT],
  size: "rest",
  recognize: (cursor) => modeAt(cursor) < CONTROL_MODE,
  fields: {
    /** 1 or 2 if the day's last minute has 61 or 59 seconds, and 3 if the clock is not set. */
    leap,
    /** The version. */
    version: version(4),
    /** The sender's role. */
    mode: field.named(3, MODES, { default: "client", wireshark: "ntp.flags.mode" }),
    /** The distance from a reference clock, or 0 for none. */
    stratum: field.u8({ at: STRATUM, wireshark: "ntp.stratum" }),
    /** The seconds between messages, as a power of two. */
    poll: field.i8({ at: wire.POLL }),
    /** The clock's precision in seconds, as a power of two. */
    precision: field.i8({ at: wire.PRECISION }),
    /** The round trip to the reference clock, in seconds. */
    rootDelay: duration(wire.ROOT_DELAY),
    /** The error up to there, in seconds. */
    rootDispersion: duration(wire.DISPERSION),
    /** Up to stratum 1 a code, such as `GPS` or `RATE`. From 2 on, an IPv4 address. */
    referenceId,
    /** When the clock was last set. Each time is ISO 8601 text in UTC, or `""` for none. */
    referenceTime: timestamp(wire.REFERENCE),
    /** When the request left the client. */
    originTime: timestamp(wire.ORIGIN),
    /** When it reached the server. */
    receiveTime: timestamp(wire.RECEIVE),
    /** When this message left. */
    transmitTime: timestamp(wire.TRANSMIT),
    /** The extension fields. */
    extensions: field.parsed<NtpExtension[] | undefined, readonly NtpExtension[]>(),
    /** The key that authenticates the message. */
    keyId: field.parsed<number | undefined>(),
    /** The digest made with it. The builder does not compute it. */
    digest: field.parsed<Uint8Array | undefined>(),
  },
  parse(value, cursor): void {
    const wireSize = cursor.wireEnd - cursor.at;
    let at = HEADER_SIZE;
    while (wireSize - at > LONGEST_MAC) {
      const size = cursor.u16(at + 2);
      if (size < LEAST_EXTENSION || size % 4 !== 0 || at + size > wireSize) break;
      const data = cursor.copy(at + EXTENSION_HEADER_SIZE, size - EXTENSION_HEADER_SIZE);
      (value.extensions ??= []).push({ type: cursor.u16(at), data });
      at += size;
    }
    if (at === wireSize) return;
    value.keyId = cursor.u32(at);
    at += KEY_ID_SIZE;
    if (at < wireSize) value.digest = cursor.copy(at, wireSize - at);
  },
  emit({ extensions = [], keyId, digest }): Uint8Array {
    const target = new shape.Target(), isSigned = keyId !== undefined || digest !== undefined;
    for (const [n, extension] of checkList(extensions, "ntp.extensions").entries()) {
      const endsMessage = n === extensions.length - 1 && !isSigned;
      const least = endsMessage ? LONGEST_MAC + 4 : LEAST_EXTENSION;
      writeExtension(target, extension, least, `ntp.extensions[${n}]`);
    }
    if (isSigned) target.number(KEY_ID_SIZE, keyId ?? 0, "ntp.keyId");
    shape.bytes.write(target, digest, "ntp.digest");
    return Uint8Array.from(target.bytes);
  },
  wireshark: {
    ...firstByte,
    "ntp.ppoll": (_, cursor) => cursor.u8(wire.POLL),
    "ntp.precision": (_, cursor) => cursor.u8(wire.PRECISION),
    "ntp.rootdelay": (_, cursor) => cursor.u32(wire.ROOT_DELAY),
    "ntp.rootdispersion": (_, cursor) => cursor.u32(wire.DISPERSION),
    "ntp.refid": (_, cursor) => cursor.copy(REFERENCE_ID, ID_SIZE),
    "ntp.reftime": (_, cursor) => shownTime(cursor, wire.REFERENCE),
    "ntp.org": (_, cursor) => shownTime(cursor, wire.ORIGIN),
    "ntp.rec": (_, cursor) => shownTime(cursor, wire.RECEIVE),
    "ntp.xmt": (_, cursor) => shownTime(cursor, wire.TRANSMIT),
    "ntp.ext.type": ({ extensions }) => extensions?.map(({ type }) => hexText(type, 4)),
    "ntp.keyid": ({ keyId }) => keyId?.toString(16).padStart(8, "0"),
    "ntp.mac": ({ digest }) => digest,
  },
});

/** An NTP time message. */
export type Ntp = ValueOf<typeof ntp>;

/** An NTP control message (mode 6), as `ntpq` sends. */
export const ntpControl = defineCodec({
  name: "ntpControl",
  udpPort: [NTP_PORT],
  recognize: (cursor) => modeAt(cursor) === CONTROL_MODE,
  fields: {
    /** As in a time message. */
    leap,
    /** The version. */
    version: version(2),
    /** Always 6. */
    mode: field.bits(3, { default: CONTROL_MODE, wireshark: "ntp.flags.mode" }).hidden(),
    /** Whether it is a response. */
    response: field.flag({ at: wire.CONTROL_FLAGS, wireshark: "ntp.ctrl.flags2.r" }),
    /** Whether the command failed. */
    error: field.flag({ wireshark: "ntp.ctrl.flags2.error" }),
    /** Whether more fragments follow. */
    more: field.flag({ wireshark: "ntp.ctrl.flags2.more" }),
    /** The command. */
    opcode: field.bits(5, { wireshark: "ntp.ctrl.flags2.opcode" }),
    /** Pairs a response with its command. */
    sequence: field.u16({ at: wire.CONTROL_SEQUENCE, wireshark: "ntp.ctrl.sequence" }),
    /** The status word. */
    status: field.u16(),
    /** The peer that it is about, or 0 for the system. */
    associationId: field.u16(),
    /** Where this fragment's data belongs. */
    dataOffset: field.u16({ wireshark: "ntp.ctrl.offset" }),
    /** The size of the data. */
    count: field.u16({ at: wire.CONTROL_COUNT, wireshark: "ntp.ctrl.count" }).hidden(),
    /** The data. Any padding and digest are the layer's payload. */
    data: field.bytes({ length: "count" }),
  },
  wireshark: firstByte,
});

/** The header of a private message of ntpd (mode 7), as `ntpdc` sends. Its items are the payload. */
export const ntpPrivate = defineCodec({
  name: "ntpPrivate",
  udpPort: [NTP_PORT],
  recognize: (cursor) => modeAt(cursor) === PRIVATE_MODE,
  fields: {
    /** Whether it is a response. */
    response: field.flag({ wireshark: "ntp.priv.flags.r" }),
    /** Whether more packets follow. */
    more: field.flag({ wireshark: "ntp.priv.flags.more" }),
    /** The version. */
    version: version(2),
    /** Always 7. */
    mode: field.bits(3, { default: PRIVATE_MODE, wireshark: "ntp.flags.mode" }).hidden(),
    /** Whether a digest follows. */
    authenticated: field.flag({ wireshark: "ntp.priv.auth" }),
    /** The number of this packet in a response. */
    sequence: field.bits(7, { wireshark: "ntp.priv.seq" }),
    /** Whose request codes these are: 3 is ntpd's. */
    implementation: field.u8({ default: 3, wireshark: "ntp.priv.impl" }),
    /** The request: 42 is `monlist`. */
    requestCode: field.u8({ wireshark: "ntp.priv.reqcode" }),
    /** The error code. */
    error: field.bits(4),
    /** How many items follow. */
    itemCount: field.bits(12),
    /** The bits that must be zero. */
    reserved: field.bits(4).hidden(),
    /** The size of each item. */
    itemSize: field.bits(12),
  },
  wireshark: firstByte,
});
