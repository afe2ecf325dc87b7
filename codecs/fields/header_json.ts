// A header's fields as members of a JSON object.

import type { Format, Values } from "../define/format.ts";
import type { Slot } from "../define/slot.ts";
import { type JsonSink, Literal } from "./json_sink.ts";

const QUOTE = 0x22;
/** What a layer says of itself, which no field may hide. */
const TAKEN_KEYS = ["offset", "quoted"];
/** More than any number or address takes. */
const VALUE_SIZE = 64;

const NUMBER = 0, IPV4 = 1, IPV6 = 2, MAC = 3, BYTES = 4, OTHER = 5;
const WAYS: Readonly<Record<string, number>> = {
  number: NUMBER,
  ipv4: IPV4,
  ipv6: IPV6,
  mac: MAC,
  bytes: BYTES,
};

interface Member {
  slot: Slot;
  /** `,"ttl":` */
  key: Literal;
  way: number;
}

function memberOf(format: Format, slot: Slot): Member {
  const { name, spec } = slot;
  const key = TAKEN_KEYS.includes(name)
    ? `${format.name}${name[0].toUpperCase()}${name.slice(1)}`
    : name;
  const way = spec.fromNumber ? OTHER : WAYS[spec.kind] ?? OTHER;
  return { slot, key: new Literal(`,"${key}":`), way };
}

export class HeaderJson {
  #format: Format;
  #stored: Member[];
  #parsed: Member[];
  #room: number;

  constructor(format: Format) {
    const members = [...format.slots.values()].filter(({ spec }) => !spec.hidden)
      .map((slot) => memberOf(format, slot));
    this.#format = format;
    this.#stored = members.filter(({ slot }) => slot.spec.kind !== "parsed");
    this.#parsed = members.filter(({ slot }) => slot.spec.kind === "parsed");
    this.#room = members.reduce((sum, { key }) => sum + key.size + VALUE_SIZE, 0);
  }

  /** Whether {@link HeaderJson.writeParsed} has anything to write. */
  get hasParsed(): boolean {
    return this.#parsed.length > 0;
  }

  /** Writes the stored fields of the header at `at`, whose fixed part must be there. */
  writeStored(bytes: Uint8Array, at: number, end: number, out: JsonSink): void {
    const members = this.#stored;
    this.#format.place(bytes, at, end);
    out.reserve(this.#room);
    for (let n = 0; n < members.length; n++) {
      const { slot, key, way } = members[n], first = at + slot.first;
      if (!slot.present) continue;
      out.literal(key);
      if (way === NUMBER) out.dec(slot.number(bytes, at));
      else if (way === IPV4) out.byte(QUOTE).dottedQuad(bytes, first).byte(QUOTE);
      else if (way === IPV6) out.byte(QUOTE).colonHex(bytes, first).byte(QUOTE);
      else if (way === MAC) out.byte(QUOTE).macAt(bytes, first).byte(QUOTE);
      else if (way === BYTES) {
        out.hexString(bytes, first, Math.min(end, at + slot.past)).reserve(this.#room);
      } else out.value(slot.get(bytes, at, end)).reserve(this.#room);
    }
  }

  writeParsed(values: Values, out: JsonSink): void {
    for (const { slot, key } of this.#parsed) {
      const value = values[slot.name];
      if (value !== undefined) out.reserve(key.size).literal(key).value(value);
    }
  }
}
