import assert from "node:assert/strict";
import { allFlags, longNames } from "../commands/framework/command.ts";
import { parseInFull, parsePlainFlags } from "../commands/framework/parser.ts";
import { COMMANDS } from "../commands/main.ts";
import { seededRandom } from "./support/packets.ts";

Deno.test("a line of plain flags reads as it does in the full parser", async () => {
  const random = seededRandom(1), pieces = [..."nnvvtrcwi#2xeo=1 -", "file", "é"];
  const piece = () => pieces[random(pieces.length)];
  const word = () => (random(4) ? "-" : "") + Array.from({ length: random(4) }, piece).join("");
  let compared = 0;
  for (const load of Object.values(COMMANDS)) {
    const { command } = await load(), names = allFlags(command).flatMap(longNames);
    for (let n = 0; n < 500; n++) {
      const long = () => `--${names[random(names.length)]}${["", "", "=", "=-1"][random(4)]}`;
      const words = Array.from({ length: 1 + random(3) }, () => random(3) ? word() : long());
      const quick = parsePlainFlags(command, words);
      if (!quick) continue;
      assert.deepEqual(quick, await parseInFull(command, words), JSON.stringify(words));
      compared++;
    }
  }
  assert.ok(compared > 300);
});
