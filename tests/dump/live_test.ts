// Live capture, in the lab.

import assert from "node:assert/strict";
import { Batch } from "../../codecs/packets/batch.ts";
import { build, type Packet } from "../../codecs/packets/packet.ts";
import { ethernet, vlan } from "../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { mergedByTime } from "../../tools/dump/merge.ts";
import { testLab, until } from "../support/lab.ts";
import { captureBytes, readPackets } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import {
  assertSame,
  datagrams,
  DUMP,
  filesIn,
  likeTcpdump,
  packetsIn,
  portsOf,
  TCPDUMP,
} from "./support.ts";

type Lab = Awaited<ReturnType<typeof testLab>>;

async function listening(lab: Lab, flags: string, program = DUMP) {
  const child = lab.start([...program, ...flags.split(" ")]);
  await child.says(/listening on .*\n/);
  return child;
}

function send(lab: Lab, packets: Packet[], port = "lab0", rate = "-t") {
  return lab.sh(`tcpreplay -q ${rate} -i ${port} ${lab.write("sent", captureBytes(packets))}`);
}

Deno.test("the listings are tcpdump's", async () => {
  await using lab = await testLab();
  await lab.sh("ip link add d0 type veth peer name d1; ip link set d0 up");
  for (const line of ["-D", "-L -i any", "-L -i lo", "-J -i lab0", "-d -i lab0 -y EN10MB vlan"]) {
    assert.equal((await likeTcpdump(line.split(" "), {}, lab.run)).code, 0);
  }
});

for (
  const flags of [
    "-nt -i lab1 -c 3 --immediate-mode -j adapter",
    "-ntv -i 1 -c 3 -s 38 --immediate-mode -B 512",
    "-nte -i any -c 3 --immediate-mode inbound",
    "-nte -i any -y linux_sll -c 3 --immediate-mode outbound",
  ]
) {
  Deno.test(`dump ${flags} does as tcpdump does`, async () => {
    await using lab = await testLab();
    const both = await Promise.all(
      [DUMP, TCPDUMP].map((program) => listening(lab, flags, program)),
    );
    await send(lab, datagrams(3));
    const [ours, theirs] = await Promise.all(both.map(({ ended }) => ended));
    assertSame(ours, theirs);
    assert.match(ours.err, /^3 packets captured$/m);
  });
}

Deno.test("the signals do what they do to tcpdump, on the default interface", async () => {
  await using lab = await testLab();
  const [ours, theirs] = await Promise.all(
    [DUMP, TCPDUMP].map((program) => listening(lab, "-ntl", program)),
  );
  await send(lab, datagrams(1));
  for (const child of [ours, theirs]) {
    await child.says(/10000/);
    child.kill("SIGUSR2");
    child.kill("SIGUSR1");
    await child.says(/1 packet captured, /);
  }
  assertSame(await ours.stop("SIGTERM"), await theirs.stop("SIGTERM"));
});

Deno.test("a capture under nohup outlives a hang-up", async () => {
  await using lab = await testLab();
  const child = await listening(lab, "-ni lab1 -c 1", ["nohup", ...DUMP]);
  child.kill("SIGHUP");
  await new Promise((resolve) => setTimeout(resolve, 200));
  await send(lab, datagrams(1));
  assert.match((await child.ended).err, /^1 packet captured$/m);
});

Deno.test("Ctrl-C saves the packets that the kernel still held", async () => {
  await using lab = await testLab();
  const child = await listening(lab, `-i lab1 -w ${lab.path("out")}`), packets = datagrams(500);
  await lab.sh(
    `tcpreplay -qt -i lab0 ${lab.write("in", captureBytes(packets))}; kill -INT ${child.pid}`,
  );
  const { code, out, err } = await child.ended;
  assert.deepEqual([code, out], [0, ""]);
  assert.match(
    err,
    /\n500 packets captured\n500 packets received by filter\n0 packets dropped by kernel\n$/,
  );
  const saved = await readPackets(lab.path("out"));
  assert.deepEqual(saved.map(({ bytes }) => bytes), packets.map(({ bytes }) => bytes));
  assert.ok(saved.every(({ nanos }) => nanos % 1000 === 0));
});

