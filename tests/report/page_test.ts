// The page in real Chromium.

import assert from "node:assert/strict";
import { officeTraffic } from "../../examples/demo/office.ts";
import { diff, report, runWorkload, serveWorkload } from "../../mod.ts";
import { openBrowser } from "../support/browser.ts";
import { captureBytes } from "../support/packets.ts";
import { ROOT, run, scratch } from "../support/process.ts";
import { blockedResult, doubtedResult, runResult, searchResult, stored } from "./support.ts";

const HOSTILE = `</script></title>"'><img src=x onerror=alert(1)><!--&amp;`;

/** For each chart, how many of its pixels have the colour of the first series. */
const PAINTED = `[...document.querySelectorAll("figure")].map((figure) => {
  const canvas = figure.querySelector("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((blue, n) => n % 4 === 2 && blue > data[n - 2] + 100).length;
})`;

async function open(browser, path: string) {
  const page = await browser.newPage(), faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || faults.push(request.url()));
  await page.goto(`file://${path}`);
  const painted = async () => {
    await page.evaluate("new Promise(requestAnimationFrame)");
    assert.deepEqual(faults, []);
    return (await page.evaluate<number[]>(PAINTED)).map((pixels) => pixels > 10);
  };
  return { page, painted, texts: (selector: string) => page.locator(selector).allTextContents() };
}

