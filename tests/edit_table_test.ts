// A row of the table of edit options is all that it takes to reach every command and the module.

import assert from "node:assert/strict";
import { splitEditOptions } from "../commands/edit_flags.ts";
import { parseArguments } from "../commands/framework/parser.ts";
import { optionsOf } from "../commands/framework/settings.ts";
import { COMMANDS } from "../commands/main.ts";
import { bridge, from, replay, rewrite } from "../mod.ts";
import { intakeStages, rangeStage } from "../tools/core/edit/intake.ts";
import { checkedEditStage } from "../tools/core/edit/stage.ts";
import { EDIT_TABLE } from "../tools/core/edit/table.ts";
import { checkScenario, scenarioJsonSchema } from "../tools/run/scenario.ts";

const KEYS = Object.keys(EDIT_TABLE);

function sampleOf(key) {
  const row = EDIT_TABLE[key];
  if (row.type === "switch") return true;
  if (row.type === "integer") return row.max ?? 1;
  return row.type === "texts" ? ["1"] : row.choices?.[0] ?? "1";
}

/** A value for the option, and for those that it needs. */
function editWith(key) {
  const keys = [key, ...EDIT_TABLE[key].needs ?? []];
  return Object.fromEntries(keys.map((each) => [each, sampleOf(each)]));
}

function wordOf([key, value]) {
  const flag = `--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
  return value === true ? flag : `${flag}=${value}`;
}

// `bridge` and `run` have Ethernet ports, and no flag for raw IP.
const COMMAND_CASES = [
  ["rewrite", ["--cachefile=a"], KEYS],
  ["replay", ["--cachefile=a", "--intf1=a", "--intf2=b"], KEYS],
  ["bridge", [], KEYS.filter((key) => key !== "proto")],
  ["run", [], KEYS.filter((key) => key !== "proto")],
];
for (const [name, words, keys] of COMMAND_CASES) {
  Deno.test(`every edit option is a flag of ${name}`, async () => {
    const { command } = await COMMANDS[name]();
    for (const edit of keys.map(editWith)) {
      const line = [...words, ...Object.entries(edit).map(wordOf)];
      const { settings } = await parseArguments(command, line);
      assert.deepEqual(splitEditOptions(optionsOf(command, settings)).edit, edit);
    }
  });
}

const scenarioWith = (edit) => ({ version: 1, streams: [{ name: "a", capture: "a.pcap", edit }] });

Deno.test("scenarios and .edit() take every edit option", () => {
  const schema = JSON.stringify(scenarioJsonSchema());
  for (const key of KEYS) {
    assert.deepEqual(checkScenario(scenarioWith(editWith(key))).streams[0].edit, editWith(key));
    assert.ok(schema.includes(`"${key}":{`), key);
    assert.doesNotThrow(() => from([]).edit(editWith(key)));
  }
});

const TAKERS = {
  "rewrite()": (edit) => rewrite({ infile: "a", outfile: "b", ...edit }),
  "replay()": (edit) => replay({ files: ["a"], intf1: "lo", edit }),
  "bridge()": (edit) => bridge({ intf1: "a", intf2: "b", edit }),
  "a scenario": (edit) => checkScenario(scenarioWith(edit)),
  ".edit()": (edit) => from([]).edit(edit),
};
for (const [name, take] of Object.entries(TAKERS)) {
  Deno.test(`${name} knows every edit option, and checks its type`, async () => {
    for (const key of KEYS) {
      const option = new RegExp(`(^|edit\\.)${key}$`);
      await assert.rejects(async () => await take({ [key]: {} }), { name: "OptionError", option });
    }
  });
}

Deno.test("the edit stage reads every edit option", async () => {
  const unread = new Set(KEYS);
  function get(given, key) {
    unread.delete(key);
    return given[key];
  }
  // With these, it has reason to look at the options that refine them.
  const options = new Proxy({ seed: 1, enetMacSeed: 1, encap: "gre", dedup: true }, { get });
  await rangeStage(options);
  await intakeStages(options);
  await checkedEditStage(options);
  assert.deepEqual([...unread], []);
});
