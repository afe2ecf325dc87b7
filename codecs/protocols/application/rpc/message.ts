// The header of a Sun RPC message (RFC 5531 §9).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { skipWords, WORD, word, wordsFor } from "./xdr.ts";

export const XID = 0, DIRECTION = 4, RPC_VERSION = 8, VERSION = 16, PROCEDURE = 20;
export const CALL = 0;
const CALL_HEADER_SIZE = 24;
const REPLY_STATUS = 8, REJECTION = 12, REJECTION_DETAIL = 16, VERIFIER = 12;
const ACCEPTED = 0, DENIED = 1, VERSION_MISMATCH = 0, AUTH_ERROR = 1;

const AUTH_ERRORS = names({
  0: "OK",
  1: "Bogus Credentials (seal broken)",
  2: "Rejected Credentials (client should begin new session)",
  3: "Bogus Verifier (seal broken)",
  4: "Verifier expired or was replayed",
  5: "Credentials are too weak",
  6: "Bogus response verifier",
  7: "Unknown failure",
}, "Invalid failure code %u");
const ACCEPT_ERRORS = names({
  1: "PROG_UNAVAIL",
  2: "PROG_MISMATCH",
  3: "PROC_UNAVAIL",
  4: "GARBAGE_ARGS",
  5: "SYSTEM_ERR",
}, "ar_stat %u");

function skipAuthenticator(packet: Reader): void {
  skipWords(packet, 2 + wordsFor(packet.u32(WORD)));
}

/** Moves from the start of a call to its arguments. */
export function skipToArguments(packet: Reader): void {
  packet.skip(CALL_HEADER_SIZE);
  // The credentials, then the verifier.
  for (let i = 0; i < 2; i++) {
    packet.expect(2 * WORD, wordsFor(packet.u32(WORD)) * WORD);
    skipAuthenticator(packet);
  }
  if (packet.wireLength < 0) packet.truncated();
}

/** Prints `reply ok 112` or why the call was refused, and says whether it was accepted. */
export function printReplyStatus(packet: Reader, out: Sink): boolean {
  packet.expect(REPLY_STATUS, WORD);
  const status = packet.u32(REPLY_STATUS), length = packet.wireLength;
  if (status === ACCEPTED) out.text("reply ok ").dec(length);
  else if (status === DENIED) printRejection(packet, out.text("reply ERR ").dec(length).text(": "));
  else out.text("reply Unknown rpc response code=").dec(status).text(" ").dec(length);
  return status === ACCEPTED;
}

function printRejection(packet: Reader, out: Sink): void {
  packet.expect(REJECTION, WORD);
  const reason = packet.u32(REJECTION);
  if (reason === VERSION_MISMATCH) {
    packet.expect(REJECTION_DETAIL, 2 * WORD);
    const highest = packet.u32(REJECTION_DETAIL + WORD);
    out.text("RPC Version mismatch (").dec(packet.u32(REJECTION_DETAIL));
    out.text("-").dec(highest).text(")");
  } else if (reason === AUTH_ERROR) {
    packet.expect(REJECTION_DETAIL, WORD);
    const error = packet.u32(REJECTION_DETAIL);
    out.text("Auth ").name(AUTH_ERRORS, error);
  } else out.text("Unknown reason for rejecting rpc message ").dec(reason);
}

/** Moves from the start of an accepted reply to its results, or prints why it has none. */
export function skipToResults(packet: Reader, out: Sink): boolean {
  const { wireLength } = packet;
  if (packet.u32(VERIFIER + WORD) >= wireLength) packet.truncatedAsExpected();
  skipAuthenticator(packet.skip(VERIFIER));
  const status = word(packet);
  if (status !== 0) out.text(" ").name(ACCEPT_ERRORS, status);
  return status === 0;
}
