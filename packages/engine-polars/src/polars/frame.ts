import { allRows } from "@sluice/codecs/columns";
import { buildColumn, columnReader, type IndexedBatch, SluiceError, Types, type Value } from "@sluice/core";
import type { Data } from "apache-arrow";
import { type NativeFrame, type NativeLazyFrame, polars } from "./binding.ts";
import { collect, native, nativeFrame } from "./collect.ts";
import { Column } from "./column.ts";
import { alias, cast, coalesce, col, type Expr, integer, type Ordering, rowsWhere, sortedIndex } from "./dsl.ts";
import { noteAllocation } from "./garbage.ts";
import { packColumns, unpackColumns } from "./raw-buffers.ts";

import { integersOf, Source, toIpc } from "./source.ts";
import type { Slot } from "./storage-type.ts";
import { crossings, PIECE_BYTES } from "./to-arrow.ts";

/** How many rows an operator makes at a time. */
export const CHUNK_ROWS = 1 << 17;

type Named = readonly [name: string, column: Column];

export interface PackedFrame {
  readonly parts: readonly Uint8Array[];
  /** Makes the frame again from the parts' bytes. It holds on to none of the values. */
  readonly unpack: (bytes: Buffer) => Frame;
}

/** Immutable rows. Unlike Polars' own frames, one with no columns still has a number of rows. */
export class Frame {
  readonly rows: number;
  private readonly columns: ReadonlyMap<string, Column>;

  constructor(columns: Iterable<Named>, rows: number) {
    this.columns = new Map(columns);
    this.rows = rows;
  }

  private static of(data: NativeFrame): Frame {
    return new Frame(
      data.getColumns().map((series) => [series.name, new Column(Source.ofSeries(series))]),
      data.height,
    );
  }

  static withoutColumns(rows: number): Frame {
    return new Frame([], rows);
  }

  static fromIpc(stream: Buffer): Frame {
    return Frame.of(polars().readIpcStream(stream, {}));
  }

  static fromArrow(slots: readonly Slot[], columns: readonly Data[], rows: number): Frame {
    const named = columns.flatMap((column, at): Named[] => {
      const slot = slots[at];
      return slot ? [[slot.name, new Column(Source.ofArrow(column, slot.type, rows))]] : [];
    });
    return new Frame(named, rows);
  }

  static fromValues(slot: Slot, values: readonly Value[]): Frame {
    return Frame.fromArrow([slot], [buildColumn(values, slot.type)], values.length);
  }

  static fromNumbers(name: string, values: Int32Array | Float64Array): Frame {
    const { JsSeries } = polars();
    const series =
      values instanceof Int32Array ? JsSeries.newInt32Array(name, values) : JsSeries.newFloat64Array(name, values);
    return new Frame([[name, new Column(Source.ofSeries(series))]], values.length);
  }

  static nulls(slots: readonly Slot[], rows: number): Frame {
    const columns = slots.map(({ type }) => buildColumn([null], type));
    return Frame.fromArrow(slots, columns, 1).take(new Int32Array(rows));
  }

  /** One under the other. All have the same columns; `slots` are needed only if there may be no frame. */
  static concat(frames: readonly Frame[], slots: readonly Slot[] = []): Frame {
    const [first, ...rest] = frames;
    if (first === undefined) return Frame.nulls(slots, 0);
    if (rest.length === 0) return first;
    const parts = first.names.map((name) => frames.map((frame) => frame.column(name)));
    return first.with(
      Column.concat(parts),
      frames.reduce((sum, frame) => sum + frame.rows, 0),
    );
  }

  get names(): string[] {
    return [...this.columns.keys()];
  }

  /** An estimate of what the frame keeps in memory. */
  get bytes(): number {
    return [...this.columns.values()].reduce((sum, column) => sum + column.bytes, 0);
  }

  column(name: string): Column {
    const column = this.columns.get(name);
    if (column === undefined) throw new SluiceError("internal", `a frame lacks the column ${name}`);
    return column;
  }

  /** Those of the columns that the frame has. */
  only(names: Iterable<string>): Frame {
    return this.pick([...names].filter((name) => this.columns.has(name)).map((name) => [name, name]));
  }

  /** Columns under new names. One may be picked twice. */
  pick(columns: readonly (readonly [from: string, to: string])[]): Frame {
    return new Frame(
      columns.map(([from, to]) => [to, this.column(from)]),
      this.rows,
    );
  }

  /** Side by side. The frames have the same number of rows. */
  beside(...others: readonly Frame[]): Frame {
    return new Frame(
      [this, ...others].flatMap((frame) => [...frame.columns]),
      this.rows,
    );
  }

