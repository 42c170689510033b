import {
  type AggregateCall,
  type AnalyticCall,
  type Attribute,
  allOf,
  column,
  columnsOf,
  conjunctsOf,
  type Expression,
  itemAt,
  newColumnId,
  type Window,
} from "@sluice/sql";
import { nameOf } from "../../lower/columns.ts";
import { combine, constantOf } from "../../lower/functions/lowering.ts";
import { comparable, hashOfColumns } from "../../lower/keys.ts";
import { nullFor } from "../../lower/literal.ts";
import { Operands } from "../../operators/aggregate/call-columns.ts";
import * as pl from "../../polars/dsl.ts";
import { type LazyPlan, lazy } from "../../polars/lazy-plan.ts";
import { type Slot, storageType } from "../../polars/storage-type.ts";
import { dependsOnOrder, Grouping } from "./aggregate.ts";
import {
  allNames,
  applied,
  computed,
  type Flow,
  filtered,
  freshName,
  indexKey,
  keyed,
  NotWhole,
  namesOf,
  narrowed,
  orderingOf,
  orderKeysOf,
  repeatable,
  type Translation,
} from "./flow.ts";
import { joinInput } from "./join.ts";
import { packedKey, type SortColumn } from "./packed-key.ts";

/** The window's rows that meet the condition. Aggregates over moving frames stay with the chunk pipeline. */
export function windowFlow(plan: Window, ordered: boolean, translation: Translation, condition?: Expression): Flow {
  const analytics = plan.calls.flatMap(({ call }) => (call.kind === "analytic" ? call : []));
  if (analytics.length === plan.calls.length) return ranked(plan, analytics, ordered, translation, condition);
  const aggregates = plan.calls.flatMap(({ call, frame: { unit, start, end } }) => {
    const coversPartition = unit === "range" || (start.kind === "unbounded" && end.kind === "unbounded");
    return call.kind === "aggregate" && coversPartition && !dependsOnOrder(call) ? call : [];
  });
  if (aggregates.length < plan.calls.length || plan.orderBy.length > 0) throw new NotWhole();
  const flow = withPartitionAggregates(plan, aggregates, repeatable(translation.flow(plan.input, ordered)), ordered);
  return { ...flow, plan: filtered(flow.plan, condition, allNames(flow)), rows: condition ? undefined : flow.rows };
}

/** Groups the input by partition, and joins each row to its group. Rows keep their order. */
function withPartitionAggregates(
  plan: Window,
  aggregates: readonly AggregateCall[],
  input: Flow,
  ordered: boolean,
): Flow {
  const groups = plan.partitionBy;
  const results = plan.output.slice(plan.input.output.length);
  const keys = groups.map(({ type }): Attribute => ({ id: newColumnId(), name: "", type }));
  // Uniqueness rules come to this, with nearly as many partitions as rows. Only those with several rows are grouped.
  const onlyCounts =
    groups.length > 0 && aggregates.every(({ name, args, filter }) => name === "count" && args.length === 0 && !filter);
  const rows = onlyCounts ? { ...input, plan: possibleDuplicates(input.plan, groups) } : input;
  const grouping = new Grouping({ groups, aggregates, output: [...keys, ...results] }, false);
  const totals = repeatable(grouping.resultsOf(grouping.statesOf(rows)));
  const left: Flow = ordered ? keyed(input) : { ...input, order: [] };
  const joined = lazy.join(
    "left",
    joinInput(
      left,
      groups.map((value) => ({ value, nullSafe: true })),
    ),
    joinInput(
      totals,
      keys.map((key) => ({ value: column(key), nullSafe: true })),
    ),
  );
  const alone = results.map(nameOf).map((name) => pl.alias(pl.coalesce(pl.col(name), pl.integer(1, "Int64")), name));
  return {
    plan: lazy.withColumns(joined, onlyCounts ? alone : []),
    names: namesOf(plan),
    order: left.order,
    repeatable: false,
    rows: input.rows,
  };
}

/** The rows whose keys' hash occurs more than once. Sorting the hashes takes 4 bytes a row, and a table of the keys 100. */
function possibleDuplicates(rows: LazyPlan, keys: readonly Expression[]): LazyPlan {
  const named = keys.map((key) => [freshName(), key] as const);
  const [own, repeated] = [freshName(), freshName()];
  const hash = hashOfColumns(named.map(([name, { type }]) => ({ name, type })));
  const hashed = lazy.withColumns(computed(rows, named), [pl.alias(pl.wrappingCast(hash, "UInt32"), own)]);
  const sorted = lazy.sort(lazy.select(hashed, [pl.alias(pl.col(own), repeated)]), repeated);
  const isSecond = pl.and(
    pl.eqNullSafe(pl.col(repeated), pl.shift(pl.col(repeated), 1)),
    pl.neNullSafe(pl.col(repeated), pl.shift(pl.col(repeated), 2)),
  );
  const repeats = lazy.hold(lazy.filter(sorted, isSecond));
  return lazy.join("semi", { input: hashed, keys: [own] }, { input: repeats, keys: [repeated] });
}

