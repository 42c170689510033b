import { randomUUID } from "node:crypto";
import { asIndexed, conformFields, groupByKey } from "@sluice/codecs/columns";
import { ParquetWriter, type WrittenParquet } from "@sluice/codecs/parquet";
import {
  childOf,
  type Field,
  findField,
  makeBatch,
  type Rows,
  type Schema,
  SluiceError,
  type Value,
  valueJson,
} from "@sluice/core";
import { joinLocation, NULL_FOLDER } from "@sluice/storage";
import type { Add, Metadata } from "../log/actions.ts";
import type { DeltaLog } from "../log/delta-log.ts";
import { partitionFields, partitionText } from "../partition-values.ts";
import { requiredColumns, schemaOf } from "../schema.ts";

const TARGET_FILE_BYTES = 256 * 1024 * 1024;
/** What all open files together may hold in memory. */
const BUFFER_BYTES = 128 * 1024 * 1024;
const LONGEST_FOLDER = 120;
const BOUNDED_KINDS = ["tinyint", "smallint", "int", "bigint", "date", "string"];

interface NewFile {
  /** Within the table's folder. */
  readonly path: string;
  readonly partitionValues: Record<string, string | null>;
}

interface OpenFile extends NewFile {
  readonly writer: ParquetWriter;
}

export interface WrittenFiles {
  readonly files: readonly Add[];
  readonly rows: number;
}

/** Writes rows as the table's files, or with `changes` as its change data. A failure leaves none behind. */
export async function writeDataFiles(
  log: DeltaLog,
  metadata: Metadata,
  rows: Rows,
  { changes = false } = {},
): Promise<WrittenFiles> {
  const schema: Schema = [...schemaOf(metadata), ...(changes ? rows.schema.slice(-1) : [])];
  const partitions = partitionFields(metadata, schema);
  const stored = schema.filter((field) => !partitions.includes(field));
  const required = requiredColumns(metadata);
  const open = new Map<string, OpenFile>();
  const all: OpenFile[] = [];
  const fileFor = (id: string, key: readonly Value[]): OpenFile => {
    const existing = open.get(id);
    if (existing && existing.writer.writtenBytes < TARGET_FILE_BYTES) return existing;
    const { path, partitionValues } = newFile(partitions, key, changes);
    const blank = required.find((name) => partitionValues[name] === null);
    if (blank) throw mayNotBeNull(blank, log);
    const file = {
      path,
      partitionValues,
      writer: new ParquetWriter(log.storage, joinLocation(log.location, path), stored),
    };
    open.set(id, file);
    all.push(file);
    return file;
  };
  try {
    for await (const given of rows.batches()) {
      if (given.numRows === 0) continue;
      const columns = conformFields(given.data, rows.schema, schema);
      const batch = makeBatch(schema, columns, given.numRows);
      const columnOf = (field: Field): ReturnType<typeof childOf> => childOf(batch.data, schema.indexOf(field));
      const nullIn = schema.find((field) => required.includes(field.name) && columnOf(field).nullCount > 0);
      if (nullIn) throw mayNotBeNull(nullIn.name, log);
      const keys = partitions.map((field) => ({ type: field.type, data: columnOf(field) }));
      const kept = asIndexed(makeBatch(stored, stored.map(columnOf), batch.numRows));
      for (const part of groupByKey(batch.numRows, keys))
        await fileFor(part.id, part.key).writer.addRows(kept, part.rows);
      if (all.reduce((sum, { writer }) => sum + writer.bufferedBytes, 0) > BUFFER_BYTES)
        for (const { writer } of all) await writer.flush();
    }
    const written = await ParquetWriter.finishAll(all.map(({ writer }) => writer));
    const files = all.flatMap((file, at) =>
      written[at] ? [{ ...addOf(file, written[at], stored), dataChange: !changes }] : [],
    );
    return { files, rows: written.reduce((sum, file) => sum + file.rows, 0) };
  } catch (error) {
    await Promise.allSettled(all.map(({ writer }) => writer.abort()));
    throw error;
  }
}

/** A fresh name for a file of the partition that has these values. */
export function newFile(partitions: Schema, key: readonly Value[], changes = false): NewFile {
  const partitionValues = Object.fromEntries(
    partitions.map((field, at) => [field.name, partitionText(key[at] ?? null, field)]),
  );
  const path = [
    ...(changes ? ["_change_data"] : []),
    ...Object.entries(partitionValues).map(folderOf),
    `part-${randomUUID()}.snappy.parquet`,
  ].join("/");
  return { path, partitionValues };
}

export function addOf({ path, partitionValues }: NewFile, written: WrittenParquet, stored: Schema): Add {
  return {
    path: path.replaceAll("%", "%25"),
    partitionValues,
    size: written.size,
    modificationTime: Date.now(),
    dataChange: true,
    stats: statisticsOf(written, stored),
  };
}

function mayNotBeNull(column: string, { label }: DeltaLog): SluiceError {
  return new SluiceError("data", `the column "${column}" of ${label} may not be null`, {
    remedy: "Drop or quarantine such rows with a rule. In a partition column, empty text counts as null.",
  });
}

/** Delta readers take the values from the log, so the name may be cut short. */
function folderOf([name, text]: readonly [string, string | null]): string {
  const escaped = (part: string): string =>
    [...Buffer.from(part)]
      .map((byte) =>
        /[\w.-]/.test(String.fromCharCode(byte))
          ? String.fromCharCode(byte)
          : `%${byte.toString(16).toUpperCase().padStart(2, "0")}`,
      )
      .join("");
  return `${escaped(name)}=${text === null ? NULL_FOLDER : escaped(text)}`.slice(0, LONGEST_FOLDER).replace(/%.?$/, "");
}

/** Bounds are given only for the types whose JSON every reader takes exactly. */
function statisticsOf({ rows, columns }: WrittenParquet, schema: Schema): string {
  const members = (spell: (column: WrittenParquet["columns"][number], field: Field) => string | undefined): string =>
    columns
      .flatMap((column) => {
        const field = column.path.length === 1 ? findField(schema, column.path[0] ?? "") : undefined;
        const text = field && spell(column, field);
        return field && text !== undefined ? [`${JSON.stringify(field.name)}:${text}`] : [];
      })
      .join(",");
  const bound = (side: "min" | "max"): string =>
    members((column, { type }) =>
      BOUNDED_KINDS.includes(type.kind) && column[side] !== undefined ? valueJson(column[side], type) : undefined,
    );
  return `{"numRecords":${rows},"minValues":{${bound("min")}},"maxValues":{${bound("max")}},"nullCount":{${members(({ nulls }) => nulls?.toString())}}}`;
}
