import { Types } from "@sluice/core";
import { type AggregateCall, type AnalyticCall, type Expression, literal } from "@sluice/sql";
import { ordering } from "../../lower/keys.ts";
import { Lowerer } from "../../lower/lowerer.ts";
import type { Program } from "../../lower/program.ts";
import { col, type Ordering } from "../../polars/dsl.ts";
import type { Slot } from "../../polars/storage-type.ts";

/** Where a call finds its operands. */
export interface CallColumns {
  /** Null in the rows that the FILTER leaves out. */
  readonly args: readonly Slot[];
  /** The FILTER. */
  readonly kept: Slot | undefined;
  readonly order: readonly Ordering[];
  readonly all: readonly Slot[];
}

/** Names the columns that an aggregation or a window must compute from its input, and then computes them together. */
export class Operands {
  private readonly columns: (readonly [string, Expression])[] = [];
  private readonly plain = new Map<number, Slot>();

  add(expression: Expression): Slot {
    const known = expression.kind === "column" ? this.plain.get(expression.id) : undefined;
    if (known) return known;
    const slot = { name: `a${this.columns.length}`, type: expression.type };
    this.columns.push([slot.name, expression]);
    if (expression.kind === "column") this.plain.set(expression.id, slot);
    return slot;
  }

  ofCall(call: AggregateCall | AnalyticCall): CallColumns {
    const { filter, order = [] } = call.kind === "aggregate" ? call : {};
    const args = call.args.map((arg) => this.add(keptOnly(arg, filter)));
    const kept = filter && { ...this.add(filter), type: Types.boolean };
    const keys = order.map((key) => ({ key, slot: this.add(key.expression) }));
    return {
      args,
      kept,
      order: keys.map(({ key, slot }) => ordering(col(slot.name), key)),
      all: [...args, ...(kept ? [kept] : []), ...keys.map(({ slot }) => slot)],
    };
  }

  get slots(): Slot[] {
    return this.columns.map(([name, { type }]) => ({ name, type }));
  }

  program(options?: { whole: boolean }): Program {
    return Lowerer.program(this.columns, options);
  }
}

/** The value, with null in the rows that a call's FILTER leaves out. */
export function keptOnly(value: Expression, filter: Expression | undefined): Expression {
  if (filter === undefined) return value;
  return { kind: "case", type: value.type, branches: [{ when: filter, value }], otherwise: literal(null, value.type) };
}
