import { sameType } from "@sluice/core";
import type { Expression } from "@sluice/sql";
import { columnsRead } from "../../lower/columns.ts";
import { Identities } from "../../lower/identity.ts";
import { Lowerer } from "../../lower/lowerer.ts";
import { isNested } from "../../polars/storage-type.ts";

/** A comparison between a join's sides that every matching pair of rows meets. */
export interface Inequality {
  readonly held: Expression;
  readonly probing: Expression;
  /** The held value must be the lesser. */
  readonly below: boolean;
  readonly strict: boolean;
}

const COMPARISONS: ReadonlySet<string> = new Set(["<", "<=", ">", ">="]);

/** At most two of the condition's inequalities: if possible, the two ends of one range. */
export function inequalitiesOf(condition: Expression, heldNames: ReadonlySet<string>): Inequality[] {
  const identities = new Identities();
  if (identities.of(condition).volatile) return [];
  const all = conjuncts(condition).flatMap((part) => inequality(part, heldNames) ?? []);
  const same = (a: Expression, b: Expression): boolean => identities.of(a) === identities.of(b);
  const opposed = all.flatMap((a, at) =>
    all.slice(at + 1).flatMap((b): [Inequality, Inequality][] => (a.below === b.below ? [] : [[a, b]])),
  );
  return opposed.find(([a, b]) => same(a.held, b.held) || same(a.probing, b.probing)) ?? opposed[0] ?? all.slice(0, 2);
}

function conjuncts(condition: Expression): Expression[] {
  return condition.kind === "call" && condition.name === "and" ? condition.args.flatMap(conjuncts) : [condition];
}

function inequality(part: Expression, heldNames: ReadonlySet<string>): Inequality | undefined {
  if (part.kind !== "call" || !COMPARISONS.has(part.name)) return undefined;
  const operandOf = (isHeld: boolean): Expression | undefined =>
    part.args.find((operand) => {
      const names = [...columnsRead([operand])];
      return names.length > 0 && names.every((name) => heldNames.has(name) === isHeld);
    });
  const [held, probing] = [operandOf(true), operandOf(false)];
  if (!held || !probing || isNested(held.type) || !sameType(held.type, probing.type)) return undefined;
  // The operands are computed for every row, even one that an earlier test excludes, so they must not raise.
  const lowerer = new Lowerer(part.args);
  if (part.args.some((operand) => lowerer.needsKernel(lowerer.lower(operand)))) return undefined;
  const below = part.name.startsWith("<") === (held === part.args[0]);
  return { held, probing, below, strict: !part.name.endsWith("=") };
}
