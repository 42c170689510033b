/**
 * Arithmetic on arrays of row numbers, in which -1 stands for a row of nulls. Each loop has a function to itself: V8
 * compiles a long loop while it runs, and throws that away on reaching any code after it that has not run yet.
 */

export function compose(values: Int32Array, rows: Int32Array): Int32Array {
  const result = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at] ?? -1;
    result[at] = row < 0 ? -1 : (values[row] ?? -1);
  }
  return result;
}

/** The parts one after another, each moved by its own amount. */
export function shifted(parts: readonly Int32Array[], amounts: readonly number[]): Int32Array {
  const result = new Int32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let to = 0;
  for (const [index, part] of parts.entries()) {
    shift(part, amounts[index] ?? 0, result.subarray(to));
    to += part.length;
  }
  return result;
}

function shift(rows: Int32Array, amount: number, into: Int32Array): void {
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at] ?? -1;
    into[at] = row < 0 ? -1 : row + amount;
  }
}

/** The `count` items of lists with these first items and lengths. With `outer`, a list that has none gives one null. */
export function itemRows(firsts: Int32Array, lengths: Int32Array, count: number, outer: boolean): Int32Array {
  const items = new Int32Array(count);
  for (let row = 0, to = 0; row < lengths.length; row++) {
    const length = lengths[row] ?? 0;
    if (length <= 0 && outer) items[to++] = -1;
    for (let item = firsts[row] ?? 0, end = item + length; item < end; item++) items[to++] = item;
  }
  return items;
}

export interface Stretch {
  readonly start: number;
  readonly length: number;
  /** The rows, counted from `start`. */
  readonly indices: Int32Array;
}

/** The range that the rows lie in, unless it is longer than `most`. */
export function stretchOf(rows: Int32Array, most: number): Stretch | undefined {
  const last = greatest(rows);
  const start = least(rows, last);
  const length = last - start + 1;
  if (last < 0 || length > most) return undefined;
  return { start, length, indices: start === 0 ? rows : shifted([rows], [-start]) };
}

function greatest(rows: Int32Array): number {
  let found = -1;
  for (let at = 0; at < rows.length; at++) found = Math.max(found, rows[at] ?? -1);
  return found;
}

function least(rows: Int32Array, bound: number): number {
  let found = bound;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at] ?? -1;
    if (row >= 0 && row < found) found = row;
  }
  return found;
}
