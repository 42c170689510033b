import { parseText } from "@sluice/codecs/values";
import { type Field, type NativeSource, type Schema, sql } from "@sluice/core";
import { NULL_FOLDER } from "@sluice/storage";
import type { DataFile } from "./listing.ts";

const INTEGER = /^-?\d+$/;
/** The values that Spark reads from a folder's name as we do. It takes each escaped byte for a character. */
const PLAIN_VALUES: Partial<Record<Field["type"]["kind"], RegExp>> = {
  string: /^(?:[^%]|%[0-7][\da-f])+$/i,
  boolean: /^(?:true|false)$/,
  tinyint: INTEGER,
  smallint: INTEGER,
  int: INTEGER,
  bigint: INTEGER,
  date: /^\d{4}-\d\d-\d\d$/,
};

export interface NativePartitions {
  /** The columns that are in the files. */
  readonly stored: Schema;
  /** Adds the folders' columns to a read of `stored`. */
  around(source: NativeSource): NativeSource;
}

/** `paths` are the engine's names for `files`. Nothing if Spark would make other columns of their folders than we do. */
export function nativePartitions(
  schema: Schema,
  files: readonly DataFile[],
  paths: readonly string[],
): NativePartitions | undefined {
  const names = files[0]?.partition.map(([name]) => name) ?? [];
  if (files.some(({ partition }) => partition.length !== names.length)) return undefined;
  if (names.length === 0) return { stored: schema, around: (source) => source };
  const keys = names.flatMap((name) => schema.find((field) => field.name === name && /^(?!_c\d)\w+$/.test(name)) ?? []);
  const stored = schema.filter((field) => !keys.includes(field));
  if (new Set(keys).size < names.length || stored.length === 0) return undefined;
  const [base, ...others] = new Set(paths.map((path) => baseOf(path, keys)));
  // Spark makes no columns of what is in a folder of this name.
  if (base === undefined || others.length > 0 || /\/_temporary$/i.test(base)) return undefined;
  return {
    stored,
    around: (source) => ({
      ...source,
      options: { ...source.options, basePath: `${base.includes("://") ? "" : "file://"}${base}/` },
      schema: [...(source.schema ?? stored), ...keys],
      select: schema.map((field) => source.select?.[stored.indexOf(field)] ?? sql.id(field.name)),
    }),
  };
}

/** What is above the file's partition folders, if those are the last ones of its path and all are plain. */
function baseOf(path: string, keys: Schema): string | undefined {
  const folders = path.split("/").slice(0, -1);
  const own = folders.splice(-keys.length);
  return keys.every((key, at) => isPlain(own[at] ?? "", key)) ? folders.join("/") : undefined;
}

function isPlain(folder: string, { name, type }: Field): boolean {
  const text = folder.slice(name.length + 1);
  const pattern = PLAIN_VALUES[type.kind];
  if (pattern === undefined || !folder.startsWith(`${name}=`)) return false;
  return text === NULL_FOLDER || (pattern.test(text) && parseText(text, type) !== undefined);
}
