/** Where TCP, UDP, SCTP and DCCP all keep their ports. */
export const SRC_PORT = 0, DST_PORT = 2;
