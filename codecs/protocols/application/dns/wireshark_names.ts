// DNS by Wireshark's names. Each is read from the bytes, since tshark shows what it can of a record
// that is cut short, and shows odd bytes in its own way.

import { getU16 } from "../../../base/bytes.ts";
import type { Cursor } from "../../../define/cursor.ts";
import type { Shown } from "../../../define/definition.ts";
import { hexText } from "../../../define/values.ts";
import { UDP_SIZE } from "../../transport/udp.ts";
import { fullName, labelsOf } from "../../shapes/domain_name.ts";
import * as shape from "../../shapes/shape.ts";
import { shownLabel, shownText } from "../../shapes/shown.ts";
import { DATA, ednsOptions, recordType } from "./record_data.ts";
import * as wire from "./wire.ts";

const { QUESTIONS, ANSWERS, AUTHORITIES, ADDITIONALS, MULTICAST_FLAG, RESPONSE } = wire;
const { OPT, SRV } = wire.CLASSIC_TYPES;
const { LLMNR_PORT, MDNS_PORT } = wire, UPDATE = 5;

type Show = (cursor: Cursor) => Shown;
type Data = typeof DATA;

const entries = new wire.Entries(), source = new shape.Source();

function isOnPort({ outer, bytes, at }: Cursor, port: number): boolean {
  if (outer !== "udp") return false;
  return getU16(bytes, at - UDP_SIZE) === port || getU16(bytes, at - UDP_SIZE + 2) === port;
}

function shownName(name: string): string {
  if (name === ".") return "<Root>";
  if (!name.includes("\\")) return name;
  return labelsOf(name, "").map(shownLabel).join(".");
}

/** Shows each question, or each record, up to the first that is cut before its data. */
function each(kind: "question" | "record", show: (cursor: Cursor) => Shown): Show {
  return (cursor) => {
    const shown: Shown[] = [];
    source.start(cursor.bytes, cursor.at);
    entries.start(cursor.bytes, cursor.at, cursor.end);
    while (entries.next() && entries.sound) {
      if ((entries.section === QUESTIONS) === (kind === "question")) shown.push(show(cursor));
      else if (kind === "question") break;
    }
    return shown;
  };
}

function owner(): string | undefined {
  const name = source.whole(fullName, entries.name, entries.fields);
  return name && shownName(name);
}

function classOf(cursor: Cursor): Shown {
  return hexText(isOnPort(cursor, MDNS_PORT) ? entries.class & ~MULTICAST_FLAG : entries.class, 4);
}

function topBit(cursor: Cursor): Shown {
  return isOnPort(cursor, MDNS_PORT) ? (entries.class & MULTICAST_FLAG) !== 0 : undefined;
}

function dataOf<Value>(kind: shape.Shape<Value, never>, cursor: Cursor): Value | undefined {
  const { data, after } = entries;
  return after > data && after <= cursor.end ? source.whole(kind, data, after) : undefined;
}

/** Shows the data of each record of these types. */
function data<Type extends keyof Data>(
  types: Type | Type[],
  show: (data: shape.Read<Data[Type]>, cursor: Cursor) => Shown,
): Show {
  const names = [types].flat() as Type[], kind: shape.AnyShape = DATA[names[0]];
  const numbers = names.map((name) => recordType.numberOf(name));
  return each("record", (cursor) => {
    const value = numbers.includes(entries.type) ? dataOf(kind, cursor) : undefined;
    return value === undefined ? undefined : show(value as shape.Read<Data[Type]>, cursor);
  });
}

/** tshark counts the types in a denial's bitmap among those of the records. */
function typesListed(cursor: Cursor): number[] | undefined {
  const type = recordType.nameOf(entries.type);
  if (type !== "NSEC" && type !== "NSEC3") return undefined;
  const denial = type === "NSEC" ? dataOf(DATA.NSEC, cursor) : dataOf(DATA.NSEC3, cursor);
  return denial?.types.map((listed) => recordType.numberOf(listed));
}

const opt = (show: (cursor: Cursor) => Shown) =>
  each("record", (cursor) => entries.type === OPT ? show(cursor) : undefined);
const plain = (show: (cursor: Cursor) => Shown) =>
  each("record", (cursor) => entries.type === OPT ? undefined : show(cursor));

