// Holds every number in ffi/ to the system's headers, by way of assertions for the C compiler.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { counting } from "../live/support.ts";
import { PKTKIT, ROOT, run, scratch } from "../support/process.ts";

const HEADERS = `errno.h fcntl.h grp.h limits.h netdb.h poll.h pwd.h signal.h stddef.h stdio.h
  string.h time.h unistd.h net/if.h net/if_arp.h netinet/in.h netinet/tcp.h sys/ioctl.h sys/mman.h
  sys/socket.h linux/if_packet.h linux/if_xdp.h pcap.h nettle/camellia.h nettle/cast128.h`.split(
  /\s+/,
);

const size = (struct: string) => `sizeof(struct ${struct})`;
const at = (struct: string, field: string) => `offsetof(struct ${struct}, ${field})`;

/** A constant that is not here must have the name and the value of one in the headers. */
const MEANINGS: Record<string, Record<string, string>> = {
  devices: {
    NEXT: at("pcap_if", "next"),
    NAME: at("pcap_if", "name"),
    DESCRIPTION: at("pcap_if", "description"),
    FLAGS: at("pcap_if", "flags"),
    DEVICE_SIZE: size("pcap_if"),
    LOOPBACK: "PCAP_IF_LOOPBACK",
    UP: "PCAP_IF_UP",
    RUNNING: "PCAP_IF_RUNNING",
    WIRELESS: "PCAP_IF_WIRELESS",
  },
  dscp: { PORT_OFFSET: at("sockaddr_in", "sin_port"), SOCKADDR_IN6_SIZE: size("sockaddr_in6") },
  filter: {
    PROGRAM_SIZE: size("bpf_program"),
    PROGRAM_INSTRUCTIONS: at("bpf_program", "bf_insns"),
    INSTRUCTION_SIZE: size("bpf_insn"),
  },
  libpcap: { ERROR_SIZE: "PCAP_ERRBUF_SIZE" },
  linux: { IFREQ_SIZE: size("ifreq"), IFREQ_VALUE: at("ifreq", "ifr_ifru") },
  local_time: { TIME_SIZE: `MAX(128, ${size("tm")})`, MAX_TEXT_SIZE: "PATH_MAX" },
  nettle: { CONTEXT_SIZE: `MAX(${size("cast128_ctx")}, ${size("camellia256_ctx")})` },
  pcap_handle: {
    NANO_PRECISION: "PCAP_TSTAMP_PRECISION_NANO",
    "DIRECTIONS.inout": "PCAP_D_INOUT",
    "DIRECTIONS.in": "PCAP_D_IN",
    "DIRECTIONS.out": "PCAP_D_OUT",
  },
  poll: { READABLE: "POLLIN", WRITABLE: "POLLOUT" },
  privileges: {
    USER_ID: at("passwd", "pw_uid"),
    GROUP_ID: at("passwd", "pw_gid"),
    IDS_END: `${at("passwd", "pw_gid")} + sizeof(gid_t)`,
  },
  socket_sender: {
    ADDRESS_SIZE: size("sockaddr_ll"),
    ADDRESS_INDEX: at("sockaddr_ll", "sll_ifindex"),
    MESSAGE_SIZE: size("mmsghdr"),
    MESSAGE_IOV: at("mmsghdr", "msg_hdr.msg_iov"),
    MESSAGE_IOV_COUNT: at("mmsghdr", "msg_hdr.msg_iovlen"),
    IOVEC_SIZE: size("iovec"),
    IOVEC_WORDS: `${size("iovec")} / 4`,
  },
  system_names: {
    NAME_REQUIRED: "NI_NAMEREQD",
    MAX_HOST_NAME: "NI_MAXHOST",
    MAX_INTERFACE_NAME: "IF_NAMESIZE",
    "IPV4.family": "AF_INET",
    "IPV4.address": at("sockaddr_in", "sin_addr"),
    "IPV4.size": size("sockaddr_in"),
    "IPV6.family": "AF_INET6",
    "IPV6.address": at("sockaddr_in6", "sin6_addr"),
    "IPV6.size": size("sockaddr_in6"),
  },
  xdp_sender: {
    READ_WRITE: "PROT_READ | PROT_WRITE",
    MAP_PRIVATE_ANONYMOUS: "MAP_PRIVATE | MAP_ANONYMOUS",
    ADDRESS_SIZE: size("sockaddr_xdp"),
    ADDRESS_INDEX: at("sockaddr_xdp", "sxdp_ifindex"),
    UMEM_REG_SIZE: at("xdp_umem_reg", "flags"), // The first version of it, which every kernel takes.
    UMEM_REG_LENGTH: at("xdp_umem_reg", "len"),
    UMEM_REG_CHUNK_SIZE: at("xdp_umem_reg", "chunk_size"),
    OFFSETS_SIZE: size("xdp_mmap_offsets"),
    OFFSETS_TX: at("xdp_mmap_offsets", "tx"),
    OFFSETS_COMPLETION: at("xdp_mmap_offsets", "cr"),
    DESCRIPTOR_SIZE: size("xdp_desc"),
    DESCRIPTOR_WORDS: `${size("xdp_desc")} / 4`,
    COMPLETION_SIZE: "sizeof(__u64)",
  },
};

