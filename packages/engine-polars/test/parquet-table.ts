import { join } from "node:path";
import { ParquetFile, ParquetWriter } from "@sluice/codecs/parquet";
import { batchFromRows, parseDdl, type Relation, type Value } from "@sluice/core";
import { storageFor } from "@sluice/storage";
import { scratchFolder } from "test-support";

export async function parquetTable(path: string) {
  const file = await ParquetFile.open(storageFor(path), path);
  const relation: Relation & { scans: number } = {
    schema: file.schema,
    scans: 0,
    async *scan({ columns, filter }) {
      relation.scans++;
      for await (const { batch } of file.read({ columns, filter })) yield batch;
    },
    parquetFiles: async ({ columns }) => ({
      files: [{ path, columns: columns.map(({ name }) => ({ stored: name })) }],
    }),
  };
  return relation;
}

/** The path of a new Parquet file with these rows. */
export async function written(
  ddl: string,
  rows: readonly (readonly Value[])[],
  ids?: readonly number[],
  rowGroupBytes?: number,
): Promise<string> {
  const [path, schema] = [join(scratchFolder(), "t.parquet"), parseDdl(ddl)];
  const writer = new ParquetWriter(
    storageFor(path),
    path,
    schema.map((field, at) => ({ ...field, id: ids?.[at] })),
    { rowGroupBytes },
  );
  await writer.add(batchFromRows(schema, rows));
  await writer.finish();
  return path;
}
