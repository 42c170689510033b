import { readdir } from "node:fs/promises";
import { SluiceError } from "@sluice/core";

const TASK_OF_FILE = /(?:^|\/)part-(\d+)-[^/]*$/;

/**
 * Throws unless each of these tasks has a file in the folder, which is on this machine. An executor on another one writes
 * to its own disk, and Spark commits the job without a word of the files that it cannot see.
 */
export async function checkTaskFiles(folder: string, tasks: readonly number[]): Promise<void> {
  const paths = await readdir(folder, { recursive: true }).catch(() => []);
  const found = new Set(paths.map((path) => Number(TASK_OF_FILE.exec(path)?.[1])));
  const missing = tasks.filter((task) => !found.has(task));
  if (missing.length === 0) return;
  throw new SluiceError(
    "external",
    `the files of ${missing.length} of Spark's ${tasks.length} tasks did not arrive in ${folder}`,
    { remedy: "The cluster does not share this machine's files: set engines.spark.localFiles: false." },
  );
}
