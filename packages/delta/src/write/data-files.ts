import { randomUUID } from "node:crypto";
import { asIndexed, conformFields, groupByKey } from "@sluice/codecs/columns";
import { ParquetWriter, takesParquetOf, type WrittenParquet } from "@sluice/codecs/parquet";
import { inContext, makeBatch, type ParquetOffer, type Rows, SluiceError, Types, type Value } from "@sluice/core";
import { joinLocation, NULL_FOLDER } from "@sluice/storage";
import type { Data } from "apache-arrow";
import type { Add, Metadata } from "../log/actions.ts";
import type { DeltaLog } from "../log/delta-log.ts";
import { statisticsOf } from "../log/statistics.ts";
import { partitionText } from "../partition-values.ts";
import { layoutOf, parquetField, physicalSchema, type TableField } from "../schema/table-fields.ts";
import { fitColumn, mayNotBeNull } from "./column-rules.ts";

export const TARGET_FILE_BYTES = 256 * 1024 * 1024;
/** What all open files together may hold in memory. */
const BUFFER_BYTES = 128 * 1024 * 1024;
const LONGEST_FOLDER = 120;
const CHANGE_TYPE: TableField = {
  name: "_change_type",
  physicalName: "_change_type",
  type: Types.string,
  id: undefined,
  required: false,
  length: undefined,
  parts: [],
};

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

interface FileOptions {
  /**
   * `new` rows are held to their columns' rules, and `moved` ones are written as they are. `changes` go to the change
   * data feed, which also records old rows that break a rule.
   */
  readonly kind?: "new" | "moved" | "changes";
  readonly targetBytes?: number;
}

/** Writes rows as files of the table. A failure leaves none behind. */
export async function writeDataFiles(
  log: DeltaLog,
  metadata: Metadata,
  rows: Rows,
  { kind = "new", targetBytes = TARGET_FILE_BYTES }: FileOptions = {},
): Promise<WrittenFiles> {
  const layout = layoutOf(metadata);
  const extra = kind === "changes" ? [CHANGE_TYPE] : [];
  const [schema, stored, { partitions }] = [[...layout.fields, ...extra], [...layout.stored, ...extra], layout];
  const fileFields = stored.map((field) => parquetField(field));
  const open = new Map<string, OpenFile>();
  const all: OpenFile[] = [];
  const fileFor = (id: string, key: readonly Value[]): OpenFile => {
    const existing = open.get(id);
    if (existing && existing.writer.writtenBytes < targetBytes) return existing;
    const { path, partitionValues } = newFile(partitions, key, kind === "changes");
    const blank = partitions.find(({ required, physicalName }) => required && partitionValues[physicalName] === null);
    if (blank && kind === "new") throw inContext(mayNotBeNull(blank.name), `cannot write ${log.label}`);
    const file = {
      path,
      partitionValues,
      writer: new ParquetWriter(log.storage, joinLocation(log.location, path), fileFields),
    };
    open.set(id, file);
    all.push(file);
    return file;
  };
  const isAsGiven = schema.every(({ name, length }, at) => name === rows.schema[at]?.name && length === undefined);
  const offer: ParquetOffer | undefined =
    partitions.length === 0 &&
    isAsGiven &&
    !schema.some(({ required }) => required) &&
    takesParquetOf(fileFields, rows.schema)
      ? { compression: "snappy", take: (file, count) => fileFor("", []).writer.addEncoded(file, count) }
      : undefined;
  try {
    for await (const given of rows.batches(offer)) {
      if (given.numRows === 0) continue;
      const columns = conformFields(given.data, rows.schema, schema);
      const columnOf = (field: TableField): Data => {
        const column = columns[schema.indexOf(field)];
        if (column === undefined) throw new SluiceError("internal", `the rows lack the column "${field.name}"`);
        return kind === "moved"
          ? column
          : fitColumn(column, field, (error) => {
              if (kind === "new") throw inContext(error, `cannot write ${log.label}`);
            });
      };
      const keys = partitions.map((field) => ({ type: field.type, data: columnOf(field) }));
      const kept = asIndexed(makeBatch(stored, stored.map(columnOf), given.numRows));
      for (const part of groupByKey(given.numRows, keys))
        await fileFor(part.id, part.key).writer.addRows(kept, part.rows);
      if (all.reduce((sum, { writer }) => sum + writer.bufferedBytes, 0) > BUFFER_BYTES)
        for (const { writer } of all) await writer.flush();
    }
    const written = await ParquetWriter.finishAll(all.map(({ writer }) => writer));
    const files = all.map((file, at) => {
      if (written[at] === undefined) throw new SluiceError("internal", `${file.path} was not finished`);
      return addOf(file, written[at], stored);
    });
    return { files, rows: written.reduce((sum, file) => sum + file.rows, 0) };
  } catch (error) {
    await Promise.allSettled(all.map(({ writer }) => writer.abort()));
    throw error;
  }
}

/** A fresh name for a file of the partition that has these values. */
export function newFile(partitions: readonly TableField[], key: readonly Value[], changes = false): NewFile {
  const partitionValues = Object.fromEntries(
    partitions.map((field, at) => [field.physicalName, partitionText(key[at] ?? null, field)]),
  );
  const path = [
    ...(changes ? ["_change_data"] : []),
    ...Object.entries(partitionValues).map(folderOf),
    `part-${randomUUID()}.snappy.parquet`,
  ].join("/");
  return { path, partitionValues };
}

export function addOf({ path, partitionValues }: NewFile, written: WrittenParquet, stored: readonly TableField[]): Add {
  return {
    path: path.replaceAll("%", "%25"),
    partitionValues,
    size: written.size,
    modificationTime: Date.now(),
    dataChange: true,
    stats: statisticsOf(written, physicalSchema(stored)),
  };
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
