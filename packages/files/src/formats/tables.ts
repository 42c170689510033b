import { CsvFile, type CsvInput, type CsvOptions, type PlainCsv } from "@sluice/codecs/csv";
import { commonTextType } from "@sluice/codecs/values";
import { type DataType, findField, type MalformedRecord, type Schema, SluiceError, Types } from "@sluice/core";
import type { SourceOptions } from "../options.ts";
import type { FileScan, FormatReader, InputFile, Settings } from "./format.ts";
import { mergeSchemas } from "./merge-schemas.ts";
import { timeParsers } from "./time-patterns.ts";

type Columns = Pick<FileScan, "schema" | "declared">;

export interface TableReader extends FormatReader {
  /** Nothing for a file that is not plain, or about whose header `read` has something to say. */
  plainForm(file: InputFile, columns: Columns): Promise<PlainCsv | undefined>;
}

/** Reads CSV, or what can be given as CSV. `fixed` wins over the user's options. */
export async function tableReader(
  { options, conventions, log }: Settings<SourceOptions>,
  inputOf: (file: InputFile) => Promise<CsvInput>,
  fixed: CsvOptions = {},
): Promise<TableReader> {
  const {
    sep = options.delimiter,
    encoding = options.charset,
    columnNameOfCorruptRecord: corruptColumn = "_corrupt_record",
  } = options;
  const settings: CsvOptions = {
    ...options,
    conventions,
    sep,
    encoding,
    parsers: await timeParsers(options),
    ...fixed,
  };
  const asSpark = settings.conventions === "spark";
  const opened = new WeakMap<InputFile, CsvFile>();

  async function open(file: InputFile, declared?: Schema): Promise<CsvFile> {
    const csv = opened.get(file) ?? (await CsvFile.open(await inputOf(file), settings, declared));
    opened.set(file, csv);
    const [title] = csv.form.titles;
    if (title !== undefined) {
      log.warn(
        `skipped a title above the header, ${JSON.stringify(title.slice(0, 60))}: the option skipRows overrides this`,
        { file: file.location },
      );
    }
    return csv;
  }

  /** Spark goes by position, so a file whose columns are in another order would be misread without a word. */
  function misheaded({ form }: CsvFile, schema: Schema): string | undefined {
    const names = schema.map(({ name }) => name).filter((name) => name !== corruptColumn);
    const at = form.headings
      ? form.names.findIndex((name, each) => name.toLowerCase() !== names[each]?.toLowerCase())
      : -1;
    if (!asSpark || at < 0 || at >= names.length) return undefined;
    return `column ${at + 1} is headed "${form.names[at]}", and is read as ${names[at]}`;
  }

  function checkHeader(csv: CsvFile, { schema }: FileScan, file: string): void {
    const message = misheaded(csv, schema);
    if (message === undefined) return;
    if (options.enforceSchema === false)
      throw new SluiceError("data", message, { place: { file }, remedy: "Correct the header or the schema." });
    log.warn(message, { file });
  }

  /** A stream's columns are those of the files that were there when it started. */
  function checkNames({ form }: CsvFile, { schema }: FileScan, file: string): void {
    const added = form.names.filter((name, at) => form.headings?.[at]?.trim() && !findField(schema, name));
    if (added.length > 0) log.warn(`columns that the input does not have are not read: ${added.join(", ")}`, { file });
  }

  return {
    async infer(files) {
      let merged: Schema = [];
      for (const file of files) {
        const schema = await (await open(file)).inferSchema(Types.void);
        merged = asSpark ? byPosition(merged, schema) : mergeSchemas(merged, schema, file.location, commonTextType);
        if (asSpark && !settings.inferSchema && merged.length > 0) break;
      }
      return merged.map(({ name, type }) => ({ name, type: type.kind === "void" ? Types.string : type }));
    },

    async plainForm(file, { schema, declared }) {
      const csv = await open(file, declared ? schema : undefined);
      const isOdd = misheaded(csv, schema) !== undefined || (!declared && csv.form.names.length !== schema.length);
      return isOdd || findField(schema, corruptColumn) ? undefined : csv.plainForm(schema);
    },

    async *read(file, scan) {
      const { schema, columns, declared } = scan;
      const csv = await open(file, declared ? schema : undefined);
      const place = { file: file.location };
      checkHeader(csv, scan, file.location);
      if (!declared && !asSpark) checkNames(csv, scan, file.location);
      const keeps =
        scan.onMalformed === undefined &&
        (options.mode ?? (declared && findField(schema, corruptColumn) && "PERMISSIVE")) === "PERMISSIVE";
      const kept: { count: number; first?: MalformedRecord } = { count: 0 };
      const keep = (record: MalformedRecord): void => {
        kept.count++;
        kept.first ??= record;
      };
      const tolerance = keeps ? { onMalformed: keep, permissive: true } : { onMalformed: scan.onMalformed };
      let empty = 0;
      for await (const { batch, emptyRows } of csv.read({ schema, columns, corruptColumn, ...tolerance })) {
        empty += emptyRows;
        yield batch;
      }
      if (empty > 0) log.info(`${file.location}: empty rows skipped: ${empty}`);
      if (kept.first)
        log.warn(
          `malformed rows kept, with nulls: ${kept.count}. The first is at ${kept.first.position}: ${kept.first.reason}`,
          place,
        );
      if (settings.encoding === undefined && csv.form.encoding === "windows-1252") {
        log.warn("the file is not UTF-8, and was read as Windows-1252: the option encoding names another", place);
      }
    },
  };
}

/** The first file gives the names. */
function byPosition(known: Schema, added: Schema): Schema {
  const widened = (type: DataType, at: number): DataType => commonTextType(type, added[at]?.type ?? Types.void);
  return known.length === 0 ? added : known.map(({ name, type }, at) => ({ name, type: widened(type, at) }));
}
