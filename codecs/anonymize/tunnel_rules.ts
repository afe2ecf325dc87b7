// Tunnels. Their options keep type and length, so that what follows is still found.

import { alignUp, getU16 } from "../base/bytes.ts";
import { wifiDataSize } from "../links/link_headers.ts";
import type { Place } from "../packets/layer_stack.ts";
import { capwap } from "../protocols/tunnel/capwap_codec.ts";
import { erspan, erspan3 } from "../protocols/tunnel/erspan_codec.ts";
import { geneve } from "../protocols/tunnel/geneve_codec.ts";
import { ACK, ENHANCED, gre, ROUTING, VERSION } from "../protocols/tunnel/gre_codec.ts";
import { gtp } from "../protocols/tunnel/gtp_codec.ts";
import { teredo } from "../protocols/tunnel/teredo_codec.ts";
import { vxlan } from "../protocols/tunnel/vxlan_codec.ts";
import { type Copy, MAC_SIZE } from "./copy.ts";
import { Rule } from "./rule.ts";
import { copyWifiHeader } from "./wifi_rules.ts";

const WORD = 4, GENEVE_OPTION_LENGTH = 3, PDU_SESSION = 0x85, SESSION_SIZE = 2;
const TEREDO_AUTHENTICATION = 1, AUTHENTICATION_SIZE = 13, ORIGIN_SIZE = 8;
const CAPWAP_FLAGS = 3, HAS_RADIO_MAC = 0x10, HAS_WIRELESS = 0x20, CAPWAP_FRAGMENT = 4;

/** Source routes hold addresses of any family, so a packet ends before them. */
function greSize(bytes: Uint8Array, { at, size, end }: Place): number {
  return getU16(bytes, at) & ROUTING ? gre.format.place(bytes, at, end) : size;
}

function copyGreAck(copy: Copy, { at, size }: Place): void {
  const hasAck = (getU16(copy.bytes, at) & (ACK | VERSION)) === (ACK | ENHANCED);
  if (hasAck) copy.keep(at + size - WORD, WORD);
}

function copyGeneveOptions(copy: Copy, { at, size }: Place): void {
  const end = Math.min(copy.end, at + size);
  for (let option = at + geneve.size; option + WORD <= end;) {
    copy.keep(option, WORD);
    option += WORD * (1 + (copy.bytes[option + GENEVE_OPTION_LENGTH] & 31));
  }
}

/** The walker has checked their lengths. */
function copyGtpExtensions(copy: Copy, { at, size, end }: Place): void {
  const { bytes } = copy, last = Math.min(copy.end, at + size);
  for (let header = at + gtp.format.place(bytes, at, end); header < last;) {
    copy.keep(header, bytes[header - 1] === PDU_SESSION ? 1 + SESSION_SIZE : 1);
    header += WORD * bytes[header];
    copy.keep(header - 1, 1);
  }
}

function copyIndicators(copy: Copy, { at, size }: Place): void {
  const { bytes } = copy;
  let origin = at;
  if (getU16(bytes, at) === TEREDO_AUTHENTICATION) {
    copy.keep(at, WORD);
    origin += AUTHENTICATION_SIZE + bytes[at + 2] + bytes[at + 3];
  }
  if (origin + ORIGIN_SIZE > at + size) return;
  copy.keep(origin, WORD);
  copy.ipv4(origin + WORD, -1);
}

function copyCapwap(copy: Copy, { at, size, end }: Place): void {
  const { bytes } = copy, frame = at + capwap.format.headerLength!.number(bytes, at);
  copy.keep(at + CAPWAP_FRAGMENT, capwap.size - CAPWAP_FRAGMENT);
  let field = at + capwap.size;
  if (bytes[at + CAPWAP_FLAGS] & HAS_RADIO_MAC && field < frame) {
    copy.keep(field, 1);
    if (bytes[field] === MAC_SIZE && field + MAC_SIZE < frame) copy.mac(field + 1);
    field += alignUp(1 + bytes[field], WORD);
  }
  if (bytes[at + CAPWAP_FLAGS] & HAS_WIRELESS && field < frame) copy.keep(field, 1);
  if (frame >= at + size) return;
  // Cisco swaps the bytes of frame control.
  const swap = wifiDataSize(bytes, frame, end) > 0 ? 0 : 1;
  copyWifiHeader(copy, frame, bytes[frame + swap], bytes[frame + 1 - swap]);
}

export const TUNNEL_RULES: readonly Rule[] = [
  ...[vxlan, erspan, erspan3].map((codec) => new Rule(codec)),
  new Rule(gre, { size: greSize, rest: copyGreAck }),
  new Rule(geneve, { rest: copyGeneveOptions }),
  new Rule(gtp, { rest: copyGtpExtensions }),
  new Rule(teredo, { rest: copyIndicators }),
  new Rule(capwap, { rest: copyCapwap }),
];
