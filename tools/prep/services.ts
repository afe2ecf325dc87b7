import { FormatError } from "../../codecs/base/errors.ts";
import { contentLines } from "../../codecs/typed/text_input.ts";
import { describePath } from "../core/files/file_error.ts";
import { readTextFile } from "../core/files/text_file.ts";

const WELL_KNOWN_PORTS = 1024, MAX_FILE_SIZE = 16 << 20;

/** For each port, 1 if servers listen on it. */
export type Services = Record<"tcp" | "udp", Uint8Array>;

/** The ports of a file like /etc/services; without one, the well-known ports. */
export async function loadServices(path?: string): Promise<Services> {
  const services = { tcp: new Uint8Array(0x10000), udp: new Uint8Array(0x10000) };
  if (path === undefined) {
    for (const ports of Object.values(services)) ports.fill(1, 0, WELL_KNOWN_PORTS);
    return services;
  }
  const name = describePath(path, "input");
  for (const { number, text } of contentLines(await readTextFile(path, MAX_FILE_SIZE))) {
    const [, port, protocol] = /(?<!\d)(\d+) ?\/ ?(tcp|udp)/i.exec(text.split("#")[0]) ?? [];
    if (Number(port) > 0xffff) throw new FormatError(`${name}, line ${number}: ports end at 65535`);
    if (port) services[protocol.toLowerCase() as keyof Services][Number(port)] = 1;
  }
  if (services.tcp.includes(1) || services.udp.includes(1)) return services;
  throw new FormatError(`${name} names no service: expected lines such as "https 443/tcp"`);
}
