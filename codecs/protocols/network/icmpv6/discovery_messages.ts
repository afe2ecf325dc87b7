// The messages of neighbour discovery as values (RFC 4861 §4).

import { concatBytes } from "../../../base/bytes.ts";
import type { Cursor } from "../../../define/cursor.ts";
import type { Fields } from "../../../define/definition.ts";
import { field } from "../../../define/field.ts";
import { RecordFormat } from "../../../define/record.ts";
import { type Message, plainMessage, sizeOnWire } from "../messages.ts";
import * as options from "./option_values.ts";
import * as wire from "./wire.ts";

const { UNIT, OPTIONS_AT, REDIRECT } = wire;

export const discoveryFields = {
  /** In a neighbour solicitation or advertisement, the address in question. In a redirect, the hop. */
  target: field.parsed<string | undefined>(),
  /** In a neighbour advertisement: that the sender is a router. */
  router: field.parsed<boolean | undefined>(),
  /** In a neighbour advertisement: that it answers a solicitation. */
  solicited: field.parsed<boolean | undefined>(),
  /** In a neighbour advertisement: that it replaces a cached address. */
  override: field.parsed<boolean | undefined>(),
  /** In a router advertisement: the hop limit that hosts should use, or 0. */
  hopLimit: field.parsed<number | undefined>(),
  /** In a router advertisement: that DHCPv6 gives addresses. */
  managed: field.parsed<boolean | undefined>(),
  /** In a router advertisement: that DHCPv6 gives other settings. */
  otherConfig: field.parsed<boolean | undefined>(),
  /** In a router advertisement: that the router is a home agent. */
  homeAgent: field.parsed<boolean | undefined>(),
  /** In a router advertisement: its preference as a default router. */
  preference: field.parsed<options.Preference | undefined>(),
  /** In a router advertisement: for how many seconds it is a default router. */
  routerLifetime: field.parsed<number | undefined>(),
  /** In a router advertisement: for how many milliseconds a neighbour counts as reachable. */
  reachableTime: field.parsed<number | undefined>(),
  /** In a router advertisement: the milliseconds between solicitations. */
  retransTimer: field.parsed<number | undefined>(),
  /** In a redirect: the destination that is reached through `target`. */
  destination: field.parsed<string | undefined>(),
  /** In a redirect: the size of the quoted packet that follows, a multiple of 8. It is computed. */
  quoteSize: field.parsed<number | undefined>(),
  /** The options of neighbour discovery. */
  options: field.parsed<options.NeighborOptions | undefined, options.NeighborOptionsInput>(),
};

/** The start of the option in which a redirect quotes a packet. */
const QUOTE_HEAD = new RecordFormat("icmpv6", {
  type: field.u8({ default: wire.REDIRECTED_HEADER }).hidden(),
  quoteSize: field.u8({ at: wire.LENGTH, scale: UNIT, bias: -UNIT }),
  reserved: field.bytes({ length: UNIT - wire.VALUE }).hidden(),
});

/** Where the option starts that ends a redirect with a quoted packet, or 0 if there is none. */
export function quoteOptionAt(cursor: Cursor): number {
  if (cursor.u8(0) !== REDIRECT) return 0;
  for (let at = OPTIONS_AT[REDIRECT], size; (size = options.optionSize(cursor, at)); at += size) {
    const isLast = at + size === sizeOnWire(cursor);
    if (isLast && size > UNIT && cursor.u8(at) === wire.REDIRECTED_HEADER) return at;
  }
  return 0;
}

function discovery(type: number, fields: Fields): [number, Message] {
  const fixed = plainMessage("icmpv6", fields), start = OPTIONS_AT[type];
  return [type, {
    keys: [...fixed.keys, "options", ...type === REDIRECT ? ["quoteSize"] : []],
    size(cursor): number {
      const quote = quoteOptionAt(cursor);
      return quote > 0 ? quote + UNIT : Math.max(start, sizeOnWire(cursor));
    },
    parse(value, cursor): void {
      const quote = quoteOptionAt(cursor);
      fixed.parse(value, cursor);
      options.readOptions(value.options = {}, cursor, start, quote || sizeOnWire(cursor));
      if (quote > 0) Object.assign(value, QUOTE_HEAD.read(cursor, quote));
    },
    // Options that are not among the values stay as they are in `base`, broken ones too.
    write({ options: given, quoteSize, ...values }, base): Uint8Array {
      const parts = [fixed.write(values, base)];
      if (given !== undefined) parts.push(options.writeOptions(given as object));
      else if (base) parts.push(base.subarray(start));
      if (quoteSize !== undefined) parts.push(QUOTE_HEAD.write({ quoteSize: quoteSize as number }));
      return concatBytes(parts);
    },
  }];
}

const target = field.ipv6({ at: wire.TARGET });

export const DISCOVERY_MESSAGES: readonly [number, Message][] = [
  discovery(wire.ROUTER_SOLICITATION, {
    reserved: field.u32({ at: wire.NEIGHBOR_FLAGS }).hidden(),
  }),
  discovery(wire.ROUTER_ADVERTISEMENT, {
    hopLimit: field.u8({ at: wire.HOP_LIMIT }),
    managed: field.flag({ at: wire.ROUTER_FLAGS }),
    otherConfig: field.flag(),
    homeAgent: field.flag(),
    preference: field.named(2, options.PREFERENCES),
    routerLifetime: field.u16({ at: wire.ROUTER_LIFETIME }),
    reachableTime: field.u32({ at: wire.REACHABLE }),
    retransTimer: field.u32({ at: wire.RETRANSMIT }),
  }),
  discovery(wire.NEIGHBOR_SOLICITATION, { target }),
  discovery(wire.NEIGHBOR_ADVERTISEMENT, {
    router: field.flag({ at: wire.NEIGHBOR_FLAGS }),
    solicited: field.flag(),
    override: field.flag(),
    target,
  }),
  discovery(REDIRECT, { target, destination: field.ipv6({ at: wire.REDIRECTED }) }),
];
