import { isDeepStrictEqual } from "node:util";
import type { DataType } from "@sluice/core";
import { allOf, conjunctsOf, type Expression, itemAt, type Scan } from "@sluice/sql";
import { columnsRead, nameOf } from "../../lower/columns.ts";
import { constant } from "../../lower/literal.ts";
import { Lowerer } from "../../lower/lowerer.ts";
import * as pl from "../../polars/dsl.ts";
import { type LazyPlan, lazy, MOST_ROWS } from "../../polars/lazy-plan.ts";
import { fieldName, isFloating, isNested, storageType } from "../../polars/storage-type.ts";
import type { FileRange, InputFile } from "../parquet-input.ts";
import { type Flow, filtered, NotWhole, namesOf } from "./flow.ts";

/** What one of Polars' scans reads: a part of a file, or all of several files that are alike. */
interface Read {
  readonly file: InputFile;
  readonly paths: string[];
  readonly start: number;
  readonly rows: number;
}

/** The rows of the ranges that meet the condition. */
export function scanFlow(scan: Scan, ranges: readonly FileRange[], condition?: Expression): Flow {
  const rows = ranges.reduce((sum, range) => sum + range.rows, 0);
  if (!(rows > 0) || rows > MOST_ROWS || scan.output.length === 0) throw new NotWhole();
  const names = namesOf(scan);
  const tests = conjunctsOf(condition).map((conjunct) => ({ conjunct, early: earlyTest(conjunct, scan) }));
  const early = tests.flatMap((test) => test.early ?? []);
  const plans = readsOf(ranges).map((read): LazyPlan => {
    const columns = new Map(
      read.file.columns.map((column, at) => {
        const { type } = itemAt(scan.output, at);
        return [itemAt(names, at), "name" in column ? stored(pl.col(column.name), type) : constant(column.value, type)];
      }),
    );
    const files = lazy.scan(read.paths);
    const range = read.rows === read.file.rows ? files : lazy.slice(files, read.start, read.rows);
    const kept = early.reduce((plan, test) => lazy.filter(plan, test, columns), range);
    const values = [...columns].map(([name, value]) => pl.alias(value, name));
    // Selecting nothing but constants would give a single row.
    const isConstant = read.file.columns.every((column) => "value" in column);
    return isConstant ? lazy.select(lazy.withColumns(kept, values), names.map(pl.col)) : lazy.select(kept, values);
  });
  const late = allOf(tests.flatMap((test) => (test.early ? [] : test.conjunct)));
  const plan = late ? filtered(lazy.union(plans), late, names) : lazy.union(plans);
  return { plan, names, order: "settled", repeatable: true, rows: condition ? undefined : rows };
}

/** The condition as a test that the reader can make while it decodes, which spares it the other columns of most rows. */
function earlyTest(condition: Expression, { output }: Scan): pl.Expr | undefined {
  const test = new Lowerer([], { whole: true }).lower(condition);
  const read = columnsRead([condition]);
  // The reader has comparisons of its own, which need not treat NaN and -0 as Spark does.
  const usable = output.filter(({ type }) => !isNested(type) && !isFloating(type)).map(nameOf);
  return read.size > 0 && [...test.columns].every((name) => usable.includes(name)) ? test : undefined;
}

/** A value as Polars reads it from Parquet, in our storage type. */
function stored(value: pl.Expr, type: DataType): pl.Expr {
  if (type.kind === "array") return pl.list.map(value, stored(pl.list.item, type.element));
  if (type.kind === "struct") {
    const fields = type.fields.map((field, at) =>
      pl.alias(stored(pl.struct.field(value, field.name), field.type), fieldName(at)),
    );
    return pl.when(pl.isNotNull(value), pl.struct.of(fields), pl.nullOf(storageType(type)));
  }
  const target = storageType(type);
  // A string may come as a dictionary, whose physical values would be its codes.
  return pl.cast(target === "String" || target === "Binary" ? value : pl.physical(value), target);
}

function readsOf(ranges: readonly FileRange[]): Read[] {
  const stretches: Read[] = [];
  for (const { file, start, rows } of ranges) {
    const last = stretches.at(-1);
    if (last?.file === file && last.start + last.rows === start)
      stretches.splice(-1, 1, { ...last, rows: last.rows + rows });
    else stretches.push({ file, paths: [file.path], start, rows });
  }
  const reads: Read[] = [];
  for (const read of stretches) {
    const last = reads.at(-1);
    if (last && areAlike(last, read)) last.paths.push(read.file.path);
    else reads.push(read);
  }
  return reads;
}

function areAlike(a: Read, b: Read): boolean {
  const areWhole = a.rows === a.file.rows && b.rows === b.file.rows;
  return areWhole && a.file.form === b.file.form && isDeepStrictEqual(a.file.columns, b.file.columns);
}
