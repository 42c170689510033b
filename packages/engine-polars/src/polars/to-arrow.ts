import { arrowType, buildColumn, type DataType, SluiceError, Types } from "@sluice/core";
import { Data } from "apache-arrow/data";
import { Column } from "./column.ts";
import { childTypes } from "./storage-type.ts";

/** The most that crosses to Arrow in one piece, unless one row is larger. */
export const PIECE_BYTES = 32 * 2 ** 20;

/** A column that is about to cross to Arrow. */
export interface Crossing {
  readonly bytes: number;
  data(): Data;
}

/** Settles the columns, except that of a list it copies only the items, which is much faster. */
export function crossings(columns: readonly { readonly column: Column; readonly type: DataType }[]): Crossing[] {
  const isList = ({ kind }: DataType): boolean => kind === "array" || kind === "map";
  Column.settle(columns.flatMap(({ column, type }) => (isList(type) ? [] : column)));
  return columns.map(({ column, type }) => {
    if (column.length === 0) return { bytes: 0, data: () => buildColumn([], type) };
    if (!column.isSettled || (isList(type) && column.values.isSliver)) return listCrossing(column, type);
    const { values } = column;
    return { bytes: values.bytes, data: () => values.toArrow(type) };
  });
}

function listCrossing(column: Column, type: DataType): Crossing {
  const lists = column.lists();
  const { lengths } = lists;
  const count = lengths.reduce((sum, length) => sum + Math.max(length, 0), 0);
  const items = (): Crossing[] =>
    crossings([{ column: lists.items(0, lengths.length, false), type: childTypes(type)[0] ?? Types.void }]);
  // So many items will be split up in any case, and are not copied just to measure them.
  const measured = count * 4 > PIECE_BYTES ? undefined : items();
  return {
    bytes: lengths.byteLength + (measured?.[0]?.bytes ?? count * 16),
    data: () => listData(arrowType(type), lengths, measured ?? items()),
  };
}

/** Lists of these lengths, with -1 for null. `items` is their one child. */
export function listData(target: Data["type"], lengths: Int32Array, items: readonly Crossing[]): Data {
  const offsets = new Int32Array(lengths.length + 1);
  const validity = new Uint8Array(((lengths.length + 63) & ~63) >> 3);
  let [count, nulls] = [0, 0];
  for (let row = 0; row < lengths.length; row++) {
    const length = lengths[row] ?? 0;
    if (length < 0) nulls++;
    else validity[row >> 3] = (validity[row >> 3] ?? 0) | (1 << (row & 7));
    count += Math.max(length, 0);
    offsets[row + 1] = count;
  }
  const children = items.map((item) => item.data().clone(target.children[0]?.type));
  if (children.some(({ length }) => length < count))
    throw new SluiceError("internal", "a list lacks some of its items");
  return new Data(target, 0, lengths.length, nulls, [offsets, undefined, validity], children);
}
