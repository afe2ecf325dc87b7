// What a packet's `with` is asked for, as changes to its layers.

import { OptionError } from "../base/errors.ts";
import { FORMATS } from "../define/codec.ts";
import type { Values } from "../define/format.ts";
import { unknownKey } from "../typed/suggest.ts";
import { bytesOfPayload } from "./build.ts";
import { type Carried, carriedBy } from "./carried.ts";
import { LayerStack, type Place } from "./layer_stack.ts";
import type { Revision } from "./revision.ts";

const TRANSPORTS = ["tcp", "udp", "icmp", "icmpv6"];
/** Their payload is all after the fixed header, though their layers parse it. */
const PARSED_PAYLOADS = ["icmpv6", "sctp"];

/** The layer whose payload is the packet's: its transport, or else its last. */
function carrierOf(places: Place[]): Place {
  const own = places.filter(({ level }) => level === places[0].level);
  const carrier = own.find(({ format }) => TRANSPORTS.includes(format.name)) ?? own.at(-1);
  if (!carrier) throw new OptionError("payload", "the packet has no layer to carry one");
  return carrier;
}

/** Has a tunnel say what it now carries, if that is another protocol than at `old`. */
function announce(revision: Revision, old: Place, { bytes, linkType }: Carried): void {
  const outer = old.outer!, { selector } = outer.format;
  const format = new LayerStack().start(bytes, 0, bytes.length, 0, linkType).at(0)?.format;
  if (!selector || !format || format === old.format) return;
  const { definition } = format, tables = [selector.spec.selects!].flat();
  const [number] = tables.flatMap((table) => definition[table] ?? definition.also?.[table] ?? []);
  if (number !== undefined) return revision.change(outer, { [selector.name]: number });
  throw new OptionError("inner", `${outer.format.name} cannot carry ${format.name}`);
}

function changeInner(revision: Revision, places: Place[], inner: Values | Carried): void {
  const first = places.findIndex(({ level }) => level > places[0].level);
  if (first < 0) throw new OptionError("inner", "the packet carries no other");
  if (!(inner.bytes instanceof Uint8Array)) {
    return nameChanges(revision, places.slice(first), inner as Values);
  }
  const { outer, quoted, format } = places[first];
  const wasDatagram = format.role === "ip";
  const carried = wasDatagram ? carriedBy(outer!.format.name, inner as Carried) : inner as Carried;
  const { bytes, wireLength } = carried;
  announce(revision, places[first], carried);
  revision.replacePayload(outer!, bytes, quoted ? 0 : wireLength - bytes.length);
}

/** Tells `revision` of `changes` to the packet that is made of `places`. */
export function nameChanges(revision: Revision, places: Place[], changes: Values): void {
  if (typeof changes !== "object" || changes === null || typeof changes.build === "function") {
    throw new OptionError("with", "expected each layer's changes, as in { ipv4: { ttl: 1 } }");
  }
  for (const [name, change] of Object.entries(changes)) {
    if (change === undefined) continue;
    if (name === "inner") changeInner(revision, places, change as Values);
    else if (name === "payload") {
      if (typeof change !== "string" && !(change instanceof Uint8Array)) {
        throw new OptionError(name, "expected bytes or text");
      }
      const carrier = carrierOf(places), { name: kind, size } = carrier.format;
      const headerSize = PARSED_PAYLOADS.includes(kind) ? size : carrier.size;
      revision.replacePayload(carrier, bytesOfPayload(change), 0, headerSize);
    } else if (FORMATS.has(name)) {
      const place = places.find(({ format }) => format.name === name);
      if (!place) throw new OptionError(name, "the packet has no such layer");
      revision.change(place, change as Values);
    } else throw new OptionError("with", unknownKey(name, ["payload", "inner", ...FORMATS.keys()]));
  }
}