function option(show: (options: shape.Read<typeof ednsOptions>) => Shown): Show {
  return opt((cursor) => {
    const options = dataOf(ednsOptions, cursor);
    return options && show(options);
  });
}

/** The flags under `mask`, where `applies` says that tshark shows them. */
function flag(mask: number, applies: (flags: number, isLlmnr: boolean) => unknown): Show {
  return (cursor) => {
    const flags = cursor.u16(wire.FLAGS);
    if (!applies(flags, isOnPort(cursor, LLMNR_PORT))) return undefined;
    return (flags & mask) / (mask & -mask);
  };
}

/** An update gives three of the sections other names (RFC 2136 §2). */
function count(section: number, inUpdate?: boolean): Show {
  return (cursor) => {
    const isUpdate = (cursor.u16(wire.FLAGS) >> 11 & 15) === UPDATE;
    return inUpdate === !isUpdate ? undefined : cursor.u16(wire.COUNTS + 2 * section);
  };
}

const KEYS: ("DNSKEY" | "CDNSKEY")[] = ["DNSKEY", "CDNSKEY"];
const DIGESTS: ("DS" | "CDS")[] = ["DS", "CDS"];
const SERVICES: ("SVCB" | "HTTPS")[] = ["SVCB", "HTTPS"];
const SIGNATURES: ("RRSIG" | "SIG")[] = ["RRSIG", "SIG"];
const CLIENT_COOKIE_SIZE = 8;

