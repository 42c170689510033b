import { columnBytes, concatBatches, constantColumn } from "@sluice/codecs/columns";
import {
  childOf,
  type DeclaredSchema,
  type MalformedRecord,
  makeBatch,
  type NativeSource,
  type ParquetFiles,
  type ReadOptions,
  type Relation,
  type ScanRequest,
  type Schema,
} from "@sluice/core";
import { localPath, nativeFiles } from "@sluice/storage";
import type { RecordBatch } from "apache-arrow";
import type { FormatReader, Settings } from "../formats/format.ts";
import type { SourceOptions } from "../options.ts";
import { changedWhileRead } from "./arrivals.ts";
import { FILE_METADATA, fileMetadataValue } from "./file-metadata.ts";
import { type DataFile, stampOf } from "./listing.ts";
import { nativePartitions } from "./native-partitions.ts";
import { fileUrl, partitionValue } from "./path-columns.ts";

/** The batches of small files are joined until they reach one of these. */
const [SMALL_ROWS, SMALL_BYTES] = [4096, 2 << 20];
const LARGE_FILE_BYTES = 16 << 20;

export interface FileSet {
  readonly files: readonly DataFile[];
  /** Absent if there are no files. */
  readonly format: FormatReader | undefined;
  /** The columns that are null in a file, without being looked for in it. */
  readonly unread: ReadonlyMap<DataFile, readonly string[]> | undefined;
  readonly declared: DeclaredSchema | undefined;
  readonly settings: Settings<SourceOptions>;
  readonly signal: AbortSignal;
}

export class FileRelation implements Relation {
  readonly schema: Schema;
  readonly fileMetadata: Relation["fileMetadata"] = FILE_METADATA;
  readonly #set: FileSet;
  readonly #onMalformed: ReadOptions["onMalformed"];

  constructor(schema: Schema, set: FileSet, { onMalformed }: ReadOptions) {
    this.schema = schema;
    this.#set = set;
    this.#onMalformed = onMalformed;
  }

  async *scan(request: ScanRequest): AsyncGenerator<RecordBatch> {
    let small: RecordBatch[] = [];
    let [rows, bytes] = [0, 0];
    function* joined(): Generator<RecordBatch> {
      yield* small.length > 1 ? [concatBatches(small, request.columns)] : small;
      [small, rows, bytes] = [[], 0, 0];
    }
    for (const file of this.#set.files) {
      for await (const batch of this.#read(file, request)) {
        this.#set.signal.throwIfAborted();
        const size = columnBytes(batch.data);
        const isLarge = file.size >= LARGE_FILE_BYTES || batch.numRows >= SMALL_ROWS || size >= SMALL_BYTES;
        if (isLarge) yield* joined();
        small.push(batch);
        [rows, bytes] = [rows + batch.numRows, bytes + size];
        if (isLarge || rows >= SMALL_ROWS || bytes >= SMALL_BYTES) yield* joined();
      }
    }
    yield* joined();
  }

  async native(): Promise<NativeSource | undefined> {
    const { files, format, declared, settings } = this.#set;
    const place = nativeFiles(files);
    if (place === undefined || settings.options.filePathColumn !== undefined) return undefined;
    const partitions = nativePartitions(this.schema, files, place.paths);
    if (partitions === undefined) return undefined;
    const setsAside = this.#onMalformed !== undefined || settings.options.mode === "DROPMALFORMED";
    const source = await format?.native?.(files, {
      schema: partitions.stored,
      declared,
      place,
      setsAside,
    });
    return source && { ...partitions.around(source), verify: () => this.#verify() };
  }

  async parquetFiles({ columns }: ScanRequest): Promise<ParquetFiles | undefined> {
    const { files, format, settings } = this.#set;
    if (!format?.isParquet) return undefined;
    const local = files.flatMap((file) => {
      const path = localPath(file.location);
      const placeOf = (field: Schema[number]): ParquetFiles["files"][number]["columns"][number] => {
        const otherwise = field.name === settings.options.filePathColumn ? fileUrl(file) : partitionValue(file, field);
        return otherwise === undefined ? { stored: field.name } : { otherwise };
      };
      return path ? [{ path, columns: columns.map(placeOf) }] : [];
    });
    return local.length === files.length ? { files: local, verify: () => this.#verify() } : undefined;
  }

  async #verify(): Promise<void> {
    for (const file of this.#set.files) await checkUnchanged(file);
  }

  async *#read(file: DataFile, { columns, filter }: ScanRequest): AsyncGenerator<RecordBatch> {
    const { format, declared, settings } = this.#set;
    const { filePathColumn, mode } = settings.options;
    const constants = new Map(
      this.schema.map((field) => [
        field.name,
        field.name === filePathColumn ? fileUrl(file) : partitionValue(file, field),
      ]),
    );
    for (const name of this.#set.unread?.get(file) ?? []) constants.set(name, null);
    const metadata = columns.find(({ name }) => name === FILE_METADATA.name && !constants.has(name));
    if (metadata) constants.set(metadata.name, fileMetadataValue(file, metadata));
    const isStored = ({ name }: Schema[number]): boolean => constants.get(name) === undefined;
    const dropped: { count: number; first?: MalformedRecord } = { count: 0 };
    const drop = (record: MalformedRecord): void => {
      dropped.count++;
      dropped.first ??= record;
    };
    const onMalformed = this.#onMalformed ?? (mode === "DROPMALFORMED" ? drop : undefined);
    const scan = {
      schema: this.schema.filter(isStored),
      columns: columns.filter(isStored),
      declared,
      filter,
      onMalformed,
    };
    // A batch is given out only after a look at the file that follows its reading, since the reader may stop at any one.
    let unchecked: RecordBatch | undefined;
    try {
      for await (const { data, numRows } of format?.read(file, scan) ?? []) {
        let next = 0;
        const all = columns.map((field) =>
          isStored(field)
            ? childOf(data, next++)
            : constantColumn(constants.get(field.name) ?? null, field.type, numRows),
        );
        if (numRows === 0) continue;
        if (unchecked !== undefined) {
          await checkUnchanged(file);
          yield unchecked;
        }
        unchecked = makeBatch(columns, all, numRows);
      }
    } catch (error) {
      await checkUnchanged(file);
      throw error;
    }
    await checkUnchanged(file);
    if (unchecked !== undefined) yield unchecked;
    if (dropped.first !== undefined) {
      const { position, reason } = dropped.first;
      settings.log.warn(`malformed records dropped: ${dropped.count}. The first is at ${position}: ${reason}`, {
        file: file.location,
      });
    }
  }
}

async function checkUnchanged(file: DataFile): Promise<void> {
  const now = await file.storage.stat(file.location);
  if (now === undefined || stampOf(now) !== file.stamp || now.inode !== file.inode) throw changedWhileRead(file);
}
