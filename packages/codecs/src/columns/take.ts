import { childOf, makeBatch, type Schema, SluiceError } from "@sluice/core";
import type { RecordBatch } from "apache-arrow";
import { Data } from "apache-arrow/data";
import { bitAt, NO_NULLS, newBitmap, setBit, shapeOf } from "./layout.ts";

/** Below this length a loop copies faster than a call does. */
const SHORT_BYTES = 48;

/** A copy of these rows of a batch, in this order. */
export function takeRows(batch: RecordBatch, schema: Schema, rows: Int32Array): RecordBatch {
  const columns = batch.data.children.map((column) => takeColumn(column, rows));
  return makeBatch(schema, columns, rows.length);
}

export function takeColumn(column: Data, rows: Int32Array): Data {
  const shape = shapeOf(column);
  if (shape === "null") return new Data(column.type, 0, rows.length, rows.length);
  const hasNulls = column.nullCount > 0;
  const validity = hasNulls ? takeBits(column.nullBitmap, column.offset, rows) : NO_NULLS;
  const made = (offsets?: Int32Array, values?: ArrayBufferView, children?: Data[]): Data =>
    new Data(column.type, 0, rows.length, hasNulls ? -1 : 0, [offsets, values, validity], children);
  switch (shape) {
    case "bits":
      return made(undefined, takeBits(column.values, column.offset, rows));
    case "fixed":
      return made(undefined, new column.ArrayType(takeFixed(column, rows)));
    case "bytes": {
      const offsets = takeOffsets(column.valueOffsets, rows);
      return made(offsets, takeBytes(column.values, column.valueOffsets, rows, offsets[rows.length] ?? 0));
    }
    case "list": {
      const offsets = takeOffsets(column.valueOffsets, rows);
      const items = itemsOf(column.valueOffsets, rows, offsets[rows.length] ?? 0);
      return made(offsets, undefined, [takeColumn(childOf(column, 0), items)]);
    }
    case "struct":
      return made(
        undefined,
        undefined,
        column.children.map((child) => takeColumn(child, rows)),
      );
  }
}

function takeBits(bits: Uint8Array, offset: number, rows: Int32Array): Uint8Array {
  const taken = newBitmap(rows.length);
  for (let at = 0; at < rows.length; at++) setBit(taken, at, bitAt(bits, offset + (rows[at] ?? 0)));
  return taken;
}

/** Moves 32-bit words whatever the type, so that one loop serves all the wide ones and no `bigint` is made. */
function takeFixed(column: Data, rows: Int32Array): ArrayBuffer {
  const values: ArrayBufferView & ArrayLike<number> = column.values;
  const width = column.stride * column.ArrayType.BYTES_PER_ELEMENT;
  if (width < 4) {
    const narrow = width === 1 ? new Int8Array(rows.length) : new Int16Array(rows.length);
    for (let at = 0; at < rows.length; at++) narrow[at] = values[rows[at] ?? 0] ?? 0;
    return narrow.buffer;
  }
  const words = width >> 2;
  const source = new Int32Array(values.buffer, values.byteOffset, values.byteLength >> 2);
  const taken = new Int32Array(rows.length * words);
  for (let at = 0, to = 0; at < rows.length; at++) {
    for (let from = (rows[at] ?? 0) * words, end = from + words; from < end; ) taken[to++] = source[from++] ?? 0;
  }
  return taken.buffer;
}

function takeOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length + 1);
  let end = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at] ?? 0;
    end += (offsets[row + 1] ?? 0) - (offsets[row] ?? 0);
    taken[at + 1] = end;
  }
  checkExtent(end);
  return taken;
}

export function checkExtent(end: number): void {
  if (end >= 2 ** 31) throw new SluiceError("data", "one batch of one column holds more than 2 GB");
}

function takeBytes(bytes: Uint8Array, offsets: Int32Array, rows: Int32Array, size: number): Uint8Array {
  const taken = new Uint8Array(size);
  for (let at = 0, to = 0; at < rows.length; at++) {
    let from = offsets[rows[at] ?? 0] ?? 0;
    // Neighbouring rows are copied together.
    while (at + 1 < rows.length && rows[at + 1] === (rows[at] ?? 0) + 1) at++;
    const end = offsets[(rows[at] ?? 0) + 1] ?? 0;
    if (end - from > SHORT_BYTES) {
      taken.set(bytes.subarray(from, end), to);
      to += end - from;
    } else while (from < end) taken[to++] = bytes[from++] ?? 0;
  }
  return taken;
}

function itemsOf(offsets: Int32Array, rows: Int32Array, count: number): Int32Array {
  const items = new Int32Array(count);
  let to = 0;
  for (const row of rows) {
    for (let item = offsets[row] ?? 0, end = offsets[row + 1] ?? 0; item < end; ) items[to++] = item++;
  }
  return items;
}
