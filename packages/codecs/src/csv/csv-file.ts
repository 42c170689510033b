import { type DataType, isSluiceError, projectBatch, type Schema, Types } from "@sluice/core";
import { ByteQueue } from "../bytes/byte-queue.ts";
import { batchOf } from "../columns/raw-batch.ts";
import { Conclusions } from "./conclusions.ts";
import { utf8Text } from "./encoding.ts";
import { detectLayout, type Layout } from "./form.ts";
import { findHeading } from "./header.ts";
import type { Decoded, DecodeJob, Findings, Rules, SurveyJob } from "./job.ts";
import type { Spelling } from "./local-values.ts";
import type { CsvInput, CsvOptions } from "./options.ts";
import { PIECE_BYTES, type PieceReading, runOnPieces } from "./pieces.ts";
import type { Surveyed } from "./survey.ts";
import { BACKSLASH, NONE, type Syntax } from "./syntax.ts";
import {
  type CsvRead,
  type CsvRows,
  hasSpelling,
  rejectRow,
  spellColumns,
  type TableFile,
  type TableForm,
} from "./table-file.ts";
import { type ReadingWarning, TableHead } from "./table-head.ts";
import { TypeGuess } from "./type-guess.ts";
import { valueRulesOf } from "./value-rules.ts";

const HEAD_BYTES = 64 << 10;
const QUOTE = 0x22;
/** The start of a file, from which its types are guessed. */
const SAMPLE = { pieces: 2, pieceBytes: 1 << 20 };

/** How a file is written, as given or detected. */
export interface CsvForm extends TableForm {
  /** `utf-8` until a pass over the file has shown otherwise. */
  readonly encoding: string;
  readonly delimiter: string;
  readonly lineEnd: string;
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
  /** Whether `""` is an empty string although no option says so. */
  readonly keepsEmptyText?: boolean;
}

/** A CSV file whose form is known. It holds nothing open. */
export class CsvFile implements TableFile {
  readonly #input: CsvInput;
  readonly #options: CsvOptions;
  readonly #layout: Omit<Layout, "rows">;
  readonly #head: TableHead;
  readonly #rules: Rules;
  readonly #declared: boolean;
  readonly #form: { -readonly [Key in keyof CsvForm]: CsvForm[Key] };
  /** By the fields surveyed, where "all" is the survey that infers types. */
  readonly #surveys = new Map<string, Promise<Conclusions>>();
  /** The syntax that fits the whole file, once a backslash has raised the question. */
  #settledSyntax: Promise<Syntax> | undefined;
  #guess: TypeGuess | undefined;

