import { type Aggregate, type AggregateCall, itemAt } from "@sluice/sql";
import { withoutNegativeZero } from "../../lower/keys.ts";
import { Operands } from "../../operators/aggregate/call-columns.ts";
import { GroupStates, isMergeable, runsInPolars, wholeOf } from "../../operators/aggregate/group-states.ts";
import * as pl from "../../polars/dsl.ts";
import { lazy } from "../../polars/lazy-plan.ts";
import {
  applied,
  type Flow,
  indexed,
  keeping,
  NotWhole,
  namesOf,
  orderKeysOf,
  settled,
  type Translation,
} from "./flow.ts";

/** The aggregates whose value depends on the order of their rows. */
const ORDERED: ReadonlySet<string> = new Set(["first", "last", "collect_list"]);

export function dependsOnOrder(call: AggregateCall): boolean {
  return ORDERED.has(call.name);
}

export function aggregateFlow(plan: Aggregate, ordered: boolean, translation: Translation): Flow {
  const grouping = new Grouping(plan, ordered);
  return grouping.resultsOf(grouping.statesOf(translation.flow(plan.input, grouping.needsOrder)));
}

/** An aggregate's stages. If its groups are `ordered`, they come in the order of their first rows. */
export class Grouping {
  readonly states: GroupStates;
  /** Whether the states of several sets of rows can be merged. */
  readonly isMergeable: boolean;
  private readonly operands = new Operands();
  private readonly names: readonly string[];
  private readonly keyValues: readonly pl.Expr[];
  private readonly unmergeable: readonly pl.Expr[];
  private readonly ordersRows: boolean;
  private readonly ordersGroups: boolean;

  constructor(plan: Omit<Aggregate, "input" | "kind">, ordered: boolean) {
    this.names = namesOf(plan);
    const keys = plan.groups.map((group) => this.operands.add(group));
    const calls = plan.aggregates.map((call, at) => ({
      call,
      columns: this.operands.ofCall(call),
      name: itemAt(this.names, keys.length + at),
    }));
    if (plan.output.length === 0 || !calls.every(runsInPolars)) throw new NotWhole();
    this.states = new GroupStates(keys, calls);
    this.isMergeable = calls.every(isMergeable);
    // Spark shows the group of 0 and -0 as 0.
    this.keyValues = keys.map(({ name, type }, at) =>
      pl.alias(withoutNegativeZero(pl.col(name), type), itemAt(this.names, at)),
    );
    this.unmergeable = calls.flatMap((call) => (!isMergeable(call) && wholeOf(call)) || []);
    this.ordersRows = plan.aggregates.some(dependsOnOrder);
    this.ordersGroups = ordered && keys.length > 0;
  }

  /** Whether the order of the rows, or of the states that are merged, has any effect. */
  get needsOrder(): boolean {
    return this.ordersRows || this.ordersGroups;
  }

  statesOf(rows: Flow): Flow {
    const input = this.prepared(rows);
    const plan = applied(input.plan, this.operands.program({ whole: true }));
    return this.grouped({ ...input, plan }, [...this.states.partials, ...this.unmergeable]);
  }

  merged(states: Flow): Flow {
    return this.grouped(this.prepared(states), this.states.merges);
  }

  resultsOf(states: Flow): Flow {
    const plan = lazy.withColumns(states.plan, [...this.keyValues, ...this.states.results.values()]);
    return keeping({ ...states, plan }, this.names);
  }

  private prepared(flow: Flow): Flow {
    const input = this.ordersRows ? settled(flow) : flow;
    return this.ordersGroups ? indexed(input) : { ...input, order: [] };
  }

  private grouped(input: Flow, values: readonly pl.Expr[]): Flow {
    const { by, names } = this.states;
    const firsts = orderKeysOf(input).map(({ name }) => pl.agg.min(pl.col(name)));
    const plan = lazy.groupBy(input.plan, by, [...values, ...firsts]);
    return {
      plan,
      names,
      repeatable: false,
      ...(by.length === 0 ? { order: "settled", rows: 1 } : { order: orderKeysOf(input) }),
    };
  }
}
