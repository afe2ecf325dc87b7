// PPTP's control connection (RFC 2637 §2).

import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const LENGTH = 0, KIND = 2, COOKIE = 4, MESSAGE_TYPE = 8, MAGIC_COOKIE = 0x1a2b3c4d, TEXT_SIZE = 64;
const KINDS = names({ 1: " CTRL-MSG", 2: " MGMT-MSG" }, " UNKNOWN-MSG-TYPE");

/** Prints the field at the start of the window, and gives its size. */
type Field = (packet: Reader, out: Sink) => number;

function numeric(
  label: string,
  size: number,
  print = (value: number, out: Sink, _verbose: boolean): unknown => out.dec(value),
): Field {
  return (packet, out) => {
    const value = packet.uint(0, size);
    print(value, out.text(" ").text(label).text("("), packet.options.verbosity > 0);
    out.text(")");
    return size;
  };
}

const short = (label: string) => numeric(label, 2), long = (label: string) => numeric(label, 4);
const mask = (label: string) => numeric(label, 4, (value, out) => out.text("0x").hex(value, 8));

function text(label: string, size = TEXT_SIZE): Field {
  return (packet, out) => {
    out.text(" ").text(label).text("(").printableToZero(packet, 0, size).text(")");
    return size;
  };
}

/** A telephone number, whose size stands `distance` bytes before it. */
function number(label: string, distance: number): Field {
  return (packet, out) => {
    out.text(" ").text(label);
    out.text("(").printableToZero(packet, 0, Math.min(TEXT_SIZE, packet.u16(-distance))).text(")");
    return TEXT_SIZE;
  };
}

function reserved(size: number): Field {
  return (packet, out) => {
    const value = packet.uint(0, size);
    if (value !== 0) out.text(" [ERROR: reserved=").dec(value).text(" must be zero]");
    return size;
  };
}

/** A byte whose values, from `first` on, have the meanings that `-v` shows. */
function code(label: string, first: number, ...meanings: string[]): Field {
  return numeric(label, 1, (value, out, verbose) => {
    out.dec(value);
    if (verbose) out.text(":").text(meanings[value - first] ?? "?");
  });
}

const FRAMINGS = bitNames([[1, "A"], [2, "S"]], ""), BEARERS = bitNames([[2, "D"], [1, "A"]], "");

const framings: Field = (packet, out) => {
  out.text(" FRAME_CAP(").bits(FRAMINGS, packet.u32(0), "").text(")");
  return 4;
};

const choice = (label: string, ...letters: string[]) =>
  numeric(label, 4, (value, out) => out.text(letters[value - 1] ?? "?"));

const result = (...meanings: string[]) => [
  code("RESULT_CODE", 1, ...meanings),
  code(
    "ERR_CODE",
    0,
    "None",
    "Not-Connected",
    "Bad-Format",
    "Bad-Value",
    "No-Resource",
    "Bad-Call-ID",
    "PAC-Error",
  ),
];

const VERSION = numeric(
  "PROTO_VER",
  2,
  (value, out) => out.dec(value >> 8).text(".").dec(value & 0xff),
);
const CALL = short("CALL_ID"), PEER_CALL = short("PEER_CALL_ID"), SERIAL = short("CALL_SER_NUM");
const BEARER = choice("BEARER_TYPE", "A", "D", "Any");
const FRAMING = choice("FRAME_TYPE", "A", "S", "E");
const SPEED = long("CONN_SPEED"), CHANNEL = long("PHY_CHAN_ID"), CAUSE = short("CAUSE_CODE");
const PAD = reserved(2), OK = result("OK", "General Error");
const WINDOW = [short("RECV_WIN"), short("PROC_DELAY")];
const PEER = [
  framings,
  numeric("BEARER_CAP", 4, (value, out) => out.bits(BEARERS, value, "")),
  short("MAX_CHAN"),
  short("FIRM_REV"),
  text("HOSTNAME"),
  text("VENDOR"),
];
const START_RESULT = result(
  "Successful channel establishment",
  "General error",
  "Command channel already exists",
  "Requester is not authorized to establish a command channel",
  "The protocol version of the requester is not supported",
);
const CALL_RESULT = result(
  "Connected",
  "General Error",
  "No Carrier",
  "Busy",
  "No Dial Tone",
  "Time-out",
  "Do Not Accept",
);
const ERROR_COUNTS = [
  "CRC_ERR",
  "FRAMING_ERR",
  "HARDWARE_OVERRUN",
  "BUFFER_OVERRUN",
  "TIMEOUT_ERR",
  "ALIGN_ERR",
];

