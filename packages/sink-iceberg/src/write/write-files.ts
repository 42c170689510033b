import { randomUUID } from "node:crypto";
import {
  conformIndexed,
  groupByKey,
  hasNulls,
  indexedBatches,
  type KeyColumn,
  type KeyGroup,
  rowBytes,
} from "@sluice/codecs/columns";
import { takesParquetOf } from "@sluice/codecs/parquet";
import {
  findField,
  type IndexedBatch,
  type ParquetOffer,
  type Rows,
  type Schema,
  SluiceError,
  type Value,
} from "@sluice/core";
import { joinLocation, mapConcurrently } from "@sluice/storage";
import { defaultOf } from "../format/default-values.ts";
import type { ContentFile } from "../format/manifest.ts";
import { currentSchema } from "../format/metadata.ts";
import { type KnownField, partitionPath, writableSpec } from "../format/partitioning.ts";
import { compressionOf, numberProperty } from "../format/properties.ts";
import { fieldsById, sparkSchema, sparkType, type TableSchema } from "../format/schema.ts";
import { fillersFor } from "../io/fill-defaults.ts";
import { dataFolder } from "../io/locations.ts";
import { fieldReader } from "../io/nested-column.ts";
import { storedField, wantedFields } from "../io/parquet-fields.ts";
import type { LoadedTable } from "../io/table-io.ts";
import { DataFileWriter, scalarOf } from "./data-file-writer.ts";
import { asStored } from "./file-schema.ts";
import { type Share, WaitingRows } from "./waiting-rows.ts";

const MIB = 1024 * 1024;
/** The rows that all of a write's files may hold back together. */
const BUFFER_BYTES = 128 * MIB;
const [LEAST_ROW_GROUP_BYTES, MOST_ROW_GROUP_BYTES] = [1024, 16 * MIB];
/** A file that has been started holds a handle, or an upload's buffer. */
const MOST_STARTED_FILES = 64;
/** An open file takes a few kilobytes for each field, however few its rows. Past so many, new partitions' rows wait. */
const MOST_OPEN_FIELDS = 12_000;
/** What waiting rows may hold, besides the files' budget. */
const WAITING_BYTES = 64 * MIB;
/** A partition whose waiting rows come to this much keeps its file open for more. */
const LARGE_PARTITION_BYTES = MIB;
const FLUSHED_AT_ONCE = 4;
/** The `id` that `groupByKey` gives when there are no keys. */
const NO_KEY = "";

export interface WriteOptions {
  readonly signal: AbortSignal;
  readonly targetFileBytes?: number | undefined;
  /** The table's sort order that the rows are in. */
  readonly sortOrderId?: number | undefined;
}

/** Writes rows as data files of the table's current schema and spec, keeping their order. A failure leaves no file. */
export async function writeFiles(whole: LoadedTable, rows: Rows, options: WriteOptions): Promise<ContentFile[]> {
  const table = asStored(whole);
  const tableSchema = currentSchema(table.metadata);
  const spec = writableSpec(table.metadata);
  const conform = conformer(rows.schema, tableSchema);
  const files = new PartitionFiles(table, spec, options);
  try {
    for await (const given of indexedBatches(rows, files.offerFor(rows.schema))) {
      options.signal.throwIfAborted();
      const batch = conform(given);
      refuseNulls(batch, tableSchema);
      const keys = spec.map((field) => partitionColumn(batch, field, tableSchema));
      for (const group of groupByKey(batch.length, keys)) await files.add(batch, group);
      await files.boundMemory();
    }
    return await files.finish();
  } catch (error) {
    await files.abort();
    throw error;
  }
}

/** Gives batches the table's columns and types. A field that they lack gets its write default, or else null. */
function conformer(given: Schema, tableSchema: TableSchema): (batch: IndexedBatch) => IndexedBatch {
  const schema = sparkSchema(tableSchema);
  const fillers = fillersFor(wantedFields(tableSchema.fields, schema), given, {
    find: (present, { name }) => findField(present, name),
    valueOf(wanted) {
      const field = wanted.id === undefined ? undefined : fieldsById(tableSchema).get(wanted.id);
      return field === undefined ? null : defaultOf(field, "write-default", wanted);
    },
  });
  return (batch) => {
    const { length, columns } = conformIndexed(batch, given, schema);
    return {
      length,
      columns: columns.map((column, at) => ({ ...column, values: fillers[at]?.(column.values) ?? column.values })),
    };
  };
}

