// HTTP, TLS and QUIC.

export type { ParseResult } from "../../define/messages.ts";
export { type Http, http } from "../application/http/codec.ts";
export { type HttpHead, parseHttpHead } from "../application/http/head.ts";
export type { HttpHeaders } from "../application/http/head_writer.ts";
export { type Tls, tls } from "../security/tls/codec.ts";
export type { TlsExtension } from "../security/tls/extensions.ts";
export type { ClientHello, ServerHello, TlsHello } from "../security/tls/hello.ts";
export type { HelloInput } from "../security/tls/hello_writer.ts";
export type { TlsRecordInput } from "../security/tls/record_writer.ts";
export { parseClientHello, type TlsRecord } from "../security/tls/records.ts";
export { type Quic, quic } from "../transport/quic/codec.ts";
export {
  type CryptoFragment,
  parseQuicClientHello,
  quicCryptoFragments,
  type QuicPacket,
} from "../transport/quic/packets.ts";