  slice(offset: number, length = this.rows): Frame {
    const start = Math.min(offset, this.rows);
    const rows = Math.min(length, this.rows - start);
    return rows === this.rows ? this : this.with(Column.slice([...this.columns.values()], start, rows), rows);
  }

  /** These rows, with a row of nulls for -1. Nothing is copied until it is read. */
  take(rows: Int32Array): Frame {
    return this.with(Column.take([...this.columns.values()], rows), rows.length);
  }

  /** The frame, fit to be kept for long: it no longer holds on to many rows that it does not show. */
  retained(): Frame {
    Column.trim([...this.columns.values()]);
    return this;
  }

  /** As `take`, but columns that are in Arrow are copied at once and stay there, which spares them two crossings. */
  takeInArrow(rows: Int32Array): Frame {
    const columns = Column.take([...this.columns.values()], rows).map((column) => column.copiedInArrow());
    return this.with(columns, rows.length);
  }

  /** The rows, a chunk at a time. */
  *chunks(): Generator<Frame> {
    for (let at = 0; at < this.rows; at += CHUNK_ROWS) yield this.slice(at, CHUNK_ROWS);
  }

  leaveArrow(): void {
    for (const column of this.columns.values()) column.leaveArrow();
  }

  /** New columns of a value for each row. Each expression has an alias, and constants are repeated. */
  async compute(columns: readonly Expr[], names: readonly string[]): Promise<Frame> {
    if (columns.length === 0) return Frame.withoutColumns(this.rows);
    const plan = this.lazy(columns).withColumns(columns.map(native));
    return Frame.of((await collect(plan, this.rows)).select(names));
  }

  /**
   * As `compute`, for expressions that look at one row at a time and never fail. Where an explode or a join repeats the
   * values that one reads, it is computed once for each of them.
   */
  async computeRowWise(columns: readonly Expr[], names: readonly string[]): Promise<Frame> {
    const repeats = columns.map((value) => Column.repeats([...value.columns].map((name) => this.column(name))));
    const computed: Named[] = [];
    for (const rows of new Set(repeats)) {
      const alike = (_: unknown, at: number): boolean => repeats[at] === rows;
      const values = columns.filter(alike);
      const read = rows && namesRead(values).map((name): Named => [name, this.column(name).unchosen]);
      const input = read ? new Frame(read, read[0]?.[1].length ?? 0) : this;
      const results = await input.compute(values, names.filter(alike));
      for (const [name, result] of results.columns) computed.push([name, new Column(result.values, rows)]);
    }
    return new Frame(computed, this.rows);
  }

  /** Columns whose length the expressions decide: aggregates, say. */
  async select(columns: readonly Expr[]): Promise<Frame> {
    return Frame.of(await collect(this.lazy(columns).select(columns.map(native)), this.rows));
  }

  /** The numbers of the rows in which the column is true. */
  async rowsWhere(name: string): Promise<Int32Array> {
    return (await this.select([alias(cast(rowsWhere(col(name)), "Int32"), "row")])).int32("row");
  }

  /** The numbers of the rows in the keys' order. Rows that tie keep theirs. */
  async sortedRows(keys: readonly Ordering[]): Promise<Int32Array> {
    if (keys.length === 0 || this.rows <= 1) return allRows(this.rows);
    return (await this.select([alias(cast(sortedIndex(keys), "Int32"), "row")])).int32("row");
  }

  /** The keys and then the values, for each group in the order of its first row. No keys make one group, always. */
  async groupBy(keys: readonly Expr[], values: readonly Expr[]): Promise<Frame> {
    if (keys.length === 0) return values.length === 0 ? Frame.withoutColumns(1) : this.select(values);
    const groups = this.lazy([...keys, ...values]).groupby(keys.map(native), true);
    return Frame.of(await collect(groups.agg(values.map(native)), this.rows));
  }

  /** An integer or boolean for each row, with 0 for null. */
  async integers(value: Expr): Promise<Int32Array> {
    const column = alias(coalesce(cast(value, "Int32"), integer(0, "Int32")), "integers");
    return (await this.compute([column], ["integers"])).int32("integers");
  }

  /** A column of Int32 that has no nulls. */
  int32(name: string): Int32Array {
    return integersOf(this.column(name).values.series);
  }

  /** A column of Float64 that has no nulls. */
  float64(name: string): Float64Array {
    const values = this.column(name).values.series.toTypedArray();
    if (values instanceof Float64Array) return values;
    throw new SluiceError("internal", `the column ${name} does not hold doubles`);
  }

