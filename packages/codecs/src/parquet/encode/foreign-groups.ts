import { type Schema, SluiceError, sameType } from "@sluice/core";
import type { ParquetField } from "../field.ts";
import { CHUNK, COLUMN, columnsOf, decodeFooter, FILE, GROUP, PHYSICAL, rangeOf, STATISTICS } from "../footer.ts";
import { Struct, thrift } from "../thrift.ts";
import { Bounds } from "./bounds.ts";
import type { RowGroup } from "./row-group.ts";
import type { StoredField } from "./schema.ts";

/** Whether a writer of these fields may take rows of this schema from a `ParquetOffer`. */
export function takesParquetOf(fields: readonly ParquetField[], schema: Schema): boolean {
  const isAlike = ({ type, required, stored }: ParquetField, at: number): boolean => {
    const given = schema[at];
    const isWidened = type.kind === "int" && (given?.type.kind === "tinyint" || given?.type.kind === "smallint");
    return given !== undefined && (isWidened || sameType(type, given.type)) && !required && stored === undefined;
  };
  return fields.length === schema.length && fields.every(isAlike);
}

/** The row groups of the file that a `ParquetOffer` was given, as row groups of a file of these fields. No page is changed. */
export function foreignGroups(file: Buffer, fields: readonly StoredField[]): RowGroup[] {
  return decodeFooter(file)
    .structs(FILE.rowGroups)
    .map((group) => {
      const columns = columnsOf(group);
      const own = fields.map((leaf, at) => {
        const column = columns[at];
        if (
          columns.length !== fields.length ||
          column === undefined ||
          column.number(COLUMN.physical) !== leaf.physical
        )
          throw new SluiceError("internal", `the engine did not encode "${leaf.field.name}" as it is stored`);
        return column
          .only(
            COLUMN.physical,
            COLUMN.encodings,
            COLUMN.codec,
            COLUMN.values,
            COLUMN.plainBytes,
            COLUMN.bytes,
            COLUMN.dataOffset,
            COLUMN.dictionaryOffset,
          )
          .with({
            [COLUMN.path]: thrift.texts(leaf.path),
            [COLUMN.statistics]: thrift.struct(ownStatistics(column, leaf)),
          });
      });
      const chunks = own.map((column) => Struct.of({ [CHUNK.column]: thrift.struct(column) }));
      return {
        metadata: group
          .only(GROUP.plainBytes, GROUP.rows, GROUP.bytes)
          .with({ [GROUP.chunks]: thrift.structs(chunks) }),
        parts: own.map(rangeOf).map(({ start, end }) => file.subarray(start, end)),
        nans: fields.map(() => 0),
      };
    });
}

/** With long bounds cut short, and zeros signed, as in our own row groups. */
function ownStatistics(column: Struct, leaf: StoredField): Struct {
  const given = column.struct(COLUMN.statistics);
  const nulls = given?.number(STATISTICS.nulls);
  const extremes = [STATISTICS.min, STATISTICS.max].flatMap((id) => given?.bytes(id) ?? []);
  // A table's bounds are merged from those of its row groups, so one without them would hide rows from a filter.
  if (nulls === undefined || (extremes.length < 2 && nulls !== column.number(COLUMN.values)))
    throw new SluiceError("internal", `the engine gave no statistics for "${leaf.field.name}"`);
  const bounds = new Bounds(leaf);
  for (const value of extremes) {
    const length = leaf.physical === PHYSICAL.bytes ? Buffer.from(Int32Array.of(value.length).buffer) : Buffer.alloc(0);
    bounds.include(Buffer.concat([length, value]));
  }
  return bounds.statistics(nulls);
}
