// `pktkit dump` on files, beside tcpdump.

import assert from "node:assert/strict";
import { viewOf } from "../../codecs/base/bytes.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { describeLinkType, linkTypeNamed } from "../../codecs/links/link_type_names.ts";
import { build, Packet } from "../../codecs/packets/packet.ts";
import { ethernet, vlan } from "../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { ipv6 } from "../../codecs/protocols/network/ipv6.ts";
import { tcp } from "../../codecs/protocols/transport/tcp.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { DEFAULT_TEXT_OPTIONS } from "../../codecs/text/context.ts";
import { command, TEXT_FLAGS } from "../../commands/dump.ts";
import { keyOf } from "../../commands/framework/command.ts";
import { parseArguments } from "../../commands/framework/parser.ts";
import { optionsOf } from "../../commands/framework/settings.ts";
import { dump } from "../../tools/dump/dump.ts";
import { readFileList, readFilterFile } from "../../tools/dump/option_files.ts";
import { until } from "../support/lab.ts";
import { captureBytes, hex, timed } from "../support/packets.ts";
import { ROOT, run, scratch } from "../support/process.ts";
import { datagrams, DUMP, likeTcpdump, TCPDUMP, textOf } from "./support.ts";

const DNS_QUERY = hex("1234 0100 0001 0000 0000 0000 01 61 00 0001 0001");
const MD5_OPTION = hex("1312 000102030405060708090a0b0c0d0e0f 0101");
const TRAFFIC = timed([
  build(ethernet(), ipv4(), tcp({ flags: "A", seq: 1000, ack: 77 })),
  build(ethernet(), ipv4(), tcp({ flags: "PA", seq: 1000, ack: 77, checksum: 1 }), "hello"),
  build(ethernet(), vlan({ id: 7 }), ipv4(), udp(), DNS_QUERY),
  build(ethernet(), ipv6(), udp({ dstPort: 4000 }), DNS_QUERY),
  build(ethernet(), ipv4(), tcp({ srcPort: 5000, flags: "S", options: MD5_OPTION })),
], 400_000_123);

const TEXT_CASES = [
  "-v",
  "-vv",
  "-vvv",
  "-q",
  "-e",
  "-t",
  "-tt",
  "-ttt",
  "-tttt",
  "-ttttt",
  "--nano",
  "--nano -ttt",
  "--nano --micro",
  "-#",
  "--number",
  "-S",
  "--absolute-tcp-sequence-numbers",
  "-v -K",
  "-v --dont-verify-checksums",
  "-x",
  "-xx",
  "-X",
  "-XX",
  "-A",
  "-M secret",
  "-c 2",
  "-T DOMAIN",
];

Deno.test("each text flag gives tcpdump's text", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(TRAFFIC, "nano"));
  for (const flags of TEXT_CASES) {
    const { settings } = await parseArguments(command, flags.split(" "));
    const expected = await run([...TCPDUMP, "-nr", read, ...flags.split(" ")]);
    assert.equal(await textOf({ read, ...optionsOf(command, settings) }), expected.out, flags);
  }
});

Deno.test("the text flags set options that the printers know", () => {
  const others = TEXT_FLAGS.map(keyOf).filter((key) => !(key in DEFAULT_TEXT_OPTIONS));
  assert.deepEqual(others, ["shortNames"]);
});

const LONG_FORMS = [
  "-B --buffer-size 9",
  "-D --list-interfaces",
  "-i --interface lo",
  "-I --monitor-mode",
  "-j --time-stamp-type host",
  "-J --list-time-stamp-types",
  "-L --list-data-link-types",
  "-O --no-optimize",
  "-p --no-promiscuous-mode",
  "-Q --direction in",
  "-s --snapshot-length 9",
  "-U --packet-buffered",
  "-y --linktype RAW",
  "-Z --relinquish-privileges root",
];

Deno.test("each long flag of tcpdump's manual means its short one", async () => {
  for (const [short, long, ...value] of LONG_FORMS.map((line) => line.split(" "))) {
    const [first, second] = await Promise.all(
      [[short, ...value], [[long, ...value].join("=")]].map((words) =>
        parseArguments(command, words)
      ),
    );
    assert.deepEqual(optionsOf(command, second.settings), optionsOf(command, first.settings));
  }
});

