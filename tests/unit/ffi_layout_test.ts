// Holds every number in ffi/ to the system's headers, by way of assertions for the C compiler.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { counting } from "../live/support.ts";
import { PKTKIT, ROOT, run, scratch } from "../support/process.ts";

const HEADERS = `aio.h errno.h fcntl.h grp.h limits.h netdb.h poll.h pwd.h signal.h stddef.h stdio.h
  string.h time.h unistd.h net/if.h netinet/in.h netinet/tcp.h sys/ioctl.h sys/mman.h sys/param.h
  sys/socket.h pcap.h nettle/camellia.h nettle/cast128.h`.split(/\s+/);
const LINUX_HEADERS =
  `net/if_arp.h sys/un.h linux/if_ether.h linux/if_packet.h linux/if_xdp.h linux/if.h linux/ethtool.h
  linux/gen_stats.h linux/pkt_sched.h linux/rtnetlink.h linux/sockios.h linux/magic.h sched.h sys/vfs.h`
    .split(
      /\s+/,
    );
/** These refuse or stand aside on macOS before they call anything. */
const LINUX_FILES = [
  "background_writer.ts",
  "claims.ts",
  "driver.ts",
  "ethtool.ts",
  "huge_pages.ts",
  "linux.ts",
  "monotonic_clock.ts",
  "netlink.ts",
  "port_counters.ts",
  "priority.ts",
  "reserved_space.ts",
  "ring_capture.ts",
  "socket_sender.ts",
  "threaded_sender.ts",
  "unnamed_file.ts",
  "xdp_sender.ts",
];

interface Build {
  os: "linux" | "darwin";
  arch: string;
}

const size = (struct: string) => `sizeof(struct ${struct})`;
const at = (struct: string, field: string) => `offsetof(struct ${struct}, ${field})`;

