// Questions to the kernel's routing netlink (rtnetlink(7)). Unlike /sys, it always answers for the
// caller's own network namespace, and it needs no privileges.

import { viewOf } from "../codecs/base/bytes.ts";
import { linux, MSG_DONTWAIT, SOCK_CLOEXEC, SOCK_RAW } from "./linux.ts";

const AF_NETLINK = 16, NETLINK_ROUTE = 0;
const NLM_F_REQUEST = 1, NLM_F_MULTI = 2, NLM_F_DUMP = 0x300;
const NLMSG_ERROR = 2, NLMSG_DONE = 3;
// struct nlmsghdr and struct nlattr.
const HEADER_SIZE = 16, HEADER_TYPE = 4, HEADER_FLAGS = 6;
const ATTRIBUTE_SIZE = 4, ATTRIBUTE_TYPE = 2, ATTRIBUTE_TYPE_MASK = 0x3fff;
/** The kernel fills no more than 32 KiB at a time. */
const REPLY_SIZE = 32 << 10;

const aligned = (size: number): number => size + 3 & ~3;

/** The attributes that fill `bytes`, by type. It borrows them. */
export function attributesOf(bytes: Uint8Array = new Uint8Array(0)): Map<number, Uint8Array> {
  const attributes = new Map<number, Uint8Array>(), view = viewOf(bytes);
  for (let at = 0; at + ATTRIBUTE_SIZE <= bytes.length;) {
    const size = view.getUint16(at, true);
    if (size < ATTRIBUTE_SIZE) break;
    const type = view.getUint16(at + ATTRIBUTE_TYPE, true) & ATTRIBUTE_TYPE_MASK;
    attributes.set(type, bytes.subarray(at + ATTRIBUTE_SIZE, at + size));
    at += aligned(size);
  }
  return attributes;
}

function readAnswers(socket: number): Uint8Array[] {
  const answers: Uint8Array[] = [], buffer = new Uint8Array(REPLY_SIZE), view = viewOf(buffer);
  for (;;) {
    const end = linux().recv(socket, buffer, REPLY_SIZE, MSG_DONTWAIT);
    if (end <= 0) return [];
    for (let at = 0; at + HEADER_SIZE <= end;) {
      const size = view.getUint32(at, true), type = view.getUint16(at + HEADER_TYPE, true);
      if (type === NLMSG_ERROR || size < HEADER_SIZE) return [];
      if (type === NLMSG_DONE) return answers;
      answers.push(buffer.slice(at + HEADER_SIZE, at + size));
      if (!(view.getUint16(at + HEADER_FLAGS, true) & NLM_F_MULTI)) return answers;
      at += aligned(size);
    }
  }
}

/** The bodies of the answers to a request for one object or all, or none if it fails. */
export function askKernel(type: number, body: Uint8Array, scope: "one" | "all"): Uint8Array[] {
  const request = new Uint8Array(HEADER_SIZE + body.length), view = viewOf(request);
  view.setUint32(0, request.length, true);
  view.setUint16(HEADER_TYPE, type, true);
  view.setUint16(HEADER_FLAGS, NLM_F_REQUEST | (scope === "all" ? NLM_F_DUMP : 0), true);
  request.set(body, HEADER_SIZE);
  const socket = linux().socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
  if (socket < 0) return [];
  try {
    return linux().write(socket, request, request.length) < 0 ? [] : readAnswers(socket);
  } finally {
    linux().close(socket);
  }
}
