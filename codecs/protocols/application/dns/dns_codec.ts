// DNS (RFC 1035), which multicast DNS (RFC 6762) and LLMNR (RFC 4795) share.

import { OptionError } from "../../../base/errors.ts";
import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import type { Cursor } from "../../../define/cursor.ts";
import { field } from "../../../define/field.ts";
import type { Frame } from "../../frame.ts";
import * as sections from "./sections.ts";
import type { DnsQuestion, DnsQuestionInput, DnsRecord, DnsRecordInput } from "./sections.ts";
import * as wire from "./wire.ts";
import { DNS_NAMES } from "./wireshark_names.ts";

const { DNS_PORT, LLMNR_PORT, MDNS_PORT } = wire;
const OPCODES = { QUERY: 0, IQUERY: 1, STATUS: 2, NOTIFY: 4, UPDATE: 5, DSO: 6 };
// deno-fmt-ignore
const RCODES = {
  NOERROR: 0, FORMERR: 1, SERVFAIL: 2, NXDOMAIN: 3, NOTIMP: 4, REFUSED: 5, YXDOMAIN: 6, YXRRSET: 7,
  NXRRSET: 8, NOTAUTH: 9, NOTZONE: 10,
};
const COUNTS = ["questionCount", "answerCount", "authorityCount", "additionalCount"] as const;

const count = () => field.u16({ computed: true }).hidden();
const records = () => field.parsed<DnsRecord[], readonly DnsRecordInput[]>();

/** For a segment being built: how many of its bytes follow the message that was built last. */
const laterBytes = new WeakMap<Frame, number>();

/** A DNS, mDNS or LLMNR message. By default a recursive query, or with `answers` a response. */
export const dns = defineCodec({
  name: "dns",
  udpPort: [DNS_PORT],
  also: { udpPort: [MDNS_PORT, LLMNR_PORT] },
  size: "rest",
  fields: {
    /** Pairs a response with its query. */
    id: field.u16({ at: wire.ID, hex: true, wireshark: "dns.id" }),
    /** Whether it is a response. */
    response: field.flag({ at: wire.FLAGS, wireshark: "dns.flags.response" }),
    /** The kind of query. */
    opcode: field.named(4, OPCODES, { wireshark: "dns.flags.opcode" }),
    /** Whether the server is an authority for the name. In LLMNR: a conflict. */
    authoritative: field.flag(),
    /** Whether the sender left records out, for lack of room. */
    truncated: field.flag({ wireshark: "dns.flags.truncated" }),
    /** Whether the server should resolve the name in full. In LLMNR: tentative. */
    recursionDesired: field.flag({ default: true }),
    /** Whether the server can. */
    recursionAvailable: field.flag(),
    /** The bit that must be zero. */
    reserved: field.flag().hidden(),
    /** Whether the server validated the data. */
    authenticData: field.flag(),
    /** Whether the server should not validate it. */
    checkingDisabled: field.flag(),
    /** The response code. */
    rcode: field.named(4, RCODES),
    /** The number of questions. */
    questionCount: count(),
    /** The number of answers. */
    answerCount: count(),
    /** The number of authority records. */
    authorityCount: count(),
    /** The number of additional records, with that of EDNS. */
    additionalCount: count(),
    /** The questions. In an update: the zone. */
    questions: field.parsed<DnsQuestion[], readonly DnsQuestionInput[]>(),
    /** The answers. In an update: the prerequisites. */
    answers: records(),
    /** The authority records. In an update: the changes. */
    authorities: records(),
    /** The additional records, but for that of EDNS. */
    additionals: records(),
    /** The OPT record. `false` takes it away. */
    edns: field.parsed<sections.Edns | undefined, sections.EdnsInput | false>(),
    /** Any bytes after the last record. */
    trailer: field.parsed<Uint8Array | undefined>(),
    /** With `false`, the builder writes each name in full. */
    compress: field.parsed<boolean | undefined>().hidden(),
  },
  parse: sections.readSections,
  emit(value, frame, old): Uint8Array {
    for (const [n, section] of sections.SECTIONS.entries()) {
      const isLast = n === wire.ADDITIONALS, isKept = old && value[section] === old[section];
      if (isKept && old[section].length + Number(isLast && !!old.edns) < old[COUNTS[n]]) {
        throw new OptionError(
          "dns",
          `its ${section} are cut short or malformed, and would be lost`,
        );
      }
      value[COUNTS[n]] ??= (value[section]?.length ?? 0) + Number(isLast && !!value.edns);
    }
    value.response ??= (value.answers?.length ?? 0) > 0;
    laterBytes.set(frame, frame.inner === "dnsTcp" ? frame.length : 0);
    return sections.writeSections(value);
  },
  wiresharkInPlace: DNS_NAMES,
});

/** A DNS message. */
export type Dns = ValueOf<typeof dns>;

/** Tells the start of a message from the middle of one, which a segment may hold just as well. */
function startsMessage(cursor: Cursor): boolean {
  const { LENGTH_PREFIX_SIZE: prefix, HEADER_SIZE, QUESTION_SIZE, RECORD_SIZE } = wire;
  const length = cursor.has(0, prefix) ? cursor.u16(0) : 0;
  if (length < HEADER_SIZE) return false;
  if (cursor.at + prefix + length === cursor.wireEnd) return true;
  if (!cursor.has(prefix, HEADER_SIZE)) return cursor.end < cursor.wireEnd;
  let least = HEADER_SIZE;
  for (let section = wire.QUESTIONS; section <= wire.ADDITIONALS; section++) {
    const size = 1 + (section === wire.QUESTIONS ? QUESTION_SIZE : RECORD_SIZE);
    least += size * cursor.u16(prefix + wire.COUNTS + 2 * section);
  }
  return least <= length;
}

/** The length before each DNS message over TCP (RFC 1035 §4.2.2). `build` puts it in by itself. */
export const dnsTcp = defineCodec({
  name: "dnsTcp",
  tcpPort: [DNS_PORT],
  also: { tcpPort: [MDNS_PORT, LLMNR_PORT] },
  fields: {
    /** The size of the message. */
    length: field.u16({ measures: "payload", wireshark: "dns.length" }),
  },
  next: dns,
  repeats: true,
  between: { outer: ["tcp", "dns"], inner: ["dns"] },
  recognize: startsMessage,
  emit(value, frame): void {
    if (frame.inner === "dns") value.length ??= frame.length - laterBytes.get(frame)!;
  },
});

/**
 * The DNS message in `bytes`, which start after any length prefix, or `undefined` if they are too
 * few for a header. One that is cut short or malformed gives the entries before the fault.
 *
 * @example
 * ```ts
 * import { build, dns, parseDns } from "../../../mod.ts";
 * const { bytes } = build(dns({ questions: [{ name: "a.example", type: "AAAA" }] }));
 * parseDns(bytes)?.questions[0].name; // "a.example"
 * ```
 */
export function parseDns(bytes: Uint8Array): Dns | undefined {
  return bytes.length < dns.size ? undefined : dns.format.readAt(bytes, 0, bytes.length) as Dns;
}
