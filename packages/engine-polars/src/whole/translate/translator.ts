import {
  countUses,
  type Filter,
  type Generate,
  itemAt,
  type Limit,
  type Plan,
  type Scan,
  type Sort,
  type Union,
  type View,
  type ViewDefinition,
} from "@sluice/sql";
import { nameOf } from "../../lower/columns.ts";
import { comparable } from "../../lower/keys.ts";
import * as pl from "../../polars/dsl.ts";
import { type LazyPlan, lazy, MOST_ROWS } from "../../polars/lazy-plan.ts";
import type { Estimates } from "../estimates.ts";
import type { FileRange } from "../parquet-input.ts";
import { aggregateFlow } from "./aggregate.ts";
import {
  allNames,
  computed,
  type Flow,
  filtered,
  freshName,
  held,
  ifWhole,
  indexKey,
  keeping,
  keyed,
  NotWhole,
  namesOf,
  orderKeysOf,
  renamedFlow,
  repeatable,
  settled,
  type Translation,
} from "./flow.ts";
import { isUniqueOn, joinFlow } from "./join.ts";
import { scanFlow } from "./scan.ts";
import { windowFlow } from "./window.ts";

/** A pipeline step inside a whole plan, with its number of rows or a plan that counts them. */
export interface StepCount {
  readonly id: number;
  readonly step: string;
  readonly rows: number | LazyPlan;
}

/** A part of a query as one Polars plan. */
export interface WholePlan<Result = LazyPlan> {
  /** Its columns are named by their ids, and its rows come in the order that the chunk pipeline gives them. */
  readonly plan: Result;
  /** A step comes after those that it reads. It may come several times, each time with some of its rows. */
  readonly steps: readonly StepCount[];
}

export interface TranslationOptions {
  /** The rows that the scan is to read, if Polars can read them. */
  rangesOf(scan: Scan): readonly FileRange[] | undefined;
  readonly estimates?: Estimates;
  /** The input is a small slice, so keeping a step's rows in order to count them is cheaper than computing them twice. */
  readonly isSlice?: boolean;
  /** The rows of an operator that is translated elsewhere. */
  given?(plan: Plan, ordered: boolean): Flow | undefined;
  /** Operators that cannot be translated are added to this, so that nothing tries them twice. */
  readonly refused?: Set<Plan>;
}

/** Nothing if the plan needs a kernel, or has an operator that is left to the chunk pipeline. */
export function translate(root: Plan, options: TranslationOptions): WholePlan | undefined {
  return ifWhole(() => {
    const { flow, steps } = translateFlow(root, true, options);
    return { plan: settled(flow).plan, steps };
  });
}

/** As `translate`, for an operator whose rows go on to another plan. It throws `NotWhole`. */
export function translateFlow(
  root: Plan,
  ordered: boolean,
  options: TranslationOptions,
): { flow: Flow; steps: StepCount[] } {
  const translator = new Translator(root, options);
  return { flow: translator.flow(root, ordered), steps: [...translator.steps.values()] };
}

class Translator implements Translation {
  readonly steps = new Map<number, StepCount>();
  readonly estimates: Estimates | undefined;
  private readonly reductions = new Map<Plan, (flow: Flow) => Flow>();
  private readonly options: TranslationOptions;
  private readonly uses: ReadonlyMap<ViewDefinition, number>;
  private readonly shared = new Map<ViewDefinition, Flow>();

  constructor(root: Plan, options: TranslationOptions) {
    this.options = options;
    this.estimates = options.estimates;
    this.uses = countUses(root);
  }

  flow(plan: Plan, ordered: boolean): Flow {
    if (this.options.refused?.has(plan)) throw new NotWhole();
    try {
      const reduce = this.reductions.get(plan);
      this.reductions.delete(plan);
      const flow = this.options.given?.(plan, ordered) ?? this.operator(plan, ordered);
      return reduce && !ordered ? reduce(flow) : flow;
    } catch (error) {
      this.options.refused?.add(plan);
      throw error;
    }
  }

  reduceLater(plan: Plan, reduce: (flow: Flow) => Flow): void {
    this.reductions.set(plan, reduce);
  }

  private operator(plan: Plan, ordered: boolean): Flow {
    switch (plan.kind) {
      case "scan":
        return scanFlow(plan, this.options.rangesOf(plan) ?? []);
      case "values":
        throw new NotWhole();
      case "project": {
        const input = this.flow(plan.input, ordered);
        const columns = plan.expressions.map(
          (expression, at) => [nameOf(itemAt(plan.output, at)), expression] as const,
        );
        return keeping({ ...input, plan: computed(input.plan, columns) }, namesOf(plan));
      }
      case "filter":
        return this.filter(plan, ordered);
      case "generate":
        return this.generate(plan, ordered);
      case "aggregate":
        return aggregateFlow(plan, ordered, this);
      case "window":
        return windowFlow(plan, ordered, this);
      case "join":
        return joinFlow(plan, ordered, this);
      case "union":
        return this.union(plan, ordered);
      case "sort":
        return this.sort(plan, ordered);
      case "limit":
        return this.limit(plan);
      case "view":
        return this.view(plan, ordered);
    }
  }

