// The capture of which tests/fixtures/flows-1/ holds the output.

import * as lib from "../../mod.ts";
import { timed } from "../support/packets.ts";
import { connection } from "./support.ts";

const { build, dns, ethernet, icmp, ipv4, udp, vlan } = lib;
const web = connection(), lossy = connection({ port: 40001, v6: true });
const REQUEST = "GET / HTTP/1.1\r\nHost: =a.example:80\r\n\r\n";

export const SAMPLE = timed([
  build(ethernet(), vlan({ id: 7 }), ipv4(), udp(), dns({ questions: [{ name: "b.example" }] })),
  ...web.handshake,
  web.segment(0, 0, REQUEST),
  web.segment(1, 0, "\x1b[2Jhi\r\n# not ours\rx", "A", REQUEST.length),
  ...web.close(REQUEST.length, 20),
  ...lossy.handshake,
  lossy.segment(0, 0, "ab"),
  lossy.segment(0, 5, "fg"),
  build(ethernet(), ipv4(), icmp()),
  build(ethernet(), lib.arp()),
]);
