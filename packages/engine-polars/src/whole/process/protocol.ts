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
  /** The most rows and bytes that one piece of the result may have. */
  readonly piece: { readonly rows: number; readonly bytes: number };
  /** Where in the file to write the result. */
  readonly position: number;
  /** The process ends itself if its memory passes this many bytes. */
  readonly memory: number;
}

export interface ProbeResult {
  readonly value: number;
  readonly milliseconds: number;
}

/** Some rows of a result. Each column is an Arrow IPC stream of its own, at this place in the file. */
export interface ResultPiece {
  readonly rows: number;
  readonly columns: readonly { readonly position: number; readonly size: number }[];
}

/** `memory` is what the process holds afterwards, in bytes. */
export type PlanReply = { readonly memory: number } & (
  | { readonly pieces: readonly ResultPiece[]; readonly probes: readonly ProbeResult[]; readonly end: number }
  | { readonly failure: string }
);
