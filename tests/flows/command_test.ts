import assert from "node:assert/strict";
import { from } from "../../mod.ts";
import { testLab } from "../support/lab.ts";
import { captureBytes } from "../support/packets.ts";
import { PKTKIT, pktkit, ROOT } from "../support/process.ts";
import { SAMPLE } from "./sample.ts";

const stdin = captureBytes(SAMPLE);
const flows = (...args) => pktkit(["flows", "-", ...args], { stdin });
const saved = (name) => Deno.readTextFileSync(`${ROOT}tests/fixtures/flows-1/${name}`);
const parsed = (lines) => lines.trimEnd().split("\n").map((line) => JSON.parse(line));

Deno.test("flows --json has what a script's flows have, and all that version 1 had", async () => {
  const printed = parsed((await flows("--json")).out),
    all = await Array.fromAsync(from(SAMPLE).flows());
  assert.deepEqual(
    printed,
    JSON.parse(JSON.stringify(all.map((flow) => ({ version: 1, ...flow })))),
  );
  for (const [n, old] of parsed(saved("flows.jsonl")).entries()) {
    assert.deepEqual(printed[n], { ...printed[n], ...old });
  }
});

Deno.test("flows --csv keeps its columns, and a name is no formula", async () => {
  const { out } = await flows("--csv"), rows = out.split("\n");
  for (const [n, old] of saved("flows.csv").split("\n").entries()) {
    assert.ok(rows[n].startsWith(old));
  }
  assert.match(out, /,'=a\.example,http,/);
});

Deno.test("flows prints a table, of the packets that a filter leaves", async () => {
  const { out } = await flows("--top", "1", "tcp", "port", "80");
  assert.match(
    out,
    /^Flow .* Name\n +1 +tcp +10.0.0.9:40000 +10.0.0.2:80 .* closed +2 ms +=a.example\n2 flows in 12 packets; 1 chosen\n$/,
  );
});

Deno.test("flows --follow lets no content pass for a control or for a line of its own", async () => {
  assert.deepEqual((await flows("--follow", "2")).out.split("\n"), [
    "# flow 2, tcp: > is from 10.0.0.9:40000, < is from 10.0.0.2:80",
    ...[
      "> GET / HTTP/1.1",
      "> Host: =a.example:80",
      "> ",
      "< \\x1b[2Jhi",
      "< # not ours\\x0dx",
      "",
    ],
  ]);
  const { code, err } = await flows("--follow", "9");
  assert.deepEqual([code, err], [
    1,
    "pktkit flows: --follow: there is no flow 9: the capture has 4 flows\n",
  ]);
});

const SCRIPT = `import { capture } from "${ROOT}mod.ts";
  const [forStreams, forFlows] = [0, 1].map(() => capture("lo", { filter: "tcp", duration: 30 }));
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 8080 });
  const client = await Deno.connect({ hostname: "127.0.0.1", port: 8080 }), server = await listener.accept();
  await new Blob(["GET / HTTP/1.1\\r\\nHost: live.example\\r\\n\\r\\n", new Uint8Array(300000)]).stream().pipeTo(client.writable);
  const sent = await new Response(server.readable).bytes(), start = Date.now();
  for await (const { toServer } of forStreams.tcpStreams()) {
    console.log((await new Response(toServer).bytes()).toHex() === sent.toHex());
    break;
  }
  for await (const { serverName, ending } of forFlows.flows()) {
    console.log(serverName, ending, Date.now() - start < 20000);
    break;
  }`;

Deno.test("a kernel's connection is reassembled and listed while the capture goes on", async () => {
  await using lab = await testLab();
  await lab.sh("ip link set lo up");
  const command = lab.start([...PKTKIT, "flows", "-i", "lo", "--json", "--duration", "60", "tcp"]);
  await command.says(/listening on lo/);
  const { out, err } = await lab.run([Deno.execPath(), "eval", SCRIPT]);
  assert.equal(out, "true\nlive.example closed true\n", err);
  await command.says(/"ending":"closed".*"gaps":0.*"serverName":"live.example"/);
  assert.equal((await command.stop()).code, 0);
});