Deno.test("the page", { sanitizeOps: false, sanitizeResources: false }, async (test) => {
  using files = scratch();
  await using browser = await openBrowser();
  const output = files.path("page.html");

  await test.step("draws a comparison, and keeps names as text", async () => {
    const folder = `${ROOT}tests/fixtures/diff-1`, name = HOSTILE.replaceAll("/", "");
    const inside = files.write(name, Deno.readFileSync(`${folder}/inside.pcap`));
    await diff(inside, `${folder}/outside.pcap`, { report: output });
    const { painted, texts } = await open(browser, output);
    assert.deepEqual(await painted(), [true]);
    assert.ok((await texts("h1"))[0].startsWith(`DIFFERENT ${inside} →`));
    assert.ok((await texts("td")).includes("10.0.0.1:1000 > 198.51.100.7:80"));
  });

  await test.step("draws a run in both colour schemes, and keeps names as text", async () => {
    await report([runResult([1e3, 2e4, 3e5], { name: HOSTILE, lost: 1 })], { output });
    const { page, painted, texts } = await open(browser, output);
    assert.match(await page.locator("body").innerText(), /^FAIL/);
    for (const [colorScheme, isLight] of [["light", true], ["dark", false]] as const) {
      await page.emulateMedia({ colorScheme });
      assert.deepEqual(await painted(), [true, true]);
      const background = await page.evaluate<string>(
        "getComputedStyle(document.body).backgroundColor",
      );
      assert.equal(parseInt(background.slice("rgb(".length)) > 128, isLight);
    }
    for (const place of ["h1 span", "pre", ".u-label", "td", "title"]) {
      assert.ok((await texts(place)).some((text) => text.includes(HOSTILE)), place);
    }
    assert.equal(await page.locator("img").count(), 0);
  });

  await test.step("tells blocked, damaged and inconclusive apart, under one verdict", async () => {
    const blocked = { ...blockedResult(), tx: "eth1", rx: "eth2", dut: `nft\n${HOSTILE}` };
    const damaged = runResult([1, 2], { damaged: 2, passed: false });
    const [before, after] = ["ttl 64", HOSTILE].map((text) => ({ number: 1, text }));
    const changes = { fields: ["ipv4.ttl", "payload"], before, after };
    Object.assign(damaged.streams[0], { passed: false, changed: 2, damaged: 2, changes });
    await report([blocked, damaged, doubtedResult("no carrier")], { output });
    const { page, texts } = await open(browser, output);
    assert.match(await page.locator("body").innerText(), /^FAIL\s+Overall\s+1 of 3 results passed/);
    assert.deepEqual(await texts(".prose td:nth-child(2)"), ["PASS", "FAIL", "INCONCLUSIVE"]);
    assert.deepEqual(await texts("#entry-0 dt"), ["Sent", "Received", "Blocked", "Rate sent"]);
    assert.deepEqual(await texts("#entry-0 code"), ["eth1 → eth2\n", `nft\n${HOSTILE}\n`]);
    assert.ok((await texts("#entry-1 dl div")).includes("Damaged2"));
    assert.ok((await texts(".check span")).includes("ipv4.ttl, payload"));
    assert.deepEqual(await texts("pre"), [`before  #1  ttl 64\nafter   #1  ${HOSTILE}\n`]);
    assert.deepEqual(await texts(".check .unsure"), ["?"]);
    assert.equal((await texts("td.unsure")).length, 2);
  });

  await test.step("draws a grid and a ladder that fit a phone, and keeps names as text", async () => {
    const hostile = JSON.stringify(HOSTILE).slice(1, -1);
    const result = JSON.parse(JSON.stringify(stored("run")).replace(/wan|mail|SYN/g, hostile));
    Object.assign(result.matrix[0], { outcome: "dropped", passed: false, problem: HOSTILE });
    await report([{ ...result, allow: [HOSTILE] }], { output });
    const { page, painted, texts } = await open(browser, output);
    await page.setViewportSize({ width: 360, height: 700 });
    assert.deepEqual(await painted(), [true, true, true]);
    assert.deepEqual(await texts(".grid td:is(.bad, .unsure)"), ["dropped ?", "open ✗"]);
    for (const place of [".grid th", ".ladder li", ".check b", "pre.wrapped", "td", "code"]) {
      assert.ok((await texts(place)).some((text) => text.includes(HOSTILE)), place);
    }
    assert.equal(await page.locator("img").count(), 0);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
    // The lost answer leaves the server's side, and ends half way.
    const arrows = await page.locator(".ladder hr").all();
    const [sent, lost] = await Promise.all(arrows.map((arrow) => arrow.boundingBox()));
    assert.ok(Math.abs(lost.x - sent.x - sent.width / 2) < 2 && lost.y > sent.y);
  });

  await test.step("draws the searches on connections", async () => {
    await report([stored("rate"), stored("capacity")], { output });
    const { painted, texts } = await open(browser, output);
    assert.deepEqual(await painted(), Array(4).fill(true));
    assert.ok((await texts("dl div")).includes("Connections at once50"));
  });

  await test.step("draws captures, searches and workloads", async () => {
    await using server = serveWorkload({ bind: "127.0.0.1", port: 0 });
    const servers = [{ host: server.host, port: server.port }];
    const workload = await runWorkload({ servers, sizes: [[1000, 1]], loadMbps: 0, requests: 20 });
    const captures = [officeTraffic(), []].map((packets, n) =>
      files.write(`${n}`, captureBytes(packets, "pcapng"))
    );
    await report([...captures, searchResult(1000), workload], { output });
    const { painted, texts } = await open(browser, output), titles = await texts("h2");
    assert.deepEqual(await painted(), Array(7 + 3 + 2).fill(true));
    for (const title of ["Top flows", "Protocols", "The search", "Completion times of flows"]) {
      assert.ok(titles.includes(title), title);
    }
  });

  await test.step("shows Kramer's figure side by side", async () => {
    const { out, err } = await run([
      Deno.execPath(),
      "run",
      `--allow-read=${files.dir}`,
      `--allow-write=${files.dir}`,
      `${ROOT}examples/kramer_figure.ts`,
      output,
    ]);
    assert.match(
      out,
      /^pareto: 30 Mbps, .* 0\.[78]\d\nexponential: 30 Mbps, .* 0\.(4[6-9]|5[0-4])\n/,
      err,
    );
    const { page, painted } = await open(browser, output);
    assert.deepEqual(await painted(), Array(2 * 7).fill(true));
    const strips = await page.getByText("Bins of 1 s").all();
    const [left, right] = await Promise.all(strips.map((strip) => strip.boundingBox()));
    assert.ok(left!.y === right!.y && left!.x + left!.width < right!.x);
  });
});

Deno.test("a page is made from the module's URL, with no file of it to read", async () => {
  using files = scratch();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => new Response(Deno.readFileSync(ROOT + new URL(request.url).pathname)),
  );
  const script = files.write(
    "script.ts",
    `import { report } from "http://127.0.0.1:${server.addr.port}/tools/report/mod.ts";
    await report(["-"], { output: "-" });`,
  );
  const flags = ["--no-config", "--allow-import=127.0.0.1", "--reload=http://127.0.0.1"];
  const { out, err } = await run([Deno.execPath(), "run", ...flags, script], { stdin: "1 100\n" });
  assert.match(out, /--series-0:[^]*var uPlot=[^]*ResizeObserver/, err);
});
