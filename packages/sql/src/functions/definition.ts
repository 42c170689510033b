import type { DataType, SluiceError, Value } from "@sluice/core";
import type { Call, Expression, Lambda } from "../plan/expression.ts";
import type { AggregateCall, AnalyticCall } from "../plan/plan.ts";

/** One entry of a function table: its signature, its typing and its lowering. */
export type FunctionDefinition =
  ScalarFunction | AggregateFunction | AnalyticFunction | GeneratorFunction | MissingFunction;

interface Named {
  /** Lower case. */
  readonly name: string;
  readonly aliases?: readonly string[];
  /** For the docs, and for errors about arguments: `substring(str, pos[, len])`. */
  readonly signature: string;
}

/** What the resolver offers a function while it binds a call. */
export interface CallSite {
  /** The name as it was called, in lower case. */
  readonly name: string;
  /** What `current_timestamp()` is, in microseconds. */
  readonly now: bigint;
  /** The name that Spark gives the argument as a column or field, for `struct(a, b)`; nothing if it has none. */
  argumentName(index: number): string | undefined;
  /** Binds another scalar function, for a function that is defined in terms of others. */
  call(name: string, ...args: readonly Argument[]): Expression;
  /** The expression as a literal if it reads no column and is not volatile, and otherwise unchanged. */
  fold(expression: Expression): Expression;
  /** What `use` makes of a value that it mentions more than once. A volatile value is still computed only once. */
  share(value: Expression, use: (value: Expression) => Expression): Expression;
  /** An error at the call's place. */
  error(message: string, kind?: "sql" | "unsupported"): SluiceError;
}

export type Argument = Expression | UnboundLambda;

/** A lambda whose parameters' types only the called function knows. */
export interface UnboundLambda {
  readonly kind: "unbound-lambda";
  readonly arity: number;
  bind(parameters: readonly DataType[]): Lambda;
}

export interface ScalarFunction extends Named {
  readonly kind: "scalar";
  /** Checks the arguments and adds implicit casts. Returns a call of this function, or an equivalent expression. */
  bind(args: readonly Argument[], site: CallSite): Expression;
  /**
   * Spark's semantics for one row: what constant folding and an engine's kernels run, and what an engine's native
   * lowering must agree with. Absent if `bind` never returns a call of this function.
   */
  compile?(call: Call, compiler: RowCompiler): Evaluator;
  /** Gives another result each time, so it is never folded, copied or moved. */
  readonly volatile?: boolean;
}

/** Computes an expression for the current row. */
export type Evaluator = () => Value;

export interface RowCompiler {
  expression(expression: Expression): Evaluator;
  lambda(lambda: Lambda): (...args: readonly Value[]) => Value;
}

export interface AggregateFunction extends Named {
  readonly kind: "aggregate";
  /** Returns the result as an expression over primitive aggregates, which it asks for through `site.aggregate`. */
  bind(args: readonly Expression[], site: AggregateSite): Expression;
  /** For a primitive: one group's or frame's result, given each argument's values after FILTER, DISTINCT and ORDER BY. */
  reduce?(call: AggregateCall): (columns: readonly (readonly Value[])[], rows: number) => Value;
  /** Where `reduce` can go on from a state: each call takes the next rows, and gives the result for all of them so far. */
  accumulate?(): (added: readonly (readonly Value[])[]) => Value;
}

export interface AggregateSite extends CallSite {
  /** The call's own modifiers. `aggregate` applies them, and its FILTER and OVER, unless `overrides` say otherwise. */
  readonly modifiers: Pick<AggregateCall, "distinct" | "ignoreNulls" | "order">;
  /** The column that will hold this primitive's result. */
  aggregate(
    name: string,
    args: readonly Expression[],
    type: DataType,
    overrides?: Partial<AggregateSite["modifiers"]>,
  ): Expression;
}

export interface AnalyticFunction extends Named {
  readonly kind: "analytic";
  bind(args: readonly Expression[], site: CallSite): Omit<AnalyticCall, "kind" | "ignoreNulls">;
}

export interface GeneratorFunction extends Named {
  readonly kind: "generator";
  bind(args: readonly Expression[], site: CallSite): Generator;
}

/** A generator, as the explosion of one array. */
export interface Generator {
  readonly array: Expression;
  readonly outer: boolean;
  /** The generated columns, with their default names. */
  columns(element: Expression, position: Expression): readonly { readonly name: string; readonly value: Expression }[];
}

/** A function that Spark has and Sluice refuses by name. */
export interface MissingFunction {
  readonly kind: "missing";
  readonly name: string;
}