/** A constant that is not here must have the name and the value of one in the headers. */
const MEANINGS: Record<string, Record<string, string>> = {
  background_writer: {
    REQUEST_SIZE: size("aiocb"),
    REQUEST_OPCODE: at("aiocb", "aio_lio_opcode"),
    REQUEST_BYTES: at("aiocb", "aio_buf"),
    REQUEST_LENGTH: at("aiocb", "aio_nbytes"),
    REQUEST_NOTIFY: at("aiocb", "aio_sigevent.sigev_notify"),
    REQUEST_POSITION: at("aiocb", "aio_offset"),
    POINTER_SIZE: "sizeof(void *)",
  },
  claims: { ADDRESS_NAME: `${at("sockaddr_un", "sun_path")} + 1` },
  default_signals: { ACTION_SIZE: `MAX(256, ${size("sigaction")})` },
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
  driver: {
    GDRVINFO: "ETHTOOL_GDRVINFO",
    GSTRINGS: "ETHTOOL_GSTRINGS",
    GSTATS: "ETHTOOL_GSTATS",
    GSSET_INFO: "ETHTOOL_GSSET_INFO",
    GFEATURES: "ETHTOOL_GFEATURES",
    SFEATURES: "ETHTOOL_SFEATURES",
    STRING_SIZE: "ETH_GSTRING_LEN",
    DRVINFO_WORDS: `${size("ethtool_drvinfo")} / 4`,
    GET_BLOCK_WORDS: `${size("ethtool_get_features_block")} / 4`,
    SET_BLOCK_WORDS: `${size("ethtool_set_features_block")} / 4`,
    AVAILABLE: `${at("ethtool_get_features_block", "available")} / 4`,
    ACTIVE: `${at("ethtool_get_features_block", "active")} / 4`,
  },
  own_sockets: {
    PORT_OFFSET: at("sockaddr_in", "sin_port"),
    SOCKADDR_IN6_SIZE: size("sockaddr_in6"),
  },
  filter: {
    PROGRAM_SIZE: size("bpf_program"),
    PROGRAM_INSTRUCTIONS: at("bpf_program", "bf_insns"),
    INSTRUCTION_SIZE: size("bpf_insn"),
  },
  libpcap: { ERROR_SIZE: "PCAP_ERRBUF_SIZE" },
  linux: { IFREQ_SIZE: size("ifreq"), IFREQ_VALUE: at("ifreq", "ifr_ifru") },
  local_time: { TIME_SIZE: `MAX(128, ${size("tm")})`, MAX_TEXT_SIZE: "MAX(4096, PATH_MAX)" },
  monotonic_clock: {
    TIME_SIZE: size("timespec"),
    SECONDS: `${at("timespec", "tv_sec")} / 4`,
    NANOS: `${at("timespec", "tv_nsec")} / 4`,
  },
  netlink: {
    HEADER_SIZE: size("nlmsghdr"),
    HEADER_TYPE: at("nlmsghdr", "nlmsg_type"),
    HEADER_FLAGS: at("nlmsghdr", "nlmsg_flags"),
    ATTRIBUTE_SIZE: size("nlattr"),
    ATTRIBUTE_TYPE: at("nlattr", "nla_type"),
    ATTRIBUTE_TYPE_MASK: "(__u16) NLA_TYPE_MASK",
  },
  nettle: { CONTEXT_SIZE: `MAX(${size("cast128_ctx")}, ${size("camellia256_ctx")})` },
  pcap_handle: {
    NANO_PRECISION: "PCAP_TSTAMP_PRECISION_NANO",
    "DIRECTIONS.inout": "PCAP_D_INOUT",
    "DIRECTIONS.in": "PCAP_D_IN",
    "DIRECTIONS.out": "PCAP_D_OUT",
  },
  poll: { READABLE: "POLLIN", WRITABLE: "POLLOUT" },
  port_counters: {
    INDEX: at("ifinfomsg", "ifi_index"),
    LINK_SIZE: size("ifinfomsg"),
    LINK_FLAGS: at("ifinfomsg", "ifi_flags"),
    QDISC_SIZE: size("tcmsg"),
    QDISC_PARENT: at("tcmsg", "tcm_parent"),
    TX_DROPPED: at("rtnl_link_stats64", "tx_dropped"),
    RX_OVER_ERRORS: at("rtnl_link_stats64", "rx_over_errors"),
    RX_FIFO_ERRORS: at("rtnl_link_stats64", "rx_fifo_errors"),
    RX_MISSED_ERRORS: at("rtnl_link_stats64", "rx_missed_errors"),
    BASIC_PACKETS: at("gnet_stats_basic", "packets"),
    QUEUE_LENGTH: at("gnet_stats_queue", "qlen"),
    QUEUE_DROPS: at("gnet_stats_queue", "drops"),
  },
  privileges: {
    USER_ID: at("passwd", "pw_uid"),
    GROUP_ID: at("passwd", "pw_gid"),
    IDS_END: `${at("passwd", "pw_gid")} + sizeof(gid_t)`,
  },
  priority: { THIS_THREAD: "0" },
  reserved_space: { STATFS_SIZE: size("statfs") },
  ring_capture: {
    BLOCK_STATUS: at("tpacket_block_desc", "hdr.bh1.block_status"),
    BLOCK_PACKETS: at("tpacket_block_desc", "hdr.bh1.num_pkts"),
    BLOCK_FIRST: at("tpacket_block_desc", "hdr.bh1.offset_to_first_pkt"),
    SLOT_NEXT: at("tpacket3_hdr", "tp_next_offset"),
    SLOT_SECONDS: at("tpacket3_hdr", "tp_sec"),
    SLOT_NANOS: at("tpacket3_hdr", "tp_nsec"),
    SLOT_CAPTURED: at("tpacket3_hdr", "tp_snaplen"),
    SLOT_WIRE: at("tpacket3_hdr", "tp_len"),
    SLOT_STATUS: at("tpacket3_hdr", "tp_status"),
    SLOT_MAC: at("tpacket3_hdr", "tp_mac"),
    SLOT_VLAN_TCI: at("tpacket3_hdr", "hv1.tp_vlan_tci"),
    SLOT_VLAN_TPID: at("tpacket3_hdr", "hv1.tp_vlan_tpid"),
    ADDRESS_PROTOCOL: at("sockaddr_ll", "sll_protocol"),
    ADDRESS_INDEX: at("sockaddr_ll", "sll_ifindex"),
    ADDRESS_TYPE: at("sockaddr_ll", "sll_pkttype"),
    ADDRESS_SIZE: size("sockaddr_ll"),
    SLOT_ADDRESS: `TPACKET_ALIGN(${size("tpacket3_hdr")})`,
    BLOCK_SIZE: "256 << 10", // Our choice: whole pages, with room for the largest frame.
  },
  socket_sender: {
    ADDRESS_SIZE: size("sockaddr_ll"),
    ADDRESS_INDEX: at("sockaddr_ll", "sll_ifindex"),
    MESSAGE_SIZE: size("mmsghdr"),
    MESSAGE_IOV: at("mmsghdr", "msg_hdr.msg_iov"),
    MESSAGE_SENT: at("mmsghdr", "msg_len"),
    MESSAGE_IOV_COUNT: at("mmsghdr", "msg_hdr.msg_iovlen"),
    IOVEC_SIZE: size("iovec"),
    IOVEC_WORDS: `${size("iovec")} / 4`,
  },
  threaded_sender: { FEWEST_PACKETS: "24", MOST_WAITING: "2048" }, // Our choices.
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
    ADDRESS_FLAGS: at("sockaddr_xdp", "sxdp_flags"),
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
  "^(\\w+_MS|\\w*BATCH\\w*|PACKETS_PER_CALL|SAMPLES|WORD|LONG\\w+|LINK_PFSYNC|LINK_PKTAP|CHUNK_SIZE|LEAST_SLOTS|BUSY_RETRIES|" +
    "BACKLOG|MOST_SHARERS|SPARE_STATISTICS|REPLY_SIZE|LOOPBACK_INDEX|" +
    "ALIGNMENT|NO_BUFFERS|WOULD_BLOCK|TOO_BIG|LINK_DOWN|REFUSED|(REFUSALS|LINK_TYPES)\\..*)$",
);
/** Newer than some systems' headers. */
const IF_DEFINED = ["XDP_MAX_TX_SKB_BUDGET"];
/** These return a long, of which the low half is read. */
const NARROWED = ["aio_return", "ftell", "recv", "send", "write"];

