import * as lib from "../../mod.ts";
import { type Draws, OVER_IPV4, OVER_IPV6, testCodecs } from "../support/codec_properties.ts";

const { dhcp, dhcpv6, dns, ntp, tcp, udp } = lib;
const ON_UDP = { outside: [...OVER_IPV4, udp()], checksums: 2 };
const ON_UDP6 = { outside: [...OVER_IPV6, udp()], checksums: 1 };
const onPort = (dstPort: number) => ({ outside: [...OVER_IPV4, udp({ dstPort })], checksums: 2 });

const name = (r: Draws) =>
  `${r.pick(["www", "Mail", "a.b"])}${r(9)}.${r.pick(["example", "test"])}`;
const some = (r: Draws, make) => Array.from({ length: 1 + r(3) }, make);
const query = (r: Draws) => ({
  id: r.bits(16),
  recursionDesired: r.flag(),
  checkingDisabled: r.flag(),
  questions: some(r, () => ({ name: name(r), type: r.pick(["A", "AAAA"]) })),
});
const asked = (f) => ({
  "dns.id": f.id,
  "dns.qry.name": f.questions.map(({ name }) => name),
  "dns.qry.type": f.questions.map(({ type }) => type === "A" ? 1 : 28),
});
const service = (r: Draws) => ({
  priority: 1 + r(9),
  target: name(r),
  params: { alpn: ["h2", "h3"], port: r.bits(16), ipv4Hint: [r.ipv4()], ipv6Hint: [r.ipv6()] },
});

/** For each type: data to build, and what tshark calls its parts. */
const RECORDS: Record<string, [(r: Draws) => unknown, string | Record<string, string>]> = {
  A: [(r) => r.ipv4(), "a"],
  AAAA: [(r) => r.ipv6(), "aaaa"],
  NS: [name, "ns"],
  CNAME: [name, "cname"],
  DNAME: [name, "dname"],
  PTR: [name, "ptr.domain_name"],
  TXT: [(r) => some(r, () => `key=${r(999)}`), "txt"],
  MX: [
    (r) => ({ preference: r(99), exchange: name(r) }),
    { preference: "mx.preference", exchange: "mx.mail_exchange" },
  ],
  SOA: [
    (r) => ({ primary: name(r), mailbox: name(r), serial: r.bits(32), retry: r(999), minimum: 9 }),
    { mailbox: "soa.rname", serial: "soa.serial_number", retry: "soa.retry_interval" },
  ],
  SRV: [
    (r) => ({ priority: r(9), weight: r(99), port: r.bits(16), target: name(r) }),
    { weight: "srv.weight", port: "srv.port", target: "srv.target" },
  ],
  CAA: [(r) => ({ flags: 128, tag: "issue", value: name(r) }), { value: "caa.issue" }],
  HTTPS: [service, { priority: "svcb.svcpriority", target: "svcb.targetname" }],
  DS: [
    (r) => ({ keyTag: r.bits(16), algorithm: 13, digestType: 2, digest: r.bytes(32) }),
    { keyTag: "ds.key_id", digestType: "ds.digest_type" },
  ],
  DNSKEY: [
    (r) => ({ flags: 256 + r(2), protocol: 3, algorithm: 15, publicKey: r.bytes(32) }),
    { flags: "dnskey.flags", algorithm: "dnskey.algorithm" },
  ],
  RRSIG: [
    (r) => ({ typeCovered: "A", keyTag: r.bits(16), signer: name(r), signature: r.bytes(8) }),
    { keyTag: "rrsig.key_tag", signer: "rrsig.signers_name" },
  ],
  NSEC: [(r) => ({ next: name(r), types: ["A", "MX", "CAA"] }), { next: "nsec.next_domain_name" }],
  NSEC3: [
    (r) => ({ algorithm: 1, iterations: r(99), salt: r.bytes(4), next: r.bytes(20), types: ["A"] }),
    { iterations: "nsec3.iterations" },
  ],
  TLSA: [(r) => ({ usage: r(4), selector: 1, certificate: r.bytes(8) }), {
    usage: "tlsa.certificate_usage",
  }],
  NAPTR: [
    (r) => ({ order: r(99), flags: "S", service: "SIP+D2U", replacement: name(r) }),
    { order: "naptr.order", service: "naptr.service" },
  ],
};

