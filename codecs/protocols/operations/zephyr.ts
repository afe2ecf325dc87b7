// Project Athena's Zephyr notices: a row of strings, each ended by a zero byte.

import { listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const KIND = 2, CLASS = 8, INSTANCE = 9, OPCODE = 10, SENDER = 11, RECIPIENT = 12, FIELD_COUNT = 17;
const SERVER_ACK = 5;

const KINDS = listed([
  "unsafe",
  "unacked",
  "acked",
  "hm-ack",
  "hm-ctl",
  "serv-ack",
  "serv-nak",
  "client-ack",
  "stat",
], "type %u");
/** Notices with a word of their own, by class, instance and opcode. */
const CONTROLS = new Map([
  ["ZEPHYR_CTL CLIENT SUBSCRIBE", "sub"],
  ["ZEPHYR_CTL CLIENT SUBSCRIBE_NODEFS", "unsub-nodefs"],
  ["ZEPHYR_CTL CLIENT UNSUBSCRIBE", "unsub"],
  ["ZEPHYR_CTL CLIENT GIMME", "ret"],
  ["ZEPHYR_CTL CLIENT GIMMEDEFS", "gimme-defs"],
  ["ZEPHYR_CTL CLIENT CLEARSUB", "clear-subs"],
  ["ZEPHYR_CTL REALM ADD_SUBSCRIBE", "realm add-subs"],
  ["ZEPHYR_CTL REALM REQ_SUBSCRIBE", "realm req-subs"],
  ["ZEPHYR_CTL REALM RLM_SUBSCRIBE", "realm rlm-sub"],
  ["ZEPHYR_CTL REALM RLM_UNSUBSCRIBE", "realm rlm-unsub"],
  ["HM_STAT HMST_CLIENT GIMMESTATS", "get-client-stats"],
]);

const EXPOSURES = [
  "NONE",
  "OPSTAFF",
  "REALM-VISIBLE",
  "REALM-ANNOUNCED",
  "NET-VISIBLE",
  "NET-ANNOUNCED",
];

const lower = (text: string) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
const textOf = (bytes: Uint8Array) =>
  Array.from(bytes, (code) => String.fromCharCode(code)).join("");

function describe(fields: string[]): string | undefined {
  const name = fields[CLASS], instance = fields[INSTANCE], opcode = fields[OPCODE];
  const control = CONTROLS.get(`${name} ${instance} ${opcode}`);
  if (control) return control;
  switch (name) {
    case "USER_LOCATE":
      if (opcode === "USER_HIDE") return "hide";
      return opcode === "USER_UNHIDE" ? "unhide" : `locate ${instance}`;
    case "ZEPHYR_ADMIN":
      return `zephyr-admin ${lower(opcode)}`;
    case "HM_CTL":
    case "WG_CTL":
      return lower(`${name} ${instance} ${opcode}`);
    case "LOGIN":
      if (opcode === "USER_FLUSH") return "flush_locs";
      if (EXPOSURES.includes(opcode)) return `set-exposure ${lower(opcode)}`;
      break;
    case "ZEPHYR_CTL":
      if (instance === "CLIENT" || instance === "HM") return lower(opcode);
      if (instance === "REALM") return undefined;
  }
  return `to <${name},${instance},${fields[RECIPIENT] || "*"}>${opcode && " op " + opcode}`;
}

function printEscaped(text: string, out: Sink): void {
  for (let i = 0; i < text.length; i++) out.char(text.charCodeAt(i));
}

export function printZephyr(packet: Reader, out: Sink): void {
  const { at, captured, wireLength } = packet;
  packet.protocol = "zephyr";
  const fields = textOf(packet.bytes.subarray(at, at + Math.min(captured, wireLength))).split("\0")
    .slice(0, -1);
  if (fields.length > 0 && !fields[0].startsWith("ZEPH")) return;
  if (fields.length < FIELD_COUNT) {
    return captured < wireLength ? packet.truncated() : out.invalid();
  }
  out.text(" zephyr");
  if (!fields[0].startsWith("ZEPH0.2")) return printEscaped(" v" + fields[0].slice(4), out);
  const kind = parseInt(fields[KIND], 16) | 0;
  out.text(" ").name(KINDS, kind);
  const status = fields.at(FIELD_COUNT);
  const cutBeforeBody = status === undefined && captured < wireLength;
  if (kind === SERVER_ACK && cutBeforeBody) packet.truncated();
  if (kind === SERVER_ACK && status !== undefined) printEscaped("/" + lower(status), out);
  if (fields[SENDER]) printEscaped(" " + fields[SENDER], out);
  const description = describe(fields);
  if (description !== undefined) printEscaped(" " + description, out);
  const fromClient = fields[CLASS] === "ZEPHYR_CTL" && fields[INSTANCE] === "CLIENT";
  if (cutBeforeBody && fromClient && fields[OPCODE].includes("SUBSCRIBE")) packet.truncated();
}
