import { randomUUID } from "node:crypto";
import { type DataType, type Schema, type Sql, sql, Types } from "@sluice/core";

/** How Spark decodes the column `value` as we do. */
export interface JsonValues {
  /** A generator of the schema's columns: one row for a message, and none for a tombstone. */
  readonly columns: Sql;
  /** True for a message that Spark would refuse, or might read otherwise. */
  readonly isOdd: Sql;
}

/** A type to read a value as, and a condition on the result that holds where Spark may differ from us. */
interface Probe {
  readonly type: Sql;
  readonly isOdd?: ((value: Sql) => Sql) | undefined;
}

const TEXT = sql`CAST(value AS STRING)`;
const MISFIT = "__sluice_misfit";
const OPTIONS = sql`'allowSingleQuotes', 'false', 'timeZone', 'UTC', 'columnNameOfCorruptRecord', ${sql.value(MISFIT)}`;

const OBJECT_START = String.raw`^[ \t\r\n]*\{`;
const DAY = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`[T ]\d\d:\d\d:\d\d(\.\d{1,9})?`;
/** Beyond these, Spark makes a value of text that we call malformed: 15 of "1,5", or today's date of "12:30". */
const SPELLINGS: Partial<Record<DataType["kind"], string>> = {
  tinyint: String.raw`-?(\d\d?|1[01]\d|12[0-7])|-128`,
  decimal: String.raw`-?\d+(\.\d+)?(E-?\d\d?)?`,
  date: DAY,
  timestamp: String.raw`${DAY}(${TIME}(Z|[+-]\d\d:\d\d)?)?|-?\d{1,12}`,
  timestamp_ntz: `${DAY}(${TIME})?`,
};
const SAME_TYPES: readonly DataType["kind"][] = ["boolean", "smallint", "int", "bigint", "float", "double"];
/**
 * Where a STRING holds a number, an array or an object, we keep its text, and `from_json` spells it anew: 1.5 for 1.50.
 * That changes nothing in a message that is already spelled as Spark would.
 */
const TEXT_PROBE: Probe = {
  type: sql`variant`,
  isOdd: (value) => sql`(respelled AND schema_of_variant(${value}) NOT IN ('STRING', 'BOOLEAN', 'VOID'))`,
};

/** Nothing for a schema with a type that Spark reads by other rules. */
export function jsonValues(schema: Schema): JsonValues | undefined {
  const whole = Types.struct(schema);
  const probe = probeOf(whole, 0);
  if (probe === undefined || schema.some(({ name }) => name.toLowerCase() === MISFIT)) return undefined;
  // `from_json` reads one value and ignores the rest. The mark shows that there is no rest, and no message can hold it.
  const mark = randomUUID();
  const listed = sql`from_json(concat('[', ${TEXT}, ${sql.value(`,"${mark}"]`)}), 'array<string>',
    map('allowNonNumericNumbers', 'false', ${OPTIONS}))`;
  const oddities = [
    sql`NOT (${TEXT} RLIKE ${sql.value(OBJECT_START)} AND size(listed) <=> 2 AND get(listed, 1) <=> ${sql.value(mark)})`,
    probed({ type: sql.type(whole) }),
    ...(probe.isOdd ? [bound(sql`get(listed, 0) != ${TEXT}`, sql`respelled`, probed(probe))] : []),
  ];
  return {
    columns: sql`inline(CASE WHEN value IS NOT NULL THEN array(${parsed(sql.type(whole), "FAILFAST")}) END)`,
    isOdd: sql`value IS NOT NULL
      AND (NOT is_valid_utf8(${TEXT}) OR ${bound(listed, sql`listed`, sql.join(oddities, " OR "))})`,
  };
}

/** The condition, with the value computed once under that name. */
function bound(value: Sql, name: Sql, condition: Sql): Sql {
  return sql`exists(array(${value}), ${name} -> ${condition})`;
}

/** Whether the message does not fit the probe's struct, or meets its condition. */
function probed({ type, isOdd }: Probe): Sql {
  const withMisfit = sql`${sql.slice(type, 0, type.text.length - 1)}, ${sql.id(MISFIT)}: string>`;
  const condition = sql`found.${sql.id(MISFIT)} IS NOT NULL OR ${isOdd?.(sql`found`) ?? sql`false`}`;
  return bound(parsed(withMisfit, "PERMISSIVE"), sql`found`, condition);
}

function parsed(type: Sql, mode: "FAILFAST" | "PERMISSIVE"): Sql {
  return sql`from_json(${TEXT}, ${sql.value(type.text)}, map('mode', ${sql.value(mode)}, ${OPTIONS}))`;
}

function probeOf(type: DataType, depth: number): Probe | undefined {
  if (type.kind === "struct") return structProbe(type.fields, depth);
  if (type.kind === "array" || type.kind === "map") {
    const inner = probeOf(type.kind === "array" ? type.element : type.value, depth + 1);
    if (inner === undefined || (type.kind === "map" && type.key.kind !== "string")) return undefined;
    const item = sql.id(`item${depth}`);
    const condition = inner.isOdd?.(item);
    const itemsOf = (value: Sql): Sql => (type.kind === "array" ? value : sql`map_values(${value})`);
    return {
      type: type.kind === "array" ? sql`array<${inner.type}>` : sql`map<string, ${inner.type}>`,
      isOdd: condition && ((value) => sql`exists(${itemsOf(value)}, ${item} -> ${condition})`),
    };
  }
  if (type.kind === "string") return TEXT_PROBE;
  const spelling = SPELLINGS[type.kind];
  if (spelling !== undefined)
    return { type: sql`string`, isOdd: (value) => sql`${value} NOT RLIKE ${sql.value(`^(${spelling})\\z`)}` };
  return SAME_TYPES.includes(type.kind) ? { type: sql.type(type) } : undefined;
}

function structProbe(fields: Schema, depth: number): Probe | undefined {
  const probes = fields.flatMap(({ name, type }) => {
    const probe = probeOf(type, depth);
    return probe ? [{ ...probe, name: sql.id(name) }] : [];
  });
  // Spark finds a field without regard to case.
  const names = new Set(fields.map(({ name }) => name.toLowerCase()));
  if (fields.length === 0 || probes.length < fields.length || names.size < fields.length) return undefined;
  const conditions = (value: Sql): Sql[] => probes.flatMap(({ name, isOdd }) => isOdd?.(sql`${value}.${name}`) ?? []);
  return {
    type: sql`struct<${sql.join(probes.map(({ name, type }) => sql`${name}: ${type}`))}>`,
    // A list, since a chain of ORs over a wide schema would be too deep for Spark.
    isOdd: probes.some(({ isOdd }) => isOdd)
      ? (value) => sql`array_contains(array(${sql.join(conditions(value))}), true)`
      : undefined,
  };
}
