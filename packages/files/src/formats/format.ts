import type {
  Dataset,
  DeclaredSchema,
  IndexedBatch,
  Logger,
  MalformedRecord,
  NativeSource,
  ParquetOffer,
  Predicate,
  Schema,
  SourceRequest,
  Sql,
} from "@sluice/core";
import type { Storage } from "@sluice/storage";
import type { RecordBatch } from "apache-arrow";
import type { SinkOptions, SourceOptions } from "../options.ts";

/** A file as a listing found it. The same object stands for it for as long as it is unchanged. */
export interface InputFile {
  readonly storage: Storage;
  readonly location: string;
  readonly size: number;
}

export interface Settings<Options> {
  readonly options: Options;
  readonly conventions: Dataset["conventions"];
  readonly log: Logger;
  readonly onGuess?: SourceRequest["onGuess"];
}

export interface FileScan {
  /** The dataset's columns, less those that come from folder names. */
  readonly schema: Schema;
  /** The user's schema, if `schema` comes from one. */
  readonly declared: DeclaredSchema | undefined;
  readonly columns: Schema;
  readonly filter: Predicate | undefined;
  readonly onMalformed: ((record: MalformedRecord) => void) | undefined;
}

export interface NativeRead {
  /** The dataset's columns, less those that come from folder names. */
  readonly schema: Schema;
  readonly declared: DeclaredSchema | undefined;
  /** Every read of the files needs these options, beside its own. */
  readonly place: Pick<NativeSource, "paths" | "options">;
  /** Whether malformed records are to be set aside, and not to stop the run. */
  readonly setsAside: boolean;
}

export interface FormatReader {
  /** There is at least one file. */
  infer(files: readonly InputFile[]): Promise<Schema>;
  read(file: InputFile, scan: FileScan): AsyncIterable<RecordBatch>;
  /** An embedded engine may read Parquet files by itself. */
  readonly isParquet?: boolean;
  /** Only where Spark's reader would give exactly the same rows. A `select` has one expression for each column. */
  native?(files: readonly InputFile[], read: NativeRead): Promise<NativeSource | undefined>;
}

/** One file being written. Calls do not overlap. */
export interface FileWriter {
  /** The memory that `flush` would free. */
  readonly bufferedBytes: number;
  readonly writtenBytes: number;
  add(batch: RecordBatch): Promise<void>;
  /** For a writer that reads rows where they lie, so that they need not be copied out first. */
  addRows?(batch: IndexedBatch, rows: Int32Array): Promise<void>;
  /** For a format that has a `parquetCompression`. */
  addEncoded?: ParquetOffer["take"];
  flush(): Promise<void>;
  finish(): Promise<unknown>;
  abort(): Promise<void>;
}

/** How Spark's writer of the same name makes files that hold the same values as ours. */
export interface NativeWrite {
  readonly options: Readonly<Record<string, string>>;
  /** What to give it for each column, if not the column itself. */
  readonly values?: readonly Sql[];
}

export interface FormatWriter {
  readonly native?: NativeWrite | undefined;
  /** Present if its writers take rows from a `ParquetOffer`. */
  readonly parquetCompression?: ParquetOffer["compression"];
  /** Of a part file, with its dot. */
  readonly extension: string;
  /** Whether files with different columns can share a folder without confusing its readers. */
  readonly selfDescribing: boolean;
  /** With `before`, the new file starts with that one's rows. */
  create(storage: Storage, location: string, before?: InputFile): Promise<FileWriter>;
}

export interface Format {
  reader(settings: Settings<SourceOptions>): Promise<FormatReader>;
  /** Refuses a schema or an option that the format cannot honour. */
  writer?(schema: Schema, settings: Settings<SinkOptions> & { readonly forPeople: boolean }): Promise<FormatWriter>;
}