const COMMAND_CASES = [
  "-nr in udp or vlan",
  "-nr - -c1 -l -a",
  "-nr in --count tcp",
  "-nr in --count -c 1 -O",
  "-nr in --time-stamp-precision=nano -tttt",
  "-n -V list -# -c 2",
  "-nr in -F filter",
  "-nr snapped",
  "-nr cooked",
  "-d ip broadcast or vlan 7",
  "-dd -O -y raw -s 100 tcp port 80",
  "-ddd -r in -F filter",
];

for (const line of COMMAND_CASES) {
  Deno.test(`dump ${line} does as tcpdump does`, async () => {
    using files = scratch();
    const stdin = captureBytes(TRAFFIC, "nano"), snapped = stdin.slice();
    viewOf(snapped).setUint32(16, 40, true);
    const cookedHeader = hex("0800 0000 00000001 0304 00 06 0000000000000000");
    const cooked = Uint8Array.of(...cookedHeader, ...build(ipv4(), udp()).bytes);
    files.write("in", stdin);
    files.write("snapped", snapped);
    files.write("cooked", captureBytes([new Packet(cooked, { linkType: 276 })]));
    files.write("raw", captureBytes(timed([build(ipv4(), udp())]), "pcapng"));
    files.write("list", "in\nraw\nin\n");
    files.write("filter", "# The second packet.\ntcp and # with data\ngreater 55\n");
    const options = { cwd: files.dir, stdin, env: { TZ: "Asia/Kathmandu" } };
    const { code, out } = await likeTcpdump(line.split(" "), options);
    assert.ok(code === 0 && out !== "");
  });
}

const REFUSALS: [string, RegExp][] = [
  ["-nr in -tttttt", /-t: may be given at most 5 times/],
  ["-nr in -V in", /-V does not go with -r/],
  ["-r in -f", /-f: needs a live capture/],
  ["-nr in -T nonesuch", /-T: expected one of aodv, /],
  ["-nr in -w - -C 1", /-C: needs a file/],
  ["-nr in -w - --print", /cannot share standard output/],
  ["-nr in -w out tcp and", /bad filter "tcp and": .*syntax error/],
  ["-d -y nonesuch", /unknown type "nonesuch"/],
];

Deno.test("a wrong command line gets one line, exit code 1, and no file", async () => {
  using files = scratch();
  files.write("in", captureBytes(TRAFFIC));
  for (const [line, message] of REFUSALS) {
    const { code, out, err } = await run([...DUMP, ...line.split(" ")], { cwd: files.dir });
    assert.deepEqual([code, out], [1, ""], line);
    assert.match(err, /^(reading from .*\n)?pktkit dump: .*\n$/);
    assert.match(err, message);
  }
  assert.equal([...Deno.readDirSync(files.dir)].length, 1);
});

Deno.test("a flag that cannot act says so", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(TRAFFIC));
  const { code, err } = await run([...DUMP, "-nr", read, "-s0", "-p", "-C1"]);
  assert.equal(code, 0);
  assert.deepEqual(err.match(/WARNING: .*/g), [
    "WARNING: --no-promiscuous-mode has no effect on a file",
    "WARNING: -C has no effect without -w",
  ]);
});

Deno.test("the library checks its options", async () => {
  const wrong = [{ limit: 0 }, { reed: "x" }, { forcedType: "x" }, { read: [] }, { onText: "x" }];
  for (const options of wrong) await assert.rejects(dump({ read: "x", ...options }), OptionError);
});

Deno.test("-h and --version name the program and libpcap", async () => {
  const [help, ours, theirs] = await Promise.all(
    [[...DUMP, "-h"], [...DUMP, "--version"], ["tcpdump", "--version"]].map((line) => run(line)),
  );
  assert.match(help.out, /^Usage: pktkit dump [^]*--immediate-mode/);
  assert.equal(ours.out.split("\n")[1], (theirs.out + theirs.err).split("\n")[1]);
});

Deno.test("a file prints with neither libpcap nor native code, and loads no zod", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(TRAFFIC));
  const deno = [Deno.execPath(), "run", "--allow-read", "--no-prompt", "--log-level=debug"];
  const { out, err } = await run([...deno, `${ROOT}cli.ts`, "dump", "-nr", read]);
  assert.equal(out, (await run([...TCPDUMP, "-nr", read])).out);
  assert.match(err, /packet_printer\.ts/);
  assert.doesNotMatch(err, /tools\/schema\.ts|ffi\/libpcap\.ts/);
});

