// SNMP's protocol data units (RFC 1157 §4.1, RFC 3416 §3).

import { lazy } from "../../../text/dispatch.ts";
import type { Sink } from "../../../text/sink.ts";
import type { Elements } from "./ber.ts";
import { type ObjectNode, printByModule } from "./objects.ts";

export const VERSION_1 = 0, VERSION_2C = 1, VERSION_3 = 3;
const GET = 0, GET_NEXT = 1, RESPONSE = 2, TRAP = 4, GET_BULK = 5, ENTERPRISE_SPECIFIC = 6;

// deno-fmt-ignore
const ERRORS = [
  "noError", "tooBig", "noSuchName", "badValue", "readOnly", "genErr", "noAccess", "wrongType",
  "wrongLength", "wrongEncoding", "wrongValue", "noCreation", "inconsistentValue",
  "resourceUnavailable", "commitFailed", "undoFailed", "authorizationError", "notWritable",
  "inconsistentName",
];
// deno-fmt-ignore
const TRAPS = [
  "coldStart", "warmStart", "linkDown", "linkUp", "authenticationFailure", "egpNeighborLoss",
  "enterpriseSpecific",
];

const mib = lazy(() => import("./mib.ts"));
const TREES = new WeakMap<readonly string[], ObjectNode>();

function printCode(list: string[], label: string, code: number, out: Sink): Sink {
  return code in list ? out.text(list[code]) : out.text(label).dec(code >>> 0);
}

/** Prints a value, and an identifier by its name in the MIB modules if it has one there. */
function printValue(item: Elements, out: Sink): void {
  const { mibModules, verbosity } = item.packet.options;
  if (item.kind === "oid" && mibModules.length > 0) {
    if (!TREES.has(mibModules)) TREES.set(mibModules, mib().parseMibModules(mibModules));
    if (printByModule(item.arcs, TREES.get(mibModules)!, verbosity > 0, out)) return;
  }
  item.print();
}

function printBindings(fields: Elements, out: Sink, type: number): void {
  if (!fields.expect("sequence", "[!SEQ of varbind]")) return;
  fields.printExtra("SEQ of varbind");
  const asks = type === GET || type === GET_NEXT || type === GET_BULK;
  for (const list = fields.inside(); list.left > 0;) {
    out.text(" ");
    if (!list.expect("sequence", "[!varbind]")) return;
    const binding = list.inside();
    if (!binding.expect("oid", "[objName!=OID]")) return;
    printValue(binding, out);
    if (!asks) out.text("=");
    if (!binding.next()) return;
    if (binding.kind !== "null") printValue(binding, out.text(asks ? "[objVal!=NULL]" : ""));
  }
}

function printRequest(fields: Elements, out: Sink, type: number): void {
  if (!fields.expect("integer", "[reqId!=INT]")) return;
  if (fields.packet.options.verbosity > 0) out.text("R=").dec(fields.integer).text(" ");
  if (!fields.expect("integer", "[errorStatus!=INT]")) return;
  const status = fields.integer;
  if (type === GET_BULK) out.text(" N=").dec(status);
  else if (status !== 0 && type === RESPONSE) printCode(ERRORS, "err=", status, out.text(" "));
  else if (status !== 0) printCode(ERRORS, "err=", status, out.text("[errorStatus(")).text(")!=0]");
  if (!fields.expect("integer", "[errorIndex!=INT]")) return;
  const index = fields.integer;
  if (type === GET_BULK) out.text(" M=").dec(index);
  else if (index === 0) out.text(type === RESPONSE && status !== 0 ? "[errorIndex==0]" : "");
  else if (type !== RESPONSE) out.text("[errorIndex(").dec(index).text(")!=0]");
  else if (status === 0) out.text("[errorIndex(").dec(index).text(") w/o errorStatus]");
  else out.text("@").dec(index);
  printBindings(fields, out, type);
}

function printTrap(fields: Elements, out: Sink): void {
  out.text(" ");
  if (!fields.expect("oid", "[enterprise!=OID]")) return;
  printValue(fields, out);
  out.text(" ");
  if (!fields.expect("address", "[agent-addr!=INETADDR]")) return;
  fields.print();
  if (!fields.expect("integer", "[generic-trap!=INT]")) return;
  const generic = fields.integer;
  if (generic in TRAPS) out.text(" ").text(TRAPS[generic]);
  else out.text(" gt=").dec(generic);
  if (!fields.expect("integer", "[specific-trap!=INT]")) return;
  if (generic === ENTERPRISE_SPECIFIC) out.text(" s=").dec(fields.integer);
  else if (fields.integer !== 0) out.text("[specific-trap(").dec(fields.integer).text(")!=0]");
  out.text(" ");
  if (!fields.expect("unsigned", "[time-stamp!=TIMETICKS]")) return;
  fields.print();
  printBindings(fields, out, TRAP);
}

/** Prints the next element of `message` as a PDU. */
export function printPdu(message: Elements, out: Sink, version: number): void {
  if (!message.next()) return;
  if (message.kind !== "pdu") return void out.text("[no PDU]");
  const verbose = message.packet.options.verbosity > 0, type = message.tag;
  message.printExtra("PDU");
  if (verbose) out.text("{ ");
  message.print();
  out.text(" ");
  if (version === VERSION_1 && type >= GET_BULK) return void out.text("[v2 PDU in v1 message]");
  if (version === VERSION_2C && type === TRAP) return void out.text("[v1 PDU in v2 message]");
  if (type === TRAP) printTrap(message.inside(), out);
  else printRequest(message.inside(), out, type);
  if (verbose) out.text(" } ");
}
