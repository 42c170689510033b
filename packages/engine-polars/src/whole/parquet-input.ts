import { hash } from "node:crypto";
import { constantColumn } from "@sluice/codecs/columns";
import type { ParquetField, ParquetFile, ParquetLayout, ParquetRead } from "@sluice/codecs/parquet";
import { childOf, type DataType, type ParquetFiles, type Predicate, type Relation, type Value } from "@sluice/core";
import { itemAt, type Scan } from "@sluice/sql";
import type { Field } from "apache-arrow";
import { DateUnit, TimeUnit } from "apache-arrow/enum";
import { DataType as ArrowType } from "apache-arrow/type";
import { slotOf } from "../lower/columns.ts";
import type { Frames } from "../operators/operator.ts";
import { columnsOf } from "../operators/scan.ts";
import { Frame } from "../polars/frame.ts";
import { childTypes } from "../polars/storage-type.ts";

const FOOTERS_AT_ONCE = 16;
/** A session keeps this many footers. Those of all the files of a large table would not fit in memory. */
const KEPT_FOOTERS = 64;
/** Polars reads every leaf of a nested column. Past this many for each one that is wanted, the source is faster. */
const MOST_LEAVES_PER_WANTED = 4;
/** A scan of only partition columns reads no bytes, but its rows still take memory, and slices are cut by that. */
const LEAST_ROW_BYTES = 1;

/** A data file as one scan reads it. */
export interface InputFile {
  readonly path: string;
  readonly rows: number;
  /** For each of the scan's columns: its name in the file, or else the value that it has in every row. */
  readonly columns: readonly ({ readonly name: string } | { readonly value: Value })[];
  /** The same for files that Polars can read in a single scan. */
  readonly form: string;
}

/** Consecutive rows of a file. `bytes` is about what the scan's columns take in memory. */
export interface FileRange {
  readonly file: InputFile;
  readonly start: number;
  readonly rows: number;
  readonly bytes: number;
}

/** The rows of a scan that Polars can read by itself: a range for each row group that the scan's filter may match. */
export interface ParquetInput {
  readonly ranges: readonly FileRange[];
  /** Throws if a file has changed since the relation was made. */
  verify(): Promise<void>;
}

/** Finds out which of a session's scans Polars can read, from the footers of their files. */
export class ParquetInputs {
  private readonly footers = new Map<string, { readonly relation: Relation; readonly footer: Promise<ParquetFile> }>();

  /** Nothing if Polars would not read exactly the values that the relation's own `scan` gives. */
  async of(scan: Scan): Promise<ParquetInput | undefined> {
    try {
      const offer = await scan.relation.parquetFiles?.({ columns: columnsOf(scan), filter: scan.filter });
      if (offer === undefined) return undefined;
      const ranges: FileRange[][] = [];
      for (let at = 0; at < offer.files.length; at += FOOTERS_AT_ONCE) {
        const files = offer.files.slice(at, at + FOOTERS_AT_ONCE);
        for (const found of await Promise.all(files.map((file) => this.rangesOf(scan, file)))) {
          if (found === undefined) return undefined;
          ranges.push(found);
        }
      }
      return { ranges: ranges.flat(), verify: async () => offer.verify?.() };
    } catch {
      // The relation's own reader meets the same fault, and reports it.
      return undefined;
    }
  }

  /** Reads ranges without Polars. If a file is damaged, the error says which one and how. */
  async *read({ output, relation }: Scan, ranges: readonly FileRange[]): Frames {
    for (const { file, start, rows } of ranges) {
      const columns = file.columns.flatMap((column, at) =>
        "name" in column ? [{ ...column, type: itemAt(output, at).type }] : [],
      );
      for await (const { batch } of (await this.open(relation, file.path)).read({
        columns,
        rows: { start, end: start + rows },
      })) {
        let next = 0;
        const data = file.columns.map((column, at) =>
          "name" in column
            ? childOf(batch.data, next++)
            : constantColumn(column.value, itemAt(output, at).type, batch.numRows),
        );
        yield Frame.fromArrow(output.map(slotOf), data, batch.numRows);
      }
    }
  }

  /** A footer is reused only for the same relation, since another one may have found a newer file at the same path. */
  private open(relation: Relation, path: string): Promise<ParquetFile> {
    const kept = this.footers.get(path);
    const footer = kept?.relation === relation ? kept.footer : openFile(path);
    if (kept || this.footers.size < KEPT_FOOTERS) this.footers.set(path, { relation, footer });
    return footer;
  }

