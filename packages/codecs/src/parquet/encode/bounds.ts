import { viewOf } from "../../bytes/byte-buffer.ts";
import { PHYSICAL, STATISTICS } from "../footer.ts";
import { Struct, thrift } from "../thrift.ts";
import type { StoredField } from "./schema.ts";

/** Longer bounds are cut outwards, to keep the footer small. */
const BOUND_BYTES = 64;

/** Whether the value at `a` sorts before the one at `b`. */
type Before = (a: DataView, aStart: number, b: DataView, bStart: number) => boolean;

/** The least and the greatest value of a column chunk, NaN aside. Both are kept in the PLAIN encoding. */
export class Bounds {
  readonly #leaf: StoredField;
  readonly #before: Before;
  #min: DataView | undefined;
  #max: DataView | undefined;

  constructor(leaf: StoredField) {
    this.#leaf = leaf;
    this.#before = orderOf(leaf);
  }

  /** Takes in values in the PLAIN encoding, with a byte for a boolean. */
  include(plain: Uint8Array): void {
    const [view, before, { width, physical }] = [viewOf(plain), this.#before, this.#leaf];
    const sizeAt = (at: number): number => (physical === PHYSICAL.bytes ? 4 + view.getInt32(at, true) : width);
    let [least, most] = [-1, -1];
    for (let at = 0; at < plain.length; at += sizeAt(at)) {
      // Once there is a first value, a NaN loses every comparison.
      if (least < 0) least = most = Number.isNaN(floatAt(view, at, physical)) ? -1 : at;
      else if (before(view, most, view, at)) most = at;
      else if (before(view, at, view, least)) least = at;
    }
    if (least < 0) return;
    const copy = (at: number): DataView => viewOf(new Uint8Array(plain.subarray(at, at + sizeAt(at))));
    if (!this.#min || before(view, least, this.#min, 0)) this.#min = copy(least);
    if (!this.#max || before(this.#max, 0, view, most)) this.#max = copy(most);
  }

  statistics(nulls: number): Struct {
    const counts = Struct.of({ [STATISTICS.nulls]: thrift.i64(nulls) });
    if (!this.#min || !this.#max) return counts;
    const { physical, field } = this.#leaf;
    const varies = physical === PHYSICAL.bytes;
    const [min, max] = [Buffer.from(this.#min.buffer, varies ? 4 : 0), Buffer.from(this.#max.buffer, varies ? 4 : 0)];
    // The format wants a zero to be negative as a minimum and positive as a maximum.
    if (floatAt(this.#min, 0, physical) === 0) min[min.length - 1] = 0x80;
    if (floatAt(this.#max, 0, physical) === 0) max[max.length - 1] = 0;
    const isText = field.type.kind === "string";
    const [lower, upper] = varies ? [prefixOf(min, isText), ceilingOf(max, isText)] : [min, max];
    return counts.with({
      [STATISTICS.min]: thrift.bytes(lower),
      [STATISTICS.max]: thrift.bytes(upper),
      [STATISTICS.minIsExact]: thrift.flag(lower === min),
      [STATISTICS.maxIsExact]: thrift.flag(upper === max),
    });
  }
}

function floatAt(view: DataView, at: number, physical: number | undefined): number | undefined {
  if (physical === PHYSICAL.float) return view.getFloat32(at, true);
  return physical === PHYSICAL.double ? view.getFloat64(at, true) : undefined;
}

function orderOf({ physical, width, field }: StoredField): Before {
  switch (physical) {
    case PHYSICAL.int32:
      return (a, i, b, j) => a.getInt32(i, true) < b.getInt32(j, true);
    case PHYSICAL.int64:
      return (a, i, b, j) =>
        (a.getInt32(i + 4, true) - b.getInt32(j + 4, true) || a.getUint32(i, true) - b.getUint32(j, true)) < 0;
    case PHYSICAL.float:
      return (a, i, b, j) => a.getFloat32(i, true) < b.getFloat32(j, true);
    case PHYSICAL.double:
      return (a, i, b, j) => a.getFloat64(i, true) < b.getFloat64(j, true);
    case PHYSICAL.bytes:
      return (a, i, b, j) => {
        const [aSize, bSize] = [a.getInt32(i, true), b.getInt32(j, true)];
        return (difference(a, i + 4, b, j + 4, Math.min(aSize, bSize)) || aSize - bSize) < 0;
      };
    default:
      return field.type.kind === "decimal"
        ? (a, i, b, j) => (a.getInt8(i) - b.getInt8(j) || difference(a, i, b, j, width)) < 0
        : (a, i, b, j) => difference(a, i, b, j, width) < 0;
  }
}

/** That of the first bytes that differ, unsigned. */
function difference(a: DataView, aStart: number, b: DataView, bStart: number, size: number): number {
  let at = 0;
  while (at + 4 <= size && a.getInt32(aStart + at, true) === b.getInt32(bStart + at, true)) at += 4;
  while (at < size && a.getUint8(aStart + at) === b.getUint8(bStart + at)) at++;
  return at === size ? 0 : a.getUint8(aStart + at) - b.getUint8(bStart + at);
}

/** Text is cut between characters. */
function prefixOf(value: Buffer, isText: boolean): Buffer {
  if (value.length <= BOUND_BYTES) return value;
  let end = BOUND_BYTES;
  while (isText && end > 0 && ((value[end] ?? 0) & 0xc0) === 0x80) end--;
  return Buffer.from(value.subarray(0, end));
}

/** A short value that sorts after this one, or this one if it is short or there is none. */
function ceilingOf(value: Buffer, isText: boolean): Buffer {
  const prefix = prefixOf(value, isText);
  if (prefix === value) return value;
  if (!isText || !prefix.equals(Buffer.from(prefix.toString()))) {
    const last = prefix.findLastIndex((byte) => byte < 0xff);
    return last < 0 ? value : Buffer.from([...prefix.subarray(0, last), (prefix[last] ?? 0) + 1]);
  }
  const points = Array.from(prefix.toString(), (character) => character.codePointAt(0) ?? 0);
  const last = points.findLastIndex((point) => point !== 0xd7ff && point !== 0x10ffff);
  return last < 0 ? value : Buffer.from(String.fromCodePoint(...points.slice(0, last), (points[last] ?? 0) + 1));
}
