import { CHUNK_ROWS, type Frame } from "../../polars/frame.ts";
import type { Pairs } from "./hash-index.ts";

/** While either side has fewer rows, testing every pair costs less than building an index. */
const LEAST_ROWS = 16;
/** By this factor a row that has no match yet is given more candidates in each round. */
const GROWTH = 16;

/** Finds the held rows that may match a row of one probing chunk. Each search may reuse the array of the last. */
export interface Finder {
  /** In ascending order, and each once. */
  all(row: number): Int32Array;
  /** Any `limit` or more of them, or else all. */
  some(row: number, limit: number): Int32Array;
}

export type Index = (probing: Frame) => Promise<Finder>;

/** Narrows the pairs of a join that has no keys. They must still be tested by its condition. */
export class Search {
  private readonly heldRows: number;
  private readonly build: () => Promise<Index>;
  private probed = 0;
  private index: Index | undefined;

  constructor(heldRows: number, build: () => Promise<Index>) {
    this.heldRows = heldRows;
    this.build = build;
  }

  /**
   * The pairs that may match, by probing row and then by held row; nothing while an index is not worth its cost. With
   * `settled` they have no order and may repeat, and soon stop for a row that it marks.
   */
  async candidates(probing: Frame, settled?: Uint8Array): Promise<Iterable<Pairs> | undefined> {
    this.probed += probing.rows;
    if (Math.min(this.probed, this.heldRows) < LEAST_ROWS) return undefined;
    this.index ??= await this.build();
    const { all, some } = await this.index(probing);
    const size = Math.min(CHUNK_ROWS, probing.rows * this.heldRows);
    return settled ? inRounds(size, settled, some) : chunks(size, probing.rows, all);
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
