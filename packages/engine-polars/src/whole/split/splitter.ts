import {
  type Aggregate,
  column,
  countUses,
  type Expression,
  itemAt,
  type Join,
  type Limit,
  type Plan,
  type Scan,
  type View,
  type ViewDefinition,
  type Window,
} from "@sluice/sql";
import type { Estimates } from "../estimates.ts";
import type { ParquetInput } from "../parquet-input.ts";
import { slicedScan, slicesOf } from "../slices.ts";
import { dependsOnOrder, Grouping } from "../translate/aggregate.ts";
import { NotWhole, namesOf, renamedFlow, settled } from "../translate/flow.ts";
import { isUniqueOn } from "../translate/join.ts";
import { withoutDistinctCounts, withRewrites } from "./distinct-counts.ts";
import { bucketByHash, distributed, distributedByKeys, gathered, type PortionFlows } from "./exchanges.ts";
import { rankedByKeys } from "./ranked-by-keys.ts";
import { isRanked, mostKeyedMemory, mostMemory } from "./working-memory.ts";

/** Each slice of a scan is written in this many pieces at most. With more, the pieces would be too small to pay. */
const MOST_BUCKETS = 256;
/** If a larger share of a grouping's rows have a new key, its rows go through the disk, and not each portion's groups. */
const MOST_NEW_KEYS = 0.9;

interface SplitterOptions {
  readonly inputs: ReadonlyMap<Scan, ParquetInput>;
  readonly estimates: Estimates;
  /** The memory in which one portion should run, in bytes. */
  readonly budget: number;
}

/** Plans that each fit in memory, and that together give an operator's rows. */
interface Portions {
  readonly plans: readonly Plan[];
  /** Present if they are the buckets of a hash of these columns. */
  readonly by?: readonly Expression[] | undefined;
}

/**
 * Cuts a plan into portions that Polars runs one at a time: slices of the scans, and buckets of keys for the operators that need
 * all the rows of a key together. Each portion must be translated exactly once, since that counts the rows of its steps.
 */
export class Splitter {
  private readonly flows: PortionFlows;
  private readonly options: SplitterOptions;
  /** The same for every exchange, so that rows which are in the right buckets already can stay there. */
  private readonly buckets: number;
  private readonly uses: ReadonlyMap<ViewDefinition, number>;
  private readonly shared = new Map<ViewDefinition, readonly Plan[]>();

  constructor(root: Plan, flows: PortionFlows, options: SplitterOptions) {
    this.flows = flows;
    this.options = options;
    this.buckets = Math.min(
      Math.max(Math.ceil(mostKeyedMemory(withRewrites(root), options.estimates) / options.budget), 2),
      MOST_BUCKETS,
    );
    this.uses = countUses(root);
  }

  /** `ordered` says whether anything depends on the order of the rows. */
  portionsOf(plan: Plan, ordered: boolean): Portions {
    switch (plan.kind) {
      case "scan":
        return { plans: this.slices(plan) };
      case "values":
        throw new NotWhole();
      case "filter":
        if (plan.input.kind === "window") return this.window(plan.input, ordered, (input) => ({ ...plan, input }));
        return above(this.portionsOf(plan.input, ordered), (input) => ({ ...plan, input }));
      case "generate":
        return above(this.portionsOf(plan.input, ordered), (input) => ({ ...plan, input }));
      case "project": {
        const { plans, by } = above(this.portionsOf(plan.input, ordered), (input) => ({ ...plan, input }));
        return { plans, by: renamed(by, plan.expressions, plan) };
      }
      case "aggregate":
        return this.aggregate(plan, ordered);
      case "window":
        return this.window(plan, ordered, (window) => window);
      case "join":
        return this.join(plan, ordered);
      case "union":
        return {
          plans: plan.inputs.flatMap((input) =>
            this.portionsOf(input, ordered).plans.map((portion) => ({ ...plan, inputs: [portion] })),
          ),
        };
      case "sort": {
        if (!ordered) return above(this.portionsOf(plan.input, false), (input) => ({ ...plan, input }));
        const mayTie = !isUniqueOn(
          plan.input,
          plan.keys.map(({ expression }) => expression),
        );
        return { plans: [{ ...plan, input: this.together(plan.input, this.portionsOf(plan.input, mayTie), mayTie) }] };
      }
      case "limit":
        return this.limit(plan);
      case "view":
        return this.view(plan, ordered);
    }
  }

  private slices(scan: Scan): Plan[] {
    const { inputs, estimates, budget } = this.options;
    const ranges = inputs.get(scan)?.ranges ?? [];
    if (ranges.length === 0) throw new NotWhole();
    const bytes = ranges.reduce((sum, range) => sum + range.bytes, 0);
    const count = Math.ceil(mostMemory([scan], estimates) / budget);
    return Array.from(slicesOf(ranges, bytes / count), (slice) => this.flows.slice(scan, slice));
  }

