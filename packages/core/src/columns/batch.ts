import { type Data, makeData } from "apache-arrow/data";
import { RecordBatch } from "apache-arrow/recordbatch";
import { Schema as ArrowSchema } from "apache-arrow/schema";
import { Struct } from "apache-arrow/type";
import type { Schema } from "../types/data-type.ts";
import type { Value } from "../types/value.ts";
import { arrowFields } from "./arrow-type.ts";
import { buildColumn } from "./build-column.ts";
import { rowReader } from "./read-column.ts";

/** A batch over columns that are already in `arrowType`'s layout. `rows` is given, since there may be no column. */
export function makeBatch(schema: Schema, columns: readonly Data[], rows: number): RecordBatch {
  const fields = arrowFields(schema);
  const data = makeData({ type: new Struct(fields), length: rows, nullCount: 0, children: [...columns] });
  // RecordBatch's constructor merges fields by name, which would give columns of the same name the same type.
  return Object.assign(new RecordBatch(new ArrowSchema([]), undefined), {
    schema: new ArrowSchema(fields),
    data,
  });
}

/** For results, samples and tests. Data paths work on columns. */
export function batchFromRows(schema: Schema, rows: readonly (readonly Value[])[]): RecordBatch {
  const columns = schema.map((field, at) =>
    buildColumn(
      rows.map((row) => row[at] ?? null),
      field.type,
    ),
  );
  return makeBatch(schema, columns, rows.length);
}

/** Each row's exact values, in the schema's order. */
export function* rowsOf(batch: RecordBatch, schema: Schema): Generator<Value[]> {
  const read = rowReader(batch.data, schema);
  for (let row = 0; row < batch.numRows; row++) yield read(row);
}
