import { columnReader, type DataType, isList, type Schema, type Value, valueJson } from "@sluice/core";
import type { Data, RecordBatch } from "apache-arrow";
import { allRows } from "./indexed.ts";
import { takeRows } from "./take.ts";

/** One part of a key, for each row of a batch: a column, or a function of the row such as a partition transform. */
export type KeyColumn = {
  readonly type: DataType;
  /** As in an `IndexedColumn`: the row to read for each of the batch's. */
  readonly indices?: Int32Array | undefined;
} & ({ readonly data: Data } | { read(row: number): Value });

export interface KeyGroup {
  readonly key: readonly Value[];
  /** Equal for equal keys and for no others, in every batch. */
  readonly id: string;
  readonly rows: Int32Array;
}

export interface KeyedRows extends Omit<KeyGroup, "rows"> {
  readonly batch: RecordBatch;
}

/** Parts a batch as `groupByKey` does, and copies each part. */
export function splitByKey(batch: RecordBatch, schema: Schema, keys: readonly KeyColumn[]): KeyedRows[] {
  return groupByKey(batch.numRows, keys).map(({ key, id, rows }) => ({
    key,
    id,
    batch: rows.length === batch.numRows ? batch : takeRows(batch, schema, rows),
  }));
}

/** Parts so many rows by key, keeping their order within each part. Nulls are equal, and so are NaNs. */
export function groupByKey(length: number, keys: readonly KeyColumn[]): KeyGroup[] {
  if (length === 0) return [];
  const runs = runsOf(length, keys);
  const heads = runs.subarray(0, -1);
  const groups = new Int32Array(heads.length);
  let count = 1;
  const parts = keys.map((key) => {
    const { type, indices } = key;
    const own = "data" in key ? keyReader(key.data, type) : (row: number): Value => key.read(row);
    const read = (row: number): Value => {
      const at = indices ? (indices[row] ?? -1) : row;
      return at < 0 ? null : own(at);
    };
    count = refine(groups, heads, read, type);
    return { type, read };
  });
  const starts = startsOf(groups, runs, count);
  const ordered = inGroups(groups, runs, starts);
  return Array.from({ length: count }, (_, group) => {
    const rows = ordered.subarray(starts[group], starts[group + 1]);
    const key = parts.map(({ read }) => read(rows[0] ?? 0));
    const id = parts.map(({ type }, at) => valueJson(key[at] ?? null, type)).join();
    return { key, id, rows };
  });
}

/** Where each run of rows starts whose keys are the same by their indices alone, and then `length`. */
function runsOf(length: number, keys: readonly KeyColumn[]): Int32Array {
  const changes = new Uint8Array(length + 1);
  for (const indices of new Set(keys.map((key) => key.indices))) {
    if (indices === undefined) return allRows(length + 1);
    markChanges(indices, changes);
  }
  changes[0] = changes[length] = 1;
  const starts: number[] = [];
  for (let at = 0; at >= 0; at = changes.indexOf(1, at + 1)) starts.push(at);
  return Int32Array.from(starts);
}

function markChanges(indices: Int32Array, changes: Uint8Array): void {
  for (let row = 1; row < indices.length; row++) if (indices[row] !== indices[row - 1]) changes[row] = 1;
}

/** Where each group's rows start when they are put in order, and then where the last ones end. */
function startsOf(groups: Int32Array, runs: Int32Array, count: number): Int32Array {
  const starts = new Int32Array(count + 1);
  for (let run = 0; run < groups.length; run++) {
    const after = (groups[run] ?? 0) + 1;
    starts[after] = (starts[after] ?? 0) + (runs[run + 1] ?? 0) - (runs[run] ?? 0);
  }
  for (let group = 0; group < count; group++) starts[group + 1] = (starts[group + 1] ?? 0) + (starts[group] ?? 0);
  return starts;
}

function inGroups(groups: Int32Array, runs: Int32Array, starts: Int32Array): Int32Array {
  const ordered = new Int32Array(runs.at(-1) ?? 0);
  const next = starts.slice();
  for (let run = 0; run < groups.length; run++) {
    const group = groups[run] ?? 0;
    let to = next[group] ?? 0;
    for (let row = runs[run] ?? 0, end = runs[run + 1] ?? 0; row < end; row++) ordered[to++] = row;
    next[group] = to;
  }
  return ordered;
}

/** Keys mostly come in runs, and comparing a text's bytes with the last one's costs far less than decoding it. */
function keyReader(column: Data, type: DataType): (row: number) => Value {
  const read = columnReader(column, type);
  if (type.kind !== "string") return read;
  const offsets: Int32Array = column.valueOffsets;
  const bytes: Uint8Array = column.values;
  let [last, lastStart, lastLength]: [Value, number, number] = [null, 0, -1];
  return (row) => {
    if (column.nullCount > 0 && !column.getValid(row)) return null;
    const start = offsets[row] ?? 0;
    const length = (offsets[row + 1] ?? 0) - start;
    let same = length === lastLength;
    for (let at = length - 1; same && at >= 0; at--) same = bytes[start + at] === bytes[lastStart + at];
    if (same) return last;
    last = read(row);
    lastStart = start;
    lastLength = length;
    return last;
  };
}

/** Splits the groups of these rows further by one more column, and returns how many groups there now are. */
function refine(groups: Int32Array, rows: Int32Array, read: (row: number) => Value, type: DataType): number {
  const known: Map<Value, number>[] = [];
  let count = 0;
  let lastGroup = -1;
  let last = 0;
  let lastValue: Value = null;
  for (let at = 0; at < groups.length; at++) {
    const group = groups[at] ?? 0;
    let value = read(rows[at] ?? 0);
    // A Map tells neither objects by their content nor -0 from 0.
    if (value instanceof Uint8Array || isList(value) || Object.is(value, -0)) value = valueJson(value, type);
    if (group !== lastGroup || value !== lastValue) {
      const values = known[group] ?? new Map<Value, number>();
      known[group] = values;
      last = values.get(value) ?? count;
      if (last === count) values.set(value, count++);
      lastGroup = group;
      lastValue = value;
    }
    groups[at] = last;
  }
  return count;
}
