import { Field } from "apache-arrow/schema";
import * as arrow from "apache-arrow/type";
import { type DataType, type Schema, Types } from "../types/data-type.ts";

/** How a calendar interval is laid out: as a struct of these. */
export const CALENDAR_INTERVAL_FIELDS: Schema = [
  { name: "months", type: Types.int },
  { name: "days", type: Types.int },
  { name: "microseconds", type: Types.bigint },
];

/**
 * The one Arrow layout that a type has on every seam: 32-bit offsets, no views and no dictionaries, 128-bit decimals,
 * and times in microseconds.
 */
export function arrowType(type: DataType): arrow.DataType {
  switch (type.kind) {
    case "void":
      return new arrow.Null();
    case "boolean":
      return new arrow.Bool();
    case "tinyint":
      return new arrow.Int8();
    case "smallint":
      return new arrow.Int16();
    case "int":
    case "interval_year_month":
      return new arrow.Int32();
    case "bigint":
      return new arrow.Int64();
    case "float":
      return new arrow.Float32();
    case "double":
      return new arrow.Float64();
    case "decimal":
      return new arrow.Decimal(type.scale, type.precision, 128);
    case "string":
      return new arrow.Utf8();
    case "binary":
      return new arrow.Binary();
    case "date":
      return new arrow.DateDay();
    case "timestamp":
      return new arrow.TimestampMicrosecond("UTC");
    case "timestamp_ntz":
      return new arrow.TimestampMicrosecond();
    case "interval_day_time":
      return new arrow.DurationMicrosecond();
    case "interval":
      return new arrow.Struct(arrowFields(CALENDAR_INTERVAL_FIELDS));
    case "array":
      return new arrow.List(new Field("element", arrowType(type.element), true));
    case "map": {
      const entry = new arrow.Struct<{ key: arrow.DataType; value: arrow.DataType }>([
        new Field("key", arrowType(type.key), false),
        new Field("value", arrowType(type.value), true),
      ]);
      return new arrow.Map_(new Field("entries", entry, false));
    }
    case "struct":
      return new arrow.Struct(arrowFields(type.fields));
  }
}

export function arrowFields(schema: Schema): Field[] {
  return schema.map((field) => new Field(field.name, arrowType(field.type), true));
}
