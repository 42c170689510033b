import { type Attribute, type ColumnId, type Expression, operandsOf } from "@sluice/sql";
import type { Slot } from "../polars/storage-type.ts";

/** In a frame, a plan's column is named by its id. */
export function nameOf({ id }: { readonly id: ColumnId }): string {
  return `c${id}`;
}

export function slotOf(attribute: Pick<Attribute, "id" | "type">): Slot {
  return { name: nameOf(attribute), type: attribute.type };
}

/** The expressions and all that they are made of, each once. */
export function subexpressions(expressions: readonly Expression[]): Expression[] {
  const seen = new Set(expressions);
  for (const expression of seen) for (const operand of operandsOf(expression)) seen.add(operand);
  return [...seen];
}

/** The names of the columns that the expressions read. */
export function columnsRead(expressions: readonly Expression[]): Set<string> {
  return new Set(subexpressions(expressions).flatMap((part) => (part.kind === "column" ? nameOf(part) : [])));
}
