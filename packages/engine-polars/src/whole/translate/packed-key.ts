import * as pl from "../../polars/dsl.ts";
import { isFloating, isNested, type Slot, storageType, widthOf } from "../../polars/storage-type.ts";

const MOST_BITS = 127;

export interface SortColumn extends Slot {
  readonly descending: boolean;
  readonly nullsLast: boolean;
}

/**
 * One integer that sorts in the keys' order, which Polars sorts about twice as fast as their bytes. Nothing unless every key
 * is held as an integer, and all of them fit.
 */
export function packedKey(keys: readonly SortColumn[]): pl.Expr | undefined {
  const wide = (value: bigint): pl.Expr => pl.integer(value, "Int128");
  let packed: pl.Expr | undefined;
  let allBits = 0;
  for (const { name, type, descending, nullsLast } of keys) {
    const width = isNested(type) || isFloating(type) ? undefined : widthOf(storageType(type));
    if (width === undefined) return undefined;
    // Values lie between the middle's negative and the middle. They are moved up, which leaves the two ends to null.
    const middle = type.kind === "decimal" ? 10n ** BigInt(type.precision) : 2n ** BigInt(8 * width - 1) + 1n;
    const bits = (2n * middle).toString(2).length;
    allBits += bits;
    if (allBits > MOST_BITS) return undefined;
    const moved = (descending ? pl.minus : pl.plus)(wide(middle), pl.cast(pl.col(name), "Int128"));
    const value = pl.coalesce(moved, wide(nullsLast ? 2n * middle : 0n));
    packed = packed ? pl.plus(pl.times(packed, wide(2n ** BigInt(bits))), value) : value;
  }
  return packed;
}
