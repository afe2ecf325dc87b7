// Synthetic filter sets, shaped like a firewall's: nested prefixes, and wildcards on either side.

import { Random } from "../generators/random.ts";

const LENGTHS = [32, 32, 32, 32, 31, 30, 28, 27, 24, 24, 23, 22, 21, 20, 16];
const SERVICES = [20, 21, 22, 23, 25, 53, 80, 110, 123, 161, 443, 1521, 3306, 8080];
const PROTOCOLS = ["0x06/0xFF", "0x06/0xFF", "0x06/0xFF", "0x11/0xFF", "0x01/0xFF", "0x00/0x00"];

/** The text of `count` filters, of which the last matches anything. */
export function syntheticFilters(count: number, seed = 1): string {
  const random = new Random(seed), pick = <T>(list: T[]): T => list[random.below(list.length)];
  const sites = Array.from({ length: Math.ceil(count / 100) }, () => random.bits() & ~0xffff);
  const prefix = (length: number): string => {
    const address = pick(sites) | random.below(0x10000);
    return `${[24, 16, 8, 0].map((shift) => address >>> shift & 0xff).join(".")}/${length}`;
  };
  const ports = (anyPercent: number): string => {
    if (random.below(100) < anyPercent) return pick(["0 : 65535", "0 : 65535", "1024 : 65535"]);
    const port = random.below(4) ? pick(SERVICES) : random.below(60_000);
    return `${port} : ${random.below(5) ? port : port + random.below(1000)}`;
  };
  const lines = Array.from({ length: count - 1 }, () => {
    const wildSide = random.below(5); // A fifth have any source, and a fifth any destination.
    const [src, dst] = [0, 1].map((side) => prefix(side === wildSide ? 0 : pick(LENGTHS)));
    return `@${src} ${dst} ${ports(85)} ${ports(30)} ${pick(PROTOCOLS)}\n`;
  });
  return `${lines.join("")}@0.0.0.0/0 0.0.0.0/0 0 : 65535 0 : 65535 0x00/0x00\n`;
}
