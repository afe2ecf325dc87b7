// The AFS database servers (protection, volume location, authentication) and Ubik, which
// replicates them.

import type { Printer } from "../../../text/dispatch.ts";
import { names } from "../../../text/names.ts";
import { WORD, word } from "../rpc/xdr.ts";
import {
  all,
  characters,
  date,
  each,
  expectBytes,
  int,
  joined,
  list,
  scalar,
  type Service,
  skip,
  string,
  uint,
  unshown,
  uuid,
  UUID_WORDS,
} from "./fields.ts";

const shortName = string(64), id = all("id", int);
const ids = list(int), userNames = list(characters(64));
const membership = each(int, "uid", "gid");

export const PROTECTION: Service = {
  name: "pt",
  replicated: true,
  operations: {
    500: ["new-user", [shortName, each(int, "id", "oldid")]],
    501: ["where-is-it", [id]],
    502: ["dump-entry", ["pos", int]],
    503: ["add-to-group", [membership]],
    504: ["name-to-id", [userNames], ["ids:", ids]],
    505: ["id-to-name", ["ids:", ids], [userNames]],
    506: ["delete", [id]],
    507: ["remove-from-group", [membership]],
    508: ["get-cps", [id], [ids]],
    509: ["new-entry", [shortName, each(int, "flag", "oid")]],
    510: ["list-max", [], [each(int, "maxuid", "maxgid")]],
    511: ["set-max", [each(int, "id", "gflag")]],
    512: ["list-entry", [id]],
    513: ["change-entry", [id, shortName, each(int, "oldid", "newid")]],
    514: ["list-elements", [id], [ids]],
    515: ["same-mbr-of", [membership]],
    516: ["set-fld-sentry"],
    517: ["list-owned", [id], [ids]],
    518: ["get-cps2", [id], [ids]],
    519: ["get-host-cps", [id], [ids]],
    520: ["update-entry", [id, shortName]],
    521: ["list-entries"],
    530: ["list-super-groups", [id]],
  },
};

const VOLUME_TYPES = names({ 0: "read-write", 1: "read-only", 2: "backup" });
const volumeName = characters(65), volumeKey = string(65), volumeId = all("volid", int);
const address: Printer = (packet, out) => {
  expectBytes(packet, WORD);
  out.text(" ").dottedQuad(packet.bytes, packet.at);
  packet.skip(WORD);
};
const partition = scalar((index, out) => index <= 26 ? out.byte(0x61 + index) : out.dec(index));

const typedVolume: Printer = (packet, out) => {
  volumeId(packet, out);
  const type = VOLUME_TYPES.byValue.get(word(packet));
  if (type) out.text(" type ").text(type);
};

/** Where a volume is. The three generations of the entry differ in room, and in naming servers. */
function location(typeWords: number, slots: number, server: Printer, serverWords: number): Printer {
  return (packet, out) => {
    all(volumeName, skip(typeWords), "numservers")(packet, out);
    const count = word(packet);
    out.text(" ").dec(count).text(" servers");
    for (let i = 0; i < slots; i++) (i < count ? server : skip(serverWords))(packet, out);
    if (serverWords === UUID_WORDS) skip(slots)(packet, out);
    out.text(" partitions");
    for (let i = 0; i < slots; i++) (i < count ? partition : unshown)(packet, out);
    all(skip(slots), each(uint, "rwvol", "rovol", "backup"))(packet, out);
  };
}

const entry = location(1, 8, address, 1), entryN = location(0, 13, address, 1);
const entryU = location(0, 13, all("afsuuid", uuid), UUID_WORDS);
const position = each(int, "count", "nextindex");

