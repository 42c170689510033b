import type { SourceRequest } from "@sluice/core";
import { SluiceError } from "@sluice/core";
import type { Chunks } from "../bytes/byte-queue.ts";
import type { TimeParsers } from "../json/conversions.ts";
import type { JsonWriteOptions } from "../json/write.ts";
import type { Spelling } from "./local-values.ts";
import { NONE } from "./syntax.ts";

export interface CsvInput {
  /** The file's name, for errors and malformed records. */
  readonly origin: string;
  /** Gives the same bytes from the start each time: a file may be read once for its types, and then for its rows. */
  chunks(): Chunks;
  /** As in core's `SourceRequest`. With it, a large file's types are guessed from its start, and checked as its rows are read. */
  readonly onGuess?: SourceRequest["onGuess"];
}

/** What reading and writing share. All but `conventions` are Spark's options of the same names. */
export interface CsvDialect {
  /** With `spark`, what is not given takes Spark's default. With `sluice`, it is detected, or is as in RFC 4180. */
  readonly conventions?: "sluice" | "spark" | undefined;
  readonly header?: boolean | undefined;
  readonly sep?: string | undefined;
  readonly quote?: string | undefined;
  readonly escape?: string | undefined;
  readonly nullValue?: string | undefined;
  readonly emptyValue?: string | undefined;
  readonly ignoreLeadingWhiteSpace?: boolean | undefined;
  readonly ignoreTrailingWhiteSpace?: boolean | undefined;
}

export interface CsvOptions extends CsvDialect {
  readonly encoding?: string | undefined;
  readonly comment?: string | undefined;
  readonly multiLine?: boolean | undefined;
  readonly inferSchema?: boolean | undefined;
  readonly nanValue?: string | undefined;
  readonly positiveInf?: string | undefined;
  readonly negativeInf?: string | undefined;
  /** The lines before the header. If it is given, no title is looked for. */
  readonly skipRows?: number | undefined;
  /** How many rows the header has. The headings above each other are joined into one name. */
  readonly headerRows?: number | undefined;
  /** Texts that stand for null, beside `nullValue`. */
  readonly nullValues?: readonly string[] | undefined;
  /** The columns whose numbers may carry a currency or a percent sign. `15%` is read as 0.15. */
  readonly amountColumns?: readonly string[] | undefined;
  /** The earliest year that two digits can stand for: with 1950, `50` is 1950 and `49` is 2049. */
  readonly yearPivot?: number | undefined;
  readonly decimalSeparator?: "." | "," | undefined;
  readonly dateOrder?: "dmy" | "mdy" | undefined;
  /** By field, from `CsvFile.spellings` of a file that had these rows and more. `decimalSeparator` and `dateOrder` win over them. */
  readonly spellings?: readonly Partial<Spelling>[] | undefined;
  /** For `dateFormat` and the like. With these, decoding uses one thread. */
  readonly parsers?: TimeParsers | undefined;
  /** The patterns that `parsers` were made from. They show which of them `yearPivot` applies to. */
  readonly dateFormat?: string | undefined;
  readonly timestampFormat?: string | undefined;
  readonly timestampNTZFormat?: string | undefined;
}

export interface CsvWriteOptions extends CsvDialect {
  readonly quoteAll?: boolean | undefined;
  readonly lineSep?: string | undefined;
  readonly formatters?: JsonWriteOptions["formatters"];
  /** Puts an apostrophe before text that a spreadsheet would run as a formula. */
  readonly guardFormulas?: boolean | undefined;
}

/** The byte of an option that is one character, where empty means none. */
export function characterOf(option: string, text: string): number {
  if (text === "" || text === "\0") return NONE;
  if (/^[\t -~]$/.test(text)) return text.charCodeAt(0);
  throw new SluiceError("config", `the option ${option} must be one ASCII character, not ${JSON.stringify(text)}`);
}

/** As in Spark, `\t` may be written as two characters. */
export function delimiterOf(sep: string): string {
  const delimiter = sep.replace(/\\([t\\])/g, (_, letter: string) => (letter === "t" ? "\t" : letter));
  if (/^[^\r\n]+$/.test(delimiter)) return delimiter;
  throw new SluiceError("config", "the option sep can neither be empty nor hold a line break");
}
