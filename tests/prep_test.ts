import assert from "node:assert/strict";
import { icmp, ipv4, ipv6, type Packet, prep, type PrepOptions, tcp, udp } from "../mod.ts";
import { arp, FormatError, OptionError, rewrite } from "../mod.ts";
import { loadCache } from "../tools/core/edit/cache.ts";
import { frame } from "./support/editing.ts";
import { captureBytes } from "./support/packets.ts";
import { pktkit, run, scratch } from "./support/process.ts";

/** A letter for each packet: primary, secondary, or - for skipped. */
async function sides(options: Partial<PrepOptions>, packets: Packet[], services?: string) {
  using dir = scratch();
  const pcap = dir.write("in", captureBytes(packets)), cachefile = dir.path("cache");
  await prep({ ...options, pcap, cachefile, services: services && dir.write("list", services) });
  const cache = await loadCache(cachefile);
  return Array.from({ length: cache.count }, (_, i) => "PS-"[cache.directionOf(i + 1)]).join("");
}

const TRAFFIC = [
  frame(ipv4({ src: "10.0.0.1" }), tcp({ srcPort: 5120, flags: "S" })),
  frame(ipv4({ src: "10.0.0.2" }), tcp({ srcPort: 80, dstPort: 5120, flags: "SA" })),
  frame(ipv6({ src: "2001:db8::1" }), udp({ dstPort: 53 })),
  frame(ipv6({ src: "2001:db8::2" }), udp({ srcPort: 53, dstPort: 2000 })),
  frame(ipv4({ src: "10.0.0.3" }), icmp({ type: 3, code: 3 })),
  frame(ipv6({ src: "::ffff:10.0.0.4" }), udp({ dstPort: 2000 })),
  frame(arp()),
];

const ROWS: [Partial<PrepOptions>, string][] = [
  [{ auto: "bridge" }, "PSPSSSS"],
  [{ auto: "client" }, "PSPSSPS"],
  [{ auto: "router" }, "PSPSSPS"],
  [{ auto: "router", nonip: true }, "PSPSSSP"],
  [{ auto: "server", ratio: 0 }, "SSSSSSS"],
  [{ auto: "first" }, "PPPSPPS"],
  [{ auto: "bridge", exclude: "P:2,6-" }, "P-PSS--"],
  [{ auto: "bridge", include: "F:udp" }, "--PS-S-"],
  [{ port: true, include: "p: 3-0, 1, 4-5" }, "P-PSSSS"],
  [{ port: true, exclude: "S:[2001:db8::/64]" }, "PS--SSS"],
  [{ port: true, include: "D:192.0.2.2" }, "PS--S-S"],
  [{ cidr: "10.0.0.2/31, [2001:db8::2]" }, "SPSPPSS"],
  [{ regex: "10\\.0\\.0\\.[14]$" }, "PSSSSPS"],
  [{ regex: "^[[:xdigit:]]{4}:", reverse: true }, "PPSSPPS"],
];
for (const [options, expected] of ROWS) {
  Deno.test(`prep ${JSON.stringify(options)}`, async () => {
    assert.equal(await sides(options, TRAFFIC), expected);
  });
}

Deno.test("a services file replaces the ports, by protocol", async () => {
  const list = "\ufeffServices\r\n# http 80/tcp\r\nhigh\t2000/UDP # 53/udp\r\nx 5120/udp\r\n";
  assert.equal(await sides({ port: true }, TRAFFIC, list), "SSSPSPS");
  await assert.rejects(sides({ port: true }, TRAFFIC, "nothing"), FormatError);
});

Deno.test("thousands of hosts are told apart", async () => {
  const isClient = (n: number) => n % 3 === 0 || n % 7 === 0;
  const packets = Array.from({ length: 9001 }, (_, n) =>
    frame(
      n % 2 ? ipv4({ src: `10.0.${n >> 8}.${n & 255}` }) : ipv6({ src: `2001:db8::${n}` }),
      tcp({ flags: isClient(n) ? "S" : "SA" }),
    ));
  const expected = packets.map((_, n) => isClient(n) ? "P" : "S").join("");
  assert.ok(await sides({ auto: "client" }, packets) === expected);
});

Deno.test("prep refuses bad options", async () => {
  const modes = [{}, { port: true, cidr: "1.1.1.1" }, { regex: "(" }, { regex: "[[:no:]]" }];
  const rules = ["X:1", "P:5-2", "P:", "S:1.2.3", "F:no such"].map((include) => ({
    port: true,
    include,
  }));
  for (const options of [...modes, ...rules, { mac: "1:2" }, { port: true, ratio: 1 }]) {
    await assert.rejects(sides(options, TRAFFIC), OptionError, JSON.stringify(options));
  }
});

Deno.test("a cache that does not fit, or is damaged, is refused and nothing is written", async () => {
  using dir = scratch();
  const cachefile = dir.path("cache"), outfile = dir.path("out");
  await prep({ pcap: dir.write("in", captureBytes(TRAFFIC)), cachefile, port: true });
  for (const count of [3, 9]) {
    const infile = dir.write("other", captureBytes(new Array(count).fill(TRAFFIC[0])));
    const message = new RegExp(`covers 7 packets and the capture has ${count}`);
    await assert.rejects(rewrite({ infile, outfile, cachefile }), message);
  }
  const good = Deno.readFileSync(cachefile);
  await assert.rejects(loadCache(dir.write("bad", good.slice(0, -1))), /cut short/);
  await assert.rejects(loadCache(dir.write("bad", good.with(9, 0x33))), /version "03"/);
  await assert.rejects(loadCache(dir.path("in")), /not a cache/);
  assert.throws(() => Deno.statSync(outfile));
});

Deno.test("pktkit prep reads a pipe twice, and prints a cache as tcpprep does", async () => {
  using dir = scratch();
  const args = ["prep", "-a", "bridge", "-C", "note", "-XP:1", "-i", "-", "-o", "c", "-m", "24"];
  const options = { cwd: dir.dir, env: { TMPDIR: dir.dir, XDG_CONFIG_HOME: dir.dir } };
  const made = await pktkit(args, { ...options, stdin: captureBytes(TRAFFIC) });
  assert.match(
    made.err,
    /^pktkit prep: warning: --minmask and --maxmask never change the result\n$/,
  );
  assert.deepEqual([...Deno.readDirSync(dir.dir)].map(({ name }) => name), ["c"]);
  let theirs = "";
  for (const flag of ["-P", "-I", "-S"]) theirs += (await run(["tcpprep", flag, "c"], options)).out;
  assert.equal((await pktkit(["prep", "-Pc", "-Ic", "-Sc"], options)).out, theirs);
  assert.match(theirs, /^tcpprep args: -a bridge -XP:1 -i - -o c -m 24\nnote\n[^]*3 -> Primary/);
});
