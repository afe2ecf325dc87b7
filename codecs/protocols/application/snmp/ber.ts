// The part of ASN.1's basic encoding rules that SNMP uses (X.690, RFC 3417 §8).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { isPrintable } from "../../common/characters.ts";
import { printObjectId } from "./objects.ts";

// deno-fmt-ignore
export type Kind =
  | "integer" | "string" | "null" | "oid" | "sequence" | "address" | "unsigned" | "counter64"
  | "exception" | "pdu" | "octets" | "unknown";

const UNIVERSAL = 0, APPLICATION = 1, CONTEXT = 2, CONSTRUCTED = 0x20, TAG = 0x1f, MORE = 0x80;
const SEQUENCE = 16, ADDRESS_SIZE = 4;

// deno-fmt-ignore
const PDU_NAMES = [
  "GetRequest", "GetNextRequest", "GetResponse", "SetRequest", "Trap", "GetBulk", "Inform",
  "V2Trap", "Report",
];
const EXCEPTIONS = ["noSuchObject", "noSuchInstance", "endOfMibView"];
/** For each class: the letter that it prints as, its tags' names, and the primitive tags' kinds. */
// deno-fmt-ignore
const CLASSES: { letter: string; tags: string[]; kinds: Record<number, Kind> }[] = [
  {
    letter: "U",
    tags: [
      "U-0", "Boolean", "Integer", "Bitstring", "String", "Null", "ObjID", "ObjectDes", "U-8",
      "U-9", "U-10", "U-11", "U-12", "U-13", "U-14", "U-15", "Sequence", "Set",
    ],
    kinds: { 2: "integer", 4: "string", 5: "null", 6: "oid" },
  },
  {
    letter: "x",
    tags: ["IpAddress", "Counter", "Gauge", "TimeTicks", "Opaque", "C-5", "Counter64"],
    kinds: { 0: "address", 1: "unsigned", 2: "unsigned", 3: "unsigned", 6: "counter64" },
  },
  { letter: "x", tags: PDU_NAMES, kinds: { 0: "exception", 1: "exception", 2: "exception" } },
  { letter: "x", tags: ["P-0"], kinds: {} },
];

/** Walks the elements in `at..end`. It prints what is wrong with one as it meets it. */
export class Elements {
  kind: Kind = "unknown";
  tag = 0;
  /** The offset and size of the current element's content. */
  value = 0;
  size = 0;

  constructor(readonly packet: Reader, readonly out: Sink, public at: number, public end: number) {}

  /** The bytes after the current element. */
  get left(): number {
    return this.end - this.at;
  }

  /** The elements inside the current one. */
  inside(): Elements {
    return new Elements(this.packet, this.out, this.value, this.value + this.size);
  }