/** Rows come sorted by partition and order, and those that tie in the input's order. */
function ranked(
  plan: Window,
  calls: readonly AnalyticCall[],
  ordered: boolean,
  translation: Translation,
  condition?: Expression,
): Flow {
  const results = plan.output.slice(plan.input.output.length);
  const isOnResults = (test: Expression): boolean =>
    [...columnsOf(test)].every((id) => results.some((result) => result.id === id));
  const conjuncts = conjunctsOf(condition);
  const early = allOf(conjuncts.filter(isOnResults));
  const source = translation.flow(plan.input, true);
  const input = early ? repeatable(source) : source;
  const names = namesOf(plan);
  const position = freshName();
  if (early === undefined) {
    const rows = withRanks(input, input.names, plan, calls, position);
    return {
      plan: filtered(rows, condition, names),
      names,
      order: "settled",
      repeatable: false,
      rows: condition ? undefined : input.rows,
    };
  }

  // As in "the latest row for each key", few rows will be left. So only the keys are sorted, and the rest is joined on.
  const [row, keptRow] = [freshName(), freshName()];
  const ranks = withRanks({ ...input, plan: lazy.rowIndex(input.plan, keptRow) }, [keptRow], plan, calls, position);
  const kept = lazy.hold(filtered(ranks, early, [keptRow, position, ...results.map(nameOf)]));
  const all = narrowed(lazy.rowIndex(input.plan, row), [row, ...input.names]);
  const joined = lazy.join("inner", { input: all, keys: [row] }, { input: kept, keys: [keptRow] });
  const order = ordered ? [indexKey(position)] : [];
  const late = allOf(conjuncts.filter((test) => !isOnResults(test)));
  return { plan: filtered(joined, late, allNames({ names, order })), names, order, repeatable: false };
}

/** The columns `carried` in the window's order, with each row's `position` in that order and a column for each call. */
function withRanks(
  input: Flow,
  carried: readonly string[],
  plan: Window,
  calls: readonly AnalyticCall[],
  position: string,
): LazyPlan {
  const operands = new Operands();
  const partitionBy = plan.partitionBy.map((key) => operands.add(key));
  const orderBy = plan.orderBy.map((key) => ({ key, slot: operands.add(key.expression) }));
  const args = calls.map((call) => operands.ofCall(call).args);
  const [start, peers] = [freshName(), freshName()];
  const columns = [...carried, ...operands.slots.map(({ name }) => name)];
  const keys = [
    ...partitionBy.map((slot) => ({ ...slot, descending: false, nullsLast: false })),
    ...orderBy.map(({ key, slot }) => ({ ...slot, descending: key.descending, nullsLast: !key.nullsFirst })),
  ];
  const sorted = sortedStably(
    { ...input, plan: applied(input.plan, operands.program({ whole: true })) },
    keys,
    columns,
  );

  const [place, zero] = [pl.cast(pl.col(position), "Int64"), pl.integer(0, "Int64")];
  const startOfRun = (slots: readonly Slot[]): pl.Expr => {
    const values = slots.map(({ name, type }) => comparable(pl.col(name), type));
    const changes = combine(
      values.map((value) => pl.neNullSafe(value, pl.shift(value, 1))),
      pl.or,
    );
    return changes ? pl.runningMax(pl.when(changes, place, zero)) : zero;
  };
  const laidOut = lazy.withColumns(lazy.rowIndex(sorted, position), [
    pl.alias(startOfRun(partitionBy), start),
    pl.alias(startOfRun([...partitionBy, ...orderBy.map(({ slot }) => slot)]), peers),
  ]);
  const standing = { place, start: pl.col(start), peers: pl.col(peers) };
  const values = calls.map((call, at) =>
    pl.alias(
      analyticValue(call, itemAt(args, at), standing),
      nameOf(itemAt(plan.output, plan.input.output.length + at)),
    ),
  );
  return lazy.withColumns(laidOut, values);
}

/** These columns of the rows, in the keys' order. Rows that tie keep theirs. */
function sortedStably(input: Flow, keys: readonly SortColumn[], columns: readonly string[]): LazyPlan {
  const name = freshName();
  const withKey = ({ plan }: Flow, key: pl.Expr): LazyPlan =>
    narrowed(lazy.withColumns(plan, [pl.alias(key, name)]), [...columns, name]);
  const packed = input.order === "settled" ? packedKey(keys) : undefined;
  if (packed) return lazy.stableSort(withKey(input, packed), name);
  const numbered = keyed(input);
  const orderings = [
    ...keys.map(({ name, type, descending, nullsLast }) => ({
      value: comparable(pl.col(name), type),
      descending,
      nullsLast,
    })),
    ...orderKeysOf(numbered).map(orderingOf),
  ];
  if (orderings.length === 0) throw new NotWhole();
  return lazy.sort(withKey(numbered, pl.sortKey(orderings)), name);
}

/** `place` is a row's position, and `start` and `peers` those of the first row of its partition and of the rows that it ties with. */
function analyticValue(
  call: AnalyticCall,
  args: readonly Slot[],
  { place, start, peers }: Record<"place" | "start" | "peers", pl.Expr>,
): pl.Expr {
  const counted = (before: pl.Expr): pl.Expr =>
    pl.cast(pl.plus(before, pl.integer(1, "Int64")), storageType(call.type));
  if (call.name === "row_number") return counted(pl.minus(place, start));
  if (call.name === "rank") return counted(pl.minus(peers, start));
  if (call.name === "dense_rank") {
    const runs = pl.runningSum(pl.cast(pl.eq(place, peers), "Int64"));
    return counted(pl.minus(runs, pl.runningMax(pl.when(pl.eq(place, start), runs, pl.integer(0, "Int64")))));
  }
  const [value, , fallback] = args;
  const steps = call.args[1] ? constantOf(call.args[1]) : 1;
  const direction = { lag: 1, lead: -1 }[call.name];
  if (!direction || !value || typeof steps !== "number" || call.ignoreNulls) throw new NotWhole();
  const isNeighbour = pl.eq(pl.shift(start, direction * steps), start);
  return pl.when(
    isNeighbour,
    pl.shift(pl.col(value.name), direction * steps),
    fallback ? pl.col(fallback.name) : nullFor(call.type),
  );
}
