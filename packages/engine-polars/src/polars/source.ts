import { allRows } from "@sluice/codecs/columns";
import { type DataType, SluiceError } from "@sluice/core";
import type { Data } from "apache-arrow";
import { type NativeFrame, type NativeSeries, polars } from "./binding.ts";
import { collectNow, native, nativeFrame } from "./collect.ts";
import { decodeIpc } from "./decode-ipc.ts";
import { alias, cast, coalesce, col, type Expr, integer, list, struct } from "./dsl.ts";
import { encodeIpc } from "./encode-ipc.ts";
import { ipcPartsOf } from "./exchange-file.ts";
import { noteAllocation } from "./garbage.ts";

import { type ListParts, Span } from "./span.ts";
import { childTypes, fieldName } from "./storage-type.ts";

const VALUE = col("v");
const AS_INDEX = cast(VALUE, "UInt32");
const LENGTHS = coalesce(cast(list.length(VALUE), "Int32"), integer(-1, "Int32"));
const ITEMS = list.explode(VALUE, false);

/** Joining more is left to Polars, which copies no text to do it and has 64-bit offsets. */
export const MOST_JOINED_IN_ARROW = 64 * 2 ** 20;
/** A span may keep so much beyond twice its own size before it is worth a copy. */
const SLACK_BYTES = 16 * 2 ** 10;
const LEAST_SHARE = 1 / 4;

/** A struct's field. `rows` has -1 where the struct is null, and is absent if the field is null there anyway. */
export interface Field {
  readonly source: Source;
  readonly rows?: Int32Array | undefined;
}

/**
 * Values that several columns may show. Those that came as Arrow cross to Polars only when an expression reads them,
 * so what a query merely passes on, explodes or picks fields from never does.
 */
export class Source {
  readonly length: number;
  private span: Span | undefined;
  private crossed: NativeSeries | undefined;
  private size: number | undefined;
  private parts: ListParts<Source> | undefined;
  private readonly fields = new Map<number, Field>();
  /** What part it shows of the buffers that Polars has for it. */
  private readonly share: number;

  private constructor(length: number, span: Span | undefined, series?: NativeSeries, share = 1) {
    this.share = share;
    this.length = length;
    this.span = span;
    this.crossed = series;
  }

  /** Of values that Polars has just made. */
  static ofSeries(series: NativeSeries): Source {
    const source = Source.viewOf(series);
    noteAllocation(source.bytes);
    return source;
  }

  static ofArrow(column: Data, type: DataType, rows: number): Source {
    const span = new Span(column, type, 0, rows);
    if (span.hasValidText) return new Source(rows, span);
    throw new SluiceError("data", "a string holds bytes that are not UTF-8", {
      remedy: "Read the column as binary, or run the pipeline with --engine spark.",
    });
  }

  static concat(parts: readonly Source[]): Source {
    const [first] = parts;
    if (first && parts.length === 1) return first;
    const spans = parts.flatMap(({ span }) => (first?.span && span?.as(first.span.type)) ?? []);
    if (spans.length === parts.length && parts.reduce((sum, part) => sum + part.bytes, 0) <= MOST_JOINED_IN_ARROW) {
      const span = Span.concat(spans);
      return new Source(span.length, span);
    }
    const [all, ...rest] = parts.map((part) => nativeFrame([["v", part.leaveArrow()]]));
    if (all === undefined) throw new SluiceError("internal", "a column has no parts");
    for (const part of rest) all.vstackMut(part);
    return Source.ofSeries(all.rechunk().column("v"));
  }

  /** Copies these rows of each source, with a null for -1. */
  static take(sources: readonly Source[], rows: Int32Array): Source[] {
    const { JsSeries } = polars();
    const indices = rows.includes(-1)
      ? evaluate(JsSeries.newInt32Array("", rows), AS_INDEX)
      : JsSeries.newUint32Array("", new Uint32Array(rows.buffer, rows.byteOffset, rows.length));
    noteAllocation(rows.length * 16 * sources.length);
    return sources.map(({ series }) => Source.viewOf(series.takeWithSeries(indices)));
  }

  private static viewOf(series: NativeSeries, share = 1): Source {
    return new Source(series.len(), undefined, series, share);
  }

