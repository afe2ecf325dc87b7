// Discovery, multicast, SCTP and tunnels.

export { type Lldp, lldp } from "../link/lldp/lldp_codec.ts";
export type { NeighborOptions } from "../network/icmpv6/option_values.ts";
export { type Igmp, igmp } from "../network/igmp_codec.ts";
export type { GroupRecord } from "../network/multicast_messages.ts";
export type { SctpChunk, SctpChunkInput, SctpParameter } from "../transport/sctp_chunks.ts";
export { type Sctp, sctp } from "../transport/sctp_codec.ts";
export { type Erspan, erspan, type Erspan3, erspan3 } from "../tunnel/erspan_codec.ts";
export { type Geneve, geneve, type GeneveOption } from "../tunnel/geneve_codec.ts";
export { type Gre, gre } from "../tunnel/gre_codec.ts";
export { type Gtp, gtp, type GtpExtension } from "../tunnel/gtp_codec.ts";
export { type Capwap, capwap } from "../tunnel/capwap_codec.ts";
export { type Teredo, teredo } from "../tunnel/teredo_codec.ts";
