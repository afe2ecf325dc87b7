// Discovery, multicast, SCTP and tunnels.

export { type Erspan, erspan, type Erspan3, erspan3 } from "../tunnel/erspan_codec.ts";
export { type Geneve, geneve, type GeneveOption } from "../tunnel/geneve_codec.ts";
export { type Gre, gre } from "../tunnel/gre_codec.ts";
export { type Gtp, gtp, type GtpExtension } from "../tunnel/gtp_codec.ts";
