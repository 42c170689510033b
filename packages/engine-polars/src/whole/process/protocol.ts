import type { LazyPlan, Portioned } from "../../polars/lazy-plan.ts";

/** The descriptor under which the plan process has the temporary file that results pass through. */
export const RESULT_FILE = 3;

/** The plan process takes one request at a time. */
export interface PlanRequest {
  readonly plan: LazyPlan | Portioned;
  /** Plans whose first value, an integer, is wanted too. They run in order. */
  readonly probes: readonly LazyPlan[];
  /** The columns of `plan` to send. */
  readonly columns: readonly { readonly name: string; readonly nested: boolean }[];
  readonly encoding: Encoding | undefined;
  /** The most rows and bytes that one piece of the result may have. */
  readonly piece: { readonly rows: number; readonly bytes: number };
  /** Where in the file to write the result. */
  readonly position: number;
  /** The process ends itself if its memory passes this many bytes. */
  readonly memory: number;
}

/** Asks for the pieces of a result as Parquet files. Expressions are in the JSON form of `dsl.ts`. */
export interface Encoding {
  readonly compression: string;
  /** What to store for each column. */
  readonly columns: readonly string[];
  /** A piece is not encoded if one of these is true for any of its rows, since Polars' statistics do not count NaNs. */
  readonly nans: readonly string[];
  /** Nor is a smaller piece, which would be too small a row group. */
  readonly leastBytes: number;
}

export interface ProbeResult {
  readonly value: number;
  readonly milliseconds: number;
}

/** Some bytes of the file. */
export interface Place {
  readonly position: number;
  readonly size: number;
}

/** Some rows of a result: an Arrow IPC stream for each column, or one Parquet file. */
export type ResultPiece = { readonly rows: number } & (
  | { readonly columns: readonly Place[] }
  | { readonly parquet: Place }
);

/** `memory` is what the process holds afterwards, in bytes. */
export type PlanReply = { readonly memory: number } & (
  | { readonly pieces: readonly ResultPiece[]; readonly probes: readonly ProbeResult[]; readonly end: number }
  | { readonly failure: string }
);
