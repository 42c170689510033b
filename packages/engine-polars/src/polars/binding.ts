import { createRequire } from "node:module";

/**
 * The slice of nodejs-polars' native module that the engine uses. Its JavaScript wrapper adds nothing that we need, and
 * reads schemas in ways that panic.
 */
export interface Binding {
  readonly JsExpr: { deserialize(json: Buffer, format: "json"): NativeExpr };
  readonly JsDataFrame: new (columns: readonly NativeSeries[]) => NativeFrame;
  readonly JsSeries: {
    newUint32Array(name: string, values: Uint32Array): NativeSeries;
    newInt32Array(name: string, values: Int32Array): NativeSeries;
    newFloat64Array(name: string, values: Float64Array): NativeSeries;
  };
  readIpcStream(stream: Buffer, options: object): NativeFrame;
  readonly JsLazyFrame: { deserialize(json: Buffer, format: "json"): NativeLazyFrame };
  scanParquet(path: string, options: object): NativeLazyFrame;
  concatLf(
    inputs: readonly NativeLazyFrame[],
    how: "vertical",
    rechunk: boolean,
    parallel: boolean,
    toSupertypes: boolean,
    keepOrder: boolean,
  ): NativeLazyFrame;
  col(name: string): NativeExpr;
}

export interface NativeExpr {
  serialize(format: "json"): Buffer;
}

export interface NativeSeries {
  readonly name: string;
  len(): number;
  clone(): NativeSeries;
  rename(name: string): void;
  slice(offset: number, length: number): NativeSeries;
  takeWithSeries(rows: NativeSeries): NativeSeries;
  estimatedSize(): number;
  /** Panics on a null, and on any type but a plain number. */
  toTypedArray(): unknown;
}

export interface NativeFrame {
  readonly height: number;
  readonly columns: readonly string[];
  column(name: string): NativeSeries;
  select(names: readonly string[]): NativeFrame;
  getColumns(): NativeSeries[];
  vstackMut(other: NativeFrame): void;
  rechunk(): NativeFrame;
  slice(offset: number, length: number): NativeFrame;
  /** A frame for each value of the columns. Rows keep their order within it. */
  partitionBy(names: readonly string[], ordersFrames: boolean, keepsColumns: boolean): NativeFrame[];
  lazy(): NativeLazyFrame;
  writeParquet(target: { write(part: Buffer): void }, compression: string): void;
  writeIpcStream(target: { write(part: Buffer): void }, compression: "uncompressed"): void;
}

export interface NativeLazyFrame {
  select(expressions: readonly NativeExpr[]): NativeLazyFrame;
  withColumns(expressions: readonly NativeExpr[]): NativeLazyFrame;
  slice(offset: number, length: number): NativeLazyFrame;
  groupby(keys: readonly NativeExpr[], keepOrder: boolean): { agg(values: readonly NativeExpr[]): NativeLazyFrame };
  filter(predicate: NativeExpr): NativeLazyFrame;
  sort(column: string, descending: boolean, nullsLast: boolean, stable: boolean): NativeLazyFrame;
  withRowIndex(name: string, offset: number): NativeLazyFrame;
  explode(columns: readonly NativeExpr[]): NativeLazyFrame;
  join(
    right: NativeLazyFrame,
    leftKeys: readonly NativeExpr[],
    rightKeys: readonly NativeExpr[],
    allowParallel: boolean,
    forceParallel: boolean,
    how: string,
    suffix: string,
    mergeKeys: boolean,
  ): NativeLazyFrame;
  serialize(format: "json"): Buffer;
  optimizationToggle(
    typeCoercion: boolean,
    predicatePushdown: boolean,
    projectionPushdown: boolean,
    simplifyExpressions: boolean,
    slicePushdown: boolean,
    commonSubplans: boolean,
    commonSubexpressions: boolean,
    streaming: boolean,
  ): NativeLazyFrame;
  collect(): Promise<NativeFrame>;
  collectSync(engine: "in-memory"): NativeFrame;
}

let loaded: Binding | undefined;

/** Loads Polars on first use, so that checking a pipeline never pays for it. */
export function polars(): Binding {
  loaded ??= load();
  return loaded;
}

/** Polars' own loader has Node write a whole diagnostic report to learn which libc this is, so glibc is tried first. */
function load(): Binding {
  const loader = createRequire(import.meta.url).resolve("nodejs-polars/bin/native-polars.js");
  const require = createRequire(loader);
  try {
    return require(`nodejs-polars-${process.platform}-${process.arch}-gnu`);
  } catch {
    return require(loader);
  }
}
