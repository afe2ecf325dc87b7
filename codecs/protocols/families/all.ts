// Every built-in codec. What a family exports is public: each codec also becomes a getter of packets,
// a member of their `layers` and a key of `with`. Importing this module teaches the walker them all.

export * from "./core.ts";
export * from "./network.ts";
export * from "./services.ts";
export * from "./web.ts";
