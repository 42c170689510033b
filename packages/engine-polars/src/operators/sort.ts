import type { Sort, SortKey } from "@sluice/sql";
import { ordering } from "../lower/keys.ts";
import { Lowerer } from "../lower/lowerer.ts";
import { alias, cast, col, type Ordering, sortedIndex } from "../polars/dsl.ts";
import { CHUNK_ROWS, type Frame } from "../polars/frame.ts";
import { allRows } from "../polars/row-numbers.ts";
import { type Frames, gather, type Scope } from "./operator.ts";

/** Stable. With `first`, only so many rows are wanted, and few more than that are ever held. */
export async function* sort(plan: Sort, scope: Scope, first = Number.POSITIVE_INFINITY): Frames {
  const slots = scope.slots(plan.input);
  const keySlots = plan.keys.map(({ expression }, at) => ({ name: `k${at}`, type: expression.type }));
  const all = [...slots, ...keySlots];
  const program = Lowerer.program(plan.keys.map(({ expression }, at) => [`k${at}`, expression]));
  const keys = orderings(plan.keys, (at) => `k${at}`);
  let held: Frame[] = [];
  let rows = 0;
  for await (const frame of scope.frames(plan.input)) {
    held.push(frame.beside(await program.run(frame)).retained());
    rows += frame.rows;
    if (rows > 2 * first + CHUNK_ROWS) {
      const candidates = await gather(held, all, scope, "a sort");
      held = [candidates.take((await sortedRows(candidates, keys)).subarray(0, first)).retained()];
      rows = first;
    }
    await scope.checkpoint("a sort");
  }
  const order = (await sortedRows(await gather(held, keySlots, scope, "a sort"), keys)).subarray(0, first);
  const input = await gather(held.splice(0), scope.slots(plan), scope, "a sort");
  for (let at = 0; at < order.length; at += CHUNK_ROWS) yield input.take(order.subarray(at, at + CHUNK_ROWS));
}

/** The keys, whose values are in the columns that `name` gives. */
export function orderings(keys: readonly SortKey[], name: (at: number) => string): Ordering[] {
  return keys.map((key, at) => ordering(col(name(at)), key));
}

/** The frame's row numbers, in the keys' order. */
export async function sortedRows(frame: Frame, keys: readonly Ordering[]): Promise<Int32Array> {
  if (keys.length === 0 || frame.rows <= 1) return allRows(frame.rows);
  return (await frame.select([alias(cast(sortedIndex(keys), "Int32"), "row")])).int32("row");
}