  private constructor(input: CsvInput, options: CsvOptions, layout: Layout, encoding: string, declared?: Schema) {
    this.#input = input;
    this.#options = options;
    // A folder's files are all open at once, so their first rows are not kept.
    const { rows, ...kept } = layout;
    this.#layout = kept;
    this.#declared = declared !== undefined;
    this.#head = new TableHead(rows, layout, { origin: input.origin, options, declared });
    const { lineEnd, titles, syntax, trailingSeparator, quotesSparingly } = layout;
    const { headings, names } = this.#head;
    const { nullValue = "", emptyValue = "", nullValues } = options;
    const keepsEmpty = !nullValues?.includes("") && (emptyValue !== nullValue || (quotesSparingly && nullValue === ""));
    const emptyText = keepsEmpty ? emptyValue : undefined;
    this.#form = { encoding, delimiter: Buffer.from(syntax.delimiter).toString(), lineEnd, headings, titles, names };
    this.#rules = { ...valueRulesOf(options, names), syntax, width: names.length, trailingSeparator, emptyText };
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

  get warnings(): readonly ReadingWarning[] {
    const isGuess = this.#options.encoding === undefined && this.#form.encoding === "windows-1252";
    const message = "the file is not UTF-8, and was read as Windows-1252: the option encoding names another";
    return [...this.#head.warnings, ...(isGuess ? [{ message }] : [])];
  }

  get #infersTypes(): boolean {
    return this.#options.inferSchema ?? !this.#layout.syntax.asSpark;
  }

  async inferSchema(empty: DataType = Types.string): Promise<Schema> {
    const { names, headings } = this.#form;
    const { amountFields, syntax } = this.#rules;
    const conclusions = this.#infersTypes || amountFields.length > 0 ? await this.#survey(undefined) : undefined;
    const schema = names.map((name, at) => {
      const isTyped = conclusions !== undefined && (this.#infersTypes || amountFields.includes(at));
      return { name, type: isTyped ? conclusions.typeOf(at) : Types.string };
    });
    // A separator at the end of every line, or a spreadsheet's unused columns, make no column.
    const last = schema.findLastIndex(
      ({ type }, at) => syntax.asSpark || type.kind !== "void" || headings?.[at]?.trim() !== "",
    );
    return schema.slice(0, last + 1).map((field) => (field.type.kind === "void" ? { ...field, type: empty } : field));
  }

  async spellings(): Promise<Partial<Spelling>[]> {
    if (this.#options.inferSchema === false) return [];
    const conclusions = await this.#survey(undefined);
    return this.#form.names.map((_, at) => conclusions.readingOf(at, conclusions.typeOf(at)).spelling);
  }

  /** Nothing if the file is not plain, or lacks a column of `schema`. It reads no more of the file, except to check a guess. */
  async plainForm(schema: Schema): Promise<PlainCsv | undefined> {
    // Another reader would not notice that the guess is wrong, and ours does.
    if (!(await this.#guessHolds())) return undefined;
    const { starts, firstText, first } = this.#layout;
    const syntax = (await this.#settledSyntax) ?? this.#layout.syntax;
    const { encoding, delimiter, headings, names } = this.#form;
    const escaper = String.fromCharCode(syntax.escape);
    const isBare = syntax.quote === QUOTE && syntax.comment === NONE && !syntax.trimStart && !syntax.trimEnd;
    const isOneLine = /[^\0- ]/.test(firstText) && !/[\r\n]/.test(firstText) && this.#head.firstDataRow <= 1;
    const startsAtOnce = first === 0 && starts[0]?.offset === 0 && isOneLine;
    if (encoding !== "utf-8" || !isBare || !startsAtOnce || (escaper !== '"' && escaper !== "\\")) return undefined;
    const byPosition = this.#head.isByPosition(schema);
    const placed = schema.flatMap(({ name, type }, at) => {
      const field = byPosition ? at : findHeading(names, name, this.#declared);
      return field === undefined ? [] : [{ field, type }];
    });
    if (placed.length < schema.length) return undefined;
    const known = await this.#surveys.get("all");
    const readings = placed.map(({ field, type }) => known?.readingOf(field, type));
    // Our own reader is the one that reports a choice or asks a question.
    if (readings.some((reading) => reading?.choice ?? reading?.question)) return undefined;
    const hasPoints =
      syntax.asSpark ||
      (known
        ? readings.every((reading) => reading?.spelling.mark !== ",")
        : (this.#options.decimalSeparator ?? (delimiter === ";" || this.#options.spellings ? undefined : ".")) === ".");
    const width = byPosition ? schema.length : names.length;
    const fields = placed.map(({ field }) => field);
    const keepsEmptyText = this.#rules.emptyText !== undefined && !this.#options.nullValue;
    return { delimiter, escape: escaper, header: headings && firstText, width, fields, hasPoints, keepsEmptyText };
  }

  async *read(request: CsvRead): AsyncGenerator<CsvRows> {
    const { schema, columns = schema, onMalformed, permissive = false, withFields = false } = request;
    if (this.#form.names.length === 0) return;
    const { origin } = this.#input;
    const { syntax, amountFields } = this.#rules;
    const placed = this.#head.place(schema, request.corruptColumn);
    const typed = placed.flatMap(({ field, type }) =>
      typeof field === "number" && hasSpelling(type) && (!syntax.asSpark || amountFields.includes(field))
        ? [field]
        : [],
    );
    const all = spellColumns(placed, typed.length === 0 ? undefined : await this.#survey(typed), request);
    const decoded = onMalformed ? schema : columns;
    const jobs = decoded.flatMap(({ name }) => all.find((job) => job.name === name) ?? []);
    const byPosition = this.#head.isByPosition(schema);
    const width = byPosition ? all.filter(({ field }) => field !== "corrupt-record").length : this.#rules.width;
    const guess = this.#guess?.holds ? undefined : this.#guess;
    const survey = guess && { ...guess.job, width: this.#rules.width };
    const job: DecodeJob = { kind: "decode", columns: jobs, permissive, withFields, survey };
    const texts = this.#form.names.map((name) => ({ name, type: Types.string }));
    const pieceBytes = request.batchBytes ?? PIECE_BYTES;
    for await (const [piece, firstLine] of this.#pieces(job, { pieceBytes }, width)) {
      if (!("rejects" in piece)) continue;
      if (piece.findings) guess?.require(piece.findings, firstLine);
      for (const reject of piece.rejects)
        rejectRow(request, "CSV", { ...reject, origin, line: firstLine + reject.line });
      const rows = piece.rowLines.length;
      yield {
        batch: projectBatch(batchOf(decoded, piece.columns, rows), decoded, columns),
        fields: withFields ? batchOf(texts, piece.fields, rows) : undefined,
        lines: piece.rowLines.map((line) => firstLine + line),
        emptyRows: piece.emptyRows,
      };
    }
    guess?.close();
  }

  #survey(typed: readonly number[] | undefined): Promise<Conclusions> {
    const key = typed === undefined || this.#surveys.has("all") ? "all" : typed.join();
    const survey =
      this.#surveys.get(key) ??
      this.#conclude({ kind: "survey", typed }).catch((error: unknown) => {
        this.#surveys.delete(key);
        throw error;
      });
    this.#surveys.set(key, survey);
    return survey;
  }

  async #conclude(job: SurveyJob): Promise<Conclusions> {
    const { origin, onGuess } = this.#input;
    const conclusions = new Conclusions(
      { ...this.#form, origin, amountFields: this.#rules.amountFields },
      this.#options,
    );
    if (onGuess && this.#guess === undefined) {
      let pieces = 0;
      for await (const [findings, line] of this.#findings(job, { pieceBytes: SAMPLE.pieceBytes, ahead: 1 })) {
        conclusions.add(findings, line);
        if (++pieces === SAMPLE.pieces) break;
      }
      if (pieces < SAMPLE.pieces) return conclusions;
      // A column that has had no value so far will most likely get one.
      const isBlank =
        job.typed === undefined && this.#form.names.some((_, at) => conclusions.typeOf(at).kind === "void");
      const verdict = isBlank ? undefined : conclusions.verdict();
      if (verdict !== undefined) {
        this.#guess = new TypeGuess(job, conclusions, verdict);
        onGuess(() => this.#guessHolds());
        return conclusions;
      }
    }
    for await (const [findings, line] of this.#findings(job)) conclusions.add(findings, line);
    return conclusions;
  }

  async #guessHolds(): Promise<boolean> {
    return (await this.#guess?.settle(this.#findings(this.#guess.job))) ?? true;
  }

  async *#findings(job: SurveyJob, reading?: Partial<PieceReading>): AsyncGenerator<[readonly Findings[], number]> {
    for await (const [piece, line] of this.#pieces(job, reading)) if (!("rejects" in piece)) yield [piece.fields, line];
  }

  /**
   * Text without an escaping backslash reads the same whether or not backslashes escape. So the question waits until
   * one turns up, however late that is, and is then settled for the whole file.
   */
  #syntaxFor(bytes: Buffer): Syntax | Promise<Syntax> {
    const { syntax } = this.#layout;
    const isOpen = !syntax.asSpark && this.#options.escape === undefined && syntax.escape !== BACKSLASH;
    const mayEscape = (byte: number): boolean => bytes.includes(Buffer.of(BACKSLASH, byte));
    if (isOpen && this.#settledSyntax === undefined && (mayEscape(syntax.quote) || mayEscape(BACKSLASH))) {
      this.#settledSyntax = this.#fittestSyntax().catch((error: unknown) => {
        this.#settledSyntax = undefined;
        throw error;
      });
    }
    return this.#settledSyntax ?? syntax;
  }

  async #fittestSyntax(): Promise<Syntax> {
    const doubled = this.#layout.syntax;
    const slashed = { ...doubled, escape: BACKSLASH };
    const faults = await this.#countMalformed(doubled);
    return faults > 0 && (await this.#countMalformed(slashed)) < faults ? slashed : doubled;
  }

  async #countMalformed(syntax: Syntax): Promise<number> {
    let count = 0;
    try {
      for await (const [piece] of this.#pieces({ kind: "survey", typed: [] }, { syntaxFor: () => syntax }))
        if ("malformed" in piece) count += piece.malformed;
    } catch (error) {
      // Under the wrong escape a quote may never close, which makes a row longer than the limit.
      if (isSluiceError(error) && error.kind === "data") return Infinity;
      throw error;
    }
    return count;
  }

  #pieces(
    job: DecodeJob | SurveyJob,
    reading: Partial<PieceReading> = {},
    width = this.#rules.width,
  ): AsyncGenerator<[Decoded | Surveyed, number]> {
    const { origin } = this.#input;
    const text = utf8Text(this.#input.chunks(), this.#options.encoding, origin, (found) => {
      this.#form.encoding = found;
    });
    // A file may end within its header.
    const start = this.#layout.starts.slice(0, this.#head.firstDataRow + 1).reduce((_, later) => later);
    const usual: PieceReading = { origin, pieceBytes: PIECE_BYTES, syntaxFor: (bytes) => this.#syntaxFor(bytes) };
    return runOnPieces(text, start, { rules: { ...this.#rules, width }, job }, { ...usual, ...reading });
  }
}
