// The data of each type of DNS record, and the options of EDNS.

import { formatIpv4, formatIpv6, parseIp } from "../../../base/addresses.ts";
import { checkKeys, checkList, refuse, wholeNumber } from "../../../define/checks.ts";
import { fullName, shortName } from "../../shapes/domain_name.ts";
import { options } from "../../shapes/options.ts";
import * as shape from "../../shapes/shape.ts";
import type { Shape } from "../../shapes/shape.ts";
import { CLASSIC_TYPES, INTERNET } from "./wire.ts";

const { bytes, ipv4, ipv6, list, sized, struct, text, u16, u32, u8 } = shape;

// deno-fmt-ignore
const TYPES = {
  ...CLASSIC_TYPES, DHCID: 49, NSEC3: 50, NSEC3PARAM: 51, TLSA: 52, SMIMEA: 53, HIP: 55, CDS: 59,
  CDNSKEY: 60, OPENPGPKEY: 61, CSYNC: 62, ZONEMD: 63, SVCB: 64, HTTPS: 65, EUI48: 108, EUI64: 109,
  CAA: 257,
} as const;
export type TypeName = keyof typeof TYPES;
export const recordType: shape.Named<TypeName> = shape.named(2, TYPES);
export const recordClass = shape.named(2, { IN: INTERNET, CH: 3, HS: 4, NONE: 254, ANY: 255 });

const MAX_BITMAP = 32;

/** The types that a name has, as a bitmap for each window of 256 (RFC 4034 §4.1.2). */
const typeSet: Shape<(TypeName | number)[], readonly (TypeName | number)[]> = {
  read(source): (TypeName | number)[] {
    const types: (TypeName | number)[] = [];
    while (source.at < source.end) {
      const window = u8.read(source), size = u8.read(source), at = source.take(size);
      if (size > MAX_BITMAP) throw shape.MISFIT;
      for (let bit = 0; bit < 8 * size; bit++) {
        const isSet = source.bytes[at + (bit >> 3)] & 0x80 >> (bit & 7);
        if (isSet) types.push(recordType.nameOf(window << 8 | bit));
      }
    }
    return types;
  },
  write(target, types = [], path): void {
    const windows: number[][] = [];
    for (const type of checkList(types, path)) {
      const number = recordType.numberOf(type, path), bitmap = windows[number >> 8] ??= [];
      bitmap[(number & 0xff) >> 3] |= 0x80 >> (number & 7);
    }
    windows.forEach((bitmap, window) => {
      target.add([window, bitmap.length, ...Uint8Array.from(bitmap)]);
    });
  },
};

const string = sized(1, text), stringList = list(string);
/** The builder takes one string too, and cuts it into pieces that fit. */
const strings: Shape<string[], string | readonly string[]> = {
  read: stringList.read,
  write(target, value = "", path): void {
    if (typeof value !== "string") return stringList.write(target, value, path);
    const whole = new shape.Target();
    text.write(whole, value, path);
    do target.sized(1, path, () => target.add(whole.bytes.splice(0, 0xff))); while (
      whole.bytes.length > 0
    );
  },
};

/** RFC 9460 §2.2. */
const service = struct({
  priority: u16,
  target: fullName,
  params: options({
    mandatory: [0, list(u16)],
    alpn: [1, stringList],
    noDefaultAlpn: [2, shape.present],
    port: [3, u16],
    ipv4Hint: [4, list(ipv4)],
    ech: [5, bytes],
    ipv6Hint: [6, list(ipv6)],
    dohPath: [7, text],
  }, { sorted: true }),
});
const signature = struct({
  typeCovered: recordType,
  algorithm: u8,
  labels: u8,
  originalTtl: u32,
  expiration: u32,
  inception: u32,
  keyTag: u16,
  signer: fullName,
  signature: bytes,
});
const key = struct({ flags: u16, protocol: u8, algorithm: u8, publicKey: bytes });
const digest = struct({ keyTag: u16, algorithm: u8, digestType: u8, digest: bytes });
const hashing = { algorithm: u8, flags: u8, iterations: u16, salt: sized(1, bytes) };
const host = struct({ preference: u16, host: fullName });

/**
 * Any other type's data is bytes. Each type that may hold a compressed name is here (RFC 3597 §4),
 * since its pointers would go stale when the message changes.
 */
