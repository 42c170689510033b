// Hive's NAME=VALUE folders, spelled as Spark spells them.
import { NULL_FOLDER } from "@sluice/storage";

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are among the characters to escape
const SPECIAL = /[\x00-\x1f"#%'*/:=?\\\x7f{[\]^]/g;

export type PartitionPair = readonly [name: string, text: string | null];

/** Names that are not data: hidden files, markers such as `_SUCCESS`, copies under way, and Excel's locks. */
export function isHidden(name: string): boolean {
  return /^(\.|~\$|_[^=]*$)|\._COPYING_$/.test(name);
}

/** Whatever the value, this is one folder that is not hidden. An empty string shares null's folder, as in Spark. */
export function partitionFolder([name, text]: PartitionPair): string {
  const hex = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  const escaped = `${name.replace(SPECIAL, hex)}=${text ? text.replace(SPECIAL, hex) : NULL_FOLDER}`;
  return escaped.replace(/^[.~]|(?<=\._COPYING)_$/g, hex);
}

/** The pairs in the folders of a file's path. */
export function partitionPairs(path: string): PartitionPair[] {
  return path
    .split("/")
    .slice(0, -1)
    .flatMap((folder): PartitionPair[] => {
      const [, name, text] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      if (name === undefined || text === undefined) return [];
      return [[unescaped(name), text === NULL_FOLDER || text === "" ? null : unescaped(text)]];
    });
}

/** Spark escapes only ASCII. Other writers escape the bytes of UTF-8 too. */
function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