/** By control message type. */
const MESSAGES: readonly (readonly [name: string, ...fields: Field[]])[] = [
  ["NOT_DEFINED"],
  ["SCCRQ", VERSION, PAD, ...PEER],
  ["SCCRP", VERSION, ...START_RESULT, ...PEER],
  ["StopCCRQ", code("REASON", 1, "None", "Stop-Protocol", "Stop-Local-Shutdown"), reserved(1), PAD],
  ["StopCCRP", ...OK, PAD],
  ["ECHORQ", long("ID")],
  ["ECHORP", long("ID"), ...OK, PAD],
  [
    "OCRQ",
    CALL,
    SERIAL,
    long("MIN_BPS"),
    long("MAX_BPS"),
    BEARER,
    FRAMING,
    ...WINDOW,
    short("PHONE_NO_LEN"),
    PAD,
    number("PHONE_NO", 4),
    text("SUB_ADDR"),
  ],
  ["OCRP", CALL, PEER_CALL, ...CALL_RESULT, CAUSE, SPEED, ...WINDOW, CHANNEL],
  [
    "ICRQ",
    CALL,
    SERIAL,
    BEARER,
    CHANNEL,
    short("DIALED_NO_LEN"),
    short("DIALING_NO_LEN"),
    number("DIALED_NO", 4),
    number("DIALING_NO", TEXT_SIZE + 2),
    text("SUB_ADDR"),
  ],
  ["ICRP", CALL, PEER_CALL, ...result("Connect", "General Error", "Do Not Accept"), ...WINDOW, PAD],
  ["ICCN", PEER_CALL, PAD, SPEED, ...WINDOW, FRAMING],
  ["CCRQ", CALL, PAD],
  [
    "CDN",
    CALL,
    ...result("Lost Carrier", "General Error", "Admin Shutdown", "Request"),
    CAUSE,
    PAD,
    text("CALL_STATS", 128),
  ],
  ["WEN", PEER_CALL, PAD, ...ERROR_COUNTS.map(long)],
  ["SLI", PEER_CALL, PAD, mask("SEND_ACCM"), mask("RECV_ACCM")],
];

export function printPptp(packet: Reader, out: Sink): void {
  packet.protocol = "pptp";
  out.text(": pptp");
  const verbose = packet.options.verbosity > 0, length = packet.u16(LENGTH);
  if (verbose) out.text(" Length=").dec(length).name(KINDS, packet.u16(KIND));
  const cookie = packet.u32(COOKIE);
  if (cookie !== MAGIC_COOKIE) out.text(" UNEXPECTED Magic-Cookie!!(").hex(cookie, 8).text(")");
  if (verbose || cookie !== MAGIC_COOKIE) out.text(" Magic-Cookie=").hex(cookie, 8);
  const type = packet.u16(MESSAGE_TYPE), [name, ...fields] = MESSAGES[type] ?? [];
  if (name) out.text(" CTRL_MSGTYPE=").text(name);
  else out.text(" UNKNOWN_CTRL_MSGTYPE(").dec(type).text(")");
  packet.skip(MESSAGE_TYPE + 2);
  for (const field of [PAD, ...fields]) packet.skip(field(packet, out));
}
