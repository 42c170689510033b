import { type DataType, SluiceError, Types } from "@sluice/core";
import { commonTextType } from "../values/spark-text.ts";
import type { Findings } from "./job.ts";
import type { DateOrder, DecimalMark, Spelling } from "./local-values.ts";
import type { CsvOptions } from "./options.ts";
import { ANYTHING, CAN, COMMA_SHIFT, NUMBER_BITS, noFindings, SHOWS } from "./survey.ts";
import type { ReadingWarning } from "./table-head.ts";

const NUMBER = CAN.double | CAN.bigint;
const TIME = CAN.dmy | CAN.mdy;

export interface SurveyedFile {
  readonly origin: string;
  /** Absent for a sheet. */
  readonly delimiter?: string;
  readonly names: readonly string[];
  readonly amountFields: readonly number[];
}

/** How a column's values are to be read, as far as the file tells. */
export interface Reading {
  readonly spelling: Partial<Spelling>;
  /** Present if the column's own values did not settle the spelling, and something else did. */
  readonly choice?: ReadingWarning;
  /** Present if nothing settles it. It names a value, its line, and the option that answers. */
  readonly question?: SluiceError;
}

/** What the whole of a file shows of its columns' types and spellings. */
export class Conclusions {
  readonly #fields: readonly Findings[];
  readonly #options: CsvOptions;
  readonly #file: SurveyedFile;

  constructor(file: SurveyedFile, options: CsvOptions) {
    this.#fields = file.names.map(noFindings);
    this.#options = options;
    this.#file = file;
  }

