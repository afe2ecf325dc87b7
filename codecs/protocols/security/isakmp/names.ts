// The names that tcpdump gives to IKE's numbers (RFC 2407, 2408, 2409 and 7296).

import { listed, type Names, names } from "../../../text/names.ts";

/** Entries for consecutive values from `first` on, for a table with gaps. */
function run(first: number, ...list: string[]): [number, string][] {
  return list.map((name, i) => [first + i, name]);
}

const from = (first: number, ...list: string[]) => listed(list, "#%u", first);

// deno-fmt-ignore
export const PAYLOADS = names([
  ...run(
    0, "none", "sa", "p", "t", "ke", "id", "cert", "cr", "hash", "sig", "nonce", "n", "d", "vid",
  ),
  ...Array.from({ length: 19 }, (_, i): [number, string] => [14 + i, `pay${14 + i}`]),
  ...run(
    33, "v2sa", "v2ke", "v2IDi", "v2IDr", "v2cert", "v2cr", "v2auth", "v2nonce", "v2n", "v2d",
    "v2vid", "v2TSi", "v2TSr", "v2e", "v2cp", "v2eap",
  ),
], "#%u");

export const EXCHANGES = names([
  ...run(0, "none", "base", "ident", "auth", "agg", "inf"),
  ...run(32, "oakley-quick", "oakley-newgroup", "ikev2_init", "ikev2_auth", "child_sa", "inf2"),
], "#%u");

export const PROTOCOLS = from(1, "isakmp", "ipsec-ah", "ipsec-esp", "ipcomp");
// deno-fmt-ignore
export const CERTIFICATES = from(
  0, "none", "pkcs7", "pgp", "dns", "x509sign", "x509ke", "kerberos", "crl", "arl", "spki",
  "x509attr",
);
// deno-fmt-ignore
export const IDENTITIES = from(
  1, "IPv4", "FQDN", "user FQDN", "IPv4net", "IPv6", "IPv6net", "IPv4range", "IPv6range", "ASN1 DN",
  "ASN1 GN", "keyid",
);

// deno-fmt-ignore
const CIPHERS = from(
  1, "1des-iv64", "1des", "3des", "rc5", "idea", "cast", "blowfish", "3idea", "1des-iv32", "rc4",
  "null", "aes",
);
const OAKLEY_GROUPS = [
  ...run(1, "modp768", "modp1024", "EC2N 2^155", "EC2N 2^185", "modp1536"),
  ...run(6, ...["06", "07", "08", "09", "10", "11", "12", "13"].map((n) => `iana-grp${n}`)),
  ...run(14, "modp2048", "modp3072", "modp4096", "modp6144"),
];
export const GROUPS = names([...OAKLEY_GROUPS, [18, "modp8192"]], "#%u");

/** Version 1's transforms, by protocol. */
export const TRANSFORMS: Readonly<Record<number, Names>> = {
  1: from(1, "ike"),
  2: from(1, "(reserved)", "md5", "sha", "1des", "sha2-256", "sha2-384", "sha2-512"),
  3: CIPHERS,
  4: from(1, "oui", "deflate", "lzs"),
};

/** Version 2's kinds of transform. */
export const TRANSFORM_KINDS: Readonly<Record<number, readonly [string, Names]>> = {
  1: ["encr", CIPHERS],
  2: ["prf", from(1, "hmac-md5", "hmac-sha", "hmac-tiger", "aes128_xcbc")],
  3: ["integ", from(1, "hmac-md5", "hmac-sha", "dec-mac", "kpdk-md5", "aes-xcbc")],
  4: ["dh", GROUPS],
  5: ["esn", from(0, "no-esn", "esn")],
};

export type Attributes = Readonly<Record<number, readonly [name: string, values?: Names]>>;
const LIFE_TYPES = from(1, "sec", "kb"), GROUP_DESCRIPTIONS = names(OAKLEY_GROUPS);

