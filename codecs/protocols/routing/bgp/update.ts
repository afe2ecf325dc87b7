// BGP's Update message (RFC 4271 §4.3).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printAttributes } from "./attributes.ts";
import { IPV4_ROUTES, printRoutes } from "./routes.ts";

const LENGTH_SIZE = 2;

export function printUpdate(body: Reader, out: Sink): void {
  const withdrawn = takeSection(body);
  if (withdrawn.wireLength >= LENGTH_SIZE) {
    printRoutes(withdrawn, out.text("\n\t  Withdrawn routes:"), IPV4_ROUTES, "\n\t    ");
  } else if (withdrawn.wireLength > 0) return;
  const attributes = takeSection(body);
  if (withdrawn.wireLength + attributes.wireLength + body.wireLength === 0) {
    return void out.text("\n\t  End-of-Rib Marker (empty NLRI)");
  }
  printAttributes(attributes, out);
  if (body.wireLength === 0) return;
  printRoutes(body, out.text("\n\t  Updated routes:"), IPV4_ROUTES, "\n\t    ");
}

/** Moves past a length and what it covers, and gives a window on that. */
function takeSection(body: Reader): Reader {
  const length = body.u16(0), section = body.from(LENGTH_SIZE, length);
  if (body.skip(LENGTH_SIZE + length).wireLength < 0) body.truncated();
  return section;
}
