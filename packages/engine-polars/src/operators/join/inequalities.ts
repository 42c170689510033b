import type { Expression } from "@sluice/sql";
import { Identities } from "../../lower/identity.ts";
import { comparisonsOf } from "./comparisons.ts";

/** A comparison between a join's sides that every matching pair of rows meets. */
export interface Inequality {
  readonly held: Expression;
  readonly probing: Expression;
  /** The held value must be the lesser. */
  readonly below: boolean;
  readonly strict: boolean;
}

/** At most two of the condition's inequalities: if possible, the two ends of one range. */
export function inequalitiesOf(condition: Expression, heldNames: ReadonlySet<string>): Inequality[] {
  const identities = new Identities();
  const all = comparisonsOf(condition, ["<", "<=", ">", ">="], heldNames).map(
    ({ name, held, probing, heldFirst }): Inequality => ({
      held,
      probing,
      below: name.startsWith("<") === heldFirst,
      strict: !name.endsWith("="),
    }),
  );
  const same = (a: Expression, b: Expression): boolean => identities.of(a) === identities.of(b);
  const opposed = all.flatMap((a, at) =>
    all.slice(at + 1).flatMap((b): [Inequality, Inequality][] => (a.below === b.below ? [] : [[a, b]])),
  );
  return opposed.find(([a, b]) => same(a.held, b.held) || same(a.probing, b.probing)) ?? opposed[0] ?? all.slice(0, 2);
}
