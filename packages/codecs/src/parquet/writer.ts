import type { IndexedBatch } from "@sluice/core";
import { OutputFile, type Storage } from "@sluice/storage";
import type { RecordBatch } from "apache-arrow";
import { concatBytes } from "../columns/concat.ts";
import { allRows, asIndexed, rowBytes } from "../columns/indexed.ts";
import { inOrder } from "../workers/pool.ts";
import type { ParquetCompression } from "./compression.ts";
import { ColumnChunk } from "./encode/column-chunk.ts";
import { FileFooter } from "./encode/file-footer.ts";
import { type RowGroup, rowGroupOf } from "./encode/row-group.ts";
import { leavesOf, type StoredField, storedFields } from "./encode/schema.ts";
import { shred } from "./encode/shred.ts";
import type { ParquetField } from "./field.ts";
import { MAGIC } from "./footer.ts";
import type { ColumnStatistics } from "./statistics.ts";

const ROW_GROUP_BYTES = 32 << 20;
const ROW_GROUP_ROWS = 1 << 20;
/** Rows are encoded so many at a time, and pages end only between two such steps. */
const STEP = { rows: 8192, bytes: 2 << 20 };
/** How many of one file's row groups are compressed while the next one fills. */
const GROUPS_IN_FLIGHT = 2;

export interface ParquetWriteOptions {
  /** The default is snappy. */
  readonly compression?: ParquetCompression | undefined;
  readonly metadata?: Readonly<Record<string, string>> | undefined;
  /** The size of a row group's rows in memory. */
  readonly rowGroupBytes?: number | undefined;
}

export interface WrittenParquet {
  readonly size: number;
  readonly rows: number;
  /** One for each leaf, in the file's order. */
  readonly columns: readonly ColumnStatistics[];
  /** How many NaNs each leaf holds. A footer does not say, so it is absent for a file of another writer. */
  readonly nans?: readonly number[] | undefined;
  /** Where each row group starts. */
  readonly splitOffsets: readonly number[];
}

/**
 * Writes one file. Rows are encoded as they come, and each row group is compressed by itself, on a thread once there is
 * enough to do, so memory does not grow with the file. Calls must not overlap. After a failure, call `abort`.
 *
 * The encoder is our own because it reads values where they lie: a row that a join repeats is hashed once, and a
 * partition's rows are never gathered. A library would need them all copied out, and then into WebAssembly.
 */
export class ParquetWriter {
  readonly #file: OutputFile;
  readonly #fields: readonly StoredField[];
  readonly #options: ParquetWriteOptions;
  readonly #compressing: Promise<RowGroup>[] = [];
  readonly #footer: FileFooter;
  readonly #nans: number[];
  /** The row group that is filling, with the size that its rows had in memory. */
  #filling: { readonly chunks: readonly ColumnChunk[]; rows: number; bytes: number } | undefined;
  #rows = 0;
  #end: number = MAGIC.length;

  /** Refuses types that Parquet cannot hold. It touches nothing until a row group is full. */
  constructor(storage: Storage, location: string, fields: readonly ParquetField[], options: ParquetWriteOptions = {}) {
    this.#fields = storedFields(fields);
    this.#file = new OutputFile(storage, location);
    this.#footer = new FileFooter(this.#fields);
    this.#options = options;
    this.#nans = this.#fields.flatMap(leavesOf).map(() => 0);
  }

  /** Finishes many files, a few at a time, so that they are encoded in parallel. */
  static async finishAll(writers: readonly ParquetWriter[]): Promise<WrittenParquet[]> {
    const started: Promise<WrittenParquet>[] = [];
    const finish = (writer: ParquetWriter): Promise<WrittenParquet> => {
      const finishing = writer.finish();
      started.push(finishing);
      return finishing;
    };
    const written: WrittenParquet[] = [];
    try {
      for await (const file of inOrder(writers, finish, 16)) written.push(file);
    } finally {
      await Promise.allSettled(started);
    }
    return written;
  }

