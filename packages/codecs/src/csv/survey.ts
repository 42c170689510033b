// Looks at every value of a piece, to find what each column can be.
import type { DataType } from "@sluice/core";
import { parseTimestamp } from "../values/parse-time.ts";
import { commonTextType, typeOfText } from "../values/spark-text.ts";
import { splitAmount } from "./amounts.ts";
import { cached } from "./decode.ts";
import {
  type Findings,
  isAnyText,
  type Outcome,
  type Rules,
  readsPlainly,
  type SurveyJob,
  soundRecords,
} from "./job.ts";
import { type DecimalMark, hasShortYear, MAX_VALUE_CHARACTERS, plainNumber, plainTime } from "./local-values.ts";
import { scanDate, scanNumber, scanned, scanTimestamp } from "./plain-values.ts";
import type { Grid } from "./tokenize.ts";
import type { ValueRules } from "./value-rules.ts";

/** What a value can be read as. The first three are with a decimal point, and `COMMA_SHIFT` bits up with a comma. */
export const CAN = {
  double: 1,
  bigint: 2,
  int: 4,
  dmy: 1 << 6,
  mdy: 1 << 7,
  date: 1 << 8,
  boolean: 1 << 10,
} as const;
export const COMMA_SHIFT = 3;
/** A value has one of these bits if it is a number with either decimal mark. */
export const NUMBER_BITS: number = (CAN.double | CAN.bigint) * (1 + (1 << COMMA_SHIFT));
/** What a value shows of its column's spelling: that it is one way, or that it reads in two. */
export const SHOWS = {
  point: 1 << 11,
  comma: 1 << 12,
  dmy: 1 << 13,
  mdy: 1 << 14,
  eitherPoint: 1 << 15,
  eitherComma: 1 << 16,
  eitherOrder: 1 << 17,
  shortYear: 1 << 18,
} as const;

/** What a column with no value can be. */
export const ANYTHING: number = SHOWS.point - 1;
const TIME = CAN.dmy | CAN.mdy;
const INT = CAN.double | CAN.bigint | CAN.int;
const ADDRESS = /^(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.(?!$)|$)){4}$/;

export interface Surveyed extends Outcome {
  readonly fields: readonly Findings[];
  /** How many records have a stray quote or the wrong number of fields. */
  readonly malformed: number;
}

export function noFindings(): Findings {
  return { all: ANYTHING, some: 0, examples: new Map(), units: new Map(), sparkType: { kind: "void" } };
}

export function survey(grid: Grid, rules: Rules, { typed }: SurveyJob): Surveyed {
  const records = soundRecords(grid, rules);
  const fields = Array.from({ length: rules.width }, (_, field) =>
    typed === undefined || typed.includes(field)
      ? surveyField(grid, records, field, rules, typed === undefined)
      : noFindings(),
  );
  return { lines: grid.lines, emptyRows: grid.emptyRows, fields, malformed: grid.records - records.length };
}

function surveyField(grid: Grid, records: Int32Array, field: number, rules: Rules, stopsAtText: boolean): Findings {
  const { text, cells, firsts } = grid;
  const { asSpark } = rules.syntax;
  const isAmount = rules.amountFields.includes(field);
  const nullTexts = rules.nullTexts.map((each) => Buffer.from(each));
  const found = noFindings();
  const bitsOfText = cached((value) => bitsOf(value.trim(), rules));
  const sparkTypeOf = cached(
    (value): DataType => (rules.notFinite.has(value) ? { kind: "double" } : typeOfText(value, rules.parsers)),
  );
  /** Plain values with the same bits have the same type in Spark too, so one of each is enough. */
  let lastBits = 0;
  const kernel = readsPlainly(rules, field) ? grid.kernelFor(rules.width) : undefined;
  for (const record of kernel?.firstOfEachForm(field, rules.width, records.length) ?? records) {
    const cell = 2 * ((firsts[record] ?? 0) + field);
    const start = cells[cell] ?? 0;
    const end = cells[cell + 1] ?? 0;
    if (start >= end || isAnyText(text, start, end, nullTexts)) continue;
    if (isAmount) {
      noteAmount(found, text.toString("utf8", start, end).trim(), grid.lineOf(record));
      continue;
    }
    const plain = plainBits(text, start, end, rules);
    if (plain !== 0 && plain === lastBits) continue;
    lastBits = plain;
    if (asSpark) {
      found.sparkType = commonTextType(found.sparkType, sparkTypeOf(text.toString("utf8", start, end)));
      if (found.sparkType.kind === "string") break;
      continue;
    }
    const bits = plain || bitsOfText(text.toString("utf8", start, end));
    if (bits & ~found.some & ~ANYTHING)
      noteValue(found, bits, text.toString("utf8", start, end).trim(), grid.lineOf(record));
    else found.all &= bits;
    if (found.all === 0 && stopsAtText) break;
  }
  return found;
}

