import type { DataType, ParquetOffer } from "@sluice/core";
import * as pl from "../../polars/dsl.ts";
import { isFloating, isNested, type Slot, storageType } from "../../polars/storage-type.ts";
import type { Encoding } from "./protocol.ts";

/** How the plan process is to encode these columns for a `ParquetOffer`. Nothing if Polars would not store one as Sluice does. */
export function encodingOf(
  slots: readonly Slot[],
  compression: ParquetOffer["compression"],
  leastBytes: number,
): Encoding | undefined {
  const columns = slots.flatMap(({ name, type }) => {
    const physical = physicalType(type);
    return physical ? pl.cast(pl.col(name), physical).json : [];
  });
  const nans = slots.filter(({ type }) => isFloating(type)).map(({ name }) => pl.isNan(pl.col(name)).json);
  return columns.length > 0 && columns.length === slots.length ? { compression, columns, nans, leastBytes } : undefined;
}

function physicalType(type: DataType): pl.PolarsType | undefined {
  if (type.kind === "decimal") return type.precision <= 9 ? "Int32" : type.precision <= 18 ? "Int64" : undefined;
  if (type.kind === "tinyint" || type.kind === "smallint") return "Int32";
  return isNested(type) || type.kind === "void" ? undefined : storageType(type);
}
