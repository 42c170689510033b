import { type DataType, Types } from "@sluice/core";
import {
  type Aggregate,
  type AggregateCall,
  type Attribute,
  column,
  type Expression,
  itemAt,
  literal,
  newColumnId,
  type Plan,
} from "@sluice/sql";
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

function rewrite(plan: Aggregate): Plan | undefined {
  const isDistinctCount = ({ name, distinct, args }: AggregateCall): boolean =>
    name === "count" && distinct && args.length === 1;
  const calls = plan.aggregates.map((call) => ({
    call,
    value: isDistinctCount(call) ? keptOnly(itemAt(call.args, 0), call.filter) : undefined,
  }));
  const others = calls.filter(({ value }) => value === undefined);
  if (others.length === calls.length || !mergesStates({ aggregates: others.map(({ call }) => call) })) return undefined;

  const definition = { id: newColumnId(), name: "", plan: plan.input };
  const attributeOf = ({ type }: { readonly type: DataType }): Attribute => ({ id: newColumnId(), name: "", type });
  const keys = plan.groups.map(attributeOf);
  const operands = calls.map(({ call, value }) => attributeOf(value ?? call));
  /** A row for each group, with null for the operands of all calls but these. */
  const branch = (own: typeof calls): Plan => {
    const given = own.map((each) => itemAt(operands, calls.indexOf(each)));
    const input: Plan = {
      kind: "aggregate",
      input: { kind: "view", definition, output: plan.input.output },
      groups: [...plan.groups, ...own.flatMap(({ value }) => value ?? [])],
      aggregates: own.flatMap(({ call, value }) => (value ? [] : call)),
      output: [...keys, ...given],
    };
    const expressions: Expression[] = operands.map((each) =>
      given.includes(each) ? column(each) : literal(null, each.type),
    );
    return {
      kind: "project",
      input,
      expressions: [...keys.map(column), ...expressions],
      output: [...keys, ...operands].map(attributeOf),
    };
  };
  const inputs = [...(others.length > 0 ? [others] : []), ...calls.flatMap((each) => (each.value ? [[each]] : []))].map(
    branch,
  );
  const output = [...keys, ...operands].map(attributeOf);
  const aggregates = calls.map(
    ({ call, value }, at): AggregateCall => ({
      kind: "aggregate",
      name: value ? "count" : "max",
      type: value ? Types.bigint : call.type,
      args: [column(itemAt(output, keys.length + at))],
      distinct: false,
    }),
  );
  return {
    ...plan,
    input: { kind: "union", inputs, output },
    groups: output.slice(0, keys.length).map(column),
    aggregates,
  };
}
