// The partition columns that an engine is given to write by, and the way back from its folders to ours.
import { type Field, SluiceError, type Sql, sql } from "@sluice/core";
import { nameOf } from "@sluice/storage";
import { partitionPairs } from "../layout/partition-folders.ts";
import { folderOf } from "./part-files.ts";

/** An engine would spell the others by its own time zone or version of Java. */
const KINDS = ["boolean", "tinyint", "smallint", "int", "bigint", "date", "string"];
/**
 * A JVM writes a question mark for each character of a name that its locale lacks, so text goes in hex. That is cut
 * into folders that a disk allows, which together hold more than one of ours can.
 */
const [PIECES, PIECE_DIGITS] = [3, 200];

export interface EngineKey {
  readonly name: string;
  readonly value: Sql;
}

/** Nothing if an engine cannot write by these keys. */
export function engineKeys(keys: readonly Field[]): EngineKey[] | undefined {
  if (!keys.every(({ type }) => KINDS.includes(type.kind))) return undefined;
  return keys
    .flatMap(({ name, type }) => {
      if (type.kind !== "string") return [sql.id(name)];
      // Spark gives an empty text the folder of null, but would not sort their rows together.
      return Array.from(
        { length: PIECES },
        (_, at) =>
          sql`nullif(substr(hex(${sql.id(name)}), ${sql.value(at * PIECE_DIGITS + 1)}, ${sql.value(PIECE_DIGITS)}), '')`,
      );
    })
    .map((value, at) => ({ name: `sluice_key_${at}`, value }));
}

/**
 * Where a file belongs that the engine has written at `path`, below its own folder. It repeats a name from folder to
 * folder, and two of those can be one of ours, so the file's `index` goes into its name.
 */
export function finalPath(path: string, index: number, keys: readonly Field[]): string {
  const texts = partitionPairs(path).map(([, text]) => text ?? "");
  if (texts.length !== engineKeys(keys)?.length)
    throw new SluiceError("external", `the engine wrote ${path}, which is in no partition's folder`);
  const folders = keys.map(({ name, type }) => {
    const isText = type.kind === "string";
    const text = texts.splice(0, isText ? PIECES : 1).join("");
    return folderOf(name, isText ? Buffer.from(text, "hex").toString() : text);
  });
  const name = nameOf(path).replace(/^(part-\d+-)?/, `part-${String(index).padStart(5, "0")}-`);
  return [...folders, name].join("/");
}
