// The emulated network cards. The guest has two of each, wired to each other and to nothing else.

export const CARDS = [
  { driver: "e1000", device: "e1000" },
  { driver: "e1000e", device: "e1000e" },
  { driver: "virtio_net", device: "virtio-net-pci" },
] as const;

export type Driver = typeof CARDS[number]["driver"];

/** A card's name, both for QEMU and in the guest, and its address. End 0 sends and end 1 receives. */
export function portOf(driver: Driver, end: number) {
  const pair = CARDS.findIndex((card) => card.driver === driver);
  return { name: `${driver}.${end}`, mac: `52:54:00:00:0${pair}:0${end}` };
}

/** The guest prints this, a port's name, and `on` or `off`, to have its cable plugged in or out. */
export const CABLE_REQUEST = "@cable";
