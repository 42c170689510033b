import { countUses, type Plan, type Scan } from "@sluice/sql";
import { below, operatorsOf } from "../../execution/traverse.ts";
import type { Portioned } from "../../polars/lazy-plan.ts";
import type { Estimates } from "../estimates.ts";
import type { ParquetInput } from "../parquet-input.ts";
import { type Flow, ifWhole, namesOf, settled } from "../translate/flow.ts";
import { translateFlow, type WholePlan } from "../translate/translator.ts";
import { gathered, PortionFlows } from "./exchanges.ts";
import { Splitter } from "./splitter.ts";
import { leastMemory } from "./working-memory.ts";

/** As shares of the memory for a whole plan: what makes an input worth splitting by itself, and what its result and the rest may take. */
const SHARES = { heavyInput: 1 / 4, result: 1 / 8, rest: 2 / 3 };

export interface SplitOptions {
  readonly inputs: ReadonlyMap<Scan, ParquetInput>;
  readonly estimates: Estimates;
  /** The memory that a whole plan may use, and that one portion should, in bytes. */
  readonly memory: { readonly whole: number; readonly portion: number };
}

/** The ways to run a plan that does not fit in memory, the fastest first. None if some operator needs more rows at once than fit. */
export function splitPlans(root: Plan, options: SplitOptions): WholePlan<Portioned>[] {
  return [withSplitInputs, allSplit].flatMap((way) => ifWhole(() => way(root, options)) ?? []);
}

function allSplit(root: Plan, options: SplitOptions): WholePlan<Portioned> {
  const flows = new PortionFlows();
  const { plans } = splitterOf(root, flows, options).portionsOf(root, true);
  return { plan: { portions: plans.map((portion) => flows.flowOf(portion, true).plan) }, steps: flows.steps };
}

/** Where only a subquery is too large, and gives few rows, it alone is split. The tables that it is joined to stay off the disk. */
function withSplitInputs(root: Plan, options: SplitOptions): WholePlan<Portioned> | undefined {
  const { inputs, estimates, memory } = options;
  const isJoin = ({ kind }: Plan): boolean => kind === "join";
  const heavy = operatorsOf(root)
    .filter(isJoin)
    .flatMap(below)
    .filter(
      (input) => !operatorsOf(input).some(isJoin) && leastMemory(input, estimates) > SHARES.heavyInput * memory.whole,
    );
  const uses = countUses(root);
  const standsAlone = (input: Plan): boolean =>
    estimates.bytesOf(input) <= SHARES.result * memory.whole &&
    [...countUses(input)].every(
      ([definition, count]) => definition.step === undefined || count === uses.get(definition),
    );
  if (
    heavy.length === 0 ||
    !heavy.every(standsAlone) ||
    leastMemory(root, estimates, heavy) > SHARES.rest * memory.whole
  )
    return undefined;

  const flows = new PortionFlows();
  const given = (plan: Plan, ordered: boolean): Flow | undefined => {
    if (!heavy.includes(plan)) return undefined;
    const { plans } = splitterOf(plan, flows, options).portionsOf(plan, ordered);
    return gathered(
      plans.map((portion) => flows.flowOf(portion, ordered)),
      namesOf(plan),
    );
  };
  const { flow, steps } = translateFlow(root, true, { rangesOf: (scan) => inputs.get(scan)?.ranges, estimates, given });
  return { plan: { portions: [settled(flow).plan] }, steps: [...flows.steps, ...steps] };
}

function splitterOf(root: Plan, flows: PortionFlows, { inputs, estimates, memory }: SplitOptions): Splitter {
  return new Splitter(root, flows, { inputs, estimates, budget: memory.portion });
}