/** Required fields further down are checked as they are encoded. */
function refuseNulls({ columns }: IndexedBatch, { fields }: TableSchema): void {
  const field = fields.find(({ required }, at) => required && columns[at] && hasNulls(columns[at]));
  if (field === undefined) return;
  throw new SluiceError("data", `the column "${field.name}" is required, and a row has null there`, {
    remedy: "Fill it, or drop such rows with a rule.",
  });
}

function partitionColumn(batch: IndexedBatch, field: KnownField, schema: TableSchema): KeyColumn {
  const { name, transform, transformName } = field;
  const type = sparkType(transform.resultType, name);
  const source = fieldsById(schema).get(field.sourceId);
  const [at = 0, ...deeper] = source?.positions ?? [];
  const column = batch.columns[at];
  if (source === undefined || column === undefined || transformName === "void") return { type, read: () => null };
  const { values, indices } = column;
  if (transformName === "identity" && source.type !== "uuid" && deeper.length === 0)
    return { type, indices, data: values };
  const read = fieldReader(values, deeper, sparkType(source.type, name));
  return {
    type,
    indices,
    read(row): Value {
      const value = scalarOf(read(row));
      if (value === undefined) return null;
      return transform.apply(source.type === "uuid" ? String(value).toLowerCase() : value);
    },
  };
}

interface OpenFile {
  readonly id: string;
  readonly writer: DataFileWriter;
  started: boolean;
}

/** The file that each partition is filling. Rows wait in memory so that files get whole row groups, within a budget. */
class PartitionFiles {
  readonly #table: LoadedTable;
  readonly #spec: readonly KnownField[];
  readonly #sortOrderId: number | undefined;
  readonly #targetBytes: number;
  readonly #rowGroupBytes: number;
  readonly #mostOpen: number;
  readonly #waiting = new WaitingRows();
  readonly #name = randomUUID();
  readonly #open = new Map<string, OpenFile>();
  readonly #done: ContentFile[] = [];
  #made = 0;

