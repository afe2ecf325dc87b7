// Real Chromium, which reaches no network.

import assert from "node:assert/strict";
import { ROOT, run } from "./process.ts";

const OFFLINE = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"];

/** Another Deno fetches it: imported here, it would enter deno.lock, and users would fetch it too. */
async function loadPlaywright() {
  const name = JSON.stringify("npm:playwright-core@1.66.1");
  const { code, out, err } = await run([
    ...[Deno.execPath(), "eval", "--no-config", `--lock=${ROOT}tests/report/playwright.lock`],
    `import ${name}; console.log(import.meta.resolve(${name}));`,
  ]);
  assert.equal(code, 0, err);
  return await import(out.trim());
}

/** Write `await using browser = await openBrowser()`. */
export async function openBrowser() {
  const executablePath = (await run(["sh", "-c", "command -v chromium"])).out.trim();
  return await (await loadPlaywright()).chromium.launch({ executablePath, args: OFFLINE });
}
