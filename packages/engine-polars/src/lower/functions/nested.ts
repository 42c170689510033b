import type { Expression } from "@sluice/sql";
import * as pl from "../../polars/dsl.ts";
import { fieldName, isNested } from "../../polars/storage-type.ts";
import { nullFor } from "../literal.ts";
import { int32, int64 } from "./integers.ts";
import { constantOf, type Lowering, type LoweringTable, type Operands, ofOne, ofTwo } from "./lowering.ts";

/** A map's value for a constant key. */
function lookUp(map: Expression, key: Expression, operands: Operands): pl.Expr | undefined {
  if (map.type.kind !== "map" || key.kind !== "literal" || key.value === null || isNested(key.type)) return undefined;
  const entries = operands.reusable(map);
  const keyOf = (entry: pl.Expr): pl.Expr => pl.struct.field(entry, fieldName(0));
  const found = pl.list.map(entries, pl.cast(pl.eq(keyOf(pl.list.item), operands.lower(key)), "Int8"));
  const entry = operands.stored(pl.list.get(entries, pl.coalesce(pl.cast(pl.list.argMax(found), "Int64"), int64(0))));
  return pl.when(
    pl.eq(keyOf(entry), operands.lower(key)),
    pl.struct.field(entry, fieldName(1)),
    nullFor(map.type.value),
  );
}

const getItem = ofTwo((collection, key, operands) => {
  if (collection.type.kind !== "array") return lookUp(collection, key, operands);
  const index = pl.cast(pl.wrappingCast(operands.reusable(key), "Int32"), "Int64");
  return pl.list.get(
    operands.stored(operands.lower(collection)),
    pl.when(pl.ge(index, int64(0)), index, int64(2 ** 31)),
  );
});

const elementAt = ofTwo((collection, key, operands) => {
  if (collection.type.kind !== "array") return lookUp(collection, key, operands);
  const index = constantOf(key);
  if (typeof index !== "number" || index === 0) return undefined;
  return pl.list.get(operands.lower(collection), int64(index > 0 ? index - 1 : index));
});

const arrayContains = ofTwo((array, item, operands) => {
  if (isNested(item.type) || item.type.kind === "void" || (constantOf(item) ?? null) === null) return undefined;
  const items = operands.reusable(array);
  const unknown = pl.and(pl.list.contains(items, nullFor(item.type)), pl.nullOf("Boolean"));
  return pl.or(pl.list.contains(items, operands.lower(item)), unknown);
});

const array: Lowering = ({ args }, operands) => {
  const flat = args.every(({ type }) => type.kind !== "array" && type.kind !== "map");
  return flat && args.length > 0 ? pl.list.of(args.map((arg) => operands.stored(operands.lower(arg)))) : undefined;
};

const struct: Lowering = ({ args, type }, operands) => {
  if (type.kind !== "struct" || args.length === 0 || args.length !== type.fields.length) return undefined;
  return pl.struct.of(args.map((arg, at) => pl.alias(operands.lower(arg), fieldName(at))));
};

const transform = ofTwo((items, lambda, operands) => {
  const body = lambda.kind === "lambda" ? operands.overItems(lambda) : undefined;
  return body && pl.list.map(operands.lower(items), body);
});

function entryParts(index: number): Lowering {
  return ofOne((map, operands) => pl.list.map(operands.lower(map), pl.struct.field(pl.list.item, fieldName(index))));
}

export const NESTED: LoweringTable = {
  array,
  array_compact: ofOne((items, operands) =>
    pl.list.map(operands.lower(items), pl.filter(pl.list.item, pl.isNotNull(pl.list.item))),
  ),
  array_contains: arrayContains,
  array_size: ofOne((items, operands) => pl.cast(pl.list.length(operands.lower(items)), "Int32")),
  element_at: elementAt,
  get_item: getItem,
  map_entries: ofOne((map, operands) => operands.lower(map)),
  map_keys: entryParts(0),
  map_values: entryParts(1),
  named_struct: struct,
  size: ofOne((items, operands) => pl.coalesce(pl.cast(pl.list.length(operands.lower(items)), "Int32"), int32(-1))),
  transform,
  try_element_at: elementAt,
};