function recordsRow(types: string[]) {
  return {
    codec: dns,
    title: `dns with ${types.join(", ")}`,
    ...ON_UDP,
    fields: (r: Draws) => ({
      ...query(r),
      response: true,
      rcode: r.pick(["NOERROR", "NXDOMAIN"]),
      answers: types.map((type) => {
        return { name: `_a._tcp.${name(r)}`, type, ttl: r.bits(31), data: RECORDS[type][0](r) };
      }),
    }),
    tshark: (f) => ({
      ...asked(f),
      "dns.flags.rcode": f.rcode === "NOERROR" ? 0 : 3,
      "dns.resp.ttl": f.answers.map(({ ttl }) => ttl),
      ...Object.fromEntries(f.answers.flatMap(({ type, data }) => {
        const names = RECORDS[type][1];
        if (typeof names === "string") return [[`dns.${names}`, data]];
        return Object.entries(names).map(([key, name]) => [`dns.${name}`, data[key]]);
      })),
    }),
  };
}

const lease = (r: Draws) => ({ preferredLifetime: r.bits(20), validLifetime: r.bits(32) });
const duid = (r: Draws) => Uint8Array.of(0, 3, 0, 1, ...r.bytes(6));
const reply6 = (r: Draws) => ({
  type: "reply",
  xid: r.bits(24),
  options: {
    clientId: duid(r),
    iaNa: [{
      iaid: r.bits(32),
      t1: r(9999),
      options: { addresses: some(r, () => ({ address: r.ipv6(), ...lease(r) })) },
    }],
    iaPd: [{ options: { prefixes: [{ prefix: r.ipv6(), length: r(129), ...lease(r) }] } }],
    status: { code: r(7), message: "so it is" },
    dnsServers: some(r, r.ipv6),
    domainSearch: some(r, () => name(r)),
    elapsedTime: r(6000),
    requestList: [23, 24],
    clientFqdn: { flags: 1, name: r.pick(["host", "host.example."]) },
  },
});
const replied6 = ({ xid, options }) => ({
  "dhcpv6.xid": xid,
  "dhcpv6.iaaddr.ip": options.iaNa[0].options.addresses.map(({ address }) => address),
  "dhcpv6.iaprefix.pref_len": options.iaPd[0].options.prefixes[0].length,
  "dhcpv6.dns_server": options.dnsServers,
  "dhcpv6.client_domain": options.clientFqdn.name,
});
const time = (r: Draws) => new Date(r.bits(32) * 900).toISOString();

