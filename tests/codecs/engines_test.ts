// The codecs alone, bundled, in Node and in Chromium.

import assert from "node:assert/strict";
import * as codecs from "../../codecs/mod.ts";
import { openBrowser } from "../support/browser.ts";
import { ROOT, run, scratch } from "../support/process.ts";

/** Reads, rebuilds and writes every packet. It is sent to each engine as text. */
function work(lib, capture: Uint8Array): string {
  const hex = (bytes) => Array.from(bytes, (byte) => (256 + byte).toString(16).slice(1)).join("");
  const packets = [...lib.decodeCapture(capture)];
  const rebuilt = packets.flatMap(({ layers }) => layers).map(({ name, ...fields }) => {
    try {
      return hex(lib.build(lib[name](fields)).bytes);
    } catch (error) {
      if (!(error instanceof lib.OptionError)) throw error;
      return error.message;
    }
  });
  const query = lib.build(lib.ipv6(), lib.udp(), lib.dns({ questions: [{ name: "a.example" }] }));
  const changed = query.with({ dns: { questions: [{ name: "example.org", type: "AAAA" }] } });
  return JSON.stringify({
    packets,
    texts: packets.map((packet) => packet.show() + packet.hexdump()),
    rebuilt,
    copy: hex(lib.encodeCapture(packets, { format: "pcapng" })),
    own: hex(lib.encodeCapture([changed])),
  });
}

/** The fuzzer's packets, which hold every protocol. */
async function everyProtocol(): Promise<Uint8Array> {
  const script = `
    import { encodeCapture } from "${ROOT}codecs/mod.ts";
    import { GOOD_PACKETS } from "${ROOT}tests/reliability/fuzz/packets.ts";
    await new Blob([encodeCapture(GOOD_PACKETS, { format: "pcapng" })]).stream()
      .pipeTo(Deno.stdout.writable);`;
  const { bytes, code, err } = await run([Deno.execPath(), "eval", script], { cwd: ROOT });
  assert.equal(code, 0, err);
  return bytes;
}

Deno.test(
  "the codecs run elsewhere",
  { sanitizeOps: false, sanitizeResources: false },
  async (t) => {
    using files = scratch();
    const bundling = ["bundle", "--output", files.path("codecs.mjs"), "codecs/mod.ts"];
    const { code, err } = await run([Deno.execPath(), ...bundling], { cwd: ROOT });
    assert.equal(code, 0, err);
    assert.doesNotMatch(Deno.readTextFileSync(files.path("codecs.mjs")), /\bDeno\.|["']node:/);
    const capture = await everyProtocol(), expected = JSON.parse(work(codecs, capture));
    const { out } = await run(["tcpdump", "-nvvr-"], { stdin: Uint8Array.fromHex(expected.own) });
    assert.match(out, /\[udp sum ok\] 0\+ AAAA\? example\.org\./);
    const script = (use: string) =>
      `import * as lib from "./codecs.mjs"; ${use}((${work})(lib, new Uint8Array([${capture}])));`;

    await t.step("in Node", async () => {
      const { out, err } = await run(["node", files.write("main.mjs", script("console.log"))]);
      assert.deepEqual(JSON.parse(out || assert.fail(err.slice(-2000))), expected);
      const shows = `import { build, ipv4, udp } from "${files.path("codecs.mjs")}";
      const packet = build(ipv4(), udp());
      console.log(String(packet), packet);`;
      const shown = await run(["node", "--input-type=module", "-e", shows]);
      assert.match(shown.out, /^ipv4 \/ udp Packet {[^]*dstPort: 9/);
    });

    await using browser = await openBrowser();
    files.write("main.mjs", script("document.body.append"));
    files.write("index.html", '<body><script type="module" src="main.mjs"></script>');
    for (const policy of ["script-src 'self' 'unsafe-eval'", "script-src 'self'"]) {
      await t.step(`in Chromium, with ${policy}`, async () => {
        const page = await browser.newPage(), faults: string[] = [];
        page.on("pageerror", (error) => faults.push(error.stack));
        await page.route("**/*", (route) => {
          const path = files.dir + new URL(route.request().url()).pathname;
          return route.fulfill({ path, headers: { "content-security-policy": policy } });
        });
        await page.goto("http://pktkit.test/index.html");
        assert.deepEqual(faults, []);
        assert.deepEqual(JSON.parse(await page.locator("body").textContent()), expected);
      });
    }
  },
);
