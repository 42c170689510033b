import { SluiceError } from "@sluice/core";
import { mapConcurrently } from "./concurrently.ts";
import { localPath } from "./location.ts";
import type { Stored } from "./native.ts";

/** Taking a file may hold a small one in memory. */
const FILES_AT_ONCE = 8;

/**
 * Hands each data file that an engine wrote to `take`, and fails unless they hold the rows that the engine counted. Gives
 * the results in the order of the files' names.
 */
export async function takeExportedFiles<Taken extends { readonly rows: number }>(
  { storage, location: folder }: Stored,
  counted: number,
  take: (location: string, index: number) => Promise<Taken>,
): Promise<Taken[]> {
  // Spark marks what is not data, such as its checksums and the files of failed tasks, by the start of the name.
  const entries = await storage.list(folder, { skip: (name) => /^(\.|_[^=]*$)/.test(name) });
  const taken = await mapConcurrently([...entries.entries()], ([at, file]) => take(file.location, at), FILES_AT_ONCE);
  const found = taken.reduce((sum, { rows }) => sum + rows, 0);
  if (found === counted) return taken;
  const remedy =
    localPath(folder) === undefined
      ? "The cluster has another store under that name: set the endpoint under storage.s3."
      : "The cluster does not share this machine's files: set engines.spark.localFiles: false.";
  throw new SluiceError(
    "external",
    `the engine wrote ${counted} rows to ${folder}, but ${found} can be seen from here`,
    {
      remedy,
    },
  );
}
