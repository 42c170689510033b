import { type DataType, type NativeSource, sql, Types } from "@sluice/core";
import type { SourceOptions } from "../options.ts";
import type { NativeRead } from "./format.ts";

/** For the other types, Spark makes a value of some text that we call malformed: -56 of 200, or 15 of "1,5". */
const SAME_TYPES = ["boolean", "smallint", "int", "bigint", "float", "double", "string", "timestamp"];
const OTHER_COMPRESSION = /\.(zstd?|bz2|xz|lz4|snappy|deflate)$/;

/**
 * Spark reads the first value of a line and ignores the rest, and detects neither an encoding nor a layout. So it is
 * left only files in which each line is blank or one object. Our reader takes the others, or says what is wrong.
 */
const IRREGULAR_LINE = sql`NOT is_valid_utf8(value) OR NOT (
  btrim(value, ' \t') = ''
  OR startswith(btrim(value, ' \t'), '{') AND endswith(btrim(value, ' \t'), '}')
    AND json_array_length(concat('[', value, ',0,0]')) <=> 3)`;

export function nativeJson({ schema, place, setsAside }: NativeRead, options: SourceOptions): NativeSource | undefined {
  const { multiLine, encoding, charset, timestampFormat } = options;
  const { paths } = place;
  const isPlain = !setsAside && !multiLine && (encoding ?? charset ?? timestampFormat) === undefined;
  if (!isPlain || !readsSame(Types.struct(schema)) || paths.some((path) => OTHER_COMPRESSION.test(path)))
    return undefined;
  return {
    format: "json",
    paths,
    schema,
    options: {
      ...place.options,
      mode: "FAILFAST",
      allowSingleQuotes: "false",
      timeZone: "UTC",
      columnNameOfCorruptRecord: "__sluice_none",
    },
    unless: {
      source: { format: "text", ...place },
      where: IRREGULAR_LINE,
      why: "not every line of it is one JSON object in UTF-8",
    },
  };
}

function readsSame(type: DataType): boolean {
  if (type.kind === "struct") return type.fields.length > 0 && type.fields.every((field) => readsSame(field.type));
  if (type.kind === "array") return readsSame(type.element);
  if (type.kind === "map") return type.key.kind === "string" && readsSame(type.value);
  return SAME_TYPES.includes(type.kind);
}
