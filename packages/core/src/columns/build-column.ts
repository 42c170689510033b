import { Data } from "apache-arrow/data";
import { SluiceError } from "../errors/sluice-error.ts";
import { type DataType, type Schema, typeName } from "../types/data-type.ts";
import { isList, type Value } from "../types/value.ts";
import { arrowType, CALENDAR_INTERVAL_FIELDS } from "./arrow-type.ts";
import { entryType } from "./read-column.ts";

const MAX_OFFSET = 2 ** 31 - 1;
const NUMBER_ARRAYS = {
  tinyint: Int8Array,
  smallint: Int16Array,
  int: Int32Array,
  date: Int32Array,
  interval_year_month: Int32Array,
  float: Float32Array,
  double: Float64Array,
} as const;

interface Layout {
  readonly offsets?: Int32Array;
  readonly values?: ArrayBufferView;
  readonly children?: Data[];
}

/** Builds a column in `arrowType`'s layout. A value of the wrong shape for the type is an error, never a null. */
export function buildColumn(values: readonly Value[], type: DataType, target = arrowType(type)): Data {
  const length = values.length;
  if (type.kind === "void") return new Data(target, 0, length, length);
  let nulls = 0;
  for (const value of values) if (value === null) nulls++;
  const validity = nulls === 0 ? new Uint8Array(0) : bitmap(values, (value) => value !== null);
  const childTypes = (target.children ?? []).map((field) => field.type);
  const layout = layOut(values, type, childTypes);
  return new Data(target, 0, length, nulls, [layout.offsets, layout.values, validity], layout.children);
}

function layOut(values: readonly Value[], type: DataType, childTypes: readonly Data["type"][]): Layout {
  const wrong = (value: Value): never => {
    throw new SluiceError("internal", `a ${isList(value) ? "list" : typeof value} was given for ${typeName(type)}`);
  };
  const integer = (value: Value): bigint => (typeof value === "bigint" ? value : value === null ? 0n : wrong(value));
  const list = (value: Value): readonly Value[] => (isList(value) ? value : value === null ? [] : wrong(value));
  const struct = (fields: Schema): Layout => ({
    children: fields.map((field, at) =>
      buildColumn(
        values.map((value) => list(value)[at] ?? null),
        field.type,
        childTypes[at],
      ),
    ),
  });
  switch (type.kind) {
    case "void":
      return {};
    case "boolean":
      return {
        values: bitmap(values, (value) => (typeof value === "boolean" ? value : value !== null && wrong(value))),
      };
    case "bigint":
    case "timestamp":
    case "timestamp_ntz":
    case "interval_day_time":
      return { values: new BigInt64Array(values.map(integer)) };
    case "decimal": {
      const halves = new BigInt64Array(values.length * 2);
      values.forEach((value, row) => {
        halves[row * 2] = integer(value);
        halves[row * 2 + 1] = integer(value) >> 64n;
      });
      return { values: new Uint32Array(halves.buffer) };
    }
    case "string": {
      const texts = values.map((value) => (typeof value === "string" ? value : value === null ? "" : wrong(value)));
      const offsets = offsetsOf(texts, (text) => Buffer.byteLength(text));
      const bytes = Buffer.alloc(offsets[texts.length] ?? 0);
      let at = 0;
      for (const text of texts) at += bytes.write(text, at);
      return { offsets, values: new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length) };
    }
    case "binary": {
      const none = new Uint8Array(0);
      const parts = values.map((value) => (value instanceof Uint8Array ? value : value === null ? none : wrong(value)));
      return { offsets: offsetsOf(parts, (part) => part.length), values: new Uint8Array(Buffer.concat(parts)) };
    }
    case "array":
    case "map": {
      const lists = values.map(list);
      const items: Value[] = [];
      for (const each of lists) for (const item of each) items.push(item);
      const itemType = type.kind === "array" ? type.element : entryType(type.key, type.value);
      return {
        offsets: offsetsOf(lists, (each) => each.length),
        children: [buildColumn(items, itemType, childTypes[0])],
      };
    }
    case "struct":
      return struct(type.fields);
    case "interval":
      return struct(CALENDAR_INTERVAL_FIELDS);
    default: {
      const numbers = new NUMBER_ARRAYS[type.kind](values.length);
      values.forEach((value, row) => {
        if (value !== null) numbers[row] = typeof value === "number" ? value : wrong(value);
      });
      return { values: numbers };
    }
  }
}

function bitmap(values: readonly Value[], isSet: (value: Value) => boolean): Uint8Array {
  const bits = new Uint8Array(((values.length + 63) & ~63) >> 3);
  values.forEach((value, row) => {
    if (isSet(value)) bits[row >> 3] = (bits[row >> 3] ?? 0) | (1 << (row & 7));
  });
  return bits;
}

function offsetsOf<T>(items: readonly T[], size: (item: T) => number): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  let end = 0;
  items.forEach((item, row) => {
    end += size(item);
    offsets[row + 1] = end;
  });
  if (end > MAX_OFFSET) throw new SluiceError("data", "one batch of one column holds more than 2 GB");
  return offsets;
}
