import { adoptParquet } from "@sluice/codecs/parquet";
import { type Context, isSluiceError, type OutputRows, SluiceError, type Sql } from "@sluice/core";
import { joinLocation, localPath, relativeLocation } from "@sluice/storage";
import { eachConcurrently } from "../concurrently.ts";
import type { Add, Metadata } from "../log/actions.ts";
import type { DeltaLog } from "../log/delta-log.ts";
import { addOf, newFile, type WrittenFiles } from "../write/data-files.ts";
import { LEFT_TO_NODE, partitionOf, planExport } from "./plan-export.ts";

/**
 * Has the engine write the table's files, and describes them from their footers. Nothing if it cannot. Unless it
 * succeeds, it leaves no file.
 */
export async function exportFiles(
  log: DeltaLog,
  metadata: Metadata,
  { session, query, schema }: OutputRows,
  keys: readonly Sql[],
  context: Context,
): Promise<WrittenFiles | undefined> {
  const plan = session.export && planExport(log, metadata, schema);
  if (plan === undefined) return undefined;
  const { storage } = log;
  const { folder, stored, partitions } = plan;
  const moved: string[] = [];
  try {
    const count = await session.export?.(plan.query(query, keys), plan.target);
    if (count === undefined) return undefined;
    // Spark marks what is not data, such as its checksums and the files of failed tasks, by the start of the name.
    const entries = await storage.list(folder, { skip: (name) => /^[._]/.test(name) });
    const added = new Map<string, Add>();
    let rows = 0;
    await eachConcurrently(entries, async ({ location }) => {
      context.signal.throwIfAborted();
      const file = newFile(partitions, partitionOf(plan, relativeLocation(folder, location) ?? ""));
      const to = joinLocation(log.location, file.path);
      moved.push(to);
      const destination = (found: { readonly rows: number }): string => (found.rows === 0 ? location : to);
      const written = await adoptParquet(location, stored, {}, { storage, destination });
      if (written.rows > 0) added.set(location, addOf(file, written, stored));
      rows += written.rows;
    });
    if (rows === count) return { rows, files: entries.flatMap(({ location }) => added.get(location) ?? []) };
    throw new SluiceError(
      "external",
      `the engine wrote ${count} rows to ${folder}, but ${rows} can be seen from here`,
      {
        remedy:
          localPath(folder) === undefined
            ? "The cluster has another store under that name: set the endpoint under storage.s3."
            : "The cluster does not share this machine's files: set engines.spark.localFiles: false.",
      },
    );
  } catch (error) {
    await Promise.allSettled(moved.map((location) => storage.delete(location)));
    if (!isSluiceError(error) || !error.message.includes(LEFT_TO_NODE)) throw error;
    context.log.warn(`${log.label} passes through Node: a partition's value is too long, or a required one is null`);
    return undefined;
  } finally {
    // What an interrupted task writes after this is only an orphan.
    await storage.deleteFolder(folder).catch(() => {});
  }
}
