import { type AggregateCall, type AnalyticCall, type Expression, planText } from "@sluice/sql";
import type { PlannedQuery } from "./execution/planned-query.ts";
import { operatorsOf } from "./execution/traverse.ts";
import { Lowerer } from "./lower/lowerer.ts";
import { Operands } from "./operators/aggregate/call-columns.ts";
import { runsInPolars } from "./operators/aggregate/group-states.ts";

/** The optimized plan. It marks each call that runs in JavaScript, and each operator that is in a whole Polars plan. */
export function explain({ plan, parts }: PlannedQuery): string {
  const numbers = new Map([...parts.keys()].flatMap((top, at) => operatorsOf(top).map((each) => [each, at + 1])));
  const lowerer = new Lowerer([]);
  const isKernel = (node: Expression | AggregateCall | AnalyticCall): boolean => {
    if (node.kind === "aggregate") return !runsInPolars({ call: node, columns: new Operands().ofCall(node), name: "" });
    return node.kind !== "analytic" && lowerer.isKernel(node);
  };
  return planText(
    plan,
    (node) => (isKernel(node) ? "kernel" : undefined),
    (operator) => (numbers.has(operator) ? `Polars plan ${numbers.get(operator)}` : undefined),
  );
}
