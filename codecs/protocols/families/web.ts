// HTTP, TLS and QUIC.

export {};
