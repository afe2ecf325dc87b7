// The link layer discovery protocol (IEEE 802.1AB).

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { OUI_NAMES } from "../../common/oui.ts";
import { printNetworkAddress } from "./address.ts";
import { DCBX } from "./dcbx.ts";
import { IEEE_802_1 } from "./ieee802_1.ts";
import { IEEE_802_3 } from "./ieee802_3.ts";
import { MED } from "./med.ts";
import { type Organization, printOrganization } from "./organization.ts";
import * as wire from "./wire.ts";

const { END, CHASSIS, PORT, TTL, PORT_DESCRIPTION, SYSTEM_NAME, SYSTEM_DESCRIPTION } = wire;
const { CAPABILITIES, MANAGEMENT_ADDRESS, ORGANIZATION, HEADER_SIZE } = wire, OUI_SIZE = 3;

const TYPES = names({
  [END]: "End",
  [CHASSIS]: "Chassis ID",
  [PORT]: "Port ID",
  [TTL]: "Time to Live",
  [PORT_DESCRIPTION]: "Port Description",
  [SYSTEM_NAME]: "System Name",
  [SYSTEM_DESCRIPTION]: "System Description",
  [CAPABILITIES]: "System Capabilities",
  [MANAGEMENT_ADDRESS]: "Management Address",
  [ORGANIZATION]: "Organization specific",
});
const CHASSIS_ID = {
  mac: wire.CHASSIS_SUBTYPES.mac,
  network: wire.CHASSIS_SUBTYPES.address,
  subtypes: names({
    1: "Chassis component",
    2: "Interface alias",
    3: "Port component",
    4: "MAC address",
    5: "Network address",
    6: "Interface name",
    7: "Local",
  }),
};
const PORT_ID = {
  mac: wire.PORT_SUBTYPES.mac,
  network: wire.PORT_SUBTYPES.address,
  subtypes: names({
    1: "Interface alias",
    2: "Port component",
    3: "MAC address",
    4: "Network Address",
    5: "Interface Name",
    6: "Agent circuit ID",
    7: "Local",
  }),
};
const CAPABILITY_NAMES = bitNames({
  0x01: "Other",
  0x02: "Repeater",
  0x04: "Bridge",
  0x08: "WLAN AP",
  0x10: "Router",
  0x20: "Telephone",
  0x40: "Docsis",
  0x80: "Station Only",
});
const NUMBERINGS = names({ 2: "Interface Index", 3: "System Port Number" });
const IANA: Organization = {
  1: {
    name: "MUD-URL",
    size: 4,
    print: (body, out) => out.text("\n\t  MUD-URL=").printable(body, 0, body.wireLength),
  },
};
const ORGANIZATIONS = new Map([
  [0x0080c2, IEEE_802_1],
  [0x00120f, IEEE_802_3],
  [0x0012bb, MED],
  [0x00005e, IANA],
  [0x001b21, DCBX],
]);

/** Whether a value was understood, is to be dumped, or is too short. */
type Outcome = "done" | "dump" | "short";

function printId(value: Reader, out: Sink, kind: typeof PORT_ID): Outcome {
  if (value.wireLength < 2) return "short";
  const subtype = value.u8(0), size = value.wireLength - 1;
  out.text("\n\t  Subtype ").named(kind.subtypes, subtype).text(": ");
  if (subtype === kind.mac) {
    if (size < 6) return "short";
    out.mac(value, 1);
  } else if (subtype === kind.network) {
    return printNetworkAddress(value.from(1), out) ? "done" : "short";
  } else if (kind.subtypes.byValue.has(subtype)) out.printableToZero(value, 1, size);
  else return "dump";
  return "done";
}

function printManagementAddress(value: Reader, out: Sink): Outcome {
  const length = value.wireLength, size = length > 0 ? value.u8(0) : 0;
  const numbering = 1 + size, oid = numbering + 5;
  if (length < numbering) return "short";
  const start = out.length;
  out.text("\n\t  Management Address length ").dec(size).text(", ");
  if (!printNetworkAddress(value.from(1, size), out)) return out.length = start, "short";
  if (length < oid) return "short";
  const kind = value.u8(numbering);
  out.text("\n\t  ").name(NUMBERINGS, kind).text(" Interface Numbering (").dec(kind).text("): ");
  out.dec(value.u32(numbering + 1));
  const oidSize = length > oid ? value.u8(oid) : 0;
  if (oidSize === 0) return "done";
  if (length < oid + 1 + oidSize) return "short";
  out.text("\n\t  OID length ").dec(oidSize).printableToZero(value, oid + 1, oidSize);
  return "done";
}

function printCapabilities(out: Sink, label: string, bits: number): void {
  out.text(label).text(" Capabilities [").bits(CAPABILITY_NAMES, bits);
  out.text("] (0x").hex(bits, 4).text(")");
}

function printValue(type: number, value: Reader, out: Sink): Outcome {
  const length = value.wireLength;
  switch (type) {
    case CHASSIS:
    case PORT:
      return printId(value, out, type === PORT ? PORT_ID : CHASSIS_ID);
    case TTL:
      if (length < 2) return "short";
      out.text(": TTL ").dec(value.u16(0)).text("s");
      return "done";
    case PORT_DESCRIPTION:
    case SYSTEM_NAME:
    case SYSTEM_DESCRIPTION:
      out.text(type === SYSTEM_DESCRIPTION ? "\n\t  " : ": ").printableToZero(value, 0, length);
      return "done";
    case CAPABILITIES:
      if (length < 4) return "short";
      printCapabilities(out, "\n\t  System ", value.u16(0));
      printCapabilities(out, "\n\t  Enabled", value.u16(2));
      return "done";
    case MANAGEMENT_ADDRESS:
      return printManagementAddress(value, out);
    case ORGANIZATION: {
      if (length < OUI_SIZE) return "short";
      const oui = value.u24(0), organization = ORGANIZATIONS.get(oui);
      out.text(": OUI ").namedHex(OUI_NAMES, oui, 6);
      return organization && printOrganization(organization, value, out) ? "done" : "dump";
    }
    default:
      return "dump";
  }
}

export function printLldp(packet: Reader, out: Sink): void {
  const { verbosity } = packet.options;
  packet.protocol = "lldp";
  out.text("LLDP, length ").dec(packet.wireLength);
  while (packet.wireLength >= HEADER_SIZE) {
    if (!packet.has(0, HEADER_SIZE)) return out.cut(packet);
    const header = packet.u16(0);
    const type = header >> wire.LENGTH_BITS, length = header & wire.MAX_LENGTH;
    packet.skip(HEADER_SIZE);
    if (verbosity > 0) {
      out.text("\n\t").name(TYPES, type).text(" TLV (").dec(type).text("), length ").dec(length);
    }
    if (type === END || length === 0) return;
    if (!packet.holds(length)) return out.cut(packet);
    if (verbosity > 0 || type === SYSTEM_NAME) {
      const outcome = printValue(type, packet.from(0, length), out);
      if (outcome === "short") return out.cut(packet);
      if (verbosity > 1 || outcome === "dump") printHex(packet, out, "\n\t  ", 0, length);
    }
    packet.skip(length);
  }
}
