import { type DataType, Types } from "@sluice/core";
import {
  type Aggregate,
  type AggregateCall,
  type Attribute,
  column,
  type Expression,
  itemAt,
  newColumnId,
  type Plan,
} from "@sluice/sql";
import { operatorsOf } from "../../execution/traverse.ts";
import { keptOnly } from "../../operators/aggregate/call-columns.ts";
import { mergesStates } from "./working-memory.ts";

/** Samples are taken of the new groupings too, and are found by their identity. */
const rewritten = new WeakMap<Aggregate, Plan | undefined>();

/**
 * The grouping with each `count(DISTINCT value)` as a grouping by that value too, so that even a single group can be split.
 * Its input is read once for each of those. Nothing if it has no such count, or another aggregate that needs all of a group's rows.
 */
export function withoutDistinctCounts(plan: Aggregate): Plan | undefined {
  if (!rewritten.has(plan)) rewritten.set(plan, rewrite(plan));
  return rewritten.get(plan);
}

/** The plan, and what `withoutDistinctCounts` makes of its groupings. */
export function withRewrites(root: Plan): Plan[] {
  return [
    root,
    ...operatorsOf(root).flatMap((plan) => (plan.kind === "aggregate" && withoutDistinctCounts(plan)) || []),
  ];
}

function rewrite(plan: Aggregate): Plan | undefined {
  const calls = plan.aggregates.map((call, at) => ({ call, result: itemAt(plan.output, plan.groups.length + at) }));
  const counts = calls.filter(({ call }) => call.name === "count" && call.distinct && call.args.length === 1);
  const others = calls.filter((each) => !counts.includes(each));
  if (counts.length === 0 || !mergesStates({ aggregates: others.map(({ call }) => call) })) return undefined;

  const definition = { id: newColumnId(), name: "", plan: plan.input };
  const rows = (): Plan => ({ kind: "view", definition, output: plan.input.output });
  const grouped = (input: Plan, groups: readonly Expression[], own: typeof calls): Aggregate => ({
    kind: "aggregate",
    input,
    groups,
    aggregates: own.map(({ call }) => call),
    output: [...groups.map(attributeOf), ...own.map(({ result }) => result)],
  });
  const counted = ({ call, result }: (typeof calls)[number]): Aggregate => {
    const expressions = [...plan.groups, keptOnly(itemAt(call.args, 0), call.filter)];
    const operands: Plan = { kind: "project", input: rows(), expressions, output: expressions.map(attributeOf) };
    const distinct = grouped(operands, operands.output.map(column), []);
    const columns = distinct.output.map(column);
    const count: AggregateCall = {
      kind: "aggregate",
      name: "count",
      type: Types.bigint,
      args: columns.slice(-1),
      distinct: false,
    };
    return grouped(distinct, columns.slice(0, -1), [{ call: count, result }]);
  };

  // Every branch has a row for each group.
  const branches = [...(others.length > 0 ? [grouped(rows(), plan.groups, others)] : []), ...counts.map(counted)];
  const keysOf = ({ output }: Plan): Expression[] => output.slice(0, plan.groups.length).map(column);
  const joined = branches.slice(1).reduce<Plan>(
    (left, right) => {
      const keys = keysOf(left).map((key, at) => ({ left: key, right: itemAt(keysOf(right), at), nullSafe: true }));
      return { kind: "join", type: "inner", left, right, keys, output: [...left.output, ...right.output] };
    },
    itemAt(branches, 0),
  );
  return {
    kind: "project",
    input: joined,
    expressions: [...keysOf(joined), ...calls.map(({ result }) => column(result))],
    output: plan.output,
  };
}

function attributeOf({ type }: { readonly type: DataType }): Attribute {
  return { id: newColumnId(), name: "", type };
}
