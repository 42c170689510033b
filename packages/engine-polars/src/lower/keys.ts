import type { DataType } from "@sluice/core";
import type { SortKey } from "@sluice/sql";
import { col, type Expr, eq, hashOfAll, isNotNull, nullOf, type Ordering, orderedBytes, when } from "../polars/dsl.ts";
import { isFloating, isNested, type Slot } from "../polars/storage-type.ts";
import { constant } from "./literal.ts";

/**
 * A flat value that compares, sorts, groups and hashes as Spark's does. Polars treats flat values as Spark does, NaN
 * and -0 included, but not the nulls inside nested ones. `value` may be computed twice.
 */
export function comparable(value: Expr, type: DataType): Expr {
  return isNested(type) ? when(isNotNull(value), orderedBytes(value), nullOf("Binary")) : value;
}

/** One UInt64 for these columns, which is the same for rows that Spark would group together. */
export function hashOfColumns(columns: readonly Slot[], seed = 0): Expr {
  return hashOfAll(
    columns.map(({ name, type }) => comparable(col(name), type)),
    seed,
  );
}

export function ordering(value: Expr, { expression, descending, nullsFirst }: SortKey): Ordering {
  return { value: comparable(value, expression.type), descending, nullsLast: !nullsFirst };
}

export function withoutNegativeZero(value: Expr, type: DataType): Expr {
  return isFloating(type) ? when(eq(value, constant(0, type)), constant(0, type), value) : value;
}
