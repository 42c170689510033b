import { type DataType, SluiceError, type Value } from "@sluice/core";
import type { Expression } from "../../plan/expression.ts";
import type { AggregateCall } from "../../plan/plan.ts";
import { type ArgumentsOf, chooseForm, groupArguments, nameIn, type Parameters } from "../define.ts";
import type { AggregateFunction, AggregateSite } from "../definition.ts";

export type Reducer = (columns: readonly (readonly Value[])[], rows: number) => Value;

/** Give `returns` and `reduce` for a primitive, `expand` for a rewrite, or `expand` and `reduce` for some of each. */
interface AggregateSpec<P extends Parameters> {
  readonly aliases?: readonly string[];
  readonly takes: P;
  readonly returns?: DataType | ((args: ArgumentsOf<P>) => DataType);
  expand?(args: ArgumentsOf<P>, site: AggregateSite): Expression;
  reduce?(call: AggregateCall): Reducer;
}

export function aggregate<const P extends Parameters>(signature: string, spec: AggregateSpec<P>): AggregateFunction {
  const name = nameIn(signature);
  const { aliases = [], takes, returns, expand, reduce } = spec;
  const bind = (given: readonly Expression[], site: AggregateSite): Expression => {
    const { args } = chooseForm(signature, [spec], given, site);
    const grouped = groupArguments(takes, args);
    if (expand) return Reflect.apply(expand, undefined, [grouped, site]);
    const type = typeof returns === "function" ? Reflect.apply(returns, undefined, [grouped]) : returns;
    return site.aggregate(name, args, type);
  };
  return { kind: "aggregate", name, aliases, signature, bind, ...(reduce && { reduce }) };
}

export type Accumulator = (added: readonly (readonly Value[])[]) => Value;

/** A primitive that works a row at a time, so that a growing window frame need not be reduced anew. */
export function accumulated<const P extends Parameters>(
  signature: string,
  spec: Omit<AggregateSpec<P>, "reduce" | "expand">,
  accumulate: () => Accumulator,
): AggregateFunction {
  return { ...aggregate(signature, { ...spec, reduce: () => (columns) => accumulate()(columns) }), accumulate };
}

/** A reducer of the first argument's values that are not null. With none, the result is null. */
export function ofPresent(reduce: (values: Value[]) => Value): Reducer {
  return ([column = []]) => {
    const values = present(column);
    return values.length === 0 ? null : reduce(values);
  };
}

export function present(column: readonly Value[]): Value[] {
  return column.filter((value) => value !== null);
}

export function argumentAt({ name, args }: AggregateCall, at: number): Expression {
  const argument = args[at];
  if (argument) return argument;
  throw new SluiceError("internal", `${name} was bound without argument ${at + 1}`);
}

/** The value of an argument that was bound as a constant; null if it was left out. */
export function constantOf(argument: Expression | undefined): Value {
  return argument?.kind === "literal" ? argument.value : null;
}