/** What the code takes for granted in its typed arrays and tables, without a constant. */
const UNNAMED_FACTS = [
  "__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(void *) == 8 && sizeof(time_t) == 8",
  `${size("pcap_stat")} == 12 && ${at("pcap_stat", "ps_drop")} == 4`,
  `${size("pollfd")} == 8 && ${at("pollfd", "events")} == 4`,
  `${size("timespec")} == 16 && ${at("timespec", "tv_nsec")} == 8`,
  `${at("bpf_insn", "jt")} == 2 && ${at("bpf_insn", "jf")} == 3 && ${at("bpf_insn", "k")} == 4`,
  `${at("sockaddr", "sa_data")} == 2 && ${at("sockaddr_in6", "sin6_port")} == 2`,
  "PCAP_IF_CONNECTION_STATUS == 3 << 4 && PCAP_IF_CONNECTION_STATUS_CONNECTED == 1 << 4",
  "PCAP_IF_CONNECTION_STATUS_DISCONNECTED == 2 << 4",
  `${at("pcap_stat", "ps_ifdrop")} == 8 && ${at("pollfd", "revents")} == 6`,
  "DLT_ATM_RFC1483 == 11 && DLT_RAW == 12 && DLT_SLIP_BSDOS == 15 && DLT_PPP_BSDOS == 16",
  "(__builtin_constant_p(!SIG_DFL) ? !SIG_DFL : 0) && SIGHUP == 1 && SIGINT == 2 && SIGTERM == 15",
  "DLT_ATM_CLIP == 19 && DLT_LOOP == 108",
];
const SYSTEM_FACTS = {
  linux: [
    `${at("aiocb", "aio_fildes")} == 0 && sizeof(off_t) == 8`,
    `${at("statfs", "f_type")} == 0`,
    `${at("sockaddr", "sa_family")} == 0 && sizeof(sa_family_t) == 2`,
    `${at("iovec", "iov_len")} == 8 && ${at("xdp_desc", "len")} == 8`,
    `${at("sockaddr_xdp", "sxdp_queue_id")} == ${at("sockaddr_xdp", "sxdp_ifindex")} + 4`,
    `${at("xdp_ring_offset", "consumer")} == 8 && ${at("xdp_ring_offset", "desc")} == 16`,
    `${at("tcmsg", "tcm_ifindex")} == ${at("ifinfomsg", "ifi_index")} && ${
      at("ucred", "uid")
    } == 4`,
    "ARPHRD_ETHER == 1 && ARPHRD_LOOPBACK == 772",
    "ARPHRD_IEEE80211 == 801 && ARPHRD_IEEE80211_RADIOTAP == 803",
  ],
  darwin: [
    `${at("sockaddr", "sa_len")} == 0 && ${at("sockaddr", "sa_family")} == 1`,
    `${at("sockaddr_in6", "sin6_len")} == 0 && sizeof(sa_family_t) == 1`,
    "sizeof(nfds_t) == 4 && sizeof(socklen_t) == 4 && sizeof(clockid_t) == 4",
  ],
};

