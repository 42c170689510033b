import type { Data, RecordBatch } from "apache-arrow";
import type { ZodType } from "zod";
import type { Field, Schema } from "../types/data-type.ts";
import type { Sql } from "../types/sql.ts";
import type { Value } from "../types/value.ts";
import type { Context } from "./context.ts";
import type { DatasetReference } from "./dataset.ts";
import type { Dialect } from "./dialect.ts";
import type { HostFunction } from "./host-function.ts";

/**
 * Runs Spark SQL (4.1, ANSI off, UTC) over named relations. It gives Spark's answer, or throws an `unsupported` error
 * that names what it lacks.
 */
export interface Engine {
  readonly name: string;
  /** The keys under `engines.NAME` in sluice.yaml. */
  readonly settings?: ZodType;
  readonly dialect: Dialect;
  /** Must be cheap: a run opens a session to check its plan, and then one for each batch. */
  open(request: SessionRequest, context: Context): Promise<Session>;
}

export interface SessionRequest {
  /** What `current_timestamp()` returns throughout, so that a replayed batch gives the same rows. */
  readonly now: Date;
  /** Spark settings from the pipeline. An engine refuses one that would change results and that it cannot honour. */
  readonly sparkConf: Readonly<Record<string, string>>;
  /** Called for an address, or a table name that is no view. Nothing means that there is no such table. */
  resolveTable(table: DatasetReference): Promise<Relation | undefined>;
  /** Called for a function name, in lower case, that Spark does not have. */
  resolveFunction(name: string): Promise<HostFunction | undefined>;
}

/**
 * A scope of view names, matched without regard to case. Only `Rows.batches` and `export` read data. A query's names
 * are bound when it is given, so defining a name again does not change the views that were built on the old one.
 */
export interface Session {
  attach(name: string, relation: Relation): Promise<void>;
  /** Names a query, after resolving and typing all of it. */
  define(name: string, query: Sql, options?: ViewOptions): Promise<Schema>;
  query(query: Sql): Promise<Rows>;
  /** The plan that `query` would run, for people. */
  explain(query: Sql, output?: ExplainedOutput): Promise<string>;
  /** What is known of the steps that have been computed so far. */
  statistics(): readonly StepStatistics[];
  /**
   * Present on an engine that writes by itself. It runs the query into the target and returns the number of rows, or
   * nothing, having written nothing, if it cannot reach the target or may not write there.
   */
  export?(query: Sql, target: NativeTarget): Promise<number | undefined>;
  /** Stops work in progress and frees everything. */
  close(): Promise<void>;
}

export interface ViewOptions {
  /** The pipeline step that this view is: its rows are counted, and warnings about it carry this name. */
  readonly step?: string;
  /** The step that this view is a part of, for warnings alone. */
  readonly partOf?: string;
  /** Several queries will read the view. It is computed once, and they all see the same rows. */
  readonly keep?: boolean;
}

/** The output that a query is for, so that an engine with `export` can say which way its rows go. */
export interface ExplainedOutput {
  readonly name: string;
  readonly target: NativeTarget | undefined;
}

export interface StepStatistics {
  readonly step: string;
  readonly rows: number;
  readonly milliseconds: number;
}

/** A query's result. */
export interface Rows {
  readonly schema: Schema;
  /** Runs the query. Batches have `arrowType`'s layout. Leaving the loop early stops the work. */
  batches(offer?: ParquetOffer): AsyncIterable<RecordBatch>;
  /**
   * Instead of `batches`: the same rows, without copying the values that a join or an explode repeats. Whoever wraps
   * `batches` must wrap this too, or leave it out.
   */
  readonly indexedBatches?: ((offer?: ParquetOffer) => AsyncIterable<IndexedBatch>) | undefined;
}

/**
 * A sink's offer to take rows as Parquet, for an engine that encodes them faster than it hands them over. The engine may
 * ignore it, or use it for any of the rows.
 * @internal
 */
export interface ParquetOffer {
  readonly compression: "uncompressed" | "snappy" | "gzip" | "brotli" | "zstd" | "lz4";
  /**
   * Is called in place of a batch, between the batches before and after it. The file has the columns by position, all flat
   * and optional, in the physical types that Sluice's own writer gives them, and with no NaN.
   */
  take(file: Buffer, rows: number): Promise<void>;
}

export interface IndexedBatch {
  readonly length: number;
  readonly columns: readonly IndexedColumn[];
}

