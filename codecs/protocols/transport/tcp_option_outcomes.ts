/** How the printing of a TCP option ended. */
export const PRINTED = 0, MALFORMED = 1, CUT = 2;