Deno.test("Ctrl-C keeps what had come, however slowly the output is read", async () => {
  await using lab = await testLab();
  const slowReader = "while sleep 0.1; [ $(head -c 600000 | wc -c) -gt 0 ]; do :; done";
  const script = `{ sh -c 'echo "PID $$" >&2; exec "$@"' sh "$@"; } | { read -r _ < ${
    lab.path("go")
  }; ${slowReader}; }`;
  await lab.sh(`mkfifo ${lab.path("go")}`);
  const child = await listening(lab, "-i lab1 -w -", ["sh", "-c", script, "sh", ...DUMP]);
  await send(lab, datagrams(100, 1000), "lab0", "-t --loop 50");
  await lab.sh(`kill -INT ${/PID (\d+)/.exec(child.err)![1]}; echo > ${lab.path("go")}`);
  assert.match((await child.ended).err, /\n5000 packets captured\n5000 packets received/);
});

Deno.test("-U --nano grows the file at once, and -v counts aloud", async () => {
  await using lab = await testLab();
  const child = await listening(lab, `-i lab1 -U --nano -vw ${lab.path("out")}`);
  await send(lab, datagrams(20));
  await child.says(/Got 20\r/);
  assert.ok((await readPackets(lab.path("out"))).some(({ nanos }) => nanos % 1000 !== 0));
});

Deno.test("-B sizes the buffer, and drops are counted", async () => {
  await using lab = await testLab();
  const child = await listening(lab, "-i lab1 -B 512 -w /dev/null");
  child.kill("SIGSTOP");
  await send(lab, datagrams(1000, 1400));
  child.kill("SIGCONT");
  const [captured, received, dropped] = (await child.stop()).err.match(/^\d+/gm)!.map(Number);
  assert.ok(dropped > 0);
  assert.deepEqual([received, captured + dropped], [1000, 1000]);
});

Deno.test("-p leaves promiscuous mode off, and -Q picks a direction", async () => {
  await using lab = await testLab();
  const children = [
    await listening(lab, "-nl -i lab0 -Q in -p"),
    await listening(lab, "-nl -i lab1 -Q in"),
  ];
  assert.match(
    await lab.sh("ip -d link show lab0; ip -d link show lab1"),
    /promiscuity 0[^]*promiscuity 1/,
  );
  const [there, back] = datagrams(2);
  await send(lab, [there]);
  await send(lab, [back], "lab1");
  await Promise.all(children.map((child) => child.says(/UDP/)));
  const ends = await Promise.all(children.map((child) => child.stop()));
  assert.deepEqual(ends.map(({ out }) => out.match(/1000\d(?= >)/g)), [["10001"], ["10000"]]);
});

Deno.test("live, a plain filter finds tagged frames too", async () => {
  await using lab = await testLab();
  const child = await listening(lab, "-ne -i lab1 -c 1 udp");
  await send(lab, [build(ethernet(), vlan({ id: 7 }), ipv4(), udp())]);
  assert.match((await child.ended).out, /vlan 7.*UDP/);
});

Deno.test("several -i give one stream, with each packet's interface", async () => {
  await using lab = await testLab();
  const write = lab.path("out.pcapng");
  const child = await listening(lab, `-n -i lab1 -i any -c 9 --json -w ${write}`);
  await send(lab, datagrams(3));
  const records = (await child.ended).out.trim().split("\n").map((line) => JSON.parse(line));
  const seen = records.map((record) => `${record.interface} ${record.linkType}`);
  assert.deepEqual(seen.toSorted(), [...Array(6).fill("any 276"), ...Array(3).fill("lab1 1")]);
  const saved = await lab.sh(`tshark -n -r ${write} -T fields -e frame.interface_name`);
  assert.deepEqual(saved.trim().split("\n"), records.map((record) => record.interface));
});

Deno.test("packets of several interfaces come out in order of time", async () => {
  const links = ["a", "b"].map((name) => ({ name, type: 1, snapLength: 0, digits: 9 }));
  async function* arrivals() {
    for (const [link, ...times] of [[0, 2, 5], [1, 1, 3, 6], [0, 7], [1], [1, 8]]) {
      const batch = new Batch([links[link]]);
      for (const time of times) batch.add(1, time, 0);
      yield batch;
    }
  }
  let order = "";
  for await (const batch of mergedByTime(arrivals(), links, 0)) {
    for (let i = 0; i < batch.count; i++) {
      order += `${batch.seconds[i]}${links[batch.link[i]].name} `;
    }
  }
  assert.equal(order, "1b 2a 3b 5a 6b 7a 8b ");
});

