import { type Expr, substitutedJson } from "./dsl.ts";

/**
 * A Polars plan as plain data, so that it can be sent to the process that runs it. Expressions are in the JSON form of
 * `dsl.ts`. A node may be the input of several others.
 */
export type LazyPlan =
  | { readonly kind: "scan"; readonly paths: readonly string[] }
  | { readonly kind: "select" | "withColumns"; readonly input: LazyPlan; readonly columns: readonly string[] }
  | { readonly kind: "filter"; readonly input: LazyPlan; readonly condition: string }
  | {
      readonly kind: "groupBy";
      readonly input: LazyPlan;
      readonly keys: readonly string[];
      readonly values: readonly string[];
    }
  | { readonly kind: "join"; readonly how: JoinKind; readonly left: JoinInput; readonly right: JoinInput }
  | { readonly kind: "union"; readonly inputs: readonly LazyPlan[] }
  | {
      readonly kind: "sort";
      readonly input: LazyPlan;
      readonly by: string;
      readonly nullsLast: boolean;
      readonly isStable: boolean;
    }
  | { readonly kind: "slice"; readonly input: LazyPlan; readonly offset: number; readonly length: number }
  | { readonly kind: "rowIndex"; readonly input: LazyPlan; readonly name: string }
  | { readonly kind: "explode"; readonly input: LazyPlan; readonly names: readonly string[] }
  | { readonly kind: "hold" | "count"; readonly input: LazyPlan }
  | { readonly kind: "bucket"; readonly exchange: Exchange; readonly index: number };

/** Rows that go through disk. The inputs have the same columns, and are computed one by one, when a bucket is first read. */
export interface Exchange {
  readonly inputs: readonly LazyPlan[];
  /** The column of UInt32 that has each row's bucket. Without it, every row is in bucket 0. */
  readonly by?: string;
}

/** A result that is computed a portion at a time, in this order. */
export interface Portioned {
  readonly portions: readonly LazyPlan[];
}

export type JoinKind = "inner" | "left" | "full" | "semi" | "anti";

export interface JoinInput {
  readonly input: LazyPlan;
  /** The names of the key columns. A null key matches nothing. */
  readonly keys: readonly string[];
}

/** Polars counts rows in 32 bits. */
export const MOST_ROWS = 2 ** 32 - 1;

const jsonOf = (values: readonly Expr[]): string[] => values.map(({ json }) => json);

/** Only `groupBy` and `join` give their rows in no particular order. */
export const lazy = {
  /** Parquet files that have the same columns, one after the other. */
  scan: (paths: readonly string[]): LazyPlan => ({ kind: "scan", paths }),
  select: (input: LazyPlan, columns: readonly Expr[]): LazyPlan => ({
    kind: "select",
    input,
    columns: jsonOf(columns),
  }),
  withColumns: (input: LazyPlan, columns: readonly Expr[]): LazyPlan =>
    columns.length === 0 ? input : { kind: "withColumns", input, columns: jsonOf(columns) },
  /** `columns` are put in place of those of their names in the condition. */
  filter: (input: LazyPlan, condition: Expr, columns?: ReadonlyMap<string, Expr>): LazyPlan => ({
    kind: "filter",
    input,
    condition: columns ? substitutedJson(condition, columns) : condition.json,
  }),
  /** Without keys there is always one row. */
  groupBy: (input: LazyPlan, keys: readonly Expr[], values: readonly Expr[]): LazyPlan =>
    keys.length === 0
      ? lazy.select(input, values)
      : { kind: "groupBy", input, keys: jsonOf(keys), values: jsonOf(values) },
  /** The two sides must share no column name. */
  join: (how: JoinKind, left: JoinInput, right: JoinInput): LazyPlan => ({ kind: "join", how, left, right }),
  union: (inputs: readonly LazyPlan[]): LazyPlan => (inputs.length === 1 && inputs[0]) || { kind: "union", inputs },
  /** Ascending. Rows that tie may come in any order. */
  sort: (input: LazyPlan, by: string, nullsLast = false): LazyPlan => ({
    kind: "sort",
    input,
    by,
    nullsLast,
    isStable: false,
  }),
  /** Ascending, by a column without nulls. Rows that tie keep their order. */
  stableSort: (input: LazyPlan, by: string): LazyPlan => ({
    kind: "sort",
    input,
    by,
    nullsLast: false,
    isStable: true,
  }),
  slice: (input: LazyPlan, offset: number, length: number): LazyPlan => ({ kind: "slice", input, offset, length }),
  /** Adds a column of UInt32 that numbers the rows from 0. */
  rowIndex: (input: LazyPlan, name: string): LazyPlan => ({ kind: "rowIndex", input, name }),
  /** A row for each item of the lists, which have equal lengths. A null or empty list gives one null. */
  explode: (input: LazyPlan, names: readonly string[]): LazyPlan => ({ kind: "explode", input, names }),
  /** Computes the input once and keeps it in memory, so that every reader sees the same rows in the same order. */
  hold: (input: LazyPlan): LazyPlan => (input.kind === "hold" ? input : { kind: "hold", input }),
  /** The number of rows, as one Float64. A `hold` that has been computed is not computed again for this. */
  count: (input: LazyPlan): LazyPlan => ({ kind: "count", input }),
  /** The rows keep the order that they have in the exchange's inputs. */
  bucket: (exchange: Exchange, index = 0): LazyPlan => ({ kind: "bucket", exchange, index }),
};
