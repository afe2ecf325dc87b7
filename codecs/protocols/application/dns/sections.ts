// The questions and records of a DNS message, as values and back.

import { pooledCopy } from "../../../base/bytes.ts";
import { checkFlag, checkKeys, checkList, wholeNumber } from "../../../define/checks.ts";
import type { Cursor } from "../../../define/cursor.ts";
import { shortName } from "../../shapes/domain_name.ts";
import * as shape from "../../shapes/shape.ts";
import type { AnyShape, Read, Target, Written } from "../../shapes/shape.ts";
import { DATA, ednsOptions, recordClass, recordType, type TypeName } from "./record_data.ts";
import * as wire from "./wire.ts";

const { ADDITIONALS, DNSSEC_OK, HEADER_SIZE, INTERNET, MULTICAST_FLAG, QUESTIONS } = wire;
const { OPT } = wire.CLASSIC_TYPES, DEFAULT_TTL = 300, DEFAULT_UDP_SIZE = 1232;

/** A record type: its name, such as `"AAAA"`, or the number of one that has none. */
export type DnsType = TypeName | number;

/** A question. */
export interface DnsQuestion {
  /** With no closing dot. The root is `"."`. */
  name: string;
  /** What is asked for. */
  type: DnsType;
  /** Left out where it is `"IN"`. */
  class?: Read<typeof recordClass>;
  /** The top bit of the class, by which multicast DNS asks for a unicast reply. */
  unicast?: boolean;
}

/** What all records have. */
export interface DnsRecordHead {
  /** With no closing dot. The root is `"."`. */
  name: string;
  /** Left out where it is `"IN"`. */
  class?: Read<typeof recordClass>;
  /** The top bit of the class, by which multicast DNS replaces cached records. */
  cacheFlush?: boolean;
  /** In seconds. */
  ttl: number;
}

type Data = typeof DATA;

/** A record, told apart by `type`. Data that lacks its type's shape is bytes, with a numeric type. */
export type DnsRecord =
  & DnsRecordHead
  & (
    | { [Type in keyof Data]: { type: Type; data: Read<Data[Type]> } }[keyof Data]
    | { type: Exclude<TypeName, keyof Data> | number; data: Uint8Array }
  );

/** A question to build. Its type is `"A"` unless it is given. */
export type DnsQuestionInput = Pick<DnsQuestion, "name"> & Partial<DnsQuestion>;

/** A record to build. Its TTL is 300 unless it is given, and the data of any type may be bytes. */
export type DnsRecordInput =
  & Pick<DnsRecordHead, "name">
  & Partial<DnsRecordHead>
  & (
    | { [Type in keyof Data]: { type: Type; data: Written<Data[Type]> } }[keyof Data]
    | { type: DnsType; data: Uint8Array }
  );

/** What an OPT record says (RFC 6891 §6.1). */
export interface Edns {
  /** The largest datagram that the sender takes. The builder's default is 1232. */
  udpSize: number;
  /** The upper eight bits of the response code. */
  extendedRcode: number;
  /** The version of EDNS. */
  version: number;
  /** Whether DNSSEC records are wanted. */
  dnssecOk: boolean;
  /** The other 15 flags. */
  flags: number;
  /** The options, by name. */
  options: Read<typeof ednsOptions>;
}

/** EDNS to build. */
export type EdnsInput = Partial<Omit<Edns, "options">> & { options?: Written<typeof ednsOptions> };

export const SECTIONS = ["questions", "answers", "authorities", "additionals"] as const;

interface Sections {
  questions: DnsQuestion[];
  answers: DnsRecord[];
  authorities: DnsRecord[];
  additionals: DnsRecord[];
  edns?: Edns;
  trailer?: Uint8Array;
}

const entries = new wire.Entries(), source = new shape.Source();
const SHAPES = new Map<DnsType, AnyShape>(Object.entries(DATA) as [TypeName, AnyShape][]);

/** The last owner, and where its labels start. Most records just point at the one before. */
let lastOwner = "", lastOwnerAt = 0;

function readOwner(cursor: Cursor): string {
  const { bytes, at, end } = cursor, { name, fields } = entries;
  const isPointer = fields === name + 2 && fields <= end && bytes[name] >= wire.POINTER;
  const labelsAt = isPointer
    ? at + ((bytes[name] << 8 | bytes[name + 1]) & wire.MAX_POINTER)
    : name;
  if (labelsAt === lastOwnerAt) return lastOwner;
  source.fault = undefined;
  const owner = source.whole(shortName, name, fields === wire.STOP ? end : Math.min(fields, end));
  if (owner === undefined) {
    if (source.fault || entries.sound) cursor.malformed(source.fault ?? "a name overruns itself");
    cursor.need(end - at, 1);
  }
  lastOwnerAt = labelsAt;
  return lastOwner = owner!;
}

function addClass(entry: DnsQuestion | DnsRecordHead, flag: "unicast" | "cacheFlush"): void {
  const number = entries.class & ~MULTICAST_FLAG;
  if (number !== INTERNET) entry.class = recordClass.nameOf(number);
  if (entries.class & MULTICAST_FLAG) (entry as DnsQuestion & DnsRecordHead)[flag] = true;
}

function readRecord(name: string, cursor: Cursor): DnsRecord {
  const { data: at, after, ttl } = entries;
  let type = recordType.nameOf(entries.type);
  const kind = SHAPES.get(type);
  source.fault = undefined;
  let data = kind && source.whole(kind, at, after);
  if (kind && data === undefined) {
    // An update names a set of records by one that has no data (RFC 2136 §2.4).
    if (after > at) cursor.note("malformed", source.fault ?? `the data of ${type} is malformed`);
    type = entries.type;
  }
  data ??= pooledCopy(cursor.bytes, at, after);
  const record = { name, type, ttl, data } as DnsRecord;
  if (entries.class !== INTERNET) addClass(record, "cacheFlush");
  return record;
}