/** A module's own constants, private ones too, as they are on a system. */
async function constantsOf(file: string, { os, arch }: Build) {
  const url = pathToFileURL(`${ROOT}ffi/${file}`), source = Deno.readTextFileSync(url);
  const namesIn = (statements: RegExp) =>
    new Set(source.match(statements)?.join().match(/\b[A-Z][A-Z\d_]+\b/g));
  const names = namesIn(/^(export )?const [^;]*/gm).difference(namesIn(/^import [^;]*/gm));
  const fields = [...names].map((name) => `${name}: typeof ${name} == "undefined" ? "" : ${name}`);
  const copy = source.replaceAll("Deno.build.arch", `"${arch}"`).replaceAll(
    "Deno.build.os",
    `"${os}"`,
  )
    .replace(/from "(\..*)"/g, (_, path) => `from "${new URL(path, url)}"`);
  const text = encodeURIComponent(`${copy}\nexport default { ${fields} };`);
  return (await import(`data:application/typescript,${text}`)).default;
}

/** The modules that run on a system, each with its constants and the symbols that it loads. */
async function* modulesFor(build: Build) {
  for (const { name: file } of Deno.readDirSync(`${ROOT}ffi`)) {
    if (build.os === "darwin" && LINUX_FILES.includes(file)) continue;
    const { SYMBOLS = {}, ...constants } = await constantsOf(file, build);
    const symbols = Object.entries<Deno.ForeignFunction>(SYMBOLS)
      .map(([name, symbol]) => ({ name, ...symbol }))
      .filter(({ name }) => name !== (build.os === "linux" ? "__error" : "__errno_location"));
    yield { file, constants, symbols };
  }
}

/** The number of a function's arguments and the width of its result, against its prototype. */
function* signatureFacts(symbols: (Deno.ForeignFunction & { name: string })[]) {
  for (const { name, parameters, result } of symbols) {
    if (!parameters) continue;
    const call = `${name}(${parameters.map(() => "0")})`;
    const width = /32/.test(result) && !NARROWED.includes(name) ? 4 : 8;
    yield result === "void"
      ? `__builtin_types_compatible_p(typeof(${call}), void)`
      : `sizeof(${call}) == ${width}`;
  }
}

