import { ParquetFile, ParquetWriter } from "@sluice/codecs/parquet";
import { type Schema, SluiceError, sameType, Types, typeName } from "@sluice/core";
import { storageFor } from "@sluice/storage";
import type { Format, InputFile } from "./format.ts";
import { mergeSchemas } from "./merge-schemas.ts";

const FOOTERS_AT_ONCE = 16;

function open({ storage, location, size }: InputFile): Promise<ParquetFile> {
  return ParquetFile.open(storage, location, size);
}

export const reader: Format["reader"] = async ({ options, conventions }) => {
  /** What is kept of a footer: the footers of many files would not fit in memory. */
  const summaries = new WeakMap<InputFile, Pick<ParquetFile, "schema" | "plain">>();
  async function* summariesOf(
    files: readonly InputFile[],
  ): AsyncGenerator<{ schema: Schema; plain: boolean; location: string }> {
    for (let at = 0; at < files.length; at += FOOTERS_AT_ONCE) {
      yield* await Promise.all(
        files.slice(at, at + FOOTERS_AT_ONCE).map(async (file) => {
          const { schema, plain } = summaries.get(file) ?? (await open(file));
          summaries.set(file, { schema, plain });
          return { schema, plain, location: file.location };
        }),
      );
    }
  }
  return {
    isParquet: true,
    async infer(files) {
      const merges = options.mergeSchema ?? conventions === "sluice";
      let merged: Schema = [];
      for await (const { schema, location } of summariesOf(merges ? files : files.slice(0, 1))) {
        merged = mergeSchemas(merged, schema, location);
      }
      return merged;
    },
    async *read(file, { columns, filter }) {
      for await (const { batch } of (await open(file)).read({ columns, filter })) yield batch;
    },
    async native(files, { schema: wanted, place }) {
      for await (const { schema, plain } of summariesOf(files)) {
        if (!plain || !sameType(Types.struct(schema), Types.struct(wanted))) return undefined;
      }
      return { format: "parquet", ...place, schema: wanted };
    },
  };
};

export const writer: NonNullable<Format["writer"]> = async (schema, { options }) => {
  const { compression: given = "snappy" } = options;
  if (given === "deflate" || given === "zstandard") {
    throw new SluiceError("unsupported", `Parquet has no ${given} compression`, { remedy: "Use gzip or zstd." });
  }
  const compression = given === "none" ? "uncompressed" : given;
  // A writer that is never used refuses the types that Parquet cannot hold.
  new ParquetWriter(storageFor("/"), "/", schema);
  return {
    extension: compression === "uncompressed" ? ".parquet" : `.${compression === "gzip" ? "gz" : compression}.parquet`,
    selfDescribing: false,
    parquetCompression: compression,
    native: given === "brotli" ? undefined : { options: { compression: given === "lz4" ? "lz4_raw" : given } },
    async create(storage, location, before) {
      const file = new ParquetWriter(storage, location, schema, { compression });
      if (before === undefined) return file;
      const old = await open(before);
      if (!sameType(Types.struct(old.schema), Types.struct(schema))) {
        const [has, gets] = [old.schema, schema].map((fields) => typeName(Types.struct(fields)));
        throw new SluiceError("config", `cannot append ${gets} to ${before.location}, which holds ${has}`, {
          remedy: "Overwrite it, or write to a new file or a folder.",
        });
      }
      for await (const { batch } of old.read({ columns: schema })) await file.add(batch);
      return file;
    },
  };
};
