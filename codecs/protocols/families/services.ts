// Names, addresses and time: DNS, DHCP and NTP.

export {};
