// Offload that the lab's kernel may not produce. Scapy builds both what goes in and what must come out.

import assert from "node:assert/strict";
import { Batch } from "../../codecs/packets/batch.ts";
import { OffloadFinisher } from "../../codecs/edit/offloaded_frames.ts";
import { run } from "../support/process.ts";

const CASES = `import json, struct
from scapy.layers.inet import IP, TCP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import Dot1Q, Ether, GRE
from scapy.layers.sctp import SCTP
from scapy.layers.vxlan import VXLAN
link = Ether(src="62:00:00:00:00:01", dst="62:00:00:00:00:02")
v4 = lambda n: IP(src="10.0.0.1", dst="10.0.0.2", id=(65535 + n) % 65536)
v6 = lambda n: IPv6(src="fd00::1", dst="fd00::2")
tunnels = [
    lambda n: link,
    lambda n: link / Dot1Q(vlan=5) / v4(n) / UDP(sport=1, dport=4789) / VXLAN() / link,
    lambda n: link / v4(n) / GRE(chksum_present=1),
    lambda n: link / v6(n),
]
data, cases = bytes(range(250)), []
note = lambda flags, size, start, field: struct.pack("<BBHHHH", flags, 0, 0, size, start, field)
for tunnel in tunnels:
    for ip in v4, v6:
        for header, field in (lambda n: TCP(seq=101 * n, flags="A"), 16), (lambda n: UDP(), 6):
            frame = lambda n, part: bytes(tunnel(n) / ip(n) / header(n) / part)
            parts = [frame(n, data[101 * n:][:101]).hex() for n in range(3)]
            cases.append([(note(1, 101, len(tunnel(0) / ip(0)), field) + frame(0, data)).hex(), parts])
            # A card that merges what it receives has checked the sums, and names no header.
            if tunnel is tunnels[0]: cases.append([(note(2, 101, 0, 0) + frame(0, data)).hex(), parts])
sctp = lambda **fields: bytes(link / v4(0) / SCTP(**fields) / data)
cases.append([(note(1, 0, 34, 8) + sctp(chksum=0)).hex(), [sctp().hex()]])
damaged = bytes(link / v4(0) / UDP(chksum=1) / data)
cases.append([(bytes(10) + damaged).hex(), [damaged.hex()]])
print(json.dumps(cases))`;

Deno.test("offloaded frames come out as Scapy builds them one by one, in their order", async () => {
  const { out, err } = await run(["/usr/bin/python3", "-c", CASES]);
  assert.ok(out, err);
  const cases: [string, string[]][] = JSON.parse(out);
  const batch = new Batch([{ type: 1, snapLength: 0, digits: 9 }]);
  for (const [hex] of cases) {
    const noted = Uint8Array.fromHex(hex), i = batch.add(noted.length - 10, 0, 0);
    batch.bytes.set(noted, batch.offset[i] - 10);
  }
  const finished = new OffloadFinisher().finish(batch);
  assert.deepEqual(
    Array.from({ length: finished.count }, (_, i) => finished.bytesOf(i).toHex()),
    cases.flatMap(([, frames]) => frames),
  );
});
