// LLDP for media endpoints (ANSI/TIA-1057).

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { Tlvs } from "../../../text/tlv.ts";
import { bitField, type Organization, textRule } from "./organization.ts";

const COORDINATES = 1, CIVIC_ADDRESS = 2, EMERGENCY_NUMBER = 3, MAX_POWER = 1024;
const COORDINATES_SIZE = 17;

const CAPABILITIES = bitNames({
  1: "LLDP-MED capabilities",
  2: "network policy",
  4: "location identification",
  8: "extended power via MDI-PSE",
  16: "extended power via MDI-PD",
  32: "Inventory",
});
const DEVICE_TYPES = names({
  1: "endpoint class 1",
  2: "endpoint class 2",
  3: "endpoint class 3",
  4: "network connectivity",
}, "unknown");
const APPLICATIONS = names({
  1: "voice",
  2: "voice signaling",
  3: "guest voice",
  4: "guest voice signaling",
  5: "softphone voice",
  6: "video conferencing",
  7: "streaming video",
  8: "video signaling",
}, "none");
const POLICY_FLAGS = bitNames([[0x80, "Unknown"], [0x40, "Tagged"], [0x20, "reserved"]]);
const LOCATION_FORMATS = names({
  [COORDINATES]: "coordinate-based LCI",
  [CIVIC_ADDRESS]: "civic address LCI",
  [EMERGENCY_NUMBER]: "ECS ELIN",
}, "unknown");
const ALTITUDE_TYPES = names({ 1: "meters", 2: "floors" }, "unknown");
const DATUMS = names({
  1: "World Geodesic System 1984",
  2: "North American Datum 1983 (NAVD88)",
  3: "North American Datum 1983 (MLLW)",
}, "unknown");
const LOCATED = names({
  0: "location of DHCP server",
  1: "location of the network element believed to be closest to the client",
  2: "location of the client",
}, "unknown");
const ADDRESS_PARTS = names({
  1: "national subdivisions (state,canton,region,province,prefecture)",
  2: "county, parish, gun, district",
  3: "city, township, shi",
  4: "city division, borough, city district, ward chou",
  5: "neighborhood, block",
  6: "street",
}, "unknown");
const POWER_SOURCES = names({
  1: "PSE - primary power source",
  2: "local - backup power source",
  3: "PSE+local - reserved",
}, "none");
const POWER_PRIORITIES = names({ 1: "critical", 2: "high", 3: "low" }, "none");
const INVENTORY = [
  "Hardware revision",
  "Firmware revision",
  "Software revision",
  "Serial number",
  "Manufacturer name",
  "Model name",
  "Asset ID",
];
const FIRST_INVENTORY = 5;

/** RFC 3825 §2. tcpdump's altitude fields overlap. */
function printCoordinates(body: Reader, out: Sink): void {
  for (const [at, name] of [[1, "atitude"], [6, "ongitude"]] as const) {
    out.text("\n\t    L").text(name).text(" resolution ").dec(body.u8(at) >> 2);
    out.text(", l").text(name).text(" value ").dec(body.uint(at, 5) % 2 ** 34);
  }
  const type = body.u8(11) >> 4, datum = body.u8(16);
  out.text("\n\t    Altitude type ").named(ALTITUDE_TYPES, type);
  out.text("\n\t    Altitude resolution ").dec(body.u16(11) >> 6 & 0x3f);
  out.text(", altitude value 0x").hex(body.u32(12) & 0x3fffffff);
  out.text("\n\t    Datum ").namedHex(DATUMS, datum, 2);
}

/** RFC 4776 §3. */
function printCivicAddress(body: Reader, out: Sink): void {
  const size = body.u8(1), end = 2 + size;
  // A tcpdump quirk: it wants a byte after the address.
  if (size < 3 || end >= body.wireLength) return;
  const what = body.u8(2);
  out.text("\n\t    LCI length ").dec(size);
  out.text(", LCI what ").namedHex(LOCATED, what, 2);
  out.text(", Country-code ").printableToZero(body, 3, 2);
  for (const part = new Tlvs({ typeSize: 1, lengthSize: 1 }, body, 5, end); part.next();) {
    out.text("\n\t      CA type '").name(ADDRESS_PARTS, part.type).text("' (").dec(part.type);
    out.text("), length ").dec(part.size).text(": ");
    if (part.type === 0 || part.size === 0 || !part.fits) return;
    out.printableToZero(body, part.value, part.size);
  }
}

function printLocation(body: Reader, out: Sink): void {
  const format = body.u8(0), size = body.wireLength;
  out.text("\n\t    Location data format ").namedHex(LOCATION_FORMATS, format, 2);
  if (format === COORDINATES) {
    if (size >= COORDINATES_SIZE) printCoordinates(body, out);
  } else if (format === CIVIC_ADDRESS) {
    if (size >= 2) printCivicAddress(body, out);
  } else if (format === EMERGENCY_NUMBER) {
    out.text("\n\t    ECS ELIN id ").printableToZero(body, 1, size - 1);
  } else printHex(body, out.text("\n\t    Location ID "), "\n\t      ", 1, size - 1);
}

export const MED: Organization = {
  1: {
    name: "LLDP-MED Capabilities",
    size: 3,
    print(body, out): void {
      out.text("\n\t    Media capabilities [").bits(CAPABILITIES, body.u16(0));
      out.text("] (0x").hex(body.u16(0), 4);
      out.text(")\n\t    Device type [").name(DEVICE_TYPES, body.u8(2));
      out.text("] (0x").hex(body.u8(2), 2).text(")");
    },
  },
  2: {
    name: "Network policy",
    size: 4,
    print(body, out): void {
      out.text("\n\t    Application type [").name(APPLICATIONS, body.u8(0));
      out.text("] (0x").hex(body.u8(0), 2);
      out.text("), Flags [").bits(POLICY_FLAGS, body.u8(1)).text("]");
      out.text("\n\t    Vlan id ").dec(bitField(body.u24(1), 9, 12));
      out.text(", L2 priority ").dec(bitField(body.u24(1), 6, 3));
      out.text(", DSCP value ").dec(bitField(body.u24(1), 0, 6));
    },
  },
  3: { name: "Location identification", size: 1, print: printLocation },
  4: {
    name: "Extended power-via-MDI",
    size: 3,
    print(body, out): void {
      // tcpdump takes the type from the bits of the priority.
      const bits = body.u8(0), power = body.u16(1);
      out.text("\n\t    Power type [").text(bits & 3 ? "PD device" : "PSE device");
      out.text("], Power source [").name(POWER_SOURCES, bits >> 4 & 3);
      out.text("]\n\t    Power priority [").name(POWER_PRIORITIES, bits & 15);
      out.text("] (0x").hex(bits & 15, 2);
      if (power < MAX_POWER) out.text("), Power ").fixed(power / 10, 1).text(" Watts");
      else out.text("), Power ").dec(power).text(" (Reserved)");
    },
  },
  ...Object.fromEntries(INVENTORY.map((item, i) => [
    FIRST_INVENTORY + i,
    textRule(`Inventory - ${item[0].toLowerCase()}${item.slice(1)}`, `\n\t  ${item} `),
  ])),
};