export const DNS_NAMES: Readonly<Record<string, Show>> = {
  "dns.flags": (cursor) => hexText(cursor.u16(wire.FLAGS), 4),
  "dns.flags.authoritative": flag(0x400, (flags, isLlmnr) => flags & RESPONSE && !isLlmnr),
  "dns.flags.conflict": flag(0x400, (_, isLlmnr) => isLlmnr),
  "dns.flags.recdesired": flag(0x100, (_, isLlmnr) => !isLlmnr),
  "dns.flags.tentative": flag(0x100, (_, isLlmnr) => isLlmnr),
  "dns.flags.recavail": flag(0x80, (flags, isLlmnr) => flags & RESPONSE && !isLlmnr),
  "dns.flags.z": flag(0x40, (_, isLlmnr) => !isLlmnr),
  "dns.flags.authenticated": flag(0x20, (flags, isLlmnr) => flags & (RESPONSE | 0x20) && !isLlmnr),
  "dns.flags.checkdisable": flag(0x10, (_, isLlmnr) => !isLlmnr),
  "dns.flags.rcode": flag(0xf, (flags) => flags & RESPONSE),
  "dns.count.queries": count(QUESTIONS, false),
  "dns.count.answers": count(ANSWERS, false),
  "dns.count.auth_rr": count(AUTHORITIES, false),
  "dns.count.zones": count(QUESTIONS, true),
  "dns.count.prerequisites": count(ANSWERS, true),
  "dns.count.updates": count(AUTHORITIES, true),
  "dns.count.add_rr": count(ADDITIONALS),
  "dns.qry.name": each("question", owner),
  "dns.qry.type": each("question", () => entries.type),
  "dns.qry.class": each("question", classOf),
  "dns.qry.qu": each("question", topBit),
  // tshark gives the owner of an SRV record in three parts instead.
  "dns.resp.name": each("record", () => entries.type === SRV ? undefined : owner()),
  "dns.resp.type": each("record", (cursor) => [entries.type, typesListed(cursor)]),
  "dns.resp.class": plain(classOf),
  "dns.resp.cache_flush": each("record", topBit),
  "dns.resp.ttl": plain(() => entries.ttl),
  "dns.resp.len": each("record", () => entries.after - entries.data),
  "dns.a": data("A", String),
  "dns.aaaa": data("AAAA", String),
  "dns.ns": data("NS", shownName),
  "dns.cname": data("CNAME", shownName),
  "dns.dname": data("DNAME", shownName),
  "dns.ptr.domain_name": data("PTR", shownName),
  "dns.mx.preference": data("MX", (mx) => mx.preference),
  "dns.mx.mail_exchange": data("MX", (mx) => shownName(mx.exchange)),
  "dns.txt": data("TXT", (strings, cursor) => {
    return strings.map((text) => shownText(text, isOnPort(cursor, MDNS_PORT) ? "utf8" : "ascii"));
  }),
  "dns.soa.mname": data("SOA", (soa) => shownName(soa.primary)),
  "dns.soa.rname": data("SOA", (soa) => shownName(soa.mailbox)),
  "dns.soa.serial_number": data("SOA", (soa) => soa.serial),
  "dns.soa.refresh_interval": data("SOA", (soa) => soa.refresh),
  "dns.soa.retry_interval": data("SOA", (soa) => soa.retry),
  "dns.soa.expire_limit": data("SOA", (soa) => soa.expire),
  "dns.soa.minimum_ttl": data("SOA", (soa) => soa.minimum),
  "dns.srv.priority": data("SRV", (srv) => srv.priority),
  "dns.srv.weight": data("SRV", (srv) => srv.weight),
  "dns.srv.port": data("SRV", (srv) => srv.port),
  "dns.srv.target": data("SRV", (srv) => shownName(srv.target)),
  "dns.caa.flags": data("CAA", (caa) => hexText(caa.flags, 2)),
  "dns.caa.tag": data("CAA", (caa) => shownText(caa.tag)),
  "dns.caa.value": data("CAA", (caa) => shownText(caa.value)),
  "dns.svcb.svcpriority": data(SERVICES, (service) => service.priority),
  "dns.svcb.targetname": data(SERVICES, (service) => shownName(service.target)),
  "dns.svcb.svcparam.alpn": data(SERVICES, ({ params }) => params.alpn?.map((id) => shownText(id))),
  "dns.svcb.svcparam.port": data(SERVICES, ({ params }) => params.port),
  "dns.svcb.svcparam.ipv4hint.ip": data(SERVICES, ({ params }) => params.ipv4Hint),
  "dns.svcb.svcparam.ipv6hint.ip": data(SERVICES, ({ params }) => params.ipv6Hint),
  "dns.ds.key_id": data(DIGESTS, (ds) => hexText(ds.keyTag, 4)),
  "dns.ds.algorithm": data(DIGESTS, (ds) => ds.algorithm),
  "dns.ds.digest_type": data(DIGESTS, (ds) => ds.digestType),
  "dns.ds.digest": data(DIGESTS, (ds) => ds.digest),
  "dns.dnskey.flags": data(KEYS, (key) => hexText(key.flags, 4)),
  "dns.dnskey.algorithm": data(KEYS, (key) => key.algorithm),
  "dns.dnskey.public_key": data(KEYS, (key) => key.publicKey),
  "dns.rrsig.type_covered": data(SIGNATURES, (sig) => recordType.numberOf(sig.typeCovered)),
  "dns.rrsig.algorithm": data(SIGNATURES, (sig) => sig.algorithm),
  "dns.rrsig.key_tag": data(SIGNATURES, (sig) => sig.keyTag),
  "dns.rrsig.signers_name": data(SIGNATURES, (sig) => shownName(sig.signer)),
  "dns.nsec.next_domain_name": data("NSEC", (nsec) => shownName(nsec.next)),
  "dns.rr.udp_payload_size": opt((cursor) => Number(classOf(cursor))),
  "dns.resp.ext_rcode": opt(() => hexText(entries.ttl >>> 24, 2)),
  "dns.resp.edns0_version": opt(() => entries.ttl >> 16 & 0xff),
  "dns.resp.z.do": opt(() => (entries.ttl & wire.DNSSEC_OK) !== 0),
  "dns.opt.client.netmask": option(({ clientSubnet }) => clientSubnet?.sourcePrefix),
  "dns.opt.client.addr4": option(({ clientSubnet }) =>
    clientSubnet?.address.match(/^[\d.]+$/)?.[0]
  ),
  "dns.opt.client.addr6": option(({ clientSubnet }) => clientSubnet?.address.match(/.*:.*/)?.[0]),
  "dns.opt.cookie.client": option(({ cookie }) => cookie?.subarray(0, CLIENT_COOKIE_SIZE)),
  "dns.opt.ext_error.info_code": option(({ errors }) => errors?.map(({ code }) => code)),
};