function readEdns(): Edns | undefined {
  const options = source.whole(ednsOptions, entries.data, entries.after), { ttl } = entries;
  return options && {
    udpSize: entries.class,
    extendedRcode: ttl >>> 24,
    version: ttl >> 16 & 0xff,
    dnssecOk: (ttl & DNSSEC_OK) !== 0,
    flags: ttl & DNSSEC_OK - 1,
    options,
  };
}

/** Gives `message` the entries of the one at the cursor, up to the first fault. */
export function readSections(message: Sections, cursor: Cursor): void {
  const { bytes, at, end } = cursor;
  message.questions = [];
  message.answers = [];
  message.authorities = [];
  message.additionals = [];
  lastOwnerAt = -1;
  source.start(bytes, at);
  entries.start(bytes, at, end);
  while (entries.next()) {
    const name = readOwner(cursor), { section } = entries;
    cursor.need(0, (entries.sound ? entries.after : end + 1) - at);
    if (section === QUESTIONS) {
      const question = { name, type: recordType.nameOf(entries.type) };
      if (entries.class !== INTERNET) addClass(question, "unicast");
      message.questions.push(question);
      continue;
    }
    const isEdns = section === ADDITIONALS && entries.type === OPT && name === "." && !message.edns;
    const edns = isEdns && readEdns();
    if (edns) message.edns = edns;
    else (message[SECTIONS[section]] as DnsRecord[]).push(readRecord(name, cursor));
  }
  if (entries.after < end) message.trailer = pooledCopy(bytes, entries.after, end);
}

function writeHead(target: Target, entry: DnsQuestion, flag: boolean, path: string): void {
  shortName.write(target, entry.name, `${path}.name`);
  recordType.write(target, entry.type, `${path}.type`);
  const number = recordClass.numberOf(entry.class ?? INTERNET, `${path}.class`);
  target.number(2, flag ? number | MULTICAST_FLAG : number, path);
}

function writeQuestion(target: Target, question: DnsQuestionInput, path: string): void {
  checkKeys(question, ["name", "type", "class", "unicast"], path);
  const unicast = checkFlag(question.unicast ?? false, `${path}.unicast`);
  writeHead(target, { ...question, type: question.type ?? "A" }, unicast, path);
}

function writeRecord(target: Target, record: DnsRecordInput, path: string): void {
  checkKeys(record, ["name", "type", "class", "cacheFlush", "ttl", "data"], path);
  writeHead(target, record, checkFlag(record.cacheFlush ?? false, `${path}.cacheFlush`), path);
  target.number(4, record.ttl ?? DEFAULT_TTL, `${path}.ttl`);
  const { data } = record, type = recordType.nameOf(recordType.numberOf(record.type));
  const kind: AnyShape = data instanceof Uint8Array ? shape.bytes : SHAPES.get(type) ?? shape.bytes;
  target.sized(2, `${path}.data`, () => kind.write(target, data as never, `${path}.data`));
}

function writeEdns(target: Target, edns: EdnsInput): void {
  const keys = ["udpSize", "extendedRcode", "version", "dnssecOk", "flags", "options"];
  checkKeys(edns, keys, "dns.edns");
  target.add([0, 0, OPT]);
  target.number(2, edns.udpSize ?? DEFAULT_UDP_SIZE, "dns.edns.udpSize");
  target.number(1, edns.extendedRcode ?? 0, "dns.edns.extendedRcode");
  target.number(1, edns.version ?? 0, "dns.edns.version");
  const flags = wholeNumber(edns.flags ?? 0, 0, DNSSEC_OK - 1, "dns.edns.flags");
  const dnssecOk = checkFlag(edns.dnssecOk ?? false, "dns.edns.dnssecOk");
  target.number(2, dnssecOk ? flags | DNSSEC_OK : flags, "dns.edns.flags");
  const path = "dns.edns.options";
  target.sized(2, path, () => ednsOptions.write(target, edns.options, path));
}

interface SectionInputs {
  questions?: readonly DnsQuestionInput[];
  answers?: readonly DnsRecordInput[];
  authorities?: readonly DnsRecordInput[];
  additionals?: readonly DnsRecordInput[];
  edns?: EdnsInput | false;
  trailer?: Uint8Array;
  compress?: boolean;
}

/** All that follows the header. */
export function writeSections(message: SectionInputs): Uint8Array {
  const compress = checkFlag(message.compress ?? true, "dns.compress");
  const target = new shape.Target(compress ? new Map() : undefined);
  let { edns } = message;
  target.add(new Uint8Array(HEADER_SIZE));
  for (const section of SECTIONS) {
    const list = checkList<DnsQuestionInput>(message[section] ?? [], `dns.${section}`);
    for (const [n, entry] of list.entries()) {
      const path = `dns.${section}[${n}]`;
      // A signature of the whole message must stay last (RFC 8945 §5.1).
      const isLast = section === "additionals" && n === list.length - 1;
      if (edns && isLast && (entry?.type === "TSIG" || entry?.type === "SIG")) {
        writeEdns(target, edns);
        edns = false;
      }
      if (section === "questions") writeQuestion(target, entry, path);
      else writeRecord(target, entry as DnsRecordInput, path);
    }
  }
  if (edns) writeEdns(target, edns);
  shape.bytes.write(target, message.trailer, "dns.trailer");
  return Uint8Array.from(target.bytes).subarray(HEADER_SIZE);
}
