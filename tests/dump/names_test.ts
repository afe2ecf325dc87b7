// Names without -n. Every look-up stays inside a lab, which has an /etc and a name server of its own.

import assert from "node:assert/strict";
import { build } from "../../codecs/packets/packet.ts";
import { ethernet } from "../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { ipv6 } from "../../codecs/protocols/network/ipv6.ts";
import { tcp } from "../../codecs/protocols/transport/tcp.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { HostCache } from "../../tools/dump/names/host_cache.ts";
import { testLab } from "../support/lab.ts";
import { captureBytes, timed } from "../support/packets.ts";
import { ROOT } from "../support/process.ts";
import { DUMP, likeTcpdump } from "./support.ts";

const ETC = {
  "hosts":
    "10.0.0.1 One.example.com one\n10.0.0.1 later\n10.3.0.1 far.example.com\n2001:db8::1 six.example.com # A comment\n10.0.0.66 evil\x1b[2J\n",
  "services": "# Ports\nssh 22/tcp\nsecond 22/tcp\ndiscard\t9/udp sink\n",
  "protocols": "rdp 27 RDP\n",
  "ethers": "2:0:0:0:0:9 nine.example.com\n",
  "nsswitch.conf": "hosts: files dns\nethers: files\npasswd: files\n",
  "resolv.conf": "nameserver 127.0.0.1\noptions timeout:30 attempts:1\n",
  "passwd": "root:x:0:0::/:/bin/sh\n",
};

async function namingLab() {
  const lab = await testLab();
  Deno.mkdirSync(lab.path("etc"));
  for (const [name, text] of Object.entries(ETC)) lab.write(`etc/${name}`, text);
  // A caching daemon outside the lab would otherwise be asked first.
  await lab.sh(
    `mount --bind ${lab.path("etc")} /etc; [ ! -d /run/nscd ] || mount -t tmpfs none /run/nscd`,
  );
  const server = lab.start([Deno.execPath(), "run", "-A", `${ROOT}tests/dump/name_server.ts`]);
  await server.says(/ready/);
  return Object.assign(lab, { server });
}

const between = (src: string, dst: string) => build(ethernet(), ipv4({ src, dst }), udp());
const OUIS = ["00:00:00", "00:00:0c", "00:80:c2", "08:00:09", "5c:16:c7", "b0:d2:f5", "01:00:5e"];

Deno.test("a file's hosts, ports, protocols and MAC addresses get tcpdump's names", async () => {
  await using lab = await namingLab();
  const read = lab.write(
    "in",
    captureBytes(timed([
      between("10.0.0.1", "10.1.0.7"),
      between("10.1.0.7", "10.0.0.255"),
      build(
        ethernet({ src: "02:00:00:00:00:09", dst: "ff:ff:ff:ff:ff:ff" }),
        ipv6({ src: "2001:db8::1" }),
        tcp({ srcPort: 22, dstPort: 9 }),
      ),
      ...OUIS.map((oui) =>
        build(ethernet({ src: `${oui}:01:02:03` }), ipv4({ protocol: 27 }), "data")
      ),
    ])),
  );
  const { out } = await likeTcpdump(["-er", read], {}, lab.run);
  assert.match(
    out,
    /One\.example\.com\.1024 > h7\.test\.discard[^]*nine\.example\.com > Broadcast.*\.ssh >[^]* rdp /,
  );
  assert.equal(lab.server.out.match(/^7\.0\.1\.10\./gm)!.length, 2, "each program asks once");
  assert.match((await likeTcpdump(["-Nr", read], {}, lab.run)).out, /One\.1024 > h7\.discard/);

  const asked = lab.server.out;
  await lab.pktkit(["dump", "-nr", read]);
  const evil = lab.write("evil", captureBytes([between("10.0.0.66", "10.1.0.8")]));
  const sandboxed = await lab.run([
    Deno.execPath(),
    "run",
    "--allow-read",
    `${ROOT}cli.ts`,
    "dump",
    "-tr",
    evil,
  ]);
  assert.match(sandboxed.out, /^IP evil\?\[2J\.1024 > 10\.1\.0\.8\.discard/);
  assert.match(sandboxed.err, /from \/etc\/hosts alone/);
  assert.equal(lab.server.out, asked);
});

Deno.test("a name server that never answers costs a live capture no packet", async () => {
  await using lab = await namingLab();
  const packets = Array.from(
    { length: 3000 },
    (_, i) => between(`10.2.${i >> 8}.${i & 255}`, "10.0.0.1"),
  );
  const child = lab.start([...DUMP, "-ti", "lab1", "-c", "3000"]), start = Date.now();
  await child.says(/listening/);
  await lab.sh(`tcpreplay -q --pps 10000 -i lab0 ${lab.write("in", captureBytes(packets))}`);
  const { out, err } = await child.ended;
  assert.equal(out.match(/^IP 10\.2\..* > One\.example\.com/gm)!.length, 3000);
  assert.match(err, /\n0 packets dropped/);
  assert.ok(Date.now() - start < 30_000, "it did not wait for the server's time to run out");
});

Deno.test("-f looks up only the addresses of the interface's subnet", async () => {
  await using lab = await namingLab();
  await lab.sh("ip address add 10.1.0.200/24 dev lab1");
  const child = lab.start([...DUMP, "-tlfi", "lab1", "udp"]);
  await child.says(/listening/);
  const packets = lab.write(
    "in",
    captureBytes([between("10.1.0.5", "10.3.0.1"), between("10.1.0.5", "10.4.0.1")]),
  );
  lab.start(["tcpreplay", "-q", "--pps", "20", "--loop", "300", "-i", "lab0", packets]);
  await child.says(/h5\.test\.1024 > 10\.3\.0\.1\./);
  await lab.server.says(/in-addr/);
  assert.equal(lab.server.out, "ready\n5.0.1.10.in-addr.arpa\n");
});

Deno.test("the cache of hosts is bounded, and keeps the names in use", async () => {
  const cache = new HostCache(([n]) => Promise.resolve(n % 2 ? undefined : `host${n}`), 10);
  for (let n = 0; n < 100; n++) {
    await cache.request(n, Uint8Array.of(n, 0, 0, 0), 0, 4);
    assert.equal(cache.get(0), "host0");
  }
  assert.deepEqual([98, 99, 50].map((n) => cache.get(n)), ["host98", null, undefined]);
});
