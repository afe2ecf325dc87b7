// The values of LLDP's TLVs (IEEE 802.1AB §8.5).

import { parseIpv4, parseIpv6, parseMac } from "../../../base/addresses.ts";
import { checkKeys, refuse } from "../../../define/checks.ts";
import { AFI_IPV4, AFI_IPV6 } from "../../common/address_families.ts";
import * as shape from "../../shapes/shape.ts";
import { mac } from "../../shapes/shape.ts";
import * as wire from "./wire.ts";

const FAMILIES = [
  { number: AFI_IPV4, shape: shape.ipv4, parse: parseIpv4 },
  { number: AFI_IPV6, shape: shape.ipv6, parse: parseIpv6 },
  { number: wire.AFI_802, shape: mac, parse: parseMac },
];

export function familyOf(address: unknown): typeof FAMILIES[number] | undefined {
  return FAMILIES.find(({ parse }) => typeof address === "string" && parse(address));
}

/** An address after its family. */
const address: shape.Shape<string> = {
  read(source): string {
    const number = shape.u8.read(source), family = FAMILIES.find((one) => one.number === number);
    if (!family) throw shape.MISFIT;
    return family.shape.read(source);
  },
  write(target, value, path): void {
    const family = familyOf(value) ?? refuse(path, value, "an IP or MAC address");
    target.add([family.number]);
    family.shape.write(target, value, path);
  },
};

type Subtype<Name> = Name | "mac" | "address" | "local" | number;

/** The identifier of a chassis or a port. Left out, `type` goes by the look of `id`. */
function identifier<Name extends string>(
  subtypes: Readonly<Record<Name | "mac" | "address" | "local", number>>,
): shape.Shape<{ type: Subtype<Name>; id: string }, { type?: Subtype<Name>; id: string }> {
  const subtype = shape.named(1, subtypes);
  const shapeOf = (number: number) =>
    number === subtypes.mac ? mac : number === subtypes.address ? address : shape.text;
  const guess = (id: string) => {
    const family = familyOf(id);
    return !family ? "local" : family.shape === mac ? "mac" : "address";
  };
  return {
    read(source) {
      const number = shape.u8.read(source);
      return { type: subtype.nameOf(number), id: shapeOf(number).read(source) };
    },
    write(target, value, path): void {
      checkKeys(value, ["type", "id"], path);
      const { id, type = guess(id) } = value!, number = subtype.numberOf(type, `${path}.type`);
      target.add([number]);
      shapeOf(number).write(target, id, `${path}.id`);
    },
  };
}

const managementAddress = shape.struct({
  address: shape.sized(1, address),
  interfaceType: shape.u8,
  interfaceNumber: shape.u32,
  oid: shape.sized(1, shape.bytes),
});
const organization = shape.struct({ oui: shape.u24, subtype: shape.u8, data: shape.bytes });

export const TLVS = {
  chassis: [wire.CHASSIS, identifier(wire.CHASSIS_SUBTYPES)],
  port: [wire.PORT, identifier(wire.PORT_SUBTYPES)],
  ttl: [wire.TTL, shape.u16],
  portDescription: [wire.PORT_DESCRIPTION, shape.text],
  systemName: [wire.SYSTEM_NAME, shape.text],
  systemDescription: [wire.SYSTEM_DESCRIPTION, shape.text],
  capabilities: [wire.CAPABILITIES, shape.struct({ supported: shape.u16, enabled: shape.u16 })],
  managementAddresses: [wire.MANAGEMENT_ADDRESS, managementAddress, "repeats"],
  organizations: [wire.ORGANIZATION, organization, "repeats"],
} as const;
