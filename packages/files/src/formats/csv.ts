import { CsvFile, type CsvWriteOptions, csvEncoder, type PlainCsv } from "@sluice/codecs/csv";
import { mapConcurrently } from "@sluice/storage";
import { contentOf } from "./content.ts";
import type { Format } from "./format.ts";
import { hasPlainOptions, nativeCsv } from "./native-csv.ts";
import { nativeCsvWrite } from "./native-text-writes.ts";
import { textWriter } from "./sequential-writer.ts";
import { tableReader } from "./tables.ts";
import { timeFormatters } from "./time-patterns.ts";

export const reader: Format["reader"] = async (settings) => {
  const { options, onGuess } = settings;
  const { openIfRegular, ...tables } = await tableReader(settings, (file, given, declared) =>
    CsvFile.open({ origin: file.location, chunks: () => contentOf(file), onGuess }, given, declared),
  );
  return {
    ...tables,
    async native(files, read) {
      if (!hasPlainOptions(options)) return undefined;
      let isPlain = true;
      const forms = await mapConcurrently(files, async (file): Promise<PlainCsv[]> => {
        const form = isPlain ? await (await openIfRegular(file, read))?.plainForm(read.schema) : undefined;
        isPlain &&= form !== undefined;
        return form === undefined ? [] : [form];
      });
      return isPlain ? nativeCsv(read, forms.flat(), options) : undefined;
    },
  };
};

export const writer: NonNullable<Format["writer"]> = async (schema, { options, conventions, forPeople }) => {
  const csv: CsvWriteOptions = {
    ...options,
    // People open the file in a spreadsheet, which does not know Spark's backslashes.
    conventions: forPeople ? "sluice" : conventions,
    sep: options.sep ?? options.delimiter,
    formatters: await timeFormatters(options),
    guardFormulas: forPeople,
  };
  const { header, encode } = csvEncoder(schema, csv);
  const text = textWriter({ extension: ".csv", selfDescribing: false, head: header, encode }, options);
  return { ...text, native: nativeCsvWrite(schema, options, csv) };
};
