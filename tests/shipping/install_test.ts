// Each way to get pktkit, from an empty folder. Deno's caches start empty, since the lab has no
// network and a full cache would hide what was not fetched in time.

import assert from "node:assert/strict";
import { dirname } from "node:path";
import { ROOT, run, scratch } from "../support/process.ts";

const CAPTURE = `${ROOT}tests/fixtures/0.1.0/packets.pcap`, DENO = Deno.execPath();
/** From pktkit's style sheet, the plotting library and pktkit's script. */
const ASSETS = ["--series-0:", "var uPlot=", "ResizeObserver"];

/** A newcomer's machine, on which each `folder` is a shell in a new empty one. */
function machine() {
  const files = scratch(), PATH = `${dirname(DENO)}:${Deno.env.get("PATH")}:/usr/sbin:/sbin`;
  function folder(name: string, more: Record<string, string> = {}) {
    const cwd = files.path(name), env = { PATH, DENO_DIR: files.path("cache"), ...more };
    Deno.mkdirSync(cwd);
    return {
      cwd,
      async sh(script: string) {
        const { code, out, err } = await run(["sh", "-ec", script, "sh", CAPTURE], { cwd, env });
        assert.equal(code, 0, `${script}\n${out}${err}`);
        return out;
      },
      assertPage() {
        const page = Deno.readTextFileSync(`${cwd}/page.html`);
        assert.deepEqual(ASSETS.filter((asset) => page.includes(asset)), ASSETS);
      },
    };
  }
  return { ...files, folder };
}

async function assertRuns(folder, pktkit: string) {
  const { passed, received } = JSON.parse(
    await folder.sh(`${pktkit} run "$1" --json --report page.html`),
  );
  assert.deepEqual([passed, received], [true, 4]);
  folder.assertPage();
}

async function assertThreadsSend(folder, pktkit: string) {
  const out = await folder.sh(`${pktkit} lab -- ${pktkit} replay -i lab0 --workers 2 --json "$1"`);
  assert.equal(JSON.parse(out).sent, 4);
}

async function assertImports(folder, module: string) {
  Deno.writeTextFileSync(
    `${folder.cwd}/script.ts`,
    `import { replay, report, run } from ${JSON.stringify(module)};
    const [capture, job] = Deno.args;
    if (job === "replay") {
      console.log((await replay({ files: [capture], intf1: "lab0", workers: 2 })).sent);
    } else {
      const result = await run({ version: 1, streams: [{ name: "four", capture }] });
      await report([result], { output: "page.html" });
      console.log(result.received);
    }`,
  );
  assert.equal(await folder.sh('deno run -A script.ts "$1"'), "4\n");
  folder.assertPage();
}

Deno.test("pktkit works without its package", async (t) => {
  using home = machine();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => new Response(Deno.readFileSync(ROOT + new URL(request.url).pathname)),
  );
  const url = `http://127.0.0.1:${server.addr.port}`, pktkit = home.path("install/bin/pktkit");

  await t.step("installed from a URL", async () => {
    const folder = home.folder("install");
    await folder.sh(`deno install -g -A --root . -n pktkit ${url}/cli.ts`);
    await assertRuns(folder, pktkit);
    await assertThreadsSend(folder, pktkit);
  });

  await t.step("imported from a URL", async () => {
    const folder = home.folder("import");
    await assertImports(folder, `${url}/mod.ts`);
    assert.equal(await folder.sh(`${pktkit} lab -- deno run -A script.ts "$1" replay`), "4\n");
  });

  await t.step("imported from a checkout elsewhere", async () => {
    await assertImports(home.folder("beside"), `${ROOT}mod.ts`);
  });
});

Deno.test("pktkit works from its package", async (t) => {
  using home = machine();
  const source = home.folder("source"), command = "node_modules/.bin/pktkit";
  await source.sh(`npm pack --pack-destination .. '${ROOT}'; tar xf ../*.tgz --strip-components 1`);
  // That leaves out the Deno that npm would fetch as a peer: it is a hundred megabytes.
  const install = "npm install --prefix . --legacy-peer-deps";

  await t.step("installed from npm pack", async () => {
    const folder = home.folder("packed");
    await folder.sh(`${install} ../*.tgz`);
    await assertThreadsSend(folder, command);
    await assertRuns(folder, command);
  });

  await t.step("installed from git", async () => {
    await source.sh(`git init; git add .
      git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -m test`);
    const folder = home.folder("cloned");
    await folder.sh(`${install} git+file://${source.cwd}`);
    assert.match(await folder.sh(`${command} run "$1"`), /^PASS/);
  });

  await t.step("bundled", async () => {
    await source.sh("deno task bundle");
    const folder = home.folder("bundle", { DENO_DIR: home.path("no cache") });
    Deno.renameSync(`${source.cwd}/dist/pktkit.js`, `${folder.cwd}/one.js`);
    await assertRuns(folder, "deno run -A one.js");
    await assertThreadsSend(folder, "deno run -A one.js");
  });

  await t.step("compiled, it holds what loads late", async () => {
    // Any program stands in for the runtime, which need not be in reach. The result cannot run.
    await source.sh("DENORT_BIN=/bin/true deno task compile");
    const binary = new TextDecoder("latin1").decode(
      Deno.readFileSync(`${source.cwd}/dist/pktkit`),
    );
    const parts = [...ASSETS, "function serveReplay", "function printLlc", "class CommanderError"];
    assert.deepEqual(parts.filter((part) => binary.includes(part)), parts);
  });
});
