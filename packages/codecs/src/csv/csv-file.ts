import {
  type DataType,
  type MalformedRecord,
  projectBatch,
  type Schema,
  SluiceError,
  Types,
  typeName,
} from "@sluice/core";
import type { RecordBatch } from "apache-arrow";
import { ByteQueue } from "../bytes/byte-queue.ts";
import { batchOf } from "../columns/raw-batch.ts";
import { Conclusions } from "./conclusions.ts";
import { utf8Text } from "./encoding.ts";
import { detectLayout, type Layout } from "./form.ts";
import { findHeading, hasHeader, missingColumn, sparkNames, tidyNames } from "./header.ts";
import type { ColumnJob, Decoded, DecodeJob, Rules, SurveyJob } from "./job.ts";
import type { Spelling } from "./local-values.ts";
import type { CsvInput, CsvOptions } from "./options.ts";
import { PIECE_BYTES, runOnPieces } from "./pieces.ts";
import type { Surveyed } from "./survey.ts";
import { NONE } from "./syntax.ts";

const HEAD_BYTES = 64 << 10;
const QUOTE = 0x22;
const READABLE = /^(boolean|.*int|float|double|decimal|string|binary|date|timestamp.*)$/;

/** How a file is written, as given or detected. */
export interface CsvForm {
  /** `utf-8` until a pass over the file has shown otherwise. */
  readonly encoding: string;
  readonly delimiter: string;
  readonly lineEnd: string;
  /** The header's fields as they stand in the file. Absent if it has no header. */
  readonly headings: readonly string[] | undefined;
  /** One for each field: no two alike, and none empty. */
  readonly names: readonly string[];
  /** The rows above the header that were taken for a title. */
  readonly titles: readonly string[];
}

/** What another reader needs to know of a file in UTF-8 that starts with its header or its first row, and quotes with `"`. */
export interface PlainCsv {
  readonly delimiter: string;
  readonly escape: '"' | "\\";
  /** The first line, if it is a header. */
  readonly header: string | undefined;
  /** How many fields a row has. */
  readonly width: number;
  /** For each column, its field. */
  readonly fields: readonly number[];
  /** Whether 1.234 is a fraction, provided that no number is spelled in another way. */
  readonly hasPoints: boolean;
}

export interface CsvRead {
  /** Under Spark's conventions, or with no header, columns are matched by position. Otherwise by name. */
  readonly schema: Schema;
  /** The part of `schema` to return. Without `onMalformed`, the values of the rest are not checked. */
  readonly columns?: Schema | undefined;
  /** As in core's `ReadOptions`. */
  readonly onMalformed?: ((record: MalformedRecord) => void) | undefined;
  /** Spark's PERMISSIVE: a row that goes to `onMalformed` also stays, with nulls for what cannot be read. */
  readonly permissive?: boolean | undefined;
  /** A string column of `schema` that is not in the file, and holds the text of such a row. */
  readonly corruptColumn?: string | undefined;
  /** Whether to return `fields` too. */
  readonly withFields?: boolean | undefined;
  /** About how much text makes one batch. */
  readonly batchBytes?: number | undefined;
}

export interface CsvRows {
  /** It may have no rows. */
  readonly batch: RecordBatch;
  /** The same rows as they arrived: a string column for each of the form's `names`, null where a field is empty. */
  readonly fields: RecordBatch | undefined;
  /** The line, from 1, on which each row starts. */
  readonly lines: Int32Array;
  /** How many empty rows were skipped among them. */
  readonly emptyRows: number;
}

/** A CSV file whose form is known. It holds nothing open. */
export class CsvFile {
  readonly #input: CsvInput;
  readonly #options: CsvOptions;
  readonly #layout: Layout;
  readonly #declared: boolean;
  readonly #form: { -readonly [Key in keyof CsvForm]: CsvForm[Key] };
  /** By the fields surveyed, where "all" is the survey that infers types. */
  readonly #surveys = new Map<string, Promise<Conclusions>>();

  private constructor(input: CsvInput, options: CsvOptions, layout: Layout, encoding: string, declared?: Schema) {
    this.#input = input;
    this.#options = options;
    this.#layout = layout;
    this.#declared = declared !== undefined;
    const { firstRow, lineEnd, titles, syntax } = layout;
    const headings = hasHeader(layout, options, declared, input.origin) ? firstRow : undefined;
    const names = headings && (syntax.asSpark ? sparkNames(headings, options.nullValue) : tidyNames(headings));
    const delimiter = Buffer.from(syntax.delimiter).toString();
    this.#form = { encoding, delimiter, lineEnd, headings, titles, names: names ?? firstRow.map((_, at) => `_c${at}`) };
  }

