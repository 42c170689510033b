import type { Join } from "@sluice/sql";
import { CHUNK_ROWS, type Frame } from "../../polars/frame.ts";
import type { Scope } from "../operator.ts";
import type { Pairs } from "./hash-index.ts";
import { type Inequality, inequalitiesOf } from "./inequalities.ts";
import { RankTree } from "./rank-tree.ts";
import { Ranking } from "./ranking.ts";

/** While either side has fewer rows, testing every pair costs less than sorting and searching. */
const LEAST_ROWS = 16;
/** For each held row: two sorted values, their orders and ranks, and the tree. */
const BYTES_A_ROW = 96;
/** By this factor a row that has no match yet is given more candidates in each round. */
const GROWTH = 16;

interface Index {
  readonly first: Ranking;
  readonly second: Ranking | undefined;
  readonly tree: RankTree;
}

/** Narrows the pairs of a join that has no keys by its inequalities. They must still be tested by its condition. */
export class RangeSearch {
  private readonly first: Inequality;
  private readonly second: Inequality | undefined;
  private readonly held: Frame;
  private readonly scope: Scope;
  private probed = 0;
  private index: Index | undefined;

  private constructor(first: Inequality, second: Inequality | undefined, held: Frame, scope: Scope) {
    this.first = first;
    this.second = second;
    this.held = held;
    this.scope = scope;
  }

  static of({ keys, condition }: Join, held: Frame, scope: Scope): RangeSearch | undefined {
    if (keys.length > 0 || condition === undefined || held.rows < LEAST_ROWS) return undefined;
    const [first, second] = inequalitiesOf(condition, new Set(held.names));
    return first && new RangeSearch(first, second, held, scope);
  }

  /**
   * The pairs that may match, by probing row and then by held row; nothing while a search is not worth its cost. With
   * `settled` they have no order and may repeat, and soon stop for a row that it marks.
   */
  async candidates(probing: Frame, settled?: Uint8Array): Promise<Iterable<Pairs> | undefined> {
    this.probed += probing.rows;
    if (this.probed < LEAST_ROWS) return undefined;
    this.index ??= await this.sorted();
    const { first, second, tree } = this.index;
    const firsts = await first.reaches(probing);
    const seconds = (await second?.reaches(probing)) ?? firsts;
    const size = Math.min(CHUNK_ROWS, probing.rows * this.held.rows);
    if (settled) return inRounds(size, settled, (row, limit) => tree.some(firsts[row] ?? 0, seconds[row] ?? 0, limit));
    return chunks(size, probing.rows, (row) => tree.all(firsts[row] ?? 0, seconds[row] ?? 0));
  }

  private async sorted(): Promise<Index> {
    await this.scope.checkpoint("a join", this.held.rows * BYTES_A_ROW);
    const first = await Ranking.of(this.first, this.held);
    const second = this.second && (await Ranking.of(this.second, this.held));
    return { first, second, tree: new RankTree(first.rows, (second ?? first).rows) };
  }
}

/** Pairs each probing row with the rows that `find` gives, `size` pairs at a time. The arrays are reused. */
function* chunks(size: number, rows: number, find: (row: number) => Int32Array): Generator<Pairs> {
  const [probe, build] = [new Int32Array(size), new Int32Array(size)];
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const found = find(row);
    for (let at = 0; at < found.length; at++) {
      probe[count] = row;
      build[count++] = found[at] ?? 0;
      if (count < size) continue;
      yield { probe, build, finished: row };
      count = 0;
    }
  }
  yield { probe: probe.subarray(0, count), build: build.subarray(0, count), finished: rows };
}

/** A row's first candidate usually settles it, so the others are not looked for until that one has failed. */
function* inRounds(
  size: number,
  settled: Uint8Array,
  find: (row: number, limit: number) => Int32Array,
): Generator<Pairs> {
  const none = new Int32Array(0);
  const exhausted = new Uint8Array(settled.length);
  const isOpen = (row: number): boolean => settled[row] === 0 && exhausted[row] === 0;
  for (let limit = 1; settled.some((_, row) => isOpen(row)); limit *= GROWTH) {
    yield* chunks(size, settled.length, (row) => {
      if (!isOpen(row)) return none;
      const found = find(row, limit);
      if (found.length < limit) exhausted[row] = 1;
      return found;
    });
  }
}
