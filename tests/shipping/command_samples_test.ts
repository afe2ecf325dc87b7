// The command lines in the help and in the docs, and what a mistyped one gets.

import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { helpText } from "../../commands/framework/help.ts";
import { parseArguments } from "../../commands/framework/parser.ts";
import { optionsOf } from "../../commands/framework/settings.ts";
import { allCommands } from "../../commands/main.ts";
import { officeTraffic } from "../../examples/demo/office.ts";
import { from } from "../../mod.ts";
import { readScenario } from "../../tools/run/scenario_file.ts";
import { testLab } from "../support/lab.ts";
import { PKTKIT, pktkit, ROOT } from "../support/process.ts";

const COMMANDS = await allCommands();
const PAGES = readdirSync(`${ROOT}docs`).filter((name) => name.endsWith(".md")).sort();

function blocksOf(page: string, language: string) {
  const fenced = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm");
  return Array.from(Deno.readTextFileSync(ROOT + page).matchAll(fenced), ([, code]) => code);
}

const IN_DOCS = new Set(
  ["README.md", ...PAGES.map((name) => `docs/${name}`)].flatMap((page) => blocksOf(page, "sh"))
    .flatMap((code) => code.replaceAll("\\\n", "").split("\n"))
    .filter((line) => /(^| )pktkit [a-z]/.test(line) && !line.includes("deno install")),
);

/** Throws unless the command takes the flags that follow `pktkit` in this line of a shell. */
async function parse(line: string) {
  const typed = line.replace(/^.*?pktkit /, "").replace(/\$\(\(.*\)\)/, "4102444800")
    .replace(/ +[#>&].*|\)$/, "");
  const command = COMMANDS.find(({ name }) => `${typed} `.startsWith(`${name} `));
  assert.ok(command, line);
  const words = typed.slice(command.name.length).match(/'[^']*'|"[^"]*"|\S+/g) ?? [];
  const { settings } = await parseArguments(
    command,
    words.map((w) => w.replace(/^['"]|['"]$/g, "")),
  );
  optionsOf(command, settings);
}

Deno.test("each command's help ends in examples, whose flags it takes", async () => {
  for (const command of COMMANDS) {
    const examples = helpText(command).split("\nExamples:\n")[1].trim().split("\n");
    for (const example of examples) {
      assert.ok(example.includes(`pktkit ${command.name}`), example);
      await parse(example);
    }
  }
});

Deno.test("a mistyped flag or command gets the right one", async () => {
  for (const command of COMMANDS) {
    await assert.rejects(
      parseArguments(command, ["--hlep"]),
      /did you mean --help\?/,
      command.name,
    );
  }
  assert.match(
    (await pktkit(["replay", "--topsped"])).err,
    /^pktkit replay: .*mean --topspeed\?.*\n$/,
  );
  assert.match((await pktkit(["rewirte"])).err, /did you mean rewrite\?/);
});

/** These need real ports, other hosts, an installation or minutes, so only their flags are read. */
const NOT_HERE = /\beth\d|^(mpirun|srun|npx)|--throughput|--connection-rate|--capacity|shims/;
/** The first test's firewall has a mistake on purpose, and rules.nft lets little of a capture through. */
const FAILS = /(firewall|zones)\.toml|rules\.nft/;

Deno.test("the first test's files are the demo's", () => {
  for (const language of ["sh", "toml"]) {
    const example = Deno.readTextFileSync(`${ROOT}examples/scenarios/zones.${language}`);
    assert.equal(blocksOf("docs/first-test.md", language)[0], example);
  }
});

Deno.test("the command lines and files in the docs work", async (t) => {
  await using lab = await testLab();
  for (const name of ["office.pcapng", "office.pcap", "in.pcap", "in.pcapng", "any.pcap"]) {
    await from(officeTraffic()).write(lab.path(name));
  }
  for (const name of ["before.json", "after.json", "result.0.json"]) {
    cpSync(`${ROOT}tests/fixtures/0.1.0/run.json`, lab.path(name));
  }
  cpSync(`${ROOT}tests/fixtures/diff-1`, lab.dir, { recursive: true });
  await from(officeTraffic()).edit({ ttl: "-1" }).write(lab.path("edited.pcapng"));
  cpSync(`${ROOT}examples/generators`, lab.path("examples/generators"), { recursive: true });
  cpSync(`${ROOT}examples/generators/office.filters`, lab.path("office.filters"));
  const save = (name: string, page: string, language: string) =>
    lab.write(name, blocksOf(`docs/${page}.md`, language)[0]);
  cpSync(`${ROOT}examples/scenarios/broken.nft`, lab.path("rules.nft"));
  save("zones.sh", "first-test", "sh");
  save("zones.toml", "first-test", "toml");
  save("firewall.toml", "first-test", "toml");
  const usingFiles = [
    `pktkit gen selfsimilar --packets 9 --source-file ${
      save("sources.toml", "selfsimilar", "toml")
    }`,
    `pktkit rewrite -i in.pcap -o out.pcap --load-opts ${save("options", "rewrite", "ini")}`,
  ];
  // Whether this one passes depends on the machine's load.
  await readScenario(save("voice.toml", "scenarios", "toml"));
  assert.ok(IN_DOCS.size > 30);
  for (const line of [...IN_DOCS, ...usingFiles]) {
    await t.step(line.replace(lab.dir, "."), async () => {
      if (NOT_HERE.test(line)) return await parse(line);
      const small = line.replace(/ 10{5,} /, " 1000 "), waits = line.endsWith("&");
      const script = `cd ${lab.dir}; ${small.replace(/^pktkit/, 'exec "$@"').replace(/&$/, "")}`;
      const command = lab.start(["sh", "-c", script, "-", ...PKTKIT]);
      if (waits) return await command.says(/listening/i);
      const { code, out, err } = await command.ended;
      if (FAILS.test(line)) assert.match(`${code} ${out}`, /^1 [^]*FAILED: /, err);
      else if (line.startsWith("pktkit diff")) assert.match(`${code} ${out}`, /^1 DIFFERENT/, err);
      else assert.equal(code, 0, err);
    });
  }
});
