import type { DataType } from "@sluice/core";
import type { RawColumn } from "../columns/raw-column.ts";
import type { Spelling } from "./local-values.ts";
import type { Syntax } from "./syntax.ts";
import type { Grid } from "./tokenize.ts";
import type { ValueRules } from "./value-rules.ts";

/** What is the same for every piece of a file. Unless it has `parsers`, it can go to a thread. */
export interface Rules extends ValueRules {
  readonly syntax: Syntax;
  /** How many fields a row has. */
  readonly width: number;
  /** Whether rows end in a separator that the header lacks. */
  readonly trailingSeparator: boolean;
  /** What `""` in a column of text is read as. Absent if it is null. */
  readonly emptyText: string | undefined;
}

export interface ColumnJob {
  readonly name: string;
  readonly type: DataType;
  /** Its field, or what stands in for one: null throughout, or a malformed row's own text. */
  readonly field: number | "absent" | "corrupt-record";
  readonly spelling: Spelling;
}

export interface DecodeJob {
  readonly kind: "decode";
  readonly columns: readonly ColumnJob[];
  /** Whether a malformed row stays, with nulls for what cannot be read. */
  readonly permissive: boolean;
  readonly withFields: boolean;
  /** A survey to make of the same records, which should have so many fields. */
  readonly survey?: (SurveyJob & Pick<Rules, "width">) | undefined;
}

export interface SurveyJob {
  readonly kind: "survey";
  /** The fields that have a type already, whose spelling alone is wanted. Absent to find every field's type. */
  readonly typed: readonly number[] | undefined;
}

interface Example {
  readonly line: number;
  readonly text: string;
}

export interface Findings {
  /** The bits of `CAN` that every value has. */
  all: number;
  /** The bits of `SHOWS` that some value has. */
  some: number;
  /** The first value with each of those bits. */
  readonly examples: Map<number, Example>;
  /** In a column of amounts, the first value with each currency or percent sign. */
  readonly units: Map<string, Example>;
  /** Under Spark's conventions, this alone is kept. */
  sparkType: DataType;
}

/** Lines count from 0 at the start of the piece. */
export interface Outcome {
  readonly lines: number;
  readonly emptyRows: number;
}

export interface Decoded extends Outcome {
  readonly columns: readonly RawColumn[];
  readonly fields: readonly RawColumn[];
  readonly rowLines: Int32Array;
  /** What the job's `survey` found. */
  readonly findings?: readonly Findings[] | undefined;
  readonly rejects: readonly { readonly line: number; readonly reason: string; readonly bytes: Uint8Array }[];
}

/** The numbers of the records that have no fault. `onFault` is told of the others. */
export function soundRecords(grid: Grid, rules: Rules, onFault?: (record: number, fault: string) => void): Int32Array {
  const all = allRecords(grid);
  if (grid.isRegular(rules.width)) return all;
  return all.filter((record) => {
    const fault = faultOf(grid, record, rules);
    if (fault !== undefined) onFault?.(record, fault);
    return fault === undefined;
  });
}

export function allRecords({ records }: Grid): Int32Array {
  const all = new Int32Array(records);
  for (let record = 0; record < records; record++) all[record] = record;
  return all;
}

/** Why the record as a whole is malformed, if it is. */
export function faultOf(grid: Grid, record: number, { width, trailingSeparator }: Rules): string | undefined {
  const fault = grid.faults.size > 0 ? grid.faults.get(record) : undefined;
  const found = grid.widthOf(record);
  if (fault !== undefined || found === width) return fault;
  const last = 2 * (grid.firsts[record + 1] ?? 0) - 2;
  if (trailingSeparator && found === width + 1 && grid.cells[last] === grid.cells[last + 1]) return undefined;
  return `it has ${found} field${found === 1 ? "" : "s"}, not ${width}`;
}

/** Whether a value that looks like a plain number or date is one. A user's pattern or text for null may say otherwise. */
export function readsPlainly({ parsers, nullTexts, notFinite, amountFields }: Rules, field: number): boolean {
  const isRedefined = [...nullTexts, ...notFinite.keys()].some((text) => /^-?\d/.test(text));
  return parsers === undefined && !isRedefined && !amountFields.includes(field);
}

export function isAnyText(bytes: Uint8Array, start: number, end: number, texts: readonly Uint8Array[]): boolean {
  for (const text of texts) if (isText(bytes, start, end, text)) return true;
  return false;
}

function isText(bytes: Uint8Array, start: number, end: number, text: Uint8Array): boolean {
  if (end - start !== text.length) return false;
  for (let at = 0; at < text.length; at++) if (bytes[start + at] !== text[at]) return false;
  return true;
}
