import { type Aggregate, type Expression, inputsOf, type Plan, type Window } from "@sluice/sql";
import { below, operatorsOf } from "../../execution/traverse.ts";
import { Operands } from "../../operators/aggregate/call-columns.ts";
import { isMergeable } from "../../operators/aggregate/group-states.ts";
import { type Estimates, rowBytesOf } from "../estimates.ts";
import { joinedEarlier, reducibleInput } from "../translate/reshape-joins.ts";

/** What Polars takes for a row beside its values, as measured on tables of millions of rows. */
const ROW_BYTES = { hashed: 40, grouped: 16, ranked: 120, counted: 12 };
/** The copies of a row's values that may exist at one time, with the operator's input and output. */
const COPIES = 3;

/** About the least memory in which Polars can run the plan in one go, not counting the inputs `without`. It is only a guess. */
export function leastMemory(root: Plan, estimates: Estimates, without: readonly Plan[] = []): number {
  const weight = (plan: Plan, overhead: number): number => estimates.bytesOf(plan) + estimates.of(plan).rows * overhead;
  const held = (plan: Plan): number => {
    switch (plan.kind) {
      case "join":
        return Math.min(weight(plan.left, ROW_BYTES.hashed), weight(plan.right, ROW_BYTES.hashed));
      case "aggregate": {
        if (!mergesStates(plan)) return 2 * weight(plan.input, ROW_BYTES.hashed);
        // Polars has states for a few thousand recent keys. Until the end, it keeps the first row of every other key that
        // it has met, and a state too for those that repeated.
        const groups = estimates.of(plan).rows;
        const repeating = 1 - Math.min(groups / Math.max(estimates.of(plan.input).rows, 1), 1);
        return (
          groups * (rowBytesOf(plan.input.output) + ROW_BYTES.grouped) +
          2 * repeating * weight(plan, ROW_BYTES.hashed / 2)
        );
      }
      case "window":
        return (
          estimates.of(plan).rows *
          (isRanked(plan) ? ROW_BYTES.ranked + 2 * rowBytesOf(windowKeys(plan)) : ROW_BYTES.counted)
        );
      default:
        return 0;
    }
  };
  const seen = new Set<Plan>(without);
  const total = (written: Plan, isReduced: boolean): number => {
    if (seen.has(written)) return 0;
    seen.add(written);
    // The translation reorders joins, and groups only the keys that a join asks for.
    const plan = (written.kind === "join" && joinedEarlier(written, false, estimates)) || written;
    if (plan !== written) return total(plan, isReduced);
    const reduced = plan.kind === "join" && reducibleInput(plan, estimates) ? plan.right : undefined;
    const own = isReduced && plan.kind === "aggregate" ? 0 : held(plan);
    const passesOn = isReduced && (plan.kind === "filter" || plan.kind === "project");
    return below(plan).reduce((sum, input) => sum + total(input, passesOn || input === reduced), own);
  };
  return total(root, false);
}

/** About the most memory that one operator takes if all of its rows are in memory. */
export function mostMemory(plans: readonly Plan[], estimates: Estimates): number {
  return plans.reduce(
    (sum, plan) => sum + COPIES * estimates.bytesOf(plan) + estimates.of(plan).rows * ROW_BYTES.ranked,
    0,
  );
}

/** As `mostMemory`, for the largest operator of the plans that needs all the rows of a key together. */
export function mostKeyedMemory(roots: readonly Plan[], estimates: Estimates): number {
  const isKeyed = (plan: Plan): boolean =>
    plan.kind === "join" || plan.kind === "window" || (plan.kind === "aggregate" && plan.groups.length > 0);
  const keyed = roots.flatMap((root) => operatorsOf(root)).filter(isKeyed);
  return Math.max(0, ...keyed.map((plan) => mostMemory(inputsOf(plan), estimates)));
}

export function mergesStates({ aggregates }: Pick<Aggregate, "aggregates">): boolean {
  return aggregates.every((call) => isMergeable({ call, columns: new Operands().ofCall(call), name: "" }));
}

export function isRanked({ calls }: Window): boolean {
  return calls.some(({ call }) => call.kind === "analytic");
}

function windowKeys({ partitionBy, orderBy }: Window): Expression[] {
  return [...partitionBy, ...orderBy.map(({ expression }) => expression)];
}
