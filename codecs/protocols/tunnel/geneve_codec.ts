// Geneve (RFC 8926 §3).

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Given, Plainly } from "../../define/definition.ts";
import { field } from "../../define/field.ts";
import { RecordFormat } from "../../define/record.ts";
import { hexText } from "../../define/values.ts";
import { ETHER_BRIDGED } from "../numbers.ts";

/** The bit of an option's type that says that it must be understood. */
export const CRITICAL = 0x80;

const optionFields = {
  /** Whose option it is. */
  class: field.u16(),
  /** Its type within the class. From 0x80 on, it is critical. */
  type: field.u8(),
  reserved: field.bits(3).hidden(),
  size: field.bits(5, { scale: 4, bias: 4, measures: "header" }).hidden(),
  /** The builder pads it with zeros to a multiple of 4 bytes. */
  data: field.bytes({ align: 4 }),
};
export const OPTION = new RecordFormat("geneve.options", optionFields);

/** An option of Geneve. */
export type GeneveOption = Plainly<typeof optionFields>;

/** Geneve, which carries an Ethernet frame or an IP packet. */
export const geneve = defineCodec({
  name: "geneve",
  udpPort: [6081],
  fields: {
    /** The version. */
    version: field.bits(2, { wireshark: "geneve.version" }).hidden(),
    /** The size of the header with its options, in bytes: a multiple of 4. */
    headerSize: field.bits(6, { scale: 4, bias: 8, measures: "header" }).hidden(),
    /** Whether it carries a control message. */
    oam: field.flag({ wireshark: "geneve.flags.oam" }),
    /** Whether an option is critical. It follows the options. */
    critical: field.flag({ wireshark: "geneve.flags.critical" }),
    /** The other flags. */
    flags: field.bits(6).hidden(),
    /** The EtherType of what follows. */
    protocol: field.u16({
      selects: ["tunnelType", "etherType"],
      default: ETHER_BRIDGED,
      hex: true,
      wireshark: "geneve.proto_type",
    }),
    /** The network identifier, 24 bits. */
    vni: field.u24({ hex: true, wireshark: "geneve.vni" }),
    /** The byte that must be zero. */
    reserved: field.u8().hidden(),
    /** The options. */
    options: field.parsed<GeneveOption[], readonly Given<typeof optionFields>[]>(),
  },
  step(cursor, { version }): void {
    if (version !== 0) cursor.malformed("its version is not 0");
  },
  parse(value, cursor): void {
    value.options = [];
    OPTION.readAll(value.options, cursor, cursor.size, headerSizeAt(cursor.bytes, cursor.at));
  },
  emit(value, _frame, old): Uint8Array {
    const options = OPTION.writeAll(value.options);
    if (value.critical === old?.critical) {
      value.critical = value.options?.some(({ type = 0 }) => type >= CRITICAL);
    }
    return options;
  },
  wireshark: {
    "geneve.flags": (_, cursor) => hexText(cursor.u8(1), 2),
    "geneve.option.class": ({ options }) => options.map((option) => hexText(option.class, 4)),
    "geneve.option.type": ({ options }) => options.map(({ type }) => hexText(type, 2)),
  },
});

/** The size that the header at `bytes[at]` claims, with its options. */
export function headerSizeAt(bytes: Uint8Array, at: number): number {
  return geneve.format.headerLength!.number(bytes, at);
}

/** A Geneve header. */
export type Geneve = ValueOf<typeof geneve>;
