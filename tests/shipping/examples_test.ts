// Runs each example with the permissions that its first lines name, and no others.

import assert from "node:assert/strict";
import { officeTraffic } from "../../examples/demo/office.ts";
import { from } from "../../mod.ts";
import { testLab } from "../support/lab.ts";
import { ROOT, run, scratch } from "../support/process.ts";

function commandOf(script: string, ...args: string[]) {
  const path = `${ROOT}examples/${script}.ts`;
  const [, flags] = /^\/\/ deno run((?: --allow-\S+)*) examples\//m.exec(
    Deno.readTextFileSync(path),
  );
  return [Deno.execPath(), "run", "--no-prompt", ...flags.match(/\S+/g) ?? [], path, ...args];
}

async function tshark(path: string, filter: string) {
  const checks = ["-o", "tcp.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"];
  const fields = ["-T", "fields", "-e", "frame.number"];
  return (await run(["tshark", "-nr", path, ...checks, "-Y", filter, ...fields])).out;
}

const EXAMPLES: [script: string, output: RegExp][] = [
  ["classbench", /^(.*: \d+ first\n){4}filter 5, 10.0.66.8\/29 .* never first\n(.*\d first\n){3}$/],
  [
    "selfsimilar",
    /^pareto: Hurst exponent 0\.[78]\d\nexponential: Hurst exponent 0\.(4[6-9]|5[0-4])\n$/,
  ],
  ["workload", /^pool false: 100 requests, .*\npool true: 100 requests, 0 flows queued, .*\n$/],
  ["custom_protocol", /: sensor kind humidity, .*\nattic 21.5 true\n.*label cellar\n$/],
  ["custom_printer", /: SENSOR temperature 21.5, .* from attic\n$/],
];
for (const [script, output] of EXAMPLES) {
  Deno.test(`examples/${script}.ts runs`, async () => {
    const { out, err } = await run(commandOf(script), { cwd: ROOT });
    assert.match(out, output, out + err);
  });
}

Deno.test("examples/build_packets.ts writes a tunnel, and one bad checksum", async () => {
  using files = scratch();
  const { code, err } = await run(commandOf("build_packets"), { cwd: files.dir });
  assert.equal(code, 0, err);
  const filter = "(vxlan.vni == 42 and ip.dst == 10.0.0.2) or tcp.checksum.status == 0 or " +
    "udp.checksum.status == 0";
  assert.equal(await tshark(files.path("probes.pcap"), filter), "3\n4\n");
});

Deno.test("examples/custom_stage.ts moves the web and drops telnet", async () => {
  using files = scratch();
  await from(officeTraffic()).write(files.path("office.pcapng"));
  const { out, err } = await run(commandOf("custom_stage"), { cwd: files.dir });
  assert.match(out, /^port 23: \d+ bytes\nport 80: /, err);
  const lines = async (name: string, filter: string) =>
    (await run(["tcpdump", "-nvv", "-r", files.path(name), filter])).out.match(/cksum .*?\)/g) ??
      [];
  const moved = await lines("moved.pcapng", "tcp port 8080");
  assert.equal(moved.length, (await lines("office.pcapng", "tcp port 80")).length);
  assert.ok(moved.length > 0 && moved.every((line) => line.endsWith("(correct)")));
  assert.deepEqual(await lines("moved.pcapng", "tcp port 23 or 80"), []);
});

const PING = `
import socket
ping = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
ping.settimeout(30)
ping.sendto(bytes.fromhex("08008f93000100026869"), ("192.0.2.7", 0))
print(ping.recv(100)[20:].hex())
`;

Deno.test("examples/react.ts answers the kernel's ARP and a ping", async () => {
  await using lab = await testLab();
  await lab.sh("ip address add 192.0.2.1/24 dev lab0");
  const host = lab.start(commandOf("react", "lab1", "192.0.2.7"));
  await host.says(/Answering|error/);
  const { out, err } = await lab.run(["/usr/bin/python3", "-c", PING]);
  assert.equal(out, "00009793000100026869\n", err + host.err);
  assert.match(host.out, /who-has 192.0.2.7[^]*echo request, id 1, seq 2/);
});
