import type { Expression } from "@sluice/sql";
import { CHUNK_ROWS } from "../polars/frame.ts";

const FIRST_ROWS = 2048;
const FEWEST_ROWS = 64;
const GROWTH_BYTES = 16 * 2 ** 20;

export function mayGrow({ kind, type }: Expression): boolean {
  return kind !== "column" && ["string", "binary", "array", "map", "struct"].includes(type.kind);
}

/**
 * How many rows to compute at a time, where an expression such as `repeat` or `sequence` may make far more than it reads.
 * Memory is checked only between chunks, so a few rows are tried first, and each slice sizes the next.
 */
export class SliceSize {
  rows: number = FIRST_ROWS;

  /** Notes that so many rows grew by so many bytes. */
  learn(rows: number, bytes: number): void {
    const fitting = Math.floor((rows * GROWTH_BYTES) / Math.max(bytes, 1));
    this.rows = Math.max(FEWEST_ROWS, Math.min(fitting, 2 * CHUNK_ROWS));
  }
}
