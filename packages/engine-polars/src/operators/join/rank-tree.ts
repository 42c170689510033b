/** With more than this share of all rows found, a pass over all of them is cheaper than a sort. */
const SORTED_SHARE = 1 / 16;

/** Finds the rows that come early in both of two orders, without visiting the others. */
export class RankTree {
  private readonly firstOrder: Int32Array;
  private readonly firstRanks: Int32Array;
  private readonly secondRanks: Int32Array;
  private readonly leaves: number;
  /** A binary heap whose leaves are the rows in the first order. A node has the least second rank under it. */
  private readonly least: Int32Array;
  private readonly found: Int32Array;

  /** Each order lists every row once. */
  constructor(first: Int32Array, second: Int32Array) {
    this.firstOrder = first;
    this.firstRanks = ranksOf(first);
    this.secondRanks = ranksOf(second);
    this.found = new Int32Array(first.length);
    this.leaves = 2 ** (32 - Math.clz32(first.length));
    const least = new Int32Array(2 * this.leaves).fill(first.length);
    least.set(
      first.map((row) => this.secondRanks[row] ?? 0),
      this.leaves,
    );
    for (let node = this.leaves - 1; node > 0; node--) {
      least[node] = Math.min(least[2 * node] ?? 0, least[2 * node + 1] ?? 0);
    }
    this.least = least;
  }

  /** Up to `limit` of the rows whose ranks are under `first` and `second`. The array is reused by the next search. */
  some(first: number, second: number, limit: number): Int32Array {
    const { least, leaves, found, firstOrder } = this;
    let count = 0;
    // `node` covers `width` leaves from `rank` on.
    for (let node = 1, width = leaves, rank = 0; rank < first && count < limit; ) {
      if ((least[node] ?? 0) < second) {
        if (width > 1) {
          node *= 2;
          width >>= 1;
          continue;
        }
        found[count++] = firstOrder[rank] ?? 0;
      }
      rank += width;
      for (node++; (node & 1) === 0; node >>= 1) width *= 2;
    }
    return found.subarray(0, count);
  }

  /** As `some`, but all of them, in ascending order. */
  all(first: number, second: number): Int32Array {
    const { found, firstRanks, secondRanks } = this;
    const limit = Math.ceil(found.length * SORTED_SHARE);
    const few = this.some(first, second, limit);
    if (few.length < limit) return few.length > 1 ? few.sort() : few;
    let count = 0;
    for (let row = 0; row < found.length; row++) {
      if ((firstRanks[row] ?? 0) < first && (secondRanks[row] ?? 0) < second) found[count++] = row;
    }
    return found.subarray(0, count);
  }
}

function ranksOf(order: Int32Array): Int32Array {
  const ranks = new Int32Array(order.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank] ?? 0] = rank;
  return ranks;
}
