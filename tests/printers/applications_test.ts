import assert from "node:assert/strict";
import { FormatError } from "../../codecs/base/errors.ts";
import { parseMibModules } from "../../codecs/protocols/application/snmp/mib.ts";
import { assertLikeTcpdump, render, testPrinter } from "../support/printing.ts";
import { join, overTcp, overUdp, tlv16 } from "./samples/application_parts.ts";
import { CARP, SAMPLES } from "./samples/applications.ts";
import { snmpGet } from "./samples/snmp.ts";

for (const [name, packets] of Object.entries(SAMPLES)) testPrinter(name, packets);
testPrinter("CARP", CARP, { flags: ["-T", "carp"], options: { forcedType: "carp" } });

Deno.test("-T picks an application whatever the port", async () => {
  const { DNS, RADIUS, RESP, SNMP, TFTP } = SAMPLES;
  const cases = { domain: DNS[0], radius: RADIUS[0], resp: RESP[0], snmp: SNMP[0], tftp: TFTP[0] };
  await Promise.all(
    Object.entries(cases).map(([forcedType, packet]) => {
      const moved = (packet.tcp ? overTcp : overUdp)(9, packet.payload!);
      return assertLikeTcpdump([moved], "-v", {
        flags: ["-T", forcedType],
        options: { forcedType },
      });
    }),
  );
});

Deno.test("telnet commands are dumped one by one with -vvv -X", () =>
  assertLikeTcpdump(SAMPLES.Telnet.slice(0, 2), "-vvv", {
    flags: ["-X"],
    options: { hexAscii: 1 },
  }));

Deno.test("SCTP dumps an unknown payload with -A too", () =>
  assertLikeTcpdump(SAMPLES.SCTP, "-vv", { flags: ["-A"], options: { ascii: 1 } }));

Deno.test("DHCPv6 relay messages nested past the limit print as truncated", async () => {
  let message = join("01000001");
  for (let i = 0; i < 5000; i++) message = join("01000001", tlv16(9, message));
  const { text, fault } = await render([overUdp(547, message)], { verbosity: 1 });
  assert.equal(fault, undefined);
  assert.match(text, / \[\|dhcp6\]\n$/);
});

async function objectNames(ids: string[], options: object) {
  const { text } = await render([snmpGet(...ids)], options);
  return text.split(/Request\(\d+\) (?:R=7 )? /)[1].replace(/[ }\n]+$/, "").split(" ");
}

Deno.test("SNMP objects have tcpdump's names without -n", async () => {
  const expected = {
    "2b06010201010100": "system.sysDescr.0",
    "2b060102016301": "99.1",
    "2b0601040109": "E:cisco",
    "2b06010301": "X:1",
    "2b0601060301": "S:1",
    "2b06010602": ".iso.org.dod.internet.snmpV2.2",
    "5001": ".2.0.1",
  };
  assert.deepEqual(
    await objectNames(Object.keys(expected), { numeric: false }),
    Object.values(expected),
  );
});

const ROOT_MIB = `A title line
LAB-SMI DEFINITIONS ::= BEGIN
IMPORTS MODULE-IDENTITY, OBJECT-TYPE, enterprises FROM SNMPv2-SMI;
OBJECT-TYPE MACRO ::= BEGIN TYPE NOTATION ::= "SYNTAX" END
lab MODULE-IDENTITY DESCRIPTION "no -- comment, and no
  fake OBJECT IDENTIFIER ::= { iso 9 }" ::= { enterprises 99 } -- gone OBJECT IDENTIFIER ::= { x 1 }
-------
top OBJECT IDENTIFIER -- between -- ::= { iso(1) 0 arc(7) }
END`;
const FAN_MIB = `FAN-MIB DEFINITIONS ::= BEGIN
FanEntry ::= SEQUENCE { fanId OBJECT IDENTIFIER, fanSpeed Gauge32 }
fanSpeed OBJECT-TYPE SYNTAX INTEGER { slow(1) } DEFVAL { slow } ::= { fans 2 }
fans OBJECT IDENTIFIER ::= { lab 1 4 }
END`;

Deno.test("MIB modules name objects, in whatever order they come", async () => {
  const ids = ["2b0601040163010402 05", "2b060104016309", "2807", "2b06010201"];
  const mibModules = [FAN_MIB, ROOT_MIB];
  assert.deepEqual(await objectNames(ids, { mibModules }), [
    "fanSpeed.5",
    "lab.9",
    "top",
    ".1.3.6.1.2.1",
  ]);
  assert.deepEqual(
    await objectNames([ids[0]], { mibModules: [mibModules.join("\n")], verbosity: 1 }),
    ["FAN-MIB::fanSpeed.5"],
  );
});

Deno.test("a faulty MIB module is refused with its line and the cause", () => {
  const module = (body: string) => `M DEFINITIONS ::= BEGIN\n${body}\nEND`;
  const faults = [
    ["just words", 'line 1: found no "NAME DEFINITIONS ::= BEGIN"'],
    [module("\x1b[31m"), "line 2: remove the terminal escape codes"],
    [FAN_MIB, 'line 4: "lab" is not defined'],
    [
      module("a OBJECT IDENTIFIER ::= { iso x }"),
      'line 2: expected a number up to 4294967295, found "x"',
    ],
    [module("a OBJECT IDENTIFIER ::= { a 1 }"), 'line 2: "a" is defined by itself'],
    [module(`a OBJECT IDENTIFIER ::= { iso ${"1 ".repeat(128)}}`), 'line 2: "a" has more than 128'],
    [module('a OBJECT-TYPE DESCRIPTION "open'), "line 2: a string has no closing quote"],
    [
      module("a OBJECT-TYPE SYNTAX X\nb OBJECT-TYPE ::= { iso 1 }"),
      'line 3: expected "::=", found "b"',
    ],
    ["M DEFINITIONS ::= BEGIN", 'line 1: expected "END", found the end of the file'],
  ];
  for (const [text, cause] of faults) {
    assert.throws(() => parseMibModules([text], ["m.mib"]), (error) => {
      assert.ok(error instanceof FormatError);
      assert.ok(error.message.startsWith(`m.mib, ${cause}`), error.message);
      return true;
    });
  }
});
