import type { AggregateCall } from "@sluice/sql";
import { type Mergeable, mergeable, wholeAggregate } from "../../lower/aggregates.ts";
import { agg, alias, col, type Expr } from "../../polars/dsl.ts";
import { isNested, type Slot } from "../../polars/storage-type.ts";
import type { CallColumns } from "./call-columns.ts";
import { groupKeys } from "./groups.ts";

/** An aggregate whose operands are columns, and the name of its result. */
export interface BoundCall {
  readonly call: AggregateCall;
  readonly columns: CallColumns;
  readonly name: string;
}

function mergeableOf({ call, columns }: BoundCall): Mergeable | undefined {
  const args = columns.args.map((slot) => col(slot.name));
  return mergeable(call, args, columns.kept && col(columns.kept.name));
}

/** The call's result, if Polars can compute it from all the rows of a group. */
export function wholeOf({
  call,
  columns: {
    args: [arg],
  },
  name,
}: BoundCall): Expr | undefined {
  const value = arg && wholeAggregate(call, col(arg.name));
  return value && alias(value, name);
}

export function runsInPolars(bound: BoundCall): boolean {
  return isMergeable(bound) || wholeOf(bound) !== undefined;
}

/** Whether the call's result can be merged from those of single chunks, so that it need not hold its rows. */
export function isMergeable(bound: BoundCall): boolean {
  return mergeableOf(bound) !== undefined;
}

/** The expressions that sum up some rows in a state for each group, merge such states, and give the results of the mergeable calls. */
export class GroupStates {
  readonly keys: readonly Slot[];
  /** What to group by, both rows and states. */
  readonly by: readonly Expr[];
  readonly partials: Expr[] = [];
  readonly merges: Expr[] = [];
  /** By the calls' names. */
  readonly results = new Map<string, Expr>();
  /** The columns of a state. */
  readonly names: readonly string[];

  constructor(keys: readonly Slot[], calls: readonly BoundCall[]) {
    this.keys = [...new Map(keys.map((key) => [key.name, key])).values()];
    // A nested key is grouped by its bytes, and its value is carried like an aggregate's state.
    const encoded = groupKeys(this.keys);
    this.by = this.keys.flatMap((key, at) => (isNested(key.type) ? encoded.slice(at, at + 1) : [col(key.name)]));
    for (const { name } of this.keys.filter((key) => isNested(key.type))) {
      this.partials.push(agg.first(col(name)));
      this.merges.push(agg.first(col(name)));
    }
    // Aggregates share the parts that they have in common, such as the count of a column.
    const names = new Map<string, string>();
    const nameOf = (value: Expr): string => {
      const name = names.get(value.json) ?? `s${names.size}`;
      names.set(value.json, name);
      return name;
    };
    const added = new Set<string>();
    for (const bound of calls) {
      const lowered = mergeableOf(bound);
      if (lowered === undefined) continue;
      const columns = lowered.parts.map(({ value }) => col(nameOf(value)));
      for (const { value, merge } of lowered.parts) {
        const name = nameOf(value);
        if (added.has(name)) continue;
        added.add(name);
        this.partials.push(alias(value, name));
        this.merges.push(alias(merge(col(name), columns), name));
      }
      this.results.set(bound.name, alias(lowered.result(...columns), bound.name));
    }
    this.names = [...this.keys.map(({ name }) => name), ...added];
  }
}
