// Shapes made of a header's kinds of field, which have bits and defaults, and of other shapes.

import type { Fields, Given, Plainly } from "../../define/definition.ts";
import { RecordFormat } from "../../define/record.ts";
import { MISFIT, type Shape } from "./shape.ts";

/** Fields that take up all that is left. */
export function ofFields<F extends Fields>(fields: F): Shape<Plainly<F>, Given<F>> {
  const record = new RecordFormat("record", fields);
  return {
    read(source): Plainly<F> {
      const size = source.end - source.at, at = source.take(size);
      if (!record.fills(source.bytes, at, size)) throw MISFIT;
      return record.readAt(source.bytes, at, source.end);
    },
    write: (target, value = {}, path) => target.add(record.writeAs(path, value)),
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
