import { randomUUID } from "node:crypto";

import { adoptParquet, type WrittenParquet } from "@sluice/codecs/parquet";
import { type Schema, type Session, SluiceError, type Sql, sql } from "@sluice/core";
import { joinLocation, takeExportedFiles } from "@sluice/storage";
import { jsonText } from "../format/json.ts";
import type { ContentFile } from "../format/manifest.ts";
import { currentSchema } from "../format/metadata.ts";
import { type KnownField, partitionPath, writableSpec } from "../format/partitioning.ts";
import { compareValues, type Scalar } from "../format/values.ts";
import { dataFolder } from "../io/locations.ts";
import { storedField } from "../io/parquet-fields.ts";
import type { LoadedTable } from "../io/table-io.ts";
import { dataFileOf, scalarOf } from "./data-file-writer.ts";
import { type ExportPlan, PARTITION_COLUMN, planExport } from "./plan-export.ts";
import type { WriteOptions } from "./write-files.ts";

interface SortedQuery {
  readonly query: Sql;
  readonly schema: Schema;
  /** The order within each file. */
  readonly keys: readonly Sql[];
}

/**
 * Has the engine write the data files, and describes them from their footers. Nothing if it cannot, and then it has
 * written nothing. A failure leaves no file.
 */
export async function exportFiles(
  table: LoadedTable,
  session: Session,
  rows: SortedQuery,
  options: WriteOptions,
): Promise<ContentFile[] | undefined> {
  // The engine cannot be told what size to make its files.
  const plan = session.export && options.targetFileBytes === undefined ? planExport(table, rows.schema) : undefined;
  if (plan === undefined) return undefined;
  const { storage, location: folder } = plan.folder;
  const moved: string[] = [];
  try {
    const count = await session.export?.(arranged(rows, plan), plan.target);
    if (count === undefined) return undefined;
    const name = randomUUID();
    const taken = await takeExportedFiles(plan.folder, count, async (location, at) => {
      options.signal.throwIfAborted();
      const file = await adopt(table, { storage, location }, `${name}-${String(at).padStart(5, "0")}.parquet`, options);
      if (file !== undefined) moved.push(file.file_path);
      return { rows: file?.record_count ?? 0, file };
    });
    return taken.flatMap(({ file }) => file ?? []);
  } catch (error) {
    await table.io.discard(moved);
    throw error;
  } finally {
    // What an interrupted task writes after this is only an orphan.
    await storage.deleteFolder(folder).catch(() => {});
  }
}

function arranged({ query, keys }: SortedQuery, { columns, partition }: ExportPlan): Sql {
  const rows = sql`SELECT ${sql.join(columns)} FROM ${sql.group(query)}`;
  if (partition === undefined)
    return keys.length === 0 ? rows : sql`SELECT * FROM (${rows}) ORDER BY ${sql.join(keys)}`;
  const column = sql.id(PARTITION_COLUMN);
  // One file for a small partition, and several for a large one.
  return sql`SELECT /*+ REBALANCE(${column}) */ * FROM (SELECT *, ${partition} AS ${column} FROM (${rows}))
    SORT BY ${sql.join([column, ...keys])}`;
}

/** Gives the file its field ids, and moves it to its partition's folder. Nothing for a file without rows. */
async function adopt(
  { metadata, io }: LoadedTable,
  from: ExportPlan["folder"],
  name: string,
  { sortOrderId }: WriteOptions,
): Promise<ContentFile | undefined> {
  const schema = currentSchema(metadata);
  const spec = writableSpec(metadata);
  const placeOf = (written: WrittenParquet): { path: string; partition: (Scalar | null)[] } => {
    const partition = spec.map((field) => partitionValue(field, written));
    return { path: joinLocation(dataFolder(metadata), partitionPath(spec, partition) + name), partition };
  };
  const written = await adoptParquet(
    from.location,
    schema.fields.map(storedField),
    { "iceberg.schema": jsonText(schema) },
    {
      storage: from.storage,
      destination: (found) => (found.rows === 0 ? from.location : io.resolve(placeOf(found).path).location),
    },
  );
  return written.rows === 0 ? undefined : dataFileOf(metadata, written, { ...placeOf(written), sortOrderId });
}

/** Our own transform of the column's bounds, which also proves that the file holds one partition. */
function partitionValue(
  { name, sourceId, transform, transformName }: KnownField,
  { columns, rows }: WrittenParquet,
): Scalar | null {
  const { nulls, min, max } = columns.find(({ id }) => id === sourceId) ?? {};
  if (transformName === "void" || nulls === rows) return null;
  const [low = null, high = null] = [scalarOf(min), scalarOf(max)].map((bound) =>
    bound === undefined ? null : transform.apply(bound),
  );
  if (nulls === 0 && low !== null && high !== null && compareValues(low, high) === 0) return low;
  throw new SluiceError(
    "unsupported",
    `the footer of a file that the engine wrote does not show one value of the partition field "${name}"`,
    {
      remedy:
        "Text of more than 2 kB has no bounds there. Set engines.spark.localFiles: false, so that Sluice writes the files.",
    },
  );
}