  /** The frame as bytes for a temporary file, in pieces of a bounded size. Each column is written in the form that it is in. */
  *pack(): Generator<PackedFrame> {
    Column.settle(this.columns.values());
    const pieces = this.split([...this.columns.values()].reduce((sum, column) => sum + column.values.bytes, 0));
    for (const piece of pieces ?? []) yield* piece.pack();
    if (pieces) return;
    const spans = this.names.flatMap((name) => {
      const span = this.column(name).values.arrow;
      return span ? [{ name, span }] : [];
    });
    const others = this.names.filter((name) => !this.column(name).values.arrow);
    const arrowParts = packColumns(spans.map(({ span }) => span));
    const unpack = unpacker(
      spans.map(({ name, span }) => ({ name, type: span.type })),
      sizeOf(arrowParts),
      this.rows,
    );
    yield { parts: [...arrowParts, ...(others.length > 0 ? toIpc(this.toNative(others)) : [])], unpack };
  }

  /** The columns in core's layout, in pieces of a bounded size. */
  *toArrow(slots: readonly Slot[]): Generator<{ readonly columns: Data[]; readonly rows: number }> {
    if (this.rows === 0) return;
    const wanted = slots.map(({ name, type }) => ({ column: this.column(name), type }));
    const columns = this.rows > CHUNK_ROWS ? [] : crossings(wanted);
    const parts = this.split(columns.reduce((sum, column) => sum + column.bytes, 0));
    if (parts === undefined) yield { columns: columns.map((column) => column.data()), rows: this.rows };
    for (const part of parts ?? []) yield* part.toArrow(slots);
  }

  /** As `toArrow`, except that values which the rows repeat cross only once. */
  *toIndexed(slots: readonly Slot[]): Generator<IndexedBatch> {
    if (this.rows === 0) return;
    const shown = this.rows > CHUNK_ROWS ? [] : Column.indexed(slots.map(({ name }) => this.column(name)));
    const columns = crossings(shown.map(({ column }, at) => ({ column, type: slots[at]?.type ?? Types.void })));
    const parts = this.split(columns.reduce((sum, column) => sum + column.bytes, 0));
    if (parts === undefined) {
      yield {
        length: this.rows,
        columns: columns.map((each, at) => ({ values: each.data(), indices: shown[at]?.indices })),
      };
    }
    for (const part of parts ?? []) yield* part.toIndexed(slots);
  }

  /** Every value of a column, for work that Polars cannot do. */
  values(slot: Slot): Value[] {
    const values: Value[] = [];
    for (const { columns, rows } of this.only([slot.name]).toArrow([slot])) {
      for (const column of columns) {
        const read = columnReader(column, slot.type);
        for (let row = 0; row < rows; row++) values.push(read(row));
      }
    }
    return values;
  }

  /** Equal slices, if a frame of so many bytes is too large for one piece. */
  private split(bytes: number): Frame[] | undefined {
    const count = Math.max(Math.ceil(this.rows / CHUNK_ROWS), Math.ceil(bytes / PIECE_BYTES));
    if (count <= 1 || this.rows <= 1) return undefined;
    const rows = Math.ceil(this.rows / count);
    return Array.from({ length: Math.ceil(this.rows / rows) }, (_, at) => this.slice(at * rows, rows));
  }

  private with(columns: readonly Column[], rows: number): Frame {
    const { names } = this;
    return new Frame(
      columns.map((column, at) => [names[at] ?? "", column]),
      rows,
    );
  }

  private toNative(names: readonly string[]): NativeFrame {
    Column.settle(names.map((name) => this.column(name)));
    return nativeFrame(names.map((name) => [name, this.column(name).values.series]));
  }

  /** The columns that the expressions read. Polars needs some column to know the number of rows. */
  private lazy(expressions: readonly Expr[]): NativeLazyFrame {
    const names = namesRead(expressions);
    if (names.length > 0) return this.toNative(names).lazy();
    return Frame.fromNumbers("_", new Int32Array(this.rows)).toNative(["_"]).lazy();
  }
}

function unpacker(inArrow: readonly Slot[], arrowBytes: number, rows: number): PackedFrame["unpack"] {
  return (bytes) => {
    noteAllocation(bytes.length);
    const frame = Frame.fromArrow(
      inArrow,
      unpackColumns(
        bytes,
        inArrow.map(({ type }) => type),
      ),
      rows,
    );
    return bytes.length > arrowBytes ? frame.beside(Frame.fromIpc(bytes.subarray(arrowBytes))) : frame;
  };
}

export function sizeOf(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

function namesRead(expressions: readonly Expr[]): string[] {
  return [...new Set(expressions.flatMap((expression) => [...expression.columns]))];
}