/** Adds one value, which has these bits, to what is known of its column. */
export function noteValue(found: Findings, bits: number, text: string, line: number): void {
  const news = bits & ~found.some & ~ANYTHING;
  if (news !== 0) for (const bit of Object.values(SHOWS)) if (news & bit) found.examples.set(bit, { line, text });
  found.some |= news;
  found.all &= bits;
}

/** Text that is no amount leaves the column numeric, as the user said that it is, and makes its row malformed later. */
export function noteAmount(found: Findings, text: string, line: number): void {
  const amount = text.length > MAX_VALUE_CHARACTERS ? undefined : splitAmount(text);
  const bits = numberBits((amount?.number ?? text.slice(0, MAX_VALUE_CHARACTERS)).replace(/^(-?)0+(?=\d)/, "$1"));
  if (bits === 0) return;
  const whole = (CAN.bigint | CAN.int) * (1 + (1 << COMMA_SHIFT));
  noteValue(found, amount?.unit === "%" ? bits & ~whole : bits, text, line);
  if (amount?.unit && !found.units.has(amount.unit)) found.units.set(amount.unit, { line, text });
}

/** The same bits as `bitsOf`, or 0 if the value is not in one of the commonest spellings. */
function plainBits(bytes: Buffer, start: number, end: number, { parsers }: Rules): number {
  if (!scanNumber(bytes, start, end)) {
    if (parsers !== undefined) return 0;
    if (end - start === 10) return Number.isNaN(scanDate(bytes, start)) ? 0 : TIME | CAN.date;
    return Number.isNaN(scanTimestamp(bytes, start, end, true)) ? 0 : TIME;
  }
  const { whole, fraction, mark, leadingZero, mantissa } = scanned;
  if ((leadingZero && whole > 1) || whole > 15 || parsers !== undefined) return 0;
  if (mark === 0) return (mantissa === (mantissa | 0) ? INT : CAN.double | CAN.bigint) * (1 + (1 << COMMA_SHIFT));
  const either = fraction === 3 && whole <= 3 && !leadingZero;
  if (mark === 0x2e) return CAN.double | (either ? (INT << COMMA_SHIFT) | SHOWS.eitherPoint : SHOWS.point);
  return (CAN.double << COMMA_SHIFT) | (either ? INT | SHOWS.eitherComma : SHOWS.comma);
}

/** What trimmed text can be, and what it shows. */
export function bitsOf(text: string, rules: ValueRules): number {
  const { parsers, notFinite, nullTexts } = rules;
  if (text === "" || nullTexts.includes(text)) return ANYTHING;
  if (notFinite.has(text)) return CAN.double | (CAN.double << COMMA_SHIFT);
  if (text.length > MAX_VALUE_CHARACTERS) return 0;
  if (parsers?.date?.(text) !== undefined) return TIME | CAN.date;
  if (parsers?.timestamp?.(text) !== undefined) return TIME;
  if (/^(true|false)$/i.test(text)) return CAN.boolean;
  return numberBits(text) || timeBits(text, rules);
}

function numberBits(text: string): number {
  // Codes, telephone numbers and addresses would not survive as numbers.
  if (/^[+-]?0\d|^\+[\d ]{7,}$/.test(text) || ADDRESS.test(text)) return 0;
  const under = (mark: DecimalMark): number => {
    const plain = plainNumber(text, mark);
    if (plain === undefined) return 0;
    const double = /^-?\d{16}/.test(plain) ? 0 : CAN.double;
    const whole = /^-?\d+$/.test(plain) ? BigInt(plain) : undefined;
    if (whole === undefined || BigInt.asIntN(64, whole) !== whole)
      return Math.abs(Number(plain)) === Infinity && /\d/.test(plain) ? 0 : double;
    return double | CAN.bigint | (BigInt.asIntN(32, whole) === whole ? CAN.int : 0);
  };
  const [point, comma] = [under("."), under(",")];
  const either = text.includes(".") ? SHOWS.eitherPoint : text.includes(",") ? SHOWS.eitherComma : 0;
  return point | (comma << COMMA_SHIFT) | (point && comma ? either : point ? SHOWS.point : comma ? SHOWS.comma : 0);
}

function timeBits(text: string, { parsers, yearPivot }: ValueRules): number {
  const timed = text.includes(":");
  if (timed ? parsers?.timestamp : parsers?.date) return 0;
  const [dmy, mdy] = (["dmy", "mdy"] as const).map((order) =>
    parseTimestamp(plainTime(text, order, yearPivot) ?? "", true),
  );
  if (dmy === undefined && mdy === undefined)
    return yearPivot === undefined && hasShortYear(text) ? TIME | SHOWS.shortYear | (timed ? 0 : CAN.date) : 0;
  const orders =
    dmy === undefined
      ? CAN.mdy | SHOWS.mdy
      : mdy === undefined
        ? CAN.dmy | SHOWS.dmy
        : TIME | (dmy === mdy ? 0 : SHOWS.eitherOrder);
  return orders | (timed ? 0 : CAN.date);
}
