import { realpath } from "node:fs/promises";
import { join } from "node:path";
import { type Context, SluiceError, type Upkeep, type UpkeepResult } from "@sluice/core";
import {
  joinLocation,
  localPath,
  mapConcurrently,
  nameOf,
  normalizeLocation,
  parentOf,
  relativeLocation,
} from "@sluice/storage";
import type { Catalog } from "../catalog/catalog.ts";
import { VERSION_HINT } from "../catalog/hadoop-catalog.ts";
import { numberProperty } from "../format/properties.ts";
import { metadataFolder } from "../io/locations.ts";
import { existing } from "../transaction/transaction.ts";
import { reachableFiles, requireCollectable } from "./reachable.ts";

type Sweep = Extract<Upkeep, { readonly kind: "remove-orphans" }>;

const DEFAULT_AGE_MS = 3 * 86_400_000;

/** Deletes the old files in the table's folder that no snapshot needs, such as those of a run that was killed. */
export async function removeOrphans(catalog: Catalog, task: Sweep, { project, log }: Context): Promise<UpkeepResult> {
  const { metadata, io } = existing(await catalog.load(), catalog);
  requireCollectable(metadata, catalog.label);
  const minimumAge = numberProperty(metadata.properties, "sluice.orphans.min-age-ms");
  const cutoff = task.olderThan?.getTime() ?? Date.now() - Math.max(DEFAULT_AGE_MS, minimumAge);
  if (!task.dryRun && minimumAge > 0 && cutoff > Date.now() - minimumAge) {
    throw new SluiceError(
      "config",
      `a file younger than ${minimumAge / 3_600_000} hours may belong to a write in progress`,
      {
        remedy:
          'Choose an earlier time. If nothing else writes the table, lower its property "sluice.orphans.min-age-ms".',
      },
    );
  }
  const { storage, location: root } = io.resolve(metadata.location);
  const folder = task.location === undefined ? root : io.resolve(project.resolvePath(task.location)).location;
  if (relativeLocation(root, folder)?.split("/").includes("..") !== false) {
    throw new SluiceError("config", `${folder} is not inside the table's folder, ${root}`);
  }

  // Listed first and loaded second, so that what is committed meanwhile is known to be needed.
  const listed = await storage.list(root, { skip: isHidden });
  const table = existing(await catalog.load(), catalog);
  const hint = joinLocation(metadataFolder(metadata), VERSION_HINT);
  const actual = (recorded: string): string => normalizeLocation(table.io.resolve(recorded).location);
  const needed = new Set([hint, ...(await reachableFiles(table))].map(actual));
  const found = new Set(listed.map((entry) => normalizeLocation(entry.location)));
  // A needed file that we did not find may be one that we did, under another scheme, host or link.
  const elsewhere = new Set([...needed].filter((file) => !found.has(file)).map(nameOf));
  const others = otherTables(
    [...found],
    [actual(hint), joinLocation(normalizeLocation(root), "metadata", VERSION_HINT)],
  );
  for (const other of others) log.warn(`${other} holds another table, and was left alone`);

  const old = listed.filter(({ location, modified }) => {
    const known = needed.has(normalizeLocation(location)) || elsewhere.has(nameOf(location));
    const inScope = [...others].every((other) => relativeLocation(other, location) === undefined);
    return !known && inScope && modified < cutoff && relativeLocation(folder, location) !== undefined;
  });
  const direct = await mapConcurrently(old, ({ location }) => isDirectlyIn(root, location));
  const deleted = old.filter((_entry, at) => direct[at]).map((entry) => entry.location);
  if (!task.dryRun) await mapConcurrently(deleted, (location) => storage.delete(location));
  return { counts: { orphanFiles: deleted.length }, deleted };
}

/** Hadoop's markers and checksums, and checkpoints. A partition's folder and an abandoned draft may look like them. */
function isHidden(name: string): boolean {
  return /^[._]/.test(name) && !name.includes("=") && !name.endsWith(".tmp");
}

/** The folders of the tables whose metadata files lie among these, but not beside one of `own`. */
function otherTables(files: readonly string[], own: readonly string[]): Set<string> {
  const folders = files.filter((file) => nameOf(file).includes(".metadata.json")).map(parentOf);
  return new Set(folders.filter((folder) => !own.map(parentOf).includes(folder)).map(parentOf));
}

/** What lies behind a symbolic link is not the table's to delete. */
async function isDirectlyIn(root: string, location: string): Promise<boolean> {
  const [top, path] = [localPath(root), localPath(location)];
  if (top === undefined || path === undefined) return true;
  const real = await realpath(path).catch(() => undefined);
  return real === join(await realpath(top), relativeLocation(root, location) ?? "");
}