export const DATA = {
  A: ipv4,
  AAAA: ipv6,
  NS: shortName,
  CNAME: shortName,
  PTR: shortName,
  DNAME: fullName,
  MX: struct({ preference: u16, exchange: shortName }),
  TXT: strings,
  SPF: strings,
  SOA: struct({
    primary: shortName,
    mailbox: shortName,
    serial: u32,
    refresh: u32,
    retry: u32,
    expire: u32,
    minimum: u32,
  }),
  SRV: struct({ priority: u16, weight: u16, port: u16, target: fullName }),
  CAA: struct({ flags: u8, tag: string, value: text }),
  SVCB: service,
  HTTPS: service,
  DS: digest,
  CDS: digest,
  DNSKEY: key,
  CDNSKEY: key,
  RRSIG: signature,
  SIG: signature,
  NSEC: struct({ next: fullName, types: typeSet }),
  NSEC3: struct({ ...hashing, next: sized(1, bytes), types: typeSet }),
  NSEC3PARAM: struct(hashing),
  TLSA: struct({ usage: u8, selector: u8, matchingType: u8, certificate: bytes }),
  SSHFP: struct({ algorithm: u8, fingerprintType: u8, fingerprint: bytes }),
  HINFO: struct({ cpu: string, os: string }),
  URI: struct({ priority: u16, weight: u16, target: text }),
  NAPTR: struct({
    order: u16,
    preference: u16,
    flags: string,
    service: string,
    regexp: string,
    replacement: fullName,
  }),
  TSIG: struct({
    algorithm: fullName,
    time: shape.u48,
    fudge: u16,
    mac: sized(2, bytes),
    originalId: u16,
    error: u16,
    other: sized(2, bytes),
  }),
  MD: shortName,
  MF: shortName,
  MB: shortName,
  MG: shortName,
  MR: shortName,
  MINFO: struct({ mailbox: shortName, errorMailbox: shortName }),
  RP: struct({ mailbox: fullName, text: fullName }),
  AFSDB: struct({ subtype: u16, host: fullName }),
  RT: host,
  KX: host,
  PX: struct({ preference: u16, map822: fullName, mapX400: fullName }),
  NXT: struct({ next: fullName, bitmap: bytes }),
};

/** The network that a query is made for. */
export interface ClientSubnet {
  /** An IPv4 or IPv6 address, of which only the prefix is sent. */
  address: string;
  /** The length of the prefix. */
  sourcePrefix: number;
  /** The length of the prefix for which an answer holds. */
  scopePrefix: number;
}

const FAMILY_IPV4 = 1, FAMILY_IPV6 = 2;
const padded = new Uint8Array(16);

/** RFC 7871 §6. */
const clientSubnet: Shape<ClientSubnet, Partial<ClientSubnet>> = {
  read(source): ClientSubnet {
    const family = u16.read(source), sourcePrefix = u8.read(source), scopePrefix = u8.read(source);
    const most = family === FAMILY_IPV4 ? 32 : family === FAMILY_IPV6 ? 128 : -1;
    if (sourcePrefix > most) throw shape.MISFIT;
    const at = source.take(sourcePrefix + 7 >> 3);
    padded.fill(0).set(source.bytes.subarray(at, source.at));
    const address = family === FAMILY_IPV4 ? formatIpv4(padded) : formatIpv6(padded);
    return { address, sourcePrefix, scopePrefix };
  },
  write(target, value = {}, path): void {
    checkKeys(value, ["address", "sourcePrefix", "scopePrefix"], path);
    const address = parseIp(String(value.address)) ??
      refuse(`${path}.address`, value.address, "an IP address");
    const most = 8 * address.length;
    const bits = wholeNumber(value.sourcePrefix ?? most, 0, most, `${path}.sourcePrefix`);
    target.add([0, most === 32 ? FAMILY_IPV4 : FAMILY_IPV6, bits]);
    u8.write(target, value.scopePrefix, `${path}.scopePrefix`);
    if (bits % 8 > 0) address[bits >> 3] &= 0xff00 >> bits % 8;
    target.add(address.subarray(0, bits + 7 >> 3));
  },
};

export const ednsOptions = options({
  nsid: [3, bytes],
  clientSubnet: [8, clientSubnet],
  cookie: [10, bytes],
  keepalive: [11, list(u16)],
  padding: [12, bytes],
  errors: [15, struct({ code: u16, text }), "repeats"],
});
