// The AFS file server, and the callbacks that it makes to a client's cache manager.

import type { Printer } from "../../../text/dispatch.ts";
import { bitNames, names } from "../../../text/names.ts";
import { WORD, word } from "../rpc/xdr.ts";
import {
  all,
  date,
  each,
  expectBytes,
  fid,
  hyper,
  list,
  scalar,
  type Service,
  skip,
  string,
  uint,
  unshown,
  uuid,
} from "./fields.ts";

const MAX_ACL_SIZE = 1024;
const name = string(256), fids = list(fid, ",");

const ERRORS = names({
  101: "salvage volume",
  102: "no such vnode",
  103: "no such volume",
  104: "volume exist",
  105: "no service",
  106: "volume offline",
  107: "voline online",
  108: "diskfull",
  109: "diskquota exceeded",
  110: "volume busy",
  111: "volume moved",
  112: "AFS IO error",
  [-100 >>> 0]: "restarting fileserver",
});
const RIGHTS = bitNames(
  [[1, "r"], [8, "l"], [4, "i"], [16, "d"], [2, "w"], [32, "k"], [64, "a"]],
  "",
);

/** The fields of a new status, in the order of their bits in its mask. */
const STATUS_FIELDS = [
  all("date", date),
  all("owner", uint),
  all("group", uint),
  all("mode", scalar((mode, out) => out.octal(mode & 0o7777))),
  all("segsize", uint),
];
const FSYNC = 1024;

const newStatus: Printer = (packet, out) => {
  expectBytes(packet, (1 + STATUS_FIELDS.length) * WORD);
  const mask = word(packet);
  out.text(" StoreStatus");
  STATUS_FIELDS.forEach((field, bit) => (mask >> bit & 1 ? field : skip(1))(packet, out));
  if (mask & FSYNC) out.text(" fsync");
};

/** Text: the counts of granting and of denying entries, then a name and rights for each. */
const accessList: Printer = (packet, out) => {
  const size = word(packet), { at } = packet;
  expectBytes(packet, size);
  const text = String.fromCharCode(...packet.bytes.subarray(at, at + Math.min(size, MAX_ACL_SIZE)));
  const [granting, denying, ...entries] = text.split("\0")[0].trim().split(/\s+/);
  const count = parseInt(granting) + parseInt(denying);
  for (let i = 0; i < count && /^-?\d/.test(entries[2 * i + 1] ?? ""); i++) {
    out.text(i < parseInt(granting) ? " +{" : " -{");
    for (const letter of entries[2 * i]) out.char(letter.charCodeAt(0));
    out.text(" ").bits(RIGHTS, parseInt(entries[2 * i + 1]), "").text("}");
  }
};

export const FILE_SERVER: Service = {
  name: "fs",
  error: scalar((code, out) => out.text("error ").name(ERRORS, code, `#${code | 0}`)),
  operations: {
    130: ["fetch-data", [fid, each(uint, "offset", "length")]],
    131: ["fetch-acl", [fid], [accessList]],
    132: ["fetch-status", [fid]],
    133: ["store-data", [fid, newStatus, each(uint, "offset", "length", "flen")]],
    134: ["store-acl", [fid, accessList]],
    135: ["store-status", [fid, newStatus]],
    136: ["remove-file", [fid, name]],
    137: ["create-file", [fid, name, newStatus], ["new", fid]],
    138: ["rename", ["old", fid, name, "new", fid, name]],
    139: ["symlink", [fid, name, "link to", name]],
    140: ["link", [fid, name, "link to", fid]],
    141: ["makedir", [fid, name, newStatus], ["new", fid]],
    142: ["rmdir", [fid, name]],
    143: ["oldsetlock", [fid]],
    144: ["oldextlock", [fid]],
    145: ["oldrellock", [fid]],
    146: ["get-stats"],
    147: ["give-cbs"],
    148: ["get-vlinfo", [name]],
    149: ["get-vlstats", ["volid", uint]],
    150: ["set-vlstats", ["volid", uint]],
    151: ["get-rootvl", [], ["root volume", name]],
    152: ["check-token"],
    153: ["get-time", [], [date]],
    154: ["nget-vlinfo", ["volname", name]],
    155: ["bulk-stat", [fids]],
    156: ["setlock", [fid]],
    157: ["extlock", [fid]],
    158: ["rellock", [fid]],
    159: ["xstat-ver"],
    160: ["get-xstat"],
    161: ["dfs-lookup"],
    162: ["dfs-flushcps"],
    163: ["dfs-symlink"],
    220: ["residency"],
    65536: ["inline-bulk-status", [fids]],
    65537: ["fetch-data-64", [fid, each(hyper, "offset", "length")]],
    65538: ["store-data-64", [fid, newStatus, each(hyper, "offset", "length", "flen")]],
    65539: ["give-up-all-cbs"],
    65540: ["get-caps"],
    65541: ["cb-rx-conn-addr", ["addr", uint]],
  },
};

const callbacks: Printer = (packet, out) => {
  const count = word(packet);
  if (count > 0) out.text(";");
  for (let i = 0; i < count; i++) all("ver", uint, "expires", date, unshown)(packet, out);
};

export const CACHE_MANAGER: Service = {
  name: "cb",
  operations: {
    204: ["callback", [fids, callbacks]],
    205: ["initcb"],
    206: ["probe"],
    207: ["getlock"],
    208: ["getce"],
    209: ["xstatver"],
    210: ["getxstat"],
    211: ["initcb2"],
    212: ["whoareyou"],
    213: ["initcb3", [], [uuid]],
    214: ["probeuuid", ["afsuuid", uuid]],
    215: ["getsrvprefs"],
    216: ["getcellservdb"],
    217: ["getlocalcell"],
    218: ["getcacheconf"],
    65536: ["getce64"],
    65537: ["getcellbynum"],
    65538: ["tellmeaboutyourself"],
  },
};
