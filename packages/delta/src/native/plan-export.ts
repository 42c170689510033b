import { randomUUID } from "node:crypto";
import {
  type Field,
  findField,
  type NativeTarget,
  type Schema,
  SluiceError,
  type Sql,
  sameType,
  sql,
  Types,
  type Value,
} from "@sluice/core";
import { joinLocation, nativeFolder } from "@sluice/storage";
import type { Metadata } from "../log/actions.ts";
import type { DeltaLog } from "../log/delta-log.ts";
import { cast, partitionFields } from "../partition-values.ts";
import { requiredColumns, schemaOf } from "../schema.ts";

/** What the query raises at a row that only our own writer can take, or refuse in its own words. */
export const LEFT_TO_NODE = "sluice: a row is left to Node";
/** Each partition's value comes back in the name of a folder, as hexadecimal digits. */
const LONGEST_VALUE_BYTES = 100;
const KEY = "sluice_partition_";

export interface ExportPlan {
  /** A new folder within the table's, where VACUUM finds what a killed run has left. */
  readonly folder: string;
  readonly target: NativeTarget;
  readonly stored: Schema;
  readonly partitions: Schema;
  /** The query to export, with each file in the order of `keys`. */
  query(rows: Sql, keys: readonly Sql[]): Sql;
}

/** How Spark's Parquet writer can make the table's files of such rows. Nothing where it cannot. */
export function planExport(log: DeltaLog, metadata: Metadata, given: Schema): ExportPlan | undefined {
  const schema = schemaOf(metadata);
  const partitions = partitionFields(metadata, schema);
  const stored = schema.filter((field) => !partitions.includes(field));
  const folder = joinLocation(log.location, `export-${randomUUID()}`);
  const place = nativeFolder({ storage: log.storage, location: folder });
  const required = requiredColumns(metadata);
  const columns = schema.flatMap((field) => {
    const value = conformed(field, given);
    if (value === undefined || field.name.toLowerCase().startsWith(KEY)) return [];
    const isText = partitions.includes(field) && field.type.kind === "string";
    const isBlank = isText ? sql`nullif(${value}, '') IS NULL` : sql`${value} IS NULL`;
    return [sql`${required.includes(field.name) ? unless(isBlank, value) : value} AS ${sql.id(field.name)}`];
  });
  if (place === undefined || columns.length < schema.length || partitions.some(({ type }) => type.kind === "binary"))
    return undefined;
  const partitionBy = partitions.map((_, at) => KEY + at);
  const options = { ...place.options, compression: "snappy", "parquet.statistics.truncate.length": "64" };
  const query = (rows: Sql, keys: readonly Sql[]): Sql => {
    const whole = sql`SELECT ${sql.join(columns)} FROM ${sql.group(rows)}`;
    if (partitions.length === 0)
      return keys.length === 0 ? whole : sql`SELECT * FROM (${whole}) ORDER BY ${sql.join(keys)}`;
    const folders = partitionBy.map((name) => sql.id(name));
    const named = partitions.map((field, at) => sql`${folderText(field)} AS ${sql.id(KEY + at)}`);
    // One file for a small partition, and several for a large one.
    const parted = sql`SELECT /*+ REBALANCE(${sql.join(folders)}) */ * FROM (SELECT *, ${sql.join(named)} FROM (${whole}))`;
    return sql`SELECT ${sql.join([...stored.map(({ name }) => sql.id(name)), ...folders])} FROM (${parted})
      SORT BY ${sql.join([...folders, ...keys])}`;
  };
  return { folder, target: { format: "parquet", path: place.path, options, partitionBy }, stored, partitions, query };
}

/** The partition of a file that the engine wrote, from its path within the plan's folder. */
export function partitionOf({ partitions }: ExportPlan, path: string): Value[] {
  const folders = path.split("/");
  return partitions.map(({ name, type }, at) => {
    if (folders[at] === `${KEY}${at}=none`) return null;
    const digits = new RegExp(`^${KEY}${at}=x([0-9A-F]*)$`).exec(folders[at] ?? "")?.[1];
    const text = digits === undefined ? null : Buffer.from(digits, "hex").toString();
    const value = cast(text, Types.string, type.kind === "timestamp" ? Types.bigint : type);
    if (value === null) throw new SluiceError("internal", `${path} does not show a value of the partition "${name}"`);
    return value;
  });
}

/** It is the same in any session's time zone, and on a file system that ignores case. */
function folderText({ name, type }: Field): Sql {
  const text = sql`CAST(${type.kind === "timestamp" ? sql`unix_micros(${sql.id(name)})` : sql.id(name)} AS STRING)`;
  const isOdd = sql`octet_length(${text}) > ${sql.value(LONGEST_VALUE_BYTES)}`;
  return unless(isOdd, sql`coalesce(concat('x', hex(${text})), 'none')`);
}

function unless(condition: Sql, value: Sql): Sql {
  return sql`IF(${condition}, raise_error(${sql.value(LEFT_TO_NODE)}), ${value})`;
}

/** Not for nested fields that must be matched by name. */
function conformed({ name, type }: Field, given: Schema): Sql | undefined {
  const field = findField(given, name);
  if (field === undefined) return sql.value(null, type);
  if (sameType(field.type, type)) return sql.id(field.name);
  const isNested = ["struct", "array", "map"].includes(field.type.kind);
  return isNested ? undefined : sql`CAST(${sql.id(field.name)} AS ${sql.type(type)})`;
}