  get series(): NativeSeries {
    if (this.crossed) return this.crossed;
    if (this.span === undefined) throw new SluiceError("internal", "a column has no values");
    const stream = encodeIpc([{ name: "v", type: this.span.type }], [this.span.toData()], this.length);
    noteAllocation(stream.length + this.length * 16);
    this.crossed = polars().readIpcStream(stream, {}).column("v");
    return this.crossed;
  }

  /** The values in Arrow's layout, unless only Polars has them. */
  get arrow(): Span | undefined {
    return this.span;
  }

  /** A copy of these rows that stays in Arrow. Nothing if only Polars has the values. */
  takeInArrow(rows: Int32Array): Source | undefined {
    return this.span && new Source(rows.length, this.span.take(rows));
  }

  /** Whether it is a small slice in Polars, which would write its lists by converting all of those it was cut from. */
  get isSliver(): boolean {
    return this.span === undefined && this.share < LEAST_SHARE;
  }

  /** An estimate, which counts a string in every row that shares it. */
  get bytes(): number {
    this.size ??= this.span?.bytes ?? this.series.estimatedSize();
    return this.size;
  }

  get lists(): ListParts<Source> {
    if (this.parts) return this.parts;
    const parts = this.span?.lists();
    this.parts = parts ? { ...parts, items: new Source(parts.items.length, parts.items) } : this.listsInPolars();
    return this.parts;
  }

  field(index: number): Field {
    const { span } = this;
    const field =
      this.fields.get(index) ??
      (span
        ? { source: new Source(this.length, span.field(index)), rows: span.presentRows() }
        : { source: Source.viewOf(evaluate(this.series, struct.field(VALUE, fieldName(index))), this.share) });
    this.fields.set(index, field);
    return field;
  }

  slice(start: number, length: number): Source {
    if (start === 0 && length === this.length) return this;
    const share = this.crossed ? (this.share * length) / this.length : 1;
    return new Source(length, this.span?.slice(start, length), this.crossed?.slice(start, length), share);
  }

  /** In core's layout. `type` may differ from the one that the values came with, if Polars stores both alike. */
  toArrow(type: DataType): Data {
    const kept = this.span?.as(type);
    if (kept) return kept.toData();
    const own = this.isSliver && holdsLists(type) ? this.copy() : this;
    return decodeIpc(toIpc(nativeFrame([["v", own.series]])), type, this.length);
  }

  /** Makes it fit to be kept for long: in one form, and not a small part of a larger buffer. */
  trim(): void {
    if (this.span === undefined) return;
    if (this.crossed) this.leaveArrow();
    else if (this.span.heldBytes > 2 * this.bytes + SLACK_BYTES) {
      this.span = Span.concat([this.span]);
      this.forgetParts();
    }
  }

  /** Crosses to Polars, and lets go of the Arrow form. */
  leaveArrow(): NativeSeries {
    const { series } = this;
    if (this.span) this.forgetParts();
    this.span = undefined;
    return series;
  }

  private copy(): Source {
    return Source.take([this], allRows(this.length))[0] ?? this;
  }

  private forgetParts(): void {
    this.parts = undefined;
    this.fields.clear();
  }

  private listsInPolars(): ListParts<Source> {
    const lengths = integersOf(evaluate(this.series, LENGTHS));
    const starts = new Int32Array(lengths.length);
    for (let row = 1; row < starts.length; row++) {
      starts[row] = (starts[row - 1] ?? 0) + Math.max(lengths[row - 1] ?? 0, 0);
    }
    return { lengths, starts, items: Source.viewOf(evaluate(this.series, ITEMS), this.share) };
  }
}

/** The frame as an Arrow IPC stream, in several parts. */
export function toIpc(frame: NativeFrame): Buffer[] {
  const parts = ipcPartsOf(frame);
  noteAllocation(parts.reduce((sum, part) => sum + part.length, 0));
  return parts;
}

/** The values of a column of Int32 that has no nulls. */
export function integersOf(series: NativeSeries): Int32Array {
  const values = series.toTypedArray();
  if (values instanceof Int32Array) return values;
  throw new SluiceError("internal", "a column does not hold 32-bit integers");
}

function evaluate(series: NativeSeries, value: Expr): NativeSeries {
  return collectNow(
    nativeFrame([["v", series]])
      .lazy()
      .select([native(alias(value, "v"))]),
  ).column("v");
}

function holdsLists(type: DataType): boolean {
  return type.kind === "array" || type.kind === "map" || childTypes(type).some(holdsLists);
}