  constructor(table: LoadedTable, spec: readonly KnownField[], options: WriteOptions) {
    const { properties } = table.metadata;
    this.#table = table;
    this.#spec = spec;
    this.#sortOrderId = options.sortOrderId;
    this.#targetBytes = options.targetFileBytes ?? numberProperty(properties, "write.target-file-size-bytes");
    this.#mostOpen = Math.max(MOST_STARTED_FILES, MOST_OPEN_FIELDS / fieldsById(currentSchema(table.metadata)).size);
    // A file's size is known only as its row groups are encoded, so it takes several to stop near the target.
    const wanted = Math.min(numberProperty(properties, "write.parquet.row-group-size-bytes"), this.#targetBytes / 4);
    this.#rowGroupBytes = Math.max(LEAST_ROW_GROUP_BYTES, Math.min(wanted, MOST_ROW_GROUP_BYTES));
  }

  async add(batch: IndexedBatch, group: KeyGroup): Promise<void> {
    const hasRoom = this.#open.has(group.id) || this.#open.size < this.#mostOpen;
    if (hasRoom && !this.#waiting.has(group.id)) await this.#write({ batch, group });
    else this.#waiting.add(batch, group);
  }

  /** Nothing unless the rows can go into one file as they are, in row groups of the usual size. */
  offerFor(given: Schema): ParquetOffer | undefined {
    const { metadata } = this.#table;
    const schema = currentSchema(metadata);
    const isPlain = this.#spec.length === 0 && this.#rowGroupBytes === MOST_ROW_GROUP_BYTES;
    const isAlike =
      schema.fields.every(({ name }, at) => name === given[at]?.name) &&
      takesParquetOf(schema.fields.map(storedField), given);
    if (!isPlain || !isAlike) return undefined;
    return {
      compression: compressionOf(metadata.properties),
      take: async (encoded, rows) => {
        const file = this.#open.get(NO_KEY) ?? this.#start(NO_KEY, []);
        await file.writer.parquet.addEncoded(encoded, rows);
        if (file.writer.parquet.writtenBytes >= this.#targetBytes) await this.#close(file);
      },
    };
  }

  /** Returns the size that the rows had in memory. */
  async #write({ batch, group: { id, key, rows } }: Share): Promise<number> {
    const sizes = rowBytes(batch);
    let bytes = 1;
    for (let at = 0; at < rows.length; at++) bytes += sizes[rows[at] ?? 0] ?? 0;
    const step = Math.ceil((rows.length * this.#rowGroupBytes) / bytes);
    for (let start = 0; start < rows.length; start += step) {
      const file = this.#open.get(id) ?? this.#start(id, key);
      const { parquet } = file.writer;
      await parquet.addRows(batch, rows.subarray(start, start + step));
      if (parquet.writtenBytes >= this.#targetBytes) await this.#close(file);
    }
    return bytes;
  }

  /** A few partitions at a time get all their waiting rows. The files of those with less than `keptFrom` bytes end. */
  async #writeWaiting(keptFrom: number): Promise<void> {
    const write = async ([id, shares]: [string, Share[]]): Promise<void> => {
      let bytes = 0;
      for (const share of shares) bytes += await this.#write(share);
      const file = this.#open.get(id);
      if (file && bytes < keptFrom) await this.#close(file);
    };
    await mapConcurrently(this.#waiting.take(), write, FLUSHED_AT_ONCE * 2);
  }

  /** Over budget, the fullest buffers are written until half of it is free. */
  async boundMemory(): Promise<void> {
    if (this.#waiting.heldBytes > WAITING_BYTES) await this.#writeWaiting(LARGE_PARTITION_BYTES);
    const weight = ({ writer }: OpenFile): number => writer.parquet.bufferedBytes;
    const files = [...this.#open.values()];
    let held = files.reduce((sum, file) => sum + weight(file), 0);
    if (held <= BUFFER_BYTES) return;
    const fullest = files
      .sort((a, b) => weight(b) - weight(a))
      .filter((file) => {
        const needed = held > BUFFER_BYTES / 2;
        held -= weight(file);
        return needed;
      });
    let started = files.filter((file) => file.started).length;
    const relieve = async (file: OpenFile): Promise<void> => {
      if (!file.started && started++ >= MOST_STARTED_FILES) return this.#close(file);
      file.started = true;
      return file.writer.parquet.flush();
    };
    await mapConcurrently(fullest, relieve, FLUSHED_AT_ONCE);
  }

  async finish(): Promise<ContentFile[]> {
    await mapConcurrently([...this.#open.values()], (file) => this.#close(file), FLUSHED_AT_ONCE * 2);
    await this.#writeWaiting(Number.POSITIVE_INFINITY);
    return this.#done.sort((a, b) => (a.file_path < b.file_path ? -1 : 1));
  }

  async abort(): Promise<void> {
    await Promise.allSettled([...this.#open.values()].map(({ writer }) => writer.parquet.abort()));
    await this.#table.io.discard(this.#done.map((file) => file.file_path));
  }

  #start(id: string, key: readonly Value[]): OpenFile {
    // A binary value is a view, which would keep its whole batch alive.
    const partition = key.map((value) =>
      value instanceof Uint8Array ? Uint8Array.from(value) : (scalarOf(value) ?? null),
    );
    const name = `${this.#name}-${String(this.#made++).padStart(5, "0")}.parquet`;
    const path = joinLocation(dataFolder(this.#table.metadata), partitionPath(this.#spec, partition) + name);
    const file = {
      id,
      writer: new DataFileWriter(this.#table, path, partition, this.#rowGroupBytes),
      started: false,
    };
    this.#open.set(id, file);
    return file;
  }

  async #close(file: OpenFile): Promise<void> {
    this.#done.push(await file.writer.finish(this.#sortOrderId));
    this.#open.delete(file.id);
  }
}
