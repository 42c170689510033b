import { SluiceError } from "@sluice/core";
import { mapConcurrently, normalizeLocation } from "@sluice/storage";
import { isLive } from "../format/manifest.ts";
import type { ManifestFile } from "../format/manifest-list.ts";
import { operationOf, type Snapshot, type TableMetadata } from "../format/metadata.ts";
import { flagProperty } from "../format/properties.ts";
import { readManifest, readManifestList } from "../io/read-manifests.ts";
import type { LoadedTable } from "../io/table-io.ts";

export function requireCollectable({ properties }: TableMetadata, label: string): void {
  if (flagProperty(properties, "gc.enabled")) return;
  throw new SluiceError("config", `"gc.enabled" is false for ${label}, so its files may belong to other tables too`, {
    remedy: "Nothing was deleted. Set that table property to true if the files are this table's alone.",
  });
}

/** Every file that the table needs, as its metadata spells it. It fails if any part cannot be read. */
export async function reachableFiles(table: LoadedTable): Promise<string[]> {
  const { metadata, metadataLocation } = table;
  const manifests = await manifestsOf(table, metadata.snapshots);
  return [
    ...(metadataLocation === undefined ? [] : [metadataLocation]),
    ...metadata["metadata-log"].map((entry) => entry["metadata-file"]),
    ...ownFiles(metadata),
    ...manifests.map((manifest) => manifest.manifest_path),
    ...(await liveFiles(table, manifests)),
  ];
}

/** The files that `before` needed and the table no longer does. It reads only what the expired snapshots bear on. */
export async function freedFiles(table: LoadedTable, before: TableMetadata): Promise<string[]> {
  const { snapshots } = table.metadata;
  const kept = new Set<bigint | null | undefined>(snapshots.map((snapshot) => snapshot["snapshot-id"]));
  const expired = before.snapshots.filter((snapshot) => !kept.has(snapshot["snapshot-id"]));
  if (expired.length === 0) return [];

  // A snapshot has a manifest either because it added it or because its parent had it.
  const roots = snapshots.filter(
    (each) => !kept.has(each["parent-snapshot-id"]) || each["manifest-list"] === undefined,
  );
  const inherited = new Set((await manifestsOf(table, roots)).map((each) => normalizeLocation(each.manifest_path)));
  const isFreed = ({ manifest_path: path, added_snapshot_id: adder }: ManifestFile): boolean =>
    typeof adder === "bigint" && !kept.has(adder) && !inherited.has(normalizeLocation(path));
  const manifests = (await manifestsOf(table, expired)).filter(isFreed);

  // An append has all its parent's files, so files can only be freed where a line of appends ends.
  const continued = new Set(
    before.snapshots.filter((each) => operationOf(each) === "append").map((each) => each["parent-snapshot-id"]),
  );
  const ends = expired.filter((snapshot) => !continued.has(snapshot["snapshot-id"]));
  const candidates = await liveFiles(table, (await manifestsOf(table, ends)).filter(isFreed));
  const needed = candidates.length === 0 ? [] : await liveFiles(table, await manifestsOf(table, snapshots));

  const stay = new Set([...needed, ...ownFiles(table.metadata)].map(normalizeLocation));
  const files = [...candidates, ...manifests.map((manifest) => manifest.manifest_path), ...ownFiles(before)];
  return [...new Set(files)].filter((file) => !stay.has(normalizeLocation(file)));
}

/** The manifest lists and statistics files, which the metadata names itself. */
function ownFiles({ snapshots, statistics = [], "partition-statistics": partitions = [] }: TableMetadata): string[] {
  return [
    ...snapshots.flatMap((snapshot) => snapshot["manifest-list"] ?? []),
    ...[...statistics, ...partitions].map((file) => file["statistics-path"]),
  ];
}

async function manifestsOf(table: LoadedTable, snapshots: readonly Snapshot[]): Promise<ManifestFile[]> {
  const byPath = new Map<string, ManifestFile>();
  await mapConcurrently(snapshots, async (snapshot) => {
    for (const manifest of await readManifestList(table, snapshot)) byPath.set(manifest.manifest_path, manifest);
  });
  return [...byPath.values()];
}

async function liveFiles(table: LoadedTable, manifests: readonly ManifestFile[]): Promise<string[]> {
  const paths = new Set<string>();
  await mapConcurrently(manifests, async (manifest) => {
    for (const entry of await readManifest(table, manifest)) if (isLive(entry)) paths.add(entry.data_file.file_path);
  });
  return [...paths];
}
