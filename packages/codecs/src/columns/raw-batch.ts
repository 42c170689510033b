import { arrowType, makeBatch, type Schema, SluiceError } from "@sluice/core";
import type { DataType, RecordBatch } from "apache-arrow";
import { Data } from "apache-arrow/data";
import type { RawColumn } from "./raw-column.ts";

/** Wraps the buffers without copying them. */
export function batchOf(schema: Schema, columns: readonly RawColumn[], rows: number): RecordBatch {
  const data = schema.map((field, at) => dataOf(columns[at], arrowType(field.type)));
  return makeBatch(schema, data, rows);
}

function dataOf(column: RawColumn | undefined, type: DataType): Data {
  if (column === undefined) throw new SluiceError("internal", "a decoder left out a column");
  const { length, nullCount, validity, offsets, values } = column;
  const children = (type.children ?? []).map((field, at) => dataOf(column.children[at], field.type));
  const buffers = [
    offsets && new Int32Array(offsets),
    values && new type.ArrayType(values),
    validity ? new Uint8Array(validity) : new Uint8Array(0),
  ];
  return new Data(type, 0, length, nullCount, [buffers[0], buffers[1], buffers[2]], children);
}
