// The schema of the edit options. Importing it loads zod.

import { listOf, type Schema, z } from "../values/schema.ts";
import { EDIT_TABLE, type EditKey, type EditOptions, type EditRow } from "./table.ts";

export type { EditOptions };

function integerSchema(min?: number, max?: number): Schema<number> {
  const bounded = min === undefined ? z.int() : z.int().min(min);
  return max === undefined ? bounded : bounded.max(max);
}

function schemaOf(row: EditRow): Schema<unknown> {
  switch (row.type) {
    case "switch":
      return z.boolean();
    case "integer":
      return integerSchema(row.min, row.max);
    case "choice":
      return z.enum(row.choices);
    case "text":
      return z.string();
    case "texts":
      return z.union([z.string(), listOf(z.string())]);
    case "textOrInteger":
      return z.union([z.string(), z.int()]);
  }
}

type Shape = { [Key in EditKey]: Schema<Required<EditOptions>[Key]> };

const fields = Object.entries(EDIT_TABLE).map(([key, row]) => [key, schemaOf(row)]);
const shape = Object.fromEntries(fields) as Shape;

export const editSchema = z.strictObject(shape).partial() satisfies Schema<EditOptions>;
