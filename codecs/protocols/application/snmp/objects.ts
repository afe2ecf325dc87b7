// The tree of object identifiers, and how an identifier prints.

import type { Sink } from "../../../text/sink.ts";
import { KNOWN_OBJECTS } from "./known_objects.ts";

/** A place in the tree. One that only leads to others has no name. */
export class ObjectNode {
  name: string | undefined = undefined;
  /** The MIB module that named it. */
  module = "";
  /** What stands for the whole path to here, where tcpdump shortens it. */
  abbreviation: string | undefined = undefined;
  readonly children = new Map<number, ObjectNode>();

  /** The node at `path` below this one, made if need be. */
  reach(path: readonly number[]): ObjectNode {
    return path.reduce<ObjectNode>((node, arc) => {
      if (!node.children.has(arc)) node.children.set(arc, new ObjectNode());
      return node.children.get(arc)!;
    }, this);
  }
}

const ABBREVIATIONS = { mib: "", enterprises: "E:", experimental: "X:", snmpModules: "S:" };

const KNOWN = new ObjectNode();
/** The path of each known name. */
export const KNOWN_PATHS = new Map<string, readonly number[]>();
for (const [parent, children] of KNOWN_OBJECTS) {
  let arc = 0;
  for (const [, name, given] of children.matchAll(/([^\s(]+)(?:\((\d+)\))?/g)) {
    arc = given ? Number(given) : arc + 1;
    const path = [...parent ? parent.split(".").map(Number) : [], arc];
    KNOWN.reach(path).name = name;
    if (!KNOWN_PATHS.has(name)) KNOWN_PATHS.set(name, path);
  }
}
for (const [name, short] of Object.entries(ABBREVIATIONS)) {
  KNOWN.reach(KNOWN_PATHS.get(name)!).abbreviation = short;
}

/** Prints `.1.3.6.1.4.1.9`, or unless `numeric` with the known names: `E:cisco`. */
export function printObjectId(arcs: readonly number[], numeric: boolean, out: Sink): void {
  const start = out.length;
  let node = numeric ? undefined : KNOWN, dot = ".";
  for (const arc of arcs) {
    node = node?.children.get(arc);
    if (node?.abbreviation !== undefined) {
      out.length = start;
      out.text(node.abbreviation);
      dot = "";
      continue;
    }
    if (node?.name === undefined) out.text(dot).dec(arc);
    else out.text(dot).text(node.name);
    dot = ".";
  }
}

/** Prints the nearest name in `tree` and the arcs after it, and says whether there is such a name. */
export function printByModule(
  arcs: readonly number[],
  tree: ObjectNode,
  withModule: boolean,
  out: Sink,
): boolean {
  let nearest: ObjectNode | undefined, used = 0;
  for (let i = 0, node = tree.children.get(arcs[0]); node; node = node.children.get(arcs[++i])) {
    if (node.name !== undefined) nearest = node, used = i + 1;
  }
  if (nearest?.name === undefined) return false;
  if (withModule) out.text(nearest.module).text("::");
  out.text(nearest.name);
  for (let i = used; i < arcs.length; i++) out.text(".").dec(arcs[i]);
  return true;
}