/** pktkit's own choices, which no header knows. */
const OWN = new RegExp(
  "^(\\w+_MS|\\w*BATCH\\w*|PACKETS_PER_CALL|SAMPLES|WORD|CHUNK_SIZE|LEAST_SLOTS|BUSY_RETRIES|" +
    "NO_BUFFERS|WOULD_BLOCK|TOO_BIG|LINK_DOWN|REFUSED|(REFUSALS|LINK_TYPES)\\..*)$",
);
/** Newer than some systems' headers. */
const IF_DEFINED = ["XDP_MAX_TX_SKB_BUDGET"];
/** These return a long, of which the low half is read. */
const NARROWED = ["ftell", "send"];

/** What the code takes for granted in its typed arrays and tables, without a constant. */
const UNNAMED_FACTS = [
  "__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(void *) == 8 && sizeof(time_t) == 8",
  `${size("pcap_stat")} == 12 && ${at("pcap_stat", "ps_drop")} == 4`,
  `${size("pollfd")} == 8 && ${at("pollfd", "events")} == 4`,
  `${size("timespec")} == 16 && ${at("timespec", "tv_nsec")} == 8`,
  `${at("bpf_insn", "jt")} == 2 && ${at("bpf_insn", "jf")} == 3 && ${at("bpf_insn", "k")} == 4`,
  `${at("iovec", "iov_len")} == 8 && ${at("xdp_desc", "len")} == 8`,
  `${at("sockaddr", "sa_data")} == 2 && ${at("sockaddr_in6", "sin6_port")} == 2`,
  `${at("sockaddr_xdp", "sxdp_queue_id")} == ${at("sockaddr_xdp", "sxdp_ifindex")} + 4`,
  `${at("xdp_ring_offset", "consumer")} == 8 && ${at("xdp_ring_offset", "desc")} == 16`,
  "PCAP_IF_CONNECTION_STATUS == 3 << 4 && PCAP_IF_CONNECTION_STATUS_CONNECTED == 1 << 4",
  "PCAP_IF_CONNECTION_STATUS_DISCONNECTED == 2 << 4",
  "ARPHRD_ETHER == 1 && ARPHRD_LOOPBACK == 772",
  "ARPHRD_IEEE80211 == 801 && ARPHRD_IEEE80211_RADIOTAP == 803",
];

/** A module's own constants, private ones too, as they are on a processor. */
async function constantsOf(file: string, arch: string) {
  const url = pathToFileURL(`${ROOT}ffi/${file}`), source = Deno.readTextFileSync(url);
  const namesIn = (statements: RegExp) =>
    new Set(source.match(statements)?.join().match(/\b[A-Z][A-Z\d_]+\b/g));
  const names = namesIn(/^(export )?const [^;]*/gm).difference(namesIn(/^import [^;]*/gm));
  const fields = [...names].map((name) => `${name}: typeof ${name} == "undefined" ? "" : ${name}`);
  const copy = source.replaceAll("Deno.build.arch", `"${arch}"`)
    .replace(/from "(\..*)"/g, (_, path) => `from "${new URL(path, url)}"`);
  const text = encodeURIComponent(`${copy}\nexport default { ${fields} };`);
  return (await import(`data:application/typescript,${text}`)).default;
}

