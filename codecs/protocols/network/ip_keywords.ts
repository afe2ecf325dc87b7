// The keywords of IP protocols (IANA's "Protocol Numbers"). tcpdump does not ask the system for them.

/** From 0 up. A hyphen stands for a number with no keyword. */
const ASSIGNED = `
hopopt icmp igmp ggp ipencap st tcp cbt egp igp bbn-rcc-mon nvp-ii pup argus emcon xnet chaos udp
mux dcn-meas hmp prm xns-idp trunk-1 trunk-2 leaf-1 leaf-2 rdp irtp iso-tp4 netblt mfe-nsp merit-inp
dccp 3pc idpr xtp ddp idpr-cmtp tp++ il ipv6 sdrp ipv6-route ipv6-frag idrp rsvp gre dsr bna esp ah
i-nlsp swipe narp mobile tlsp skip ipv6-icmp ipv6-nonxt ipv6-opts - cftp - sat-expak kryptolan rvd
ippc - sat-mon visa ipcv cpnx rspf wsn pvp br-sat-mon sun-nd wb-mon wb-expak iso-ip vmtp secure-vmtp
vines ttp nsfnet-igp dgp tcf eigrp ospf sprite-rpc larp mtp ax.25 ipip micp scc-sp etherip encap -
gmtp ifmp pnni pim aris scps qnx a/n ipcomp snp compaq-peer ipx-in-ip vrrp pgm - l2tp ddx iatp stp
srp uti smp sm ptp isis fire crtp crudp sscopmce iplt sps pipe sctp fc rsvp-e2e-ignore
mobility-header udplite mpls-in-ip manet hip shim6 wesp rohc
`.trim().split(/\s/);
const RESERVED: Readonly<Record<number, string>> = {
  253: "exptest-253",
  254: "exptest-254",
  255: "reserved",
};

export function ipProtocolKeyword(protocol: number): string | undefined {
  return ASSIGNED[protocol] === "-" ? undefined : ASSIGNED[protocol] ?? RESERVED[protocol];
}