Deno.test("a cut file gives its whole packets, or their count, and then fails", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(TRAFFIC).slice(0, -3));
  for (const flags of [["-nr", read], ["--count", "-r", read]]) {
    const ours = await run([...DUMP, ...flags]), theirs = await run([...TCPDUMP, ...flags]);
    assert.deepEqual([ours.code, ours.out], [theirs.code, theirs.out]);
    assert.match(ours.err, /cut short after packet 4\n$/);
  }
});

Deno.test("a closed pipe or a full disk ends printing as it ends tcpdump", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(datagrams(300, 1400)));
  for (const sink of ["| head -1", "> /dev/full"]) {
    const script = ["sh", "-c", `{ "$@"; echo $? >&2; } ${sink}`, "sh"];
    const { err } = await likeTcpdump(["-nXr", read], {}, (line) => run([...script, ...line]));
    assert.match(err, /Unable to write output: .*\n14\n$/);
  }
});

Deno.test("on a silent pipe, packets print at once, and a signal ends the wait", async () => {
  for (const [signal, code] of [["SIGINT", 0], ["SIGUSR1", 138]] as const) {
    const [program, ...args] = [...DUMP, "-ntr", "-"];
    const child = new Deno.Command(program, {
      args,
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
    })
      .spawn();
    const input = child.stdin.getWriter(), output = child.stdout.getReader();
    await input.write(captureBytes(datagrams(1)));
    assert.match(new TextDecoder().decode((await output.read()).value), /^IP .*\.10000 > /);
    // SIGUSR1 is taken over a moment after the start, and SIGALRM with it.
    const caught = () =>
      /SigCgt:\s*(\w+)/.exec(Deno.readTextFileSync(`/proc/${child.pid}/status`))![1];
    await until(() => BigInt(`0x${caught()}`) >> 13n & 1n, "the signal's handler");
    await new Promise((resolve) => setTimeout(resolve, 100));
    child.kill(signal);
    assert.equal((await child.status).code, code);
    await Promise.all([input.close().catch(() => {}), output.cancel()]);
  }
});

Deno.test("a filter moves past a VLAN tag as libpcap's does", async () => {
  using files = scratch();
  const read = files.write("in", captureBytes(TRAFFIC));
  for (const [filter, packets] of [["udp", 1], ["udp or (vlan and udp)", 2]] as const) {
    assert.equal((await dump({ read, filter })).packets, packets);
  }
});

Deno.test("each link of a pcapng file is filtered and printed as its own type", async () => {
  using files = scratch();
  const packets = timed([TRAFFIC[0], build(ipv4(), tcp()), build(ipv4(), udp())]);
  const read = files.write("in", captureBytes(packets, "pcapng"));
  assert.match(await textOf({ read, filter: "tcp" }), /^(\S+ IP .*Flags.*\n){2}$/);
  assert.equal((await dump({ read, filter: "ether src 02:00:00:00:00:01" })).packets, 1);
});

Deno.test("-F and -V read files as Windows saves them", async () => {
  using files = scratch();
  const utf16 = (text: string) =>
    new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
  const filter = files.write("filter", utf16("\ufeff# Web\r\ntcp\tand\r\n\r\nport 80 # plain\r\n"));
  assert.equal(await readFilterFile(filter), "tcp and port 80");
  const list = files.write("list", "\ufeffa b.pcap \r\n\r\n# older\r\nc.pcap");
  assert.deepEqual(await readFileList(list), ["a b.pcap", "c.pcap"]);
  await assert.rejects(readFileList(files.write("none", "\n")), /lists no file/);
});

Deno.test("link types have the names that tcpdump gives them", async () => {
  using files = scratch();
  for (const linkType of [0, 9, 101, 105, 127, 147, 228, 239]) {
    const read = files.write("in", captureBytes([new Packet(new Uint8Array(40), { linkType })]));
    const { err } = await run([...TCPDUMP, "--count", "-r", read]);
    assert.ok(err.includes(`link-type ${describeLinkType(linkType)}, `), err);
  }
  assert.equal(linkTypeNamed("raw"), 101);
});