  /** The memory that waiting rows take. A caller with many open files bounds the sum with `flush`. */
  get bufferedBytes(): number {
    return this.#filling?.chunks.reduce((sum, chunk) => sum + chunk.heldBytes, 0) ?? 0;
  }

  /** The size of the row groups that have been written so far. */
  get writtenBytes(): number {
    return this.#end;
  }

  /** The batch has the fields' columns, by position. */
  add(batch: RecordBatch): Promise<void> {
    return this.addRows(asIndexed(batch), allRows(batch.numRows));
  }

  /** Adds these rows of the batch, in this order. */
  async addRows(batch: IndexedBatch, rows: Int32Array): Promise<void> {
    const [limit, sizes] = [this.#options.rowGroupBytes ?? ROW_GROUP_BYTES, rowBytes(batch)];
    for (let start = 0; start < rows.length; ) {
      this.#filling ??= {
        chunks: this.#fields.flatMap(leavesOf).map((leaf) => new ColumnChunk(leaf)),
        rows: 0,
        bytes: 0,
      };
      const group = this.#filling;
      const most = rows.subarray(start, start + Math.min(STEP.rows, ROW_GROUP_ROWS - group.rows));
      const { count, bytes } = firstToFill(most, sizes, Math.min(STEP.bytes, limit - group.bytes));
      let leaf = 0;
      shred(this.#fields, batch.columns, most.subarray(0, count), (data, entries) =>
        group.chunks[leaf++]?.add(data, entries),
      );
      start += count;
      this.#rows += count;
      group.rows += count;
      group.bytes += bytes;
      if (group.bytes < limit && group.rows < ROW_GROUP_ROWS) continue;
      this.#endGroup();
      await this.#drain(GROUPS_IN_FLIGHT);
    }
  }

  /** Writes the waiting rows as a row group. */
  async flush(): Promise<void> {
    this.#endGroup();
    await this.#drain(0);
  }

  async finish(): Promise<WrittenParquet> {
    this.#endGroup();
    await this.#drain(1);
    const [last] = this.#compressing.splice(0);
    const pages = last ? this.#place(await last) : this.#footer.starts.length === 0 ? [MAGIC] : [];
    const footer = this.#footer.encode(this.#rows, this.#nans, this.#options.metadata);
    return {
      size: await this.#file.close(concatBytes([...pages, footer])),
      rows: this.#rows,
      columns: this.#footer.statistics,
      nans: this.#nans,
      splitOffsets: this.#footer.starts,
    };
  }

  /** Leaves no file, even after `finish`. */
  async abort(): Promise<void> {
    this.#filling = undefined;
    await this.#file.abort();
  }

  #endGroup(): void {
    if (this.#filling === undefined) return;
    const chunks = this.#filling.chunks.map((chunk) => chunk.finish());
    for (const [leaf, { nans }] of chunks.entries()) this.#nans[leaf] = (this.#nans[leaf] ?? 0) + nans;
    const group = rowGroupOf(chunks, this.#filling.rows, this.#options.compression ?? "snappy");
    // A failure is met when this row group's turn comes.
    group.catch(() => {});
    this.#compressing.push(group);
    this.#filling = undefined;
  }

  async #drain(leaving: number): Promise<void> {
    for (const group of this.#compressing.splice(0, Math.max(this.#compressing.length - leaving, 0))) {
      await this.#file.write(concatBytes(this.#place(await group)));
    }
  }

  /** Takes the row group into this file, and returns the bytes to append. */
  #place({ metadata, parts }: RowGroup): readonly Uint8Array[] {
    this.#footer.add(metadata, this.#end);
    this.#end += parts.reduce((sum, part) => sum + part.length, 0);
    return this.#footer.starts.length === 1 ? [MAGIC, ...parts] : parts;
  }
}

/** How many of the rows it takes to reach a size, and what they come to. It is at least one. */
function firstToFill(rows: Int32Array, sizes: Float64Array, wanted: number): { count: number; bytes: number } {
  let count = 0;
  let bytes = 0;
  do bytes += sizes[rows[count++] ?? 0] ?? 0;
  while (count < rows.length && bytes < wanted);
  return { count, bytes };
}
