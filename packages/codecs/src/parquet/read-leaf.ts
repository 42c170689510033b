import { arrowType, buildColumn, columnReader, type DataType, Types, type Value } from "@sluice/core";
import { Data } from "apache-arrow/data";
import { Type } from "apache-arrow/enum";
import { uint16ToFloat64 } from "apache-arrow/util/math";
import { bytesOf } from "../columns/layout.ts";
import type { FileField } from "./file-schema.ts";
import { ELEMENT, PHYSICAL } from "./footer.ts";
import { type Struct, thrift } from "./thrift.ts";

const MICROS_PER_DAY = 86_400_000_000n;
const JULIAN_DAY_OF_1970 = 2_440_588;
/** The decimal digits that each integer type can need. */
const DIGITS: Partial<Record<DataType["kind"], number>> = { tinyint: 3, smallint: 5, int: 10, bigint: 19 };

export type Convert = (column: Data) => Data;

/**
 * The leaf as the decoder is told of it. Only text and decimals keep their annotation, so everything else arrives as
 * its physical type. INT96 is passed off as 12 bytes, since as nanoseconds it would wrap around past the year 2262.
 */
export function decodedElement({ node: { element }, type, encoding }: FileField, wanted: DataType): Struct {
  const bare = element.only(ELEMENT.physical, ELEMENT.width, ELEMENT.repetition, ELEMENT.name);
  if (encoding === "int96") {
    return bare.with({ [ELEMENT.physical]: thrift.i32(PHYSICAL.fixed), [ELEMENT.width]: thrift.i32(12) });
  }
  if (type.kind === "decimal" && encoding === undefined) return element;
  const isText = wanted.kind === "string" && element.number(ELEMENT.physical) === PHYSICAL.bytes;
  return isText ? bare.with({ [ELEMENT.converted]: thrift.i32(0) }) : bare;
}

/** From what the decoder gives to the wanted type, or nothing if that could change a value. */
export function leafConverter(field: FileField, wanted: DataType): Convert | undefined {
  const pair = [field.type.kind, wanted.kind];
  if (pair.every((kind) => kind === "string" || kind === "binary")) {
    return (column) => {
      if (column.typeId !== Type.FixedSizeBinary) return relabel(column, wanted);
      const asText = field.encoding === "uuid" || column.stride === 16 ? uuidText : String;
      return mapFixed(column, wanted, wanted.kind === "string" ? asText : (bytes) => bytes);
    };
  }
  const widen = widener(field.type, wanted);
  return widen && ((column) => widen(ownType(field, column)));
}

function relabel(column: Data, type: DataType, values: ArrayBufferView = column.values): Data {
  const { offset, length, nullCount, valueOffsets, nullBitmap } = column;
  return new Data(arrowType(type), offset, length, nullCount, [valueOffsets, values, nullBitmap]);
}

function mapFixed(column: Data, type: DataType, convert: (bytes: Buffer) => Value): Data {
  const [bytes, width] = [bytesOf(column.values), column.stride];
  const valueAt = (_: unknown, row: number): Value =>
    column.getValid(row) ? convert(bytes.subarray(row * width, (row + 1) * width)) : null;
  return buildColumn(Array.from({ length: column.length }, valueAt), type);
}

function mapValues(column: Data, from: DataType, to: DataType, convert: (value: bigint) => Value): Data {
  const read = columnReader(column, from);
  const valueAt = (_: unknown, row: number): Value => {
    const value = read(row);
    return typeof value === "number" || typeof value === "bigint" ? convert(BigInt(value)) : null;
  };
  return buildColumn(Array.from({ length: column.length }, valueAt), to);
}

/** Into the array type of a numeric column. */
function mapNumbers(column: Data, to: DataType): Data {
  const { ArrayType } = arrowType(to);
  const values: Int32Array = column.values.subarray(0, column.length);
  return relabel(column, to, to.kind === "bigint" ? BigInt64Array.from(values, BigInt) : new ArrayType(values));
}

function uuidText(bytes: Buffer): string {
  return bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function ownType({ type, encoding = "plain" }: FileField, column: Data): Data {
  const values = column.values.subarray(0, column.length * column.stride);
  switch (encoding) {
    case "int96": {
      const [bytes, micros] = [bytesOf(values), new BigInt64Array(column.length)];
      for (let row = 0; row < column.length; row++) {
        const days = BigInt(bytes.readInt32LE(row * 12 + 8) - JULIAN_DAY_OF_1970);
        micros[row] = days * MICROS_PER_DAY + bytes.readBigInt64LE(row * 12) / 1000n;
      }
      return relabel(column, type, micros);
    }
    case "half":
      return mapFixed(column, type, (bytes) => uint16ToFloat64(bytes.readUInt16LE()));
    case "millis":
      return relabel(
        column,
        type,
        BigInt64Array.from(values, (value: number | bigint) => BigInt(value) * 1000n),
      );
    case "nanos":
      return relabel(
        column,
        type,
        values.map((value: bigint) => (value < 0n ? value - 999n : value) / 1000n),
      );
    case "unsigned":
      if (type.kind === "decimal") return mapValues(column, Types.bigint, type, (value) => BigInt.asUintN(64, value));
      return mapNumbers(relabel(column, type, new Uint32Array(values)), type);
    default:
      return type.kind === "tinyint" || type.kind === "smallint" ? mapNumbers(column, type) : relabel(column, type);
  }
}

/** The promotions of Iceberg, Delta and Spark's Parquet reader. */
function widener(from: DataType, to: DataType): Convert | undefined {
  const [digits, wantedDigits] = [DIGITS[from.kind], DIGITS[to.kind]];
  const same: Convert = (column) => relabel(column, to);
  if (to.kind === "decimal") {
    const { precision, scale } = from.kind === "decimal" ? from : { precision: digits ?? 99, scale: 0 };
    if (to.scale < scale || to.precision - to.scale < precision - scale) return undefined;
    if (from.kind === "decimal" && to.scale === scale) return same;
    return (column) => mapValues(column, from, to, (value) => value * 10n ** BigInt(to.scale - scale));
  }
  if (from.kind === to.kind) return same;
  switch (`${from.kind} ${to.kind}`) {
    case "timestamp timestamp_ntz":
    case "timestamp_ntz timestamp":
    case "int interval_year_month":
    case "bigint interval_day_time":
      return same;
    case "date timestamp_ntz":
      return (column) => mapValues(column, from, to, (days) => days * MICROS_PER_DAY);
  }
  const fitsDouble = to.kind === "double" && (from.kind === "float" || (digits ?? 99) <= 10);
  return fitsDouble || (digits ?? 99) < (wantedDigits ?? 0) ? (column) => mapNumbers(column, to) : undefined;
}
