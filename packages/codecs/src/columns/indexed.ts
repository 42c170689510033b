import { childOf, type IndexedBatch, type IndexedColumn, type ParquetOffer, type Rows } from "@sluice/core";
import type { Data, RecordBatch } from "apache-arrow";
import { bitAt, shapeOf } from "./layout.ts";

export function asIndexed({ data, numRows }: RecordBatch): IndexedBatch {
  return { length: numRows, columns: data.children.map((values) => ({ values })) };
}

/** The rows in the form that costs their maker least. */
export async function* indexedBatches(rows: Rows, offer?: ParquetOffer): AsyncGenerator<IndexedBatch> {
  if (rows.indexedBatches) yield* rows.indexedBatches(offer);
  else for await (const batch of rows.batches(offer)) yield asIndexed(batch);
}

export function hasNulls({ values, indices }: IndexedColumn): boolean {
  if (indices === undefined) return values.nullCount > 0;
  if (values.nullCount === 0) return indices.includes(-1);
  return shapeOf(values) === "null" || indices.some((at) => at < 0 || !bitAt(values.nullBitmap, values.offset + at));
}

const measured = new WeakMap<IndexedBatch, Float64Array>();

/** The bytes that each row would take in Arrow's layout. */
export function rowBytes(batch: IndexedBatch): Float64Array {
  const known = measured.get(batch);
  if (known) return known;
  const sizes = new Float64Array(batch.length);
  const groups = new Map<Int32Array, Data[]>();
  let fixedBytes = 0;
  for (const { values, indices } of batch.columns) {
    if (indices) groups.set(indices, [...(groups.get(indices) ?? []), values]);
    else if (shapeOf(values) === "fixed") fixedBytes += values.stride * values.ArrayType.BYTES_PER_ELEMENT;
    else if (shapeOf(values) === "bytes" && values.length > 0) {
      fixedBytes += 4;
      addLengths(values.valueOffsets, 1, sizes);
    } else addSpans(values, allRows(sizes.length + 1), sizes);
  }
  addToEach(fixedBytes, sizes);
  for (const [indices, columns] of groups) {
    const each = new Float64Array(Math.min(...columns.map((column) => column.length)));
    const edges = allRows(each.length + 1);
    for (const column of columns) addSpans(column, edges, each);
    addChosen(each, indices, sizes);
  }
  measured.set(batch, sizes);
  return sizes;
}

function addToEach(bytes: number, sizes: Float64Array): void {
  for (let row = 0; row < sizes.length; row++) sizes[row] = (sizes[row] ?? 0) + bytes;
}

function addChosen(each: Float64Array, indices: Int32Array, sizes: Float64Array): void {
  for (let row = 0; row < sizes.length; row++) {
    const at = indices[row] ?? -1;
    if (at >= 0) sizes[row] = (sizes[row] ?? 0) + (each[at] ?? 0);
  }
}

function offsetsAt(offsets: Int32Array, edges: Int32Array): Int32Array {
  const inner = new Int32Array(edges.length);
  for (let at = 0; at < edges.length; at++) inner[at] = offsets[edges[at] ?? 0] ?? 0;
  return inner;
}

/** Adds to each size that of the column's values between two neighbouring edges. */
function addSpans(column: Data, edges: Int32Array, sizes: Float64Array): void {
  const shape = shapeOf(column);
  if (shape === "struct") {
    for (const child of column.children) addSpans(child, edges, sizes);
    return;
  }
  const varies = shape === "bytes" || shape === "list";
  addLengths(edges, varies ? 4 : shape === "fixed" ? column.stride * column.ArrayType.BYTES_PER_ELEMENT : 1 / 8, sizes);
  if (!varies || column.length === 0) return;
  const inner = offsetsAt(column.valueOffsets, edges);
  if (shape === "list") addSpans(childOf(column, 0), inner, sizes);
  else addLengths(inner, 1, sizes);
}

function addLengths(edges: Int32Array, width: number, sizes: Float64Array): void {
  for (let at = 0; at < sizes.length; at++) {
    sizes[at] = (sizes[at] ?? 0) + width * ((edges[at + 1] ?? 0) - (edges[at] ?? 0));
  }
}

/** The numbers from 0 up to `count`. */
export function allRows(count: number): Int32Array {
  const rows = new Int32Array(count);
  for (let row = 0; row < count; row++) rows[row] = row;
  return rows;
}
