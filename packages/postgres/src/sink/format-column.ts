import { type DataType, type Sql, sql } from "@sluice/core";

/**
 * `formatterOf` in Spark SQL: text that PostgreSQL reads as exactly that value. Nothing for intervals, and for what
 * becomes JSON, which Spark spells otherwise.
 */
export function formatColumn(value: Sql, type: DataType, depth = 0): Sql | undefined {
  switch (type.kind) {
    case "void":
    case "boolean":
    case "tinyint":
    case "smallint":
    case "int":
    case "bigint":
    case "float":
    case "double":
    case "decimal":
    case "string":
      return sql`CAST(${value} AS STRING)`;
    case "binary":
      return sql`concat(${sql.value("\\x")}, hex(${value}))`;
    case "date":
    case "timestamp_ntz":
      return withEra(value);
    case "timestamp":
      // A cast would use the session's time zone.
      return withEra(sql`(TIMESTAMP_NTZ '1970-01-01 00:00:00' + INTERVAL '0.000001' SECOND * unix_micros(${value}))`);
    case "array": {
      const item = sql.id(`item${depth}`);
      const text = formatColumn(item, type.element, depth + 1);
      if (text === undefined) return undefined;
      const escaped = sql`regexp_replace(${text}, ${sql.value(String.raw`["\\]`)}, ${sql.value(String.raw`\\$0`)})`;
      const spelled = type.element.kind === "array" ? text : sql`concat('"', ${escaped}, '"')`;
      return sql`concat('{', array_join(transform(${value}, ${item} -> ${spelled}), ',', 'NULL'), '}')`;
    }
    default:
      return undefined;
  }
}

/** PostgreSQL's years have no sign, and no year 0. */
function withEra(time: Sql): Sql {
  const text = sql`CAST(${time} AS STRING)`;
  const yearBefore = sql`format_string('%04d', 1 - year(${time}))`;
  return sql`IF(year(${time}) > 0, ltrim('+', ${text}), concat(regexp_replace(${text}, '^-?[0-9]+', ${yearBefore}), ' BC'))`;
}