  /** Reads the start of the file. `declared` is the user's schema, if any: the header must then have all its columns. */
  static async open(input: CsvInput, options: CsvOptions = {}, declared?: Schema): Promise<CsvFile> {
    let encoding = "utf-8";
    const text = new ByteQueue(
      utf8Text(input.chunks(), options.encoding, input.origin, (found) => {
        encoding = found;
      }),
    );
    try {
      for (let size = HEAD_BYTES; ; size *= 4) {
        const head = await text.peek(size);
        const layout = detectLayout(head, head.length < size, options, input.origin);
        if (layout !== undefined) return new CsvFile(input, options, layout, encoding, declared);
      }
    } finally {
      await text.close();
    }
  }

  get form(): CsvForm {
    return this.#form;
  }

  /** Looks at every row. A column with no value is `empty`, which is a string unless the caller has other files to ask. */
  async inferSchema(empty: DataType = Types.string): Promise<Schema> {
    const { names, headings } = this.#form;
    const { asSpark } = this.#layout.syntax;
    if (!(this.#options.inferSchema ?? !asSpark)) return names.map((name) => ({ name, type: Types.string }));
    const conclusions = await this.#survey(undefined);
    const types = names.map((_, at) => conclusions.typeOf(at));
    // A separator at the end of every line, or a spreadsheet's unused columns, make no column.
    const last = types.findLastIndex((type, at) => asSpark || type.kind !== "void" || headings?.[at]?.trim() !== "");
    return types.slice(0, last + 1).map((type, at) => {
      conclusions.spellingOf(at, type);
      return { name: names[at] ?? "", type: type.kind === "void" ? empty : type };
    });
  }

  /** How each field spells its numbers or dates. Some of the rows, by themselves, may no longer show that. */
  async spellings(): Promise<Partial<Spelling>[]> {
    if (this.#options.inferSchema === false) return [];
    const conclusions = await this.#survey(undefined);
    return this.#form.names.map((_, at) => conclusions.settledFor(at));
  }

  /** Nothing if the file is not plain, or lacks a column of `schema`. It reads no more of the file. */
  async plainForm(schema: Schema): Promise<PlainCsv | undefined> {
    const { syntax, starts, firstText } = this.#layout;
    const { encoding, delimiter, headings, names } = this.#form;
    const escaper = String.fromCharCode(syntax.escape);
    const isBare = syntax.quote === QUOTE && syntax.comment === NONE && !syntax.trimStart && !syntax.trimEnd;
    const startsAtOnce = starts[0].offset === 0 && /[^\0- ]/.test(firstText) && !/[\r\n]/.test(firstText);
    if (encoding !== "utf-8" || !isBare || !startsAtOnce || (escaper !== '"' && escaper !== "\\")) return undefined;
    const byPosition = this.#byPosition(schema);
    const fields = schema.flatMap(({ name }, at) =>
      byPosition ? at : (findHeading(names, name, this.#declared) ?? []),
    );
    if (fields.length < schema.length) return undefined;
    const known = await this.#surveys.get("all");
    const hasPoints =
      syntax.asSpark ||
      (known
        ? schema.every(({ type }, at) => known.spellingOf(fields[at] ?? 0, type).mark === ".")
        : (this.#options.decimalSeparator ?? (delimiter === ";" || this.#options.spellings ? undefined : ".")) === ".");
    const width = byPosition ? schema.length : names.length;
    return { delimiter, escape: escaper, header: headings && firstText, width, fields, hasPoints };
  }

  async *read(request: CsvRead): AsyncGenerator<CsvRows> {
    const { schema, columns = schema, onMalformed, permissive = false, withFields = false } = request;
    if (this.#form.names.length === 0) return;
    const { origin } = this.#input;
    const all = await this.#columnJobs(schema, request.corruptColumn);
    const decoded = onMalformed ? schema : columns;
    const jobs = decoded.flatMap(({ name }) => all.find((job) => job.name === name) ?? []);
    const width = this.#byPosition(schema) ? all.filter(({ field }) => field !== "corrupt-record").length : undefined;
    const job: DecodeJob = { kind: "decode", columns: jobs, permissive, withFields };
    const texts = this.#form.names.map((name) => ({ name, type: Types.string }));
    for await (const [piece, firstLine] of this.#pieces(job, width, request.batchBytes)) {
      if (!("rejects" in piece)) continue;
      for (const { line, reason, bytes } of piece.rejects) {
        if (onMalformed === undefined) {
          throw new SluiceError("data", `malformed CSV row: ${reason}`, {
            place: { file: origin, line: firstLine + line },
            remedy:
              "Correct the row, the schema or the options, or give the pipeline a dead-letter output to set such rows aside.",
          });
        }
        onMalformed({ origin, position: `line ${firstLine + line}`, bytes, reason });
      }
      const rows = piece.rowLines.length;
      yield {
        batch: projectBatch(batchOf(decoded, piece.columns, rows), decoded, columns),
        fields: withFields ? batchOf(texts, piece.fields, rows) : undefined,
        lines: piece.rowLines.map((line) => firstLine + line),
        emptyRows: piece.emptyRows,
      };
    }
  }

  #byPosition(schema: Schema): boolean {
    const { headings, names } = this.#form;
    if (this.#layout.syntax.asSpark || headings === undefined) return true;
    return this.#declared && schema.every(({ name }) => findHeading(names, name) === undefined);
  }

  async #columnJobs(schema: Schema, corruptColumn: string | undefined): Promise<ColumnJob[]> {
    const { names } = this.#form;
    const { syntax, firstLine } = this.#layout;
    const byPosition = this.#byPosition(schema);
    let position = 0;
    const placed = schema.map(({ name, type }): Omit<ColumnJob, "spelling"> => {
      if (!READABLE.test(type.kind)) {
        throw new SluiceError("unsupported", `the column ${name}: ${typeName(type)} cannot be read from CSV`, {
          remedy: "Declare it as STRING, and convert it in a step.",
        });
      }
      if (this.#declared && name === corruptColumn && type.kind === "string")
        return { name, type, field: "corrupt-record" };
      const field = byPosition ? position++ : findHeading(names, name, this.#declared);
      if (field === undefined && this.#declared) throw missingColumn(name, names, this.#input.origin, firstLine);
      return { name, type, field: field ?? "absent" };
    });
    const [first] = schema;
    if (first && placed.every(({ field }) => field === "absent")) {
      throw missingColumn(first.name, names, this.#input.origin, firstLine);
    }
    const typed = placed.flatMap(({ field, type }) =>
      typeof field === "number" && !/string|binary|boolean/.test(type.kind) ? [field] : [],
    );
    const conclusions = syntax.asSpark || typed.length === 0 ? undefined : await this.#survey(typed);
    return placed.map((job) => ({
      ...job,
      spelling: (typeof job.field === "number" ? conclusions?.spellingOf(job.field, job.type) : undefined) ?? {
        mark: ".",
        order: "dmy",
      },
    }));
  }

  #survey(typed: readonly number[] | undefined): Promise<Conclusions> {
    const key = typed === undefined || this.#surveys.has("all") ? "all" : typed.join();
    const run = async (): Promise<Conclusions> => {
      const conclusions = new Conclusions({ ...this.#form, origin: this.#input.origin }, this.#options);
      for await (const [piece, line] of this.#pieces({ kind: "survey", typed }))
        if (!("rejects" in piece)) conclusions.add(piece, line);
      return conclusions;
    };
    const survey =
      this.#surveys.get(key) ??
      run().catch((error: unknown) => {
        this.#surveys.delete(key);
        throw error;
      });
    this.#surveys.set(key, survey);
    return survey;
  }

  #pieces(
    job: DecodeJob | SurveyJob,
    width = this.#form.names.length,
    pieceBytes = PIECE_BYTES,
  ): AsyncGenerator<[Decoded | Surveyed, number]> {
    const { syntax, trailingSeparator, starts } = this.#layout;
    const { nullValue = "", emptyValue = "", nanValue, positiveInf, negativeInf, parsers, encoding } = this.#options;
    const words: [string | undefined, number][] = [
      [nanValue, Number.NaN],
      [positiveInf, Infinity],
      [negativeInf, -Infinity],
    ];
    const notFinite = new Map(words.flatMap(([word, value]) => (word === undefined ? [] : [[word, value] as const])));
    const rules: Rules = { syntax, width, trailingSeparator, nullValue, emptyValue, notFinite, parsers };
    const { origin } = this.#input;
    const text = utf8Text(this.#input.chunks(), encoding, origin, (found) => {
      this.#form.encoding = found;
    });
    return runOnPieces(text, starts[this.#form.headings ? 1 : 0], { rules, job }, { origin, pieceBytes });
  }
}
