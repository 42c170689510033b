import type { Expression } from "@sluice/sql";
import type { Frame } from "../../polars/frame.ts";
import type { Scope } from "../operator.ts";
import { inequalitiesOf } from "./inequalities.ts";
import { RankTree } from "./rank-tree.ts";
import { Ranking } from "./ranking.ts";
import { type Finder, type Index, Search } from "./search.ts";

/** For each held row: two sorted values, their orders and ranks, and the tree. */
const BYTES_A_ROW = 96;

/** A search by the condition's inequalities, if it has any. */
export function rangeSearch(condition: Expression, held: Frame, scope: Scope): Search | undefined {
  const [one, other] = inequalitiesOf(condition, new Set(held.names));
  if (one === undefined) return undefined;
  return new Search(held.rows, async (): Promise<Index> => {
    await scope.checkpoint("a join", held.rows * BYTES_A_ROW);
    const first = await Ranking.of(one, held);
    const second = other && (await Ranking.of(other, held));
    const tree = new RankTree(first.rows, (second ?? first).rows);
    return async (probing): Promise<Finder> => {
      const firsts = await first.reaches(probing);
      const seconds = (await second?.reaches(probing)) ?? firsts;
      return {
        all: (row) => tree.all(firsts[row] ?? 0, seconds[row] ?? 0),
        some: (row, limit) => tree.some(firsts[row] ?? 0, seconds[row] ?? 0, limit),
      };
    };
  });
}
