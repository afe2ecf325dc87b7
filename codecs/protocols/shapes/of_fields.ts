// Shapes made of a header's kinds of field, which have bits and defaults, and of other shapes.

import { checkObject } from "../../define/checks.ts";
import type { Fields, Given, Plainly } from "../../define/definition.ts";
import { Cursor } from "../../define/cursor.ts";
import { RecordFormat } from "../../define/record.ts";
import { MISFIT, type Shape } from "./shape.ts";

const cursor = new Cursor();

/** Fields that take up all that is left. `path` names them in errors. */
export function ofFields<F extends Fields>(path: string, fields: F): Shape<Plainly<F>, Given<F>> {
  const record = new RecordFormat(path, fields);
  return {
    read(source): Plainly<F> {
      const size = source.end - source.at;
      cursor.bytes = source.bytes;
      cursor.at = source.take(size);
      cursor.end = cursor.wireEnd = source.end;
      if (!record.fills(cursor, 0, size)) throw MISFIT;
      return record.read(cursor, 0, size);
    },
    write(target, value = {}, path): void {
      checkObject(value, path);
      target.add(record.write(value));
    },
  };
}

/** A value that is stored as another is. */
export function converted<Stored, Written, Value, Input = Value>(
  shape: Shape<Stored, Written>,
  read: (stored: Stored) => Value,
  write: (value: Input, path: string) => Written,
): Shape<Value, Input> {
  return {
    read: (source) => read(shape.read(source)),
    write(target, value, path): void {
      shape.write(target, value === undefined ? undefined : write(value, path), path);
    },
  };
}