export const OAKLEY_ATTRIBUTES: Attributes = {
  1: ["enc", from(1, "1des", "idea", "blowfish", "rc5", "3des", "cast", "aes")],
  2: ["hash", from(1, "md5", "sha1", "tiger", "sha2-256", "sha2-384", "sha2-512")],
  3: ["auth", from(1, "preshared", "dss", "rsa sig", "rsa enc", "rsa enc revised")],
  4: ["group desc", GROUP_DESCRIPTIONS],
  5: ["group type", from(1, "MODP", "ECP", "EC2N")],
  6: ["group prime"],
  7: ["group gen1"],
  8: ["group gen2"],
  9: ["group curve A"],
  10: ["group curve B"],
  11: ["lifetype", LIFE_TYPES],
  12: ["lifeduration"],
  13: ["prf"],
  14: ["keylen"],
  15: ["field"],
  16: ["order"],
};

export const IPSEC_ATTRIBUTES: Attributes = {
  1: ["lifetype", LIFE_TYPES],
  2: ["life"],
  3: ["group desc", GROUP_DESCRIPTIONS],
  4: ["enc mode", from(1, "tunnel", "transport")],
  5: ["auth", from(1, "hmac-md5", "hmac-sha1", "1des-mac", "keyed")],
  6: ["keylen"],
  7: ["rounds"],
  8: ["dictsize"],
  9: ["privalg"],
};

export const CIPHER_ATTRIBUTES: Attributes = { 14: ["keylen"] };

/** Notifications come in ranges of this many. */
export const RANGE_SIZE = 8192;

/** Version 1's ranges: errors, DOI errors, statuses, DOI statuses. */
// deno-fmt-ignore
export const NOTIFICATION_RANGES: readonly Names[] = [
  from(
    1, "INVALID-PAYLOAD-TYPE", "DOI-NOT-SUPPORTED", "SITUATION-NOT-SUPPORTED", "INVALID-COOKIE",
    "INVALID-MAJOR-VERSION", "INVALID-MINOR-VERSION", "INVALID-EXCHANGE-TYPE", "INVALID-FLAGS",
    "INVALID-MESSAGE-ID", "INVALID-PROTOCOL-ID", "INVALID-SPI", "INVALID-TRANSFORM-ID",
    "ATTRIBUTES-NOT-SUPPORTED", "NO-PROPOSAL-CHOSEN", "BAD-PROPOSAL-SYNTAX", "PAYLOAD-MALFORMED",
    "INVALID-KEY-INFORMATION", "INVALID-ID-INFORMATION", "INVALID-CERT-ENCODING",
    "INVALID-CERTIFICATE", "CERT-TYPE-UNSUPPORTED", "INVALID-CERT-AUTHORITY",
    "INVALID-HASH-INFORMATION", "AUTHENTICATION-FAILED", "INVALID-SIGNATURE",
    "ADDRESS-NOTIFICATION", "NOTIFY-SA-LIFETIME", "CERTIFICATE-UNAVAILABLE",
    "UNSUPPORTED-EXCHANGE-TYPE", "UNEQUAL-PAYLOAD-LENGTHS",
  ),
  from(0, "RESERVED"),
  from(0, "CONNECTED"),
  from(0, "RESPONDER-LIFETIME", "REPLAY-STATUS", "INITIAL-CONTACT"),
];

// deno-fmt-ignore
export const V2_NOTIFICATIONS = names([
  [1, "unsupported_critical_payload"],
  [4, "invalid_ike_spi"],
  [5, "invalid_major_version"],
  [7, "invalid_syntax"],
  [9, "invalid_message_id"],
  [11, "invalid_spi"],
  [14, "no_protocol_chosen"],
  [17, "invalid_ke_payload"],
  [24, "authentication_failed"],
  ...run(
    34, "single_pair_required", "no_additional_sas", "internal_address_failure",
    "failed:cp_required",
  ),
  [39, "invalid_selectors"],
  ...run(
    16384, "initial_contact", "set_window_size", "additional_ts_possible", "ipcomp_supported",
    "nat_detection_source_ip", "nat_detection_destination_ip", "cookie", "use_transport_mode",
    "http_cert_lookup_supported", "rekey_sa", "tfc_padding_not_supported",
    "non_first_fragment_also",
  ),
]);

export const AUTHENTICATION_METHODS = from(0, "invalid", "rsasig", "shared-secret", "dsssig");
export const V2_IDENTITIES = names({
  1: "ipv4",
  2: "fqdn",
  3: "rfc822",
  5: "ipv6",
  9: "dn",
  10: "gn",
  11: "keyid",
});
