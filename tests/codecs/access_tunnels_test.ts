import assert from "node:assert/strict";
import { build, capwap, ethernet, ipv4, ipv6, teredo, udp } from "../../mod.ts";
import { concatBytes } from "../../codecs/base/bytes.ts";
import { testCodecs } from "../support/codec_properties.ts";
import { hex } from "../support/packets.ts";

const DATAGRAM = [ipv4({ ttl: 7 }), udp(), "odd"];
const WIFI = "2c00 020000000001 020000000002 020000000003 0000 aaaa03 000000 0800";

function reading(codec, title, header, inside, fields, tshark, checksums) {
  const payload = concatBytes([hex(header), build(...inside).bytes]);
  const dstPort = codec === capwap ? 5247 : 3544;
  const packet = () => build(ethernet(), ipv4(), udp({ dstPort }), payload);
  return { codec, title, fields: () => fields, packet, tshark: () => tshark, checksums };
}

// deno-fmt-ignore
testCodecs("CAPWAP and Teredo", [
  reading(capwap, "CAPWAP with Ethernet", "0010c200 00000000", [ethernet(), ...DATAGRAM],
    { radio: 3, binding: 1, native: false }, { "ip.ttl": "64,7" }, 4),
  reading(capwap, "CAPWAP with Cisco's 802.11", `00104300 00000000 0108 ${WIFI}`, DATAGRAM,
    { radio: 1, native: true }, { "ip.ttl": "64,7" }, 4),
  reading(teredo, "Teredo with both indicators", "00010000 0102030405060708 00 0000 fffe 3ffffdf6",
    [ipv6({ hopLimit: 9 }), udp(), "odd"], { originPort: 1, originAddress: "192.0.2.9" }, { "ipv6.hlim": 9 }, 3),
]);

Deno.test("the packets inside are found, in either order of frame control and with no indicator", () => {
  for (const control of ["0108", "0801"]) {
    const header = `00104300 00000000 ${control} ${WIFI}`;
    assert.equal(reading(capwap, "", header, DATAGRAM).packet().inner.ipv4.ttl, 7);
  }
  const later = `00104300 00000000 0108 ${WIFI.replace(" 0000 ", " 0110 ")}`;
  assert.equal(reading(capwap, "", later, DATAGRAM).packet().inner.ipv4.ttl, 7);
  assert.equal(reading(teredo, "", "", [ipv6({ hopLimit: 9 })]).packet().inner.ipv6.hopLimit, 9);
});
