// Discovery, multicast, SCTP and tunnels.

export {};
