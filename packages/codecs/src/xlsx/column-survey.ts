// Finds the types of a sheet's columns from the types of their cells.
import { type DataType, SluiceError, Types } from "@sluice/core";
import { Conclusions, type SurveyedFile, textWithQuestion } from "../csv/conclusions.ts";
import { cached } from "../csv/decode.ts";
import type { Findings } from "../csv/job.ts";
import type { CsvOptions } from "../csv/options.ts";
import { ANYTHING, bitsOf, CAN, NUMBER_BITS, noFindings, noteAmount, noteValue } from "../csv/survey.ts";
import type { ValueRules } from "../csv/value-rules.ts";
import { commonTextType } from "../values/spark-text.ts";
import { type Cell, cellsOf, cellText, isoCell, type SheetRow } from "./cells.ts";

/** Numbers and dates as SQL reads them from text. `1.250` is not among them, since it could be thousands. */
const PLAIN_IN_SQL =
  /^(?!-?[1-9]\d{0,2}\.\d{3}$)([+-]?\d*\.?\d+(e[+-]?\d+)?|\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*Z?)?|[+-]?[a-z]+)$/i;

interface ColumnCells {
  /** The type that holds all the cells that are not text. */
  typed: DataType;
  /** The type of the text cells if each is spelled exactly as `cellText` spells a number or a date, or else `string`. */
  exact: DataType;
  /** Whether it has an integer that a double cannot hold. */
  hasLongInteger: boolean;
  /** Whether it has a text cell that would be taken for a number, a date or a boolean in a CSV file. */
  hasLookalike: boolean;
  /** The first of those that a cast or a comparison in SQL would misread, such as `12,50` or `29.02.2024`. */
  local?: { readonly text: string; readonly line: number };
  readonly texts: Findings;
}

export class ColumnSurvey {
  /** What the text cells show of their spelling, for the columns in which the user has them converted. */
  readonly texts: Conclusions;
  readonly #columns: readonly ColumnCells[];
  readonly #options: CsvOptions;
  readonly #file: SurveyedFile;

  constructor(rows: readonly SheetRow[], file: SurveyedFile, options: CsvOptions, rules: ValueRules) {
    this.#options = options;
    this.#file = file;
    this.#columns = file.names.map(() => ({
      typed: Types.void,
      exact: Types.void,
      hasLongInteger: false,
      hasLookalike: false,
      texts: noFindings(),
    }));
    const bitsOfText = cached((text) => bitsOf(text, rules));
    for (const row of rows) {
      for (const [field, cell] of cellsOf(row)) {
        const column = this.#at(field);
        if (typeof cell !== "string") {
          if (rules.nullTexts.length > 0 && rules.nullTexts.includes(cellText(cell))) continue;
          column.typed = commonTextType(column.typed, typeOfCell(cell));
          column.hasLongInteger ||= typeof cell === "bigint" && BigInt(Number(cell)) !== cell;
          continue;
        }
        const text = cell.trim();
        const bits = bitsOfText(text);
        if (bits === ANYTHING) continue;
        if (rules.amountFields.includes(field)) noteAmount(column.texts, text, row.line);
        else noteValue(column.texts, bits, text, row.line);
        column.exact = commonTextType(column.exact, bits === 0 ? Types.string : typeOfCell(exactCell(cell)));
        column.hasLookalike ||= bits !== 0;
        if (bits !== 0 && !PLAIN_IN_SQL.test(text)) column.local ??= { text, line: row.line };
      }
    }
    this.texts = new Conclusions(file, options);
    this.texts.add(
      this.#columns.map(({ texts }) => texts),
      0,
    );
  }

  /** `void` for a column that has no value. */
  typeOf(field: number): DataType {
    const { typed, exact, hasLongInteger } = this.#at(field);
    // The text 5 among number cells is the same value as they would hold. In a column of text alone, it is text.
    const asWritten = typed.kind === "void" && exact.kind !== "void" ? Types.string : exact;
    const ofTexts = this.#convertsText(field) ? this.texts.typeOf(field) : asWritten;
    if (ofTexts.kind === "string" && ofTexts.openQuestion) return ofTexts;
    const question = this.#convertsText(field) ? undefined : this.#questionOf(field);
    if (question !== undefined) return textWithQuestion(question);
    const type = commonTextType(typed, ofTexts);
    if (type.kind === "string" && this.#file.amountFields.includes(field)) return Types.double;
    return type.kind === "double" && hasLongInteger ? Types.string : type;
  }

  /** Whether a column of text has cells that a reader of its texts alone would mistake for other values. */
  hasLookalike(field: number): boolean {
    return this.#at(field).hasLookalike;
  }

  /** Asks for the option that converts a column's text cells, if they are all numbers or all dates in a local spelling. */
  #questionOf(field: number): SluiceError | undefined {
    const { local, texts } = this.#at(field);
    if (local === undefined || texts.all === 0) return undefined;
    const isTime = texts.all & (CAN.dmy | CAN.mdy);
    const subject = `"${local.text}" in the column ${this.#file.names[field]}`;
    const option = isTime ? 'dateOrder to "dmy" or "mdy"' : 'decimalSeparator to "." or ","';
    return new SluiceError("data", `${subject} is a text cell, not a ${isTime ? "date" : "number"}`, {
      place: { file: this.#file.origin, line: local.line },
      remedy: `Set the option ${option} to convert such cells.`,
    });
  }

  get #asksForDates(): boolean {
    const { dateOrder, yearPivot, parsers } = this.#options;
    return (dateOrder ?? yearPivot ?? parsers) !== undefined;
  }

  /** Text cells become numbers or dates only where an option says how such values are spelled. */
  #convertsText(field: number): boolean {
    if (this.#file.amountFields.includes(field)) return this.#at(field).exact.kind !== "void";
    const { all } = this.#at(field).texts;
    if (all === ANYTHING) return false;
    if (all & (CAN.dmy | CAN.mdy)) return this.#asksForDates;
    return (all & NUMBER_BITS) !== 0 && this.#options.decimalSeparator !== undefined;
  }

  #at(field: number): ColumnCells {
    const column = this.#columns[field];
    if (column === undefined) throw new RangeError(`the sheet has no column ${field}`);
    return column;
  }
}

/** The number or date that `cellText` would spell as this text, or else the text. `5` is one, and `05` and `5.0` are not. */
function exactCell(text: string): Cell {
  const cell = /^\d{4}-/.test(text) ? isoCell(text, "number", 1900) : Number(text);
  // 1.125 could be a thousand and more, as somebody typed it.
  return cellText(cell) === text && !/^-?[1-9]\d{0,2}\.\d{3}$|^NaN|Infinity/.test(text) ? cell : text;
}

function typeOfCell(cell: Cell): DataType {
  switch (typeof cell) {
    case "string":
      return Types.string;
    case "boolean":
      return Types.boolean;
    case "bigint":
      return BigInt.asIntN(64, cell) === cell ? Types.bigint : Types.double;
    case "number":
      return cell === (cell | 0) ? Types.int : Number.isSafeInteger(cell) ? Types.bigint : Types.double;
    default:
      return cell.kind === "clock" ? Types.string : Types[cell.kind];
  }
}
