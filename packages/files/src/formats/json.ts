import { encodeJsonLines, inferJsonSchema, type JsonForm, type JsonInput, readJson } from "@sluice/codecs/json";
import { batchFromRows, timestampText } from "@sluice/core";
import { localPath } from "@sluice/storage";
import { contentOf, isGzip } from "./content.ts";
import type { Format, InputFile } from "./format.ts";
import { nativeJson } from "./native-json.ts";
import { nativeJsonWrite } from "./native-text-writes.ts";
import { textWriter } from "./sequential-writer.ts";
import { timeFormatters, timeParsers } from "./time-patterns.ts";

/** From this size on, threads read their own parts of a local file. */
const LARGE_BYTES = 4 << 20;

async function inputOf(file: InputFile): Promise<JsonInput> {
  const { storage, location: origin, size } = file;
  const path =
    size >= LARGE_BYTES && !/\.(zst|bz2|xz|lz4|snappy|deflate)$/.test(origin) ? localPath(origin) : undefined;
  const direct = path !== undefined && !isGzip(await storage.read(origin, { start: 0, end: 2 }));
  return direct ? { origin, path, size } : { origin, chunks: contentOf(file) };
}

async function* inputsOf(files: readonly InputFile[]): AsyncGenerator<JsonInput> {
  for (const file of files) yield inputOf(file);
}

export const reader: Format["reader"] = async ({ options }) => {
  const { multiLine, encoding = options.charset } = options;
  const form: JsonForm = { encoding, layout: multiLine === undefined ? undefined : multiLine ? "documents" : "lines" };
  const parsers = await timeParsers(options);
  return {
    async infer(files) {
      // The scan judges malformed records. But if there is nothing else, the first of them says best what is wrong.
      const schema = await inferJsonSchema(inputsOf(files), { ...form, skipMalformed: true });
      return schema.length > 0 ? schema : inferJsonSchema(inputsOf(files), form);
    },
    async *read(file, { schema, columns, onMalformed }) {
      yield* readJson(await inputOf(file), { ...form, schema, columns, parsers, onMalformed });
    },
    native: async (_, read) => nativeJson(read, options),
  };
};

/** Spark's writer stops at milliseconds. This goes on where there is more. */
function exactTime(micros: bigint): string {
  return timestampText(micros).replace(/(?:000)?Z$/, "");
}

export const writer: NonNullable<Format["writer"]> = async (schema, { options, conventions, forPeople }) => {
  const given = await timeFormatters(options);
  const exact = {
    date: given?.date,
    timestamp: given?.timestamp ?? ((micros: bigint): string => `${exactTime(micros)}Z`),
    timestamp_ntz: given?.timestamp_ntz ?? exactTime,
  };
  const isExact = conventions !== "spark" || forPeople;
  const formatters = isExact ? exact : given;
  const settings = { ignoreNullFields: options.ignoreNullFields, formatters };
  // Encoding no rows refuses the types that JSON cannot hold.
  encodeJsonLines(batchFromRows(schema, []), schema, settings);
  const text = textWriter(
    { extension: ".json", selfDescribing: true, encode: (batch) => encodeJsonLines(batch, schema, settings) },
    options,
  );
  return { ...text, native: nativeJsonWrite(schema, options, isExact) };
};
