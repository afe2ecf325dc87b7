// The shims, as programs that know nothing of pktkit call them.

import assert from "node:assert/strict";
import { build, ethernet, from, ipv4, read, udp } from "../../mod.ts";
import { testLab } from "../support/lab.ts";
import { PKTKIT, pktkit, ROOT, run, scratch } from "../support/process.ts";

const PACKETS = [1, 2, 3].map((n) => build(ethernet(), ipv4(), udp({ srcPort: 4000 + n }), "hi"));

const SCAPY = `
import json, shutil
from scapy.config import conf
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether
from scapy.sendrecv import sendpfast, sniff
from scapy.utils import tcpdump

frame = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02") / IP(src="192.0.2.1", dst="192.0.2.2")
packets = [frame / UDP(sport=4000, dport=port) / "hello" for port in (7000, 7001, 7000)]
print(json.dumps({
    "programs": [shutil.which(conf.prog.tcpdump), shutil.which(conf.prog.tcpreplay)],
    "text": tcpdump(packets, args=["-nt"], dump=True).decode(),
    "filtered": [p.dport for p in sniff(offline=packets, filter="port 7001")],
    "paced": sendpfast(packets, iface="lab0", pps=1000, loop=2, file_cache=True, parse_results=True),
    "unpaced": sendpfast(packets, iface="lab0", mbps=0, parse_results=True),
    "plain": sendpfast(packets, iface="lab0", parse_results=True),
}))
`;

Deno.test("Scapy calls the tcpdump and tcpreplay shims, and parses what they print", async () => {
  await using lab = await testLab();
  const folder = lab.path("it's here");
  assert.equal((await pktkit(["shims", folder])).code, 0);
  const heard = await lab.listen();
  const { out, err } = await lab.run(["/usr/bin/python3", "-c", SCAPY], {
    env: { PATH: `${folder}:${Deno.env.get("PATH")}` },
  });
  assert.ok(out, err);
  const { programs, text, filtered, paced, unpaced, plain } = JSON.parse(out);
  assert.deepEqual(programs, [`${folder}/tcpdump`, `${folder}/tcpreplay`]);
  const line = (port) => `IP 192.0.2.1.4000 > 192.0.2.2.${port}:`;
  assert.deepEqual(text.match(/^IP .*?:/gm), [7000, 7001, 7000].map(line));
  assert.deepEqual(filtered, [7001]);
  assert.deepEqual([paced.packets, paced.bytes, paced.successful, paced.failed], [6, 282, 6, 0]);
  assert.equal(paced.flows, 2);
  assert.ok(paced.pps > 0);
  assert.deepEqual([plain.successful, unpaced.successful], [3, 3], err);
  assert.equal((await heard.packets(12)).length, 12);
});

Deno.test("a script for the originals runs on the other shims", async () => {
  using files = scratch();
  await from(PACKETS).write(files.path("in.pcap"));
  Deno.copyFileSync(`${ROOT}examples/generators/office.filters`, files.path("rules"));
  const script = `"$@" shims bin; PATH=$PWD/bin:$PATH
    tcpprep --port -i in.pcap -o in.cache
    tcprewrite -i in.pcap -o out.pcap -c in.cache --ttl=7
    trace_generator 1 0 10 rules
    tcpreplay-edit --help; tcpbridge --help`;
  const { code, out, err } = await run(["sh", "-ec", script, "sh", ...PKTKIT], { cwd: files.dir });
  assert.equal(code, 0, err);
  assert.deepEqual((await read(files.path("out.pcap")).toArray()).map((p) => p.ipv4.ttl), [
    7,
    7,
    7,
  ]);
  assert.match(
    Deno.readTextFileSync(files.path("rules_trace")),
    /^([\da-f:]+(\t[\da-f:]+){5}\n){70,}$/,
  );
  assert.deepEqual(out.match(/(?<=^Usage: pktkit )\w+/gm), ["replay", "bridge"]);
});

Deno.test("shims replace their own files, and no other", async () => {
  const { writeShims } = await import("../../tools/shims/shims.ts");
  using files = scratch();
  files.write("tcpprep", "another program");
  await assert.rejects(writeShims(files.dir), /tcpprep" is another program/);
  assert.deepEqual([...Deno.readDirSync(files.dir)].map(({ name }) => name), ["tcpprep"]);
  await assert.rejects(writeShims(files.path("tcpprep")), /^FileError: cannot write/);
  Deno.removeSync(files.path("tcpprep"));
  await writeShims(files.dir);
  assert.equal((await writeShims(files.dir)).length, 7);
});

Deno.test("tshark reads a live capture from a pipe", async () => {
  await using lab = await testLab();
  const pipe = '"$@" dump -i lab1 -c 3 -w - | tshark -n -r - -T fields -e udp.srcport';
  const reader = lab.start(["sh", "-c", pipe, "sh", ...PKTKIT]);
  await reader.says(/listening on/);
  await from(PACKETS).write(lab.path("in.pcap"));
  await lab.run(["tcpreplay", "-i", "lab0", lab.path("in.pcap")]);
  assert.equal((await reader.ended).out, "4001\n4002\n4003\n");
});
