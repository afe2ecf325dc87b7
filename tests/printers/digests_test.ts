import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { build, ethernet, ipv4 } from "../../mod.ts";
import { assertLikeTcpdump, render, testPrinter } from "../support/printing.ts";
import { bytes, ramp, u16, u8 } from "./samples/service_parts.ts";

const NO_DIGEST = new Uint8Array(16);
const withSecret = (md5Secret: string) => ({ flags: ["-M", md5Secret], options: { md5Secret } });

/** Signs a message with its digest at `at`, and only then fills in the fields that are left out. */
function signed(message: Uint8Array, at: number, ...unsigned: number[]) {
  message.set(createHmac("md5", "secret").update(message).digest(), at);
  for (const offset of unsigned) message.set([0x12, 0x34], offset);
  return message;
}

const rsvp = (type: number, body: Uint8Array) =>
  bytes("10", u8(type), "0000 ff00", u16(8 + body.length), body);
const PATH = signed(
  rsvp(1, bytes("0024 0401 8000", ramp(14), NO_DIGEST, "0008 0501", 30000)),
  28,
  2,
);
const RSVP = [PATH, bytes(PATH, "ffff"), rsvp(12, bytes(PATH, PATH))].map((message) =>
  build(ethernet(), ipv4({ protocol: 46 }), message)
);

const SYSTEM = "192168001003", HOSTNAME = "8901 41";
const authentication = (size = 16) => bytes("0a", u8(1 + size), "36", new Uint8Array(size));
const frame = (pdu: Uint8Array) => build(ethernet({ type: 3 + pdu.length }), bytes("fefe03", pdu));
const lsp = (tlvs: Uint8Array) =>
  bytes("831b0100 14010000", u16(27 + tlvs.length), "0000", SYSTEM, "0000", 2, "0000 03", tlvs);
const LSPS = [
  signed(lsp(bytes(authentication(), HOSTNAME)), 30, 10, 24),
  bytes(signed(lsp(authentication()), 30, 10, 24), "ffff"),
  lsp(authentication(15)),
  lsp(bytes(authentication(15), HOSTNAME)),
].map(frame);
const HELLO_AND_SUMMARY = [
  signed(bytes("831b0100 0f010000 01", SYSTEM, "001e 002e 40", SYSTEM, "01", authentication()), 30),
  signed(bytes("83110100 1a010000 0024", SYSTEM, "00", authentication()), 20),
].map(frame);

async function verdicts(packets: typeof RSVP, md5Secret?: string) {
  const { text } = await render(packets, { md5Secret, verbosity: 1 });
  return text.match(/(?<=\()(valid|invalid|unchecked)(?=\))/g)?.join(" ");
}

testPrinter("RSVP and IS-IS under -M", [...RSVP, ...LSPS], {
  ...withSecret("secret"),
  cutStyles: ["-v"],
});

Deno.test("-M tells a right digest of RSVP or IS-IS from a wrong one", async () => {
  assert.equal(await verdicts(RSVP, "secret"), "valid valid valid valid");
  assert.equal(await verdicts(LSPS, "secret"), "valid valid unchecked invalid");
  for (const secret of ["other", ""]) {
    await assertLikeTcpdump([...RSVP, ...LSPS], "-v", withSecret(secret));
  }
});

// tcpdump calls these invalid with any secret.
Deno.test("-M verifies IS-IS hellos and summaries whole, as RFC 5304 §2 signs them", async () => {
  assert.equal(await verdicts(HELLO_AND_SUMMARY, "secret"), "valid valid");
  assert.equal(await verdicts(HELLO_AND_SUMMARY, "other"), "invalid invalid");
  assert.equal(await verdicts(HELLO_AND_SUMMARY), "unchecked unchecked");
});
