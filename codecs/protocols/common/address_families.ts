import { type Names, names } from "../../text/names.ts";

export const AFI_IPV4 = 1, AFI_IPV6 = 2, AFI_NSAP = 3, AFI_VPLS = 25, AFI_L2VPN = 196;

/** The size of an address of one of IANA's families, or 0 if it is not IP. */
export function addressSizeOf(family: number): number {
  return family === AFI_IPV4 ? 4 : family === AFI_IPV6 ? 16 : 0;
}

/** IANA's address family numbers. */
export const ADDRESS_FAMILIES: Names = names({
  0: "Reserved",
  [AFI_IPV4]: "IPv4",
  [AFI_IPV6]: "IPv6",
  [AFI_NSAP]: "NSAP",
  4: "HDLC",
  5: "BBN 1822",
  6: "802",
  7: "E.163",
  8: "E.164",
  9: "F.69",
  10: "X.121",
  11: "Novell IPX",
  12: "Appletalk",
  13: "Decnet IV",
  14: "Banyan Vines",
  15: "E.164 with NSAP subaddress",
  [AFI_VPLS]: "VPLS",
  [AFI_L2VPN]: "Layer-2 VPN",
});

/** The socket address families of the BSDs, which disagree about IPv6. */
export const BSD_FAMILIES: Names = names({
  2: "IPv4",
  6: "NS",
  7: "ISO",
  16: "Appletalk",
  23: "IPX",
  24: "IPv6",
  28: "IPv6",
  30: "IPv6",
});