  private async rangesOf(scan: Scan, offered: ParquetFiles["files"][number]): Promise<FileRange[] | undefined> {
    const parquet = await this.open(scan.relation, offered.path);
    const request = requestOf(scan, offered);
    if (request.matchBy === "id" && parquet.fields.every(({ id }) => id === undefined)) return undefined;
    const layout = parquet.layout(request);
    const hints = await arrowHints(parquet);
    const readsAlike = (stored: ParquetLayout["columns"][number], at: number): boolean =>
      stored === undefined ||
      (stored.plain &&
        // A name between ^ and $ is a pattern to Polars, and so is a star.
        !/^[*^]/.test(stored.name) &&
        stored.leaves <= MOST_LEAVES_PER_WANTED * countLeaves(itemAt(request.columns, at).type) &&
        !hints.some((hint) => hint.name === stored.name && changesValues(hint)));
    if (!layout.columns.every(readsAlike)) return undefined;
    let next = 0;
    const columns = offered.columns.map(({ stored, otherwise = null }) => {
      const name = stored === undefined ? undefined : layout.columns[next++]?.name;
      return name === undefined ? { value: otherwise } : { name };
    });
    const form = JSON.stringify([parquet.schema, parquet.metadata["ARROW:schema"]]);
    const file = { path: offered.path, rows: parquet.rows, columns, form: hash("sha1", form) };
    return layout.rowGroups.map(({ firstRow, rows, bytes }) => ({
      file,
      start: firstRow,
      rows,
      bytes: Math.max(bytes, rows * LEAST_ROW_BYTES),
    }));
  }
}

async function openFile(path: string): Promise<ParquetFile> {
  const [{ ParquetFile }, { storageFor }] = await Promise.all([
    import("@sluice/codecs/parquet"),
    import("@sluice/storage"),
  ]);
  return ParquetFile.open(storageFor(path), path);
}

/** The scan in the terms of one file: its stored columns, under the names or ids that the file has for them. */
function requestOf({ output, filter }: Scan, { columns }: ParquetFiles["files"][number]): ParquetRead {
  const names = new Map<string, string>();
  const fields = output.flatMap(({ name, type }, at): ParquetField[] => {
    const { stored } = itemAt(columns, at);
    if (stored === undefined) return [];
    names.set(name, typeof stored === "string" ? stored : name);
    return [typeof stored === "string" ? { name: stored, type } : { name, type, id: stored }];
  });
  const renamed = (part: Predicate): Predicate => {
    if ("operands" in part) return { ...part, operands: part.operands.map(renamed) };
    const column = names.get(part.column);
    return column === undefined ? { kind: "and", operands: [] } : { ...part, column };
  };
  return {
    columns: fields,
    matchBy: fields.some(({ id }) => id !== undefined) ? "id" : "name",
    filter: filter && renamed(filter),
  };
}

function countLeaves(type: DataType): number {
  return Math.max(
    1,
    childTypes(type).reduce((sum, child) => sum + countLeaves(child), 0),
  );
}

/** The Arrow types that the file's writer noted, which Polars follows and Spark ignores. */
async function arrowHints({ metadata }: ParquetFile): Promise<readonly Field[]> {
  const encoded = metadata["ARROW:schema"];
  if (encoded === undefined) return [];
  const { RecordBatchReader } = await import("apache-arrow/ipc/reader");
  return RecordBatchReader.from(Buffer.from(encoded, "base64")).open().schema.fields;
}

function changesValues({ type, metadata }: Field): boolean {
  if (metadata.has("ARROW:extension:name") || ArrowType.isDuration(type) || ArrowType.isFixedSizeList(type))
    return true;
  if (ArrowType.isDictionary(type))
    return !ArrowType.isUtf8(type.dictionary) && !ArrowType.isLargeUtf8(type.dictionary);
  if (ArrowType.isTimestamp(type)) return type.unit !== TimeUnit.MICROSECOND;
  if (ArrowType.isDecimal(type)) return type.bitWidth !== 128;
  if (ArrowType.isDate(type)) return type.unit !== DateUnit.DAY;
  const children: readonly Field[] = type.children ?? [];
  return children.some(changesValues);
}
