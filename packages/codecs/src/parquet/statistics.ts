import type { Predicate, Value } from "@sluice/core";
import type { FileField } from "./file-schema.ts";
import { COLUMN, ELEMENT, PHYSICAL, STATISTICS } from "./footer.ts";
import type { Struct } from "./thrift.ts";

/** What a footer says of one leaf column. */
export interface ColumnStatistics {
  /** From the top-level column down, with `element`, `key` and `value` for the parts of lists and maps. */
  readonly path: readonly string[];
  readonly id: number | undefined;
  /** Whether it lies inside a list or a map, where a null or empty one counts as a null value. */
  readonly repeated: boolean;
  /** Its size in the file. */
  readonly bytes: number;
  /** Nulls and NaNs included. */
  readonly values: number;
  readonly nulls: number | undefined;
  /**
   * Bounds of the values other than null and NaN, exact and in the column's own type. Text and binary beyond 64 bytes
   * are cut outwards: still bounds, but not values. A UUID's are its 16 bytes.
   */
  readonly min: Value | undefined;
  readonly max: Value | undefined;
}

/** `groups` holds each row group's columns. */
export function statisticsOf(
  fields: readonly FileField[],
  groups: readonly (readonly Struct[])[],
  parent: { readonly path: readonly string[]; readonly repeated: boolean } = { path: [], repeated: false },
): ColumnStatistics[] {
  return fields.flatMap((field): ColumnStatistics[] => {
    const place = { path: [...parent.path, field.name], repeated: parent.repeated || field.repeated !== undefined };
    const { leaf } = field.node;
    if (field.children.length > 0 || leaf === undefined) return statisticsOf(field.children, groups, place);
    const columns = groups.flatMap((group) => group[leaf] ?? []);
    const sum = (of: (column: Struct) => number | undefined): number =>
      columns.reduce((total, column) => total + (of(column) ?? Number.NaN), 0);
    const nullsOf = (column: Struct): number | undefined => column.struct(COLUMN.statistics)?.number(STATISTICS.nulls);
    const filled = columns.filter((column) => nullsOf(column) !== column.number(COLUMN.values));
    const bound = (which: number, sign: number): Value | undefined => {
      const bounds = filled.map((column) => boundValue(field, column.struct(COLUMN.statistics)?.bytes(which)));
      const known = bounds.filter((each) => each !== undefined);
      return known.length < bounds.length ? undefined : known.sort((a, b) => sign * compare(a, b))[0];
    };
    const nulls = sum(nullsOf);
    return [
      {
        ...place,
        id: field.id,
        bytes: sum((column) => column.number(COLUMN.bytes)),
        values: sum((column) => column.number(COLUMN.values)),
        nulls: Number.isNaN(nulls) ? undefined : nulls,
        min: bound(STATISTICS.min, 1),
        max: bound(STATISTICS.max, -1),
      },
    ];
  });
}

/** Of the same leaf in two sets of row groups, for both together. */
export function combined(a: ColumnStatistics, b: ColumnStatistics): ColumnStatistics {
  const bound = (which: "min" | "max", sign: number): Value | undefined => {
    const [first, second] = [a[which], b[which]];
    if (a.nulls === a.values) return second;
    if (b.nulls === b.values) return first;
    if (first === undefined || second === undefined) return undefined;
    return sign * compare(first, second) <= 0 ? first : second;
  };
  return {
    ...a,
    bytes: a.bytes + b.bytes,
    values: a.values + b.values,
    nulls: a.nulls === undefined || b.nulls === undefined ? undefined : a.nulls + b.nulls,
    min: bound("min", 1),
    max: bound("max", -1),
  };
}

function boundValue({ type, encoding = "plain", node }: FileField, bytes: Buffer | undefined): Value | undefined {
  if (bytes === undefined || (encoding !== "plain" && encoding !== "uuid")) return undefined;
  const number = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);
  switch (node.element.number(ELEMENT.physical)) {
    case PHYSICAL.boolean:
      return bytes[0] === 1;
    case PHYSICAL.int32:
      return type.kind === "decimal" ? BigInt(bytes.readInt32LE()) : bytes.readInt32LE();
    case PHYSICAL.int64:
      return bytes.readBigInt64LE();
    case PHYSICAL.float:
      return number(bytes.readFloatLE());
    case PHYSICAL.double:
      return number(bytes.readDoubleLE());
  }
  if (type.kind === "decimal") return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString("hex")}`));
  if (type.kind !== "string" || encoding === "uuid") return Uint8Array.from(bytes);
  const text = bytes.toString();
  return bytes.equals(Buffer.from(text)) ? text : undefined;
}

/** Of two values of one type. Text goes by its UTF-8 bytes. */
function compare(a: Value, b: Value): number {
  if (typeof a === "string" && typeof b === "string") return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b);
  if (a === null || b === null) return 0;
  return a < b ? -1 : a > b ? 1 : 0;
}

/** False only if no row can satisfy the predicate. `of` gives nothing for a column whose bounds cannot be trusted. */
export function mayMatch(predicate: Predicate, of: (column: string) => ColumnStatistics | undefined): boolean {
  if ("operands" in predicate) {
    const test = (operand: Predicate): boolean => mayMatch(operand, of);
    return predicate.kind === "and" ? predicate.operands.every(test) : predicate.operands.some(test);
  }
  const statistics = of(predicate.column);
  if (statistics === undefined) return true;
  const { min, max, nulls, values } = statistics;
  if (predicate.kind === "is-null") return nulls !== 0;
  if (nulls === values) return false;
  if (min === undefined || max === undefined) return true;
  const within = (value: Value): boolean => compare(min, value) <= 0 && compare(value, max) <= 0;
  switch (predicate.kind) {
    case "=":
      return within(predicate.value);
    case "in":
      return predicate.values.some(within);
    case "<":
    case "<=":
      return compare(min, predicate.value) < (predicate.kind === "<" ? 0 : 1);
    case ">":
    case ">=":
      return compare(predicate.value, max) < (predicate.kind === ">" ? 0 : 1);
    default:
      return true;
  }
}