  add(fields: readonly Findings[], firstLine: number): void {
    this.#fields.forEach((known, at) => {
      const { all, some, examples, units, sparkType } = fields[at] ?? noFindings();
      known.all &= all;
      known.some |= some;
      known.sparkType = commonTextType(known.sparkType, sparkType);
      for (const [bit, { line, text }] of examples)
        if (!known.examples.has(bit)) known.examples.set(bit, { line: firstLine + line, text });
      for (const [unit, { line, text }] of units)
        if (!known.units.has(unit)) known.units.set(unit, { line: firstLine + line, text });
    });
  }

  /** `void` for a column that has no value, and `string` for one with an open question. */
  typeOf(field: number): DataType {
    const question = this.#file.amountFields.includes(field) ? undefined : this.#questionOf(field);
    return question === undefined ? this.#apparentType(field) : textWithQuestion(question);
  }

  /**
   * All that reading the file goes by, as text. Two files with the same verdict are read alike. It is absent if a column
   * needs a choice or has an open question, since the messages about those quote the values that were met.
   */
  verdict(): string | undefined {
    const columns = this.#fields.map((_, field) => {
      const readings = [Types.double, Types.date].map((type) => this.readingOf(field, type));
      return { type: this.#apparentType(field), readings, isOpen: this.#questionOf(field) !== undefined };
    });
    const isClear = columns.every(
      ({ readings, isOpen }) => !isOpen && readings.every(({ choice, question }) => !choice && !question),
    );
    return isClear ? JSON.stringify(columns) : undefined;
  }

  /** What keeps a column of numbers or dates from being read as such, if anything does. */
  #questionOf(field: number): SluiceError | undefined {
    const type = this.#apparentType(field);
    if (isTime(type) && this.#at(field).some & SHOWS.shortYear) {
      return this.#ask(
        field,
        SHOWS.shortYear,
        "has a year of two digits",
        "yearPivot to the earliest year that two digits can stand for, such as 1950 for 1950 to 2049",
      );
    }
    return this.readingOf(field, type).question;
  }

  readingOf(field: number, type: DataType): Reading {
    const isAmount = this.#file.amountFields.includes(field);
    if (this.#options.conventions === "spark" && !isAmount) return { spelling: {} };
    if (isTime(type)) return this.#orderOf(field);
    return /int$|float|double|decimal/.test(type.kind)
      ? (this.#mixedUnits(field) ?? this.#markOf(field))
      : { spelling: {} };
  }

  #apparentType(field: number): DataType {
    const { all, sparkType } = this.#at(field);
    const isAmount = this.#file.amountFields.includes(field);
    if (isAmount && (all === ANYTHING || !(all & NUMBER_BITS))) return Types.double;
    if (!isAmount && (this.#options.conventions === "spark" || all === ANYTHING)) return sparkType;
    if (all & CAN.boolean) return Types.boolean;
    if (all & TIME) return all & CAN.date ? Types.date : Types.timestamp;
    if (!(all & NUMBER_BITS)) return Types.string;
    const { mark } = this.#markOf(field).spelling;
    const can = all >> (mark === "," ? COMMA_SHIFT : 0);
    if (mark === undefined || (isAmount && !(can & NUMBER))) return Types.double;
    return can & CAN.int ? Types.int : can & CAN.bigint ? Types.bigint : can & CAN.double ? Types.double : Types.string;
  }

  #at(field: number): Findings {
    return this.#fields[field] ?? noFindings();
  }

  /** The first column in which every value has one of the bits `can`, and some value shows the spelling `shows`. */
  #witness(can: number, shows: number): string | undefined {
    return this.#file.names[this.#fields.findIndex(({ all, some }) => all & can && some & shows)];
  }

  #markOf(field: number): Reading {
    const given = this.#options.decimalSeparator ?? this.#options.spellings?.[field]?.mark;
    const settled = (mark: DecimalMark, choice?: ReadingWarning): Reading => ({
      spelling: { mark },
      ...(choice && { choice }),
    });
    if (given !== undefined) return settled(given);
    const { some, units } = this.#at(field);
    const { delimiter } = this.#file;
    const own = some & (SHOWS.point | SHOWS.comma);
    if (own === SHOWS.point) return settled(".");
    if (own === SHOWS.comma) {
      const mayBeList = delimiter === "," && !this.#file.amountFields.includes(field);
      const how = "with a decimal comma, though commas also separate the fields";
      return settled(",", mayBeList ? this.#report(field, SHOWS.comma, how, "decimalSeparator") : undefined);
    }
    const doubt = [SHOWS.eitherComma, SHOWS.eitherPoint].find((bit) => some & bit);
    if (doubt === undefined) return settled(".");
    const [point, comma] = [this.#witness(NUMBER, SHOWS.point), this.#witness(NUMBER << COMMA_SHIFT, SHOWS.comma)];
    // 1.234 is how programs write a fraction, so it is in doubt only beside a currency, or with signs of a decimal comma.
    const isMoney = units.size > 0 && !units.has("%");
    const mayBeThousands = isMoney || delimiter === ";" || delimiter === undefined || comma !== undefined || own !== 0;
    if (doubt === SHOWS.eitherPoint && !mayBeThousands) return settled(".");
    // Where commas separate the fields, a quoted 12,15 is as likely a list as a number, and decides nothing.
    const witness = comma === undefined ? point : point === undefined && delimiter !== "," ? comma : undefined;
    if (witness !== undefined && own === 0) {
      const how = `with a decimal ${comma === undefined ? "point" : "comma"}, as the column ${witness} has`;
      return settled(comma === undefined ? "." : ",", this.#report(field, doubt, how, "decimalSeparator"));
    }
    const why = "is ambiguous: it could be a fraction or thousands";
    return { spelling: {}, question: this.#ask(field, doubt, why, 'decimalSeparator to "." or ","') };
  }

  #orderOf(field: number): Reading {
    const given = this.#options.dateOrder ?? this.#options.spellings?.[field]?.order;
    const settled = (order: DateOrder): Reading => ({ spelling: { order } });
    if (given !== undefined) return settled(given);
    const { some } = this.#at(field);
    const own = some & (SHOWS.dmy | SHOWS.mdy);
    if (own === SHOWS.mdy) return settled("mdy");
    if (own === SHOWS.dmy || !(some & SHOWS.eitherOrder)) return settled("dmy");
    const [dmy, mdy] = [this.#witness(CAN.dmy, SHOWS.dmy), this.#witness(CAN.mdy, SHOWS.mdy)];
    if (own === 0 && (dmy === undefined) !== (mdy === undefined)) {
      const how = `with the ${dmy === undefined ? "month" : "day"} first, as the column ${dmy ?? mdy} has`;
      const choice = this.#report(field, SHOWS.eitherOrder, how, "dateOrder");
      return { ...settled(dmy === undefined ? "mdy" : "dmy"), choice };
    }
    const why = "is ambiguous: it could start with the day or the month";
    return { spelling: {}, question: this.#ask(field, SHOWS.eitherOrder, why, 'dateOrder to "dmy" or "mdy"') };
  }

  /** Dollars and euros would be added up as if they were one. */
  #mixedUnits(field: number): Reading | undefined {
    const [one, other] = this.#at(field).units.values();
    if (one === undefined || other === undefined) return undefined;
    const cause = `the column ${this.#file.names[field]} has amounts in different units: "${one.text}" and "${other.text}"`;
    const question = new SluiceError("data", cause, {
      place: { file: this.#file.origin, line: other.line },
      remedy: "Leave it out of the option amountColumns, and separate the unit from the number in a step.",
    });
    return { spelling: {}, question };
  }

  #example(field: number, bit: number): { readonly subject: string; readonly line: number } {
    const example = this.#at(field).examples.get(bit);
    if (example === undefined) throw new SluiceError("internal", "a survey kept no example of a spelling");
    return { subject: `"${example.text}" in the column ${this.#file.names[field]}`, line: example.line };
  }

  #report(field: number, bit: number, how: string, option: string): ReadingWarning {
    const { subject, line } = this.#example(field, bit);
    return { message: `${subject} was read ${how}: the option ${option} overrides this`, line };
  }

  #ask(field: number, bit: number, why: string, option: string): SluiceError {
    const { subject, line } = this.#example(field, bit);
    return new SluiceError("data", `${subject} ${why}`, {
      place: { file: this.#file.origin, line },
      remedy: `Set the option ${option}.`,
    });
  }
}

/** The type of a column that is text only because a question about its numbers or dates is open. */
export function textWithQuestion(question: SluiceError): DataType {
  return Object.defineProperty({ ...Types.string }, "openQuestion", { value: question });
}

function isTime({ kind }: DataType): boolean {
  return kind === "date" || kind.startsWith("timestamp");
}
