import assert from "node:assert/strict";
import { fishScript } from "../../commands/completions/fish.ts";
import { zshScript } from "../../commands/completions/zsh.ts";
import { allCommands } from "../../commands/main.ts";
import { pktkit, run, scratch } from "../support/process.ts";

const CASES: [typed: string, offered: RegExp][] = [
  ["re", /^(replay rewrite|replay report rewrite)$/],
  ["ge", /^gen$/],
  ["gen ", /^classbench selfsimilar stream$/],
  ["gen stream --js", /^--json$/],
  ["replay -i lab0 --tops", /^--topspeed$/],
  ["dump -Q in", /^in inout$/],
  ["dump -i lo", /^lo\b/],
  ["replay --intf1 lo", /^lo\b/],
  ["workload server --port lo", /^$/],
  ["completions f", /^fish$/],
  ["lab --nothing", /^$/],
];

const sorted = (out: string) => out.match(/^\S+/gm)?.sort().join(" ") ?? "";

Deno.test("bash completes commands, flags, choices and ports", async () => {
  using files = scratch();
  const script = files.write("pktkit.bash", (await pktkit(["completions", "bash"])).out);
  const complete = 'source "$0"; COMP_WORDS=(pktkit "$@") COMP_CWORD=$#; _pktkit; ' +
    'printf "%s\\n" "${COMPREPLY[@]}"';
  // Bash makes a word of the equals sign.
  const joined = [["dump --direction = o", /^out$/], ["dump --direction =", /^in inout out$/]];
  for (const [typed, offered] of [...CASES, ...joined]) {
    const { out, err } = await run(["bash", "-c", complete, script, ...typed.split(" ")]);
    assert.match(sorted(out) + err, offered, typed);
  }
});

const lacks = async (shell: string) => (await run(["sh", "-c", `command -v ${shell}`])).code !== 0;

Deno.test("fish completes the same", { ignore: await lacks("fish") }, async () => {
  using files = scratch();
  const script = files.write("pktkit.fish", fishScript(await allCommands()));
  const complete =
    'source $argv[1]; for line in $argv[2..]; complete -C "pktkit $line"; echo .; end';
  const { out, err } = await run(
    ["fish", "--no-config", "-c", complete, script, ...CASES.map(([typed]) => typed)],
    { cwd: files.dir, env: { HOME: files.dir } },
  );
  const answers = out.split(/^\.\n/m);
  for (const [i, [typed, offered]] of CASES.entries()) {
    assert.match(sorted(answers[i]) + err, offered, typed);
  }
});

Deno.test("zsh accepts its script", { ignore: await lacks("zsh") }, async () => {
  const load = "autoload -U compinit; compinit -uD; source /dev/stdin; print $_comps[pktkit]";
  const { out, err } = await run(["zsh", "-fc", load], { stdin: zshScript(await allCommands()) });
  assert.equal(out + err, "_pktkit\n");
});