testCodecs("services", [
  { codec: dns, ...ON_UDP6, fields: query, tshark: asked },
  {
    codec: dns,
    title: "dns over TCP",
    outside: [...OVER_IPV4, tcp({ flags: "PA" })],
    checksums: 2,
    fields: query,
    tshark: asked,
  },
  {
    codec: dns,
    title: "a segment's second dns message",
    outside: [...OVER_IPV4, tcp({ flags: "PA" }), dns({ questions: [{ name: "first.test" }] })],
    checksums: 2,
    fields: query,
    tshark: (f) => ({ "dns.qry.name": ["first.test", ...f.questions.map(({ name }) => name)] }),
  },
  { codec: dns, title: "LLMNR", ...onPort(5355), fields: query, tshark: asked },
  {
    codec: dns,
    title: "mDNS",
    ...onPort(5353),
    fields: (r) => ({
      response: true,
      questions: [{ name: `Café ${r(99)}._ipp._tcp.local`, type: "PTR", unicast: true }],
      answers: [{ name: "a.local", type: "TXT", cacheFlush: true, data: [`é${r(9)}`] }],
    }),
    tshark: (f) => ({
      "dns.qry.name": f.questions[0].name,
      "dns.qry.qu": true,
      "dns.resp.cache_flush": true,
      "dns.txt": f.answers[0].data,
    }),
  },
  recordsRow(["A", "AAAA", "NS", "CNAME", "DNAME", "PTR", "TXT", "MX", "SOA"]),
  recordsRow(["SRV", "CAA", "HTTPS", "TLSA", "NAPTR"]),
  recordsRow(["DS", "DNSKEY", "RRSIG", "NSEC", "NSEC3"]),
  {
    codec: dns,
    title: "EDNS",
    ...ON_UDP,
    fields: (r) => ({
      ...query(r),
      edns: {
        udpSize: 512 + r(4000),
        dnssecOk: r.flag(),
        options: {
          clientSubnet: r.pick([
            { address: `192.0.${r(256)}.0`, sourcePrefix: 24 },
            { address: "2001:db8::", sourcePrefix: 32 + r(20) },
          ]),
          cookie: r.bytes(8),
          errors: some(r, () => ({ code: r(20), text: "why" })),
          option65001: r.bytes(3),
        },
      },
    }),
    tshark: ({ edns }) => ({
      "dns.rr.udp_payload_size": edns.udpSize,
      "dns.resp.z.do": edns.dnssecOk,
      "dns.opt.client.netmask": edns.options.clientSubnet.sourcePrefix,
      "dns.opt.cookie.client": edns.options.cookie.toHex(),
    }),
  },
  {
    codec: dhcp,
    ...ON_UDP,
    fields: (r) => ({
      xid: r.bits(32),
      seconds: r(256),
      broadcast: r.flag(),
      yourIp: r.ipv4(),
      clientMac: r.mac(),
      serverName: name(r),
      file: `boot\\x${r(99)}.efi`,
      options: {
        messageType: "ack",
        hostname: `host${r(999)}`,
        leaseTime: r.bits(32),
        timeOffset: -r(9999),
        subnetMask: "255.255.255.0",
        routers: some(r, r.ipv4),
        dnsServers: some(r, r.ipv4),
        requestList: some(r, () => 1 + r(60)),
        clientId: Uint8Array.of(1, ...r.bytes(6)),
        clientFqdn: r.pick([{ flags: 1, name: name(r) }, { flags: 5, name: `${name(r)}.` }]),
        relayAgent: { circuitId: r.bytes(4), remoteId: r.bytes(6) },
        domainSearch: some(r, () => name(r)),
        classlessRoutes: [{ destination: `10.${r(256)}.0.0/16`, router: r.ipv4() }],
        option224: r.bytes(r(9)),
      },
    }),
    tshark: ({ options, ...f }) => ({
      "dhcp.type": 2,
      "dhcp.id": f.xid,
      "dhcp.ip.your": f.yourIp,
      "dhcp.file": f.file,
      "dhcp.option.dhcp": 5,
      "dhcp.option.hostname": options.hostname,
      "dhcp.option.time_offset": options.timeOffset,
      "dhcp.option.router": options.routers,
      "dhcp.option.dhcp_dns_domain_search_list_fqdn": options.domainSearch,
    }),
  },
  { codec: dhcpv6, ...ON_UDP6, fields: reply6, tshark: replied6 },
  {
    codec: dhcpv6,
    title: "relayed dhcpv6",
    ...ON_UDP6,
    fields: (r) => ({
      type: "relayReply",
      hopCount: 0,
      linkAddress: r.ipv6(),
      peerAddress: r.ipv6(),
      options: { interfaceId: r.bytes(4), relayMessage: reply6(r) },
    }),
    tshark: (f) => ({
      "dhcpv6.msgtype": "13,7",
      "dhcpv6.peeraddr": f.peerAddress,
      ...replied6(f.options.relayMessage),
    }),
  },
  {
    codec: ntp,
    ...ON_UDP,
    fields: (r) => ({
      leap: r(4),
      mode: "server",
      ...r.pick([{ stratum: 1, referenceId: "GPS" }, { stratum: 3, referenceId: r.ipv4() }]),
      poll: r(17),
      precision: -1 - r(30),
      rootDelay: r(9999) / 65536,
      originTime: r.pick(["", time(r)]),
      transmitTime: time(r),
      extensions: some(r, () => ({ type: 0x104, data: r.bytes(32) })),
      keyId: r.bits(32),
      digest: r.bytes(r.pick([16, 20])),
    }),
    tshark: (f) => ({
      "ntp.flags.mode": 4,
      "ntp.stratum": f.stratum,
      "ntp.rootdelay": f.rootDelay * 65536,
      "ntp.mac": f.digest.toHex(),
    }),
  },
  {
    codec: lib.ntpControl,
    ...ON_UDP,
    fields: (r) => ({ opcode: 2, sequence: r(999), associationId: r(99), data: new Uint8Array(0) }),
    tshark: (f) => ({ "ntp.ctrl.sequence": f.sequence, "ntp.ctrl.associd": f.associationId }),
  },
  {
    codec: lib.ntpPrivate,
    ...ON_UDP,
    fields: (r) => ({ requestCode: r.pick([0, 42]), sequence: r(128) }),
    tshark: (f) => ({ "ntp.priv.reqcode": f.requestCode, "ntp.priv.seq": f.sequence }),
  },
]);