async function* facts(build: Build) {
  yield* [...UNNAMED_FACTS, ...SYSTEM_FACTS[build.os]];
  for await (const { file, constants, symbols } of modulesFor(build)) {
    const meanings = { ...MEANINGS[file.replace(".ts", "")] };
    yield* signatureFacts(symbols);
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

/** Compiles the facts of a system and then `more`, and gives the compiler's output. */
async function compile(command: string[], build: Build, more = "") {
  const headers = build.os === "linux" ? [...HEADERS, ...LINUX_HEADERS] : HEADERS;
  const stdin = [
    ...headers.map((header) => `#include <${header}>`),
    ...await Array.fromAsync(facts(build), (fact) => `_Static_assert(${fact}, "");`),
    more,
  ].join("\n");
  const { code, out, err } = await run(
    [...command, "-Werror=implicit-function-declaration", "-xc", "-"],
    { stdin },
  );
  const lines = stdin.split("\n");
  assert.equal(code, 0, err.replace(/<stdin>:(\d+):\d+/g, (_, number) => lines[number - 1]));
  return out;
}

const has = async (program: string) =>
  Deno.build.os === "linux" && (await run(["sh", "-c", `command -v ${program}`])).code === 0;
/** The folder `libc` of Zig's library, which holds the headers and the exports of macOS's. */
const ZIG_LIBC = Deno.env.get("PKTKIT_ZIG_LIBC");

for (const arch of ["x86_64", "aarch64"]) {
  const compiler = arch === Deno.build.arch ? "gcc" : `${arch}-linux-gnu-gcc`;
  Deno.test(`ffi/ agrees with the C headers for ${arch} (needs ${compiler})`, {
    ignore: !await has(compiler),
  }, async () => {
    const flags = ["-D_GNU_SOURCE", "-idirafter", "/usr/include", "-fsyntax-only"];
    await compile([compiler, ...flags], { os: "linux", arch });
  });

  Deno.test(`ffi/ agrees with macOS's headers for ${arch} (needs clang and PKTKIT_ZIG_LIBC)`, {
    ignore: !ZIG_LIBC || !await has("clang"),
  }, async () => {
    const build: Build = { os: "darwin", arch };
    // These libraries' headers alone, so that no other header of Linux can stand in for a missing one.
    using libraries = scratch();
    for (const name of ["pcap", "pcap.h", "nettle"]) {
      Deno.symlinkSync(`/usr/include/${name}`, libraries.path(name));
    }
    const modules = await Array.fromAsync(modulesFor(build));
    const symbols = modules.flatMap(({ symbols }) => symbols);
    const code = await compile(
      [
        ...["clang", `--target=${arch}-apple-macos11`, "-nostdlibinc", "-S", "-emit-llvm", "-o-"],
        ...["-isystem", `${ZIG_LIBC}/include/any-darwin-any`, "-isystem", libraries.dir],
      ],
      build,
      `void *used[] = { ${symbols.map(({ name }) => name)} };`,
    );
    const exported = Deno.readTextFileSync(`${ZIG_LIBC}/darwin/libSystem.tbd`);
    const { LIBC_FILES } = modules.find(({ file }) => file === "libc.ts")!.constants;
    assert.deepEqual(LIBC_FILES, [/install-name: *'(.*)'/.exec(exported)![1]]);
    for (const { name, parameters } of symbols) {
      // A header may send a call to another symbol, such as stat$INODE64.
      const declared = new RegExp(`^declare .*@("\\\\01_)?${name}"?\\((.*)\\)`, "m").exec(code)
        ?.[2];
      assert.ok(declared !== undefined, `${name} links under another name`);
      if (!/^(pcap|bpf|nettle)_/.test(name)) {
        assert.match(exported, new RegExp(`\\s_${name}[,\\s]`));
      }
      if (!parameters) continue;
      // On arm64 a variadic call passes its arguments on the stack, which Deno cannot.
      const widths = declared.replace(/\(.*\)/, "").split(", ").filter(Boolean)
        .map((type) => type === "..." ? "variadic" : /^i32( |$)/.test(type) ? 4 : 8);
      assert.deepEqual(parameters.map((type) => /32/.test(type) ? 4 : 8), widths, name);
    }
  });
}

/** Runs pktkit in a Deno that claims to be on another system. */
async function runAs(os: string, args: string[]) {
  using files = scratch();
  const pretence = files.write(
    "pretence.js",
    `Object.defineProperty(Deno, "build", { value: { ...Deno.build, os: "${os}" } });
    const { dlopen } = Deno;
    Deno.dlopen = (file, symbols) => dlopen(file.replace(/.*libSystem.*/, "libc.so.6"), symbols);`,
  );
  return await run([...PKTKIT.toSpliced(2, 0, `--preload=${pretence}`), ...args]);
}

Deno.test("on Windows, files work and native code is refused with a line", async () => {
  using files = scratch();
  const input = files.write("in.pcap", counting(1));
  const rewrite = (...flags: string[]) =>
    runAs("windows", ["rewrite", "-i", input, "-o", files.path("out.pcap"), ...flags]);
  assert.equal(
    (await rewrite("--filter=udp")).err,
    "pktkit rewrite: filters and network ports need Linux or macOS, not windows\n",
  );
  assert.equal((await rewrite()).code, 0);
  assert.deepEqual(Deno.readFileSync(files.path("out.pcap")), counting(1));
});

Deno.test("on macOS, what only Linux has is refused with a line", async () => {
  using files = scratch();
  const input = files.write("in.pcap", counting(1));
  const REFUSALS: [string[], RegExp][] = [
    [["replay", "-ti", "absent0", "--xdp", input], /needs Linux: use --sender=pcap/],
    [["replay", "-ti", "absent0", "--sender=socket", input], /needs Linux: use --sender=pcap/],
    [["run", input], /the lab needs Linux/],
    [["bridge", "-i", "absent0", "-I", "absent1"], /--mac: give one for each port/],
  ];
  for (const [args, reason] of REFUSALS) {
    const { code, err } = await runAs("darwin", args);
    assert.match(err, reason);
    assert.deepEqual([code > 0, err.split("\n").length], [true, 2]);
  }
});
