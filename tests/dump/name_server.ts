// A name server for a lab's loopback. It calls 10.1.0.N "hN.test", has no name for other addresses,
// and leaves questions about 10.2.0.0/16 unanswered. It prints each address that it is asked about.

import { createSocket } from "node:dgram";

const HEADER_SIZE = 12, NO_SUCH_NAME = 3;
const socket = createSocket("udp4");

socket.on("message", (query, { port, address }) => {
  const labels: string[] = [];
  let at = HEADER_SIZE;
  for (; query[at] > 0; at += 1 + query[at]) {
    labels.push(query.toString("ascii", at + 1, at + 1 + query[at]));
  }
  const asked = labels.join("."), known = asked.endsWith(".0.1.10.in-addr.arpa");
  if (asked.endsWith(".arpa")) console.log(asked);
  if (asked.endsWith(".2.10.in-addr.arpa")) return;
  const name = [`h${labels[0]}`, "test", ""].flatMap((
    label,
  ) => [label.length, ...new TextEncoder().encode(label)]);
  const header = [
    query[0],
    query[1],
    0x85,
    0x80 | (known ? 0 : NO_SUCH_NAME),
    0,
    1,
    0,
    Number(known),
    0,
    0,
    0,
    0,
  ];
  const answer = known
    ? [0xc0, HEADER_SIZE, 0, 12, 0, 1, 0, 0, 0, 60, 0, name.length, ...name]
    : [];
  socket.send(
    Uint8Array.of(...header, ...query.subarray(HEADER_SIZE, at + 5), ...answer),
    port,
    address,
  );
});
socket.bind(53, "127.0.0.1", () => console.log("ready"));
