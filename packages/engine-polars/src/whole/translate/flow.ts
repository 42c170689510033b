import { type Expression, itemAt, newColumnId, type Plan } from "@sluice/sql";
import { nameOf } from "../../lower/columns.ts";
import { Lowerer } from "../../lower/lowerer.ts";
import type { Program } from "../../lower/program.ts";
import * as pl from "../../polars/dsl.ts";
import { type LazyPlan, lazy } from "../../polars/lazy-plan.ts";
import type { Estimates } from "../estimates.ts";

/** Thrown where an operator or an expression cannot be a part of a whole plan. */
export class NotWhole extends Error {}

/** What `attempt` returns, or nothing if it throws `NotWhole`. */
export function ifWhole<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof NotWhole) return undefined;
    throw error;
  }
}

/** A column by which rows must be sorted to be in the order that the chunk pipeline gives them. */
export interface OrderKey {
  readonly name: string;
  readonly descending: boolean;
  readonly nullsLast: boolean;
  /** Present if the column holds row numbers: how many bits they need. */
  readonly bits?: number | undefined;
}

/**
 * The rows of an operator, as a Polars plan. Polars' joins and groupings lose the order of their rows, so an order that
 * matters is carried along in columns, and the rows are sorted by those as late as possible.
 */
export interface Flow {
  readonly plan: LazyPlan;
  /** The names of the columns, apart from those of `order`. */
  readonly names: readonly string[];
  /** `settled` if the rows come in their order. An empty list if nothing depends on their order. */
  readonly order: "settled" | readonly OrderKey[];
  /** Whether `plan` is cheap to run again, and then gives the same rows in the same order. */
  readonly repeatable: boolean;
  /** The number of rows, if it is known without reading them. */
  readonly rows?: number | undefined;
}

/** What the translation of an operator needs from that of the whole plan. */
export interface Translation {
  /** `ordered` says whether anything depends on the order of the rows. */
  flow(plan: Plan, ordered: boolean): Flow;
  /** Has `reduce` drop rows of the plan when that is next translated, unless their order matters. */
  reduceLater(plan: Plan, reduce: (flow: Flow) => Flow): void;
  /** Without them, joins run as they are written. */
  readonly estimates: Estimates | undefined;
}

const INDEX_BITS = 32;
const MOST_PACKED_BITS = 127;

/** A column name that nothing else has. */
export function freshName(): string {
  return `w${newColumnId()}`;
}

export function namesOf({ output }: Pick<Plan, "output">): string[] {
  return output.map(nameOf);
}

export function orderKeysOf({ order }: Pick<Flow, "order">): readonly OrderKey[] {
  return order === "settled" ? [] : order;
}

export function allNames(flow: Pick<Flow, "names" | "order">): string[] {
  return [...flow.names, ...orderKeysOf(flow).map(({ name }) => name)];
}

/** Only these columns. A frame of Polars' needs some column to have rows, so one is made up if none is wanted. */
export function narrowed(plan: LazyPlan, names: readonly string[]): LazyPlan {
  if (names.length > 0) return lazy.select(plan, [...new Set(names)].map(pl.col));
  const name = freshName();
  return lazy.select(lazy.withColumns(plan, [pl.alias(pl.bool(true), name)]), [pl.col(name)]);
}

/** The flow with only these columns, and those of its order. */
export function keeping(flow: Flow, names: readonly string[]): Flow {
  return { ...flow, names, plan: narrowed(flow.plan, allNames({ ...flow, names })) };
}

/** Adds the program's outputs to the plan's columns. */
export function applied(plan: LazyPlan, program: Program): LazyPlan {
  const { passes } = program;
  if (passes === undefined) throw new NotWhole();
  return passes.reduce(lazy.withColumns, plan);
}

export function computed(plan: LazyPlan, columns: readonly (readonly [string, Expression])[]): LazyPlan {
  return applied(plan, Lowerer.program(columns, { whole: true }));
}

/** The rows for which the condition is true, with the columns `names`. */
export function filtered(plan: LazyPlan, condition: Expression | undefined, names: readonly string[]): LazyPlan {
  if (condition === undefined) return narrowed(plan, names);
  const name = freshName();
  return narrowed(lazy.filter(computed(plan, [[name, condition]]), pl.col(name)), names);
}

export function orderingOf({ name, descending, nullsLast }: OrderKey): pl.Ordering {
  return { value: pl.col(name), descending, nullsLast };
}

/** The flow with its rows in order. */
export function settled(flow: Flow): Flow {
  const keys = orderKeysOf(flow);
  const [first] = keys;
  if (first === undefined) return flow;
  const name = freshName();
  const sorted =
    keys.length === 1 && first.bits !== undefined
      ? lazy.sort(flow.plan, first.name, first.nullsLast)
      : lazy.sort(lazy.withColumns(flow.plan, [pl.alias(pl.sortKey(keys.map(orderingOf)), name)]), name);
  return { ...flow, plan: narrowed(sorted, flow.names), order: "settled", repeatable: false };
}

/** A key of row numbers, in which null comes last. */
export function indexKey(name: string, bits: number = INDEX_BITS): OrderKey {
  return { name, descending: false, nullsLast: true, bits };
}

/** The flow with its order in columns, so that the order survives a join. */
export function keyed(flow: Flow): Flow {
  if (flow.order !== "settled") return flow;
  const name = freshName();
  return { ...flow, plan: lazy.rowIndex(flow.plan, name), order: [indexKey(name)] };
}

/** As `keyed`, but with one column of integers at most, so that the first of some rows is the one with the least. */
export function indexed(flow: Flow): Flow {
  const keys = orderKeysOf(flow);
  const bits = keys.reduce((sum, key) => sum + (key.bits ?? Number.POSITIVE_INFINITY), 0);
  if (bits > MOST_PACKED_BITS) return keyed(settled(flow));
  if (keys.length <= 1) return keyed(flow);
  const type = bits <= 64 ? "UInt64" : "Int128";
  const packed = keys.reduce(
    (high, { name, bits = INDEX_BITS }) => {
      const size = 2n ** BigInt(bits);
      const low = pl.coalesce(pl.cast(pl.col(name), type), pl.integer(size - 1n, type));
      return pl.plus(pl.times(high, pl.integer(size, type)), low);
    },
    pl.integer(0, type),
  );
  const name = freshName();
  const plan = lazy.withColumns(flow.plan, [pl.alias(packed, name)]);
  return keeping({ ...flow, plan, order: [indexKey(name, bits)] }, flow.names);
}

/** The flow, computed once and kept in memory. */
export function held(flow: Flow): Flow {
  return { ...flow, plan: lazy.hold(flow.plan), repeatable: true };
}

/** The flow, fit to be read more than once. */
export function repeatable(flow: Flow): Flow {
  return flow.repeatable ? flow : held(flow);
}

/** The flow's columns under new names, by position. Its order's columns get fresh ones. */
export function renamedFlow(flow: Flow, from: readonly string[], to: readonly string[]): Flow {
  const keys = orderKeysOf(flow).map((key) => ({ old: key.name, key: { ...key, name: freshName() } }));
  const columns = [
    ...to.map((name, at) => pl.alias(pl.col(itemAt(from, at)), name)),
    ...keys.map(({ old, key }) => pl.alias(pl.col(old), key.name)),
  ];
  const plan = columns.length > 0 ? lazy.select(flow.plan, columns) : narrowed(flow.plan, []);
  return { ...flow, plan, names: to, order: flow.order === "settled" ? flow.order : keys.map(({ key }) => key) };
}