/** The number of a function's arguments and the width of its result, against its prototype. */
function* signatureFacts(symbols: Deno.ForeignLibraryInterface) {
  for (const [key, { name = key, parameters, result }] of Object.entries(symbols)) {
    if (!parameters || name === "__error") continue; // That one is macOS's.
    const call = `${name}(${parameters.map(() => "0")})`;
    const width = /32/.test(result) && !NARROWED.includes(name) ? 4 : 8;
    yield result === "void"
      ? `__builtin_types_compatible_p(typeof(${call}), void)`
      : `sizeof(${call}) == ${width}`;
  }
}

async function* facts(arch: string) {
  yield* UNNAMED_FACTS;
  for (const { name: file } of Deno.readDirSync(`${ROOT}ffi`)) {
    const { SYMBOLS = {}, ...constants } = await constantsOf(file, arch);
    const meanings = { ...MEANINGS[file.replace(".ts", "")] };
    yield* signatureFacts(SYMBOLS);
    const values = Object.entries(constants).flatMap(([name, value]) =>
      typeof value === "object"
        ? Object.entries(value).map(([field, inner]) => [`${name}.${field}`, inner])
        : [[name, value]]
    );
    for (const [name, value] of values) {
      if (!["number", "bigint"].includes(typeof value) || OWN.test(name)) continue;
      const fact = `(size_t) (${meanings[name] ?? name}) == (size_t) ${value}ULL /* ${file} */`;
      yield IF_DEFINED.includes(name) ? `1\n#ifdef ${name}\n&& ${fact}\n#endif\n` : fact;
      delete meanings[name];
    }
    assert.deepEqual(meanings, {}, `constants that ${file} no longer has`);
  }
}

for (const arch of ["x86_64", "aarch64"]) {
  const compiler = arch === Deno.build.arch ? "gcc" : `${arch}-linux-gnu-gcc`;
  const found = (await run(["sh", "-c", `command -v ${compiler}`])).code === 0;
  Deno.test(`ffi/ agrees with the C headers for ${arch} (needs ${compiler})`, {
    ignore: Deno.build.os !== "linux" || !found,
  }, async () => {
    const stdin = [
      ...[...HEADERS, "sys/param.h"].map((header) => `#include <${header}>`),
      ...await Array.fromAsync(facts(arch), (fact) => `_Static_assert(${fact}, "");`),
    ].join("\n");
    const flags = "-D_GNU_SOURCE -Werror=implicit-function-declaration -idirafter /usr/include";
    const { code, err } = await run(
      [compiler, ...flags.split(" "), "-fsyntax-only", "-xc", "-"],
      { stdin },
    );
    const lines = stdin.split("\n");
    assert.equal(code, 0, err.replace(/<stdin>:(\d+):\d+/g, (_, number) => lines[number - 1]));
  });
}

Deno.test("on Windows, files work and native code is refused with a line", async () => {
  using files = scratch();
  const asWindows = files.write(
    "windows.js",
    'Object.defineProperty(Deno, "build", { value: { ...Deno.build, os: "windows" } });',
  );
  const [deno, ...rest] = PKTKIT, input = files.write("in.pcap", counting(1));
  const rewrite = (...flags: string[]) =>
    run([
      ...[deno, ...rest.toSpliced(1, 0, `--preload=${asWindows}`)],
      ...["rewrite", "-i", input, "-o", files.path("out.pcap"), ...flags],
    ]);
  assert.equal(
    (await rewrite("--filter=udp")).err,
    "pktkit rewrite: filters and network ports need Linux or macOS, not windows\n",
  );
  assert.equal((await rewrite()).code, 0);
  assert.deepEqual(Deno.readFileSync(files.path("out.pcap")), counting(1));
});
