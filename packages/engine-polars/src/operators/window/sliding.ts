import { isList, type Value } from "@sluice/core";
import type { AggregateCall } from "@sluice/sql";
import { isSummable, mayWrap, sumResult } from "../../lower/aggregates.ts";
import { comparable } from "../../lower/keys.ts";
import * as pl from "../../polars/dsl.ts";
import { Frame } from "../../polars/frame.ts";
import { type Slot, storageType } from "../../polars/storage-type.ts";
import type { BoundCall } from "../aggregate/group-states.ts";
import { firstRows } from "../aggregate/groups.ts";
import { reducerOf } from "../aggregate/reduce.ts";
import type { Scope } from "../operator.ts";
import type { Ranges } from "./layout.ts";
import { Counted } from "./positions.ts";
import { type Accumulator, runningOf } from "./running.ts";

/** How many values `reduce` may be given between two looks at the abort signal. */
const VALUES_A_TURN = 1 << 22;

type Sliding = (bound: BoundCall, frame: Frame, frames: Ranges) => Promise<Frame>;

/** An aggregate of each row's frame. */
export function slidingAggregate(bound: BoundCall, frame: Frame, frames: Ranges, scope: Scope): Promise<Frame> {
  return slidingOf(bound.call)?.(bound, frame, frames) ?? reduceFrames(bound, frame, frames, scope);
}

/** The aggregates that need not visit every row of every frame. */
function slidingOf(call: AggregateCall): Sliding | undefined {
  if (call.distinct || call.order?.length) return undefined;
  switch (call.name) {
    case "count":
      return async (bound, frame, frames) =>
        (await counts(bound, frame, frames)).select([pl.alias(pl.cast(pl.col("count"), "Int64"), bound.name)]);
    case "sum":
      return isSummable(call) && !mayWrap(call) ? sum : undefined;
    case "min":
    case "max":
      return extreme;
    case "first":
    case "last":
      return async ({ columns: { args, kept }, name }, frame, frames) => {
        const counted = await Counted.of(frame, call.ignoreNulls ? args.slice(0, 1) : [], kept);
        return frame
          .pick([[args[0]?.name ?? "", name]])
          .take(counted.nthOfEach(frames, call.name === "first" ? 1 : -1));
      };
    default:
      return undefined;
  }
}

async function counts({ columns }: BoundCall, frame: Frame, { starts, ends }: Ranges): Promise<Frame> {
  const counted = await Counted.of(frame, columns.args, columns.kept);
  return Frame.fromNumbers(
    "count",
    starts.map((start, row) => counted.count(start, ends[row] ?? 0)),
  );
}

const sum: Sliding = async (bound, frame, frames) => {
  const { type } = bound.call;
  const zero = pl.cast(pl.integer(0, "Int32"), storageType(type));
  const value = pl.coalesce(pl.cast(pl.col(bound.columns.args[0]?.name ?? ""), storageType(type)), zero);
  let totals: Frame;
  if (type.kind === "double") {
    totals = Frame.fromNumbers("total", floatSums((await frame.select([pl.alias(value, "v")])).float64("v"), frames));
  } else {
    // Integers are exact, so a frame's sum is the difference of two running sums, even if those wrap around.
    const running = await frame.select([pl.alias(pl.runningSum(value), "running")]);
    const upTo = (edges: Int32Array, name: string): Frame =>
      running.pick([["running", name]]).take(edges.map((edge) => edge - 1));
    const both = upTo(frames.ends, "end").beside(upTo(frames.starts, "start"));
    const total = pl.minus(pl.coalesce(pl.col("end"), zero), pl.coalesce(pl.col("start"), zero));
    totals = await both.select([pl.alias(total, "total")]);
  }
  const result = sumResult(type, pl.col("total"), pl.cast(pl.col("count"), "Int64"));
  return totals.beside(await counts(bound, frame, frames)).select([pl.alias(result, bound.name)]);
};

/** Adds each frame's values in order, as Spark does, going on from the last frame if it starts at the same row. */
function floatSums(values: Float64Array, { starts, ends }: Ranges): Float64Array {
  const sums = new Float64Array(values.length);
  for (let row = 0, next = 0, total = 0; row < sums.length; row++) {
    if (starts[row] !== starts[row - 1]) [next, total] = [starts[row] ?? 0, 0];
    for (const end = ends[row] ?? 0; next < end; next++) total += values[next] ?? 0;
    sums[row] = total;
  }
  return sums;
}

/** Polars ranks the values, best first and nulls last. A queue then keeps the rows that may yet be a frame's best. */
const extreme: Sliding = async ({ call, columns: { args }, name }, frame, { starts, ends }) => {
  const { name: source = "", type = call.type }: Partial<Slot> = args[0] ?? {};
  const key = { value: comparable(pl.col(source), type), descending: call.name === "max", nullsLast: true };
  const ranks = new Int32Array(frame.rows);
  (await frame.sortedRows([key])).forEach((row, rank) => {
    ranks[row] = rank;
  });
  const queue = new Int32Array(frame.rows);
  let [head, tail, next] = [0, 0, 0];
  const best = starts.map((start, row) => {
    for (const end = ends[row] ?? 0; next < end; next++) {
      while (tail > head && (ranks[queue[tail - 1] ?? 0] ?? 0) > (ranks[next] ?? 0)) tail--;
      queue[tail++] = next;
    }
    while (head < tail && (queue[head] ?? 0) < start) head++;
    return head < tail ? (queue[head] ?? -1) : -1;
  });
  return frame.pick([[source, name]]).take(best);
};

/** A frame that starts where the last one did adds only its new rows, if the aggregate can go on from a result. */
async function reduceFrames(bound: BoundCall, frame: Frame, { starts, ends }: Ranges, scope: Scope): Promise<Frame> {
  const { call, columns, name } = bound;
  const reduce = reducerOf(call);
  const accumulate = runningOf(call);
  const values = columns.args.map((slot) => frame.values(slot));
  const kept = columns.kept && (await frame.integers(pl.col(columns.kept.name)));
  const alike = call.distinct ? await firstRows(frame, columns.args) : undefined;
  const results: Value[] = [];
  let running: Accumulator | undefined;
  for (let row = 0, visited = 0; row < frame.rows; row++) {
    const [start = 0, end = 0] = [starts[row], ends[row]];
    const continues = start === starts[row - 1];
    if (continues && end === ends[row - 1]) {
      results.push(results[row - 1] ?? null);
      continue;
    }
    if (!continues) running = grows({ starts, ends }, row) ? accumulate?.(reduce, call) : undefined;
    const from = running && continues ? Math.max(start, ends[row - 1] ?? 0) : start;
    let rows: number[] = [];
    for (let at = from; at < end; at++) if (kept?.[at] !== 0) rows.push(at);
    if (alike) rows = [...new Set(rows.map((at) => alike[at] ?? at))];
    const given = values.map((column) => rows.map((at) => column[at] ?? null));
    const result = running ? running(given) : reduce(given, rows.length);
    results.push(result);
    visited += rows.length + (isList(result) ? result.length : 0);
    if (visited < VALUES_A_TURN) continue;
    visited = 0;
    await scope.checkpoint("a window");
  }
  return Frame.fromValues({ name, type: call.type }, results);
}

/** Whether a later frame has the same start as this row's, and more rows. */
function grows({ starts, ends }: Ranges, row: number): boolean {
  let next = row + 1;
  while (starts[next] === starts[row] && ends[next] === ends[row]) next++;
  return starts[next] === starts[row];
}