  private filter(plan: Filter, ordered: boolean): Flow {
    const { input, condition } = plan;
    if (input.kind === "scan") return scanFlow(input, this.options.rangesOf(input) ?? [], condition);
    if (input.kind === "window") return windowFlow(input, ordered, this, condition);
    const flow = { ...this.flow(input, ordered), names: namesOf(plan), rows: undefined };
    return { ...flow, plan: filtered(flow.plan, condition, allNames(flow)) };
  }

  private generate(plan: Generate, ordered: boolean): Flow {
    const input = this.flow(plan.input, ordered);
    const [element, position] = [nameOf(plan.element), plan.position ? nameOf(plan.position) : freshName()];
    const length = pl.cast(pl.list.length(pl.col(element)), "Int64");
    const lists = computed(input.plan, [[element, plan.array]]);
    const filled = plan.outer ? lists : lazy.filter(lists, pl.gt(length, pl.integer(0, "Int64")));
    const carriesOrder = orderKeysOf(input).length > 0;
    const exploded =
      plan.position || carriesOrder
        ? lazy.explode(lazy.withColumns(filled, [pl.alias(pl.list.upTo(length), position)]), [element, position])
        : lazy.explode(filled, [element]);
    if (!carriesOrder) return keeping({ ...input, plan: exploded, rows: undefined }, namesOf(plan));
    const key = indexKey(freshName());
    const numbered = lazy.withColumns(exploded, [pl.alias(pl.col(position), key.name)]);
    return keeping({ ...input, plan: numbered, order: [...orderKeysOf(input), key], rows: undefined }, namesOf(plan));
  }

  private union(plan: Union, ordered: boolean): Flow {
    const names = namesOf(plan);
    if (names.length === 0) throw new NotWhole();
    const flows = plan.inputs.map((input) => {
      const flow = this.flow(input, ordered);
      return renamedFlow(ordered ? settled(flow) : { ...flow, order: [] }, namesOf(input), names);
    });
    const isRepeatable = flows.every((flow) => flow.repeatable);
    return { plan: lazy.union(flows.map((flow) => flow.plan)), names, order: "settled", repeatable: isRepeatable };
  }

  /** Only notes the keys. The rows are sorted when something needs them in order, which is often after a filter. */
  private sort(plan: Sort, ordered: boolean): Flow {
    const values = plan.keys.map(({ expression }) => expression);
    const mayTie = ordered && !isUniqueOn(plan.input, values);
    const flow = this.flow(plan.input, mayTie);
    if (!ordered) return { ...flow, order: [] };
    const input: Flow = mayTie ? keyed(flow) : { ...flow, order: [] };
    const keys = plan.keys.map(({ expression, descending, nullsFirst }) => ({
      expression,
      name: freshName(),
      descending,
      nullsLast: !nullsFirst,
    }));
    const columns = lazy.withColumns(
      computed(
        input.plan,
        keys.map(({ name, expression }) => [name, expression]),
      ),
      keys.map(({ name, expression }) => pl.alias(comparable(pl.col(name), expression.type), name)),
    );
    return keeping({ ...input, plan: columns, order: [...keys, ...orderKeysOf(input)] }, namesOf(plan));
  }

  private limit({ input, offset, count = MOST_ROWS - offset }: Limit): Flow {
    if (offset + count > MOST_ROWS || count <= 0) throw new NotWhole();
    const flow = settled(this.flow(input, true));
    return { ...flow, plan: lazy.slice(flow.plan, offset, count), rows: undefined };
  }

  private view(use: View, ordered: boolean): Flow {
    const { definition } = use;
    if (definition.keep) throw new NotWhole();
    const isShared = this.uses.get(definition) !== 1;
    let flow = this.shared.get(definition);
    if (flow === undefined) {
      flow = this.counted(definition, this.flow(definition.plan, ordered || isShared));
      if (isShared) flow = repeatable(flow);
      this.shared.set(definition, flow);
    }
    return renamedFlow(flow, namesOf(definition.plan), namesOf(use));
  }

  private counted({ id, step }: ViewDefinition, input: Flow): Flow {
    if (step === undefined) return input;
    const holds = input.rows === undefined && (this.options.isSlice || !input.repeatable);
    const flow = holds ? held(input) : input;
    this.steps.set(id, { id, step, rows: flow.rows ?? lazy.count(flow.plan) });
    return flow;
  }
}
