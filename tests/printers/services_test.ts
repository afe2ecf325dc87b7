import assert from "node:assert/strict";
import { assertLikeTcpdump, render, testPrinter } from "../support/printing.ts";
import { seededRandom } from "../support/packets.ts";
import {
  APPLETALK_PACKETS,
  DECNET_PACKETS,
  IPX_PACKETS,
  LOCALTALK_PACKETS,
} from "./samples/legacy_stacks.ts";
import { NFS_PACKETS, PORTMAP_PACKETS } from "./samples/rpc.ts";
import { RX_PACKETS, RX_SWEEP } from "./samples/rx.ts";
import { overUdp, range } from "./samples/service_parts.ts";
import { ISAKMP_PACKETS, KERBEROS_PACKETS, L2TP_PACKETS, PPTP_PACKETS } from "./samples/vpn.ts";

const WITH_BYTES = { cutStyles: ["-X", "-vv"] };

testPrinter("NFS", NFS_PACKETS, WITH_BYTES);
testPrinter("-T rpc", PORTMAP_PACKETS, { flags: ["-T", "rpc"], options: { forcedType: "rpc" } });
testPrinter("Rx", RX_PACKETS);
testPrinter("Kerberos", KERBEROS_PACKETS, WITH_BYTES);
testPrinter("ISAKMP", ISAKMP_PACKETS, WITH_BYTES);
testPrinter("L2TP", L2TP_PACKETS, WITH_BYTES);
testPrinter("PPTP", PPTP_PACKETS);
testPrinter("IPX", IPX_PACKETS);
testPrinter("AppleTalk", APPLETALK_PACKETS, WITH_BYTES);
testPrinter("LocalTalk", LOCALTALK_PACKETS);
testPrinter("DECnet", DECNET_PACKETS);

Deno.test("every AFS operation prints as tcpdump prints it", () => assertLikeTcpdump(RX_SWEEP));

Deno.test("without -n, IPX services and AppleTalk sockets have tcpdump's names", async () => {
  const { text } = await render([IPX_PACKETS[1], LOCALTALK_PACKETS[0]], { numeric: false });
  assert.match(text, /ipx-sap-nearest-req FileServer\n.* 0\.2\.5 > 0\.1\.echo: /);
});

const getattr = (xid: number, handle: Uint8Array) =>
  overUdp(40000, 2049, xid, 0, 2, 100003, 3, 1, 0, 0, 0, 0, handle.length, handle);

Deno.test("NFS file handles of every layout print as in tcpdump, also with -u", async () => {
  const random = seededRandom(1), telling = [0, 0, 0, 0, 0, 10, 12, 65];
  const calls = range(1, 3000).map((xid) =>
    getattr(
      xid,
      Uint8Array.from({ length: 4 * random(18) }, () => telling[random(10)] ?? random(256)),
    )
  );
  await assertLikeTcpdump(calls);
  await assertLikeTcpdump(calls.slice(0, 50), "", {
    flags: ["-u"],
    options: { rawNfsHandles: true },
  });
});

Deno.test("-X leaves out the link header of an NFS reply whose verifier is too long", () =>
  assertLikeTcpdump(
    [getattr(1, new Uint8Array(16)), overUdp(2049, 40000, 1, 1, 0, 0, 999, 0)],
    "-X",
  ));

Deno.test("NFS forgets old calls when tcpdump does", async () => {
  const xids = range(1, 100),
    replies = xids.map((xid) => overUdp(2049, 40000, xid, 1, 0, 0, 0, 0, 70));
  await assertLikeTcpdump([...xids.map((xid) => getattr(xid, new Uint8Array(16))), ...replies]);
});
