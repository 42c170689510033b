import { type Aggregate, type Expression, inputsOf, type Plan, type Window } from "@sluice/sql";
import { operatorsOf } from "../../execution/traverse.ts";
import { Operands } from "../../operators/aggregate/call-columns.ts";
import { isMergeable } from "../../operators/aggregate/group-states.ts";
import { type Estimates, rowBytesOf } from "../estimates.ts";

/** What Polars takes for a row beside its values, as measured on tables of millions of rows. */
const ROW_BYTES = { hashed: 40, grouped: 16, ranked: 120, counted: 12 };
/** The copies of a row's values that may exist at one time, with the operator's input and output. */
const COPIES = 3;

/** About the least memory in which Polars can run the plan in one go. It goes by guesses, and never changes a result. */
export function leastMemory(root: Plan, estimates: Estimates): number {
  const weight = (plan: Plan, overhead: number): number => estimates.bytesOf(plan) + estimates.of(plan).rows * overhead;
  const held = (plan: Plan): number => {
    switch (plan.kind) {
      case "join":
        return Math.min(weight(plan.left, ROW_BYTES.hashed), weight(plan.right, ROW_BYTES.hashed));
      case "aggregate":
        // Polars keeps the states of a few thousand recent groups, and the rows of all others until the end.
        if (!mergesStates(plan)) return 2 * weight(plan.input, ROW_BYTES.hashed);
        return estimates.of(plan).rows * (rowBytesOf(plan.input.output) + ROW_BYTES.grouped);
      case "window":
        return (
          estimates.of(plan).rows *
          (isRanked(plan) ? ROW_BYTES.ranked + 2 * rowBytesOf(windowKeys(plan)) : ROW_BYTES.counted)
        );
      default:
        return 0;
    }
  };
  return operatorsOf(root).reduce((sum, plan) => sum + held(plan), 0);
}

/** About the most memory that one operator takes if all of its rows are in memory. */
export function mostMemory(plans: readonly Plan[], estimates: Estimates): number {
  return plans.reduce(
    (sum, plan) => sum + COPIES * estimates.bytesOf(plan) + estimates.of(plan).rows * ROW_BYTES.ranked,
    0,
  );
}

/** As `mostMemory`, for the largest operator of the plan that needs all the rows of a key together. */
export function mostKeyedMemory(root: Plan, estimates: Estimates): number {
  const keyed = operatorsOf(root).filter(({ kind }) => kind === "join" || kind === "aggregate" || kind === "window");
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