  private aggregate(plan: Aggregate, ordered: boolean): Portions {
    const rewritten = this.fits(plan.input) ? undefined : withoutDistinctCounts(plan);
    if (rewritten) return this.portionsOf(rewritten, ordered);
    const grouping = new Grouping(plan, ordered);
    const { needsOrder, states } = grouping;
    const portions = this.portionsOf(plan.input, needsOrder);
    const { estimates } = this.options;
    const shrinks = grouping.isMergeable && estimates.of(plan).rows < MOST_NEW_KEYS * estimates.of(plan.input).rows;
    if (!shrinks || portions.plans.length === 1 || isBucketedWithin(portions, plan.groups)) {
      const { plans, by } = above(this.keyed(plan.input, portions, plan.groups, needsOrder), (input) => ({
        ...plan,
        input,
      }));
      return { plans, by: renamed(by, plan.groups, plan) };
    }
    const partial = portions.plans.map((portion) => settled(grouping.statesOf(this.flows.flowOf(portion, needsOrder))));
    // At worst, each portion has a state for every group.
    const isSingle = plan.groups.length === 0 || mostMemory([plan], estimates) * partial.length <= this.options.budget;
    const buckets = isSingle
      ? [gathered(partial, states.names)]
      : distributed(partial, states.names, bucketByHash(states.keys, this.buckets), this.buckets);
    const plans = buckets.map((bucket) => this.flows.leaf(grouping.resultsOf(grouping.merged(bucket)), plan.output));
    // A key that is named twice is hashed once.
    const isByGroups = !isSingle && states.keys.length === plan.groups.length;
    return {
      plans: plan.groups.length === 0 ? plans.map(asSingleRow) : plans,
      by: isByGroups ? plan.output.slice(0, plan.groups.length).map(column) : undefined,
    };
  }

  /** `then` puts a filter on the window, if it has one. */
  private window(plan: Window, ordered: boolean, then: (window: Window) => Plan): Portions {
    const needsOrder = ordered || plan.calls.some(({ call }) => call.kind === "analytic" || dependsOnOrder(call));
    const portions = this.portionsOf(plan.input, needsOrder);
    const keys = plan.partitionBy;
    const moves = keys.length > 0 && portions.plans.length > 1 && !isBucketedWithin(portions, keys);
    const narrow =
      moves && isRanked(plan) && rankedByKeys(then(plan), portions.plans, this.flows, this.buckets, ordered);
    if (narrow) return { plans: narrow };
    return above(this.keyed(plan.input, portions, keys, needsOrder), (input) => then({ ...plan, input }));
  }

  private join(plan: Join, ordered: boolean): Portions {
    const filters = plan.type === "semi" || plan.type === "anti";
    const orders = { left: ordered, right: ordered && !filters };
    const sides = { left: this.portionsOf(plan.left, orders.left), right: this.portionsOf(plan.right, orders.right) };
    // A small side meets each portion of the other, unless its rows that match nothing are wanted too.
    const mayRepeat = {
      right: plan.type !== "right" && plan.type !== "full",
      left: plan.type === "inner" || plan.type === "right",
    };
    for (const [small, large] of [
      ["right", "left"],
      ["left", "right"],
    ] as const) {
      if (!mayRepeat[small] || !this.fits(plan[small])) continue;
      const all = this.stored(plan[small], sides[small], orders[small]);
      return above(sides[large], (input) => ({ ...plan, [small]: all, [large]: input }));
    }
    if (plan.keys.length === 0) throw new NotWhole();
    const bucketsOf = (side: "left" | "right"): Portions => {
      const keys = plan.keys.map((key) => key[side]);
      const { by } = sides[side];
      const isInPlace = by?.length === keys.length && by.every((each, at) => isSameColumn(each, itemAt(keys, at)));
      return isInPlace ? sides[side] : this.exchanged(plan[side], sides[side], keys, orders[side]);
    };
    const [left, right] = [bucketsOf("left"), bucketsOf("right")];
    return {
      plans: left.plans.map((portion, at) => ({ ...plan, left: portion, right: itemAt(right.plans, at) })),
      by: plan.type === "full" ? undefined : plan.type === "right" ? right.by : left.by,
    };
  }

