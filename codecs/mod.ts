/**
 * pktkit's codecs: they read, change and build packets, in any JavaScript engine.
 *
 * @module
 */

// Packets, and how to build them.
export {
  build,
  Packet,
  type PacketChanges,
  type PacketInfo,
  type PacketJson,
  type Part,
} from "./packets/packet.ts";
export type {
  Codecs,
  HeaderChanges,
  HeaderViews,
  PacketHeaders,
  PacketLayer,
} from "./packets/known_layers.ts";
export type { Stop } from "./packets/layer_stack.ts";
export type { PacketView } from "./packets/packet_view.ts";
export type { Frame, Layer, Table } from "./protocols/frame.ts";
export * from "./protocols/families/all.ts";

// Captures in memory.
export { decodeCapture, encodeCapture, type WriteOptions } from "./packets/capture_bytes.ts";

// Protocols of your own.
export { defineProtocol } from "./packets/define_protocol.ts";
export { field } from "./define/field.ts";
export type { Field } from "./define/field_spec.ts";
export type { FieldOptions, NumberOptions, SizeOptions } from "./define/field_spec.ts";
export type { AnyCodec, Codec, InputOf, ValueOf, ViewOf } from "./define/codec.ts";
export type { Cursor, StopReason } from "./define/cursor.ts";
export type { Definition, Fields } from "./define/definition.ts";

// Batches, for stages and sources of your own.
export { Batch, type Link, type Stage } from "./packets/batch.ts";
export { Layout } from "./packets/layout.ts";
export type { HeaderView } from "./define/view.ts";
export {
  ArpView,
  EthernetView,
  IcmpView,
  Ipv4View,
  Ipv6View,
  type PortsView,
  TcpView,
  UdpView,
  viewClass,
  VlanView,
} from "./packets/views.ts";

// Errors.
export { FormatError, OptionError, PktkitError } from "./base/errors.ts";
