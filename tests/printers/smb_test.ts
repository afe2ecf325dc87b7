import assert from "node:assert/strict";
import { captureBytes, snapped, timed } from "../support/packets.ts";
import { assertLikeTcpdump, assertSurvivesMutation, render } from "../support/printing.ts";
import { run } from "../support/process.ts";
import { SMB_CASES } from "./samples/smb.ts";

const PACKETS = SMB_CASES.map(([packet]) => packet), SMB = { forcedType: "smb", verbosity: 1 };

Deno.test("without -T smb, SMB and NetBIOS print as in Debian's tcpdump", async () => {
  for (const style of ["", "-vv"]) await assertLikeTcpdump(PACKETS, style);
});

Deno.test("-T smb shows the values that tshark finds", async () => {
  const fields = [...new Set(SMB_CASES.flatMap(([, , labels]) => Object.values(labels)))];
  const tshark = await run([
    "tshark",
    "-n",
    "-r",
    "-",
    "-T",
    "json",
    ...fields.flatMap((field) => ["-e", field]),
  ], { stdin: captureBytes(timed(PACKETS)) });
  assert.equal(tshark.code, 0, tshark.err);
  const theirs = JSON.parse(new TextDecoder().decode(tshark.bytes));
  for (const [i, [packet, words, labels]] of SMB_CASES.entries()) {
    const { text } = await render([packet], SMB);
    assert.ok(text.includes(words) && !text.includes("[|"), `${words}: ${text}`);
    for (const [label, field] of Object.entries(labels)) {
      const value = theirs[i]._source.layers[field]?.[0].replace(/ \(.*\)$/, "").trim();
      assert.ok(value, `tshark has no ${field} for ${words}`);
      const literal = value.replace(/[\\.*]/g, "\\$&");
      assert.match(
        text,
        new RegExp(` ${label} \\[?"?${literal}(?!\\w)`),
        `${field} ${value}: ${text}`,
      );
    }
  }
});

Deno.test("-T smb marks a cut, and keeps what came before it", async () => {
  for (const packet of PACKETS) {
    const whole = (await render([packet], SMB)).text;
    const cuts = Array.from(
      { length: packet.bytes.length - 55 },
      (_, i) => snapped(packet, 55 + i),
    );
    const { text, fault } = await render(cuts, SMB),
      decoded = (line: string) => line.slice(line.search(/NB[NDS]S|SMB|\[\|/));
    assert.equal(fault, undefined);
    for (const line of text.split("\n").filter((line) => line.startsWith(" "))) {
      const [, before, mark] = /^(.*?)( ?\[\|\w+\])?$/.exec(decoded(line))!;
      const expected = decoded(whole.split("\n")[1]);
      assert.ok(mark ? expected.startsWith(before) : expected === before, `${line}\n${whole}`);
    }
  }
});

Deno.test("-T smb survives mutation", () => assertSurvivesMutation(PACKETS, SMB));
