// How Spark's writers make the JSON Lines and the CSV that ours do.
import type { CsvWriteOptions } from "@sluice/codecs/csv";
import { type DataType, type Field, type Schema, type Sql, sql, Types } from "@sluice/core";
import type { SinkOptions } from "../options.ts";
import type { NativeWrite } from "./format.ts";
import { PLAIN_NULL, PLAIN_SEPARATOR } from "./native-csv.ts";

const SCALAR = /^(boolean|.*int|float|double|decimal|string|date|timestamp|timestamp_ntz)$/;
/** With more digits after the point, Spark spells a small decimal with an exponent. */
const PLAIN_SCALE = 6;
/** The space, and every character below it. */
const BLANKS = sql`string(${sql.value(
  Uint8Array.from({ length: 33 }, (_, code) => code),
  Types.binary,
)})`;

export function nativeJsonWrite(schema: Schema, options: SinkOptions, exact: boolean): NativeWrite | undefined {
  const shared = sharedOptions(options);
  if (shared === undefined || !schema.every(({ type }) => fitsJson(type))) return undefined;
  return {
    options: { ...shared, ignoreNullFields: String(options.ignoreNullFields ?? true) },
    values: schema.map(({ name, type }) => withTimesAsText(sql.id(name), type, exact)),
  };
}

export function nativeCsvWrite(schema: Schema, options: SinkOptions, csv: CsvWriteOptions): NativeWrite | undefined {
  const asSpark = csv.conventions === "spark";
  const { sep = ",", quote = '"', escape: escaper = asSpark ? "\\" : '"', nullValue = "", lineSep = "\n" } = csv;
  const shared = sharedOptions(options);
  const isPlain =
    PLAIN_SEPARATOR.test(sep) &&
    PLAIN_NULL.test(nullValue) &&
    quote === '"' &&
    /^["\\]$/.test(escaper) &&
    lineSep === "\n";
  const fits = ({ name, type }: Field): boolean =>
    /^[^\0- ](.*[^\0- ])?$/.test(name) &&
    SCALAR.test(type.kind) &&
    (type.kind !== "decimal" || asSpark || type.scale <= PLAIN_SCALE);
  if (
    shared === undefined ||
    !isPlain ||
    csv.quoteAll ||
    csv.guardFormulas ||
    csv.emptyValue !== undefined ||
    !schema.every(fits)
  )
    return undefined;
  const isBlank = sql.join(
    schema.map(({ name }) => sql`${sql.id(name)} IS NULL`),
    " AND ",
  );
  // As in our writer, a row of nulls ends in an empty string where it would be read back as an empty line, and skipped.
  const marksBlanks = nullValue === "" && (schema.length === 1 || !asSpark);
  return {
    options: {
      ...shared,
      sep,
      escape: escaper,
      nullValue,
      header: String(csv.header ?? !asSpark),
      // Spark's own trimming leaves some blank values as they are.
      ignoreLeadingWhiteSpace: "false",
      ignoreTrailingWhiteSpace: "false",
    },
    values: schema.map(({ name, type }, at) => {
      const text =
        type.kind === "string"
          ? trimmed(sql.id(name), csv)
          : sql`CAST(${withTimesAsText(sql.id(name), type, !asSpark)} AS STRING)`;
      return marksBlanks && at === schema.length - 1 ? sql`if(${isBlank}, '', ${text})` : text;
    }),
  };
}

function trimmed(text: Sql, { conventions, ignoreLeadingWhiteSpace, ignoreTrailingWhiteSpace }: CsvWriteOptions): Sql {
  const asSpark = conventions === "spark";
  const rest = (ignoreLeadingWhiteSpace ?? asSpark) ? sql`trim(LEADING ${BLANKS} FROM ${text})` : text;
  return (ignoreTrailingWhiteSpace ?? asSpark) ? sql`trim(TRAILING ${BLANKS} FROM ${rest})` : rest;
}

function sharedOptions(options: SinkOptions): NativeWrite["options"] | undefined {
  if ((options.dateFormat ?? options.timestampFormat ?? options.timestampNTZFormat) !== undefined) return undefined;
  return { compression: options.compression === "gzip" ? "gzip" : "none", lineSep: "\n" };
}

/** The value with its times, at any depth, as text: to the millisecond, or if `exact`, further where there is more. */
function withTimesAsText(value: Sql, type: DataType, exact: boolean, depth = 0): Sql {
  const item = sql.id(`item${depth}`);
  const inner = (part: Sql, partType: DataType): Sql => withTimesAsText(part, partType, exact, depth + 1);
  if (type.kind === "struct") {
    const fields = type.fields.map((field) => {
      const part = sql`${value}.${sql.id(field.name)}`;
      return { name: sql.value(field.name), part, text: inner(part, field.type) };
    });
    const pairs = fields.flatMap(({ name, text }) => [name, text]);
    return fields.every(({ part, text }) => part === text)
      ? value
      : sql`if(${value} IS NULL, NULL, named_struct(${sql.join(pairs)}))`;
  }
  if (type.kind === "array" || type.kind === "map") {
    const text = inner(item, type.kind === "array" ? type.element : type.value);
    if (text === item) return value;
    return type.kind === "array"
      ? sql`transform(${value}, ${item} -> ${text})`
      : sql`transform_values(${value}, (key, ${item}) -> ${text})`;
  }
  if (!type.kind.startsWith("timestamp")) return value;
  // A cast would use the session's time zone.
  const local = `yyyy-MM-dd'T'HH:mm:ss.${exact ? "SSSSSS" : "SSS"}`;
  const settings = sql`map('timeZone', 'UTC', 'timestampFormat', ${sql.value(`${local}'Z'`)}, 'timestampNTZFormat', ${sql.value(local)})`;
  const text = sql`if(${value} IS NULL, NULL, to_csv(named_struct('time', ${value}), ${settings}))`;
  return exact ? sql`regexp_replace(${text}, '000(Z?)$', '$1')` : text;
}

function fitsJson(type: DataType): boolean {
  if (type.kind === "struct") {
    const names = new Set(type.fields.map(({ name }) => name.toLowerCase()));
    return names.size > 0 && names.size === type.fields.length && type.fields.every((field) => fitsJson(field.type));
  }
  if (type.kind === "array") return fitsJson(type.element);
  if (type.kind === "map") return type.key.kind === "string" && fitsJson(type.value);
  return type.kind === "binary" || SCALAR.test(type.kind);
}
