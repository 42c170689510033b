import { isList, type Value } from "@sluice/core";
import { type AggregateCall, findFunction } from "@sluice/sql";

/** The values of each of an aggregate's arguments, in some rows. */
type Arguments = readonly (readonly Value[])[];

/** Takes the next rows of a growing frame, which may be none, and gives what `reduce` gives for all the rows so far. */
export type Accumulator = (added: Arguments) => Value;

/** Starts an accumulator with no rows. */
type Accumulate = (reduce: (columns: Arguments, rows: number) => Value, call: AggregateCall) => Accumulator;

/** For an aggregate whose result, read as values by `standIns`, can take the place of the rows that gave it. */
function fromResult(standIns: (result: Value) => readonly Value[]): Accumulate {
  return (reduce) => {
    let earlier: readonly Value[] = [];
    return ([added = []]): Value => {
      const values = [...earlier, ...added];
      const result = reduce([values], values.length);
      earlier = standIns(result);
      return result;
    };
  };
}

const folded: Accumulate = fromResult((result) => [result]);

/** The best row so far takes the place of the earlier rows. */
const extremeBy: Accumulate = (reduce) => {
  let [value, key]: [Value, Value] = [null, null];
  return ([addedValues = [], addedKeys = []]): Value => {
    const keys = [key, ...addedKeys];
    value = reduce([[value, ...addedValues], keys], keys.length);
    key = reduce([keys, keys], keys.length);
    return value;
  };
};

/** The total is kept exactly, since one that is too large for its type may come back into range. */
const total: Accumulate = (reduce, call) => {
  if (call.type.kind === "double") return folded(reduce, call);
  const stopsAtOverflow = call.name === "try_sum" && call.type.kind !== "decimal";
  let sum: bigint | null = null;
  let overflowed = false;
  return ([values = []]): Value => {
    for (const value of values) {
      if (typeof value !== "bigint" && typeof value !== "number") continue;
      sum = (sum ?? 0n) + BigInt(value);
      overflowed ||= stopsAtOverflow && sum !== BigInt.asIntN(64, sum);
    }
    return overflowed ? null : reduce([[sum]], 1);
  };
};

const RUNNING: Readonly<Record<string, Accumulate>> = {
  bit_and: folded,
  bit_or: folded,
  bit_xor: folded,
  collect_set: fromResult((set) => (isList(set) ? set : [])),
  max_by: extremeBy,
  min_by: extremeBy,
  sum: total,
  try_sum: total,
};

/** How the aggregate follows a growing frame without going over its earlier rows again, if it can. */
export function runningOf(call: AggregateCall): Accumulate | undefined {
  if (call.distinct || call.order?.length) return undefined;
  const definition = findFunction(call.name);
  return (definition?.kind === "aggregate" && definition.accumulate) || RUNNING[call.name];
}