Deno.test("--duration ends a silent capture", async () => {
  await using lab = await testLab();
  const { code, out, err } = await lab.pktkit(["dump", "-ni", "lab1", "--duration", "0.1"]);
  assert.deepEqual([code, out], [0, ""]);
  assert.match(err, /0 packets captured/);
});

Deno.test("-G rotates on a silent link, and -W ends the run", async () => {
  await using lab = await testLab();
  using output = scratch();
  const child = await listening(lab, `-i lab1 -G 1 -W 2 -z echo -w ${output.path("%s")}`);
  const { code, out, err } = await child.ended, names = filesIn(output.dir);
  assert.deepEqual([code, names.length, await packetsIn(output.dir)], [0, 2, []]);
  assert.deepEqual(out.trim().split("\n").sort(), names.map(output.path));
  assert.match(err, /Maximum file limit reached: 2\n0 packets captured/);
});

Deno.test("-W bounds the files of -C and -G together, and keeps the newest packets", async () => {
  await using lab = await testLab();
  using output = scratch();
  output.write("other", "");
  const child = await listening(lab, `-i lab1 -G 1 -C 0.01 -W 3 -c 130 -w ${output.path("%s-")}`);
  await send(lab, datagrams(130, 1000), "lab0", "--pps 100");
  await child.ended;
  const names = filesIn(output.dir),
    kept = portsOf(await packetsIn(output.dir, names.slice(0, -1)));
  assert.deepEqual([names.length, names.at(-1)], [4, "other"]);
  assert.deepEqual(kept.sort(), portsOf(datagrams(130).slice(-kept.length)));
});

Deno.test("-Z changes every thread before any file is made", async () => {
  await using lab = await testLab();
  using output = scratch();
  const flags = `-ni lab1 -Z nobody --print -C 0.001 -w ${output.path("f")}`;
  const denied = await lab.pktkit(["dump", ...flags.split(" ")]);
  assert.deepEqual([denied.code, filesIn(output.dir)], [1, []]);
  // A lab that was built without root has one user only, and then the change must fail.
  if ((await lab.run(["setpriv", "--reuid=65534", "true"])).code !== 0) {
    return assert.match(denied.err, /cannot change to user "nobody"/);
  }
  assert.match(denied.err, /^pktkit dump: cannot write .*Permission denied\n$/);
  Deno.chmodSync(output.dir, 0o777);
  const child = await listening(lab, flags);
  await send(lab, datagrams(3, 1000));
  await until(() => filesIn(output.dir).length === 3, "three files");
  const states = await lab.sh(
    `cat /proc/${child.pid}/task/*/status | grep -E '^(Uid|Gid|Groups|CapPrm)'`,
  );
  assert.deepEqual(new Set(states.match(/\d+/g)!.map(Number)), new Set([65534, 0]));
  assert.doesNotMatch(states, /(id|Groups):.*\b0\b/);
  assert.equal((await child.stop()).code, 0);
  assert.deepEqual(filesIn(output.dir).map((name) => Deno.statSync(output.path(name)).uid), [
    65534,
    65534,
    65534,
  ]);
});

Deno.test("an interface that goes away ends the run, with the counts", async () => {
  await using lab = await testLab();
  const child = await listening(lab, "-ni lab1");
  await lab.sh("ip link del lab1");
  const { code, err } = await child.ended;
  assert.equal(code, 1);
  assert.match(err, /disappeared\n0 packets captured\n/);
});

const REFUSALS: [string, RegExp][] = [
  ["-i nonesuch", /there is no interface "nonesuch"/],
  ["-i 99", /there is no number 99/],
  ["-i lab1 -I", /does not support monitor mode/],
  ["-i lab1 -y RAW", /RAW is not one of the DLTs/],
  ["-i lab1 -j nonesuch", /unknown type "nonesuch"/],
  ["-i lab1 -Z nonesuch", /there is no user "nonesuch"/],
  ["-i lab1 -i any -w out", /different link types/],
  ["-i lab1 -w /dev/full", /No space left/],
];

Deno.test("a capture that cannot start says why in one line", async () => {
  await using lab = await testLab();
  for (const [line, message] of REFUSALS) {
    const { code, err } = await lab.pktkit(["dump", "-n", ...line.split(" ")], { cwd: lab.dir });
    assert.equal(code, 1, line);
    assert.match(err, /^pktkit dump: .*\n$/);
    assert.match(err, message);
  }
});
