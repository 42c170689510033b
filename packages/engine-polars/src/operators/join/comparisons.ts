import { sameType } from "@sluice/core";
import type { Expression } from "@sluice/sql";
import { columnsRead } from "../../lower/columns.ts";
import { Lowerer } from "../../lower/lowerer.ts";
import { isNested } from "../../polars/storage-type.ts";

/** A comparison of a flat value of the held side with one of the probing side. Neither can raise. */
export interface Comparison {
  readonly name: string;
  readonly held: Expression;
  readonly probing: Expression;
  readonly heldFirst: boolean;
}

/** The operands of an AND or an OR, however it is nested. Anything else is its own only part. */
export function partsOf(connective: "and" | "or", condition: Expression): Expression[] {
  const joins = condition.kind === "call" && condition.name === connective;
  return joins ? condition.args.flatMap((part) => partsOf(connective, part)) : [condition];
}

/** The comparisons by one of `operators` that hold wherever the condition does. */
export function comparisonsOf(
  condition: Expression,
  operators: readonly string[],
  heldNames: ReadonlySet<string>,
): Comparison[] {
  return partsOf("and", condition).flatMap((part): Comparison[] => {
    if (part.kind !== "call" || !operators.includes(part.name)) return [];
    const operandOf = (isHeld: boolean): Expression | undefined =>
      part.args.find((operand) => {
        const names = [...columnsRead([operand])];
        return names.length > 0 && names.every((name) => heldNames.has(name) === isHeld);
      });
    const [held, probing] = [operandOf(true), operandOf(false)];
    if (!held || !probing || isNested(held.type) || !sameType(held.type, probing.type)) return [];
    // An index computes the operands for every row, even one that an earlier test excludes, and a kernel may raise.
    const lowerer = new Lowerer(part.args);
    if (part.args.some((operand) => lowerer.needsKernel(lowerer.lower(operand)))) return [];
    return [{ name: part.name, held, probing, heldFirst: held === part.args[0] }];
  });
}
