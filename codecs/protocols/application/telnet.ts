// The commands at the start of a telnet segment (RFC 854, RFC 855).

import { printHex } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const FIRST_COMMAND = 236, SUB_END = 240, SUB_BEGIN = 250, IAC = 255;
const AUTHENTICATION = 37, ENCRYPTION = 38, UNSOUND = -1;

// deno-fmt-ignore
const COMMANDS = [
  "EOF", "SUSP", "ABORT", "EOR", "SE", "NOP", "DMARK", "BRK", "IP", "AO", "AYT", "EC", "EL", "GA",
  "SB", "WILL", "WONT", "DO", "DONT", "IAC IAC",
];
// deno-fmt-ignore
const OPTIONS = [
  "BINARY", "ECHO", "RCP", "SUPPRESS GO AHEAD", "NAME", "STATUS", "TIMING MARK", "RCTE", "NAOL",
  "NAOP", "NAOCRD", "NAOHTS", "NAOHTD", "NAOFFD", "NAOVTS", "NAOVTD", "NAOLFD", "EXTEND ASCII",
  "LOGOUT", "BYTE MACRO", "DATA ENTRY TERMINAL", "SUPDUP", "SUPDUP OUTPUT", "SEND LOCATION",
  "TERMINAL TYPE", "END OF RECORD", "TACACS UID", "OUTPUT MARKING", "TTYLOC", "3270 REGIME",
  "X.3 PAD", "NAWS", "TSPEED", "LFLOW", "LINEMODE", "XDISPLOC", "OLD-ENVIRON", "AUTHENTICATION",
  "ENCRYPT", "NEW-ENVIRON",
];
/** The names of the first bytes of a subnegotiation, by position. */
const USUAL_WORDS = [["IS", "SEND", "INFO"]];
// deno-fmt-ignore
const WORDS: Record<number, string[][]> = {
  [AUTHENTICATION]: [["IS", "SEND", "REPLY", "NAME"], [
    "NULL", "KERBEROS_V4", "KERBEROS_V5", "SPX", "MINK", "SRP", "RSA", "SSL", "", "", "LOKI", "SSA",
    "KEA_SJ", "KEA_SJ_INTEG", "DSS", "NTLM",
  ]],
  [ENCRYPTION]: [[
    "IS", "SUPPORT", "REPLY", "START", "END", "REQUEST-START", "REQUEST-END", "END_KEYID",
    "DEC_KEYID",
  ], [
    "NULL", "DES_CFB64", "DES_OFB64", "DES3_CFB64", "DES3_OFB64", "", "CAST5_40_CFB64",
    "CAST5_40_OFB64", "CAST128_CFB64", "CAST128_OFB64",
  ]],
};

function printWord(words: string[] | undefined, code: number, out: Sink): void {
  if (words?.[code]) out.text(" ").text(words[code]);
  else out.text(code === 0 ? " " : " 0x").hex(code);
}

/** The offset after the command at `at`, or `UNSOUND`. */
function commandEnd(packet: Reader, at: number): number {
  const end = packet.wireLength;
  if (at + 2 > end) return UNSOUND;
  const command = packet.u8(at + 1);
  if (command < FIRST_COMMAND) return UNSOUND;
  if (command < SUB_BEGIN || command === IAC) return at + 2;
  if (at + 3 > end) return UNSOUND;
  packet.need(at, 3);
  if (command !== SUB_BEGIN) return at + 3;
  at += 3;
  while (at + 2 <= end && packet.u16(at) !== (IAC << 8 | SUB_END)) at++;
  // tcpdump takes an IAC in the last byte for the end, and then finds the segment cut.
  return packet.u8(at) === IAC ? at + 2 : UNSOUND;
}

function printCommand(packet: Reader, out: Sink, at: number, end: number): void {
  const command = packet.u8(at + 1);
  out.text(COMMANDS[command - FIRST_COMMAND]);
  if (end === at + 2) return;
  const option = packet.u8(at + 2), words = WORDS[option] ?? USUAL_WORDS;
  printWord(OPTIONS, option, out);
  if (command !== SUB_BEGIN) return;
  for (let i = 0; at + 3 + i < end - 2; i++) printWord(words[i], packet.u8(at + 3 + i), out);
  out.text(" SE");
}

export function printTelnet(packet: Reader, out: Sink): void {
  packet.protocol = "telnet";
  const { hexAscii, verbosity } = packet.options, dumped = hexAscii > 0 && verbosity > 2;
  let at = 0;
  while (at !== packet.wireLength && packet.u8(at) === IAC) {
    const end = commandEnd(packet, at);
    if (end === UNSOUND) break;
    if (dumped) {
      printHex(packet, out.text(at === 0 ? "\nTelnet:" : ""), "\n", at, end - at, at);
      const size = end - at;
      out.text(size > 8 ? "\n\t\t\t\t" : " ".repeat((8 - size) * 3) + "\t");
    } else out.text(at === 0 ? " [telnet " : ", ");
    printCommand(packet, out, at, end);
    at = end;
  }
  if (at > 0) out.text(dumped ? "\n" : "]");
}
