// How an engine that reads and writes by itself addresses our locations, in Hadoop's terms.
import { localPath } from "./location.ts";
import type { NativeLocation, Storage } from "./storage.ts";

/** Engines take these characters in a path that they read for a glob. */
const GLOB = /[*?[\]{}\\]/;

export interface Stored {
  readonly storage: Storage;
  readonly location: string;
}

/** The `path` and `options` of a `NativeTarget` that writes this folder. Nothing if Hadoop cannot name it. */
export function nativeFolder({ storage, location }: Stored): NativeLocation | undefined {
  const path = localPath(location);
  return path === undefined ? storage.native?.(location) : { path, options: {} };
}

/** The `paths` and `options` of a `NativeSource` that reads exactly these files. Nothing if Hadoop cannot name one. */
export function nativeFiles(
  files: readonly Stored[],
): { readonly paths: readonly string[]; readonly options: NativeLocation["options"] } | undefined {
  const paths: string[] = [];
  const options: Record<string, string> = {};
  for (const file of files) {
    const found = nativeFolder(file);
    if (found === undefined || GLOB.test(found.path)) return undefined;
    for (const [key, value] of Object.entries(found.options)) {
      // One read cannot reach a bucket in two ways.
      if ((options[key] ?? value) !== value) return undefined;
      options[key] = value;
    }
    paths.push(found.path);
  }
  return { paths, options };
}