export interface IndexedColumn {
  /** In `arrowType`'s layout. With `indices`, it may hold values that no row has. */
  readonly values: Data;
  /** For each row, its place in `values`, or -1 for null. Absent if `values` are the rows. */
  readonly indices?: Int32Array | undefined;
}

/** Rows that an engine can read any number of times, and get the same each time. */
export interface Relation {
  readonly schema: Schema;
  /**
   * For rows that come from files: Spark's hidden struct `_metadata`, with `file_path` and the other facts about each
   * row's file. It is not a part of `schema`, but `scan` returns it when it is requested.
   */
  readonly fileMetadata?: Field | undefined;
  /** Batches of exactly `request.columns`, in `arrowType`'s layout. `projectBatch` narrows a wider batch. */
  scan(request: ScanRequest): AsyncIterable<RecordBatch>;
  /** How an engine can read exactly the same rows by itself, where that is possible. */
  native?(request?: NativeRequest): Promise<NativeSource | undefined>;
  /**
   * The Parquet files on this machine that hold the rows of `scan(request)`, in the same order, so that an embedded
   * engine can read them by itself. Files that cannot satisfy the filter may be left out. It returns nothing if a file
   * is remote, or if any row of a file has been deleted. It need not open the files: the engine checks their columns'
   * types, and calls `scan` instead if it cannot read them.
   */
  parquetFiles?(request: ScanRequest): Promise<ParquetFiles | undefined>;
}

export interface ParquetFiles {
  readonly files: readonly {
    /** An absolute path. */
    readonly path: string;
    /** One entry for each of the request's columns. */
    readonly columns: readonly {
      /** The column's name or Parquet field id in this file. Absent for a partition column, which is not stored. */
      readonly stored?: string | number | undefined;
      /** The value in every row if the file does not store the column. The default is null. */
      readonly otherwise?: Value | undefined;
    }[];
  }[];
  /** Throws if a file has changed since the relation was made. The engine calls it after reading. */
  verify?(): Promise<void>;
}

export interface NativeRequest {
  /** @deprecated No engine gives this hint any more. One that reads local Parquet files calls `Relation.parquetFiles`. */
  readonly localParquet?: boolean;
}

export interface ScanRequest {
  /** The relation's schema, less the columns and nested fields that nothing uses. It may be empty. */
  readonly columns: Schema;
  /** A hint: rows for which it is not true may be left out. The engine applies it again. */
  readonly filter?: Predicate | undefined;
}

/** A condition on top-level columns, with values of the column's own type and never null. */
export type Predicate =
  | { readonly kind: "and" | "or"; readonly operands: readonly Predicate[] }
  | { readonly kind: "=" | "<" | "<=" | ">" | ">="; readonly column: string; readonly value: Value }
  | { readonly kind: "in"; readonly column: string; readonly values: readonly Value[] }
  | { readonly kind: "is-null" | "is-not-null"; readonly column: string };

/** A read in the terms of Spark's `DataFrameReader`. */
export interface NativeSource {
  readonly format: string;
  readonly paths: readonly string[];
  readonly options: Readonly<Record<string, string>>;
  /** The schema to give the reader, for formats that take one. */
  readonly schema?: Schema;
  /** Select expressions that turn the reader's columns into the relation's, where they differ. */
  readonly select?: readonly Sql[];
  /**
   * For data that Spark reads as we do only if it is regular. The engine runs this first, and uses `scan` if any row
   * meets the condition. `why` is for the user.
   */
  readonly unless?: { readonly source: NativeSource; readonly where: Sql; readonly why: string };
  /** Throws if the data has changed since the relation was made. The engine calls it after reading. */
  verify?(): Promise<void>;
}

/** A write in the terms of Spark's `DataFrameWriter`, to a place that readers do not see until the sink commits. */
export interface NativeTarget {
  readonly format: string;
  readonly path?: string;
  readonly options: Readonly<Record<string, string>>;
  readonly partitionBy?: readonly string[];
  /** The sink has made the place, empty. Otherwise it must not exist. */
  readonly appends?: boolean;
  /** A hint: Parquet field ids to give top-level columns, by name. */
  readonly fieldIds?: ReadonlyMap<string, number>;
}

declare module "./context.ts" {
  interface Contributions {
    engine: Engine;
    hostFunction: HostFunction;
  }
}
