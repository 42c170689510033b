import { codeOf, type IndexedBatch, isRecord, messageOf, SluiceError } from "@sluice/core";
import { OutputFile, type Storage } from "@sluice/storage";
import type { RecordBatch } from "apache-arrow";
import { concatBytes } from "../bytes/concat-bytes.ts";
import { allRows, asIndexed, rowBytes } from "../columns/indexed.ts";
import { inOrder, THREADS } from "../workers/pool.ts";
import { isMemoryShort } from "../workers/short-memory.ts";
import type { ParquetCompression } from "./compression.ts";
import { UNENCODABLE } from "./encode/column-buffers.ts";
import { FileFooter } from "./encode/file-footer.ts";
import { foreignGroups } from "./encode/foreign-groups.ts";
import { firstToFill, leavesOf } from "./encode/group-encoder.ts";
import type { RowGroup } from "./encode/row-group.ts";
import { type StoredField, storedFields } from "./encode/schema.ts";
import type { ParquetField } from "./field.ts";
import { FillingGroup } from "./filling-group.ts";
import { MAGIC } from "./footer.ts";
import type { ColumnStatistics } from "./statistics.ts";

const ROW_GROUP_BYTES = 16 << 20;
const ROW_GROUP_ROWS = 1 << 20;
const THREAD_GROUP_BYTES = 4 << 20;
/** How many of one file's row groups are encoded and compressed while the next one fills. */
const GROUPS_IN_FLIGHT = Math.min(Math.max(THREADS, 2), 4);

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
 * Writes one file. Each row group is encoded and compressed by itself, on a thread once there is enough to do, so
 * memory does not grow with the file. Calls must not overlap. After a failure, call `abort`.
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
  #filling: FillingGroup | undefined;
  #lastGroupBytes = 0;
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
    return this.#filling?.heldBytes ?? 0;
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
      // Threads repay their start only in a file of several large row groups.
      this.#filling ??= new FillingGroup(
        this.#fields,
        THREADS > 1 && !isMemoryShort() && this.#lastGroupBytes >= THREAD_GROUP_BYTES,
      );
      const group = this.#filling;
      const most = rows.subarray(start, start + ROW_GROUP_ROWS - group.rows);
      const { count, bytes } = firstToFill(most, sizes, limit - group.bytes);
      try {
        group.add(batch, most.subarray(0, count), bytes);
      } catch (error) {
        throw explained(error);
      }
      start += count;
      this.#rows += count;
      if (group.bytes < limit && group.rows < ROW_GROUP_ROWS) continue;
      this.#endGroup();
      await this.#drain(GROUPS_IN_FLIGHT);
    }
  }

  /** Adds the rows of the file that a `ParquetOffer` was given. It must be in this writer's compression. */
  async addEncoded(file: Buffer, rows: number): Promise<void> {
    this.#endGroup();
    this.#compressing.push(...foreignGroups(file, this.#fields).map((group) => Promise.resolve(group)));
    this.#rows += rows;
    await this.#drain(0);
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
    this.#lastGroupBytes = this.#filling.bytes;
    const group = this.#filling.finish(this.#options.compression ?? "snappy").catch((error: unknown) => {
      throw explained(error);
    });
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
  #place({ metadata, parts, nans }: RowGroup): readonly Uint8Array[] {
    for (const [leaf, count] of nans.entries()) this.#nans[leaf] = (this.#nans[leaf] ?? 0) + count;
    this.#footer.add(metadata, this.#end);
    this.#end += parts.reduce((sum, part) => sum + part.length, 0);
    return this.#footer.starts.length === 1 ? [MAGIC, ...parts] : parts;
  }
}

/** The encoder cannot make a `SluiceError` itself, since it also runs on threads, which do not load core. */
function explained(error: unknown): unknown {
  if (codeOf(error) !== UNENCODABLE) return error;
  const remedy = isRecord(error) && typeof error.remedy === "string" ? error.remedy : undefined;
  return new SluiceError("data", messageOf(error), { remedy });
}
