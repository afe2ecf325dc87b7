# A 100 Mbit/s link with a 50 ms queue, offered half as much again.
# To search for its throughput instead: pktkit run --throughput --dut 'tc qdisc …'
version: 1
dut: tc qdisc add dev dut1 root tbf rate 100mbit burst 256kb latency 50ms
streams:
  - name: overload
    template:
      size: imix
    mbps: 150
    duration: 1s
    expect:
      mbpsAbove: 90
      lossBelow: 40%
      latencyBelow: { p50: 100ms }
  - name: way back
    direction: reverse
    selfsimilar: { linkMbps: 100, load: 0.1, duration: 1 }
    expect:
      arrives: all
      latencyBelow: { p50: 1ms }