  /** The first rows of all are among the first rows of each portion. */
  private limit(plan: Limit): Portions {
    const { input, offset, count } = plan;
    if (count === undefined)
      return { plans: [{ ...plan, input: this.together(input, this.portionsOf(input, true), true) }] };
    const rows = input.kind === "sort" ? input.input : input;
    const inOrder = (of: Plan): Plan => (input.kind === "sort" ? { ...input, input: of, output: rows.output } : of);
    const mayTie =
      input.kind !== "sort" ||
      !isUniqueOn(
        rows,
        input.keys.map(({ expression }) => expression),
      );
    const firsts = (of: Plan): Plan => ({
      kind: "limit",
      input: inOrder(of),
      offset: 0,
      count: offset + count,
      output: rows.output,
    });
    const { plans } = above(this.portionsOf(rows, mayTie), firsts);
    if (mostMemory([firsts(rows)], this.options.estimates) * plans.length > this.options.budget) throw new NotWhole();
    return { plans: [{ ...plan, input: inOrder(this.stored(rows, { plans }, true)) }] };
  }

  private view(use: View, ordered: boolean): Portions {
    const { definition } = use;
    if (definition.keep) throw new NotWhole();
    const within = (plan: Plan, output = use.output): Plan => ({ ...use, definition: { ...definition, plan }, output });
    if (this.uses.get(definition) === 1) {
      const { plans, by } = above(this.portionsOf(definition.plan, ordered), (plan) => within(plan));
      return { plans, by: renamed(by, definition.plan.output.map(column), use) };
    }
    const [{ output }, names] = [definition.plan, namesOf(definition.plan)];
    const computeOnce = (portion: Plan): Plan => {
      const flow = this.flows.flowOf(within(portion, output), true);
      return this.flows.leaf(slicedScan(portion) ? flow : gathered([flow], names), output);
    };
    const leaves = this.shared.get(definition) ?? this.portionsOf(definition.plan, true).plans.map(computeOnce);
    this.shared.set(definition, leaves);
    return {
      plans: leaves.map((leaf) =>
        this.flows.leaf(renamedFlow(this.flows.flowOf(leaf, true), names, namesOf(use)), use.output),
      ),
    };
  }

  /** The plan's portions, such that all the rows of a key are in one. */
  private keyed(plan: Plan, portions: Portions, keys: readonly Expression[], ordered: boolean): Portions {
    if (isBucketedWithin(portions, keys)) return portions;
    if (keys.length === 0 || this.fits(plan)) return { plans: [this.together(plan, portions, ordered)] };
    return this.exchanged(plan, portions, keys, ordered);
  }

  private exchanged(plan: Plan, { plans }: Portions, keys: readonly Expression[], ordered: boolean): Portions {
    const flows = plans.map((portion) => this.flows.flowOf(portion, ordered));
    const buckets = distributedByKeys(flows, plan.output, keys, this.buckets);
    return { plans: buckets.map((bucket) => this.flows.leaf(bucket, plan.output)), by: keys };
  }

  /** The plan's portions as one. */
  private together(plan: Plan, portions: Portions, ordered: boolean): Plan {
    if (!this.fits(plan)) throw new NotWhole();
    return portions.plans.length === 1 ? itemAt(portions.plans, 0) : this.stored(plan, portions, ordered);
  }

  /** The plan's portions as one that is computed once, and may be a part of any number of others. */
  private stored(plan: Plan, { plans }: Portions, ordered: boolean): Plan {
    const flows = plans.map((portion) => this.flows.flowOf(portion, ordered));
    const leaf = this.flows.leaf(gathered(flows, namesOf(plan)), plan.output);
    return isUniqueOn(plan, []) ? asSingleRow(leaf) : leaf;
  }

  private fits(plan: Plan): boolean {
    return mostMemory([plan], this.options.estimates) <= this.options.budget;
  }
}

function above({ plans, by }: Portions, operator: (input: Plan) => Plan): Portions {
  return { plans: plans.map(operator), by };
}

/** Whether each of the keys' values is in one portion only. */
function isBucketedWithin({ by }: Portions, keys: readonly Expression[]): boolean {
  return by?.every((each) => keys.some((key) => isSameColumn(each, key))) ?? false;
}

function isSameColumn(a: Expression, b: Expression): boolean {
  return a.kind === "column" && b.kind === "column" && a.id === b.id;
}

/** The columns of `output` that the `sources` in the same places pass `by` on to, if they pass on all of it. */
function renamed(by: Portions["by"], sources: readonly Expression[], { output }: Plan): Portions["by"] {
  const places = by?.map((each) => sources.findIndex((source) => isSameColumn(source, each)));
  return places?.every((at) => at >= 0) ? places.map((at) => column(itemAt(output, at))) : undefined;
}

/** A join without keys is translated only if it can tell that one side has a single row. */
function asSingleRow(input: Plan): Plan {
  return { kind: "limit", input, offset: 0, count: 1, output: input.output };
}
