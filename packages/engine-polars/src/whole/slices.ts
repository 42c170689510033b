import type { Plan, Scan } from "@sluice/sql";
import type { FileRange } from "./parquet-input.ts";

const SAMPLE_ROWS = 16_384;

/** Slices of about `bytes` each. With `startsSmall` the first ones are smaller, so that a LIMIT reads little. */
export function* slicesOf(ranges: readonly FileRange[], bytes: number, startsSmall = false): Generator<FileRange[]> {
  let [slice, size, given]: [FileRange[], number, number] = [[], 0, startsSmall ? 0 : bytes];
  for (const range of ranges) {
    // Polars reads a row group's pages again for each piece of it, so only a very large one is cut.
    const step = Math.ceil(range.rows / Math.max(1, Math.floor(range.bytes / (2 * bytes))));
    for (let done = 0; done < range.rows; done += step) {
      const rows = Math.min(step, range.rows - done);
      const piece = { ...range, start: range.start + done, rows, bytes: (range.bytes * rows) / range.rows };
      slice.push(piece);
      size += piece.bytes;
      if (size < Math.min(bytes, given)) continue;
      yield slice;
      [slice, size, given] = [[], 0, given + size + 1];
    }
  }
  if (slice.length > 0) yield slice;
}

/** The start of a scan, for a guess at what all its rows are like. */
export function sampleOf(ranges: readonly FileRange[]): FileRange[] {
  let wanted = SAMPLE_ROWS;
  return ranges.flatMap((range) => {
    const rows = Math.min(range.rows, wanted);
    wanted -= rows;
    return rows > 0 ? [{ ...range, rows }] : [];
  });
}

/** The one scan that the plan only filters and projects, if that is all it does. */
export function slicedScan(plan: Plan): Scan | undefined {
  if (plan.kind === "scan") return plan;
  if (plan.kind === "view") return slicedScan(plan.definition.plan);
  return plan.kind === "project" || plan.kind === "filter" ? slicedScan(plan.input) : undefined;
}
