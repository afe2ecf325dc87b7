// `openPort` against Linux. The cases are in host_port_cases.ts, since they must run inside the lab.

import assert from "node:assert/strict";
import { testLab } from "../support/lab.ts";
import { ROOT } from "../support/process.ts";
import { chain, forward, router } from "./routers.ts";

const DNS_SERVER = `
import socket
listener = socket.create_server(("", 80), family=socket.AF_INET6, dualstack_ipv6=True)
server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
server.bind(("10.1.0.254", 53))
while True:
    pair = [server.recvfrom(999), server.recvfrom(999)]
    for query, client in reversed(pair):
        server.sendto(query[:2] + bytes([query[2] | 128]) + query[3:], client)`;

Deno.test("a script's port asks Linux, and gets its answers", async () => {
  const dut = router(
    ["lan", "wan"],
    "ip link set lan mtu 1500",
    "ip address add 10.9.200.7/16 dev lan",
    forward("udp dport 4 drop", "tcp dport 3 reject with icmpx admin-prohibited"),
    chain("prerouting", ["udp dport 6 ip ttl 1 drop", "udp dport 8 numgen inc mod 3 != 2 drop"]),
    `/usr/bin/python3 -c '${DNS_SERVER}' >/dev/null 2>&1 &`,
    "until ss -Huln | grep -q :53; do sleep 0.02; done",
  );
  await using lab = await testLab({ ports: ["lan", "wan"], dut });
  const flags = ["-A", "--no-check", "--config", `${ROOT}deno.json`];
  const cases = `${ROOT}tests/live/host_port_cases.ts`;
  const { code, out, err } = await lab.run([Deno.execPath(), "test", ...flags, cases]);
  assert.equal(code, 0, out + err);
});

Deno.test("ports on a VLAN answer each other, and closing them ends the process", async () => {
  await using lab = await testLab();
  const heard = await lab.listen("lab1");
  const script = `import { build, icmp, ipv4, openPort } from "${ROOT}mod.ts";
    using near = await openPort("lab0", { address: "10.0.0.1/24", vlan: 7, mac: "02:00:00:00:07:07" });
    using far = await openPort("lab1", { address: "10.0.0.2/24", vlan: 7 });
    const answer = await near.request(build(ipv4({ dst: "10.0.0.2" }), icmp()), { timeout: 20 });
    console.log(answer.vlan.id, answer.icmp.type, answer.ethernet.dst);
    near.request(build(ipv4({ dst: "10.0.0.2", protocol: 253 })), { timeout: "1h" });
    far.next(() => false, { timeout: "1h" });`;
  const { code, out, err } = await lab.run([Deno.execPath(), "eval", script], {
    timeoutMs: 60_000,
  });
  assert.deepEqual([code, out], [0, "7 0 02:00:00:00:07:07\n"], err);
  const [question, ping] = await heard.packets(2);
  assert.equal(question.bytes.subarray(0, 18).toHex(), "ffffffffffff020000000707810000070806");
  assert.equal(ping.bytes.subarray(0, 18).toHex(), "02700a000002020000000707810000070800");
});
