// How much a saved result may hold: several of the largest matrices, at about 120 bytes a cell.

export const MAX_RESULT_SIZE = 256 << 20;
export const RESULT_STRUCTURE = { values: 16_000_000, tables: 2_500_000 };
