import type { ParquetField } from "@sluice/codecs/parquet";
import { type NativeRequest, type NativeSource, sameType, Types } from "@sluice/core";
import { mapConcurrently, nativeFiles } from "@sluice/storage";
import { sparkSchema, type TableSchema } from "../format/schema.ts";
import { storedField } from "../io/parquet-fields.ts";
import type { FileTask } from "../io/read-manifests.ts";
import type { LoadedTable } from "../io/table-io.ts";
import { openFile } from "./file-reader.ts";

/** The data files as plain Parquet, if no row is deleted and each file has the schema's own names, types and ids. */
export async function nativeScan(
  table: LoadedTable,
  tableSchema: TableSchema,
  tasks: readonly FileTask[],
  wanted: NativeRequest | undefined,
): Promise<NativeSource | undefined> {
  if (tasks.length === 0 || tasks.some(({ deletes }) => deletes.length > 0)) return undefined;
  const files = nativeFiles(tasks.map(({ file }) => table.io.resolve(file.file_path)));
  if (files === undefined || (wanted?.localParquet && !files.paths.every((path) => path.startsWith("/"))))
    return undefined;
  const schema = sparkSchema(tableSchema);
  const ids = idsOf(tableSchema.fields.map(storedField)).join();
  let isPlain = true;
  await mapConcurrently([...tasks], async ({ file }) => {
    if (!isPlain) return;
    const parquet = await openFile(table, file);
    const isSame = sameType(Types.struct(parquet.schema), Types.struct(schema)) && idsOf(parquet.fields).join() === ids;
    if (!parquet.plain || !isSame) isPlain = false;
  });
  return isPlain ? { format: "parquet", ...files, schema } : undefined;
}

function idsOf(fields: readonly ParquetField[]): (number | undefined)[] {
  return fields.flatMap(({ id, children = [] }) => [id, ...idsOf(children)]);
}
