// AH (RFC 4302), ESP (RFC 4303) and IP payload compression (RFC 3173).

import { protocolNamed } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printIpPayload } from "./ip_payload.ts";

const AH_NEXT = 0, AH_LENGTH = 1, AH_RESERVED = 2, AH_SPI = 4, AH_SEQUENCE = 8, AH_ICV = 12;
const ESP_SPI = 0, ESP_SEQUENCE = 4, ESP_SIZE = 8;
const COMPRESSION_INDEX = 2;

const ESP_DECRYPT = protocolNamed("esp_decrypt");

export function printAh(packet: Reader, out: Sink): void {
  packet.protocol = "ah";
  if (!packet.has(AH_NEXT, 1)) return out.cut(packet);
  out.text("AH");
  const words = packet.u8(AH_LENGTH), size = (words + 2) * 4;
  out.text("(");
  if (packet.options.verbosity > 0) {
    out.text("length=").dec(words).text("(").dec(size).text("-bytes),");
  }
  const reserved = packet.u16(AH_RESERVED);
  if (reserved !== 0) out.text("reserved=0x").hex(reserved).text("[MustBeZero],");
  const spi = packet.u32(AH_SPI);
  out.text("spi=0x").hex(spi, 8).text(",");
  const sequence = packet.u32(AH_SEQUENCE);
  if (!packet.options.oldIpsec) out.text("seq=0x").hex(sequence).text(",");
  out.text("icv=0x").hexBytes(packet, AH_ICV, size - AH_ICV).text("): ");
  const next = packet.u8(AH_NEXT);
  printIpPayload(next, packet.skip(size), out);
}

/** Prints the header. With secrets, the row "esp_decrypt" goes on from the same place. */
export function printEsp(packet: Reader, out: Sink): void {
  packet.protocol = "esp";
  if (!packet.has(0, ESP_SIZE + 1)) return out.cut(packet);
  out.text("ESP(spi=0x").hex(packet.u32(ESP_SPI), 8);
  if (!packet.options.oldIpsec) out.text(",seq=0x").hex(packet.u32(ESP_SEQUENCE));
  out.text("), length ").dec(packet.wireLength);
  if (packet.options.espSecrets !== undefined) ESP_DECRYPT.print(packet, out);
}

export function printIpComp(packet: Reader, out: Sink): void {
  packet.protocol = "ipcomp";
  const index = packet.u16(COMPRESSION_INDEX);
  out.text("IPComp(cpi=0x").hex(index, 4).text(")");
}