export const VOLUME_LOCATION: Service = {
  name: "vldb",
  replicated: true,
  operations: {
    501: ["create-entry", [volumeName]],
    502: ["delete-entry", [typedVolume]],
    503: ["get-entry-by-id", [typedVolume], [entry]],
    504: ["get-entry-by-name", [volumeKey], [entry]],
    505: ["get-new-volume-id", ["bump", int], ["newvol", uint]],
    506: ["replace-entry", [typedVolume, volumeName]],
    507: ["update-entry", [typedVolume]],
    508: ["setlock", [typedVolume]],
    509: ["releaselock", [typedVolume]],
    510: ["list-entry", ["index", int], [position, entry]],
    511: ["list-attrib"],
    512: ["linked-list"],
    513: ["get-stats"],
    514: ["probe"],
    515: ["get-addrs"],
    516: ["change-addr"],
    517: ["create-entry-n", [volumeName]],
    518: ["get-entry-by-id-n", [typedVolume], [entryN]],
    519: ["get-entry-by-name-n", [volumeKey], [entryN]],
    520: ["replace-entry-n", [typedVolume, volumeName]],
    521: ["list-entry-n", ["index", int], [position, entryN]],
    522: ["list-attrib-n"],
    523: ["linked-list-n"],
    524: ["update-entry-by-name", [volumeKey]],
    525: ["create-entry-u"],
    526: ["get-entry-by-id-u", [], [entryU]],
    527: ["get-entry-by-name-u", [volumeKey], [entryU]],
    528: ["replace-entry-u"],
    529: ["list-entry-u", [], [position, entryN]],
    530: ["list-attrib-u"],
    531: ["linked-list-u"],
    532: ["regaddr"],
    533: ["get-addrs-u"],
    534: ["list-attrib-n2"],
  },
};

const principal = all("principal", shortName, shortName);
const skipTicket: Printer = (packet) => {
  const size = word(packet);
  expectBytes(packet, size);
  packet.skip(size);
};
const ticketRequest = ["kvno", int, "domain", shortName, skipTicket, principal];

export const AUTHENTICATION: Service = {
  name: "kauth",
  replicated: true,
  operations: {
    1: ["auth-old", [principal]],
    2: ["change-pw", [principal]],
    3: ["get-ticket-old", ticketRequest],
    4: ["set-pw", [principal, "kvno", int]],
    5: ["set-fields", [principal]],
    6: ["create-user", [principal]],
    7: ["delete-user", [principal]],
    8: ["get-entry", [principal]],
    9: ["list-entry"],
    10: ["get-stats"],
    11: ["debug"],
    12: ["get-pw", ["name", shortName]],
    13: ["get-random-key"],
    14: ["unlock", [principal]],
    15: ["lock-status", [principal]],
    21: ["authenticate", [principal]],
    22: ["authenticate-v2", [principal]],
    23: ["get-ticket", ticketRequest],
  },
};

const version = joined("", 2, "."), transaction = all("tid", version);
const yesOrNo = scalar((value, out) => out.text(value ? "yes" : "no"));

/** A yes is an abort, whose code is the time until which the vote holds. */
export const ubikVote = all("vote yes until", date);

export const UBIK: Service["operations"] = {
  10000: ["vote-beacon", [
    (packet, out) => yesOrNo(packet, packet.has(0, WORD) ? out.text(" syncsite") : out),
    "votestart",
    date,
    "dbversion",
    version,
    transaction,
  ], ["vote no"]],
  10001: ["vote-debug-old"],
  10002: ["vote-sdebug-old"],
  10003: ["vote-getsyncsite", ["site", uint]],
  10004: ["vote-debug"],
  10005: ["vote-sdebug"],
  10006: ["vote-xdebug"],
  10007: ["vote-xsdebug"],
  20000: ["disk-begin", [transaction]],
  20001: ["disk-commit", [transaction]],
  20002: ["disk-lock", [transaction, each(int, "file", "pos", "length"), unshown]],
  20003: ["disk-write", [transaction, each(int, "file", "pos")]],
  20004: ["disk-getversion", [], ["dbversion", version]],
  20005: ["disk-getfile", ["file", int]],
  20006: ["disk-sendfile", [each(int, "file", "length"), "dbversion", version]],
  20007: ["disk-abort", [transaction]],
  20008: ["disk-releaselocks", [transaction]],
  20009: ["disk-truncate", [transaction, each(int, "file", "length")]],
  20010: ["disk-probe", [transaction]],
  20011: ["disk-writev"],
  20012: ["disk-interfaceaddr", [transaction, each(version, "oldversion", "newversion")]],
  20013: ["disk-setversion"],
};