  #fail(remark: string): false {
    this.out.text(remark);
    return false;
  }

  #cut(): false {
    this.out.cut(this.packet);
    return false;
  }

  /** Moves to the next element, and says whether there is a sound one. */
  next(): boolean {
    const { packet, out, end } = this;
    if (this.at >= end) return this.#fail("[nothing to parse]");
    const first = packet.u8(this.at++), form = first & CONSTRUCTED ? "C" : "P";
    let tag = first & TAG;
    if (tag === TAG) {
      for (tag = 0; packet.u8(this.at) & MORE; tag = tag << 7 | packet.u8(this.at++) & ~MORE) {
        if (this.at >= end) return this.#fail("[Xtagfield?]");
      }
      if (this.at >= end) return this.#fail("[Xtagfield?]");
      tag = (tag << 7 | packet.u8(this.at++)) & 0xff; // tcpdump keeps only a byte.
    }
    if (this.at >= end) return this.#fail("[no asnlen]");
    if (!this.#readSize()) return false;
    if (tag >= CLASSES[first >> 6].tags.length) {
      out.text("[id?").text(form).text("/x/").dec(tag);
      return this.#fail("]");
    }
    if (!packet.has(this.at, this.size)) return this.#cut();
    this.tag = tag;
    this.value = this.at;
    this.at += this.size;
    this.kind = first & CONSTRUCTED
      ? this.#constructedKind(first >> 6)
      : this.#plainKind(first >> 6);
    return this.kind !== "integer" || this.size > 0 || this.#fail("[asnlen=0]");
  }

  #readSize(): boolean {
    const { packet, out } = this;
    let size = packet.u8(this.at++);
    if (size & MORE) {
      const width = size & ~MORE;
      if (this.left < width) {
        out.text("[asnlen? ").dec(this.left).text("<").dec(width);
        return this.#fail("]");
      }
      if (!packet.has(this.at, width)) return this.#cut();
      size = this.#number(this.at, width, 0) >>> 0;
      this.at += width;
    }
    this.size = size;
    if (size <= this.left) return true;
    out.text("[len").dec(this.left).text("<asnlen").dec(size);
    return this.#fail("]");
  }

  #constructedKind(tagClass: number): Kind {
    if (tagClass === CONTEXT) return "pdu";
    if (tagClass === UNIVERSAL && this.tag === SEQUENCE) return "sequence";
    const { letter, tags } = CLASSES[tagClass];
    this.out.text("C/").text(letter).text("/").text(tags[this.tag]);
    return "octets";
  }

  #plainKind(tagClass: number): Kind {
    const { letter, tags, kinds } = CLASSES[tagClass], kind = kinds[this.tag];
    if (kind !== undefined || tagClass === CONTEXT) return kind ?? "unknown";
    this.out.text("[P/").text(tagClass === APPLICATION ? "A" : letter).text("/");
    this.out.text(tags[this.tag]).text("]");
    return "octets";
  }

  /** Like `next`, for an element that must be of one kind. Another prints after `complaint`. */
  expect(kind: Kind, complaint: string): boolean {
    if (!this.next()) return false;
    if (this.kind === kind) return true;
    this.out.text(complaint);
    this.print();
    return false;
  }

  #number(at: number, size: number, initial: number): number {
    for (let i = 0; i < size; i++) initial = initial << 8 | this.packet.u8(at + i);
    return initial;
  }

  /** The low 32 bits of an integer. */
  get integer(): number {
    return this.#number(this.value, this.size, this.packet.i8(this.value) >> 7);
  }

  /** The numbers of an object identifier. */
  get arcs(): number[] {
    const arcs: number[] = [];
    for (let i = 0, arc = 0; i < this.size; i++) {
      const byte = this.packet.u8(this.value + i);
      arc = arc << 7 | byte & ~MORE;
      if (byte & MORE) continue;
      if (arcs.length === 0) {
        arcs.push(Math.min(2, Math.floor((arc >>> 0) / 40)));
        arc -= 40 * arcs[0];
      }
      arcs.push(arc >>> 0);
      arc = 0;
    }
    return arcs;
  }

  /** Prints the content as `_80_00`. */
  printOctets(): void {
    if (this.size > 0) this.out.text("_").hexBytes(this.packet, this.value, this.size, "_");
  }

  #printString(): void {
    const { packet, out, value, size } = this;
    for (let i = 0; i < size; i++) {
      if (!isPrintable(packet.u8(value + i))) return void out.hexBytes(packet, value, size, "_");
    }
    out.text('"').printable(packet, value, size).text('"');
  }

  /** Prints the current element's value. */
  print(): void {
    const { packet, out, value, size } = this;
    switch (this.kind) {
      case "integer":
        return void out.dec(this.integer);
      case "unsigned":
        return void out.dec(this.#number(value, size, 0) >>> 0);
      case "counter64": {
        const low = Math.min(size, 4), high = this.#number(value, size - low, 0) >>> 0;
        return void out.big(BigInt(high) << 32n | BigInt(this.#number(value, size, 0) >>> 0));
      }
      case "string":
        return this.#printString();
      case "octets":
        return this.printOctets();
      case "oid":
        return printObjectId(this.arcs, packet.options.numeric, out);
      case "address":
        if (size !== ADDRESS_SIZE) out.text("[inetaddr len!=4]");
        for (let i = 0; i < size; i++) out.text(i > 0 ? "." : "").dec(packet.u8(value + i));
        return;
      case "sequence":
        return void out.text("Seq(").dec(size).text(")");
      case "pdu":
        return void out.text(PDU_NAMES[this.tag]).text("(").dec(size).text(")");
      case "exception":
        return void out.text("[").text(EXCEPTIONS[this.tag]).text("]");
      case "unknown":
        out.text("[BE_ANY!?]");
    }
  }

  /** Prints `[2 extra after WHAT]` if bytes follow the current element. */
  printExtra(what: string): void {
    if (this.left > 0) this.out.text("[").dec(this.left).text(" extra after ").text(what).text("]");
  }
}
